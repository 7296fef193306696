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
};

/**
 * Remembers a parsed packet for about 8 s, and strips it.
 * @return Whether it repeats a remembered one and either of the two was marked as retried. Once an
 * application has been seen to send the same packet twice, all pass: a loss is worse than a twin.
 */
bool hydro_recent_is_duplicate(struct hydro_recent *entries, size_t count,
                               struct hydro_packet *packet, uint32_t now);

/** Clears what is too old to matter. Call it at least every hour: the entries' clock wraps. */
void hydro_recent_expire(struct hydro_recent *entries, size_t count, uint32_t now);

HYDRO_END_DECLS

#endif
