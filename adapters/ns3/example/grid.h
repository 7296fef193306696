/* The grid, as a table of links. */
#ifndef EXAMPLE_GRID_H
#define EXAMPLE_GRID_H

#include "input/error.h"
#include "topology/topology.h"

enum {
    EXAMPLE_MIN_COLUMNS = 5 /**< Four hops across. */
};

/** Node n has id n. Call topology_free() whatever the result. */
bool example_grid_make(struct topology *grid, uint32_t nodes, double spacing,
                       struct input_error *error);

#endif
