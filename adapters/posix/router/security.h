/* Frame security for the link layer: the cipher, the replay table and the stored counters. */
#ifndef ROUTER_SECURITY_H
#define ROUTER_SECURITY_H

#include "router/counters.h"

#define ROUTER_SECURITY_NEIGHBOURS 256U /**< Any more lose frames when they take turns. */

/** It starts as zeros, and must not move once open. Only `frames` is public. */
struct router_security {
    struct lowpan_security frames;

    struct lowpan_cipher cipher;
    struct router_counters counters;
    struct lowpan_neighbour neighbours[ROUTER_SECURITY_NEIGHBOURS];
};

/** `config` has a link key. It and `state`, which is open, are kept. Close it after a failure too.
 */
bool router_security_open(struct router_security *security, const struct router_config *config,
                          const struct router_state *state, struct input_error *error);

void router_security_close(struct router_security *security);

#endif
