#include "sim/watch.h"

#include "sim/protocol.h"

#include <stdlib.h>
#include <string.h>

#define JOIN_STEP (100U * SIM_MS)
#define JOIN_PRECISION 500U /* Later checks are this fraction of the time apart. */
#define SAMPLE_STEP (10U * SIM_SECOND)

struct sim_watch_note {
    uint64_t loop_since; /* While the router is on a cycle of primary routes; else SIM_NEVER. */
    uint32_t installs;   /* Since it started, when last seen. */
    uint16_t address;    /* The one that the mesh gave it, as last logged; with `has_address`. */
    bool has_address;
};

static bool is_counting(const struct sim_watch *watch)
{
    return sim_is_counted(watch->plan, watch->agenda->now);
}

static void note_loop(struct sim_watch *watch, uint64_t since)
{
    if (since != SIM_NEVER && watch->agenda->now - since > watch->results->longest_loop) {
        watch->results->longest_loop = watch->agenda->now - since;
    }
}

static void mark_cycle(struct sim_watch *watch, uint32_t start, uint64_t since)
{
    uint32_t index = start;
    do {
        watch->notes[index].loop_since = since;
        index = watch->views[index].parent;
    } while (index != start);
}

/* Each router has one parent, so a change can only break the cycle through it, or close one. */
static void change_parent(struct sim_watch *watch, const struct sim_router *router, uint32_t parent)
{
    if (watch->notes[router->index].loop_since != SIM_NEVER) {
        sim_log_line(watch->log, router->index, "loop ends");
        note_loop(watch, watch->notes[router->index].loop_since);
        mark_cycle(watch, router->index, SIM_NEVER);
    }
    watch->views[router->index].parent = parent;
    uint32_t index = parent;
    while (index != TOPOLOGY_NONE && index != router->index &&
           watch->notes[index].loop_since == SIM_NEVER) {
        index = watch->views[index].parent;
    }
    if (index == router->index) {
        sim_log_line(watch->log, router->index, "loop begins");
        mark_cycle(watch, index, watch->agenda->now);
    }
}

static void count_parent_change(struct sim_watch *watch, const struct sim_router *router)
{
    const struct hydro_status *status = &router->view->status;
    if (status->parent == HYDRO_NO_NODE) {
        sim_log_line(watch->log, router->index, "parent none");
    } else {
        sim_log_line(watch->log, router->index, "parent %u cost %.2f hops %u", status->parent,
                     (double)status->cost / HYDRO_ETX, status->hops);
    }
    if (is_counting(watch)) {
        watch->results->parent_changes++;
        watch->views[router->index].parent_changes++;
    }
}

static void count_installs(struct sim_watch *watch, const struct sim_router *router)
{
    if (watch->plan->protocol->installs != NULL) {
        const uint32_t installs = watch->plan->protocol->installs(router);
        watch->results->installs +=
            is_counting(watch) ? installs - watch->notes[router->index].installs : 0U;
        watch->notes[router->index].installs = installs;
    }
}

static void note_entries(struct sim_watch *watch, const struct sim_router *router)
{
    if (router->view->status.entries > watch->results->max_entries && is_counting(watch)) {
        watch->results->max_entries = router->view->status.entries;
    }
}

static void note_label(struct sim_watch *watch, const struct sim_router *router)
{
    const struct hydro_landmark_label *label = watch->plan->protocol->label(router);
    struct hydro_landmark_label *seen = &watch->views[router->index].label;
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
    sim_log_line(watch->log, router->index, "label %u%s", router->id, text);
}

static void note_address(struct sim_watch *watch, const struct sim_router *router)
{
    const uint16_t address = watch->plan->protocol->given_address(router);
    struct sim_watch_note *note = &watch->notes[router->index];
    if (address == (note->has_address ? note->address : HYDRO_NO_NODE)) {
        return;
    }
    note->address = address;
    note->has_address = true;
    if (address == HYDRO_NO_NODE) {
        sim_log_line(watch->log, router->index, "address none");
    } else {
        sim_log_line(watch->log, router->index, "address %u", address);
    }
}

static void note_prefix(struct sim_watch *watch, const struct sim_router *router,
                        const struct hydro_status *earlier)
{
    const struct hydro_status *status = &router->view->status;
    const uint8_t *before = earlier->has_address ? earlier->ipv6 : SIM_DEFAULT_PREFIX;
    if (status->has_address && memcmp(status->ipv6, before, HYDRO_PREFIX_SIZE) != 0) {
        sim_log_prefix(watch->log, router->index, "prefix", status->ipv6);
    }
}

void sim_watch_look(void *context, const struct sim_router *router)
{
    struct sim_watch *watch = context;
    struct sim_router_view *view = &watch->views[router->index];
    struct hydro_status *status = &view->status;
    view->live = router->live;
    view->state = router->live ? router->state : NULL;
    if (!router->live) {
        *status = (struct hydro_status){
            .address = router->id, .parent = HYDRO_NO_NODE, .cost = HYDRO_MAX_COST};
        watch->notes[router->index].installs = 0;
        watch->notes[router->index].has_address = false;
        change_parent(watch, router, TOPOLOGY_NONE);
        return;
    }
    const struct hydro_status earlier = *status;
    hydro_host_status(&router->host, status);
    if (watch->plan->protocol->given_address != NULL) {
        note_address(watch, router);
    }
    note_prefix(watch, router, &earlier);
    if (status->parent != earlier.parent) {
        count_parent_change(watch, router);
        change_parent(watch, router, sim_router_find(router, status->parent));
    }
    if (watch->plan->protocol->label != NULL) {
        note_label(watch, router);
    }
    if (router->is_border) {
        count_installs(watch, router);
    } else {
        note_entries(watch, router);
    }
}

static void check_joined(void *context)
{
    struct sim_watch *watch = context;
    const uint64_t now = watch->agenda->now;
    if (watch->mesh->booting == 0U && watch->plan->protocol->joined(watch->mesh)) {
        watch->results->joined = now;
        return;
    }
    const uint64_t steps = now / JOIN_PRECISION / JOIN_STEP;
    sim_agenda_set(watch->agenda, &watch->join_timer, now + (steps > 1U ? steps : 1U) * JOIN_STEP,
                   check_joined, watch);
}

static void sample_entries(void *context)
{
    struct sim_watch *watch = context;
    for (uint32_t i = 0; i < watch->mesh->count; i++) {
        const struct sim_router *router = &watch->mesh->routers[i];
        if (router->live && !router->is_border) {
            watch->entry_sum += router->view->status.entries;
            watch->entry_samples++;
            note_entries(watch, router);
        }
    }
    sim_agenda_set(watch->agenda, &watch->sample_timer, watch->agenda->now + SAMPLE_STEP,
                   sample_entries, watch);
}

bool sim_watch_start(struct sim_watch *watch)
{
    watch->notes = calloc(watch->mesh->count, sizeof *watch->notes);
    if (watch->notes == NULL) {
        return false;
    }
    watch->results->joined = SIM_NEVER;
    for (uint32_t i = 0; i < watch->mesh->count; i++) {
        watch->notes[i].loop_since = SIM_NEVER;
        sim_watch_look(watch, &watch->mesh->routers[i]);
    }
    sim_agenda_set(watch->agenda, &watch->join_timer, JOIN_STEP, check_joined, watch);
    sim_agenda_set(watch->agenda, &watch->sample_timer, watch->plan->warmup, sample_entries, watch);
    return true;
}

void sim_watch_free(struct sim_watch *watch)
{
    free(watch->notes);
}

void sim_watch_close(struct sim_watch *watch)
{
    for (uint32_t i = 0; i < watch->mesh->count; i++) {
        note_loop(watch, watch->notes[i].loop_since);
    }
    sample_entries(watch);
    if (watch->entry_samples > 0U) {
        watch->results->mean_entries = (double)watch->entry_sum / (double)watch->entry_samples;
    }
}
