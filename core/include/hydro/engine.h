/** @file
 * One face for every engine, so that a host is written once.
 */
#ifndef HYDRO_ENGINE_H
#define HYDRO_ENGINE_H

#include "hydro/wire.h"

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
    bool may_sleep; /**< Whether it expects nothing from the radio before its deadline. */
};

struct hydro_config;
struct hydro_describe;
struct hydro_params;

/**
 * An engine in one role. Its events are as in hydro/node.h; `state` is its struct, already started.
 * A port calls none of this itself. An engine of your own may leave out all from `start` on.
 */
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
    /** Starts it in `config->state`. The host has checked `config`; `params` is never NULL. */
    void (*start)(const struct hydro_config *config, const struct hydro_params *params,
                  uint32_t now);
    /** The name of a setting of its own that is wrong, or NULL. May be NULL. */
    const char *(*fault)(const struct hydro_config *config);
    /** What another border router gave the verdict `kind`. NULL if it has no backhaul. */
    enum hydro_verdict (*backhaul)(void *state, enum hydro_verdict kind,
                                   struct hydro_packet *packet, uint32_t now);
    /** The next line of its tables, as in hydro/describe.h. May be NULL. */
    bool (*describe)(const void *state, struct hydro_describe *listing);
    size_t state_size;  /**< Octets of state, tables that grow with the mesh aside. */
    size_t router_size; /**< Further octets for each router that it must know. */
    bool is_border;     /**< Whether it joins the mesh to the outside. */
    /**
     * Gives a dropped packet back the addresses that its sender knows, for an ICMPv6 error. It may
     * not have passed hydro_packet_parse(). @return False if it is to get no error. May be NULL.
     */
    bool (*restore)(const void *state, struct hydro_packet *packet);
    bool is_leaf; /**< Whether it never relays. */
    /**
     * Builds the answer to a sleeping `child`, in an empty buffer as for `poll`; or with
     * HYDRO_CUSTODY_NONE acts on its having stopped asking. NULL if it cannot be a parent.
     */
    enum hydro_verdict (*tend)(void *state, uint16_t child, enum hydro_custody custody,
                               struct hydro_packet *packet, uint32_t now);
    /** Sets the interval between its asks, which the host has checked. NULL if it cannot sleep. */
    void (*set_sleep)(void *state, uint32_t interval_ms, uint32_t now);
};

/** Octets of state for `engine` in a mesh of `routers`, border routers included; at least 2. */
static inline size_t hydro_engine_size(const struct hydro_engine *engine, size_t routers)
{
    return engine->state_size + routers * engine->router_size;
}

extern const struct hydro_engine hydro_engine_node; /**< For struct hydro_node. */
/** For struct hydro_node too, which the functions of hydro/node.h must then not be given. */
extern const struct hydro_engine hydro_engine_leaf;
extern const struct hydro_engine hydro_engine_border; /**< For struct hydro_border. */

HYDRO_END_DECLS

#endif
