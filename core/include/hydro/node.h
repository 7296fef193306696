/** @file
 * The node engine. Each call takes one event and returns a verdict on the packet, which it edits
 * in place. Calls on one node must not overlap; nodes share nothing. hydro/hydro.h has a queue that
 * carries the verdicts out.
 */
#ifndef HYDRO_NODE_H
#define HYDRO_NODE_H

#include "hydro/flood.h"
#include "hydro/forward.h"
#include "hydro/timer.h"

HYDRO_BEGIN_DECLS

#define HYDRO_DEFAULT_WILLINGNESS 128U /**< What a router starts with. */

/** A leaf's waking and sleeping. */
struct hydro_sleep {
    uint32_t interval_ms;  /**< Between its asks; 0 if it stays awake. */
    uint32_t listen_ms;    /**< Private. */
    uint8_t haste_log2;    /**< Private. */
    uint8_t misses;        /**< Private. */
    uint8_t state;         /**< Private. */
    bool has_looked_again; /**< Private. */
};

/** Private: what only one kind of node needs. */
union hydro_node_own {
    struct hydro_link side_links[HYDRO_SIDE_LINKS]; /**< A relay's. */
    struct hydro_sleep sleep;                       /**< A leaf's. */
};

/** A node. Members not marked private may be read; only `willingness` may be written. */
struct hydro_node {
    /* Small members first, where short instructions reach them. */
    uint32_t random;                   /**< Private. */
    const struct hydro_params *params; /**< NULL before hydro_node_init(). */
    uint8_t willingness;               /**< To relay, 0 to 255; told in later messages. */
    bool has_prefix;                   /**< Whether `prefix` has been learnt. */
    bool must_announce;                /**< Private. */
    bool must_report;                  /**< Private. */
    uint8_t crowd;                     /**< Private. */
    bool is_pinned;                    /**< Whether hydro_node_pin() has fixed `prefix`. */
    uint8_t patience;                  /**< Private. */
    uint8_t doubt;                     /**< Private. */
    uint8_t least_hops;                /**< Private. */
    uint8_t sightings;                 /**< Private. */
    uint8_t hold_down;                 /**< Private. */
    uint8_t unrest;                    /**< Private. */
    uint8_t kind;                      /**< Private. */
    uint8_t advertised_hops;           /**< Private. */
    uint16_t advertised_cost;          /**< Private. */
    uint16_t address;                  /**< Our short address. */
    uint16_t parent;                   /**< The primary next hop, or HYDRO_NO_NODE. */
    uint16_t recheck;                  /**< Private. */
    uint16_t version;                  /**< The newest version heard. */
    uint16_t former_version;           /**< Private. */
    uint16_t sequence;                 /**< Of the next report. */
    struct hydro_drt routes;           /**< The Default Route Table. */
    uint32_t probe_ms;                 /**< Private. */
    uint32_t aged_ms;                  /**< Private. */
    struct hydro_timer advert_timer;   /**< Private. */
    struct hydro_timer report_timer;   /**< Private. */
    uint8_t prefix[HYDRO_PREFIX_SIZE]; /**< The mesh's prefix. It can change at any event. */
    union hydro_node_own own;          /**< Private. */
    struct hydro_recent recent[HYDRO_RECENT_PACKETS]; /**< Private. */
    uint32_t sent[HYDRO_SENT_WORDS(1)];               /**< Private. */
    struct hydro_counters counters;                   /**< Drops since the start. */
#if HYDRO_MULTICAST
    struct hydro_flood flood; /**< Private. */
#endif
#if HYDRO_ROUTE_INSTALL
    uint16_t peer;                 /**< Private. */
    uint8_t exchanges;             /**< Private. */
    struct hydro_flow_table flows; /**< The Flow Table. */
#endif
};

/**
 * Starts or restarts a node. `params` is kept and must outlive it. `seed` should differ between
 * starts. A node that is all zeros, or was refused here, drops everything as HYDRO_DROP_NO_ROUTE.
 * @return HYDRO_OK; HYDRO_DROP_BAD_ADDRESS if `address` is reserved; HYDRO_DROP_BAD_OPTION if
 *         hydro_params_fault() finds one.
 */
enum hydro_verdict hydro_node_init(struct hydro_node *node, const struct hydro_params *params,
                                   uint16_t address, uint32_t seed, uint32_t now);

/**
 * Keeps the node to the mesh with `prefix`, 8 octets that are copied, even while it has no way
 * there. It leaves any other mesh at once. NULL lets it roam again, as it does after a start.
 * @return HYDRO_OK; or, with nothing changed, HYDRO_DROP_BAD_ADDRESS unless the prefix is global,
 *         and HYDRO_DROP_NO_ROUTE for a leaf, which can be pinned only when it starts.
 */
enum hydro_verdict hydro_node_pin(struct hydro_node *node, const uint8_t *prefix, uint32_t now);

/** A datagram from the radio. Bad input changes only `counters`. */
enum hydro_verdict hydro_node_receive(struct hydro_node *node, struct hydro_packet *packet,
                                      uint32_t now);

/** A datagram from this host's stack. A multicast is not looped back. */
enum hydro_verdict hydro_node_send(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now);

/**
 * The result of a HYDRO_SEND, broadcasts included. `attempts` is per frame: the mean over the
 * fragments, or those of the one that failed. After a failure the verdict gives the next choice.
 */
enum hydro_verdict hydro_node_sent(struct hydro_node *node, struct hydro_packet *packet,
                                   enum hydro_outcome outcome, uint8_t attempts, uint32_t now);

/** A held packet whose `wake_ms` has come. */
enum hydro_verdict hydro_node_resume(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now);

/**
 * Runs the timers. `packet` is an empty buffer of at least HYDRO_CONTROL_SIZE, else the verdict is
 * HYDRO_DROP_NO_ROOM. Call again until it returns HYDRO_OK; an early call is harmless.
 */
enum hydro_verdict hydro_node_poll(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now);

/** When to poll next, never before `now`. Any other call can change it. */
uint32_t hydro_node_deadline(const struct hydro_node *node, uint32_t now);

HYDRO_END_DECLS

#endif
