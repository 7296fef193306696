/* The node engine behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_node_private.h"

HYDRO_ENGINE_EVENTS(node, hydro_node)
HYDRO_ENGINE_LISTING(node, hydro_describe_node)

#if HYDRO_ROUTE_INSTALL
static uint16_t count_flows(const struct hydro_node *node)
{
    uint16_t count = 0;
    while (count < HYDRO_FLOWS && node->flows.entries[count].count != 0U) {
        count++;
    }
    return count;
}
#else
#define count_flows(node) 0U
#endif

void hydro_status_of_node(const void *state, struct hydro_status *status)
{
    const struct hydro_node *const node = state;
    memset(status, 0, sizeof *status);
    status->parent = HYDRO_NO_NODE;
    status->cost = HYDRO_MAX_COST;
    if (HYDRO_RELAY && node->params == NULL) {
        return;
    }
    hydro_address_make(status->ipv6, node->prefix, node->address);
    status->has_address = node->has_prefix;
    status->address = node->address;
    status->parent = node->parent;
    status->cost = hydro_drt_cost(&node->routes, node->params, node->routes.entries);
    status->hops = (uint8_t)(node->routes.entries[0].hops + 1U);
    status->entries = count_flows(node);
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        if (node->routes.entries[i].advertised != HYDRO_MAX_COST) {
            status->entries++;
        }
    }
}

#define node_engine_status hydro_status_of_node

static void node_engine_start(const struct hydro_config *config, const struct hydro_params *params,
                              uint32_t now)
{
    struct hydro_node *const node = config->state;
    (void)hydro_node_init(node, params, config->address, config->seed, now);
    node->kind = HYDRO_PARENT ? HYDRO_KIND_PARENT : HYDRO_KIND_RELAY;
    if (config->has_willingness) {
        node->willingness = config->willingness;
    }
    if (config->pin_prefix) {
        (void)hydro_node_pin(node, config->prefix, now);
    }
}

enum hydro_verdict hydro_parent_at_node(void *state, uint16_t child, enum hydro_custody custody,
                                        struct hydro_packet *packet, uint32_t now)
{
    struct hydro_node *const node = state;
    if (custody != HYDRO_CUSTODY_NONE) {
        return hydro_upkeep_advertise(node, packet, child, custody);
    }
    hydro_carrier_start(node, packet, HYDRO_ANY_BORDER);
    (void)hydro_notice_attach(
        packet, &(struct hydro_notice){node->address, child, 0, HYDRO_NOTICE_DESERTED});
    return hydro_node_resume(node, packet, now);
}

const struct hydro_engine hydro_engine_node = {
    HYDRO_ENGINE_MEMBERS(node), .start = node_engine_start, .state_size = sizeof(struct hydro_node),
    .tend = HYDRO_PARENT ? hydro_parent_at_node : NULL};
