/* A node's part in route installation (draft §7.7). */
#include "hydro_node_private.h"

#if HYDRO_ROUTE_INSTALL

/* Packets in a row to or from one node, after which a link to it is worth looking for. */
#define STEADY_EXCHANGES 3U

/* An install with a path: we are the head of the route, and tell the rest of it. */
static enum hydro_verdict accept_as_head(struct hydro_node *node,
                                         const struct hydro_install *install)
{
    if (!hydro_path_is_sound(install->path, install->count, node->address)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    struct hydro_flow *const flow = hydro_flow_install(&node->flows, install);
    if (flow != NULL && flow->flags != HYDRO_INSTALL_FULL_PATH) {
        flow->flags |= HYDRO_FLOW_UNANNOUNCED;
        node->must_announce = true;
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_installs_accept(struct hydro_node *node, const struct hydro_packet *packet,
                                         uint16_t source, bool for_us)
{
    struct hydro_install install;
    uint8_t way_back[2U * HYDRO_FLOW_HOPS];
    if (!for_us && !packet->layout.install_per_hop) {
        return HYDRO_OK;
    }
    (void)hydro_install_decode(&install, hydro_packet_part(packet, HYDRO_PART_INSTALL), SIZE_MAX);
    if (install.count != 0U || (install.flags & HYDRO_INSTALL_REMOVE) != 0U) {
        return accept_as_head(node, &install);
    }

    /* The head's announcement: the route is the packet's own, which for one hop is just us. */
    const uint8_t *path = hydro_packet_destination(packet) + HYDRO_ADDRESS_SIZE - 2U;
    size_t count = 1;
    size_t left = 0;
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        const uint8_t *const header = hydro_packet_part(packet, HYDRO_PART_ROUTE);
        path = header + HYDRO_ROUTE_ADDRESSES;
        count = packet->layout.route_count;
        left = header[HYDRO_ROUTE_SEGMENTS_LEFT];
    }
    if (!hydro_is_node(source) || !hydro_path_is_sound(path, count, source) ||
        hydro_path_at(path, count - 1U) != install.destination || for_us != (left == 0U)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    const size_t behind = count - left;
    install.path = path + 2U * behind;
    install.count = (uint8_t)left;
    (void)hydro_flow_install(&node->flows, &install);
    if ((install.flags & HYDRO_INSTALL_REVERSE) != 0U && behind <= HYDRO_FLOW_HOPS) {
        hydro_path_reverse(way_back, path, behind, source);
        if (install.source != HYDRO_NO_NODE) {
            install.source = install.destination;
        }
        install.destination = source;
        install.path = way_back;
        install.count = (uint8_t)behind;
        (void)hydro_flow_install(&node->flows, &install);
    }
    return HYDRO_OK;
}

static bool is_direct(const struct hydro_node *node, uint16_t peer)
{
    for (size_t i = 0; i < HYDRO_FLOWS; i++) {
        if (node->flows.entries[i].destination == peer && node->flows.entries[i].count == 1U) {
            return true;
        }
    }
    return false;
}

void hydro_installs_note_peer(struct hydro_node *node, const uint8_t *address, uint32_t now)
{
    const uint16_t peer = hydro_address_node(address, node->prefix);
    if (!hydro_is_node(peer) || hydro_is_leaf(node)) {
        return;
    }
    if (peer != node->peer) {
        node->peer = peer;
        node->exchanges = 0;
    }
    if (node->exchanges < STEADY_EXCHANGES && ++node->exchanges == STEADY_EXCHANGES &&
        !is_direct(node, peer)) {
        hydro_timer_hasten(&node->advert_timer, &node->random,
                           (uint8_t)(node->params->advert_min_log2 + 3U), now);
    }
}

bool hydro_installs_shortcut(struct hydro_node *node, uint16_t neighbour)
{
    if (neighbour != node->peer || node->exchanges == 0U || node->exchanges > STEADY_EXCHANGES ||
        is_direct(node, neighbour)) {
        return false;
    }
    node->exchanges = STEADY_EXCHANGES + 1U;
    return true;
}

enum hydro_verdict hydro_installs_announce(struct hydro_node *node, struct hydro_packet *packet)
{
    for (size_t i = 0; node->must_announce && i < HYDRO_FLOWS; i++) {
        struct hydro_flow *const flow = &node->flows.entries[i];
        if (flow->count != 0U && (flow->flags & HYDRO_FLOW_UNANNOUNCED) != 0U) {
            flow->flags &= (uint8_t)~HYDRO_FLOW_UNANNOUNCED;
            uint8_t option[HYDRO_INSTALL_MATCH + 4U];
            (void)hydro_install_start(option, flow->destination, flow->source, 0, flow->flags);
            hydro_carrier_start(node, packet, flow->destination);
            (void)hydro_packet_add_option(packet,
                                          (flow->flags & HYDRO_INSTALL_FULL_PATH) != 0U
                                              ? HYDRO_PROTOCOL_DESTINATION_OPTIONS
                                              : HYDRO_PROTOCOL_HOP_OPTIONS,
                                          option);
            return hydro_route_apply(packet, flow->path, flow->count);
        }
    }
    node->must_announce = false;
    return HYDRO_OK;
}

#endif
