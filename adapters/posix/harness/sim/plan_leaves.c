/* Which nodes are leaves, and which of those sleep. */
#include "fields/fields.h"
#include "input/number.h"
#include "sim/plan.h"
#include "sim/protocol.h"
#include "topology/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct picker {
    struct sim_plan *plan;
    const struct topology *topology;
    struct topology_random random;
    uint32_t *deck;
    uint32_t *queue;
    bool *seen;
};

static bool link_serves(const struct topology *topology, uint32_t link, bool must_be_good)
{
    const struct topology_link *way = &topology->links[link];
    return must_be_good ? topology_link_is_good(topology, link)
                        : way->ratio * topology->links[way->reverse].ratio > 0;
}

/* The routers with a path to a border router that passes no leaf. */
static uint32_t count_joined(const struct picker *picker, bool over_good_links)
{
    const struct topology *topology = picker->topology;
    uint32_t count = 0;
    memset(picker->seen, 0, topology->node_count * sizeof *picker->seen);
    for (; count < picker->plan->border_count; count++) {
        picker->queue[count] = picker->plan->borders[count];
        picker->seen[picker->queue[count]] = true;
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *first_link = &topology->first_link[picker->queue[i]];
        for (uint32_t link = first_link[0];
             link < first_link[1] && !picker->plan->roles[picker->queue[i]].is_leaf; link++) {
            const uint32_t to = topology->links[link].to;
            if (!picker->seen[to] && link_serves(topology, link, over_good_links)) {
                picker->seen[to] = true;
                picker->queue[count++] = to;
            }
        }
    }
    return count;
}

/* Draws nodes at random, and passes over those that another needs as its relay. */
static bool pick_share(struct picker *picker, struct fields *fields, double percent,
                       uint32_t sleep_ms)
{
    struct sim_role *roles = picker->plan->roles;
    const uint32_t nodes = picker->topology->node_count - picker->plan->border_count;
    const uint32_t wanted = (uint32_t)lround(percent * nodes / 100);
    const uint32_t joined[] = {count_joined(picker, false), count_joined(picker, true)};
    uint32_t left = 0;
    uint32_t picked = 0;
    for (uint32_t router = 0; router < picker->topology->node_count; router++) {
        if (!roles[router].is_border && !roles[router].is_leaf) {
            picker->deck[left++] = router;
        }
    }
    while (picked < wanted && left > 0U) {
        uint32_t *card = &picker->deck[topology_random_below(&picker->random, left)];
        struct sim_role *role = &roles[*card];
        *card = picker->deck[--left];
        role->is_leaf = true;
        role->is_leaf =
            count_joined(picker, false) == joined[0] && count_joined(picker, true) == joined[1];
        role->sleep_ms = role->is_leaf ? sleep_ms : 0U;
        picked += role->is_leaf;
    }
    return picked == wanted ||
           fields_fail(fields, INPUT_VALUE,
                       "that is %u nodes, and only %u can become leaves without cutting others off",
                       wanted, picked);
}

/* @return Whether the value begins with a share, such as 25%, and not with an id. */
static bool names_share(const struct input_value *value)
{
    const size_t length = strcspn(value->text, ":");
    return length > 0U && value->text[length - 1U] == '%';
}

static bool read_percent(struct fields *fields, double *percent)
{
    if (!fields_next(fields, ':')) {
        return false;
    }
    fields->field[strcspn(fields->field, "%")] = '\0';
    return (input_parse_real(fields->field, percent) && *percent >= 0 && *percent <= 100) ||
           fields_fail(fields, INPUT_VALUE, "a share is from 0%% to 100%%");
}

static bool read_leaf(struct picker *picker, struct fields *fields, bool sleeps)
{
    struct sim_plan *plan = picker->plan;
    const bool is_share = names_share(fields->value);
    uint32_t router = 0;
    double percent = 0;
    double seconds = 0;
    if (plan->protocol != &sim_protocol_hydro) {
        return fields_fail(fields, INPUT_VALUE, "--protocol %s has no leaves",
                           plan->protocol->name);
    }
    if (!(is_share ? read_percent(fields, &percent) : fields_router(fields, &router)) ||
        (sleeps &&
         !fields_seconds(fields, SIM_MIN_INTERVAL, HYDRO_MAX_SLEEP_MS / 1000.0, &seconds)) ||
        !fields_end(fields)) {
        return false;
    }
    const uint32_t sleep_ms = (uint32_t)lround(seconds * 1000);
    plan->longest_sleep_ms = sleep_ms > plan->longest_sleep_ms ? sleep_ms : plan->longest_sleep_ms;
    if (is_share) {
        return pick_share(picker, fields, percent, sleep_ms);
    }
    plan->roles[router].is_leaf = true;
    plan->roles[router].sleep_ms = sleep_ms;
    return !plan->roles[router].is_border ||
           fields_fail(fields, INPUT_VALUE, "a border router cannot be a leaf");
}

static bool read_leaves(struct picker *picker, const struct sim_settings *settings, bool shares,
                        struct input_error *error)
{
    const struct input_list *lists[] = {&settings->leaves, &settings->sleepers};
    for (size_t sleeps = 0; sleeps < 2U; sleeps++) {
        for (size_t i = 0; i < lists[sleeps]->count; i++) {
            const struct input_value *value = &lists[sleeps]->items[i];
            struct fields fields = fields_start(sleeps != 0U ? "sleepy" : "leaf",
                                                sleeps != 0U ? "ID:S, or a share such as 25%:S"
                                                             : "one ID, or a share such as 25%",
                                                value, picker->topology, error);
            if (names_share(value) == shares && !read_leaf(picker, &fields, sleeps != 0U)) {
                return false;
            }
        }
    }
    return true;
}

bool sim_plan_read_leaves(struct sim_plan *plan, const struct sim_settings *settings,
                          const struct topology *topology, struct input_error *error)
{
    struct picker picker = {.plan = plan,
                            .topology = topology,
                            .deck = calloc(topology->node_count, sizeof *picker.deck),
                            .queue = calloc(topology->node_count, sizeof *picker.queue),
                            .seen = calloc(topology->node_count, sizeof *picker.seen)};
    topology_random_seed(&picker.random, plan->seed, SIM_STREAM_LEAVES);
    /* Named nodes first, so that shares are drawn around them. */
    const bool read = ((picker.deck != NULL && picker.queue != NULL && picker.seen != NULL) ||
                       input_out_of_memory(error)) &&
                      read_leaves(&picker, settings, false, error) &&
                      read_leaves(&picker, settings, true, error);
    free(picker.deck);
    free(picker.queue);
    free(picker.seen);
    return read;
}
