/** @file
 * For a port whose IPv6 stack takes the mesh for an ordinary link.
 */
#ifndef HYDRO_STACK_H
#define HYDRO_STACK_H

#include "hydro/packet.h"

HYDRO_BEGIN_DECLS

/**
 * Whether a datagram is the stack's kind of Neighbor Discovery or MLD, which must pass neither way:
 * the engine is the one router on this link, and speaks for itself. It need not have been parsed.
 */
bool hydro_stack_is_chatter(const struct hydro_packet *packet);

/**
 * At a border router whose stack forwards, both it and the engine spend a hop. This is the hop
 * limit with which a datagram passes between the two, either way, so that only one is spent.
 * @param packet At least HYDRO_IPV6_HEADER octets.
 * @param address The border router's own IPv6 address.
 */
uint8_t hydro_stack_hop_limit(const struct hydro_packet *packet, const uint8_t *address);

HYDRO_END_DECLS

#endif
