#include "sim/world.h"

#include <stdlib.h>
#include <string.h>

enum {
    NODE_QUEUE = 8,
    BORDER_QUEUE = 64,
    NODE_REASSEMBLY = 4,
    BORDER_REASSEMBLY = 16
};

static uint8_t queue_length(const struct sim_router *router)
{
    return router->is_border ? BORDER_QUEUE : NODE_QUEUE;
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

    router->state_size = sim->plan.protocol->state_size(sim, router->is_border);
    router->reassembly_count = router->is_border ? BORDER_REASSEMBLY : NODE_REASSEMBLY;
    router->state = malloc(router->state_size);
    router->slots = calloc(queue_length(router), sizeof *router->slots);
    /* Left untouched, so that the pages that a run never needs cost nothing. */
    router->buffers = malloc((size_t)queue_length(router) * HYDRO_BUFFER_SIZE);
    router->reassembly = malloc(router->reassembly_count * sizeof *router->reassembly);
    return router->state != NULL && router->slots != NULL && router->buffers != NULL &&
           router->reassembly != NULL;
}

void sim_router_free(struct sim_router *router)
{
    free(router->state);
    free(router->slots);
    free(router->buffers);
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
    enum hydro_verdict verdict = sim->plan.protocol->from_backhaul(router, kind, packet, now);
    if (kind == HYDRO_BACKHAUL) {
        verdict = hydro_host_accept(&router->host, packet, verdict, now);
    }
    conclude(sim, router, verdict, packet);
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
    memset(router->state, 0, router->state_size);
    const uint32_t seed = (uint32_t)topology_random_next(&sim->boot_random);
    const struct hydro_engine *engine = sim->plan.protocol->start(sim, router, seed);
    hydro_host_init(&router->host, engine, router->state, router->slots, queue_length(router),
                    router->buffers, HYDRO_BUFFER_SIZE);
    router->live = true;
    router->view.state = router->state;
    router->installs_seen = 0;
    sim_mac_start(sim, router);
    serve(sim, router->index);
}
