/* Private: where a layout's nodes stand, and which are near one another. */
#ifndef TOPOLOGY_PLACEMENT_H
#define TOPOLOGY_PLACEMENT_H

#include "topology/build.h"
#include "topology/layout.h"
#include "topology/random.h"

/** Metres between neighbours: every layout has about one node per square of this side. */
#define TOPOLOGY_SPACING 5.0

/** Fills the topology's positions, none of them negative. */
void topology_place(struct topology *topology, enum topology_layout layout,
                    struct topology_random *random);

/** How many of a building's walls stand between two places. */
uint32_t topology_walls_between(struct topology_position a, struct topology_position b);

/** Every pair within `radius` metres, once, in an array to free; NULL if memory ran out. */
struct topology_pair *topology_near_pairs(const struct topology *topology, double radius,
                                          size_t *count);

#endif
