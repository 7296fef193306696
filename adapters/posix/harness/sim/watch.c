#include "sim/world.h"

#include <string.h>

#define JOIN_STEP (100U * SIM_MS)
#define JOIN_PRECISION 500U /* Later checks are this fraction of the time apart. */
#define SAMPLE_STEP (10U * SIM_SECOND)

static void note_loop(struct sim *sim, uint64_t since)
{
    if (since != SIM_NEVER && sim->agenda.now - since > sim->results.longest_loop) {
        sim->results.longest_loop = sim->agenda.now - since;
    }
}

static void mark_cycle(struct sim *sim, uint32_t start, uint64_t since)
{
    uint32_t index = start;
    do {
        sim->routers[index].loop_since = since;
        index = sim->routers[index].view.parent;
    } while (index != start);
}

/* Each router has one parent, so a change can only break the cycle through it, or close one. */
static void change_parent(struct sim *sim, struct sim_router *router, uint32_t parent)
{
    if (router->loop_since != SIM_NEVER) {
        sim_log(sim, router, "loop ends");
        note_loop(sim, router->loop_since);
        mark_cycle(sim, router->index, SIM_NEVER);
    }
    router->view.parent = parent;
    uint32_t index = parent;
    while (index != TOPOLOGY_NONE && index != router->index &&
           sim->routers[index].loop_since == SIM_NEVER) {
        index = sim->routers[index].view.parent;
    }
    if (index == router->index) {
        sim_log(sim, router, "loop begins");
        mark_cycle(sim, index, sim->agenda.now);
    }
}

static void count_parent_change(struct sim *sim, struct sim_router *router)
{
    const struct hydro_status *status = &router->view.status;
    if (status->parent == HYDRO_NO_NODE) {
        sim_log(sim, router, "parent none");
    } else {
        sim_log(sim, router, "parent %u cost %.2f hops %u", status->parent,
                (double)status->cost / HYDRO_ETX, status->hops);
    }
    if (sim_is_counting(sim)) {
        sim->results.parent_changes++;
        router->view.parent_changes++;
    }
}

static void count_installs(struct sim *sim, struct sim_router *router)
{
    if (sim->plan.protocol->installs != NULL) {
        const uint32_t installs = sim->plan.protocol->installs(router);
        sim->results.installs += sim_is_counting(sim) ? installs - router->installs_seen : 0U;
        router->installs_seen = installs;
    }
}

static void note_entries(struct sim *sim, const struct sim_router *router)
{
    if (router->view.status.entries > sim->results.max_entries && sim_is_counting(sim)) {
        sim->results.max_entries = router->view.status.entries;
    }
}

static void note_label(struct sim *sim, struct sim_router *router)
{
    const struct hydro_landmark_label *label = sim->plan.protocol->label(router);
    struct hydro_landmark_label *seen = &router->view.label;
    if (label->count == seen->count &&
        memcmp(label->heads, seen->heads, label->count * sizeof *label->heads) == 0) {
        return;
    }
    *seen = *label;
    char text[HYDRO_LANDMARK_LEVELS * sizeof ".65535"] = "";
    for (size_t i = 0; i < label->count; i++) {
        const size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, ".%u", label->heads[i]);
    }
    sim_log(sim, router, "label %u%s", router->id, text);
}

static uint16_t given_address(const struct hydro_status *status)
{
    return status->has_address ? hydro_wire_get16(status->ipv6 + HYDRO_ADDRESS_SIZE - 2U)
                               : HYDRO_NO_NODE;
}

/* Only where the protocol gives out addresses. */
static void note_address(struct sim *sim, const struct sim_router *router, uint16_t earlier)
{
    const uint16_t address = given_address(&router->view.status);
    if (address == earlier || sim->plan.protocol->address == sim_fixed_address) {
        return;
    }
    if (address == HYDRO_NO_NODE) {
        sim_log(sim, router, "address none");
    } else {
        sim_log(sim, router, "address %u", address);
    }
}

void sim_watch_router(struct sim *sim, struct sim_router *router)
{
    struct hydro_status *status = &router->view.status;
    if (!router->live) {
        *status = (struct hydro_status){
            .address = router->id, .parent = HYDRO_NO_NODE, .cost = HYDRO_MAX_COST};
        change_parent(sim, router, TOPOLOGY_NONE);
        return;
    }
    const uint16_t earlier_parent = status->parent;
    const uint16_t earlier_address = given_address(status);
    router->host.engine->status(router->state, status);
    note_address(sim, router, earlier_address);
    if (status->parent != earlier_parent) {
        count_parent_change(sim, router);
        change_parent(sim, router, topology_find_node(sim->topology, status->parent));
    }
    if (sim->plan.protocol->label != NULL) {
        note_label(sim, router);
    }
    if (router->is_border) {
        count_installs(sim, router);
    } else {
        note_entries(sim, router);
    }
}

static void check_joined(struct sim *sim, uint32_t unused)
{
    const uint64_t now = sim->agenda.now;
    if (sim->faults.booting == 0U && sim->plan.protocol->joined(sim)) {
        sim->results.joined = now;
        return;
    }
    const uint64_t steps = now / JOIN_PRECISION / JOIN_STEP;
    sim_agenda_set(&sim->agenda, &sim->watch.join_timer,
                   now + (steps > 1U ? steps : 1U) * JOIN_STEP, check_joined, unused);
}

static void sample_entries(struct sim *sim, uint32_t unused)
{
    for (uint32_t i = 0; i < sim->router_count; i++) {
        const struct sim_router *router = &sim->routers[i];
        if (router->live && !router->is_border) {
            sim->watch.entry_sum += router->view.status.entries;
            sim->watch.entry_samples++;
            note_entries(sim, router);
        }
    }
    sim_agenda_set(&sim->agenda, &sim->watch.sample_timer, sim->agenda.now + SAMPLE_STEP,
                   sample_entries, unused);
}

void sim_watch_start(struct sim *sim)
{
    sim->results.joined = SIM_NEVER;
    for (uint32_t i = 0; i < sim->router_count; i++) {
        sim_watch_router(sim, &sim->routers[i]);
    }
    sim_agenda_set(&sim->agenda, &sim->watch.join_timer, JOIN_STEP, check_joined, 0);
    sim_agenda_set(&sim->agenda, &sim->watch.sample_timer, sim->plan.warmup, sample_entries, 0);
}

void sim_watch_close(struct sim *sim)
{
    for (uint32_t i = 0; i < sim->router_count; i++) {
        note_loop(sim, sim->routers[i].loop_since);
    }
    sample_entries(sim, 0);
    if (sim->watch.entry_samples > 0U) {
        sim->results.mean_entries = (double)sim->watch.entry_sum / (double)sim->watch.entry_samples;
    }
}
