#include "../common/hydro_text.h"
#include "hydro_node_private.h"

#define NODE_FLOW_ROWS (HYDRO_ROUTE_INSTALL ? HYDRO_FLOWS : 0U)

static char *put_route(char *out, const struct hydro_node *node,
                       const struct hydro_drt_entry *route)
{
    const uint16_t cost = hydro_drt_cost(&node->routes, node->params, route);
    out = hydro_text_cost(out, " cost ", cost, HYDRO_ETX);
    return cost != HYDRO_MAX_COST ? hydro_text_number(out, " hops ", route->hops + 1U) : out;
}

static void node_summary(char *out, const struct hydro_node *node)
{
    out = hydro_text_number(out, hydro_is_leaf(node) ? "leaf " : "node ", node->address);
    out = hydro_text_prefix(out, node->has_prefix ? node->prefix : NULL);
    if (node->parent == HYDRO_NO_NODE) {
        (void)hydro_text_put(out, " parent none");
    } else {
        (void)put_route(hydro_text_number(out, " parent ", node->parent), node,
                        node->routes.entries);
    }
}

void hydro_listing_route(char *out, const struct hydro_node *node, size_t index)
{
    const struct hydro_drt_entry *const route = &node->routes.entries[index];
    if (route->link.address != HYDRO_NO_NODE) {
        out = hydro_text_number(out, "route via ", route->link.address);
        out = hydro_text_cost(out, " link ", route->link.cost, HYDRO_ETX);
        (void)put_route(hydro_text_number(out, " confidence ", route->link.confidence), node,
                        route);
    }
}

#if HYDRO_ROUTE_INSTALL
static void node_flow(char *out, const struct hydro_node *node, uint32_t index)
{
    const struct hydro_flow *const flow = &node->flows.entries[index];
    if (flow->count != 0U) {
        out = flow->source == HYDRO_NO_NODE ? hydro_text_put(out, "flow from any")
                                            : hydro_text_number(out, "flow from ", flow->source);
        hydro_text_path(hydro_text_number(out, " to ", flow->destination), flow->flags, flow->path,
                        (flow->flags & HYDRO_INSTALL_FULL_PATH) != 0U ? flow->count : 1U);
    }
}
#else
#define node_flow(out, node, index) (void)0
#endif

static bool node_row(char *out, const void *state, uint32_t row)
{
    const struct hydro_node *const node = state;
    const uint32_t first_flow = 1U + HYDRO_DEFAULT_ROUTES;
    const uint32_t first_drop = first_flow + NODE_FLOW_ROWS;
    if (row >= first_drop) {
        return hydro_text_drops(out, &node->counters, row - first_drop);
    }
    if (node->params == NULL) {
        return true;
    }
    if (row == 0U) {
        node_summary(out, node);
    } else if (row < first_flow) {
        hydro_listing_route(out, node, (size_t)(row - 1U));
    } else {
        node_flow(out, node, row - first_flow);
    }
    return true;
}

bool hydro_describe_node(struct hydro_describe *listing, const struct hydro_node *node)
{
    return hydro_text_next(listing, node, node_row);
}
