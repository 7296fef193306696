#include "page/mesh.h"
#include "sim/report/html.h"

#include <stdlib.h>

static void draw_route(void *mesh, const struct sim_route *route)
{
    page_mesh_route(mesh, route->routers, route->count);
}

static void describe(struct page_router *router, const struct sim *sim, uint32_t index)
{
    const struct sim_router_view *view = sim_get_router(sim, index);
    router->parent = view->parent;
    router->is_border = sim_get_plan(sim)->roles[index].is_border;
    router->is_dead = view->state == NULL;
    if (view->parent != TOPOLOGY_NONE) {
        snprintf(router->note, sizeof router->note,
                 ": parent %u, %u hops, cost %.2f, radio on %.3g%%", view->status.parent,
                 view->status.hops, (double)view->status.cost / HYDRO_ETX, 100 * view->radio_on);
    }
}

bool sim_html_mesh(const struct sim *sim, FILE *out)
{
    const struct topology *network = sim_get_network(sim);
    struct page_router *routers = calloc(network->node_count, sizeof *routers);
    if (routers == NULL) {
        return false;
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        describe(&routers[i], sim, i);
    }
    struct page_mesh mesh = {.network = network,
                             .routers = routers,
                             .out = out,
                             .heading = "The mesh at the end",
                             .route_name = "default route",
                             .link_name = "good link",
                             .dead_name = "dead"};
    const bool begun = page_mesh_begin(&mesh);
    if (begun) {
        sim_visit_routes(sim, draw_route, &mesh);
        page_mesh_end(&mesh);
    }
    free(routers);
    return begun;
}
