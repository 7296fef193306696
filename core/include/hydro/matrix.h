/** @file
 * The Matrix engine (Peres et al., 2018): addresses that follow a tree, so that a router needs one
 * entry per child and a packet no header. Events and verdicts are those of hydro/node.h.
 *
 * A router has two numbers. Its *short address* names it on the link and never changes. Its *Matrix
 * address* is given by its parent, and can change at any event. After hydro_host_start(), the IPv6
 * addresses that applications use end in short addresses, as with Hydro, and the root keeps a
 * directory. After hydro_matrix_init(), they end in Matrix addresses.
 */
#ifndef HYDRO_MATRIX_H
#define HYDRO_MATRIX_H

#include "hydro/directory.h"
#include "hydro/engine.h"
#include "hydro/matrix_table.h"
#include "hydro/node.h"

HYDRO_BEGIN_DECLS

/**
 * Start from a copy of hydro_matrix_params_default, and use the same values on every router. A
 * member named `*_log2` is an interval of 2^n ms, with n from 6 to 22.
 */
struct hydro_matrix_params {
    uint8_t min_log2;     /**< The first interval of every timer: the paper's Trickle_min. */
    uint8_t parent_log2;  /**< Quiet interval after which the parent is stable (spChild). */
    uint8_t request_log2; /**< Longest interval between requests for a range (spLeaf). */
    uint8_t root_log2;    /**< Quiet interval after which the root's count is stable (spRoot). */
    uint8_t confirm_log2; /**< Between renewals of a range. Its lease lasts four. */
    uint8_t beacon_log2;  /**< Between beacons. A reverse entry lasts four. */
    uint8_t bypass_log2;  /**< How long the answer to a search is used. */
    uint8_t reserve;      /**< 256ths of each range kept for late joiners. */
    uint8_t patience;     /**< Failed renewals before a router seeks a new range; at least 1. */
    uint8_t fallback;     /**< Hops that a local broadcast may go: 0 (off), 1 (the paper) or 2. */
};

/** Defaults for 250 kbit/s radios that are always on. */
extern const struct hydro_matrix_params hydro_matrix_params_default;

/** The name of the first member that is out of range, or NULL. The string is static. */
const char *hydro_matrix_params_fault(const struct hydro_matrix_params *params);

/** What only the root has. The caller sets the members that are not private. */
struct hydro_matrix_root {
    struct hydro_matrix_entry *entries; /**< Its table, which needs an entry per neighbour. */
    uint16_t capacity;                  /**< Entries in `entries`, at least 1. */
    struct hydro_matrix_range space;    /**< The mesh's addresses. The first is the root's. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];  /**< The mesh's prefix. */
    struct hydro_recent recent[HYDRO_BORDER_RECENT]; /**< Private. */
    bool has_outbid;                                 /**< Private. */
    uint8_t raises;                                  /**< Private. */
};

/** The root's directory, or a node's cache of it and its own registration. */
struct hydro_matrix_directory {
    struct hydro_record *records; /**< Private. */
    struct hydro_timer timer;     /**< Private. */
    uint32_t round_ms;            /**< Private. */
    uint16_t capacity;            /**< Records that there is room for; 0 without fixed addresses. */
    uint16_t count;               /**< Records in use. */
    uint16_t routers;             /**< Private. */
    uint16_t address;             /**< Private. */
    uint16_t version;             /**< Private. */
    uint16_t asker;               /**< Private. */
    uint16_t wanted;              /**< Private. */
    bool must_answer;             /**< Private. */
    bool has_address;             /**< Private. */
    bool has_moved;               /**< Private. */
    bool is_registered;           /**< Whether the root has answered our latest registration. */
};

/** How far a router has come with its range. */
enum hydro_matrix_phase {
    HYDRO_MATRIX_SETTLING, /**< Waiting for a stable parent or, at the root, a stable count. */
    HYDRO_MATRIX_ASKING,   /**< Requesting a range. It may still be using an earlier one. */
    HYDRO_MATRIX_HOLDING   /**< It has a range, and hands out parts of it. */
};

/** A router. It must not be moved once started. Members not marked private may be read. */
struct hydro_matrix {
    const struct hydro_matrix_params *params; /**< NULL before hydro_matrix_init(). */
    struct hydro_matrix_root *root;           /**< NULL, except at the root. */
    struct hydro_matrix_range range;          /**< Ours; empty while we have no address. */
    uint16_t grantor; /**< The short address of our parent in the address tree, or HYDRO_NO_NODE. */
    uint16_t asked;   /**< Private. */
    uint16_t parent;  /**< Private. */
    uint16_t outbox_to; /**< Private. */
    uint8_t phase;      /**< An enum hydro_matrix_phase. */
    /** HYDRO_DROP_ADDRESS_SPACE or HYDRO_DROP_TABLE_FULL from a refusal until a grant; else 0. */
    uint8_t refused;
    uint8_t refusals;                   /**< Private. */
    uint8_t strikes;                    /**< Private. */
    uint8_t calls;                      /**< Private. */
    uint8_t serial;                     /**< Private. */
    struct hydro_matrix_message outbox; /**< Private. */
    uint32_t claimed;                   /**< Private. */
    struct hydro_matrix_table table;    /**< Children and reverse entries. */
    struct hydro_timer timer;           /**< Private. */
    uint32_t settled_by_ms;             /**< Private. */
    uint32_t sweep_ms;                  /**< Private. */
    uint32_t call_ms;                   /**< Private. */
    uint32_t beacon_ms;                 /**< Private. */
    uint32_t search_ms;                 /**< Private. */
    struct hydro_counters counters;     /**< Drops and refusals since the start. */
    /** The collection tree: short address, prefix and default routes. Its `counters` are unused. */
    struct hydro_node tree;
    struct hydro_matrix_directory directory;                 /**< See its members. */
    struct hydro_recent searches[HYDRO_MATRIX_SEARCHES];     /**< Private. */
    struct hydro_matrix_entry entries[HYDRO_MATRIX_ENTRIES]; /**< Private. */
    struct hydro_record cache[HYDRO_MATRIX_CACHE];           /**< Private. */
};

/**
 * Starts or restarts a router, as hydro_node_init(). `tree_params` govern default routes, retries
 * and multicast. Both parameter structs are kept.
 * @return HYDRO_OK; HYDRO_DROP_BAD_ADDRESS if `address` is reserved; HYDRO_DROP_BAD_OPTION if
 *         hydro_matrix_params_fault() or hydro_params_fault() finds one.
 */
enum hydro_verdict hydro_matrix_init(struct hydro_matrix *node,
                                     const struct hydro_matrix_params *params,
                                     const struct hydro_params *tree_params, uint16_t address,
                                     uint32_t seed, uint32_t now);

/**
 * Makes a router the root, straight after hydro_matrix_init(). A mesh has one. `root` is kept.
 * @return HYDRO_OK or, with nothing changed: HYDRO_DROP_NO_ROUTE if the router is not started,
 *         HYDRO_DROP_BAD_ADDRESS if the prefix is not global, HYDRO_DROP_ADDRESS_SPACE if `space`
 *         is empty or reaches HYDRO_ANY_BORDER, HYDRO_DROP_NO_ROOM if there are no entries.
 */
enum hydro_verdict hydro_matrix_serve(struct hydro_matrix *node, struct hydro_matrix_root *root,
                                      uint32_t now);

/**
 * A datagram from the radio. Bad input changes only `counters`. When addresses or entries run out,
 * both the router that refuses and the one refused count HYDRO_DROP_ADDRESS_SPACE or
 * HYDRO_DROP_TABLE_FULL.
 */
enum hydro_verdict hydro_matrix_receive(struct hydro_matrix *node, struct hydro_packet *packet,
                                        uint32_t now);

/**
 * A datagram from this host's stack or, at the root, from outside. Without an address the verdict
 * is `refused` if that is set, else HYDRO_DROP_NO_ROUTE.
 */
enum hydro_verdict hydro_matrix_send(struct hydro_matrix *node, struct hydro_packet *packet,
                                     uint32_t now);

/** The result of a HYDRO_SEND, as hydro_node_sent(). */
enum hydro_verdict hydro_matrix_sent(struct hydro_matrix *node, struct hydro_packet *packet,
                                     enum hydro_outcome outcome, uint8_t attempts, uint32_t now);

/** A held packet whose `wake_ms` has come. */
enum hydro_verdict hydro_matrix_resume(struct hydro_matrix *node, struct hydro_packet *packet,
                                       uint32_t now);

/** Runs the timers, as hydro_node_poll(). */
enum hydro_verdict hydro_matrix_poll(struct hydro_matrix *node, struct hydro_packet *packet,
                                     uint32_t now);

/** When to poll next, never before `now`. Any other call can change it. */
uint32_t hydro_matrix_deadline(const struct hydro_matrix *node, uint32_t now);

extern const struct hydro_engine hydro_engine_matrix;      /**< For struct hydro_matrix. */
extern const struct hydro_engine hydro_engine_matrix_root; /**< The same, started as the root. */

HYDRO_END_DECLS

#endif
