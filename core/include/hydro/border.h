/** @file
 * The border router engine (draft §7.4, §7.6, §7.7, §7.9). Events and verdicts are those of
 * hydro/node.h, with HYDRO_EGRESS, HYDRO_BACKHAUL and HYDRO_SHARE besides.
 */
#ifndef HYDRO_BORDER_H
#define HYDRO_BORDER_H

#include "hydro/event.h"
#include "hydro/flood.h"
#include "hydro/linkdb.h"
#include "hydro/timer.h"

HYDRO_BEGIN_DECLS

/** Octets of memory for a mesh of `nodes` routers, border routers included. */
#define HYDRO_BORDER_MEMORY(nodes) ((size_t)(nodes) * sizeof(struct hydro_linkdb_slot))

/** The longest report package; with a backhaul, poll with a buffer of at least this. */
#define HYDRO_PACKAGE_SIZE 512U

/** Which routes the default policy installs. */
enum hydro_install_mode {
    HYDRO_INSTALL_MODE_FULL, /**< Full paths, in both directions. */
    HYDRO_INSTALL_MODE_HOP,  /**< Hop by hop, in both directions, matching the source too. */
    HYDRO_INSTALL_MODE_OFF   /**< None: all traffic passes a border router. */
};

/** A flow that is passing a border router, and the direct route that it could take. */
struct hydro_install_offer {
    const struct hydro_linkdb_path *direct; /**< From the packet's source to its destination. */
    uint16_t border_cost;                   /**< Of the way through border routers. */
    uint8_t flags;     /**< In and out: HYDRO_INSTALL_FULL_PATH and HYDRO_INSTALL_REVERSE. */
    bool match_source; /**< In and out: whether entries match the source too. */
};

/** Decides whether to install, and may change how. Asked at most once per back-off and pair. */
typedef bool (*hydro_install_policy)(void *context, struct hydro_install_offer *offer);

/** Settings. Zero is the default for every member after `seed`. Pointers are kept. */
struct hydro_border_config {
    const struct hydro_params *params;   /**< The mesh's thresholds. */
    struct hydro_linkdb_slot *memory;    /**< An array with a slot per router. */
    size_t memory_size;                  /**< Its octets: HYDRO_BORDER_MEMORY(). */
    uint8_t prefix[HYDRO_PREFIX_SIZE];   /**< The mesh's /64. */
    uint16_t address;                    /**< Our short address. */
    uint32_t seed;                       /**< Should differ between starts. */
    bool backhaul;                       /**< Whether the host carries HYDRO_SHARE packages. */
    enum hydro_install_mode install;     /**< What is offered to the install policy. */
    hydro_install_policy install_policy; /**< NULL installs every route that is no dearer. */
    hydro_linkdb_policy cost_policy;     /**< NULL is hydro_linkdb_default_cost(). */
    void *policy_context;                /**< Passed to both policies. */
    uint32_t link_lifetime_ms;           /**< Of an unreported link; 0 is one hour. */
    hydro_event_handler on_event;        /**< Told of joins, losses and faults; may be NULL. */
    void *event_context;                 /**< Passed to it. */
};

/** A pair of nodes whose traffic has been seen, and the route given to them. Read-only. */
struct hydro_border_flow {
    uint32_t decided_ms;  /**< When it was last considered. */
    uint16_t head;        /**< The node that is told the path; HYDRO_NO_NODE if unused. */
    uint16_t tail;        /**< The other end. */
    uint8_t count;        /**< Addresses in `path`; 0 if no route is installed. */
    uint8_t flags;        /**< A set of enum hydro_install_flag. */
    uint8_t backoff_log2; /**< Private. */
    uint8_t state;        /**< Private. */
    uint8_t path[2U * HYDRO_FLOW_HOPS]; /**< From `head` to `tail`. */
};

/** Another border router. Read-only. */
struct hydro_border_peer {
    uint32_t heard_ms; /**< When its last package came. */
    uint16_t address;  /**< HYDRO_NO_NODE if unused. */
    uint16_t sequence; /**< Private. */
    bool has_uplink;   /**< Whether it offers to take packets that leave the mesh. */
};

/** A border router. Members not marked private may be read. */
struct hydro_border {
    struct hydro_border_config config;                  /**< As given. */
    struct hydro_linkdb links;                          /**< The topology. */
    struct hydro_counters counters;                     /**< Drops since the start. */
    uint32_t installs;                                  /**< Installs sent since the start. */
    uint32_t uninstalls;                                /**< Uninstalls sent since the start. */
    struct hydro_border_flow flows[HYDRO_BORDER_FLOWS]; /**< Recent pairs. */
    struct hydro_border_peer peers[HYDRO_BORDER_PEERS]; /**< Live border routers. */
    uint16_t version;                                   /**< As advertised. */

    /* Private from here on. */
    uint16_t package_sequence;
    uint16_t package_length;
    bool has_uplink;
    bool version_settled;
    bool may_outbid_foreign;
    bool refresh_wanted;
    bool refresh_urgent;
    bool flows_pending;
    bool must_forgive;
    bool is_crowded;
    bool is_parent;
    uint32_t random;
    uint32_t refresh_ms;
    uint32_t age_ms;
    uint32_t hello_ms;
    uint32_t install_ms;
    uint32_t forgive_ms;
    uint32_t crowded_ms;
    uint32_t broken_ms;
    uint16_t broken_from;
    uint16_t broken_to;
    uint32_t sent[HYDRO_SENT_WORDS((HYDRO_BORDER_RECENT + 1) / 2)];
    const uint8_t *(*eui64_at)(const struct hydro_border *border, uint16_t slot, uint16_t address);
    struct hydro_timer advert_timer;
    struct {
        uint8_t prefix[HYDRO_PREFIX_SIZE]; /**< Private. */
        uint32_t told_ms;                  /**< Private. */
    } foreign[4];
    struct hydro_flood flood;
    struct hydro_recent recent[HYDRO_BORDER_RECENT];
    uint8_t package[HYDRO_PACKAGE_SIZE];
};

/**
 * Starts or restarts a border router. One that is all zeros, or was refused here, drops everything.
 * @return HYDRO_OK, HYDRO_DROP_BAD_ADDRESS for a reserved address or a prefix that is not global,
 *         HYDRO_DROP_NO_ROOM if the memory holds fewer than two routers, or HYDRO_DROP_BAD_OPTION
 *         if hydro_params_fault() finds one.
 */
enum hydro_verdict hydro_border_init(struct hydro_border *border,
                                     const struct hydro_border_config *config, uint32_t now);

/** A datagram from the radio. Bad input changes only `counters`. */
enum hydro_verdict hydro_border_receive(struct hydro_border *border, struct hydro_packet *packet,
                                        uint32_t now);

/**
 * A datagram from this host's stack or from outside the mesh. One that carries Hydro's headers, or
 * a node's address as its source, is dropped.
 */
enum hydro_verdict hydro_border_send(struct hydro_border *border, struct hydro_packet *packet,
                                     uint32_t now);

/** A datagram that another border router passed on with HYDRO_BACKHAUL. The host vouches for it. */
enum hydro_verdict hydro_border_relay(struct hydro_border *border, struct hydro_packet *packet,
                                      uint32_t now);

/**
 * A report package from another border router. The host vouches for it; our own are ignored.
 * @return HYDRO_OK, or a drop cause with nothing applied.
 */
enum hydro_verdict hydro_border_merge(struct hydro_border *border, const uint8_t *package,
                                      size_t size, uint32_t now);

/**
 * Says whether our own way out of the mesh works. While it does, the other border routers are
 * offered it, and hydro_border_relay() may give HYDRO_EGRESS. At the start it is not offered.
 */
void hydro_border_set_uplink(struct hydro_border *border, bool works);

/**
 * For a HYDRO_EGRESS that the port cannot forward: the border router to pass it to, as for
 * HYDRO_BACKHAUL. @return HYDRO_NO_NODE if none has an uplink, or the packet came from one.
 */
uint16_t hydro_border_stand_in(const struct hydro_border *border,
                               const struct hydro_packet *packet);

/** As hydro_node_sent(). */
enum hydro_verdict hydro_border_sent(struct hydro_border *border, struct hydro_packet *packet,
                                     enum hydro_outcome outcome, uint8_t attempts, uint32_t now);

/** As hydro_node_resume(). */
enum hydro_verdict hydro_border_resume(struct hydro_border *border, struct hydro_packet *packet,
                                       uint32_t now);

/** As hydro_node_poll(). */
enum hydro_verdict hydro_border_poll(struct hydro_border *border, struct hydro_packet *packet,
                                     uint32_t now);

/** As hydro_node_deadline(). */
uint32_t hydro_border_deadline(const struct hydro_border *border, uint32_t now);

/**
 * Configures a route from node `head` by hand; with HYDRO_INSTALL_REMOVE, withdraws it. It is sent
 * at the next poll, and again whenever the pair's traffic shows that it was lost. No computed route
 * replaces it. `install->source` is `head` or HYDRO_NO_NODE.
 * @return HYDRO_OK, HYDRO_DROP_BAD_ROUTE, HYDRO_DROP_TOO_DEEP beyond HYDRO_FLOW_HOPS, or
 *         HYDRO_DROP_TABLE_FULL.
 */
enum hydro_verdict hydro_border_configure_route(struct hydro_border *border, uint16_t head,
                                                const struct hydro_install *install, uint32_t now);

HYDRO_END_DECLS

#endif
