/* Matrix. The border router is its root. */
#include "hydro/matrix.h"
#include "sim/protocol.h"
#include "sim/router.h"

#include <string.h>

/*
 * A real sender would have to look this up. It is the address of this moment or, for a router that
 * has died, its last.
 */
static bool address(const struct sim_router *router, uint8_t *out)
{
    struct hydro_status status = router->view->status;
    if (!router->live && router->host.engine != NULL) {
        hydro_host_status(&router->host, &status);
    }
    memcpy(out, status.ipv6, HYDRO_ADDRESS_SIZE);
    return status.has_address;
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
        if (router->live && !router->is_border &&
            (router->view->parent == TOPOLOGY_NONE || !is_known_to_grantor(mesh, router->state))) {
            return false;
        }
    }
    return true;
}

static enum sim_control classify(const struct hydro_packet *packet)
{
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
    .address = address,
    .joined = joined,
    .classify = classify,
};
