/* Whether a border router's kernel has a working way out of the mesh. */
#ifndef ROUTER_UPLINK_H
#define ROUTER_UPLINK_H

#include "router/config.h"
#include "router/netlink.h"

#include <uv.h>

/** It starts as zeros, and must not move once open. The members are private. */
struct router_uplink {
    const struct router_config *config;
    struct hydro_border *border;
    uv_timer_t timer;
    struct netlink_hop hop; /* Where the route to --uplink led at the last check. */
    unsigned int silent_checks;
    bool is_lost;
};

/** Checks the uplink every second, and tells `border`, which is kept. */
void router_uplink_open(struct router_uplink *uplink, uv_loop_t *loop,
                        const struct router_config *config, struct hydro_border *border);

/** Where a HYDRO_EGRESS should go: another border router, or HYDRO_NO_NODE for our own kernel. */
uint16_t router_uplink_stand_in(const struct router_uplink *uplink,
                                const struct hydro_packet *packet);

#endif
