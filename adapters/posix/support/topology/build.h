/* For those who fill a topology themselves: the reader, the generator and the live page. */
#ifndef TOPOLOGY_BUILD_H
#define TOPOLOGY_BUILD_H

#include "topology/topology.h"

/** 2000-01-01: the date of links that have none. */
#define TOPOLOGY_UNDATED_MS INT64_C(946684800000)

/** Two different nodes' indices. */
struct topology_pair {
    uint16_t from, to;
};

/**
 * Gives a topology of `node_count` nodes a link each way, with ratio 0, for each pair. Pairs may
 * repeat. @return false if memory ran out.
 */
bool topology_build_links(struct topology *topology, const struct topology_pair *pairs,
                          size_t pair_count);

#endif
