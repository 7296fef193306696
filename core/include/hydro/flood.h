/** @file
 * Mesh-wide multicast with Trickle (draft §7.8, RFC 6206).
 */
#ifndef HYDRO_FLOOD_H
#define HYDRO_FLOOD_H

#include "hydro/params.h"
#include "hydro/recent.h"

HYDRO_BEGIN_DECLS

/** One router's multicast state. All zeros is a fresh one. */
struct hydro_flood {
    struct hydro_recent seen[HYDRO_RECENT_FLOODS]; /**< For hydro_recent_expire(). */
    uint16_t names[4 * HYDRO_RECENT_FLOODS];       /**< Private. */
    uint16_t air_debt;                             /**< Private. */
    uint16_t name_debt;                            /**< Private. */
    uint32_t latest_ms;                            /**< Private. */
};

/**
 * Takes a parsed multicast, from the radio or, if `previous_hop` is HYDRO_NO_NODE, from `self`.
 * @return HYDRO_FLOOD for a new one from the radio (HYDRO_DELIVER if its hop limit ends here),
 *         HYDRO_HOLD for our own, HYDRO_OK for a copy, or a drop cause. HYDRO_DROP_TABLE_FULL
 *         means that the mesh carries all the multicast that it can, and passes within seconds.
 */
enum hydro_verdict hydro_flood_accept(struct hydro_flood *flood, const struct hydro_params *params,
                                      struct hydro_packet *packet, uint16_t self, uint32_t *random,
                                      uint32_t now);

/**
 * Continues a multicast whose hold is over or, with `sent`, whose broadcast is.
 * @return HYDRO_SEND, HYDRO_HOLD, or HYDRO_OK after the last interval.
 */
enum hydro_verdict hydro_flood_resume(struct hydro_flood *flood, const struct hydro_params *params,
                                      struct hydro_packet *packet, bool sent, uint32_t *random,
                                      uint32_t now);

HYDRO_END_DECLS

#endif
