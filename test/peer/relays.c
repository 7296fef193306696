#include "relays.h"

#include "topology/paths.h"

#include <math.h>
#include <stdlib.h>

static uint32_t parent_of(const struct topology *topology, const double *cost, uint32_t node)
{
    uint32_t parent = TOPOLOGY_NONE;
    double least = INFINITY;
    for (uint32_t i = topology->first_link[node]; i < topology->first_link[node + 1U]; i++) {
        const struct topology_link *const link = &topology->links[i];
        const double both = link->ratio * topology->links[link->reverse].ratio;
        if (both > 0.0 && cost[link->to] + 1.0 / both < least) {
            least = cost[link->to] + 1.0 / both;
            parent = link->to;
        }
    }
    return parent;
}

static uint32_t count_reached(const struct topology *topology, const uint32_t *hops)
{
    uint32_t reached = 0;
    for (uint32_t node = 0; node < topology->node_count; node++) {
        reached += hops[node] != TOPOLOGY_NONE ? 1U : 0U;
    }
    return reached;
}

static bool pick(struct topology *topology, uint32_t root, uint32_t count, bool *chosen,
                 uint32_t *load)
{
    uint32_t *const hops = load + topology->node_count;
    topology->leaves = chosen;
    bool has_memory = topology_hops(topology, root, hops);
    const uint32_t reached = count_reached(topology, hops);
    while (has_memory && count > 0U) {
        uint32_t busiest = root;
        for (uint32_t node = 0; node < topology->node_count; node++) {
            busiest = load[node] > load[busiest] ? node : busiest;
        }
        if (busiest == root) {
            break;
        }
        load[busiest] = 0;
        chosen[busiest] = true;
        has_memory = topology_hops(topology, root, hops);
        chosen[busiest] = count_reached(topology, hops) == reached;
        count -= chosen[busiest] ? 1U : 0U;
    }
    topology->leaves = NULL;
    return has_memory;
}

bool relays_choose(struct topology *topology, uint32_t root, uint32_t count, bool *chosen)
{
    double *const cost = calloc(topology->node_count, sizeof *cost);
    uint32_t *const load = calloc(topology->node_count, 2U * sizeof *load);
    bool has_memory = cost != NULL && load != NULL && topology_limit(topology, &root, 1, cost);
    for (uint32_t node = 0; has_memory && node < topology->node_count; node++) {
        for (uint32_t relay = node; relay != root && isfinite(cost[relay]);
             relay = parent_of(topology, cost, relay)) {
            load[relay] += relay != node ? 1U : 0U;
        }
    }
    has_memory = has_memory && pick(topology, root, count, chosen, load);
    free(load);
    free(cost);
    return has_memory;
}
