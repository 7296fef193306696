#include "sim/oracle.h"

#include "topology/paths.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The group of every router that can reach a live border router. */
#define OUTSIDE_GROUP 0U

struct sim_flow_limit {
    uint64_t epoch;
    double cost;
};

bool sim_oracle_init(struct sim_oracle *oracle)
{
    const size_t routers = oracle->network->node_count;
    oracle->epoch = 1;
    oracle->present = calloc(routers, sizeof *oracle->present);
    oracle->leaves = calloc(routers, sizeof *oracle->leaves);
    for (size_t i = 0; oracle->leaves != NULL && i < routers; i++) {
        oracle->leaves[i] = oracle->plan->roles[i].is_leaf;
    }
    oracle->usable = *oracle->network;
    oracle->usable.leaves = oracle->leaves;
    oracle->usable.links = calloc(oracle->usable.link_count + 1U, sizeof *oracle->usable.links);
    oracle->group = calloc(routers, sizeof *oracle->group);
    oracle->queue = calloc(routers, sizeof *oracle->queue);
    oracle->to_border = calloc(routers, sizeof *oracle->to_border);
    oracle->from_source = calloc(routers, sizeof *oracle->from_source);
    oracle->flows =
        calloc(oracle->plan->flow_count + oracle->plan->request_count + 1U, sizeof *oracle->flows);
    return oracle->present != NULL && oracle->leaves != NULL && oracle->usable.links != NULL &&
           oracle->group != NULL && oracle->queue != NULL && oracle->to_border != NULL &&
           oracle->from_source != NULL && oracle->flows != NULL;
}

void sim_oracle_free(struct sim_oracle *oracle)
{
    free(oracle->present);
    free(oracle->leaves);
    free(oracle->usable.links);
    free(oracle->group);
    free(oracle->queue);
    free(oracle->to_border);
    free(oracle->from_source);
    free(oracle->flows);
}

void sim_oracle_set_present(struct sim_oracle *oracle, uint32_t router, bool present)
{
    oracle->present[router] = present;
    oracle->epoch++;
}

void sim_oracle_links_changed(struct sim_oracle *oracle)
{
    oracle->epoch++;
}

static void find_costs(struct sim_oracle *oracle, const uint32_t *sources, size_t count,
                       double *costs)
{
    if (!topology_limit(&oracle->usable, sources, count, costs)) {
        input_out_of_memory(oracle->failure);
    }
}

/* Gives `group` to the first `count` routers of the queue, and all that good links join to them. */
static void spread(struct sim_oracle *oracle, uint32_t count, uint32_t group)
{
    const struct topology *usable = &oracle->usable;
    for (uint32_t i = 0; i < count; i++) {
        oracle->group[oracle->queue[i]] = group;
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *first_link = &usable->first_link[oracle->queue[i]];
        for (uint32_t link = first_link[0];
             link < first_link[1] && !oracle->leaves[oracle->queue[i]]; link++) {
            const uint32_t to = usable->links[link].to;
            if (oracle->group[to] == TOPOLOGY_NONE && topology_link_is_good(usable, link)) {
                oracle->group[to] = group;
                oracle->queue[count++] = to;
            }
        }
    }
}

static void refresh(struct sim_oracle *oracle)
{
    oracle->usable_epoch = oracle->epoch;
    oracle->source = TOPOLOGY_NONE;
    /* Silencing the links into a router is enough: a link counts only if it works both ways. */
    for (uint32_t i = 0; i < oracle->usable.link_count; i++) {
        struct topology_link link = oracle->network->links[i];
        link.ratio = oracle->present[link.to] ? link.ratio : 0;
        oracle->usable.links[i] = link;
    }
    for (uint32_t router = 0; router < oracle->usable.node_count; router++) {
        oracle->group[router] = TOPOLOGY_NONE;
    }
    uint32_t borders = 0;
    for (uint32_t i = 0; i < oracle->plan->border_count; i++) {
        if (oracle->present[oracle->plan->borders[i]]) {
            oracle->queue[borders++] = oracle->plan->borders[i];
        }
    }
    find_costs(oracle, oracle->queue, borders, oracle->to_border);
    spread(oracle, borders, OUTSIDE_GROUP);
    for (uint32_t router = 0; router < oracle->usable.node_count; router++) {
        if (oracle->group[router] == TOPOLOGY_NONE && !oracle->leaves[router]) {
            oracle->queue[0] = router;
            spread(oracle, 1, router + 1U);
        }
    }
}

static double cost_between(struct sim_oracle *oracle, uint32_t source, uint32_t destination)
{
    if (oracle->source != source) {
        oracle->source = source;
        find_costs(oracle, &source, 1, oracle->from_source);
    }
    /* The backhaul costs no frame. */
    return fmin(oracle->from_source[destination],
                oracle->to_border[source] + oracle->to_border[destination]);
}

static double best_cost(struct sim_oracle *oracle, const struct sim_packet *packet)
{
    if (packet->kind == SIM_UP || packet->kind == SIM_DOWN) {
        return oracle->to_border[packet->kind == SIM_UP ? packet->source : packet->destination];
    }
    if (packet->kind == SIM_MULTICAST) {
        return cost_between(oracle, packet->source, packet->destination);
    }
    struct sim_flow_limit *flow = &oracle->flows[packet->serial >> SIM_SERIAL_FLOW_SHIFT];
    if (flow->epoch != oracle->epoch) {
        flow->epoch = oracle->epoch;
        flow->cost = cost_between(oracle, packet->source, packet->destination);
    }
    return flow->cost;
}

static uint32_t group_of(const struct sim_oracle *oracle, uint32_t router)
{
    return router == TOPOLOGY_NONE ? OUTSIDE_GROUP : oracle->group[router];
}

void sim_oracle_assess(struct sim_oracle *oracle, struct sim_packet *packet)
{
    if (!packet->counted) {
        return;
    }
    if (oracle->usable_epoch != oracle->epoch) {
        refresh(oracle);
    }
    /* A leaf that is in no group has no relay in reach. */
    const uint32_t group = group_of(oracle, packet->source);
    packet->reachable = group != TOPOLOGY_NONE && group == group_of(oracle, packet->destination);
    const double cost = best_cost(oracle, packet);
    packet->limit = cost < (double)FLT_MAX ? (float)cost : 0;
}
