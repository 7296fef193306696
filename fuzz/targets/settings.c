/* A settings file, read as a scenario and as a router's. No file that it names is opened. */
#include "router/config.h"
#include "sim/plan.h"
#include "support/refusal.h"

#define NODES 24U

static void check_plan(const struct sim_plan *plan)
{
    FUZZ_CHECK(plan->border_count >= 1U && plan->border_count <= HYDRO_BORDER_PEERS + 1U);
    FUZZ_CHECK(plan->warmup <= plan->end && plan->payload <= SIM_MAX_PAYLOAD);
    FUZZ_CHECK(plan->max_packets <= SIM_MAX_PACKETS);
    FUZZ_CHECK(plan->churn_chance >= 0 && plan->churn_chance <= 1);
    for (uint32_t i = 0; i < plan->border_count; i++) {
        FUZZ_CHECK(plan->borders[i] < NODES && plan->roles[plan->borders[i]].is_border);
    }
    for (uint32_t i = 0; i < plan->flow_count; i++) {
        const struct sim_flow *const flow = &plan->flows[i];
        FUZZ_CHECK(flow->from < NODES && flow->to < NODES && flow->from != flow->to);
    }
    for (size_t i = 0; i < plan->event_count; i++) {
        const struct sim_event *const event = &plan->events[i];
        FUZZ_CHECK(event->action < SIM_ACTIONS && event->router < NODES);
        FUZZ_CHECK(event->peer == TOPOLOGY_NONE || event->peer < NODES);
        FUZZ_CHECK(i == 0U || event[-1].time <= event->time);
    }
}

static void try_scenario(const uint8_t *data, size_t size)
{
    static struct topology network;
    struct sim_settings settings = sim_settings_default;
    struct input_options options;
    struct input_error error;
    struct sim_plan plan = {0};
    if (network.node_count == 0U) {
        FUZZ_CHECK(topology_generate(&network, TOPOLOGY_LINE, NODES, 0, 1, &error));
    }
    if (input_options_parse_memory(&options, &sim_command_line, &settings, "folder/scenario", data,
                                   size, &error) &&
        sim_plan_make(&plan, &settings, &network, &error)) {
        check_plan(&plan);
    } else {
        fuzz_check_refusal(&error);
    }
    sim_plan_free(&plan);
    input_options_free(&options);
}

static void check_config(const struct router_config *config)
{
    FUZZ_CHECK(hydro_is_node(config->id) && config->queue >= 2U);
    FUZZ_CHECK(!config->engine->is_border ||
               hydro_address_scope(config->prefix) == HYDRO_SCOPE_GLOBAL);
    for (size_t i = 0; i < config->route_count; i++) {
        const struct hydro_config_route *const route = &config->routes[i];
        FUZZ_CHECK(route->count != 0U && route->count <= HYDRO_FLOW_HOPS);
        FUZZ_CHECK(hydro_path_is_sound(route->path, route->count, route->head));
    }
}

static void try_router(const struct input_command *command, const uint8_t *data, size_t size)
{
    struct router_settings settings = router_settings_default;
    struct router_config config;
    struct input_options options;
    struct input_error error;
    const bool parsed =
        input_options_parse_memory(&options, command, &settings, "router", data, size, &error);
    settings.key = NULL;
    settings.security.link_key = NULL;
    if (parsed && router_config_make(&config, command == &router_border_command, &settings,
                                     &options, &error)) {
        check_config(&config);
    } else {
        fuzz_check_refusal(&error);
    }
    input_options_free(&options);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_scenario(data, size);
    try_router(&router_border_command, data, size);
    try_router(&router_node_command, data, size);
    return 0;
}
