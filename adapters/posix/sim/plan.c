#include "sim/plan.h"

#include "hydro/node.h"
#include "sim/fields.h"
#include "sim/protocol.h"
#include "topology/paths.h"
#include "topology/random.h"

#include <math.h>
#include <stdlib.h>

enum {
    DEFAULT_INTERVAL_S = 30,
    DEFAULT_FLOWS = 5
};

typedef bool (*item_reader)(struct sim_plan *plan, struct sim_fields *fields);

static void add_border(struct sim_plan *plan, uint32_t router)
{
    plan->roles[router].is_border = true;
    plan->borders[plan->border_count++] = router;
}

static void add_flow(struct sim_plan *plan, uint32_t from, uint32_t to)
{
    plan->flows[plan->flow_count++] = (struct sim_flow){from, to};
    plan->roles[from].ends_flow = true;
    plan->roles[to].ends_flow = true;
}

static bool read_border(struct sim_plan *plan, struct sim_fields *fields)
{
    uint32_t router = 0;
    if (!sim_fields_router(fields, &router)) {
        return false;
    }
    if (plan->roles[router].is_border) {
        return true;
    }
    if (plan->border_count > 0U && plan->protocol == &sim_protocol_matrix) {
        return sim_fields_fail(fields, INPUT_VALUE,
                               "--protocol matrix has one root, so give --border only once");
    }
    if (plan->border_count > HYDRO_BORDER_PEERS) {
        return sim_fields_fail(fields, INPUT_LIMIT, "at most %u border routers fit",
                               plan->border_count);
    }
    add_border(plan, router);
    return true;
}

static bool read_node(const struct sim_plan *plan, struct sim_fields *fields, uint32_t *router)
{
    return sim_fields_router(fields, router) &&
           (!plan->roles[*router].is_border ||
            sim_fields_fail(fields, INPUT_VALUE, "%s is a border router", fields->field));
}

static bool read_willingness(struct sim_plan *plan, struct sim_fields *fields)
{
    uint32_t router = 0;
    uint32_t value = 0;
    if (!read_node(plan, fields, &router) || !sim_fields_uint(fields, 0, UINT8_MAX, &value)) {
        return false;
    }
    plan->roles[router].willingness = (uint8_t)value;
    return true;
}

static bool read_route(struct sim_plan *plan, struct sim_fields *fields)
{
    if (plan->route_count == HYDRO_BORDER_FLOWS) {
        return sim_fields_fail(fields, INPUT_LIMIT, "at most %u routes fit", plan->route_count);
    }
    struct sim_route *route = &plan->routes[plan->route_count++];
    while (route->count < 2U || fields->rest != NULL) {
        uint32_t router = 0;
        if (route->count > HYDRO_FLOW_HOPS) {
            return sim_fields_fail(fields, INPUT_LIMIT, "at most %d hops fit", HYDRO_FLOW_HOPS);
        }
        if (!read_node(plan, fields, &router)) {
            return false;
        }
        for (uint32_t i = 0; i < route->count; i++) {
            if (route->routers[i] == router) {
                return sim_fields_fail(fields, INPUT_VALUE, "it passes %s twice", fields->field);
            }
        }
        route->routers[route->count++] = router;
    }
    return true;
}

static bool read_flow(struct sim_plan *plan, struct sim_fields *fields)
{
    uint32_t from = 0;
    uint32_t to = 0;
    if (plan->flow_count == SIM_MAX_FLOWS) {
        return sim_fields_fail(fields, INPUT_LIMIT, "at most %d flows fit", SIM_MAX_FLOWS);
    }
    if (!sim_fields_pair(fields, &from, &to)) {
        return false;
    }
    add_flow(plan, from, to);
    return true;
}

struct reading {
    struct sim_plan *plan;
    const struct topology *topology;
    struct input_error *error;
};

static bool read_list(const struct reading *reading, const char *flag, const char *shape,
                      const struct input_list *list, item_reader read_item)
{
    for (size_t i = 0; i < list->count; i++) {
        struct sim_fields fields =
            sim_fields_start(flag, shape, &list->items[i], reading->topology, reading->error);
        if (!read_item(reading->plan, &fields) || !sim_fields_end(&fields)) {
            return false;
        }
    }
    return true;
}

static bool plan_borders(const struct reading *reading, const struct input_list *named)
{
    if (named->count > 0U) {
        return read_list(reading, "border", "one ID", named, read_border);
    }
    const uint32_t central = topology_central_node(reading->topology);
    if (central == TOPOLOGY_NONE) {
        return input_out_of_memory(reading->error);
    }
    add_border(reading->plan, central);
    return true;
}

/* Like dealing cards: no node is in a second pair until all have had their turn. */
static bool draw_flows(const struct reading *reading, uint32_t count)
{
    struct sim_plan *plan = reading->plan;
    uint32_t *deck = calloc(reading->topology->node_count, sizeof *deck);
    if (deck == NULL) {
        return input_out_of_memory(reading->error);
    }
    uint32_t size = 0;
    for (uint32_t router = 0; router < reading->topology->node_count; router++) {
        if (!plan->roles[router].is_border) {
            deck[size++] = router;
        }
    }
    struct topology_random random;
    topology_random_seed(&random, plan->seed, SIM_STREAM_PAIRS);
    uint32_t left = 0;
    for (uint32_t i = 0; i < count; i++) {
        left = left < 2U ? size : left;
        for (int end = 0; end < 2; end++) {
            const uint32_t position = topology_random_below(&random, left--);
            const uint32_t drawn = deck[position];
            deck[position] = deck[left];
            deck[left] = drawn;
        }
        add_flow(plan, deck[left + 1U], deck[left]);
    }
    free(deck);
    return true;
}

static double periods(uint64_t span, uint64_t interval)
{
    return interval == 0U ? 0 : ceil((double)span / (double)interval);
}

static bool bound_packets(const struct reading *reading)
{
    struct sim_plan *plan = reading->plan;
    const double per_router = periods(plan->end, plan->up) + periods(plan->end, plan->down) +
                              periods(plan->end, plan->multicast);
    const double per_flow = 2 * periods(plan->end - plan->warmup, plan->flow_interval);
    const double packets = per_router * reading->topology->node_count + per_flow * plan->flow_count;
    if (packets > SIM_MAX_PACKETS) {
        return input_fail(reading->error, INPUT_LIMIT, NULL, 0,
                          "this traffic comes to %.0f packets, and a run holds %d: shorten "
                          "--duration or lengthen the intervals",
                          packets, SIM_MAX_PACKETS);
    }
    plan->max_packets = (size_t)packets;
    return true;
}

static bool plan_traffic(const struct reading *reading, const struct sim_settings *settings)
{
    struct sim_plan *plan = reading->plan;
    const bool has_pair = reading->topology->node_count - plan->border_count >= 2U;
    uint32_t random_flows = settings->flows == SIM_FLOWS_UNSET ? 0U : settings->flows;
    if (random_flows > 0U && !has_pair) {
        return input_fail(reading->error, INPUT_VALUE, NULL, 0,
                          "--flows needs two nodes that are not border routers");
    }
    if (plan->up == 0U && plan->down == 0U && plan->multicast == 0U &&
        settings->flows == SIM_FLOWS_UNSET && settings->named_flows.count == 0U) {
        plan->up = DEFAULT_INTERVAL_S * SIM_SECOND;
        plan->down = plan->up;
        random_flows = has_pair ? DEFAULT_FLOWS : 0U;
    }
    plan->flows = calloc(settings->named_flows.count + random_flows + 1U, sizeof *plan->flows);
    if (plan->flows == NULL) {
        return input_out_of_memory(reading->error);
    }
    return read_list(reading, "flow", "A:B", &settings->named_flows, read_flow) &&
           draw_flows(reading, random_flows) && bound_packets(reading);
}

bool sim_plan_make(struct sim_plan *plan, const struct sim_settings *settings,
                   const struct topology *topology, struct input_error *error)
{
    *plan = (struct sim_plan){
        .protocol = sim_protocols[settings->protocol],
        .install = settings->install,
        .seed = settings->seed,
        .clock_start_ms = settings->clock_start_ms,
        .payload = settings->payload,
        .warmup = sim_microseconds(settings->warmup),
        .end = sim_microseconds(settings->warmup) + sim_microseconds(settings->duration),
        .up = sim_microseconds(settings->up),
        .down = sim_microseconds(settings->down),
        .flow_interval = sim_microseconds(settings->flow_interval),
        .multicast = sim_microseconds(settings->multicast),
        .roles = calloc(topology->node_count, sizeof *plan->roles),
    };
    if (plan->roles == NULL) {
        return input_out_of_memory(error);
    }
    for (uint32_t router = 0; router < topology->node_count; router++) {
        plan->roles[router].willingness = HYDRO_DEFAULT_WILLINGNESS;
    }
    const struct reading reading = {plan, topology, error};
    return sim_plan_read_params(plan, &settings->params, error) &&
           plan_borders(&reading, &settings->borders) &&
           read_list(&reading, "willingness", "ID:VALUE", &settings->willingness,
                     read_willingness) &&
           read_list(&reading, "route", "A:B:C...", &settings->routes, read_route) &&
           plan_traffic(&reading, settings) &&
           sim_plan_read_faults(plan, settings, topology, error);
}

void sim_plan_free(struct sim_plan *plan)
{
    free(plan->roles);
    free(plan->flows);
    free(plan->events);
}
