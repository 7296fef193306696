/** @file
 * The choice of a packet's next hop (draft §7.5), and what follows a failure.
 */
#ifndef HYDRO_FORWARD_H
#define HYDRO_FORWARD_H

#include "hydro/drt.h"
#include "hydro/flow.h"

HYDRO_BEGIN_DECLS

/**
 * The checks that every engine makes on a datagram from the radio: it parses, its source and
 * previous hop can be, and a control message has a good checksum. Forgets earlier tries.
 * @return HYDRO_OK or a drop cause.
 */
enum hydro_verdict hydro_forward_admit(struct hydro_packet *packet, uint16_t self);

/**
 * The same for a datagram from the host, which must not carry Hydro's headers.
 * @return HYDRO_OK if it needs routing, HYDRO_SEND if it is link-local, or a drop cause.
 */
enum hydro_verdict hydro_forward_originate(struct hydro_packet *packet);

/**
 * Spends one hop of a packet that is to be relayed.
 * @return HYDRO_OK, HYDRO_DROP_HOP_LIMIT, or HYDRO_DROP_BAD_ADDRESS for a link-local source.
 */
enum hydro_verdict hydro_forward_spend_hop(struct hydro_packet *packet);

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

/**
 * Records how the transmission to `next_hop` ended. One that may have arrived unacknowledged gets
 * HYDRO_NOTICE_RETRIED.
 * @return HYDRO_OK if the packet is finished with, HYDRO_DROP_LINK_FAILED if it was link-local or
 *         has failed too often, or HYDRO_HOLD if it needs another next hop or a pause.
 */
enum hydro_verdict hydro_forward_sent(struct hydro_packet *packet, enum hydro_outcome outcome);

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
