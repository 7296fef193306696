/* Nodes and the radio links between them: the model behind `hydro sim` and `hydro medium`. */
#ifndef TOPOLOGY_TOPOLOGY_H
#define TOPOLOGY_TOPOLOGY_H

#include "input/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define TOPOLOGY_NONE UINT32_MAX /**< No such node or link. */
#define TOPOLOGY_GOOD_RATIO 0.55 /**< A good link delivers at least this, each way. */

enum {
    TOPOLOGY_MAX_ID = 0xFFFD, /**< The two short addresses above it are never nodes. */
    TOPOLOGY_MAX_NODES = TOPOLOGY_MAX_ID + 1,
    TOPOLOGY_MAX_ROWS = 8 * 1000 * 1000, /**< In a file. */
    TOPOLOGY_MAX_CHANNEL = 255,
    TOPOLOGY_DEFAULT_CHANNEL = 26
};

/** One direction of a link. Every link has its reverse, if only with ratio 0. */
struct topology_link {
    uint32_t to;      /**< The receiver's index. */
    uint32_t reverse; /**< The opposite link's index; its `to` is this link's sender. */
    double ratio;     /**< The share of frames that arrive, from 0 (inaudible) to 1. */
};

/** From `time_ms` on, `links[link].ratio` is `ratio`. The user of the topology applies it. */
struct topology_change {
    uint64_t time_ms;
    double ratio;
    uint32_t link;
};

/** In metres. */
struct topology_position {
    double x, y;
};

/** What a file may hold that is read all the same, but may not be what its user expects. */
enum topology_warning {
    TOPOLOGY_SELF_LINKS,
    TOPOLOGY_EARLY_REPEAT,
    TOPOLOGY_ONE_WAY,
    TOPOLOGY_WARNINGS
};

/** A node is known by its index, from 0 to `node_count` - 1, in the order of the ids. */
struct topology {
    uint32_t node_count;
    uint32_t link_count;
    size_t change_count;
    uint16_t *ids;        /**< Each node's short address, ascending. */
    uint32_t *first_link; /**< Node n sends on links first_link[n] to first_link[n + 1] - 1. */
    struct topology_link *links;         /**< At time 0; each node's sorted by `to`. */
    struct topology_change *changes;     /**< In order of time. */
    struct topology_position *positions; /**< By node; NULL if unknown. */
    const bool *leaves; /**< By node, borrowed: paths only end at these. Usually NULL. */
    uint64_t *eui64s;   /**< By node; NULL unless the file named nodes so. */
    char *location;     /**< Users' text in UTF-8; never NULL. */
    int64_t start_ms;   /**< The date of time 0, since 1970. */
    uint32_t channel;
    struct input_error warnings[TOPOLOGY_WARNINGS]; /**< INPUT_OK where there is none. */
};

/** Prints a line for each warning, after `program`, such as "hydro sim". */
void topology_warn(const struct topology *topology, const char *program, FILE *out);

/** Leaves `topology` zeroed; harmless on a zeroed one. */
void topology_free(struct topology *topology);

/** The index of the node with short address `id`, or TOPOLOGY_NONE. */
uint32_t topology_find_node(const struct topology *topology, uint32_t id);

/** The index of the node that a user calls `name`, an id or an EUI-64, or TOPOLOGY_NONE. */
uint32_t topology_find_name(const struct topology *topology, const char *name);

/** The index of the link between two node indices, or TOPOLOGY_NONE. */
uint32_t topology_find_link(const struct topology *topology, uint32_t from, uint32_t to);

enum {
    TOPOLOGY_NAME_SIZE = 24
};

/** Writes the node's EUI-64 if it has one, or else its id. */
void topology_node_name(const struct topology *topology, uint32_t node,
                        char name[TOPOLOGY_NAME_SIZE]);

static inline bool topology_link_is_good(const struct topology *topology, uint32_t link)
{
    const struct topology_link *forward = &topology->links[link];
    return forward->ratio >= TOPOLOGY_GOOD_RATIO &&
           topology->links[forward->reverse].ratio >= TOPOLOGY_GOOD_RATIO;
}

#endif
