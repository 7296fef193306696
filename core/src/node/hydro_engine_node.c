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

static void node_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_node *const node = state;
    memset(status, 0, sizeof *status);
    status->parent = HYDRO_NO_NODE;
    status->cost = HYDRO_MAX_COST;
    if (node->params == NULL) {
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

static void node_engine_start(const struct hydro_config *config, const struct hydro_params *params,
                              uint32_t now)
{
    struct hydro_node *const node = config->state;
    (void)hydro_node_init(node, params, config->address, config->seed, now);
    if (config->has_willingness) {
        node->willingness = config->willingness;
    }
    if (config->pin_prefix) {
        (void)hydro_node_pin(node, config->prefix, now);
    }
}

const struct hydro_engine hydro_engine_node = {HYDRO_ENGINE_MEMBERS(node),
                                               .start = node_engine_start,
                                               .state_size = sizeof(struct hydro_node)};
