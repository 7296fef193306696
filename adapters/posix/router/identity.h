/* Who a router is: its EUI-64 and, with `--id auto`, the address that it last had. */
#ifndef ROUTER_IDENTITY_H
#define ROUTER_IDENTITY_H

#include "router/config.h"
#include "router/state.h"

/**
 * An EUI-64 for a router that is given none. It is the same at each start on this machine, and
 * differs between routers with different ids, sockets or sticks. Needs sodium_init().
 */
void router_identity_derive(uint8_t eui64[HYDRO_EUI64_SIZE],
                            const struct router_settings *settings);

/** A random one. Needs sodium_init(). */
void router_identity_draw(uint8_t eui64[HYDRO_EUI64_SIZE]);

/** It starts as zeros. */
struct router_identity {
    const struct router_state *state; /**< NULL unless there is `--id auto` and `--state`. */
    uint16_t address;                 /**< The one to try first. */
};

/** Keeps `state`, open or not. A file that is damaged or another's is passed over, with a warning.
 */
void router_identity_open(struct router_identity *identity, const struct router_config *config,
                          const struct router_state *state);

/** Stores an address that is new. A failure is logged. */
void router_identity_follow(struct router_identity *identity, const struct router_config *config,
                            const struct hydro_status *status);

#endif
