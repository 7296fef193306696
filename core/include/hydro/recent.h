/** @file
 * A short memory of packets, for duplicates and multicast.
 */
#ifndef HYDRO_RECENT_H
#define HYDRO_RECENT_H

#include "hydro/packet.h"

HYDRO_BEGIN_DECLS

/** One remembered packet. All zeros is an unused entry. */
struct hydro_recent {
    uint16_t key;   /**< Private. */
    uint16_t stamp; /**< Private. */
    uint16_t check; /**< Private. */
};

/**
 * Remembers a parsed packet for about 8 s after its last copy, and strips it.
 * @return Whether it repeats a remembered one and either of the two was marked as retried. Packets
 * with different serial numbers differ. Once a sender has been seen to repeat a packet without one,
 * all pass: a loss is worse than a twin.
 */
bool hydro_recent_is_duplicate(struct hydro_recent *entries, size_t count,
                               struct hydro_packet *packet, uint32_t now);

/** Words of memory for hydro_recent_number(): two filters of `width` words each, and two more. */
#define HYDRO_SENT_WORDS(width) (2U * (width) + 2U)

/**
 * Notes a parsed packet that is entering the mesh, and gives it a serial number if one of the same
 * octets may have entered here within 32 s. `sent` starts as zeros. The more packets that pass for
 * its width, the more get a number that they do not need.
 */
void hydro_recent_number(uint32_t *sent, size_t width, struct hydro_packet *packet, uint32_t now);

/** Clears what is too old to matter. Call it at least every hour: the entries' clock wraps. */
void hydro_recent_expire(struct hydro_recent *entries, size_t count, uint32_t now);

HYDRO_END_DECLS

#endif
