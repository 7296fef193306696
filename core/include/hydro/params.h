/** @file
 * Run-time thresholds (draft §9). Start from a copy of hydro_params_default.
 */
#ifndef HYDRO_PARAMS_H
#define HYDRO_PARAMS_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

/**
 * Costs are in 1/HYDRO_ETX transmissions. A member named `*_log2` is an interval of 2^n ms, in
 * whose second half a timer fires. n is 4 to 18 for a first interval (`probe`, `retry`, `flood` and
 * the two `min`), which the engines scale, and 4 to 28 for the others. No minimum may exceed its
 * maximum. Engines refuse to start otherwise.
 */
struct hydro_params {
    uint16_t switch_cost_diff;        /**< What a route must save to become the primary. */
    uint16_t path_cost_diff;          /**< PATH_COST_DIFF_THRESH: to evict an untested entry. */
    uint16_t willingness_cost_thresh; /**< WILLINGNESS_COST_THRESH. */
    uint16_t route_cost_notif_diff;   /**< ROUTE_COST_NOTIF_DIFF. */
    uint16_t ride_limit;              /**< Octets to which optional headers may grow a datagram. */
    uint8_t willingness_thresh;       /**< WILLINGNESS_THRESH. */
    uint8_t link_admit_quality;       /**< LINK_ADMIT_THRESH, on the 0 to 255 scale. */
    uint8_t conf_evict;               /**< CONF_EVICT_THRESHOLD: an entry is mature from here. */
    uint8_t conf_promote;             /**< CONF_PROM_THRESHOLD. */
    uint8_t max_consec_failures;      /**< MAX_CONSEC_FAILURES, in attempts; at least 1. */
    uint8_t explore_chance;           /**< NEW_PRIMARY_ROUTE_PROB, in 1/256. */
    uint8_t period_log2;              /**< PERIOD_LENGTH. */
    uint8_t probe_log2;               /**< Between probes of a link that is in doubt. */
    uint8_t advert_min_log2;          /**< First advertisement or solicitation interval. */
    uint8_t advert_max_log2;          /**< Longest advertisement interval. */
    uint8_t solicit_max_log2;         /**< Longest SOLICITATION_PERIOD. */
    uint8_t report_min_log2;          /**< From a change of primary route to its report. */
    uint8_t report_max_log2;          /**< Longest TOP_REPORT_PERIOD. */
    uint8_t report_wait_log2;         /**< TOP_REPORT_WAIT: how early a report may ride on data. */
    uint8_t retry_log2;       /**< First pause after all next hops failed; it doubles 5 times. */
    uint8_t retry_rounds;     /**< Pauses before a packet is dropped, at most 12. */
    uint8_t flood_log2;       /**< First Trickle interval of a multicast; it doubles. */
    uint8_t flood_rounds;     /**< Trickle intervals per multicast, 1 to 12 - `flood_log2`: it is
                                 remembered for 4 s. */
    uint8_t flood_redundancy; /**< Copies heard in an interval that silence it, 1 to 7. */
    /** For slow links, where a hop takes 2^n times as long as with CSMA: pauses, rests, a border
     * router's waits and a sleeper's listening last that much longer. 0 to 6. */
    uint8_t pace_log2;
};

/** Defaults for 250 kbit/s radios that are always on. */
extern const struct hydro_params hydro_params_default;

/** The name of the first member that is out of its range, or NULL. The string is static. */
const char *hydro_params_fault(const struct hydro_params *params);

HYDRO_END_DECLS

#endif
