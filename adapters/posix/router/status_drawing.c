/* Turns a status into a network, for the page's drawing. Most routers know only neighbours. */
#include "page/mesh.h"
#include "router/status.h"
#include "topology/build.h"

#include <stdlib.h>

#define MAX_ROUTE 64U

static uint32_t id_of(const json_t *value)
{
    const json_int_t id = json_integer_value(value);
    return json_is_integer(value) && id >= 0 && id <= TOPOLOGY_MAX_ID ? (uint32_t)id
                                                                      : TOPOLOGY_NONE;
}

static uint32_t index_of(const struct topology *network, const json_t *value)
{
    return topology_find_node(network, id_of(value));
}

static void mark(bool *is_named, const json_t *value)
{
    if (id_of(value) != TOPOLOGY_NONE) {
        is_named[id_of(value)] = true;
    }
}

static bool gather_ids(struct topology *network, const json_t *status)
{
    const json_t *routers = json_object_get(status, "routers");
    const json_t *neighbour = NULL;
    bool *is_named = calloc(TOPOLOGY_MAX_NODES, sizeof *is_named);
    network->ids = calloc(TOPOLOGY_MAX_NODES, sizeof *network->ids);
    if (is_named == NULL || network->ids == NULL) {
        free(is_named);
        return false;
    }
    mark(is_named, json_object_get(status, "id"));
    for (size_t i = 0; i < json_array_size(routers); i++) {
        mark(is_named, json_object_get(json_array_get(routers, i), "id"));
    }
    for (size_t place = 0; router_status_neighbour(status, &place, &neighbour) != NULL;) {
        mark(is_named, neighbour);
    }
    for (uint32_t id = 0; id < TOPOLOGY_MAX_NODES; id++) {
        if (is_named[id]) {
            network->ids[network->node_count++] = (uint16_t)id;
        }
    }
    free(is_named);
    return true;
}

/* @return The pairs added: none if the ends are not two routers of the network. */
static size_t add_pair(struct topology_pair *pair, const struct topology *network,
                       const json_t *first, const json_t *second)
{
    const uint32_t from = index_of(network, first);
    const uint32_t to = index_of(network, second);
    *pair = (struct topology_pair){(uint16_t)from, (uint16_t)to};
    return from != TOPOLOGY_NONE && to != TOPOLOGY_NONE && from != to ? 1U : 0U;
}

static bool gather_links(struct topology *network, const json_t *status)
{
    const json_t *links = json_object_get(status, "links");
    const json_t *neighbour = NULL;
    size_t room = 0;
    while (router_status_neighbour(status, &room, &neighbour) != NULL) {
    }
    struct topology_pair *pairs = calloc(room + json_array_size(links), sizeof *pairs);
    if (pairs == NULL) {
        return false;
    }
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *link = json_array_get(links, i);
        count += add_pair(&pairs[count], network, json_object_get(link, "from"),
                          json_object_get(link, "to"));
    }
    for (size_t place = 0; router_status_neighbour(status, &place, &neighbour) != NULL;) {
        count += add_pair(&pairs[count], network, json_object_get(status, "id"), neighbour);
    }
    const bool built = topology_build_links(network, pairs, count);
    for (uint32_t link = 0; built && link < network->link_count; link++) {
        network->links[link].ratio = 1;
    }
    free(pairs);
    return built;
}

static void describe(struct page_router *router, const struct topology *network, const json_t *row)
{
    const json_t *path = json_object_get(row, "path");
    const json_t *heard = json_object_get(row, "last_heard_s");
    const char *eui64 = json_string_value(json_object_get(row, "eui64"));
    char when[40] = "never heard";
    if (json_is_number(heard)) {
        snprintf(when, sizeof when, "heard %.6g s ago", json_number_value(heard));
    }
    snprintf(router->note, sizeof router->note, ": %s%s%.16s", when, eui64 != NULL ? ", " : "",
             eui64 != NULL ? eui64 : "");
    router->parent = index_of(network, json_array_get(path, json_array_size(path) - 2U));
    router->is_border = json_is_true(json_object_get(row, "border"));
    router->is_dead = json_is_false(json_object_get(row, "reachable"));
}

static void describe_all(struct page_router *routers, const struct topology *network,
                         const json_t *status)
{
    const json_t *rows = json_object_get(status, "routers");
    const uint32_t self = index_of(network, json_object_get(status, "id"));
    for (uint32_t i = 0; i < network->node_count; i++) {
        routers[i].parent =
            i == self ? index_of(network, json_object_get(status, "parent")) : TOPOLOGY_NONE;
    }
    if (self != TOPOLOGY_NONE) {
        routers[self].is_border = router_status_is_border(status);
    }
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const uint32_t index = index_of(network, json_object_get(row, "id"));
        if (index != TOPOLOGY_NONE) {
            describe(&routers[index], network, row);
        }
    }
}

/* As far as its routers are in the drawing. */
static void draw_flow(const struct page_mesh *mesh, const json_t *path)
{
    uint32_t hops[MAX_ROUTE];
    uint32_t count = 0;
    for (; count < MAX_ROUTE; count++) {
        hops[count] = index_of(mesh->network, json_array_get(path, count));
        if (hops[count] == TOPOLOGY_NONE) {
            break;
        }
    }
    if (count > 1U) {
        page_mesh_route(mesh, hops, count);
    }
}

static bool draw(const struct topology *network, const json_t *status, FILE *out)
{
    const json_t *flows = json_object_get(status, "flows");
    struct page_router *routers = calloc(network->node_count, sizeof *routers);
    if (routers == NULL) {
        return false;
    }
    describe_all(routers, network, status);
    struct page_mesh mesh = {.network = network,
                             .routers = routers,
                             .out = out,
                             .heading = "The mesh",
                             .route_name = "route in use",
                             .link_name = "known link",
                             .dead_name = "unreachable"};
    const bool begun = page_mesh_begin(&mesh);
    if (begun) {
        for (size_t i = 0; i < json_array_size(flows); i++) {
            draw_flow(&mesh, json_object_get(json_array_get(flows, i), "path"));
        }
        page_mesh_end(&mesh);
    }
    free(routers);
    return begun;
}

bool router_status_draw(const json_t *status, FILE *out)
{
    struct topology network = {0};
    const bool drawn = gather_ids(&network, status) &&
                       (network.node_count == 0U ||
                        (gather_links(&network, status) && draw(&network, status, out)));
    topology_free(&network);
    return drawn;
}
