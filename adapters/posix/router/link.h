/* The link layer: datagrams to and from neighbours, over any radio. */
#ifndef ROUTER_LINK_H
#define ROUTER_LINK_H

#include "lowpan/link.h"
#include "router/radio/radio.h"
#include "router/security.h"

#define ROUTER_LINK_SLOTS 32U   /**< Datagrams under reassembly. */
#define ROUTER_LINK_SENDERS 64U /**< Neighbours whose last frame is remembered. */

struct router_link_events {
    void *owner;
    /** A datagram for hydro_host_receive(). It lasts for the call. */
    void (*received)(void *owner, struct hydro_packet *packet);
    /** The result of router_link_send(), for hydro_host_sent(). */
    void (*sent)(void *owner, enum hydro_outcome outcome, uint8_t attempts);
    /** The frame counter has run out, so nothing can be sent again under this key. */
    void (*spent)(void *owner);
};

/** It starts as zeros, and must not move once open. `lowpan`, `radio` and `security` may be read.
 */
struct router_link {
    struct lowpan_link lowpan;
    struct radio *radio;
    struct router_security security; /**< Open only with a link key. */

    const struct radio_driver *driver;
    struct router_link_events events;
    uv_timer_t timer;
    struct lowpan_slot slots[ROUTER_LINK_SLOTS];
    struct lowpan_heard heard[ROUTER_LINK_SENDERS];
};

/** Needs sodium_init(), and with a link key an open `state`, which is kept. */
bool router_link_open(struct router_link *link, const struct radio_driver *driver, uv_loop_t *loop,
                      const struct router_config *config, const struct router_state *state,
                      struct router_link_events events, struct input_error *error);

/** Frees the radio, if there is one, after the loop's handles have been closed. */
void router_link_close(struct router_link *link);

/** Takes our short address and, once it is known, the mesh's prefix as context 0. */
void router_link_follow(struct router_link *link, const struct hydro_status *status);

/** Starts a HYDRO_SEND. Its result is reported later, never from within this call. */
void router_link_send(struct router_link *link, const struct hydro_packet *packet);

/** Gives up partial datagrams that are too old, and counts them. */
void router_link_expire(struct router_link *link);

#endif
