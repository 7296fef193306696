/* The node engine's events and its data path. */
#include "hydro_node_private.h"

/* A route's only next hop gets a second chance, for a collision is likelier than a break. */
#define FAILURES_BEFORE_DETOUR 2U
/* Stands in for a first hearing when all that we know of a link is that a route uses it. */
#define ASSUMED_QUALITY 232U

enum hydro_verdict hydro_node_init(struct hydro_node *node, const struct hydro_params *params,
                                   uint16_t address, uint32_t seed, uint32_t now)
{
    memset(node, 0, sizeof *node);
    if (!hydro_is_node(address)) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (hydro_params_check(params) != 0U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    node->params = params;
    node->address = address;
    node->random = seed ^ (uint32_t)address << 16U;
    node->willingness = HYDRO_DEFAULT_WILLINGNESS;
    hydro_upkeep_start(node, now);
    return HYDRO_OK;
}

static enum hydro_verdict deliver(struct hydro_node *node, struct hydro_packet *packet,
                                  uint32_t now)
{
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_OK;
    }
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
    hydro_packet_strip(packet);
    return hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, notice);
}

static bool enter_flow(struct hydro_packet *packet, const struct hydro_flow *flow)
{
    if ((flow->flags & HYDRO_INSTALL_FULL_PATH) != 0U) {
        return hydro_route_apply(packet, flow->path, flow->count) == HYDRO_SEND;
    }
    return hydro_notice_mark(packet, HYDRO_NOTICE_ON_FLOW);
}

enum hydro_verdict hydro_relay_route(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    const uint16_t destination = hydro_address_node(hydro_packet_destination(packet), node->prefix);
    const struct hydro_flow *flow = NULL;
    if (destination == node->address) {
        return deliver(node, packet, now);
    }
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
    packet->next_hop = hydro_forward_next_hop(packet, NULL, &node->routes, node->params);
    return packet->next_hop != HYDRO_NO_NODE
               ? HYDRO_SEND
               : hydro_forward_pause(packet, node->params, &node->random, now);
}

/* A packet on default routes shows who routes through us, and so gives loops away. */
static void watch_for_loops(struct hydro_node *node, const struct hydro_packet *packet,
                            uint16_t source, uint32_t now)
{
    if ((packet->layout.notice & HYDRO_NOTICE_ON_FLOW) != 0U) {
        return;
    }
    /* Our parent's packet is as telling as our own, and need not cross our link to the parent. */
    const bool came_round = (source == node->address || source == node->parent) &&
                            (packet->layout.notice & HYDRO_NOTICE_TURNED_BACK) == 0U;
    hydro_drt_withdraw(&node->routes, node->params,
                       came_round ? node->parent : packet->previous_hop);
    if (node->routes.primary != node->parent) {
        hydro_upkeep_review(node, now);
    }
    if (node->parent == HYDRO_NO_NODE) {
        /* The sender has missed the news that we have no route. */
        hydro_timer_hasten(&node->advert_timer, &node->random, node->params->advert_min_log2, now);
    }
}

static enum hydro_verdict receive_unicast(struct hydro_node *node, struct hydro_packet *packet,
                                          uint32_t now)
{
    const uint16_t source = hydro_address_node(hydro_packet_source(packet), node->prefix);
    const bool for_us =
        hydro_address_node(hydro_packet_destination(packet), node->prefix) == node->address;
    enum hydro_verdict verdict = for_us ? HYDRO_OK : hydro_forward_spend_hop(packet);
    if (verdict == HYDRO_OK && hydro_packet_has(packet, HYDRO_PART_INSTALL)) {
        verdict = hydro_installs_accept(node, packet, source, for_us);
    }
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (for_us) {
        return deliver(node, packet, now);
    }
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        uint8_t *const left =
            hydro_packet_part(packet, HYDRO_PART_ROUTE) + HYDRO_ROUTE_SEGMENTS_LEFT;
        if (*left == 0U) {
            hydro_packet_strip(packet);
        } else {
            --*left;
        }
    } else {
        watch_for_loops(node, packet, source, now);
    }
    return hydro_relay_route(node, packet, now);
}

static enum hydro_verdict receive(struct hydro_node *node, struct hydro_packet *packet,
                                  uint32_t now)
{
    const enum hydro_verdict verdict =
        node->params != NULL ? hydro_forward_admit(packet, node->address) : HYDRO_DROP_NO_ROUTE;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const uint8_t type = hydro_packet_icmp_type(packet);
    if (type == HYDRO_ICMP_SOLICIT || type == HYDRO_ICMP_ADVERT) {
        return hydro_upkeep_discovery(node, packet, now);
    }
    const enum hydro_scope scope = hydro_address_scope(hydro_packet_destination(packet));
    if (scope == HYDRO_SCOPE_GLOBAL) {
        return receive_unicast(node, packet, now);
    }
    if (scope == HYDRO_SCOPE_MESH_MULTICAST) {
        return hydro_multicast_accept(node, packet, now);
    }
    return deliver(node, packet, now);
}

enum hydro_verdict hydro_node_receive(struct hydro_node *node, struct hydro_packet *packet,
                                      uint32_t now)
{
    return hydro_verdict_count(&node->counters, receive(node, packet, now));
}

static enum hydro_verdict send(struct hydro_node *node, struct hydro_packet *packet, uint32_t now)
{
    const enum hydro_verdict verdict =
        node->params != NULL ? hydro_forward_originate(packet) : HYDRO_DROP_NO_ROUTE;
    if (verdict != HYDRO_OK) {
        return verdict == HYDRO_SEND && packet->next_hop == node->address ? HYDRO_DELIVER : verdict;
    }
    if (!node->has_prefix) {
        return HYDRO_DROP_NO_ROUTE;
    }
    const uint8_t *const destination = hydro_packet_destination(packet);
    if (destination[0] == 0xFFU) {
        return hydro_multicast_accept(node, packet, now);
    }
    /* Only a packet that leaves the mesh is sure to pass a border router. */
    const uint32_t wait_ms = UINT32_C(1) << node->params->report_wait_log2;
    if (!hydro_is_node(hydro_address_node(destination, node->prefix)) &&
        hydro_address_node(hydro_packet_source(packet), node->prefix) == node->address &&
        hydro_timer_is_due(node->report_timer.due_ms, now + wait_ms)) {
        hydro_survey_attach(node, packet, node->params->ride_limit, now);
    }
    return hydro_relay_route(node, packet, now);
}

enum hydro_verdict hydro_node_send(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now)
{
    return hydro_verdict_count(&node->counters, send(node, packet, now));
}

static bool is_flood(const struct hydro_packet *packet)
{
    return HYDRO_MULTICAST && hydro_packet_has(packet, HYDRO_PART_FLOOD) &&
           hydro_packet_destination(packet)[0] == 0xFFU;
}

static void estimate(struct hydro_node *node, uint16_t neighbour, bool acked, uint8_t attempts,
                     uint32_t now)
{
    if (hydro_drt_sent(&node->routes, node->params, neighbour, acked, attempts)) {
        /* The common case, a mature primary that got through at once, can wait for the period. */
        if (!acked || attempts > 1U || neighbour != node->parent ||
            node->routes.entries[0].link.confidence <= node->params->conf_promote) {
            hydro_upkeep_review(node, now);
        }
        return;
    }
    struct hydro_link *const link = hydro_survey_side_link(node, neighbour, ASSUMED_QUALITY);
    if (link != NULL) {
        hydro_link_sent(link, acked, attempts);
    }
}

enum hydro_verdict hydro_node_sent(struct hydro_node *node, struct hydro_packet *packet,
                                   enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    if (node->params == NULL) {
        return hydro_verdict_count(&node->counters, HYDRO_DROP_NO_ROUTE);
    }
    if (is_flood(packet)) {
        return hydro_multicast_resume(node, packet, true, now);
    }
    if (outcome != HYDRO_NOT_SENT && packet->next_hop != HYDRO_BROADCAST) {
        estimate(node, packet->next_hop, outcome == HYDRO_ACKED, attempts, now);
    }
    const enum hydro_verdict verdict = hydro_forward_sent(packet, outcome);
    return verdict == HYDRO_HOLD ? hydro_node_resume(node, packet, now)
                                 : hydro_verdict_count(&node->counters, verdict);
}

enum hydro_verdict hydro_node_resume(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    enum hydro_verdict verdict = HYDRO_DROP_NO_ROUTE;
    if (node->params != NULL) {
        verdict = is_flood(packet) ? hydro_multicast_resume(node, packet, false, now)
                                   : hydro_relay_route(node, packet, now);
    }
    return hydro_verdict_count(&node->counters, verdict);
}

enum hydro_verdict hydro_node_poll(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now)
{
    if (node->params == NULL) {
        return HYDRO_OK;
    }
    enum hydro_verdict verdict = HYDRO_DROP_NO_ROOM;
    if (packet->capacity >= HYDRO_CONTROL_SIZE) {
        verdict = hydro_installs_announce(node, packet);
    }
    if (verdict == HYDRO_OK) {
        hydro_recent_expire(node->recent, HYDRO_RECENT_PACKETS, now);
        hydro_multicast_expire(node, now);
        verdict = hydro_upkeep_poll(node, packet, now);
    }
    return hydro_verdict_count(&node->counters, verdict);
}

uint32_t hydro_node_deadline(const struct hydro_node *node, uint32_t now)
{
    if (node->params == NULL) {
        return now + UINT16_MAX;
    }
    const uint32_t due_ms = hydro_timer_earlier(
        hydro_timer_earlier(node->advert_timer.due_ms, node->report_timer.due_ms), node->probe_ms);
    return node->must_announce || hydro_timer_is_due(due_ms, now) ? now : due_ms;
}
