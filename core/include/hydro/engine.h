/** @file
 * One face for every engine, so that a host is written once.
 */
#ifndef HYDRO_ENGINE_H
#define HYDRO_ENGINE_H

#include "hydro/packet.h"

HYDRO_BEGIN_DECLS

/** An engine's place in the mesh. */
struct hydro_status {
    uint8_t ipv6[HYDRO_ADDRESS_SIZE]; /**< The address for applications, if `has_address`. */
    uint16_t address;                 /**< The short address. */
    uint16_t parent;                  /**< The primary next hop, or HYDRO_NO_NODE. */
    uint16_t cost;                    /**< To a border router, in 1/HYDRO_ETX, or HYDRO_MAX_COST. */
    uint16_t entries;                 /**< Routing entries in use. */
    uint8_t hops;                     /**< To a border router, if there is a route. */
    bool has_address;                 /**< Whether the prefix is known. */
};

/** An engine's functions, as in hydro/node.h. `state` is its struct, already initialised. */
struct hydro_engine {
    /** A datagram from the radio. */
    enum hydro_verdict (*receive)(void *state, struct hydro_packet *packet, uint32_t now);
    /** A datagram from the host. */
    enum hydro_verdict (*send)(void *state, struct hydro_packet *packet, uint32_t now);
    /** A transmission's result. */
    enum hydro_verdict (*sent)(void *state, struct hydro_packet *packet, enum hydro_outcome outcome,
                               uint8_t attempts, uint32_t now);
    /** The end of a hold. */
    enum hydro_verdict (*resume)(void *state, struct hydro_packet *packet, uint32_t now);
    /** Timers, and the datagrams that they make. */
    enum hydro_verdict (*poll)(void *state, struct hydro_packet *packet, uint32_t now);
    /** When to poll next. */
    uint32_t (*deadline)(const void *state, uint32_t now);
    /** Fills in `status`. */
    void (*status)(const void *state, struct hydro_status *status);
    /** The engine's counters, to which a host adds its own drops. */
    struct hydro_counters *(*counters)(void *state);
};

extern const struct hydro_engine hydro_engine_node;   /**< For struct hydro_node. */
extern const struct hydro_engine hydro_engine_border; /**< For struct hydro_border. */

HYDRO_END_DECLS

#endif
