/** @file
 * The Flow Table (draft §5.2, §7.7).
 */
#ifndef HYDRO_FLOW_H
#define HYDRO_FLOW_H

#include "hydro/wire.h"

HYDRO_BEGIN_DECLS

/** An installed route. */
struct hydro_flow {
    uint16_t destination;                    /**< What it matches. */
    uint16_t source;                         /**< What it matches too, or HYDRO_NO_NODE for any. */
    uint8_t count;                           /**< Addresses in `path`; 0 in an unused entry. */
    uint8_t flags;                           /**< HYDRO_INSTALL_FULL_PATH, and private bits. */
    uint8_t path[2U * HYDRO_FLOW_HOPS];      /**< Hop by hop, only its first address is used. */
    uint16_t older[HYDRO_FLOW_CHOICES - 1U]; /**< Hop by hop: other next hops, or HYDRO_NO_NODE. */
};

/** The table, most recently used first. All zeros is an empty table. */
struct hydro_flow_table {
    struct hydro_flow entries[HYDRO_FLOWS]; /**< Read-only for callers. */
};

/**
 * Installs a route, replacing the one with the same match or else the least recently used; with
 * HYDRO_INSTALL_REMOVE, removes it. A hop-by-hop entry keeps its earlier next hops as later
 * choices.
 * @return The entry, valid until the next call; NULL after a removal, or if the path is empty or
 *         longer than HYDRO_FLOW_HOPS.
 */
struct hydro_flow *hydro_flow_install(struct hydro_flow_table *table,
                                      const struct hydro_install *install);

/**
 * Finds the route for a packet and marks it used. An entry that names the source wins over one for
 * any. Full paths serve only packets that are `local`.
 * @return The entry, valid until the next call, or NULL.
 */
const struct hydro_flow *hydro_flow_match(struct hydro_flow_table *table, uint16_t source,
                                          uint16_t destination, bool local);

HYDRO_END_DECLS

#endif
