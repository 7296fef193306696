/* Best paths over the links' present ratios. All nodes here are indices. */
#ifndef TOPOLOGY_PATHS_H
#define TOPOLOGY_PATHS_H

#include "topology/topology.h"

/**
 * Fills `cost`, by node, with the limit from the nearest of `sources`: the mean transmissions on
 * the best path, a link costing 1 / (forward ratio × reverse ratio). INFINITY without a path.
 * @return false if memory ran out.
 */
bool topology_limit(const struct topology *topology, const uint32_t *sources, size_t source_count,
                    double *cost);

/**
 * Fills `hops`, by node, with the fewest good links from `source`; TOPOLOGY_NONE without a path.
 * @return false if memory ran out.
 */
bool topology_hops(const struct topology *topology, uint32_t source, uint32_t *hops);

/**
 * The node with the lowest total limit to the others, within the largest group that good links
 * join, or that any links do if good ones join no majority. Exact up to 512 nodes; beyond, the best
 * of a few well-placed candidates.
 * @return TOPOLOGY_NONE if memory ran out.
 */
uint32_t topology_central_node(const struct topology *topology);

#endif
