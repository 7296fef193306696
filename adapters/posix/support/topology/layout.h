/* Generated networks. */
#ifndef TOPOLOGY_LAYOUT_H
#define TOPOLOGY_LAYOUT_H

#include "input/error.h"
#include "topology/topology.h"

enum topology_layout {
    TOPOLOGY_BUILDING,
    TOPOLOGY_GRID,
    TOPOLOGY_RANDOM,
    TOPOLOGY_LINE
};

/** In the order of the enum. */
#define TOPOLOGY_LAYOUT_NAMES "building|grid|random|line"

/**
 * Makes `nodes` nodes, with ids from 0, that good links join into one mesh, and that have about
 * `degree` good neighbours each. 0 means the default: 48 nodes; degree 12, or 2 in a line.
 * A failure leaves nothing to free.
 */
bool topology_generate(struct topology *topology, enum topology_layout layout, uint32_t nodes,
                       double degree, uint64_t seed, struct input_error *error);

#endif
