#include "grid.h"

#include "network.h"
#include "topology/build.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHANNEL = 11 /* ns-3's default. */
};

static double ratio_between(const struct topology *grid, uint32_t from, uint32_t to)
{
    const struct topology_position *a = &grid->positions[from];
    const struct topology_position *b = &grid->positions[to];
    return example_network_ratio(hypot(a->x - b->x, a->y - b->y));
}

static bool link_nodes(struct topology *grid)
{
    const size_t nodes = grid->node_count;
    struct topology_pair *pairs = calloc(nodes * nodes / 2U + 1U, sizeof *pairs);
    size_t count = 0;
    for (uint32_t from = 0; pairs != NULL && from < nodes; from++) {
        for (uint32_t to = 0; to < from; to++) {
            if (ratio_between(grid, from, to) > 0) {
                pairs[count++] = (struct topology_pair){(uint16_t)from, (uint16_t)to};
            }
        }
    }
    const bool built = pairs != NULL && topology_build_links(grid, pairs, count);
    free(pairs);
    for (uint32_t i = 0; built && i < grid->link_count; i++) {
        struct topology_link *link = &grid->links[i];
        link->ratio = ratio_between(grid, grid->links[link->reverse].to, link->to);
    }
    return built;
}

bool example_grid_make(struct topology *grid, uint32_t nodes, double spacing,
                       struct input_error *error)
{
    *grid = (struct topology){
        .node_count = nodes,
        .ids = calloc(nodes, sizeof *grid->ids),
        .positions = calloc(nodes, sizeof *grid->positions),
        .location = strdup("ns-3 grid"),
        .start_ms = TOPOLOGY_UNDATED_MS,
        .channel = CHANNEL,
    };
    if (grid->ids == NULL || grid->positions == NULL || grid->location == NULL) {
        return input_out_of_memory(error);
    }
    uint32_t columns = EXAMPLE_MIN_COLUMNS;
    while (columns * columns < nodes) {
        columns++;
    }
    for (uint32_t node = 0; node < nodes; node++) {
        const uint32_t row = node / columns;
        grid->ids[node] = (uint16_t)node;
        grid->positions[node] =
            (struct topology_position){spacing * (node % columns), spacing * row};
    }
    return link_nodes(grid) || input_out_of_memory(error);
}
