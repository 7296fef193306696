/* How the engines tell what belongs to another mesh. */
#ifndef HYDRO_FOREIGN_PRIVATE_H
#define HYDRO_FOREIGN_PRIVATE_H

#include "../wire/hydro_options.h"

/*
 * A packet from another mesh is answered with an advertisement, but slowly: if we merely have the
 * short address of the sender's parent, each answer costs it its route for a moment.
 */
#define HYDRO_CORRECTION_DOUBLINGS 5U

/* A solicitation has no prefix, so `prefix` may be NULL. */
static inline bool hydro_prefix_is_foreign(const uint8_t *prefix, const uint8_t *ours)
{
    return prefix != NULL && memcmp(prefix, ours, HYDRO_PREFIX_SIZE) != 0;
}

/* Whether `address` is a router's under another prefix, and not just any outside host's. */
static inline bool hydro_address_is_foreign(const uint8_t *address, const uint8_t *ours)
{
    return hydro_prefix_is_foreign(address, ours) &&
           hydro_address_node(address, address) != HYDRO_NO_NODE;
}

/* Whether another mesh's router began it. One that our border router let in has another origin. */
static inline bool hydro_flood_is_foreign(const struct hydro_packet *packet, const uint8_t *ours)
{
    const uint8_t *const source = hydro_packet_source(packet);
    return hydro_packet_has(packet, HYDRO_PART_FLOOD) && hydro_prefix_is_foreign(source, ours) &&
           hydro_address_node(source, source) ==
               hydro_wire_get16(hydro_packet_part(packet, HYDRO_PART_FLOOD) + HYDRO_FLOOD_ORIGIN);
}

#endif
