/** @file
 * A landmark router's parameters and its routing table: neighbours, which are the level-0 entries,
 * and routes to cluster heads and gateways. Every `age` counts rounds.
 */
#ifndef HYDRO_LANDMARK_TABLE_H
#define HYDRO_LANDMARK_TABLE_H

#include "hydro/landmark_wire.h"
#include "hydro/link.h"

HYDRO_BEGIN_DECLS

/** How clusters are advertised (paper §4.4). */
enum hydro_landmark_propagation {
    HYDRO_LANDMARK_HYBRID,     /**< Heartbeats carry the table, and beacons its changes. */
    HYDRO_LANDMARK_VECTOR,     /**< Heartbeats carry the table. */
    HYDRO_LANDMARK_CONSTANT,   /**< Each head floods a beacon every round. */
    HYDRO_LANDMARK_EXPONENTIAL /**< Each head floods a beacon every `radius` rounds. */
};

/** The same in every router of a mesh. Start from a copy of hydro_landmark_params_default. */
struct hydro_landmark_params {
    /** By level, the hops over which a head is advertised: 1 at level 0, and from there on at least
     * the sum of those below, or else 127, which is the most. */
    uint8_t radius[HYDRO_LANDMARK_LEVELS];
    /** By level from 1, the hops within which a head may be joined: 1 to the radius below. */
    uint8_t join[HYDRO_LANDMARK_LEVELS];
    uint16_t round_s;       /**< Seconds in a round, 1 to 3,600. */
    uint8_t propagation;    /**< An enum hydro_landmark_propagation. */
    uint8_t slots;          /**< Promotion slots to draw from, 1 to 16. */
    uint8_t lifetime;       /**< Rounds that an entry lasts without news, 2 to 30. */
    uint8_t beacon_log2;    /**< A beacon is passed on within 2^n ms, n from 1 to 16. */
    uint8_t admit_quality;  /**< Mean link quality from which a neighbour counts. */
    uint8_t keep_quality;   /**< Below this it ceases to; at most `admit_quality`. */
    uint8_t join_quality;   /**< What a node needs of the link to a head that it joins. */
    uint8_t refresh_rounds; /**< Between registrations, 1 to 80. A record lasts three of these. */
    uint8_t cache_rounds;   /**< After which a label in use is looked up again, 1 to 120. */
};

/** Defaults for 250 kbit/s radios that are always on. */
extern const struct hydro_landmark_params hydro_landmark_params_default;

/** The name of the first member that is out of its range, or NULL. The string is static. */
const char *hydro_landmark_params_fault(const struct hydro_landmark_params *params);

/** A router that has been heard. */
struct hydro_landmark_neighbour {
    struct hydro_link link; /**< `address` is HYDRO_NO_NODE in an unused entry. */
    uint8_t quality;        /**< Mean of its heartbeats'. */
    uint8_t age;            /**< Since its last heartbeat. */
    uint8_t unlisted;       /**< Rounds since it last said that it hears us, or was first heard. */
    bool is_heard;          /**< We hear it well. */
    bool hears_us;          /**< It hears us well. */
    bool is_child;          /**< It is at level 0, and has joined us. */
};

/** A next hop towards a head. */
struct hydro_landmark_choice {
    uint8_t neighbour; /**< An index into hydro_landmark_table::neighbours. */
    uint8_t hops;      /**< By way of it; HYDRO_LANDMARK_FAR in an unused choice. */
    uint8_t age;       /**< Since it offered them. */
};

/** A route to a cluster head or a gateway. */
struct hydro_landmark_route {
    struct hydro_landmark_advert advert; /**< The newest news, with our own distance. */
    struct hydro_landmark_choice choices[HYDRO_NEXT_CHOICES]; /**< In no order. */
    uint8_t age;                                              /**< Since `sequence` last rose. */
    uint8_t repeats;                                          /**< Private. */
    bool is_urgent;                                           /**< Private. */
};

/** All zeros is an empty table. Entries keep their places. */
struct hydro_landmark_table {
    uint8_t neighbour_count; /**< Entries that have ever been used. */
    uint8_t route_count;     /**< Likewise; an unused one has `head` HYDRO_NO_NODE. */
    struct hydro_landmark_neighbour neighbours[HYDRO_LANDMARK_NEIGHBOURS]; /**< Level 0. */
    struct hydro_landmark_route routes[HYDRO_LANDMARK_ROUTES];             /**< The rest. */
};

/** Whether the link works both ways. */
static inline bool hydro_landmark_is_linked(const struct hydro_landmark_neighbour *neighbour)
{
    return neighbour->is_heard && neighbour->hears_us;
}

/** Whether the route has a next hop. One without is remembered for a time, to refuse old news. */
static inline bool hydro_landmark_is_live(const struct hydro_landmark_route *route)
{
    return route->advert.hops != HYDRO_LANDMARK_FAR;
}

/** The neighbour `address` if its link works both ways, or NULL. */
const struct hydro_landmark_neighbour *
hydro_landmark_find_link(const struct hydro_landmark_table *table, uint16_t address);

/** The live route to the cluster head `head`, or with `is_gateway` to that gateway; or NULL. */
const struct hydro_landmark_route *
hydro_landmark_find_route(const struct hydro_landmark_table *table, uint16_t head, bool is_gateway);

/** The live route to the nearest gateway, or NULL. */
const struct hydro_landmark_route *
hydro_landmark_find_gateway(const struct hydro_landmark_table *table);

/** Links that work both ways, plus live routes. */
uint16_t hydro_landmark_count_entries(const struct hydro_landmark_table *table);

HYDRO_END_DECLS

#endif
