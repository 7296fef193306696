/* Landmark routing. Border routers are its gateways. */
#include "hydro/landmark.h"
#include "sim/protocol.h"
#include "sim/router.h"

static uint16_t top_head(const struct hydro_landmark *node)
{
    return node->label.count != 0U ? node->label.heads[node->label.count - 1U] : node->address;
}

static bool has_joined(const struct sim_mesh *mesh, const struct hydro_landmark *node)
{
    if (node->gateway != NULL) {
        return true;
    }
    const uint32_t home = topology_find_node(mesh->topology, node->registration.gateway);
    return home != TOPOLOGY_NONE && mesh->routers[home].live &&
           node->registration.parent == node->parent &&
           top_head(node) == top_head(mesh->routers[home].state);
}

/* Each node is in the directory as it now stands, and in the same hierarchy as its gateway. */
static bool joined(const struct sim_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->count; i++) {
        if (mesh->routers[i].live && !has_joined(mesh, mesh->routers[i].state)) {
            return false;
        }
    }
    return true;
}

static enum sim_control classify(const struct hydro_packet *packet)
{
    struct hydro_packet parsed = *packet;
    if (hydro_packet_parse(&parsed) != HYDRO_OK ||
        hydro_packet_icmp_type(&parsed) != HYDRO_ICMP_TYPE) {
        return SIM_OTHER_CONTROL;
    }
    switch (parsed.data[parsed.layout.payload + 1U]) {
    case HYDRO_LANDMARK_HEARTBEAT:
        return SIM_ADVERTISEMENT;
    case HYDRO_LANDMARK_BEACON:
        return SIM_BEACON;
    case HYDRO_LANDMARK_REGISTER:
    case HYDRO_LANDMARK_CONFIRM:
        return SIM_REPORT;
    default:
        return SIM_LOOKUP;
    }
}

static const struct hydro_landmark_label *label(const struct sim_router *router)
{
    const struct hydro_landmark *node = router->state;
    return &node->label;
}

const struct sim_protocol sim_protocol_landmark = {
    .name = "landmark",
    .node = &hydro_engine_landmark,
    .border = &hydro_engine_landmark_gateway,
    .joined = joined,
    .classify = classify,
    .label = label,
};
