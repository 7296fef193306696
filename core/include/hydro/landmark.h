/** @file
 * The landmark engine: hierarchical routing after Iwanicki and van Steen (2012). Its events and
 * verdicts are those of hydro/node.h. Applications use fixed addresses, which a directory at the
 * gateways turns into labels, so a mesh needs at least one gateway.
 */
#ifndef HYDRO_LANDMARK_H
#define HYDRO_LANDMARK_H

#include "hydro/directory.h"
#include "hydro/engine.h"
#include "hydro/flood.h"
#include "hydro/landmark_table.h"
#include "hydro/timer.h"

HYDRO_BEGIN_DECLS

/** The name under which a gateway's records are declared. A label is a chain of them. */
#define hydro_landmark_record hydro_record

/** A reply that the directory owes. All members are private. */
struct hydro_landmark_reply {
    struct hydro_landmark_label label;
    uint16_t asker;
    uint16_t node;
    uint8_t code;
};

#define HYDRO_LANDMARK_REPLIES 4U /**< Replies that a gateway can owe between two polls. */

/** What only a gateway has. Set the first four members, then call hydro_landmark_serve(). */
struct hydro_landmark_gateway {
    struct hydro_landmark_record *records; /**< Room for one per router of the mesh. */
    uint16_t capacity;                     /**< Records that there is room for. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];     /**< The mesh's /64, the same at every gateway. */
    bool backhaul;                         /**< Whether there are other gateways to share with. */

    bool must_share;     /**< Private. */
    bool wants_all;      /**< Private. */
    uint8_t sequence;    /**< Private. */
    uint8_t reply_count; /**< Private. */
    uint16_t count;      /**< Records in use; may be read. */
    uint16_t epoch;      /**< Private. */
    uint32_t share_ms;   /**< Private. */
    struct hydro_landmark_reply replies[HYDRO_LANDMARK_REPLIES]; /**< Private. */
    struct hydro_recent recent[HYDRO_BORDER_RECENT];             /**< Private. */
};

/** A destination's label, as last looked up. All members are private. */
struct hydro_landmark_cached {
    struct hydro_landmark_label label;
    uint32_t asked_ms;
    uint16_t node;
    uint8_t state;
    uint8_t age;
    bool must_ask;
};

/** Where a router stands with the directory. */
struct hydro_landmark_registration {
    struct hydro_timer timer; /**< Private. */
    uint16_t gateway;         /**< The one that last confirmed, or HYDRO_NO_NODE. */
    uint16_t epoch;           /**< Private. */
    uint16_t parent;          /**< The parent that it confirmed. */
    uint8_t age;              /**< Private. */
    bool is_under_way;        /**< Private. */
};

/** A router. Members not marked private may be read. */
struct hydro_landmark {
    const struct hydro_landmark_params *params; /**< NULL before hydro_landmark_init(). */
    const struct hydro_params *shared;          /**< For its `retry_*` and `flood_*` members. */
    struct hydro_landmark_gateway *gateway;     /**< NULL unless it is one. */
    uint32_t random;                            /**< Private. */
    uint32_t round_ms;                          /**< Private. */
    uint32_t heartbeat_ms;                      /**< Private. */
    uint32_t beacon_ms;                         /**< Private. */
    uint16_t address;                           /**< Our short address. */
    uint16_t parent;        /**< The head that our highest cluster has joined, or HYDRO_NO_NODE. */
    uint16_t rounds;        /**< Since the start; wraps. */
    uint16_t deferral;      /**< Private. */
    uint8_t level;          /**< Of the highest cluster that we head. */
    uint8_t height;         /**< The level of the last head of `label`, or else our own. */
    uint8_t sequence;       /**< Private. */
    uint8_t strays;         /**< Private. */
    uint8_t idle;           /**< Private. */
    uint8_t settled;        /**< Private. */
    uint8_t next_neighbour; /**< Private. */
    uint8_t next_route;     /**< Private. */
    bool in_heartbeat;      /**< Private. */
    bool must_beacon;       /**< Private. */
    bool has_prefix;        /**< Whether `prefix` has been learnt. */
    uint8_t prefix[HYDRO_PREFIX_SIZE]; /**< The mesh's prefix. It can change at any event. */
    struct hydro_landmark_label label; /**< Our place in the hierarchy. */
    struct hydro_landmark_registration registration;          /**< See its members. */
    struct hydro_landmark_cached cache[HYDRO_LANDMARK_CACHE]; /**< Private. */
    struct hydro_recent recent[HYDRO_RECENT_PACKETS];         /**< Private. */
    struct hydro_counters counters;                           /**< Drops since the start. */
#if HYDRO_MULTICAST
    struct hydro_flood flood; /**< Private. */
#endif
    struct hydro_landmark_table table; /**< Neighbours and routes. */
};

/**
 * Starts or restarts a router, as hydro_node_init(). `params` and `shared` are kept.
 * @return HYDRO_OK; HYDRO_DROP_BAD_ADDRESS if `address` is reserved; HYDRO_DROP_BAD_OPTION if
 *         hydro_landmark_params_fault() or hydro_params_fault() finds one.
 */
enum hydro_verdict hydro_landmark_init(struct hydro_landmark *node,
                                       const struct hydro_landmark_params *params,
                                       const struct hydro_params *shared, uint16_t address,
                                       uint32_t seed, uint32_t now);

/**
 * Makes a router that has just been started a gateway: it announces the prefix, keeps the
 * directory, and gives HYDRO_EGRESS to packets for outside. `gateway` and its records are kept.
 * Packets from outside enter through hydro_landmark_send().
 * @return HYDRO_OK; HYDRO_DROP_NO_ROUTE if the router is not started; HYDRO_DROP_BAD_ADDRESS if the
 *         prefix is not global unicast; HYDRO_DROP_TABLE_FULL if there is room for no record.
 */
enum hydro_verdict hydro_landmark_serve(struct hydro_landmark *node,
                                        struct hydro_landmark_gateway *gateway, uint32_t now);

/** A datagram from the radio. Bad input changes only `counters`. */
enum hydro_verdict hydro_landmark_receive(struct hydro_landmark *node, struct hydro_packet *packet,
                                          uint32_t now);

/** A datagram from this host's stack. It is held while its destination's label is looked up. */
enum hydro_verdict hydro_landmark_send(struct hydro_landmark *node, struct hydro_packet *packet,
                                       uint32_t now);

/** The result of a HYDRO_SEND, as for hydro_node_sent(). */
enum hydro_verdict hydro_landmark_sent(struct hydro_landmark *node, struct hydro_packet *packet,
                                       enum hydro_outcome outcome, uint8_t attempts, uint32_t now);

/** A held packet whose `wake_ms` has come. */
enum hydro_verdict hydro_landmark_resume(struct hydro_landmark *node, struct hydro_packet *packet,
                                         uint32_t now);

/** Runs the timers, as hydro_node_poll(). */
enum hydro_verdict hydro_landmark_poll(struct hydro_landmark *node, struct hydro_packet *packet,
                                       uint32_t now);

/** When to poll next, never before `now`. Any other call can change it. */
uint32_t hydro_landmark_deadline(const struct hydro_landmark *node, uint32_t now);

/** A datagram to which another gateway gave HYDRO_SHARE or HYDRO_BACKHAUL. Both are IPv6. */
enum hydro_verdict hydro_landmark_from_backhaul(struct hydro_landmark *node,
                                                struct hydro_packet *packet, uint32_t now);

/**
 * Has a gateway share all its records, and ask for the others'. Each change is shared only once, so
 * call it when another gateway comes within reach after the start.
 */
void hydro_landmark_meet(struct hydro_landmark *node, uint32_t now);

extern const struct hydro_engine hydro_engine_landmark; /**< For struct hydro_landmark. */
/** The same, started as a gateway. */
extern const struct hydro_engine hydro_engine_landmark_gateway;

HYDRO_END_DECLS

#endif
