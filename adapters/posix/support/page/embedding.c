/* Stress minimisation by stochastic gradient descent, against a bounded number of pivots. */
#include "page/embedding.h"

#include "topology/paths.h"
#include "topology/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LAST_STEP 0.01

enum {
    ROUNDS = 40,
    MAX_PAIRS = 1000 * 1000
};

struct springs {
    uint32_t nodes, pivots;
    uint32_t *hops; /* A row of `nodes` per pivot. */
    uint32_t longest;
};

static uint32_t pivot_node(const struct springs *springs, uint32_t pivot)
{
    return (uint32_t)((uint64_t)pivot * springs->nodes / springs->pivots);
}

static bool measure(struct springs *springs, const struct topology *network)
{
    for (uint32_t pivot = 0; pivot < springs->pivots; pivot++) {
        uint32_t *row = &springs->hops[(size_t)pivot * springs->nodes];
        if (!topology_hops(network, pivot_node(springs, pivot), row)) {
            return false;
        }
        for (uint32_t node = 0; node < springs->nodes; node++) {
            if (row[node] != TOPOLOGY_NONE && row[node] > springs->longest) {
                springs->longest = row[node];
            }
        }
    }
    return true;
}

/* Moves `node` towards its proper distance from `anchor`. Short distances weigh the most. */
static void pull(struct topology_position *node, const struct topology_position *anchor,
                 double distance, double step)
{
    const double dx = node->x - anchor->x;
    const double dy = node->y - anchor->y;
    const double actual = sqrt(dx * dx + dy * dy);
    if (actual > 0) {
        const double share =
            fmin(step / (distance * distance), 1) * (actual - distance) / actual / 2;
        node->x -= share * dx;
        node->y -= share * dy;
    }
}

static void relax(const struct springs *springs, struct topology_position *positions)
{
    struct topology_random random = {0};
    const double apart = springs->longest * 0.6 + 1; /* For nodes that nothing joins. */
    for (uint32_t node = 0; node < springs->nodes; node++) {
        positions[node].x = topology_random_uniform(&random);
        positions[node].y = topology_random_uniform(&random);
    }
    const double first_step = pow(springs->longest + 1, 2);
    for (int round = 0; round < ROUNDS; round++) {
        const double step = first_step * pow(LAST_STEP / first_step, (double)round / (ROUNDS - 1));
        for (size_t left = (size_t)springs->pivots * springs->nodes; left > 0U; left--) {
            const uint32_t pivot = topology_random_below(&random, springs->pivots);
            const uint32_t node = topology_random_below(&random, springs->nodes);
            const uint32_t hops = springs->hops[(size_t)pivot * springs->nodes + node];
            pull(&positions[node], &positions[pivot_node(springs, pivot)],
                 hops == TOPOLOGY_NONE ? apart : hops, step);
        }
    }
}

static void level(struct topology_position *positions, uint32_t count)
{
    struct topology_position mean = {0};
    for (uint32_t i = 0; i < count; i++) {
        mean.x += positions[i].x / count;
        mean.y += positions[i].y / count;
    }
    double covariance = 0;
    double excess = 0;
    for (uint32_t i = 0; i < count; i++) {
        const double x = positions[i].x - mean.x;
        const double y = positions[i].y - mean.y;
        covariance += x * y;
        excess += x * x - y * y;
    }
    const double angle = atan2(2 * covariance, excess) / 2;
    for (uint32_t i = 0; i < count; i++) {
        const struct topology_position old = positions[i];
        positions[i].x = old.x * cos(angle) + old.y * sin(angle);
        positions[i].y = old.y * cos(angle) - old.x * sin(angle);
    }
}

struct topology_position *page_embed(const struct topology *network)
{
    const uint32_t nodes = network->node_count;
    struct topology_position *positions = calloc(nodes, sizeof *positions);
    if (positions == NULL) {
        return NULL;
    }
    if (network->positions != NULL) {
        return memcpy(positions, network->positions, nodes * sizeof *positions);
    }
    struct springs springs = {nodes, MAX_PAIRS / nodes < nodes ? MAX_PAIRS / nodes : nodes, NULL,
                              0};
    springs.hops = calloc((size_t)springs.pivots * nodes, sizeof *springs.hops);
    if (springs.hops != NULL && measure(&springs, network)) {
        relax(&springs, positions);
        level(positions, nodes);
    } else {
        free(positions);
        positions = NULL;
    }
    free(springs.hops);
    return positions;
}
