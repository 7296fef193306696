#include "sim/router.h"

#include "sim/protocol.h"

#include <stdlib.h>
#include <string.h>

enum {
    BORDER_SLOTS = 64,
    NODE_REASSEMBLY = 4,
    BORDER_REASSEMBLY = 16
};

static const struct hydro_engine *engine_of(const struct sim_router *router)
{
    const struct sim_protocol *protocol = router->mesh->plan->protocol;
    if (router->mesh->plan->roles[router->index].is_leaf) {
        return router->mesh->plan->has_names ? &hydro_engine_named_leaf : &hydro_engine_leaf;
    }
    if (router->mesh->plan->has_names) {
        return router->is_border ? &hydro_engine_named_border : &hydro_engine_named_node;
    }
    return router->is_border ? protocol->border : protocol->node;
}

/* A border router is taken to have the memory of a Linux host. */
static size_t pool_size(const struct sim_router *router)
{
    return router->is_border ? BORDER_SLOTS * HYDRO_BUFFER_SIZE : router->mesh->plan->queue_bytes;
}

static uint8_t slot_count(const struct sim_router *router)
{
    return (uint8_t)(router->is_border ? BORDER_SLOTS : HYDRO_QUEUE_SLOTS(pool_size(router)));
}

static size_t reassembly_count(const struct sim_router *router)
{
    return router->is_border ? BORDER_REASSEMBLY : NODE_REASSEMBLY;
}

static bool init_router(struct sim_mesh *mesh, uint32_t index)
{
    struct sim_router *router = &mesh->routers[index];
    *router = (struct sim_router){
        .mesh = mesh,
        .view = &mesh->views[index],
        .index = index,
        .id = mesh->topology->ids[index],
        .address = mesh->plan->roles[index].address,
        .is_border = mesh->plan->roles[index].is_border,
        .clock = {.now = &mesh->agenda->now,
                  .phase = topology_random_below(&mesh->random, SIM_MS),
                  .start_ms = mesh->plan->clock_start_ms},
    };
    memcpy(router->prefix, mesh->plan->roles[index].prefix, sizeof router->prefix);

    router->state_size = hydro_engine_size(engine_of(router), mesh->plan->border_room);
    router->state = malloc(router->state_size);
    router->slots = calloc(slot_count(router), sizeof *router->slots);
    /* Left untouched, so that the pages that a run never needs cost nothing. */
    router->pool = malloc(pool_size(router));
    router->reassembly = malloc(reassembly_count(router) * sizeof *router->reassembly);
    return router->state != NULL && router->slots != NULL && router->pool != NULL &&
           router->reassembly != NULL;
}

bool sim_mesh_init(struct sim_mesh *mesh)
{
    topology_random_seed(&mesh->random, mesh->plan->seed, SIM_STREAM_BOOT);
    mesh->routers = calloc(mesh->topology->node_count, sizeof *mesh->routers);
    if (mesh->routers == NULL) {
        return false;
    }
    mesh->count = mesh->topology->node_count;
    for (uint32_t i = 0; i < mesh->count; i++) {
        if (!init_router(mesh, i)) {
            return false;
        }
    }
    return true;
}

void sim_mesh_free(struct sim_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->count; i++) {
        struct sim_router *router = &mesh->routers[i];
        free(router->state);
        free(router->slots);
        free(router->pool);
        free(router->reassembly);
    }
    free(mesh->routers);
}

static uint32_t now_ms(const struct sim_router *router)
{
    return sim_clock_read(&router->clock);
}

static enum hydro_verdict submit(struct sim_router *router, struct hydro_packet *packet)
{
    const enum hydro_verdict verdict = hydro_host_send(&router->host, packet, now_ms(router));
    if (hydro_is_drop(verdict)) {
        sim_ledger_refused(router->mesh->ledger, packet->tag);
    }
    return verdict;
}

static void follow_address(struct sim_router *router)
{
    struct hydro_status status;
    if (!router->mesh->plan->has_names) {
        return;
    }
    hydro_host_status(&router->host, &status);
    router->mac->address = status.address;
    if (status.has_address && status.address != router->address) {
        router->address = status.address;
        sim_log_line(router->mesh->log, router->index, "address %u", status.address);
    }
}

uint32_t sim_router_find(const struct sim_router *router, uint16_t address)
{
    const struct sim_mesh *mesh = router->mesh;
    const struct topology *network = &mesh->channel->air->network;
    if (!mesh->plan->has_names) {
        return topology_find_node(mesh->topology, address);
    }
    uint32_t found = TOPOLOGY_NONE;
    for (uint32_t i = 0; i < mesh->count; i++) {
        if (mesh->routers[i].address == address && i != router->index &&
            (found == TOPOLOGY_NONE ||
             topology_find_link(network, i, router->index) != TOPOLOGY_NONE)) {
            found = i;
        }
    }
    return found;
}

static void carry_out(struct sim_router *router, enum hydro_verdict verdict,
                      const struct hydro_packet *packet)
{
    const struct sim_mesh *mesh = router->mesh;
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_packet reply = {.data = buffer, .capacity = sizeof buffer};
    if ((verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) &&
        mesh->application.arrive(mesh->application.context, router, verdict, packet, &reply)) {
        packet = &reply;
        verdict = submit(router, &reply);
        if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
            sim_ledger_drop(mesh->ledger, router->index, reply.tag, SIM_MISDELIVERED);
        }
    }
    if (verdict == HYDRO_SEND) {
        follow_address(router);
        sim_mac_send(router->mac, packet,
                     packet->tag == 0U ? mesh->plan->protocol->classify(packet)
                                       : SIM_OTHER_CONTROL);
    } else if (verdict == HYDRO_BACKHAUL || verdict == HYDRO_SHARE) {
        sim_backhaul_send(mesh->backhaul, router->index, verdict, packet);
    } else if (hydro_is_drop(verdict)) {
        sim_ledger_drop(mesh->ledger, router->index, packet->tag, verdict);
    }
}

/* Does all that the host has to do, and sleeps until its deadline. */
static void serve(void *context)
{
    struct sim_router *router = context;
    const struct sim_mesh *mesh = router->mesh;
    const uint32_t now = now_ms(router);
    const struct hydro_packet *packet = NULL;
    enum hydro_verdict verdict = HYDRO_OK;
    while ((verdict = hydro_host_next(&router->host, &packet, now)) != HYDRO_OK) {
        carry_out(router, verdict, packet);
    }
    follow_address(router);
    const bool had_address = router->view->status.has_address;
    mesh->observer.look(mesh->observer.context, router);
    if (router->view->status.has_address && !had_address) {
        mesh->application.addressed(mesh->application.context, router);
    }

    if (router->host.engine->is_leaf) {
        sim_mac_let_sleep(router->mac, hydro_host_may_sleep(&router->host));
    }
    const uint32_t deadline = hydro_host_deadline(&router->host, now);
    const uint32_t wait = hydro_timer_is_due(deadline, now) ? 1U : deadline - now;
    const uint64_t time = sim_clock_after(&router->clock, wait);
    if (!sim_agenda_is_set_for(mesh->agenda, &router->deadline_timer, time)) {
        sim_agenda_set(mesh->agenda, &router->deadline_timer, time, serve, router);
    }
}

static void conclude(struct sim_router *router, enum hydro_verdict verdict,
                     const struct hydro_packet *packet)
{
    carry_out(router, verdict, packet);
    serve(router);
}

static void on_receive(void *context, struct hydro_packet *packet)
{
    struct sim_router *router = context;
    sim_ledger_held(router->mesh->ledger, router->index, packet->tag);
    conclude(router, hydro_host_receive(&router->host, packet, now_ms(router)), packet);
}

static void on_sent(void *context, enum hydro_outcome outcome, uint8_t attempts)
{
    struct sim_router *router = context;
    hydro_host_sent(&router->host, outcome, attempts, now_ms(router));
    serve(router);
}

void sim_router_send(struct sim_router *router, struct hydro_packet *packet)
{
    sim_ledger_held(router->mesh->ledger, router->index, packet->tag);
    conclude(router, submit(router, packet), packet);
}

bool sim_router_serves(const struct sim_router *router, const uint8_t *prefix)
{
    return router->is_border && memcmp(router->prefix, prefix, HYDRO_PREFIX_SIZE) == 0;
}

void sim_mesh_relay(void *context, uint32_t from, uint32_t to, enum hydro_verdict kind,
                    struct hydro_packet *packet)
{
    const struct sim_mesh *mesh = context;
    struct sim_router *router = &mesh->routers[to];
    /* As on Linux, where the backhaul's envelope names the prefix. */
    if (router->live && sim_router_serves(router, mesh->routers[from].prefix)) {
        sim_ledger_held(mesh->ledger, to, packet->tag);
        conclude(router, hydro_host_backhaul(&router->host, kind, packet, now_ms(router)), packet);
    } else if (kind == HYDRO_BACKHAUL) {
        sim_ledger_drop(mesh->ledger, to, packet->tag, SIM_NO_BORDER);
    }
}

void sim_router_kill(struct sim_router *router)
{
    struct sim_mesh *mesh = router->mesh;
    if (sim_timer_is_set(&router->boot_timer)) {
        mesh->booting--;
        sim_agenda_cancel(mesh->agenda, &router->boot_timer);
    }
    if (router->live) {
        router->live = false;
        sim_mac_stop(router->mac);
        sim_agenda_cancel(mesh->agenda, &router->deadline_timer);
        sim_ledger_killed(mesh->ledger, router->index);
        mesh->observer.look(mesh->observer.context, router);
    }
}

static void on_event(void *context, const struct hydro_event *event)
{
    const struct sim_router *router = context;
    if (event->kind == HYDRO_EVENT_LOST) {
        sim_log_line(router->mesh->log, router->index, "lost %u", event->address);
    } else if (event->kind == HYDRO_EVENT_CLASH) {
        sim_log_clash(router->mesh->log, router->index, event);
    } else if (event->kind == HYDRO_EVENT_FOREIGN_PREFIX) {
        char words[sizeof "foreign_prefix at 65535:"];
        snprintf(words, sizeof words, "foreign_prefix at %u:", event->address);
        sim_log_prefix(router->mesh->log, router->index, words, event->prefix);
    }
}

static bool start_host(struct sim_router *router)
{
    const struct sim_plan *plan = router->mesh->plan;
    struct hydro_config config = {
        .engine = engine_of(router),
        .address = plan->roles[router->index].address,
        .seed = (uint32_t)topology_random_next(&router->mesh->random),
        .state = router->state,
        .state_size = router->state_size,
        .slots = router->slots,
        .slot_count = slot_count(router),
        .pool = router->pool,
        .pool_size = pool_size(router),
        .params = &plan->params.hydro,
        .matrix = &plan->params.matrix,
        .landmark = &plan->params.landmark,
        .has_willingness = plan->protocol->has_willingness,
        .willingness = plan->roles[router->index].willingness,
        .backhaul = plan->border_count > 1U,
        .pin_prefix = plan->roles[router->index].is_pinned,
        .sleep_ms = plan->roles[router->index].sleep_ms,
        .matrix_addresses = plan->params.matrix_addresses,
    };
    if (plan->protocol->has_extras) {
        config.eui64 = plan->roles[router->index].eui64;
        config.chooses_address = plan->roles[router->index].chooses_address;
        config.on_event = on_event;
        config.event_context = router;
        config.install = plan->install;
        config.routes = plan->routes;
        config.route_count = plan->route_count;
    }
    memcpy(config.prefix, router->prefix, sizeof config.prefix);
    return hydro_host_start(&router->host, &config, now_ms(router)) == HYDRO_OK ||
           input_fail(router->mesh->failure, INPUT_VALUE, NULL, 0,
                      "router %u cannot start: the core refuses its %s", router->id,
                      hydro_config_fault(&config));
}

static void start_radio(struct sim_router *router)
{
    struct sim_mesh *mesh = router->mesh;
    const struct sim_mac_owner owner = {
        .clock = &router->clock,
        .reassembly = router->reassembly,
        .reassembly_count = reassembly_count(router),
        .receive = on_receive,
        .sent = on_sent,
        .context = router,
    };
    router->mac = sim_mac_start(mesh->channel, router->index, &owner,
                                (uint32_t)topology_random_next(&mesh->random));
    sim_mac_switch(router->mac, router->silent_until <= mesh->agenda->now);
}

void sim_router_boot(struct sim_router *router)
{
    sim_router_kill(router);
    router->live = start_host(router);
    if (router->live) {
        start_radio(router);
        serve(router);
    }
}

static void boot_now(void *context)
{
    struct sim_router *router = context;
    router->mesh->booting--;
    sim_router_boot(router);
}

void sim_router_boot_soon(struct sim_router *router, uint64_t delay)
{
    struct sim_mesh *mesh = router->mesh;
    mesh->booting++;
    sim_agenda_set(mesh->agenda, &router->boot_timer, mesh->agenda->now + delay, boot_now, router);
}

static void switch_radio(struct sim_router *router, bool on)
{
    sim_log_line(router->mesh->log, router->index, "radio %s", on ? "on" : "off");
    if (router->live) {
        sim_mac_switch(router->mac, on);
    }
}

static void end_silence(void *context)
{
    switch_radio(context, true);
}

void sim_router_silence(struct sim_router *router, uint64_t time)
{
    struct sim_agenda *agenda = router->mesh->agenda;
    if (time > agenda->now && time > router->silent_until) {
        router->silent_until = time;
        switch_radio(router, false);
        sim_agenda_set(agenda, &router->silence_timer, time, end_silence, router);
    }
}
