#include "sim/parts.h"
#include "sim/protocol.h"

#include <stdlib.h>

#define LONGEST_DRAIN (60U * SIM_SECOND)
#define DRAIN_STEP (250U * SIM_MS)

enum {
    TIMERS_PER_ROUTER = 7, /* Deadline, boot, silence, frame, acknowledgement, up and down. */
    OTHER_TIMERS = 16
};

static void connect_accounts(struct sim *sim, const struct topology *topology)
{
    sim->log = (struct sim_log){.now = &sim->agenda.now, .ids = topology->ids};
    sim->ledger = (struct sim_ledger){.plan = &sim->plan,
                                      .now = &sim->agenda.now,
                                      .log = &sim->log,
                                      .results = &sim->results,
                                      .views = sim->views};
    sim->oracle = (struct sim_oracle){
        .plan = &sim->plan, .network = &sim->air.network, .failure = &sim->failure};
}

static void connect_network(struct sim *sim, const struct topology *topology)
{
    sim->air = (struct sim_air){.plan = &sim->plan,
                                .topology = topology,
                                .agenda = &sim->agenda,
                                .oracle = &sim->oracle,
                                .collisions = &sim->results.collisions};
    sim->channel = (struct sim_channel){
        .agenda = &sim->agenda, .air = &sim->air, .ledger = &sim->ledger, .log = &sim->log};
    sim->backhaul = (struct sim_backhaul){.plan = &sim->plan,
                                          .ids = topology->ids,
                                          .agenda = &sim->agenda,
                                          .ledger = &sim->ledger,
                                          .failure = &sim->failure,
                                          .arrive = sim_mesh_relay,
                                          .context = &sim->mesh};
    sim->mesh =
        (struct sim_mesh){.plan = &sim->plan,
                          .topology = topology,
                          .views = sim->views,
                          .agenda = &sim->agenda,
                          .channel = &sim->channel,
                          .backhaul = &sim->backhaul,
                          .ledger = &sim->ledger,
                          .log = &sim->log,
                          .failure = &sim->failure,
                          .application = {sim_traffic_arrive, sim_traffic_addressed, &sim->traffic},
                          .observer = {sim_watch_look, &sim->watch}};
}

static void connect_experiment(struct sim *sim)
{
    sim->watch = (struct sim_watch){.plan = &sim->plan,
                                    .mesh = &sim->mesh,
                                    .agenda = &sim->agenda,
                                    .log = &sim->log,
                                    .results = &sim->results,
                                    .views = sim->views};
    sim->faults = (struct sim_faults){.plan = &sim->plan,
                                      .agenda = &sim->agenda,
                                      .mesh = &sim->mesh,
                                      .air = &sim->air,
                                      .log = &sim->log};
    sim->traffic =
        (struct sim_traffic){.plan = &sim->plan,
                             .agenda = &sim->agenda,
                             .mesh = &sim->mesh,
                             .ledger = &sim->ledger,
                             .apps = {&sim->plan, &sim->mesh, &sim->ledger, &sim->oracle}};
}

static bool build(struct sim *sim, const struct topology *topology)
{
    const size_t routers = topology->node_count;
    const size_t timers =
        TIMERS_PER_ROUTER * routers + sim->plan.flow_count + sim->plan.request_count + OTHER_TIMERS;
    sim->views = calloc(routers, sizeof *sim->views);
    connect_accounts(sim, topology);
    connect_network(sim, topology);
    connect_experiment(sim);
    if (sim->views == NULL || !sim_agenda_init(&sim->agenda, timers) ||
        !sim_ledger_init(&sim->ledger) || !sim_air_init(&sim->air) ||
        !sim_oracle_init(&sim->oracle) || !sim_channel_init(&sim->channel) ||
        !sim_mesh_init(&sim->mesh) || !sim_watch_start(&sim->watch)) {
        return false;
    }
    sim_air_start(&sim->air);
    return sim_faults_start(&sim->faults) && sim_traffic_start(&sim->traffic);
}

struct sim *sim_create(const struct sim_settings *settings, const struct topology *topology,
                       struct input_error *error)
{
    struct sim *sim = calloc(1, sizeof *sim);
    if (sim == NULL) {
        input_out_of_memory(error);
        return NULL;
    }
    if (sim_plan_make(&sim->plan, settings, topology, error) &&
        (build(sim, topology) || input_out_of_memory(error))) {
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
    sim_traffic_free(&sim->traffic);
    sim_faults_free(&sim->faults);
    sim_watch_free(&sim->watch);
    sim_mesh_free(&sim->mesh);
    sim_backhaul_free(&sim->backhaul);
    sim_channel_free(&sim->channel);
    sim_air_free(&sim->air);
    sim_oracle_free(&sim->oracle);
    sim_ledger_free(&sim->ledger);
    sim_agenda_free(&sim->agenda);
    sim_plan_free(&sim->plan);
    free(sim->views);
    free(sim);
}

void sim_set_tap(struct sim *sim, sim_tap tap, void *context)
{
    sim->channel.tap = tap;
    sim->channel.tap_context = context;
}

void sim_set_log(struct sim *sim, FILE *log)
{
    sim->log.out = log;
}

void sim_run_until(struct sim *sim, uint64_t time)
{
    sim_agenda_run(&sim->agenda, time < sim->plan.end ? time : sim->plan.end);
}

bool sim_finish(struct sim *sim)
{
    sim_run_until(sim, sim->plan.end);
    for (uint32_t i = 0; i < sim->mesh.count; i++) {
        sim->views[i].radio_on = sim_air_radio_on(&sim->air, i);
    }
    const uint64_t last = sim->plan.end + LONGEST_DRAIN + 3U * SIM_MS * sim->plan.longest_sleep_ms;
    while (!sim_ledger_is_settled(&sim->ledger) && sim->agenda.now < last) {
        sim_agenda_run(&sim->agenda, sim->agenda.now + DRAIN_STEP);
    }
    sim_ledger_give_up(&sim->ledger);
    sim_ledger_tally(&sim->ledger);
    sim_watch_close(&sim->watch);
    return sim->failure.cause == INPUT_OK;
}

const struct input_error *sim_get_failure(const struct sim *sim)
{
    return &sim->failure;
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
    return &sim->views[router];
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
    for (uint32_t i = 0; sim->plan.protocol->visit_routes != NULL && i < sim->mesh.count; i++) {
        if (sim->mesh.routers[i].live) {
            sim->plan.protocol->visit_routes(&sim->mesh.routers[i], visit, context);
        }
    }
}
