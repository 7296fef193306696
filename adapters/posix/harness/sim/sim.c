#include "sim/world.h"

#include <stdlib.h>

#define LONGEST_DRAIN (60U * SIM_SECOND)
#define DRAIN_STEP (250U * SIM_MS)

enum {
    TIMERS_PER_ROUTER = 7, /* Deadline, boot, churn, frame, acknowledgement, up and down. */
    OTHER_TIMERS = 16
};

const uint8_t sim_default_prefix[HYDRO_PREFIX_SIZE] = {0xFD};

const struct sim_protocol *const sim_protocols[] = {&sim_protocol_hydro, &sim_protocol_matrix,
                                                    &sim_protocol_landmark};

static bool build(struct sim *sim)
{
    const size_t count = sim->topology->node_count;
    topology_random_seed(&sim->radio_random, sim->plan.seed, SIM_STREAM_RADIO);
    topology_random_seed(&sim->boot_random, sim->plan.seed, SIM_STREAM_BOOT);
    sim->routers = calloc(count, sizeof *sim->routers);
    sim->ledger.packets = calloc(sim->plan.max_packets + 1U, sizeof *sim->ledger.packets);
    if (sim->routers == NULL || sim->ledger.packets == NULL ||
        !sim_agenda_init(&sim->agenda,
                         TIMERS_PER_ROUTER * count + sim->plan.flow_count + OTHER_TIMERS)) {
        return false;
    }
    sim->router_count = sim->topology->node_count;
    for (uint32_t i = 0; i < sim->router_count; i++) {
        if (!sim_router_init(sim, i)) {
            return false;
        }
    }
    sim_watch_start(sim);
    return sim_air_init(sim) && sim_oracle_init(sim) && sim_faults_init(sim) &&
           sim_traffic_init(sim);
}

struct sim *sim_create(const struct sim_settings *settings, const struct topology *topology,
                       struct input_error *error)
{
    struct sim *sim = calloc(1, sizeof *sim);
    if (sim == NULL) {
        input_out_of_memory(error);
        return NULL;
    }
    sim->topology = topology;
    if (sim_plan_make(&sim->plan, settings, topology, error) &&
        (build(sim) || input_out_of_memory(error))) {
        return sim;
    }
    sim_destroy(sim);
    return NULL;
}

void sim_destroy(struct sim *sim)
{
    if (sim == NULL) {
        return;
    }
    for (uint32_t i = 0; i < sim->router_count; i++) {
        sim_router_free(&sim->routers[i]);
    }
    sim_backhaul_free(&sim->backhaul);
    sim_oracle_free(&sim->oracle);
    sim_air_free(&sim->air);
    sim_agenda_free(&sim->agenda);
    sim_plan_free(&sim->plan);
    free(sim->routers);
    free(sim->ledger.packets);
    free(sim->traffic.sources);
    free(sim->faults.history);
    free(sim);
}

void sim_set_tap(struct sim *sim, sim_tap tap, void *context)
{
    sim->tap = tap;
    sim->tap_context = context;
}

void sim_set_log(struct sim *sim, FILE *log)
{
    sim->log = log;
}

void sim_run_until(struct sim *sim, uint64_t time)
{
    sim_agenda_run(&sim->agenda, sim, time < sim->plan.end ? time : sim->plan.end);
}

bool sim_finish(struct sim *sim)
{
    sim_run_until(sim, sim->plan.end);
    while (!sim_ledger_is_settled(sim) && sim->agenda.now < sim->plan.end + LONGEST_DRAIN) {
        sim_agenda_run(&sim->agenda, sim, sim->agenda.now + DRAIN_STEP);
    }
    sim_ledger_close(sim);
    sim_watch_close(sim);
    return !sim->out_of_memory;
}

const struct sim_plan *sim_get_plan(const struct sim *sim)
{
    return &sim->plan;
}

const struct sim_results *sim_get_results(const struct sim *sim)
{
    return &sim->results;
}

const struct topology *sim_get_network(const struct sim *sim)
{
    return &sim->air.network;
}

const struct sim_router_view *sim_get_router(const struct sim *sim, uint32_t router)
{
    return &sim->routers[router].view;
}

const struct sim_packet *sim_get_packets(const struct sim *sim, size_t *count)
{
    *count = sim->ledger.count;
    return sim->ledger.packets;
}

const struct sim_event *sim_get_history(const struct sim *sim, size_t *count)
{
    *count = sim->faults.history_count;
    return sim->faults.history;
}

void sim_visit_routes(const struct sim *sim, sim_route_visitor visit, void *context)
{
    for (uint32_t i = 0; sim->plan.protocol->visit_routes != NULL && i < sim->router_count; i++) {
        if (sim->routers[i].live) {
            sim->plan.protocol->visit_routes(sim, &sim->routers[i], visit, context);
        }
    }
}

size_t sim_time_bin(const struct sim_plan *plan, uint64_t time)
{
    return time < plan->end ? (size_t)(time * SIM_TIME_BINS / plan->end) : SIM_TIME_BINS - 1U;
}
