#include "sim/world.h"

#include <stdlib.h>
#include <string.h>

#define CHURN_PERIOD (60U * SIM_SECOND)
#define CHURN_SPREAD (5U * SIM_SECOND)

static void first_boot(struct sim *sim, uint32_t index)
{
    sim->faults.booting--;
    sim_router_boot(sim, &sim->routers[index]);
}

static void cancel_first_boot(struct sim *sim, struct sim_router *router)
{
    if (router->boot_timer.position != 0U) {
        sim->faults.booting--;
        sim_agenda_cancel(&sim->agenda, &router->boot_timer);
    }
}

static void apply(struct sim *sim, const struct sim_event *event)
{
    struct sim_router *router = &sim->routers[event->router];
    sim->faults.history[sim->faults.history_count++] = *event;
    if (event->peer == TOPOLOGY_NONE) {
        sim_log(sim, router, "event %s", sim_action_name(event->action));
    } else {
        sim_log(sim, router, "event %s %u", sim_action_name(event->action),
                sim->routers[event->peer].id);
    }
    switch (event->action) {
    case SIM_KILL:
        cancel_first_boot(sim, router);
        sim_router_kill(sim, router);
        break;
    case SIM_CUT:
        sim_air_force(sim, event->router, event->peer, 0);
        sim_air_force(sim, event->peer, event->router, 0);
        break;
    case SIM_HEAL:
        sim_air_release(sim, event->router, event->peer);
        sim_air_release(sim, event->peer, event->router);
        break;
    case SIM_LINK:
        sim_air_force(sim, event->router, event->peer, event->ratio);
        break;
    case SIM_PREFIX:
        memcpy(router->prefix, event->prefix, sizeof router->prefix);
        if (router->live) {
            sim_router_boot(sim, router);
        }
        break;
    default:
        cancel_first_boot(sim, router);
        sim_router_boot(sim, router);
        break;
    }
}

static void play_events(struct sim *sim, uint32_t unused)
{
    struct sim_faults *faults = &sim->faults;
    for (; faults->next_event < sim->plan.event_count; faults->next_event++) {
        const struct sim_event *event = &sim->plan.events[faults->next_event];
        if (event->time > sim->agenda.now) {
            sim_agenda_set(&sim->agenda, &faults->event_timer, event->time, play_events, unused);
            return;
        }
        apply(sim, event);
    }
}

static void radio_returns(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    sim_log(sim, router, "radio on");
    sim_mac_switch(sim, router, router->live);
}

static void churn(struct sim *sim, uint32_t unused)
{
    struct topology_random *random = &sim->faults.churn_random;
    const uint64_t now = sim->agenda.now;
    for (uint32_t i = 0; i < sim->router_count; i++) {
        struct sim_router *router = &sim->routers[i];
        if (router->is_border || topology_random_uniform(random) >= sim->plan.churn_chance) {
            continue;
        }
        /* `now` is a minute at least, so this cannot fall below zero. */
        const uint64_t until = now + sim->plan.churn_length - CHURN_SPREAD +
                               topology_random_below(random, 2U * CHURN_SPREAD);
        if (until > now && until > router->radio_off_to) {
            sim_log(sim, router, "radio off");
            router->radio_off_to = until;
            sim_mac_switch(sim, router, false);
            sim_agenda_set(&sim->agenda, &router->churn_timer, until, radio_returns, i);
        }
    }
    if (now + CHURN_PERIOD < sim->plan.end) {
        sim_agenda_set(&sim->agenda, &sim->faults.churn_timer, now + CHURN_PERIOD, churn, unused);
    }
}

static bool is_expendable(const struct sim *sim, uint32_t index)
{
    const struct sim_role *role = &sim->plan.roles[index];
    return sim->routers[index].live && !role->is_border && !role->ends_flow;
}

static void kill_at_random(struct sim *sim, uint32_t unused)
{
    const uint64_t now = sim->agenda.now;
    if (now >= sim->plan.end) {
        return;
    }
    uint32_t candidates = 0;
    for (uint32_t i = 0; i < sim->router_count; i++) {
        candidates += is_expendable(sim, i) ? 1U : 0U;
    }
    /* Selection sampling: each candidate is as likely as any other. */
    uint32_t wanted = sim->plan.kill_count;
    for (uint32_t i = 0; i < sim->router_count; i++) {
        if (is_expendable(sim, i) &&
            topology_random_below(&sim->faults.kill_random, candidates--) < wanted) {
            wanted--;
            apply(sim, &(struct sim_event){
                           .time = now, .action = SIM_KILL, .router = i, .peer = TOPOLOGY_NONE});
        }
    }
    sim_agenda_set(&sim->agenda, &sim->faults.kill_timer, now + sim->plan.kill_interval,
                   kill_at_random, unused);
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

bool sim_faults_init(struct sim *sim)
{
    struct sim_faults *faults = &sim->faults;
    const struct sim_plan *plan = &sim->plan;
    /* A router dies at random at most once per boot. */
    faults->history = calloc(2U * plan->event_count + sim->router_count, sizeof *faults->history);
    if (faults->history == NULL) {
        return false;
    }
    topology_random_seed(&faults->churn_random, plan->seed, SIM_STREAM_CHURN);
    topology_random_seed(&faults->kill_random, plan->seed, SIM_STREAM_KILLS);
    sim_agenda_set(&sim->agenda, &faults->event_timer, 0, play_events, 0);
    for (uint32_t i = 0; i < sim->router_count; i++) {
        const uint64_t time = topology_random_below(&sim->boot_random, SIM_SECOND);
        if (!waits_for_boot_event(plan, i)) {
            faults->booting++;
            sim_agenda_set(&sim->agenda, &sim->routers[i].boot_timer, time, first_boot, i);
        }
    }
    if (plan->churn_chance > 0 && CHURN_PERIOD < plan->end) {
        sim_agenda_set(&sim->agenda, &faults->churn_timer, CHURN_PERIOD, churn, 0);
    }
    if (plan->kill_count > 0U) {
        sim_agenda_set(&sim->agenda, &faults->kill_timer, plan->warmup + plan->kill_interval,
                       kill_at_random, 0);
    }
    return true;
}
