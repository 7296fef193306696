/** @file
 * The memory of a host, which a port allocates. hydro/hydro.h has the functions.
 */
#ifndef HYDRO_QUEUE_H
#define HYDRO_QUEUE_H

#include "hydro/engine.h"
#include "hydro/icmp.h"
#include "hydro/timer.h"

HYDRO_BEGIN_DECLS

#define HYDRO_HOST_RESTS 6U /**< Private: two for the radio, and four for neighbours. */

/** One queued packet, whose octets are in the pool. All members are private. */
struct hydro_host_slot {
    struct hydro_packet packet;
    uint16_t ticket;
    uint8_t verdict;
    bool has_rerouted;
};

/** A neighbour that has failed. All members are private. */
struct hydro_host_rest {
    uint32_t until_ms;
    uint16_t neighbour;
    uint8_t failures;
};

/** An engine and its queue. `engine` and `state` may be read. */
struct hydro_host {
    const struct hydro_engine *engine;              /**< As given. */
    void *state;                                    /**< As given. */
    uint8_t slot_count;                             /**< Private. */
    uint8_t slots_used;                             /**< Private. */
    uint8_t strain;                                 /**< Private. */
    uint8_t pace_log2;                              /**< Private. */
    uint8_t children;                               /**< Private. */
    uint16_t next_ticket;                           /**< Private. */
    uint16_t longest;                               /**< Private. */
    uint16_t reserve;                               /**< Private. */
    struct hydro_host_slot *slots;                  /**< Private. */
    struct hydro_host_slot *on_air;                 /**< Private. */
    struct hydro_host_slot *lent;                   /**< Private. */
    uint8_t *pool;                                  /**< Private. */
    uint8_t *gap;                                   /**< Private. */
    uint8_t *gap_end;                               /**< Private. */
    uint32_t burst_ms;                              /**< Private. */
    uint32_t kept_ms;                               /**< Private. */
    uint32_t pleaded_ms;                            /**< Private. */
    uint32_t random;                                /**< Private. */
    struct hydro_icmp_limit limit;                  /**< Private. */
    struct hydro_host_rest rests[HYDRO_HOST_RESTS]; /**< Private. */
};

HYDRO_END_DECLS

#endif
