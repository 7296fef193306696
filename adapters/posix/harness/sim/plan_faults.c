#include "input/text.h"
#include "sim/plan.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

static bool read_time(struct fields *fields, double min, uint64_t *time)
{
    double seconds = 0;
    const bool read = fields_seconds(fields, min, SIM_MAX_SECONDS, &seconds);
    *time = read ? sim_microseconds(seconds) : 0U;
    return read;
}

static const struct {
    const char *name;
    const char *shape;
} actions[SIM_ACTIONS] = {
    [SIM_KILL] = {"kill", "T:kill:ID"},
    [SIM_BOOT] = {"boot", "T:boot:ID"},
    [SIM_REBOOT] = {"reboot", "T:reboot:ID"},
    [SIM_CUT] = {"cut", "T:cut:A:B"},
    [SIM_HEAL] = {"heal", "T:heal:A:B"},
    [SIM_LINK] = {"link", "T:link:A:B:PDR"},
    [SIM_PREFIX] = {"prefix", "T:prefix:ID:PREFIX"},
};

const char *sim_action_name(enum sim_action action)
{
    return actions[action].name;
}

bool sim_plan_read_prefix(struct fields *fields, uint8_t prefix[HYDRO_PREFIX_SIZE])
{
    static const uint8_t zeros[HYDRO_PREFIX_SIZE];
    uint8_t address[HYDRO_ADDRESS_SIZE];
    if (!fields_next(fields, '\0')) {
        return false;
    }
    char *length = strstr(fields->field, "/64");
    if (length != NULL && strcmp(length, "/64") == 0) {
        *length = '\0';
    }
    if (inet_pton(AF_INET6, fields->field, address) != 1 ||
        hydro_address_scope(address) != HYDRO_SCOPE_GLOBAL ||
        memcmp(address, zeros, sizeof zeros) == 0 ||
        memcmp(address + HYDRO_PREFIX_SIZE, zeros, sizeof zeros) != 0) {
        return fields_fail(fields, INPUT_VALUE, "expected a routable /64, such as fd01::/64");
    }
    memcpy(prefix, address, HYDRO_PREFIX_SIZE);
    return true;
}

static bool read_operands(const struct sim_plan *plan, struct fields *fields,
                          struct sim_event *event)
{
    switch (event->action) {
    case SIM_CUT:
    case SIM_HEAL:
        return fields_pair(fields, &event->router, &event->peer);
    case SIM_LINK:
        return fields_pair(fields, &event->router, &event->peer) &&
               fields_ratio(fields, &event->ratio);
    case SIM_PREFIX:
        return fields_router(fields, &event->router) &&
               (plan->roles[event->router].is_border ||
                fields_fail(fields, INPUT_VALUE, "%s is no border router", fields->field)) &&
               sim_plan_read_prefix(fields, event->prefix);
    default:
        return fields_router(fields, &event->router);
    }
}

static bool read_event(const struct sim_plan *plan, struct fields *fields, struct sim_event *event)
{
    if (!read_time(fields, 0, &event->time) || !fields_next(fields, ':')) {
        return false;
    }
    for (enum sim_action action = SIM_KILL; action < SIM_ACTIONS; action++) {
        if (input_same_name(fields->field, actions[action].name)) {
            event->action = action;
            fields->shape = actions[action].shape;
            return read_operands(plan, fields, event) && fields_end(fields);
        }
    }
    return fields_fail(fields, INPUT_UNKNOWN,
                       "'%s' is none of kill, boot, reboot, cut, heal, link and prefix",
                       fields->field);
}

static int compare_events(const void *first, const void *second)
{
    const struct sim_event *a = first;
    const struct sim_event *b = second;
    if (a->time != b->time) {
        return a->time < b->time ? -1 : 1;
    }
    return (a->order > b->order) - (a->order < b->order);
}

bool sim_plan_read_faults(struct sim_plan *plan, const struct sim_settings *settings,
                          const struct topology *topology, struct input_error *error)
{
    plan->events = calloc(settings->events.count + 1U, sizeof *plan->events);
    if (plan->events == NULL) {
        return input_out_of_memory(error);
    }
    for (size_t i = 0; i < settings->events.count; i++) {
        struct sim_event *event = &plan->events[plan->event_count++];
        struct fields fields = fields_start("event", "T:ACTION:ID, such as 900:kill:7",
                                            &settings->events.items[i], topology, error);
        *event = (struct sim_event){.peer = TOPOLOGY_NONE, .order = (uint32_t)i};
        if (!read_event(plan, &fields, event)) {
            return false;
        }
    }
    qsort(plan->events, plan->event_count, sizeof *plan->events, compare_events);

    for (size_t i = 0; i < settings->churn.count; i++) {
        struct fields fields =
            fields_start("churn", "P:S", &settings->churn.items[i], topology, error);
        if (!fields_ratio(&fields, &plan->churn_chance) ||
            !read_time(&fields, 0, &plan->churn_length) || !fields_end(&fields)) {
            return false;
        }
    }
    for (size_t i = 0; i < settings->kill_random.count; i++) {
        struct fields fields =
            fields_start("kill-random", "N:S", &settings->kill_random.items[i], topology, error);
        if (!fields_uint(&fields, 0, TOPOLOGY_MAX_NODES, &plan->kill_count) ||
            !read_time(&fields, 1, &plan->kill_interval) || !fields_end(&fields)) {
            return false;
        }
    }
    return true;
}
