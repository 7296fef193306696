#include "sim/air.h"

#include "sim/quality.h"

#include <stdlib.h>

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
static size_t list_links(const struct sim_air *air, struct pair *pairs)
{
    const struct topology *topology = air->topology;
    size_t count = 0;
    for (uint32_t from = 0; from < topology->node_count; from++) {
        for (uint32_t i = topology->first_link[from]; i < topology->first_link[from + 1U]; i++) {
            pairs[count++] = (struct pair){from, topology->links[i].to, topology->links[i].ratio};
        }
    }
    for (size_t i = 0; i < air->plan->event_count; i++) {
        const struct sim_event *event = &air->plan->events[i];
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

static bool init_spells(struct sim_air *air)
{
    const struct topology *network = &air->network;
    air->spells = calloc(network->link_count + 1U, sizeof *air->spells);
    for (uint32_t i = 0; air->spells != NULL && i < network->link_count; i++) {
        const struct topology_link *link = &network->links[i];
        const uint32_t from = network->links[link->reverse].to;
        sim_spells_init(&air->spells[i], air->plan->burst, air->plan->seed,
                        sim_link_stream(SIM_STREAM_SPELLS, from, link->to));
        sim_spells_set_ratio(&air->spells[i], link->ratio, 0);
    }
    return air->spells != NULL;
}

static void set_ratio(struct sim_air *air, uint32_t link, double ratio)
{
    air->network.links[link].ratio = ratio;
    if (air->spells != NULL) {
        sim_spells_set_ratio(&air->spells[link], ratio, air->agenda->now);
    }
    sim_oracle_links_changed(air->oracle);
}

/* The chance that a frame gets over the link at this moment. */
static double ratio_now(struct sim_air *air, uint32_t link)
{
    if (air->spells == NULL) {
        return air->network.links[link].ratio;
    }
    return sim_spells_is_on(&air->spells[link], air->agenda->now) ? 1 : 0;
}

static void follow_trace(void *context)
{
    struct sim_air *air = context;
    const struct topology *topology = air->topology;
    for (; air->next_change < topology->change_count; air->next_change++) {
        const struct topology_change *change = &topology->changes[air->next_change];
        if (change->time_ms * SIM_MS > air->agenda->now) {
            sim_agenda_set(air->agenda, &air->change_timer, change->time_ms * SIM_MS, follow_trace,
                           air);
            return;
        }
        const struct topology_link *changed = &topology->links[change->link];
        const uint32_t link =
            topology_find_link(&air->network, topology->links[changed->reverse].to, changed->to);
        air->measured[link] = change->ratio;
        if (!air->forced[link]) {
            set_ratio(air, link, change->ratio);
        }
    }
}

bool sim_air_init(struct sim_air *air)
{
    const size_t room = air->topology->link_count + 2U * air->plan->event_count + 1U;
    struct pair *pairs = calloc(room, sizeof *pairs);
    topology_random_seed(&air->random, air->plan->seed, SIM_STREAM_RADIO);
    air->network = *air->topology;
    air->network.changes = NULL;
    air->network.change_count = 0;
    air->network.first_link = calloc(air->network.node_count + 1U, sizeof *air->network.first_link);
    air->network.links = calloc(room, sizeof *air->network.links);
    air->measured = calloc(room, sizeof *air->measured);
    air->forced = calloc(room, sizeof *air->forced);
    air->antennas = calloc(air->network.node_count, sizeof *air->antennas);
    const bool allocated = pairs != NULL && air->network.first_link != NULL &&
                           air->network.links != NULL && air->measured != NULL &&
                           air->forced != NULL && air->antennas != NULL;
    if (allocated) {
        build_network(air, pairs, list_links(air, pairs));
    }
    free(pairs);
    return allocated && (air->plan->burst == 0U || init_spells(air));
}

void sim_air_free(struct sim_air *air)
{
    free(air->network.first_link);
    free(air->network.links);
    free(air->measured);
    free(air->forced);
    free(air->spells);
    free(air->antennas);
}

void sim_air_start(struct sim_air *air)
{
    follow_trace(air);
}

static void override(struct sim_air *air, uint32_t from, uint32_t to, const double *ratio)
{
    const uint32_t link = topology_find_link(&air->network, from, to);
    if (link != TOPOLOGY_NONE) {
        air->forced[link] = ratio != NULL;
        set_ratio(air, link, ratio != NULL ? *ratio : air->measured[link]);
    }
}

void sim_air_force(struct sim_air *air, uint32_t from, uint32_t to, double ratio)
{
    override(air, from, to, &ratio);
}

void sim_air_release(struct sim_air *air, uint32_t from, uint32_t to)
{
    override(air, from, to, NULL);
}

static bool is_awake(const struct sim_antenna *antenna)
{
    return antenna->on && !antenna->dozes;
}

static uint64_t counted_part(const struct sim_plan *plan, uint64_t time)
{
    const uint64_t until = time < plan->end ? time : plan->end;
    return until > plan->warmup ? until - plan->warmup : 0U;
}

static uint64_t time_awake(const struct sim_air *air, const struct sim_antenna *antenna)
{
    const uint64_t since =
        counted_part(air->plan, air->agenda->now) - counted_part(air->plan, antenna->changed_at);
    return antenna->counted_time + (is_awake(antenna) ? since : 0U);
}

double sim_air_radio_on(const struct sim_air *air, uint32_t router)
{
    const uint64_t counted = counted_part(air->plan, air->agenda->now);
    return counted != 0U ? (double)time_awake(air, &air->antennas[router]) / (double)counted : 0;
}

static void begin_change(struct sim_air *air, struct sim_antenna *antenna)
{
    antenna->counted_time = time_awake(air, antenna);
    antenna->changed_at = air->agenda->now;
    antenna->receiving = 0;
}

void sim_air_doze(struct sim_air *air, uint32_t router, bool dozes)
{
    if (air->antennas[router].dozes != dozes) {
        begin_change(air, &air->antennas[router]);
        air->antennas[router].dozes = dozes;
    }
}

void sim_air_switch(struct sim_air *air, uint32_t router, bool on)
{
    begin_change(air, &air->antennas[router]);
    air->antennas[router].on = on;
    sim_oracle_set_present(air->oracle, router, on);
}

void sim_air_occupy(struct sim_air *air, uint32_t router, uint64_t time)
{
    struct sim_antenna *antenna = &air->antennas[router];
    antenna->receiving = 0;
    if (antenna->busy_until < time) {
        antenna->busy_until = time;
    }
}

uint32_t sim_air_transmit(struct sim_air *air, uint32_t router, uint64_t end)
{
    const uint64_t now = air->agenda->now;
    air->last_signal = air->last_signal == UINT32_MAX ? 1U : air->last_signal + 1U;
    const uint32_t signal = air->last_signal;
    const uint32_t last = air->network.first_link[router + 1U];
    for (uint32_t link = air->network.first_link[router]; link < last; link++) {
        if (ratio_now(air, link) > 0) {
            struct sim_antenna *antenna = &air->antennas[air->network.links[link].to];
            antenna->receiving = is_awake(antenna) && antenna->busy_until <= now ? signal : 0U;
            antenna->busy_until = antenna->busy_until < end ? end : antenna->busy_until;
        }
    }
    return signal;
}

bool sim_air_arrives(struct sim_air *air, uint32_t link, uint32_t signal, bool addressed)
{
    const struct topology_link *way = &air->network.links[link];
    const struct sim_antenna *antenna = &air->antennas[way->to];
    if (antenna->receiving == signal) {
        return topology_random_uniform(&air->random) < ratio_now(air, link);
    }
    if (addressed && is_awake(antenna) && ratio_now(air, link) > 0 &&
        sim_is_counted(air->plan, air->agenda->now)) {
        (*air->collisions)++;
    }
    return false;
}

uint8_t sim_air_quality(struct sim_air *air, uint32_t link)
{
    const struct topology_link *links = air->network.links;
    return sim_quality_draw(air->plan, links[links[link].reverse].to, links[link].to,
                            ratio_now(air, link), &air->random);
}
