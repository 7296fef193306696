#include "hydro/node.h"
#include "sim/protocol.h"
#include "sim/router.h"

#include <stdlib.h>
#include <string.h>

bool sim_fixed_address(const struct sim_router *router, uint8_t *out)
{
    if (router->view->status.has_address) {
        memcpy(out, router->view->status.ipv6, HYDRO_ADDRESS_SIZE);
        return true;
    }
    /* Others know a node's address before it does, and after it has died. */
    const struct sim_mesh *mesh = router->mesh;
    const uint8_t *prefix = SIM_DEFAULT_PREFIX;
    for (uint32_t i = 0; i < mesh->plan->border_count; i++) {
        const struct sim_router *border = &mesh->routers[mesh->plan->borders[i]];
        prefix = border->live ? border->prefix : prefix;
    }
    hydro_address_make(out, mesh->plan->roles[router->index].is_pinned ? router->prefix : prefix,
                       router->address);
    return true;
}

static bool is_live_node(const struct sim_router *router)
{
    return router->live && !router->is_border;
}

static bool belongs_to(const struct sim_router *router, const struct sim_router *border)
{
    return is_live_node(router) && sim_router_serves(border, router->view->status.ipv6);
}

/* Whether it has a way down to all that have its prefix. */
static bool reaches_all(const struct sim_mesh *mesh, const struct sim_router *border)
{
    /* A search updates the database's cache, so all is put back afterwards. */
    void *saved = malloc(border->state_size);
    if (saved == NULL) {
        return input_out_of_memory(mesh->failure);
    }
    memcpy(saved, border->state, border->state_size);
    struct hydro_linkdb *links = &((struct hydro_border *)border->state)->links;
    bool reaches = true;
    for (uint32_t i = 0; reaches && i < mesh->count; i++) {
        struct hydro_linkdb_path path;
        reaches = !belongs_to(&mesh->routers[i], border) ||
                  hydro_linkdb_route_down(links, mesh->routers[i].address, &path,
                                          sim_clock_read(&border->clock)) == HYDRO_OK;
    }
    memcpy(border->state, saved, border->state_size);
    free(saved);
    return reaches;
}

static bool joined(const struct sim_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->count; i++) {
        if (is_live_node(&mesh->routers[i]) && mesh->routers[i].view->parent == TOPOLOGY_NONE) {
            return false;
        }
    }
    const struct sim_router *whole[HYDRO_BORDER_PEERS + 1];
    uint32_t count = 0;
    for (uint32_t i = 0; i < mesh->plan->border_count; i++) {
        const struct sim_router *border = &mesh->routers[mesh->plan->borders[i]];
        if (border->live && reaches_all(mesh, border)) {
            whole[count++] = border;
        }
    }
    for (uint32_t i = 0; i < mesh->count; i++) {
        bool is_reached = !is_live_node(&mesh->routers[i]);
        for (uint32_t border = 0; !is_reached && border < count; border++) {
            is_reached = belongs_to(&mesh->routers[i], whole[border]);
        }
        if (!is_reached) {
            return false;
        }
    }
    return count != 0U;
}

static enum sim_control classify(const struct hydro_packet *packet)
{
    struct hydro_packet parsed = *packet;
    if (hydro_packet_parse(&parsed) != HYDRO_OK) {
        return SIM_OTHER_CONTROL;
    }
    const uint8_t type = hydro_packet_icmp_type(&parsed);
    if (packet->next_hop == HYDRO_BROADCAST && type != HYDRO_ICMP_TYPE) {
        return type == HYDRO_ICMP_SOLICIT ? SIM_SOLICITATION : SIM_ADVERTISEMENT;
    }
    struct hydro_advert advert;
    if (type == HYDRO_ICMP_ADVERT) {
        return hydro_discovery_decode(&advert, &parsed) == HYDRO_OK &&
                       advert.custody >= HYDRO_CUSTODY_KEPT
                   ? SIM_ASK
                   : SIM_PROBE;
    }
    if (type == HYDRO_ICMP_TYPE && parsed.data[parsed.layout.payload + 1U] == HYDRO_CODE_ASK) {
        return SIM_ASK;
    }
    if (parsed.layout.part[HYDRO_PART_INSTALL] != 0U) {
        return SIM_INSTALL;
    }
    return type == HYDRO_ICMP_TYPE && parsed.layout.part[HYDRO_PART_REPORT] != 0U
               ? SIM_REPORT
               : SIM_OTHER_CONTROL;
}

static void visit_routes(const struct sim_router *router, sim_route_visitor visit, void *context)
{
    const struct hydro_node *node = router->state;
    for (size_t i = 0; !router->is_border && i < HYDRO_FLOWS; i++) {
        const struct hydro_flow *flow = &node->flows.entries[i];
        const bool is_full = (flow->flags & HYDRO_INSTALL_FULL_PATH) != 0;
        struct sim_route route = {.routers = {router->index}, .count = 1};
        for (size_t hop = 0; hop < flow->count && (is_full || hop == 0U); hop++) {
            const uint32_t next = sim_router_find(router, hydro_path_at(flow->path, hop));
            if (next != TOPOLOGY_NONE) {
                route.routers[route.count++] = next;
            }
        }
        if (route.count > 1U) {
            visit(context, &route);
        }
    }
}

static uint32_t installs(const struct sim_router *router)
{
    const struct hydro_border *border = router->state;
    return border->installs;
}

static void mark_known(const void *state, bool known[UINT16_MAX + 1])
{
    const struct hydro_border *border = state;
    for (size_t i = 0; i < border->links.used; i++) {
        struct hydro_linkdb_router router;
        if (hydro_linkdb_router_at(&border->links, i, &router)) {
            known[router.address] = true;
        }
    }
}

const struct sim_protocol sim_protocol_hydro = {
    .name = "hydro",
    .node = &hydro_engine_node,
    .border = &hydro_engine_border,
    .has_willingness = true,
    .has_extras = true,
    .joined = joined,
    .classify = classify,
    .visit_routes = visit_routes,
    .installs = installs,
    .mark_known = mark_known,
};
