#include "../common/hydro_text.h"
#include "hydro_landmark_private.h"

static void landmark_summary(char *out, const struct hydro_landmark *node)
{
    out = hydro_text_number(out, node->gateway != NULL ? "border " : "node ", node->address);
    out = hydro_text_prefix(out, node->has_prefix ? node->prefix : NULL);
    out = hydro_text_number(out, " level ", node->level);
    out = hydro_text_number(out, " label ", node->address);
    for (size_t i = 0; i < node->label.count; i++) {
        out = hydro_text_number(out, ".", node->label.heads[i]);
    }
    if (node->gateway != NULL) {
        (void)hydro_text_number(out, " routers ", node->gateway->count);
    }
}

static void neighbour_row(char *out, const struct hydro_landmark_neighbour *neighbour)
{
    if (neighbour->link.address != HYDRO_NO_NODE && hydro_landmark_is_linked(neighbour)) {
        out = hydro_text_number(out, "neighbour ", neighbour->link.address);
        out = hydro_text_cost(out, " link ", neighbour->link.cost, HYDRO_ETX);
        (void)hydro_text_number(out, " confidence ", neighbour->link.confidence);
    }
}

static void route_row(char *out, const struct hydro_landmark *node,
                      const struct hydro_landmark_route *route)
{
    const struct hydro_landmark_choice *const choice =
        hydro_landmark_forward_choice(node, route, NULL);
    if (route->advert.head != HYDRO_NO_NODE && hydro_landmark_is_live(route) && choice != NULL) {
        const bool is_gateway =
            hydro_landmark_find_route(&node->table, route->advert.head, true) == route;
        out = hydro_text_number(out, is_gateway ? "gateway " : "head ", route->advert.head);
        out =
            hydro_text_number(out, " via ", node->table.neighbours[choice->neighbour].link.address);
        (void)hydro_text_number(out, " hops ", choice->hops);
    }
}

static bool landmark_row(char *out, const void *state, uint32_t row)
{
    const struct hydro_landmark *const node = state;
    const struct hydro_landmark_table *const table = &node->table;
    const uint32_t first_route = 1U + HYDRO_LANDMARK_NEIGHBOURS;
    const uint32_t first_drop = first_route + HYDRO_LANDMARK_ROUTES;
    if (row >= first_drop) {
        return hydro_text_drops(out, &node->counters, row - first_drop);
    }
    if (node->params == NULL) {
        return true;
    }
    if (row == 0U) {
        landmark_summary(out, node);
    } else if (row <= table->neighbour_count) {
        neighbour_row(out, &table->neighbours[row - 1U]);
    } else if (row >= first_route && row - first_route < table->route_count) {
        route_row(out, node, &table->routes[row - first_route]);
    }
    return true;
}

bool hydro_describe_landmark(struct hydro_describe *listing, const struct hydro_landmark *landmark)
{
    return hydro_text_next(listing, landmark, landmark_row);
}
