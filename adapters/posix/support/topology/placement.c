#include "topology/placement.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NODES_PER_ROOM = 2
};
static const double room_side = 7.0;
static const double building_aspect = 1.5;

void topology_place(struct topology *topology, enum topology_layout layout,
                    struct topology_random *random)
{
    const double nodes = topology->node_count;
    const uint32_t grid_columns = (uint32_t)ceil(sqrt(nodes));
    const uint32_t room_rows = (uint32_t)ceil(sqrt(nodes / NODES_PER_ROOM / building_aspect));
    for (uint32_t node = 0; node < topology->node_count; node++) {
        const double u = topology_random_uniform(random);
        const double v = topology_random_uniform(random);
        struct topology_position at = {node * TOPOLOGY_SPACING, 0};
        if (layout == TOPOLOGY_BUILDING) {
            const uint32_t room = node / NODES_PER_ROOM;
            const uint32_t column = room / room_rows;
            at.x = (column + 0.05 + 0.9 * u) * room_side;
            at.y = (room % room_rows + 0.05 + 0.9 * v) * room_side;
        } else if (layout == TOPOLOGY_GRID) {
            const uint32_t row = node / grid_columns;
            at.x = (node % grid_columns) * TOPOLOGY_SPACING;
            at.y = row * TOPOLOGY_SPACING;
        } else if (layout == TOPOLOGY_RANDOM) {
            at.x = u * sqrt(nodes) * TOPOLOGY_SPACING;
            at.y = v * sqrt(nodes) * TOPOLOGY_SPACING;
        }
        topology->positions[node] = at;
    }
}

uint32_t topology_walls_between(struct topology_position a, struct topology_position b)
{
    return (uint32_t)(fabs(floor(a.x / room_side) - floor(b.x / room_side)) +
                      fabs(floor(a.y / room_side) - floor(b.y / room_side)));
}

/* Nodes chained by square cells as wide as the radius, so that only nine cells matter to each. */
struct cells {
    const struct topology *topology;
    double radius;
    size_t columns; /**< With an empty column, and likewise a row, on each side. */
    uint32_t *first;
    uint32_t *next;
};

static size_t cell_of(const struct cells *cells, struct topology_position at)
{
    return ((size_t)(at.y / cells->radius) + 1) * cells->columns + (size_t)(at.x / cells->radius) +
           1;
}

/* Counts the pairs, and lists them too unless `pairs` is NULL. */
static size_t list_pairs(const struct cells *cells, struct topology_pair *pairs)
{
    const struct topology_position *at = cells->topology->positions;
    size_t count = 0;
    for (uint32_t a = 0; a < cells->topology->node_count; a++) {
        const size_t corner = cell_of(cells, at[a]) - cells->columns - 1;
        for (size_t i = 0; i < 9; i++) {
            /* Chains run from high to low, so each pair is met once. */
            uint32_t b = cells->first[corner + i / 3 * cells->columns + i % 3];
            for (; b != TOPOLOGY_NONE && b > a; b = cells->next[b]) {
                const double dx = at[a].x - at[b].x;
                const double dy = at[a].y - at[b].y;
                if (dx * dx + dy * dy > cells->radius * cells->radius) {
                    continue;
                }
                if (pairs != NULL) {
                    pairs[count] = (struct topology_pair){(uint16_t)a, (uint16_t)b};
                }
                count++;
            }
        }
    }
    return count;
}

struct topology_pair *topology_near_pairs(const struct topology *topology, double radius,
                                          size_t *count)
{
    struct topology_position far = {0, 0};
    for (uint32_t node = 0; node < topology->node_count; node++) {
        far.x = fmax(far.x, topology->positions[node].x);
        far.y = fmax(far.y, topology->positions[node].y);
    }
    struct cells cells = {topology, radius, (size_t)(far.x / radius) + 3, NULL, NULL};
    const size_t cell_count = cells.columns * ((size_t)(far.y / radius) + 3);
    cells.first = calloc(cell_count, sizeof *cells.first);
    cells.next = calloc((size_t)topology->node_count + 1, sizeof *cells.next);
    struct topology_pair *pairs = NULL;
    if (cells.first != NULL && cells.next != NULL) {
        memset(cells.first, 0xFF, cell_count * sizeof *cells.first);
        for (uint32_t node = 0; node < topology->node_count; node++) {
            const size_t cell = cell_of(&cells, topology->positions[node]);
            cells.next[node] = cells.first[cell];
            cells.first[cell] = node;
        }
        *count = list_pairs(&cells, NULL);
        pairs = calloc(*count + 1, sizeof *pairs);
    }
    if (pairs != NULL) {
        (void)list_pairs(&cells, pairs);
    }
    free(cells.first);
    free(cells.next);
    return pairs;
}
