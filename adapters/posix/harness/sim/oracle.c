#include "sim/world.h"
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

bool sim_oracle_init(struct sim *sim)
{
    struct sim_oracle *oracle = &sim->oracle;
    oracle->epoch++;
    oracle->usable = sim->air.network;
    oracle->usable.links = calloc(oracle->usable.link_count + 1U, sizeof *oracle->usable.links);
    oracle->group = calloc(sim->router_count, sizeof *oracle->group);
    oracle->queue = calloc(sim->router_count, sizeof *oracle->queue);
    oracle->to_border = calloc(sim->router_count, sizeof *oracle->to_border);
    oracle->from_source = calloc(sim->router_count, sizeof *oracle->from_source);
    oracle->flows = calloc(sim->plan.flow_count + 1U, sizeof *oracle->flows);
    return oracle->usable.links != NULL && oracle->group != NULL && oracle->queue != NULL &&
           oracle->to_border != NULL && oracle->from_source != NULL && oracle->flows != NULL;
}

void sim_oracle_free(struct sim_oracle *oracle)
{
    free(oracle->usable.links);
    free(oracle->group);
    free(oracle->queue);
    free(oracle->to_border);
    free(oracle->from_source);
    free(oracle->flows);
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
        for (uint32_t link = first_link[0]; link < first_link[1]; link++) {
            const uint32_t to = usable->links[link].to;
            if (oracle->group[to] == TOPOLOGY_NONE && topology_link_is_good(usable, link)) {
                oracle->group[to] = group;
                oracle->queue[count++] = to;
            }
        }
    }
}

static void refresh(struct sim *sim)
{
    struct sim_oracle *oracle = &sim->oracle;
    const struct sim_antenna *antennas = sim->air.antennas;
    oracle->usable_epoch = oracle->epoch;
    oracle->source = TOPOLOGY_NONE;
    /* Silencing the links into a router is enough: a link counts only if it works both ways. */
    for (uint32_t i = 0; i < oracle->usable.link_count; i++) {
        struct topology_link link = sim->air.network.links[i];
        link.ratio = antennas[link.to].on ? link.ratio : 0;
        oracle->usable.links[i] = link;
    }
    for (uint32_t router = 0; router < sim->router_count; router++) {
        oracle->group[router] = TOPOLOGY_NONE;
    }
    uint32_t borders = 0;
    for (uint32_t i = 0; i < sim->plan.border_count; i++) {
        if (antennas[sim->plan.borders[i]].on) {
            oracle->queue[borders++] = sim->plan.borders[i];
        }
    }
    sim->out_of_memory |=
        !topology_limit(&oracle->usable, oracle->queue, borders, oracle->to_border);
    spread(oracle, borders, OUTSIDE_GROUP);
    for (uint32_t router = 0; router < sim->router_count; router++) {
        if (oracle->group[router] == TOPOLOGY_NONE) {
            oracle->queue[0] = router;
            spread(oracle, 1, router + 1U);
        }
    }
}

static double cost_between(struct sim *sim, uint32_t source, uint32_t destination)
{
    struct sim_oracle *oracle = &sim->oracle;
    if (oracle->source != source) {
        oracle->source = source;
        sim->out_of_memory |= !topology_limit(&oracle->usable, &source, 1, oracle->from_source);
    }
    /* The backhaul costs no frame. */
    return fmin(oracle->from_source[destination],
                oracle->to_border[source] + oracle->to_border[destination]);
}

static double best_cost(struct sim *sim, const struct sim_packet *packet)
{
    struct sim_oracle *oracle = &sim->oracle;
    if (packet->kind == SIM_UP || packet->kind == SIM_DOWN) {
        return oracle->to_border[packet->kind == SIM_UP ? packet->source : packet->destination];
    }
    if (packet->kind == SIM_MULTICAST) {
        return cost_between(sim, packet->source, packet->destination);
    }
    struct sim_flow_limit *flow = &oracle->flows[packet->serial >> 16U];
    if (flow->epoch != oracle->epoch) {
        flow->epoch = oracle->epoch;
        flow->cost = cost_between(sim, packet->source, packet->destination);
    }
    return flow->cost;
}

static uint32_t group_of(const struct sim_oracle *oracle, uint32_t router)
{
    return router == TOPOLOGY_NONE ? OUTSIDE_GROUP : oracle->group[router];
}

void sim_oracle_assess(struct sim *sim, struct sim_packet *packet)
{
    const struct sim_oracle *oracle = &sim->oracle;
    if (!packet->counted) {
        return;
    }
    if (oracle->usable_epoch != oracle->epoch) {
        refresh(sim);
    }
    packet->reachable = group_of(oracle, packet->source) == group_of(oracle, packet->destination);
    const double cost = best_cost(sim, packet);
    packet->limit = cost < (double)FLT_MAX ? (float)cost : 0;
}
