#include "sim/world.h"

#include <stdlib.h>
#include <string.h>

enum {
    BORDER_SLOTS = 64,
    NODE_REASSEMBLY = 4,
    BORDER_REASSEMBLY = 16
};

static const struct hydro_engine *engine_of(const struct sim *sim, const struct sim_router *router)
{
    return router->is_border ? sim->plan.protocol->border : sim->plan.protocol->node;
}

/* A border router is taken to have the memory of a Linux host. */
static size_t pool_size(const struct sim *sim, const struct sim_router *router)
{
    return router->is_border ? BORDER_SLOTS * HYDRO_BUFFER_SIZE : sim->plan.queue_bytes;
}

static uint8_t slot_count(const struct sim *sim, const struct sim_router *router)
{
    return (uint8_t)(router->is_border ? BORDER_SLOTS : HYDRO_QUEUE_SLOTS(sim->plan.queue_bytes));
}

bool sim_router_init(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    router->index = index;
    router->id = sim->topology->ids[index];
    router->is_border = sim->plan.roles[index].is_border;
    router->view.parent = TOPOLOGY_NONE;
    router->loop_since = SIM_NEVER;
    router->clock_phase = topology_random_below(&sim->boot_random, SIM_MS);
    memcpy(router->prefix, sim_default_prefix, sizeof router->prefix);

    /* Tables need room for two routers, even where there is only one. */
    router->state_size = hydro_engine_size(engine_of(sim, router), sim->router_count + 1U);
    router->reassembly_count = router->is_border ? BORDER_REASSEMBLY : NODE_REASSEMBLY;
    router->state = malloc(router->state_size);
    router->slots = calloc(slot_count(sim, router), sizeof *router->slots);
    /* Left untouched, so that the pages that a run never needs cost nothing. */
    router->pool = malloc(pool_size(sim, router));
    router->reassembly = malloc(router->reassembly_count * sizeof *router->reassembly);
    return router->state != NULL && router->slots != NULL && router->pool != NULL &&
           router->reassembly != NULL;
}

void sim_router_free(struct sim_router *router)
{
    free(router->state);
    free(router->slots);
    free(router->pool);
    free(router->reassembly);
}

static uint64_t ticks(const struct sim *sim, const struct sim_router *router)
{
    return (sim->agenda.now + router->clock_phase) / SIM_MS;
}

uint32_t sim_router_now(const struct sim *sim, const struct sim_router *router)
{
    return (uint32_t)(ticks(sim, router) + sim->plan.clock_start_ms);
}

static void carry_out(struct sim *sim, struct sim_router *router, enum hydro_verdict verdict,
                      const struct hydro_packet *packet)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_packet reply = {.data = buffer, .capacity = sizeof buffer};
    if ((verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) &&
        sim_traffic_arrive(sim, router, verdict, packet, &reply)) {
        packet = &reply;
        verdict = hydro_host_send(&router->host, &reply, sim_router_now(sim, router));
        if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
            sim_ledger_drop(sim, router, reply.tag, SIM_MISDELIVERED);
        }
    }
    if (verdict == HYDRO_SEND) {
        sim_mac_send(sim, router, packet);
    } else if (verdict == HYDRO_BACKHAUL || verdict == HYDRO_SHARE) {
        sim_backhaul_send(sim, router, verdict, packet);
    } else if (hydro_is_drop(verdict)) {
        sim_ledger_drop(sim, router, packet->tag, verdict);
    }
}

/* Does all that the host has to do, and sleeps until its deadline. */
static void serve(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    const uint32_t now = sim_router_now(sim, router);
    const struct hydro_packet *packet = NULL;
    enum hydro_verdict verdict = HYDRO_OK;
    while ((verdict = hydro_host_next(&router->host, &packet, now)) != HYDRO_OK) {
        carry_out(sim, router, verdict, packet);
    }
    sim_watch_router(sim, router);

    const uint32_t deadline = hydro_host_deadline(&router->host, now);
    const uint32_t wait = hydro_timer_is_due(deadline, now) ? 1U : deadline - now;
    const uint64_t time = (ticks(sim, router) + wait) * SIM_MS - router->clock_phase;
    if (!sim_agenda_is_set_for(&sim->agenda, &router->deadline_timer, time)) {
        sim_agenda_set(&sim->agenda, &router->deadline_timer, time, serve, index);
    }
}

static void conclude(struct sim *sim, struct sim_router *router, enum hydro_verdict verdict,
                     const struct hydro_packet *packet)
{
    carry_out(sim, router, verdict, packet);
    serve(sim, router->index);
}

void sim_router_receive(struct sim *sim, struct sim_router *router, struct hydro_packet *packet)
{
    sim_ledger_held(sim, router, packet->tag);
    conclude(sim, router, hydro_host_receive(&router->host, packet, sim_router_now(sim, router)),
             packet);
}

void sim_router_send(struct sim *sim, struct sim_router *router, struct hydro_packet *packet)
{
    sim_ledger_held(sim, router, packet->tag);
    conclude(sim, router, hydro_host_send(&router->host, packet, sim_router_now(sim, router)),
             packet);
}

void sim_router_relay(struct sim *sim, struct sim_router *router, enum hydro_verdict kind,
                      struct hydro_packet *packet)
{
    const uint32_t now = sim_router_now(sim, router);
    sim_ledger_held(sim, router, packet->tag);
    conclude(sim, router, hydro_host_backhaul(&router->host, kind, packet, now), packet);
}

void sim_router_sent(struct sim *sim, struct sim_router *router, enum hydro_outcome outcome,
                     uint8_t attempts)
{
    hydro_host_sent(&router->host, outcome, attempts, sim_router_now(sim, router));
    serve(sim, router->index);
}

void sim_router_kill(struct sim *sim, struct sim_router *router)
{
    if (!router->live) {
        return;
    }
    router->live = false;
    router->view.state = NULL;
    sim_mac_stop(sim, router);
    sim_agenda_cancel(&sim->agenda, &router->deadline_timer);
    sim_ledger_killed(sim, router);
    sim_watch_router(sim, router);
}

void sim_router_boot(struct sim *sim, struct sim_router *router)
{
    sim_router_kill(sim, router);
    const struct sim_plan *plan = &sim->plan;
    struct hydro_config config = {
        .engine = engine_of(sim, router),
        .address = router->id,
        .seed = (uint32_t)topology_random_next(&sim->boot_random),
        .state = router->state,
        .state_size = router->state_size,
        .slots = router->slots,
        .slot_count = slot_count(sim, router),
        .pool = router->pool,
        .pool_size = pool_size(sim, router),
        .params = &plan->params.hydro,
        .matrix = &plan->params.matrix,
        .landmark = &plan->params.landmark,
        .has_willingness = true,
        .willingness = plan->roles[router->index].willingness,
        .backhaul = plan->border_count > 1U,
        .install = plan->install,
        .routes = plan->routes,
        .route_count = plan->route_count,
        .matrix_addresses = plan->params.matrix_addresses,
    };
    memcpy(config.prefix, router->prefix, sizeof config.prefix);
    /* The plan has checked all that could be refused. */
    (void)hydro_host_start(&router->host, &config, sim_router_now(sim, router));
    router->live = true;
    router->view.state = router->state;
    router->installs_seen = 0;
    sim_mac_start(sim, router);
    serve(sim, router->index);
}
