/** @file
 * The border router's link database and path search (draft §5.3, §7.4).
 *
 * Costs here are in 1/HYDRO_METRIC_ETX transmissions. A link serves both directions.
 */
#ifndef HYDRO_LINKDB_H
#define HYDRO_LINKDB_H

#include "hydro/wire.h"

HYDRO_BEGIN_DECLS

#define HYDRO_LINKDB_AGES 15U    /**< Calls of hydro_linkdb_age() that an unreported link lasts. */
#define HYDRO_LINKDB_FAILURES 3U /**< Failures after which a link is only a last resort. */

/** Private: a link, kept with the node that reported it and chained to the other end. */
struct hydro_linkdb_edge {
    uint16_t peer;
    uint16_t next_owner;
    uint8_t next_slot;
    uint8_t metric;
    uint8_t confidence;
    uint8_t state;
};

/** The database's memory for one node. All members are private. */
struct hydro_linkdb_slot {
    uint32_t reported_ms;
    uint32_t retry_ms;
    uint32_t heard_ms;
    uint32_t heap;
    uint16_t address;
    uint16_t announced; /* The address of its last `joined` event, until a `lost` one follows. */
    uint16_t sequence;
    uint16_t bucket;
    uint16_t bucket_next;
    uint16_t first_owner;
    uint16_t cost[2];
    uint16_t parent[2];
    uint16_t heap_position;
    uint8_t first_slot;
    uint8_t willingness;
    uint8_t flags;
    uint8_t age;
    uint8_t losses;
    uint8_t role;
    bool has_been_heard;
    struct hydro_linkdb_edge edges[HYDRO_BORDER_LINKS];
};

/** One direction of a link, as a cost policy or a listing sees it. */
struct hydro_linkdb_link {
    uint16_t from;       /**< The sending end. */
    uint16_t to;         /**< The receiving end. */
    uint8_t metric;      /**< As reported, and raised by failures. */
    uint8_t confidence;  /**< Transmissions behind the metric. */
    uint8_t failures;    /**< Recent breaks, up to HYDRO_LINKDB_FAILURES. */
    uint8_t willingness; /**< Of `from` to relay; 255 where it starts the path. */
    bool two_way;        /**< Known to work both ways: measured, or heard from both ends. */
    bool is_route;       /**< One end has it as a default route. */
    bool suspect;        /**< `from` would relay, and has been silent since links to it broke. */
};

/** The cost of sending over `link`, at least 1; HYDRO_MAX_COST forbids it. Must be pure. */
typedef uint16_t (*hydro_linkdb_policy)(void *context, const struct hydro_linkdb_link *link);

/** The default policy: ETX, raised for doubt, failures and unwilling relays. Ignores `context`. */
uint16_t hydro_linkdb_default_cost(void *context, const struct hydro_linkdb_link *link);

/** The database. */
struct hydro_linkdb {
    struct hydro_linkdb_slot *slots; /**< Private. */
    hydro_linkdb_policy policy;      /**< Private. */
    void *policy_context;            /**< Private. */
    uint32_t tree_ms;                /**< Private. */
    uint16_t capacity;               /**< Routers that fit. */
    uint16_t count;                  /**< Routers known, border routers included. */
    uint16_t used;                   /**< Slots below this have been used; for listing. */
    uint16_t free_slot;              /**< Private. */
    uint16_t backhaul_cost;          /**< Of passing a packet to another border router. */
    uint8_t tree_state;              /**< Private. */
};

/** A path that a search found. */
struct hydro_linkdb_path {
    uint16_t source;                   /**< Where it starts. */
    uint16_t cost;                     /**< Under the policy. */
    uint8_t count;                     /**< Addresses in `hops`. */
    uint8_t hops[2U * HYDRO_MAX_HOPS]; /**< A path as in hydro/wire.h. */
};

/** Starts an empty database for border router `self` in `count` slots, at least 1; kept. */
void hydro_linkdb_init(struct hydro_linkdb *db, struct hydro_linkdb_slot *slots, size_t count,
                       uint16_t self);

/** Replaces the cost policy; NULL restores the default. `context` is kept. */
void hydro_linkdb_set_policy(struct hydro_linkdb *db, hydro_linkdb_policy policy, void *context);

/**
 * Applies a decoded report. Its default routes replace the originator's earlier ones; side links
 * add up over time. No path leads through a leaf, and a sleeper keeps only the link to its parent.
 * @return HYDRO_OK; or with nothing changed HYDRO_DROP_DUPLICATE for a stale report,
 *         HYDRO_DROP_BAD_OPTION for a self-link or a false originator, or HYDRO_DROP_TABLE_FULL.
 */
enum hydro_verdict hydro_linkdb_report(struct hydro_linkdb *db, uint16_t originator,
                                       const struct hydro_report *report, uint32_t now);

/** Records that `from` could not reach `to`, and raises the metric. Unknown addresses are ignored.
 */
void hydro_linkdb_link_failed(struct hydro_linkdb *db, uint16_t from, uint16_t to);

/** Records a sign of life from a node, which clears it of suspicion. */
void hydro_linkdb_heard(struct hydro_linkdb *db, uint16_t address);

/** Records that a known node cannot be reached. @return Whether that is news since it was heard. */
bool hydro_linkdb_mark_lost(struct hydro_linkdb *db, uint16_t address);

/** Marks another border router as alive or dead. Paths never pass through one.
 * @return HYDRO_OK or HYDRO_DROP_TABLE_FULL. */
enum hydro_verdict hydro_linkdb_set_border(struct hydro_linkdb *db, uint16_t address, bool alive);

/** Forgives every link one failure, as most are brief. @return Whether any link had one. */
bool hydro_linkdb_forgive(struct hydro_linkdb *db);

/**
 * Makes room by forgetting one router: one that cannot be reached, has never reported or, with
 * `has_asked`, has not reported since `asked_ms`. @return Whether there was one.
 */
bool hydro_linkdb_evict(struct hydro_linkdb *db, bool has_asked, uint32_t asked_ms);

/** Ages everything by one step: forgives a failure, and forgets what is no longer reported. */
void hydro_linkdb_age(struct hydro_linkdb *db);

/**
 * The cheapest path from any live border router to `destination`, from a cached tree that follows
 * failures at once and other changes within 2 s. For a node that the tree lacks it is redone
 * sooner, but at most once per millisecond for every 64 routers.
 * @return HYDRO_OK, HYDRO_DROP_UNKNOWN_NODE or HYDRO_DROP_TOO_DEEP.
 */
enum hydro_verdict hydro_linkdb_route_down(struct hydro_linkdb *db, uint16_t destination,
                                           struct hydro_linkdb_path *path, uint32_t now);

/** The cheapest path between two routers, by a search of its own. @return As above. */
enum hydro_verdict hydro_linkdb_route(struct hydro_linkdb *db, uint16_t source,
                                      uint16_t destination, struct hydro_linkdb_path *path);

/** What a given path costs now; HYDRO_MAX_COST if one of its links is unknown. */
uint16_t hydro_linkdb_path_cost(const struct hydro_linkdb *db, uint16_t source, const uint8_t *path,
                                size_t count);

/** A router, as a listing sees it. */
struct hydro_linkdb_router {
    uint32_t reported_ms; /**< When its last report came, if `has_reported`. */
    uint16_t address;     /**< Its short address. */
    uint8_t willingness;  /**< As reported. */
    bool has_reported;    /**< False if only others have named it. */
    bool is_border;       /**< A live border router. */
    bool is_lost;         /**< Packets to it have failed, or it is a dead border router. */
    bool has_been_heard;  /**< By a report, or by a packet that it sent or handed to us. */
    uint32_t heard_ms;    /**< When that last was, if `has_been_heard`. */
    uint8_t role; /**< As reported: HYDRO_ROLE_RELAY, HYDRO_ROLE_LEAF, or more if it sleeps. */
};

/** Lists the router in slot `index`, below `used`. @return False for a free slot. */
bool hydro_linkdb_router_at(const struct hydro_linkdb *db, size_t index,
                            struct hydro_linkdb_router *router);

/** Lists link `link_index`, below HYDRO_BORDER_LINKS, of slot `index`. Each link is listed once.
 * @return False if there is none. */
bool hydro_linkdb_link_at(const struct hydro_linkdb *db, size_t index, size_t link_index,
                          struct hydro_linkdb_link *link);

HYDRO_END_DECLS

#endif
