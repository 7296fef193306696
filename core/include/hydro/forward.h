/** @file
 * The choice of a packet's next hop (draft §7.5), and what follows a failure.
 */
#ifndef HYDRO_FORWARD_H
#define HYDRO_FORWARD_H

#include "hydro/drt.h"
#include "hydro/flow.h"

HYDRO_BEGIN_DECLS

/** Forgets the packet's earlier tries. */
static inline void hydro_forward_reset(struct hydro_packet *packet)
{
    packet->tries = 0;
    packet->round = 0;
    packet->failures = 0;
}

/** Whether `neighbour` may be tried: not the previous hop, not failed since the last pause, and
 * within HYDRO_NEXT_CHOICES. */
bool hydro_forward_may_try(const struct hydro_packet *packet, uint16_t neighbour);

/**
 * The next choice, or HYDRO_NO_NODE when none is left: the routing header's current address if the
 * packet has one, else the choices of `flow` if that is not NULL, else the default routes in order.
 */
uint16_t hydro_forward_next_hop(const struct hydro_packet *packet, const struct hydro_flow *flow,
                                const struct hydro_drt *table, const struct hydro_params *params);

/** Records that `next_hop` failed; if it may have arrived all the same, adds a notice. */
void hydro_forward_failed(struct hydro_packet *packet, enum hydro_outcome outcome);

/**
 * Pauses a packet that has no choice left, after which all may be tried again.
 * @return HYDRO_HOLD; after `retry_rounds`, HYDRO_DROP_LINK_FAILED, or HYDRO_DROP_NO_ROUTE if it
 *         was never sent.
 */
enum hydro_verdict hydro_forward_pause(struct hydro_packet *packet,
                                       const struct hydro_params *params, uint32_t *random,
                                       uint32_t now);

HYDRO_END_DECLS

#endif
