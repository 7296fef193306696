/* Landmark routing. Border routers are its gateways. */
#include "hydro/landmark.h"
#include "sim/world.h"

#include <string.h>

struct gateway_state {
    struct hydro_landmark node;
    struct hydro_landmark_gateway gateway;
    struct hydro_landmark_record records[];
};

static size_t state_size(const struct sim *sim, bool is_border)
{
    return is_border ? sizeof(struct gateway_state) +
                           sim->router_count * sizeof(struct hydro_landmark_record)
                     : sizeof(struct hydro_landmark);
}

/* The plan has checked the addresses, prefixes and parameters, so no router can refuse to start. */
static const struct hydro_engine *start(struct sim *sim, struct sim_router *router, uint32_t seed)
{
    const uint32_t now = sim_router_now(sim, router);
    (void)hydro_landmark_init(router->state, &sim->plan.landmark, &sim->plan.params, router->id,
                              seed, now);
    if (router->is_border) {
        struct gateway_state *state = router->state;
        state->gateway.records = state->records;
        state->gateway.capacity = (uint16_t)sim->router_count;
        state->gateway.backhaul = sim->plan.border_count > 1U;
        memcpy(state->gateway.prefix, router->prefix, HYDRO_PREFIX_SIZE);
        (void)hydro_landmark_serve(&state->node, &state->gateway, now);
    }
    return &hydro_engine_landmark;
}

static uint16_t top_head(const struct hydro_landmark *node)
{
    return node->label.count != 0U ? node->label.heads[node->label.count - 1U] : node->address;
}

static bool has_joined(const struct sim *sim, const struct hydro_landmark *node)
{
    if (node->gateway != NULL) {
        return true;
    }
    const uint32_t home = topology_find_node(sim->topology, node->registration.gateway);
    return home != TOPOLOGY_NONE && sim->routers[home].live &&
           node->registration.parent == node->parent &&
           top_head(node) == top_head(sim->routers[home].state);
}

/* Each node is in the directory as it now stands, and in the same hierarchy as its gateway. */
static bool joined(struct sim *sim)
{
    for (uint32_t i = 0; i < sim->router_count; i++) {
        if (sim->routers[i].live && !has_joined(sim, sim->routers[i].state)) {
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

static enum hydro_verdict from_backhaul(struct sim_router *router, enum hydro_verdict kind,
                                        struct hydro_packet *packet, uint32_t now)
{
    (void)kind;
    return hydro_landmark_from_backhaul(router->state, packet, now);
}

const struct sim_protocol sim_protocol_landmark = {
    .name = "landmark",
    .state_size = state_size,
    .start = start,
    .address = sim_fixed_address,
    .joined = joined,
    .classify = classify,
    .label = label,
    .from_backhaul = from_backhaul,
};
