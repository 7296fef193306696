/* The border router behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_border_private.h"

HYDRO_ENGINE_EVENTS(border, hydro_border)
HYDRO_ENGINE_LISTING(border, hydro_describe_border)

static void border_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_border *const border = state;
    memset(status, 0, sizeof *status);
    hydro_address_make(status->ipv6, border->config.prefix, border->config.address);
    status->has_address = border->config.params != NULL;
    status->address = border->config.address;
    status->parent = HYDRO_NO_NODE;
    status->entries = border->links.count;
}

static const char *border_engine_fault(const struct hydro_config *config)
{
    if ((unsigned int)config->install > HYDRO_INSTALL_MODE_OFF) {
        return "install";
    }
    if (config->route_count > (HYDRO_ROUTE_INSTALL ? HYDRO_BORDER_FLOWS : 0U)) {
        return "route_count";
    }
    for (size_t i = 0; i < config->route_count; i++) {
        const struct hydro_config_route *const route = &config->routes[i];
        if (!hydro_is_node(route->head) || route->head == config->address || route->count == 0U ||
            route->count > HYDRO_FLOW_HOPS ||
            !hydro_path_is_sound(route->path, route->count, route->head) ||
            !hydro_path_is_sound(route->path, route->count, config->address)) {
            return "routes";
        }
    }
    return NULL;
}

static void configure_route(struct hydro_border *border, const struct hydro_config_route *route,
                            uint32_t now)
{
    const bool by_hop = border->config.install == HYDRO_INSTALL_MODE_HOP;
    const struct hydro_install install = {
        route->path, hydro_path_at(route->path, route->count - 1U),
        by_hop ? route->head : HYDRO_NO_NODE, route->count,
        by_hop ? HYDRO_INSTALL_REVERSE : HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_FULL_PATH};
    (void)hydro_border_configure_route(border, route->head, &install, now);
}

typedef HYDRO_BORDER_STATE(1) border_state;

static void border_engine_start(const struct hydro_config *config,
                                const struct hydro_params *params, uint32_t now)
{
    struct hydro_border_config border = {.params = params,
                                         .memory = hydro_engine_tables(config),
                                         .memory_size =
                                             HYDRO_BORDER_MEMORY(hydro_engine_room(config)),
                                         .address = config->address,
                                         .seed = config->seed,
                                         .backhaul = config->backhaul,
                                         .install = config->install,
                                         .install_policy = config->install_policy,
                                         .cost_policy = config->cost_policy,
                                         .policy_context = config->policy_context,
                                         .link_lifetime_ms = config->link_lifetime_ms,
                                         .on_event = config->on_event,
                                         .event_context = config->event_context};
    memcpy(border.prefix, config->prefix, sizeof border.prefix);
    (void)hydro_border_init(config->state, &border, now);
    ((struct hydro_border *)config->state)->is_parent = HYDRO_PARENT;
    for (size_t i = 0; i < config->route_count; i++) {
        configure_route(config->state, &config->routes[i], now);
    }
}

static enum hydro_verdict border_engine_backhaul(void *state, enum hydro_verdict kind,
                                                 struct hydro_packet *packet, uint32_t now)
{
    return kind == HYDRO_SHARE ? hydro_border_merge(state, packet->data, packet->length, now)
                               : hydro_border_relay(state, packet, now);
}

enum hydro_verdict hydro_parent_at_border(void *state, uint16_t child, enum hydro_custody custody,
                                          struct hydro_packet *packet, uint32_t now)
{
    struct hydro_border *const border = state;
    if (custody != HYDRO_CUSTODY_NONE) {
        hydro_presence_heard(border, child, now);
        return hydro_beacon_advertise(border, packet, child, custody);
    }
    hydro_downward_note(
        border, &(struct hydro_notice){border->config.address, child, 0, HYDRO_NOTICE_DESERTED},
        now);
    return HYDRO_OK;
}

const struct hydro_engine hydro_engine_border = {HYDRO_ENGINE_MEMBERS(border),
                                                 .start = border_engine_start,
                                                 .fault = border_engine_fault,
                                                 .backhaul = border_engine_backhaul,
                                                 .state_size = offsetof(border_state, links),
                                                 .router_size = sizeof(struct hydro_linkdb_slot),
                                                 .is_border = true,
                                                 .tend =
                                                     HYDRO_PARENT ? hydro_parent_at_border : NULL};
