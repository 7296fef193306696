#include "sim/faults.h"

#include <stdlib.h>
#include <string.h>

#define CHURN_PERIOD (60U * SIM_SECOND)
#define CHURN_SPREAD (5U * SIM_SECOND)

static void apply(struct sim_faults *faults, const struct sim_event *event)
{
    struct sim_router *router = &faults->mesh->routers[event->router];
    faults->history[faults->history_count++] = *event;
    if (event->peer == TOPOLOGY_NONE) {
        sim_log_line(faults->log, event->router, "event %s", sim_action_name(event->action));
    } else {
        sim_log_line(faults->log, event->router, "event %s %u", sim_action_name(event->action),
                     faults->mesh->routers[event->peer].id);
    }
    switch (event->action) {
    case SIM_KILL:
        sim_router_kill(router);
        break;
    case SIM_CUT:
        sim_air_force(faults->air, event->router, event->peer, 0);
        sim_air_force(faults->air, event->peer, event->router, 0);
        break;
    case SIM_HEAL:
        sim_air_release(faults->air, event->router, event->peer);
        sim_air_release(faults->air, event->peer, event->router);
        break;
    case SIM_LINK:
        sim_air_force(faults->air, event->router, event->peer, event->ratio);
        break;
    case SIM_PREFIX:
        memcpy(router->prefix, event->prefix, sizeof router->prefix);
        if (router->live) {
            sim_router_boot(router);
        }
        break;
    default:
        sim_router_boot(router);
        break;
    }
}

static void play_events(void *context)
{
    struct sim_faults *faults = context;
    for (; faults->next_event < faults->plan->event_count; faults->next_event++) {
        const struct sim_event *event = &faults->plan->events[faults->next_event];
        if (event->time > faults->agenda->now) {
            sim_agenda_set(faults->agenda, &faults->event_timer, event->time, play_events, faults);
            return;
        }
        apply(faults, event);
    }
}

static void churn(void *context)
{
    struct sim_faults *faults = context;
    struct topology_random *random = &faults->churn_random;
    const uint64_t now = faults->agenda->now;
    for (uint32_t i = 0; i < faults->mesh->count; i++) {
        struct sim_router *router = &faults->mesh->routers[i];
        if (router->is_border || topology_random_uniform(random) >= faults->plan->churn_chance) {
            continue;
        }
        /* `now` is a minute at least, so this cannot fall below zero. */
        sim_router_silence(router, now + faults->plan->churn_length - CHURN_SPREAD +
                                       topology_random_below(random, 2U * CHURN_SPREAD));
    }
    if (now + CHURN_PERIOD < faults->plan->end) {
        sim_agenda_set(faults->agenda, &faults->churn_timer, now + CHURN_PERIOD, churn, faults);
    }
}

static bool is_expendable(const struct sim_faults *faults, uint32_t index)
{
    const struct sim_role *role = &faults->plan->roles[index];
    return faults->mesh->routers[index].live && !role->is_border && !role->ends_flow;
}

static void kill_at_random(void *context)
{
    struct sim_faults *faults = context;
    const uint64_t now = faults->agenda->now;
    if (now >= faults->plan->end) {
        return;
    }
    uint32_t candidates = 0;
    for (uint32_t i = 0; i < faults->mesh->count; i++) {
        candidates += is_expendable(faults, i) ? 1U : 0U;
    }
    /* Selection sampling: each candidate is as likely as any other. */
    uint32_t wanted = faults->plan->kill_count;
    for (uint32_t i = 0; i < faults->mesh->count; i++) {
        if (is_expendable(faults, i) &&
            topology_random_below(&faults->kill_random, candidates--) < wanted) {
            wanted--;
            apply(faults, &(struct sim_event){
                              .time = now, .action = SIM_KILL, .router = i, .peer = TOPOLOGY_NONE});
        }
    }
    sim_agenda_set(faults->agenda, &faults->kill_timer, now + faults->plan->kill_interval,
                   kill_at_random, faults);
}

static bool waits_for_boot_event(const struct sim_plan *plan, uint32_t router)
{
    for (size_t i = 0; i < plan->event_count; i++) {
        const struct sim_event *event = &plan->events[i];
        if (event->router == router && (event->action == SIM_KILL || event->action == SIM_BOOT ||
                                        event->action == SIM_REBOOT)) {
            return event->action == SIM_BOOT;
        }
    }
    return false;
}

bool sim_faults_start(struct sim_faults *faults)
{
    const struct sim_plan *plan = faults->plan;
    /* A router dies at random at most once per boot. */
    faults->history = calloc(2U * plan->event_count + faults->mesh->count, sizeof *faults->history);
    if (faults->history == NULL) {
        return false;
    }
    topology_random_seed(&faults->churn_random, plan->seed, SIM_STREAM_CHURN);
    topology_random_seed(&faults->kill_random, plan->seed, SIM_STREAM_KILLS);
    sim_agenda_set(faults->agenda, &faults->event_timer, 0, play_events, faults);
    for (uint32_t i = 0; i < faults->mesh->count; i++) {
        const uint64_t delay = topology_random_below(&faults->mesh->random, SIM_SECOND);
        if (!waits_for_boot_event(plan, i)) {
            sim_router_boot_soon(&faults->mesh->routers[i], delay);
        }
    }
    if (plan->churn_chance > 0 && CHURN_PERIOD < plan->end) {
        sim_agenda_set(faults->agenda, &faults->churn_timer, CHURN_PERIOD, churn, faults);
    }
    if (plan->kill_count > 0U) {
        sim_agenda_set(faults->agenda, &faults->kill_timer, plan->warmup + plan->kill_interval,
                       kill_at_random, faults);
    }
    return true;
}

void sim_faults_free(struct sim_faults *faults)
{
    free(faults->history);
}
