#include "sim/world.h"

#include <stdlib.h>

#define QUALITY_NOISE 0.1

struct pair {
    uint32_t from, to;
    double ratio;
};

static int compare_pairs(const void *first, const void *second)
{
    const struct pair *a = first;
    const struct pair *b = second;
    if (a->from != b->from) {
        return a->from < b->from ? -1 : 1;
    }
    return (a->to > b->to) - (a->to < b->to);
}

/* The topology's links, and silent ones for events that will make a link where there is none. */
static size_t list_links(const struct sim *sim, struct pair *pairs)
{
    const struct topology *topology = sim->topology;
    size_t count = 0;
    for (uint32_t from = 0; from < topology->node_count; from++) {
        for (uint32_t i = topology->first_link[from]; i < topology->first_link[from + 1U]; i++) {
            pairs[count++] = (struct pair){from, topology->links[i].to, topology->links[i].ratio};
        }
    }
    for (size_t i = 0; i < sim->plan.event_count; i++) {
        const struct sim_event *event = &sim->plan.events[i];
        if (event->action == SIM_LINK &&
            topology_find_link(topology, event->router, event->peer) == TOPOLOGY_NONE) {
            pairs[count++] = (struct pair){event->router, event->peer, 0};
            pairs[count++] = (struct pair){event->peer, event->router, 0};
        }
    }
    if (count > topology->link_count) {
        qsort(pairs, count, sizeof *pairs, compare_pairs);
    }
    return count;
}

static void build_network(struct sim_air *air, const struct pair *pairs, size_t count)
{
    struct topology *network = &air->network;
    network->link_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0U || compare_pairs(&pairs[i - 1U], &pairs[i]) != 0) {
            air->measured[network->link_count] = pairs[i].ratio;
            network->links[network->link_count++] =
                (struct topology_link){.to = pairs[i].to, .ratio = pairs[i].ratio};
            network->first_link[pairs[i].from + 1U]++;
        }
    }
    for (uint32_t from = 0; from < network->node_count; from++) {
        network->first_link[from + 1U] += network->first_link[from];
    }
    for (uint32_t from = 0; from < network->node_count; from++) {
        for (uint32_t i = network->first_link[from]; i < network->first_link[from + 1U]; i++) {
            network->links[i].reverse = topology_find_link(network, network->links[i].to, from);
        }
    }
}

static void follow_trace(struct sim *sim, uint32_t unused)
{
    struct sim_air *air = &sim->air;
    const struct topology *topology = sim->topology;
    for (; air->next_change < topology->change_count; air->next_change++) {
        const struct topology_change *change = &topology->changes[air->next_change];
        if (change->time_ms * SIM_MS > sim->agenda.now) {
            sim_agenda_set(&sim->agenda, &air->change_timer, change->time_ms * SIM_MS, follow_trace,
                           unused);
            return;
        }
        const struct topology_link *changed = &topology->links[change->link];
        const uint32_t link =
            topology_find_link(&air->network, topology->links[changed->reverse].to, changed->to);
        air->measured[link] = change->ratio;
        if (!air->forced[link]) {
            air->network.links[link].ratio = change->ratio;
            sim->oracle.epoch++;
        }
    }
}

bool sim_air_init(struct sim *sim)
{
    struct sim_air *air = &sim->air;
    const size_t room = sim->topology->link_count + 2U * sim->plan.event_count + 1U;
    struct pair *pairs = calloc(room, sizeof *pairs);
    air->network = *sim->topology;
    air->network.changes = NULL;
    air->network.change_count = 0;
    air->network.first_link = calloc(sim->router_count + 1U, sizeof *air->network.first_link);
    air->network.links = calloc(room, sizeof *air->network.links);
    air->measured = calloc(room, sizeof *air->measured);
    air->forced = calloc(room, sizeof *air->forced);
    air->antennas = calloc(sim->router_count, sizeof *air->antennas);
    const bool allocated = pairs != NULL && air->network.first_link != NULL &&
                           air->network.links != NULL && air->measured != NULL &&
                           air->forced != NULL && air->antennas != NULL;
    if (allocated) {
        build_network(air, pairs, list_links(sim, pairs));
        follow_trace(sim, 0);
    }
    free(pairs);
    return allocated;
}

void sim_air_free(struct sim_air *air)
{
    free(air->network.first_link);
    free(air->network.links);
    free(air->measured);
    free(air->forced);
    free(air->antennas);
}

static void override(struct sim *sim, uint32_t from, uint32_t to, const double *ratio)
{
    struct sim_air *air = &sim->air;
    const uint32_t link = topology_find_link(&air->network, from, to);
    if (link != TOPOLOGY_NONE) {
        air->forced[link] = ratio != NULL;
        air->network.links[link].ratio = ratio != NULL ? *ratio : air->measured[link];
        sim->oracle.epoch++;
    }
}

void sim_air_force(struct sim *sim, uint32_t from, uint32_t to, double ratio)
{
    override(sim, from, to, &ratio);
}

void sim_air_release(struct sim *sim, uint32_t from, uint32_t to)
{
    override(sim, from, to, NULL);
}

void sim_air_occupy(struct sim *sim, uint32_t router, uint64_t time)
{
    struct sim_antenna *antenna = &sim->air.antennas[router];
    antenna->receiving = 0;
    if (antenna->busy_until < time) {
        antenna->busy_until = time;
    }
}

uint32_t sim_air_transmit(struct sim *sim, uint32_t router, uint64_t end)
{
    struct sim_air *air = &sim->air;
    const uint64_t now = sim->agenda.now;
    air->last_signal = air->last_signal == UINT32_MAX ? 1U : air->last_signal + 1U;
    const uint32_t signal = air->last_signal;
    const struct topology_link *link = &air->network.links[air->network.first_link[router]];
    const struct topology_link *last = &air->network.links[air->network.first_link[router + 1U]];
    for (; link != last; link++) {
        if (link->ratio > 0) {
            struct sim_antenna *antenna = &air->antennas[link->to];
            antenna->receiving = antenna->on && antenna->busy_until <= now ? signal : 0U;
            antenna->busy_until = antenna->busy_until < end ? end : antenna->busy_until;
        }
    }
    return signal;
}

bool sim_air_arrives(struct sim *sim, uint32_t link, uint32_t signal, bool addressed)
{
    const struct topology_link *way = &sim->air.network.links[link];
    const struct sim_antenna *antenna = &sim->air.antennas[way->to];
    if (antenna->receiving == signal) {
        return topology_random_uniform(&sim->radio_random) < way->ratio;
    }
    if (addressed && antenna->on && way->ratio > 0 && sim_is_counting(sim)) {
        sim->results.collisions++;
    }
    return false;
}

uint8_t sim_air_quality(struct sim *sim, uint32_t link)
{
    const double quality = sim->air.network.links[link].ratio +
                           QUALITY_NOISE * topology_random_gaussian(&sim->radio_random);
    if (quality <= 0) {
        return 0;
    }
    return quality >= 1 ? UINT8_MAX : (uint8_t)(quality * (UINT8_MAX + 1));
}
