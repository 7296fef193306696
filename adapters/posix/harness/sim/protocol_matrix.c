/* Matrix. The border router is its root. */
#include "hydro/matrix.h"
#include "sim/protocol.h"
#include "sim/router.h"

static uint16_t given_address(const struct sim_router *router)
{
    const struct hydro_matrix *node = router->state;
    return node->range.size != 0U ? node->range.first : (uint16_t)HYDRO_NO_NODE;
}

static bool is_known_to_grantor(const struct sim_mesh *mesh, const struct hydro_matrix *node)
{
    const uint32_t index = topology_find_node(mesh->topology, node->grantor);
    if (index == TOPOLOGY_NONE || !mesh->routers[index].live) {
        return false;
    }
    const struct hydro_matrix *grantor = mesh->routers[index].state;
    const struct hydro_matrix_entry *entry =
        hydro_matrix_table_child(&grantor->table, node->tree.address);
    return entry != NULL && hydro_matrix_range_equals(entry->range, node->range);
}

static bool joined(const struct sim_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->count; i++) {
        const struct sim_router *router = &mesh->routers[i];
        const struct hydro_matrix *node = router->state;
        if (router->live && !router->is_border &&
            (router->view->parent == TOPOLOGY_NONE || !is_known_to_grantor(mesh, node) ||
             !node->directory.is_registered)) {
            return false;
        }
    }
    return true;
}

static enum sim_control classify(const struct hydro_packet *packet)
{
    if (hydro_packet_icmp_type(packet) == HYDRO_MATRIX_ICMP_TYPE) {
        return SIM_LOOKUP;
    }
    if (hydro_packet_icmp_type(packet) != HYDRO_ICMP_TYPE) {
        return hydro_address_scope(packet->data + HYDRO_IPV6_DESTINATION) == HYDRO_SCOPE_GLOBAL
                   ? SIM_OTHER_CONTROL
                   : sim_protocol_hydro.classify(packet);
    }
    switch (packet->data[packet->layout.payload + 1U]) {
    case HYDRO_MATRIX_BEACON:
        return SIM_BEACON;
    case HYDRO_MATRIX_GRANT:
    case HYDRO_MATRIX_REFUSAL:
        return SIM_INSTALL;
    case HYDRO_MATRIX_CLAIM:
        return SIM_LOOKUP;
    default:
        return SIM_REPORT;
    }
}

const struct sim_protocol sim_protocol_matrix = {
    .name = "matrix",
    .node = &hydro_engine_matrix,
    .border = &hydro_engine_matrix_root,
    .has_willingness = true,
    .joined = joined,
    .classify = classify,
    .given_address = given_address,
};
