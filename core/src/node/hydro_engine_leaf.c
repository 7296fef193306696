/* The leaf engine's events. */
#include "../common/hydro_engine_private.h"
#include "hydro_leaf_private.h"

HYDRO_ENGINE_LISTING(leaf, hydro_describe_node)

static enum hydro_verdict leaf_route(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    if (hydro_multicast_is_flood(packet)) {
        return hydro_multicast_resume(node, packet, false, now);
    }
    const uint16_t destination = hydro_address_node(hydro_packet_destination(packet), node->prefix);
    if (destination == node->address) {
        return hydro_relay_deliver(node, packet, now);
    }
    const enum hydro_verdict verdict =
        HYDRO_ROUTE_INSTALL ? hydro_relay_follow(node, packet, destination, now) : HYDRO_OK;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    packet->next_hop = node->parent;
    return node->parent != HYDRO_NO_NODE && hydro_forward_may_try(packet, node->parent)
               ? HYDRO_SEND
               : hydro_forward_pause(packet, node->params, &node->random, now);
}

static enum hydro_verdict leaf_engine_resume(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct hydro_node *const node = state;
    return hydro_verdict_count(&node->counters, leaf_route(node, packet, now));
}

static enum hydro_verdict leaf_receive(struct hydro_node *node, struct hydro_packet *packet,
                                       uint32_t now)
{
    enum hydro_verdict verdict = hydro_forward_admit(packet, node->address);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const uint8_t type = hydro_packet_icmp_type(packet);
    if (type == HYDRO_ICMP_SOLICIT || type == HYDRO_ICMP_ADVERT) {
        struct hydro_advert advert;
        verdict = hydro_discovery_decode(&advert, packet);
        if (verdict == HYDRO_OK) {
            hydro_asks_advertised(node, packet->previous_hop, &advert, packet->quality, now);
        }
        return verdict;
    }
    const enum hydro_scope scope = hydro_address_scope(hydro_packet_destination(packet));
    if (scope == HYDRO_SCOPE_MESH_MULTICAST) {
        verdict = hydro_multicast_accept(node, packet, now);
        if (verdict != HYDRO_FLOOD) {
            return verdict;
        }
        hydro_packet_strip(packet);
        return HYDRO_DELIVER;
    }
    if (scope == HYDRO_SCOPE_GLOBAL) {
        if (hydro_address_node(hydro_packet_destination(packet), node->prefix) != node->address) {
            return HYDRO_DROP_NO_ROUTE;
        }
        if (hydro_packet_has(packet, HYDRO_PART_INSTALL)) {
            verdict = hydro_installs_accept(
                node, packet, hydro_address_node(hydro_packet_source(packet), node->prefix), true);
        }
    }
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    hydro_asks_listen(node, now);
    return hydro_relay_deliver(node, packet, now);
}

static enum hydro_verdict leaf_engine_receive(void *state, struct hydro_packet *packet,
                                              uint32_t now)
{
    struct hydro_node *const node = state;
    return hydro_verdict_count(&node->counters, leaf_receive(node, packet, now));
}

static enum hydro_verdict leaf_engine_send(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct hydro_node *const node = state;
    /* Before a report can ride on the packet, and so seem to have been made. */
    hydro_asks_hasten(node, now);
    const enum hydro_verdict verdict = hydro_origin_prepare(node, packet, now);
    return verdict == HYDRO_OK ? leaf_engine_resume(node, packet, now)
                               : hydro_verdict_count(&node->counters, verdict);
}

static enum hydro_verdict leaf_engine_sent(void *state, struct hydro_packet *packet,
                                           enum hydro_outcome outcome, uint8_t attempts,
                                           uint32_t now)
{
    struct hydro_node *const node = state;
    if (hydro_multicast_is_flood(packet)) {
        return hydro_multicast_resume(node, packet, true, now);
    }
    struct hydro_drt_entry *const entry = hydro_drt_find(&node->routes, packet->next_hop);
    if (entry != NULL && outcome != HYDRO_NOT_SENT && packet->next_hop != HYDRO_BROADCAST) {
        hydro_link_sent(&entry->link, outcome == HYDRO_ACKED, attempts);
        hydro_asks_review(node, now);
    }
    if (hydro_packet_is_message(packet, HYDRO_CODE_ASK)) {
        if (packet->next_hop == node->parent) {
            hydro_asks_sent(node, outcome, now);
        }
        return HYDRO_OK;
    }
    const enum hydro_verdict verdict = hydro_forward_sent(packet, outcome);
    return verdict == HYDRO_HOLD ? leaf_engine_resume(node, packet, now)
                                 : hydro_verdict_count(&node->counters, verdict);
}

static enum hydro_verdict leaf_engine_poll(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct hydro_node *const node = state;
    enum hydro_verdict verdict = packet->capacity >= HYDRO_CONTROL_SIZE
                                     ? hydro_installs_announce(node, packet)
                                     : HYDRO_DROP_NO_ROOM;
    if (verdict == HYDRO_OK) {
        hydro_recent_expire(node->recent, HYDRO_RECENT_PACKETS, now);
        hydro_multicast_expire(node, now);
        verdict = hydro_asks_poll(node, packet, now);
    }
    if (verdict == HYDRO_OK && hydro_timer_is_due(node->report_timer.due_ms, now)) {
        node->report_timer.due_ms =
            hydro_timer_pick(&node->random, node->params->report_max_log2, now);
        if (node->parent != HYDRO_NO_NODE) {
            hydro_survey_report(node, packet, now);
            verdict = leaf_route(node, packet, now);
        }
    }
    return hydro_verdict_count(&node->counters, verdict);
}

static uint32_t leaf_engine_deadline(const void *state, uint32_t now)
{
    const struct hydro_node *const node = state;
    const struct hydro_sleep *const sleep = &node->own.sleep;
    uint32_t due_ms = node->advert_timer.due_ms;
    if (sleep->state >= HYDRO_LEAF_FETCHING) {
        due_ms = sleep->state == HYDRO_LEAF_FETCHING
                     ? sleep->listen_ms
                     : hydro_timer_earlier(due_ms, sleep->listen_ms);
    }
    due_ms = hydro_timer_earlier(due_ms, node->report_timer.due_ms);
    return node->must_announce || hydro_timer_is_due(due_ms, now) ? now : due_ms;
}

static void leaf_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_sleep *const sleep = &((const struct hydro_node *)state)->own.sleep;
    hydro_status_of_node(state, status);
    status->may_sleep = sleep->interval_ms != 0U && sleep->state < HYDRO_LEAF_FETCHING;
}

static struct hydro_counters *leaf_engine_counters(void *state)
{
    return &((struct hydro_node *)state)->counters;
}

static void leaf_engine_set_sleep(void *state, uint32_t interval_ms, uint32_t now)
{
    struct hydro_node *const node = state;
    if (node->own.sleep.interval_ms == interval_ms) {
        return;
    }
    node->own.sleep.interval_ms = interval_ms;
    node->must_report = true;
    if (node->parent != HYDRO_NO_NODE) {
        /* One that cannot hold packets will not answer, and so is given up. */
        node->advert_timer.due_ms = now;
    }
}

static void leaf_engine_start(const struct hydro_config *config, const struct hydro_params *params,
                              uint32_t now)
{
    struct hydro_node *const node = memset(config->state, 0, sizeof *node);
    node->params = params;
    node->kind = HYDRO_KIND_LEAF;
    node->address = config->address;
    node->random = config->seed ^ (uint32_t)config->address << 16U;
    node->parent = HYDRO_NO_NODE;
    node->is_pinned = config->pin_prefix;
    if (node->is_pinned) {
        memcpy(node->prefix, config->prefix, HYDRO_PREFIX_SIZE);
    }
    hydro_drt_init(&node->routes);
    node->advert_timer.exponent = params->advert_min_log2;
    node->advert_timer.due_ms = hydro_timer_pick(&node->random, params->advert_min_log2, now);
    node->report_timer.exponent = (uint8_t)(params->report_min_log2 + 2U);
    node->report_timer.due_ms = now;
}

const struct hydro_engine hydro_engine_leaf = {
    HYDRO_ENGINE_MEMBERS(leaf), .start = leaf_engine_start, .state_size = sizeof(struct hydro_node),
    .is_leaf = true, .set_sleep = leaf_engine_set_sleep};
