/* The Matrix engine's events. */
#include "hydro_matrix_private.h"

/* Broadcasts after a start, by which an earlier parent and children learn of it. */
#define FIRST_CALLS 3U

enum hydro_verdict hydro_matrix_init(struct hydro_matrix *node,
                                     const struct hydro_matrix_params *params,
                                     const struct hydro_params *tree_params, uint16_t address,
                                     uint32_t seed, uint32_t now)
{
    memset(node, 0, sizeof *node);
    if (hydro_matrix_params_fault(params) != NULL) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const enum hydro_verdict verdict =
        hydro_node_init(&node->tree, tree_params, address, seed, now);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    node->params = params;
    node->grantor = HYDRO_NO_NODE;
    node->asked = HYDRO_NO_NODE;
    node->parent = HYDRO_NO_NODE;
    node->table.entries = node->entries;
    node->table.capacity = HYDRO_MATRIX_ENTRIES;
    node->calls = FIRST_CALLS;
    node->call_ms = hydro_timer_pick(&node->tree.random, (uint8_t)(params->min_log2 + 1U), now);
    node->sweep_ms = hydro_matrix_after(HYDRO_MATRIX_IDLE_LOG2, now);
    node->beacon_ms = node->sweep_ms;
    node->search_ms = now;
    hydro_matrix_lease_settle(node, now);
    return HYDRO_OK;
}

/* Ends every event, any of which may have changed the collection parent or our address. */
static enum hydro_verdict conclude(struct hydro_matrix *node, struct hydro_packet *packet,
                                   enum hydro_verdict verdict, uint32_t now)
{
    if (node->parent != node->tree.parent) {
        hydro_matrix_lease_new_parent(node, now);
        node->parent = node->tree.parent;
        hydro_timer_bring_forward(&node->beacon_ms, &node->tree.random,
                                  (uint8_t)(node->params->min_log2 + 1U), now);
    }
    if (hydro_matrix_is_fixed(node)) {
        hydro_matrix_directory_review(node, now);
        if (verdict == HYDRO_DELIVER && hydro_matrix_is_binding(node, packet)) {
            verdict = hydro_matrix_directory_receive(node, packet, now);
        } else if (verdict == HYDRO_DROP_UNKNOWN_NODE || verdict == HYDRO_DROP_LINK_FAILED) {
            verdict = hydro_matrix_fixed_mend(node, packet, verdict, now);
        }
    }
    return hydro_verdict_count(&node->counters, verdict);
}

static void answer_call(struct hydro_matrix *node, uint16_t sender, struct hydro_matrix_range held,
                        uint32_t now)
{
    struct hydro_matrix_entry *const child = hydro_matrix_table_child(&node->table, sender);
    if (child != NULL && !hydro_matrix_range_equals(child->range, held)) {
        hydro_matrix_children_offer(node, child, now);
    }
    if (sender == node->grantor) {
        hydro_matrix_lease_confirm_soon(node, node->params->min_log2 + 2U, now);
    }
}

static enum hydro_verdict take_message(struct hydro_matrix *node, const struct hydro_packet *packet,
                                       uint32_t now)
{
    const uint16_t sender = packet->previous_hop;
    const uint8_t code = packet->data[packet->layout.payload + 1U];
    struct hydro_matrix_message message;
    if (code < HYDRO_MATRIX_REQUEST || code > HYDRO_MATRIX_CLAIM) {
        return HYDRO_OK;
    }
    const enum hydro_verdict verdict = hydro_matrix_message_decode(&message, packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (hydro_address_node(hydro_packet_source(packet), NULL) != sender ||
        (code != HYDRO_MATRIX_CALL &&
         hydro_address_node(hydro_packet_destination(packet), NULL) != node->tree.address)) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    struct hydro_matrix_entry *const child = hydro_matrix_table_child(&node->table, sender);
    switch (code) {
    case HYDRO_MATRIX_GRANT:
        hydro_matrix_lease_granted(node, sender, &message, now);
        return HYDRO_OK;
    case HYDRO_MATRIX_REFUSAL:
        return hydro_matrix_lease_refused(node, sender, message.value, now);
    case HYDRO_MATRIX_RELEASE:
        if (child != NULL) {
            hydro_matrix_children_forget(node, child, now);
        }
        return HYDRO_OK;
    case HYDRO_MATRIX_CALL:
        answer_call(node, sender, message.range, now);
        return HYDRO_OK;
    case HYDRO_MATRIX_BEACON:
        return hydro_matrix_fallback_beacon(node, sender, message.range, now);
    case HYDRO_MATRIX_CLAIM:
        hydro_matrix_fallback_claim(node, packet, &message, now);
        return HYDRO_OK;
    default:
        return hydro_matrix_children_report(node, sender, &message, now);
    }
}

static enum hydro_verdict matrix_receive(struct hydro_matrix *node, struct hydro_packet *packet,
                                         uint32_t now)
{
    struct hydro_matrix_option option;
    struct hydro_matrix_ends ends;
    const enum hydro_verdict verdict = hydro_forward_admit(packet, node->tree.address);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    const enum hydro_scope scope = hydro_address_scope(hydro_packet_destination(packet));
    if (hydro_packet_has(packet, HYDRO_PART_ENGINE) &&
        (scope != HYDRO_SCOPE_GLOBAL || !hydro_matrix_forward_option(packet, &option))) {
        return HYDRO_DROP_BAD_OPTION;
    }
    if (hydro_matrix_ends_find(packet) != NULL &&
        (scope != HYDRO_SCOPE_GLOBAL || !hydro_matrix_ends_read(packet, &ends))) {
        return HYDRO_DROP_BAD_OPTION;
    }
    if (hydro_matrix_is_binding(node, packet) && hydro_packet_checksum(packet) != 0U) {
        return HYDRO_DROP_BAD_CHECKSUM;
    }
    const uint8_t type = hydro_packet_icmp_type(packet);
    if (type == HYDRO_ICMP_SOLICIT || type == HYDRO_ICMP_ADVERT) {
        struct hydro_advert advert;
        return node->root != NULL ? hydro_matrix_root_discovery(node, packet, now)
                                  : hydro_upkeep_discovery(&node->tree, &advert, packet, now);
    }
    if (type == HYDRO_ICMP_TYPE) {
        return take_message(node, packet, now);
    }
    if (scope == HYDRO_SCOPE_GLOBAL) {
        return hydro_matrix_forward_receive(node, packet, now);
    }
    return scope == HYDRO_SCOPE_MESH_MULTICAST
               ? hydro_multicast_accept(&node->tree, packet, now)
               : hydro_matrix_forward_deliver(node, packet, HYDRO_DELIVER, now);
}

static enum hydro_verdict matrix_send(struct hydro_matrix *node, struct hydro_packet *packet,
                                      uint32_t now)
{
    enum hydro_verdict verdict = hydro_forward_originate(packet);
    const uint8_t *const source = hydro_packet_source(packet);
    if (verdict == HYDRO_SEND) {
        /* What the root's host passes in from outside must not reach neighbours as link-local. */
        if (node->root != NULL && hydro_address_node(source, NULL) != node->tree.address &&
            !hydro_matrix_is_hosts(node, source)) {
            return HYDRO_DROP_BAD_ADDRESS;
        }
        return packet->next_hop == node->tree.address ? HYDRO_DELIVER : HYDRO_SEND;
    }
    if (verdict == HYDRO_OK && node->root != NULL && !hydro_matrix_is_hosts(node, source)) {
        verdict = hydro_matrix_root_ingress(node, packet);
    }
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    /* Outsiders must not write to the directory, nor answer in its name. */
    if (hydro_matrix_is_binding(node, packet)) {
        return HYDRO_DROP_FOREIGN_HEADER;
    }
    /* Between two ranges, a fixed address will do as the source. */
    const bool has_source = hydro_matrix_has_range(node) ||
                            (hydro_matrix_is_fixed(node) && node->directory.routers != 0U);
    if (!has_source || !node->tree.has_prefix) {
        return node->refused != 0U ? (enum hydro_verdict)node->refused : HYDRO_DROP_NO_ROUTE;
    }
    if (hydro_packet_destination(packet)[0] == 0xFFU) {
        return hydro_multicast_accept(&node->tree, packet, now);
    }
    if (hydro_matrix_is_hosts(node, hydro_packet_destination(packet))) {
        return hydro_matrix_forward_deliver(node, packet, HYDRO_DELIVER, now);
    }
    verdict = hydro_matrix_is_fixed(node) ? hydro_matrix_fixed_enter(node, packet) : HYDRO_OK;
    return verdict == HYDRO_OK ? hydro_matrix_forward_route(node, packet, now) : verdict;
}

static bool matrix_is_flood(const struct hydro_packet *packet)
{
    return hydro_address_scope(hydro_packet_destination(packet)) == HYDRO_SCOPE_MESH_MULTICAST;
}

static enum hydro_verdict matrix_resume(struct hydro_matrix *node, struct hydro_packet *packet,
                                        uint32_t now)
{
    struct hydro_matrix_option option;
    if (matrix_is_flood(packet)) {
        return hydro_multicast_resume(&node->tree, packet, false, now);
    }
    return hydro_matrix_forward_option(packet, &option) && option.mode <= HYDRO_MATRIX_WIDE_SEARCH
               ? hydro_matrix_fallback_resume(node, packet, &option, false, now)
               : hydro_matrix_forward_route(node, packet, now);
}

static void poll_calls(struct hydro_matrix *node, uint32_t now)
{
    if (!hydro_timer_is_due(node->call_ms, now)) {
        return;
    }
    /* Following the clock keeps it from seeming to lie ahead again, weeks later. */
    node->call_ms = now;
    if (node->calls != 0U) {
        /* Each call costs an answer from every child, so those that packets prompt are rare. */
        const unsigned int exponent =
            --node->calls != 0U ? node->params->min_log2 + 2U : node->params->request_log2;
        node->call_ms = hydro_timer_pick(&node->tree.random, (uint8_t)exponent, now);
        hydro_matrix_post(node, HYDRO_BROADCAST, HYDRO_MATRIX_CALL, 0);
    }
}

static enum hydro_verdict matrix_poll(struct hydro_matrix *node, struct hydro_packet *packet,
                                      uint32_t now)
{
    if (packet->capacity < HYDRO_CONTROL_SIZE) {
        return HYDRO_DROP_NO_ROOM;
    }
    if (node->outbox.code == 0U) {
        hydro_matrix_lease_poll(node, now);
    }
    if (node->outbox.code == 0U) {
        hydro_matrix_children_poll(node, now);
    }
    if (node->outbox.code == 0U) {
        hydro_matrix_fallback_poll(node, now);
    }
    if (node->outbox.code == 0U) {
        poll_calls(node, now);
    }
    if (node->outbox.code != 0U) {
        hydro_matrix_message_encode(packet, node->tree.address, node->outbox_to, &node->outbox);
        node->outbox.code = 0;
        return HYDRO_SEND;
    }
    const enum hydro_verdict verdict =
        hydro_matrix_is_fixed(node) ? hydro_matrix_directory_poll(node, packet, now) : HYDRO_OK;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    hydro_recent_expire(node->searches, HYDRO_MATRIX_SEARCHES, now);
    hydro_recent_expire(node->tree.recent, HYDRO_RECENT_PACKETS, now);
    hydro_multicast_expire(&node->tree, now);
    if (node->root != NULL) {
        return hydro_matrix_root_poll(node, packet, now);
    }
    /* Matrix has no use for topology reports. */
    node->tree.report_timer.due_ms = hydro_matrix_after(HYDRO_MATRIX_IDLE_LOG2, now);
    return hydro_upkeep_poll(&node->tree, packet, now);
}

static enum hydro_verdict matrix_sent(struct hydro_matrix *node, struct hydro_packet *packet,
                                      enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    struct hydro_node *const tree = &node->tree;
    const bool acked = outcome == HYDRO_ACKED;
    if (matrix_is_flood(packet)) {
        return hydro_multicast_resume(tree, packet, true, now);
    }
    if (outcome != HYDRO_NOT_SENT && packet->next_hop != HYDRO_BROADCAST) {
        if (hydro_drt_sent(&tree->routes, tree->params, packet->next_hop, acked, attempts)) {
            hydro_upkeep_review(tree, now);
        }
        if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE &&
            packet->data[packet->layout.payload + 1U] == HYDRO_MATRIX_CONFIRM) {
            hydro_matrix_lease_sent(node, packet->next_hop, acked, attempts, now);
        }
    }
    return hydro_matrix_forward_sent(node, packet, outcome, now);
}

enum hydro_verdict hydro_matrix_receive(struct hydro_matrix *node, struct hydro_packet *packet,
                                        uint32_t now)
{
    return conclude(node, packet,
                    node->params != NULL ? matrix_receive(node, packet, now) : HYDRO_DROP_NO_ROUTE,
                    now);
}

enum hydro_verdict hydro_matrix_send(struct hydro_matrix *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    return conclude(node, packet,
                    node->params != NULL ? matrix_send(node, packet, now) : HYDRO_DROP_NO_ROUTE,
                    now);
}

enum hydro_verdict hydro_matrix_resume(struct hydro_matrix *node, struct hydro_packet *packet,
                                       uint32_t now)
{
    return conclude(node, packet,
                    node->params != NULL ? matrix_resume(node, packet, now) : HYDRO_DROP_NO_ROUTE,
                    now);
}

enum hydro_verdict hydro_matrix_sent(struct hydro_matrix *node, struct hydro_packet *packet,
                                     enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    return conclude(node, packet,
                    node->params != NULL ? matrix_sent(node, packet, outcome, attempts, now)
                                         : HYDRO_DROP_NO_ROUTE,
                    now);
}

enum hydro_verdict hydro_matrix_poll(struct hydro_matrix *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    return node->params != NULL ? conclude(node, packet, matrix_poll(node, packet, now), now)
                                : HYDRO_OK;
}

uint32_t hydro_matrix_deadline(const struct hydro_matrix *node, uint32_t now)
{
    if (node->params == NULL) {
        return now + UINT16_MAX;
    }
    uint32_t due_ms =
        hydro_timer_earlier(hydro_timer_earlier(node->timer.due_ms, node->sweep_ms),
                            hydro_timer_earlier(node->beacon_ms, node->tree.advert_timer.due_ms));
    if (node->root == NULL) {
        due_ms = hydro_timer_earlier(due_ms, node->tree.probe_ms);
    }
    if (hydro_matrix_is_fixed(node)) {
        due_ms = hydro_timer_earlier(due_ms, hydro_matrix_directory_deadline(node, now));
    }
    if (node->calls != 0U) {
        due_ms = hydro_timer_earlier(due_ms, node->call_ms);
    }
    return node->outbox.code != 0U || hydro_timer_is_due(due_ms, now) ? now : due_ms;
}
