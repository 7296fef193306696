/* The landmark engine's events. */
#include "hydro_landmark_private.h"

#if HYDRO_MULTICAST
static enum hydro_verdict start_flood(struct hydro_landmark *node, struct hydro_packet *packet,
                                      uint32_t now)
{
    return hydro_flood_accept(&node->flood, node->shared, packet, node->address, &node->random,
                              now);
}

static enum hydro_verdict resume_flood(struct hydro_landmark *node, struct hydro_packet *packet,
                                       bool sent, uint32_t now)
{
    return hydro_flood_resume(&node->flood, node->shared, packet, sent, &node->random, now);
}

static void expire_floods(struct hydro_landmark *node, uint32_t now)
{
    hydro_recent_expire(node->flood.seen, HYDRO_RECENT_FLOODS, now);
}
#else
#define expire_floods(node, now) ((void)0)
#define start_flood(node, packet, now) HYDRO_DROP_NO_ROUTE
#define resume_flood(node, packet, sent, now) HYDRO_DROP_NO_ROUTE
#endif

enum hydro_verdict hydro_landmark_init(struct hydro_landmark *node,
                                       const struct hydro_landmark_params *params,
                                       const struct hydro_params *shared, uint16_t address,
                                       uint32_t seed, uint32_t now)
{
    memset(node, 0, sizeof *node);
    if (!hydro_is_node(address)) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (hydro_landmark_params_fault(params) != NULL || hydro_params_check(shared) != 0U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    node->params = params;
    node->shared = shared;
    node->address = address;
    node->parent = HYDRO_NO_NODE;
    node->registration.gateway = HYDRO_NO_NODE;
    node->random = seed ^ (uint32_t)address << 16U;
    node->round_ms = now + hydro_landmark_delay(node, params->round_s * UINT32_C(1000));
    return HYDRO_OK;
}

/* Every routed packet carries our option, and nothing else that steers it. */
static enum hydro_verdict check_routed(const struct hydro_packet *packet,
                                       struct hydro_landmark_option *option)
{
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    return hydro_packet_has(packet, HYDRO_PART_ENGINE)
               ? hydro_landmark_option_decode(option, hydro_packet_part(packet, HYDRO_PART_ENGINE),
                                              (size_t)packet->length -
                                                  packet->layout.part[HYDRO_PART_ENGINE])
               : HYDRO_DROP_BAD_OPTION;
}

static bool is_own(const struct hydro_landmark *node, const uint8_t *address)
{
    const uint16_t router = hydro_address_node(address, node->prefix);
    return router == node->address || (node->gateway != NULL && router == HYDRO_ANY_BORDER);
}

static enum hydro_verdict landmark_receive_unicast(struct hydro_landmark *node,
                                                   struct hydro_packet *packet, uint32_t now)
{
    struct hydro_landmark_option option;
    enum hydro_verdict verdict = check_routed(packet, &option);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (!node->has_prefix) {
        return HYDRO_DROP_NO_ROUTE;
    }
    verdict =
        is_own(node, hydro_packet_destination(packet)) ? HYDRO_OK : hydro_forward_spend_hop(packet);
    return verdict == HYDRO_OK ? hydro_landmark_forward(node, packet, now) : verdict;
}

static enum hydro_verdict landmark_receive(struct hydro_landmark *node, struct hydro_packet *packet,
                                           uint32_t now)
{
    const enum hydro_verdict verdict =
        node->params != NULL ? hydro_forward_admit(packet, node->address) : HYDRO_DROP_NO_ROUTE;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    /* Hydro's own discovery has no place here, and must not give the host's stack a router. */
    const uint8_t type = hydro_packet_icmp_type(packet);
    if (type == HYDRO_ICMP_SOLICIT || type == HYDRO_ICMP_ADVERT) {
        return HYDRO_DROP_BAD_MESSAGE;
    }
    const enum hydro_scope scope = hydro_address_scope(hydro_packet_destination(packet));
    if (scope == HYDRO_SCOPE_GLOBAL) {
        return landmark_receive_unicast(node, packet, now);
    }
    if (scope == HYDRO_SCOPE_MESH_MULTICAST) {
        return start_flood(node, packet, now);
    }
    return type == HYDRO_ICMP_TYPE ? hydro_landmark_upkeep_receive(node, packet, now)
                                   : hydro_landmark_forward_deliver(node, packet, now);
}

enum hydro_verdict hydro_landmark_receive(struct hydro_landmark *node, struct hydro_packet *packet,
                                          uint32_t now)
{
    return hydro_verdict_count(&node->counters, landmark_receive(node, packet, now));
}

static enum hydro_verdict landmark_send(struct hydro_landmark *node, struct hydro_packet *packet,
                                        uint32_t now)
{
    const enum hydro_verdict verdict =
        node->params != NULL ? hydro_forward_originate(packet) : HYDRO_DROP_NO_ROUTE;
    if (verdict != HYDRO_OK) {
        return verdict == HYDRO_SEND && packet->next_hop == node->address ? HYDRO_DELIVER : verdict;
    }
    /* Outsiders must not write to the directory, nor answer in its name. */
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_DROP_FOREIGN_HEADER;
    }
    if (!node->has_prefix) {
        return HYDRO_DROP_NO_ROUTE;
    }
    if (node->gateway != NULL && !is_own(node, hydro_packet_source(packet)) &&
        !is_own(node, hydro_packet_destination(packet)) &&
        hydro_forward_spend_hop(packet) != HYDRO_OK) {
        return HYDRO_DROP_HOP_LIMIT;
    }
    return hydro_packet_destination(packet)[0] == 0xFFU ? start_flood(node, packet, now)
                                                        : hydro_landmark_forward(node, packet, now);
}

enum hydro_verdict hydro_landmark_send(struct hydro_landmark *node, struct hydro_packet *packet,
                                       uint32_t now)
{
    return hydro_verdict_count(&node->counters, landmark_send(node, packet, now));
}

static enum hydro_verdict from_backhaul(struct hydro_landmark *node, struct hydro_packet *packet,
                                        uint32_t now)
{
    const enum hydro_verdict verdict =
        node->gateway != NULL ? hydro_packet_parse(packet) : HYDRO_DROP_NO_ROUTE;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return hydro_packet_checksum(packet) == 0U
                   ? hydro_landmark_directory_merge(node, packet, now)
                   : HYDRO_DROP_BAD_CHECKSUM;
    }
    if (hydro_address_scope(hydro_packet_destination(packet)) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    /* One that has been relabelled cannot cross again. */
    struct hydro_landmark_option option;
    if (check_routed(packet, &option) != HYDRO_OK || option.flags != HYDRO_LANDMARK_RELABELLED) {
        return HYDRO_DROP_BAD_OPTION;
    }
    hydro_forward_reset(packet);
    packet->previous_hop = HYDRO_NO_NODE;
    return hydro_landmark_forward(node, packet, now);
}

enum hydro_verdict hydro_landmark_from_backhaul(struct hydro_landmark *node,
                                                struct hydro_packet *packet, uint32_t now)
{
    return hydro_verdict_count(&node->counters, from_backhaul(node, packet, now));
}

static bool landmark_is_flood(const struct hydro_packet *packet)
{
    return hydro_packet_has(packet, HYDRO_PART_FLOOD) &&
           hydro_packet_destination(packet)[0] == 0xFFU;
}

static enum hydro_verdict landmark_sent(struct hydro_landmark *node, struct hydro_packet *packet,
                                        enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    if (node->params == NULL) {
        return HYDRO_DROP_NO_ROUTE;
    }
    if (landmark_is_flood(packet)) {
        return resume_flood(node, packet, true, now);
    }
    /* Failures steer packets but never the hierarchy, so a jam cannot feed on itself. */
    const uint8_t index = hydro_landmark_links_index(&node->table, packet->next_hop);
    if (outcome != HYDRO_NOT_SENT && packet->next_hop != HYDRO_BROADCAST &&
        index < node->table.neighbour_count) {
        hydro_link_sent(&node->table.neighbours[index].link, outcome == HYDRO_ACKED, attempts);
    }
    const enum hydro_verdict verdict = hydro_forward_sent(packet, outcome);
    return verdict == HYDRO_HOLD ? hydro_landmark_forward(node, packet, now) : verdict;
}

enum hydro_verdict hydro_landmark_sent(struct hydro_landmark *node, struct hydro_packet *packet,
                                       enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    return hydro_verdict_count(&node->counters,
                               landmark_sent(node, packet, outcome, attempts, now));
}

enum hydro_verdict hydro_landmark_resume(struct hydro_landmark *node, struct hydro_packet *packet,
                                         uint32_t now)
{
    enum hydro_verdict verdict = HYDRO_DROP_NO_ROUTE;
    if (node->params != NULL) {
        verdict = landmark_is_flood(packet) ? resume_flood(node, packet, false, now)
                                            : hydro_landmark_forward(node, packet, now);
    }
    return hydro_verdict_count(&node->counters, verdict);
}

static void expire_recent(struct hydro_landmark *node, uint32_t now)
{
    expire_floods(node, now);
    hydro_recent_expire(node->recent, HYDRO_RECENT_PACKETS, now);
    if (node->gateway != NULL) {
        hydro_recent_expire(node->gateway->recent, HYDRO_BORDER_RECENT, now);
    }
}

enum hydro_verdict hydro_landmark_poll(struct hydro_landmark *node, struct hydro_packet *packet,
                                       uint32_t now)
{
    if (node->params == NULL) {
        return HYDRO_OK;
    }
    enum hydro_verdict verdict = HYDRO_DROP_NO_ROOM;
    if (packet->capacity >= HYDRO_CONTROL_SIZE) {
        expire_recent(node, now);
        verdict = hydro_landmark_upkeep_poll(node, packet, now);
    }
    if (verdict == HYDRO_OK) {
        verdict = node->gateway != NULL ? hydro_landmark_directory_poll(node, packet, now)
                                        : hydro_landmark_resolver_poll(node, packet, now);
    }
    return hydro_verdict_count(&node->counters, verdict);
}

static uint32_t sooner_if(bool is_set, uint32_t set_ms, uint32_t due_ms)
{
    return is_set ? hydro_timer_earlier(set_ms, due_ms) : due_ms;
}

uint32_t hydro_landmark_deadline(const struct hydro_landmark *node, uint32_t now)
{
    if (node->params == NULL) {
        return now + UINT16_MAX;
    }
    uint32_t due_ms = sooner_if(node->in_heartbeat, node->heartbeat_ms, node->round_ms);
    due_ms = sooner_if(node->must_beacon, node->beacon_ms, due_ms);
    if (node->gateway != NULL) {
        due_ms = sooner_if(node->gateway->must_share, node->gateway->share_ms, due_ms);
        due_ms = sooner_if(node->gateway->reply_count != 0U, now, due_ms);
    } else {
        const struct hydro_landmark_registration *const registration = &node->registration;
        due_ms = sooner_if(registration->is_under_way, registration->timer.due_ms, due_ms);
        due_ms = sooner_if(hydro_landmark_resolver_must_ask(node), now, due_ms);
    }
    return hydro_timer_is_due(due_ms, now) ? now : due_ms;
}
