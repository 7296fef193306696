/* Where a node sends a unicast next (draft §7.5). */
#include "hydro_node_private.h"

/* A route's only next hop gets a second chance, unless the host's queue knows better. */
#define FAILURES_BEFORE_DETOUR 2U
/* A neighbour that routes through us advertises a whole transmission more than we ever have. */
#define SIDESTEP_MARGIN 120U
/* After so many pauses, a packet may step to any neighbour that has a route. */
#define PATIENT_ROUNDS 3U
/* A longer datagram takes so many frames that a further hop would jam the air. */
#define MAX_SIDESTEP_LENGTH 200U
#define FAILING_COST (3U * HYDRO_ETX)

enum hydro_verdict hydro_relay_deliver(struct hydro_node *node, struct hydro_packet *packet,
                                       uint32_t now)
{
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_OK;
    }
    hydro_installs_note_peer(node, hydro_packet_source(packet), now);
    return hydro_recent_is_duplicate(node->recent, HYDRO_RECENT_PACKETS, packet, now)
               ? HYDRO_DROP_DUPLICATE
               : HYDRO_DELIVER;
}

/* Takes the packet off its broken route, to go to the border router with the news. */
static bool turn_back(const struct hydro_node *node, struct hydro_packet *packet)
{
    uint8_t notice[HYDRO_NOTICE_LONG];
    hydro_option_start(notice, sizeof notice, HYDRO_SUBTYPE_NOTICE,
                       (packet->layout.notice & (unsigned int)HYDRO_NOTICE_RETRIED) << 8U);
    if (hydro_packet_has(packet, HYDRO_PART_NOTICE)) {
        notice[HYDRO_NOTICE_DETOURS] =
            hydro_packet_part(packet, HYDRO_PART_NOTICE)[HYDRO_NOTICE_DETOURS];
    }
    hydro_wire_put16(notice + HYDRO_NOTICE_FROM, node->address);
    hydro_wire_put16(notice + HYDRO_NOTICE_TO,
                     packet->failures != 0U ? packet->next_hop : HYDRO_NO_NODE);
    /* The way up is often the way that it came. */
    packet->previous_hop = HYDRO_NO_NODE;
    hydro_forward_reset(packet);
    hydro_packet_strip_route(packet);
    return hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, notice);
}

static bool enter_flow(struct hydro_packet *packet, const struct hydro_flow *flow)
{
    if ((flow->flags & HYDRO_INSTALL_FULL_PATH) != 0U) {
        return hydro_route_apply(packet, flow->path, flow->count) == HYDRO_SEND;
    }
    return hydro_notice_mark(packet, HYDRO_NOTICE_ON_FLOW);
}

/* What it costs to try `entry` now, or UINT32_MAX. */
static uint32_t try_cost(const struct hydro_node *node, const struct hydro_packet *packet,
                         const struct hydro_drt_entry *entry)
{
    const uint16_t limit = packet->round < PATIENT_ROUNDS
                               ? hydro_link_add(node->routes.ceiling, SIDESTEP_MARGIN)
                               : HYDRO_MAX_COST;
    const bool may_sidestep =
        packet->length <= MAX_SIDESTEP_LENGTH &&
        (packet->layout.notice & HYDRO_NOTICE_SIDESTEPS) != HYDRO_NOTICE_SIDESTEPS &&
        entry->advertised < limit && entry->link.failures < node->params->max_consec_failures;
    if (!hydro_forward_may_try(packet, entry->link.address) ||
        !(may_sidestep || hydro_drt_cost(&node->routes, node->params, entry) != HYDRO_MAX_COST)) {
        return UINT32_MAX;
    }
    if (entry->link.failures != 0U) {
        return (uint32_t)entry->advertised + entry->link.cost + FAILING_COST;
    }
    return entry->link.address == node->parent ? 0U
                                               : (uint32_t)entry->advertised + entry->link.cost;
}

/*
 * The primary, unless it is failing; then the cheapest that is not. That may be a neighbour as far
 * out as we are. It cannot be our parent, for it might choose us at the same moment, but it can
 * take a packet, whose count of such steps keeps it from going round.
 */
static uint16_t choose_default(const struct hydro_node *node, struct hydro_packet *packet)
{
    const struct hydro_drt_entry *best = node->routes.entries;
    uint32_t least = try_cost(node, packet, best);
    for (size_t i = 1; least != 0U && i < HYDRO_DEFAULT_ROUTES; i++) {
        const uint32_t cost = try_cost(node, packet, &node->routes.entries[i]);
        if (cost < least) {
            least = cost;
            best = &node->routes.entries[i];
        }
    }
    if (least == UINT32_MAX) {
        return HYDRO_NO_NODE;
    }
    if (hydro_drt_cost(&node->routes, node->params, best) == HYDRO_MAX_COST) {
        if (!hydro_notice_mark(packet, (enum hydro_notice_flag)0)) {
            return HYDRO_NO_NODE;
        }
        hydro_packet_part(packet, HYDRO_PART_NOTICE)[HYDRO_OPTION_KIND] += HYDRO_NOTICE_SIDESTEP;
        packet->layout.notice += HYDRO_NOTICE_SIDESTEP;
    }
    return best->link.address;
}

static enum hydro_verdict route_by_default(struct hydro_node *node, struct hydro_packet *packet,
                                           uint16_t destination, uint32_t now)
{
    uint16_t next_hop = choose_default(node, packet);
    /* With no way to a border router, the destination may still be a neighbour. */
    if (next_hop == HYDRO_NO_NODE && node->parent == HYDRO_NO_NODE && hydro_is_node(destination) &&
        packet->failures < FAILURES_BEFORE_DETOUR + HYDRO_NEXT_CHOICES &&
        hydro_forward_may_try(packet, destination)) {
        next_hop = destination;
    }
    packet->next_hop = next_hop;
    if (next_hop == HYDRO_NO_NODE) {
        return hydro_forward_pause(packet, node->params, &node->random, now);
    }
    /* The answer to this packet will need a way down. In the queue, the report goes first. */
    if (node->must_report && node->unrest != HYDRO_CROWDED &&
        hydro_packet_icmp_type(packet) != HYDRO_ICMP_TYPE) {
        node->report_timer.due_ms = now;
    }
    return HYDRO_SEND;
}

enum hydro_verdict hydro_relay_follow(struct hydro_node *node, struct hydro_packet *packet,
                                      uint16_t destination, uint32_t now)
{
    const struct hydro_flow *flow = NULL;
    bool has_path = hydro_packet_has(packet, HYDRO_PART_ROUTE);
    if (!has_path && (packet->layout.notice & HYDRO_NOTICE_TURNED_BACK) == 0U &&
        hydro_is_node(destination)) {
        flow = hydro_installs_match(node, packet, destination);
        has_path = flow != NULL && enter_flow(packet, flow);
    }
    if (has_path || (packet->layout.notice & HYDRO_NOTICE_ON_FLOW) != 0U) {
        const uint16_t next_hop =
            has_path ? hydro_forward_next_hop(packet, flow, &node->routes, node->params)
                     : HYDRO_NO_NODE;
        if (next_hop != HYDRO_NO_NODE) {
            packet->next_hop = next_hop;
            return HYDRO_SEND;
        }
        if (packet->tries != 0U && packet->failures < FAILURES_BEFORE_DETOUR) {
            return hydro_forward_pause(packet, node->params, &node->random, now);
        }
        if (!turn_back(node, packet)) {
            return HYDRO_DROP_NO_ROOM;
        }
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_relay_route(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    const uint16_t destination = hydro_address_node(hydro_packet_destination(packet), node->prefix);
    if (destination == node->address) {
        return hydro_relay_deliver(node, packet, now);
    }
    const enum hydro_verdict verdict = hydro_relay_follow(node, packet, destination, now);
    return verdict == HYDRO_OK ? route_by_default(node, packet, destination, now) : verdict;
}
