#include "sim/plan.h"

#include "fields/fields.h"
#include "hydro/node.h"
#include "sim/protocol.h"
#include "topology/paths.h"
#include "topology/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_INTERVAL_S = 30,
    DEFAULT_FLOWS = 5,
    QUEUED_DATAGRAMS = 7
};

typedef bool (*item_reader)(struct sim_plan *plan, struct fields *fields);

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

static bool read_border(struct sim_plan *plan, struct fields *fields)
{
    uint32_t router = 0;
    if (!fields_router(fields, &router)) {
        return false;
    }
    if (plan->roles[router].is_border) {
        return true;
    }
    if (plan->border_count > 0U && plan->protocol == &sim_protocol_matrix) {
        return fields_fail(fields, INPUT_VALUE,
                           "--protocol matrix has one root, so give --border only once");
    }
    if (plan->border_count > HYDRO_BORDER_PEERS) {
        return fields_fail(fields, INPUT_LIMIT, "at most %u border routers fit",
                           plan->border_count);
    }
    add_border(plan, router);
    return true;
}

static bool read_prefix(struct sim_plan *plan, struct fields *fields)
{
    uint32_t router = 0;
    if (!fields_router(fields, &router)) {
        return false;
    }
    plan->roles[router].is_pinned = !plan->roles[router].is_border;
    if (plan->roles[router].is_pinned && plan->protocol == &sim_protocol_landmark) {
        return fields_fail(fields, INPUT_VALUE, "--protocol landmark cannot pin a node");
    }
    return sim_plan_read_prefix(fields, plan->roles[router].prefix);
}

static bool read_node(const struct sim_plan *plan, struct fields *fields, uint32_t *router)
{
    return fields_router(fields, router) &&
           (!plan->roles[*router].is_border ||
            fields_fail(fields, INPUT_VALUE, "%s is a border router", fields->field));
}

static bool read_willingness(struct sim_plan *plan, struct fields *fields)
{
    uint32_t router = 0;
    uint32_t value = 0;
    if (!read_node(plan, fields, &router) || !fields_uint(fields, 0, UINT8_MAX, &value)) {
        return false;
    }
    plan->roles[router].willingness = (uint8_t)value;
    return true;
}

static bool read_route(struct sim_plan *plan, struct fields *fields)
{
    if (plan->route_count == HYDRO_BORDER_FLOWS) {
        return fields_fail(fields, INPUT_LIMIT, "at most %u routes fit", plan->route_count);
    }
    struct hydro_config_route *route = &plan->routes[plan->route_count++];
    uint32_t router = 0;
    if (!read_node(plan, fields, &router)) {
        return false;
    }
    route->head = fields->topology->ids[router];
    while (route->count == 0U || fields->rest != NULL) {
        if (route->count == HYDRO_FLOW_HOPS) {
            return fields_fail(fields, INPUT_LIMIT, "at most %d hops fit", HYDRO_FLOW_HOPS);
        }
        if (!read_node(plan, fields, &router)) {
            return false;
        }
        hydro_wire_put16(&route->path[2U * (size_t)route->count++], fields->topology->ids[router]);
        if (!hydro_path_is_sound(route->path, route->count, route->head)) {
            return fields_fail(fields, INPUT_VALUE, "it passes %s twice", fields->field);
        }
    }
    return true;
}

static bool read_flow(struct sim_plan *plan, struct fields *fields)
{
    uint32_t from = 0;
    uint32_t to = 0;
    if (plan->flow_count == SIM_MAX_FLOWS) {
        return fields_fail(fields, INPUT_LIMIT, "at most %d flows fit", SIM_MAX_FLOWS);
    }
    if (!fields_pair(fields, &from, &to)) {
        return false;
    }
    add_flow(plan, from, to);
    return true;
}

static bool read_request(struct sim_plan *plan, struct fields *fields)
{
    struct sim_flow ends = {.to = TOPOLOGY_NONE};
    if (plan->request_count == SIM_MAX_FLOWS) {
        return fields_fail(fields, INPUT_LIMIT, "at most %d requests fit", SIM_MAX_FLOWS);
    }
    if (!read_node(plan, fields, &ends.from) ||
        (fields->rest != NULL && !fields_router(fields, &ends.to))) {
        return false;
    }
    if (ends.from == ends.to) {
        return fields_fail(fields, INPUT_VALUE, "the two ends must differ");
    }
    plan->flows[plan->flow_count + plan->request_count++] = ends;
    plan->roles[ends.from].ends_flow = true;
    if (ends.to != TOPOLOGY_NONE) {
        plan->roles[ends.to].ends_flow = true;
    }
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
        struct fields fields =
            fields_start(flag, shape, &list->items[i], reading->topology, reading->error);
        if (!read_item(reading->plan, &fields) || !fields_end(&fields)) {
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
    const double per_request = 2 * periods(plan->end, plan->flow_interval);
    const double packets = (per_router * reading->topology->node_count +
                            per_flow * plan->flow_count + per_request * plan->request_count) *
                           (plan->resend > 0U ? 2 : 1);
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
        settings->flows == SIM_FLOWS_UNSET && settings->named_flows.count == 0U &&
        settings->requests.count == 0U) {
        plan->up = DEFAULT_INTERVAL_S * SIM_SECOND;
        plan->down = plan->up;
        random_flows = has_pair ? DEFAULT_FLOWS : 0U;
    }
    plan->flows = calloc(settings->named_flows.count + random_flows + settings->requests.count + 1U,
                         sizeof *plan->flows);
    if (plan->flows == NULL) {
        return input_out_of_memory(reading->error);
    }
    return read_list(reading, "flow", "A:B", &settings->named_flows, read_flow) &&
           draw_flows(reading, random_flows) &&
           read_list(reading, "request", "A or A:B", &settings->requests, read_request) &&
           bound_packets(reading);
}

/* A board's default; but whoever builds for long datagrams gives the pool room for several. */
static uint32_t queue_bytes(const struct sim_settings *settings)
{
    const uint32_t several =
        HYDRO_QUEUE_FOR(QUEUED_DATAGRAMS * (settings->payload + SIM_USUAL_HEADERS));
    if (settings->queue_bytes != 0U) {
        return settings->queue_bytes;
    }
    return several > HYDRO_QUEUE_BYTES ? several : HYDRO_QUEUE_BYTES;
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
        .queue_bytes = queue_bytes(settings),
        /* Tables need room for two routers, even where there is only one. */
        .border_room =
            settings->border_room != 0U ? settings->border_room : topology->node_count + 1U,
        .warmup = sim_microseconds(settings->warmup),
        .end = sim_microseconds(settings->warmup) + sim_microseconds(settings->duration),
        .up = sim_microseconds(settings->up),
        .down = sim_microseconds(settings->down),
        .flow_interval = sim_microseconds(settings->flow_interval),
        .multicast = sim_microseconds(settings->multicast),
        .together = sim_microseconds(settings->together),
        .resend = sim_microseconds(settings->resend),
        .burst = sim_microseconds(settings->burst),
        .quality = (enum sim_quality)settings->quality,
        .rssi_offset = settings->rssi_offset,
        .fixed_quality = (uint8_t)settings->fixed_quality,
        .roles = calloc(topology->node_count, sizeof *plan->roles),
    };
    if (plan->roles == NULL) {
        return input_out_of_memory(error);
    }
    for (uint32_t router = 0; router < topology->node_count; router++) {
        plan->roles[router].willingness = HYDRO_DEFAULT_WILLINGNESS;
        memcpy(plan->roles[router].prefix, SIM_DEFAULT_PREFIX, HYDRO_PREFIX_SIZE);
    }
    const struct reading reading = {plan, topology, error};
    return params_read(&plan->params, &settings->params, error) &&
           plan_borders(&reading, &settings->borders) &&
           read_list(&reading, "prefix", "ID:PREFIX", &settings->prefixes, read_prefix) &&
           read_list(&reading, "willingness", "ID:VALUE", &settings->willingness,
                     read_willingness) &&
           read_list(&reading, "route", "A:B:C...", &settings->routes, read_route) &&
           sim_plan_read_names(plan, settings, topology, error) &&
           sim_plan_read_leaves(plan, settings, topology, error) &&
           plan_traffic(&reading, settings) &&
           sim_plan_read_faults(plan, settings, topology, error);
}

void sim_plan_free(struct sim_plan *plan)
{
    free(plan->roles);
    free(plan->flows);
    free(plan->events);
}
