/* The node engine's events. */
#include "hydro_node_private.h"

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

/* A packet on default routes shows who routes through us, and so gives loops away. */
static void watch_for_loops(struct hydro_node *node, const struct hydro_packet *packet,
                            uint16_t source, uint32_t now)
{
    if ((packet->layout.notice & (HYDRO_NOTICE_ON_FLOW | HYDRO_NOTICE_SIDESTEPS)) != 0U) {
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
        return hydro_relay_deliver(node, packet, now);
    }
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        uint8_t *const left =
            hydro_packet_part(packet, HYDRO_PART_ROUTE) + HYDRO_ROUTE_SEGMENTS_LEFT;
        if (*left == 0U) {
            hydro_packet_strip_route(packet);
        } else {
            --*left;
        }
    } else if (hydro_roam_refuses(node, packet, now)) {
        return HYDRO_DROP_BAD_ADDRESS;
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
        struct hydro_advert advert;
        const enum hydro_verdict heard = hydro_upkeep_discovery(node, &advert, packet, now);
        return heard == HYDRO_OK ? hydro_roam_tell(node, &advert, packet, now) : heard;
    }
    const enum hydro_scope scope = hydro_address_scope(hydro_packet_destination(packet));
    if (scope == HYDRO_SCOPE_GLOBAL) {
        return receive_unicast(node, packet, now);
    }
    if (scope == HYDRO_SCOPE_MESH_MULTICAST) {
        return hydro_multicast_accept(node, packet, now);
    }
    return hydro_relay_deliver(node, packet, now);
}

enum hydro_verdict hydro_node_receive(struct hydro_node *node, struct hydro_packet *packet,
                                      uint32_t now)
{
    return hydro_verdict_count(&node->counters, receive(node, packet, now));
}

enum hydro_verdict hydro_origin_prepare(struct hydro_node *node, struct hydro_packet *packet,
                                        uint32_t now)
{
    const enum hydro_verdict verdict = hydro_forward_originate(packet);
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
    hydro_installs_note_peer(node, destination, now);
    hydro_recent_number(node->sent, 1, packet, now);
    /* Only a packet that leaves the mesh is sure to pass a border router. */
    const uint32_t wait_ms = UINT32_C(1) << node->params->report_wait_log2;
    if (!hydro_is_node(hydro_address_node(destination, node->prefix)) &&
        (!hydro_is_leaf(node) || node->parent != HYDRO_NO_NODE) &&
        hydro_address_node(hydro_packet_source(packet), node->prefix) == node->address &&
        hydro_timer_is_due(node->report_timer.due_ms, now + wait_ms)) {
        hydro_survey_attach(node, packet, node->params->ride_limit, now);
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_node_send(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now)
{
    const enum hydro_verdict verdict =
        node->params != NULL ? hydro_origin_prepare(node, packet, now) : HYDRO_DROP_NO_ROUTE;
    return hydro_verdict_count(
        &node->counters, verdict == HYDRO_OK ? hydro_relay_route(node, packet, now) : verdict);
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
    hydro_survey_sent(node, neighbour, acked, attempts);
}

enum hydro_verdict hydro_node_sent(struct hydro_node *node, struct hydro_packet *packet,
                                   enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    if (node->params == NULL) {
        return hydro_verdict_count(&node->counters, HYDRO_DROP_NO_ROUTE);
    }
    if (hydro_multicast_is_flood(packet)) {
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
        verdict = hydro_multicast_is_flood(packet)
                      ? hydro_multicast_resume(node, packet, false, now)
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
