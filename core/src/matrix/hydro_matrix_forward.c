/* The data path: up the collection tree until a range matches, then down (paper §2.3). */
#include "hydro_matrix_private.h"

/* A child's failures in a row. Four, of eight attempts, come close to the paper's 30 frames. */
#define FAILURES_BEFORE_SEARCH 2U
#define FAILURES_BEFORE_DROP 4U
/* Each failure rests the radio, so trying a child that is down for every packet fills the queue. */
#define DOWN_MS UINT32_C(8000)

bool hydro_matrix_forward_option(const struct hydro_packet *packet,
                                 struct hydro_matrix_option *option)
{
    const uint8_t *const in = hydro_packet_part(packet, HYDRO_PART_ENGINE);
    return hydro_packet_has(packet, HYDRO_PART_ENGINE) &&
           hydro_matrix_option_decode(option, in, hydro_option_size(in)) == HYDRO_OK;
}

bool hydro_matrix_forward_mark(struct hydro_packet *packet,
                               const struct hydro_matrix_option *option)
{
    if (hydro_packet_has(packet, HYDRO_PART_ENGINE)) {
        const bool retried = (packet->layout.notice & HYDRO_NOTICE_RETRIED) != 0U;
        struct hydro_matrix_ends ends;
        (void)hydro_matrix_ends_read(packet, &ends);
        hydro_packet_strip(packet);
        (void)hydro_matrix_ends_attach(packet, &ends);
        if (retried) {
            (void)hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED);
        }
    }
    if (option == NULL) {
        return true;
    }
    uint8_t encoded[HYDRO_MATRIX_OPTION_SIZE];
    hydro_matrix_option_encode(option, encoded);
    return hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, encoded);
}

enum hydro_verdict hydro_matrix_forward_deliver(struct hydro_matrix *node,
                                                struct hydro_packet *packet,
                                                enum hydro_verdict verdict, uint32_t now)
{
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_OK;
    }
    if (hydro_matrix_is_binding(node, packet)) {
        return verdict == HYDRO_DELIVER ? verdict : HYDRO_DROP_NO_ROUTE; /* None leaves the mesh. */
    }
    if (hydro_matrix_is_fixed(node) &&
        hydro_matrix_fixed_leave(node, packet, verdict == HYDRO_DELIVER) != HYDRO_OK) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    const bool is_duplicate =
        node->root != NULL
            ? hydro_recent_is_duplicate(node->root->recent, HYDRO_BORDER_RECENT, packet, now)
            : hydro_recent_is_duplicate(node->tree.recent, HYDRO_RECENT_PACKETS, packet, now);
    return is_duplicate ? HYDRO_DROP_DUPLICATE : verdict;
}

static enum hydro_verdict pause(struct hydro_matrix *node, struct hydro_packet *packet,
                                uint32_t now)
{
    return hydro_forward_pause(packet, node->tree.params, &node->tree.random, now);
}

static enum hydro_verdict send_marked(const struct hydro_matrix *node, struct hydro_packet *packet,
                                      enum hydro_matrix_mode mode, uint16_t span)
{
    const struct hydro_matrix_option option = {node->tree.address, span, (uint8_t)mode, 0};
    return hydro_matrix_forward_mark(packet, &option) ? HYDRO_SEND : HYDRO_DROP_NO_ROOM;
}

static enum hydro_verdict hand_back(const struct hydro_matrix *node, struct hydro_packet *packet)
{
    packet->next_hop = packet->previous_hop;
    return send_marked(node, packet, HYDRO_MATRIX_RETURN, 0);
}

static enum hydro_verdict to_child(struct hydro_matrix *node, struct hydro_packet *packet,
                                   const struct hydro_matrix_entry *child, uint32_t now)
{
    if (child->failures >= FAILURES_BEFORE_SEARCH && now - child->failed_ms < DOWN_MS) {
        const enum hydro_verdict verdict =
            hydro_matrix_fallback_search(node, packet, child->range.size, now);
        /* A poor link loses broadcasts too, so the child gets its remaining tries afterwards. */
        if (verdict != HYDRO_DROP_LINK_FAILED) {
            return verdict;
        }
        if (child->failures >= FAILURES_BEFORE_DROP) {
            return hydro_matrix_fallback_may_wait(node, packet) ? pause(node, packet, now)
                                                                : verdict;
        }
    }
    if (packet->tries != 0U) {
        return pause(node, packet, now);
    }
    (void)hydro_matrix_forward_mark(packet, NULL);
    packet->next_hop = child->neighbour;
    return HYDRO_SEND;
}

static enum hydro_verdict upwards(struct hydro_matrix *node, struct hydro_packet *packet,
                                  uint32_t now)
{
    if (node->root != NULL) {
        return hydro_matrix_root_egress(node, packet, now);
    }
    (void)hydro_matrix_forward_mark(packet, NULL);
    packet->next_hop = hydro_forward_next_hop(packet, NULL, &node->tree.routes, node->tree.params);
    return packet->next_hop != HYDRO_NO_NODE ? HYDRO_SEND : pause(node, packet, now);
}

enum hydro_verdict hydro_matrix_forward_route(struct hydro_matrix *node,
                                              struct hydro_packet *packet, uint32_t now)
{
    const uint16_t destination = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    struct hydro_matrix_option option;
    if (hydro_matrix_is_ours(node, hydro_packet_destination(packet))) {
        return hydro_matrix_forward_deliver(node, packet, HYDRO_DELIVER, now);
    }
    const bool on_detour = hydro_matrix_forward_option(packet, &option) &&
                           option.mode == HYDRO_MATRIX_DETOUR &&
                           option.origin != node->tree.address;
    const struct hydro_matrix_entry *const entry =
        hydro_matrix_table_match(&node->table, destination, packet->previous_hop);
    const bool is_below = hydro_matrix_range_has(node->range, destination);
    /* A detour must keep to ranges as narrow as its first, or it could lead back to its start. */
    if (on_detour && !(is_below && node->range.size <= option.span) &&
        (entry == NULL || entry->range.size > option.span)) {
        return hand_back(node, packet);
    }
    if (entry != NULL && hydro_matrix_entry_is_child(entry)) {
        return to_child(node, packet, entry, now);
    }
    if (entry != NULL) {
        if (!hydro_forward_may_try(packet, entry->neighbour)) {
            return pause(node, packet, now);
        }
        packet->next_hop = entry->neighbour;
        return on_detour ? HYDRO_SEND
                         : send_marked(node, packet, HYDRO_MATRIX_DETOUR, entry->range.size);
    }
    if (is_below) {
        /* It may be the address of a child that missed our calls after a restart. */
        node->calls = node->calls != 0U ? node->calls : 1U;
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    return upwards(node, packet, now);
}

/* A neighbour has handed back a packet, because it does not lead to the destination. */
static enum hydro_verdict take_back(struct hydro_matrix *node, struct hydro_packet *packet,
                                    uint16_t destination, uint32_t now)
{
    const size_t used = node->table.used;
    for (size_t i = used; i-- > 0U;) {
        struct hydro_matrix_entry *const entry = &node->table.entries[i];
        if (entry->neighbour != packet->previous_hop ||
            !hydro_matrix_range_has(entry->range, destination)) {
            continue;
        }
        if (hydro_matrix_entry_is_child(entry)) {
            /* It has restarted, and wants its range again, or has moved and will say so. */
            hydro_matrix_children_offer(node, entry, now);
            return HYDRO_DROP_UNKNOWN_NODE;
        }
        hydro_matrix_table_remove(&node->table, entry);
    }
    packet->previous_hop = HYDRO_NO_NODE;
    if (node->table.used != used) {
        return hydro_matrix_forward_route(node, packet, now);
    }
    /* It may have been on its way up, to a neighbour that takes us for nearer the root. */
    hydro_timer_hasten(&node->tree.advert_timer, &node->tree.random,
                       node->tree.params->advert_min_log2, now);
    packet->wake_ms = hydro_matrix_after(node->tree.params->advert_min_log2, now);
    return HYDRO_HOLD;
}

static bool is_above(struct hydro_node *tree, uint16_t neighbour)
{
    const struct hydro_drt_entry *const route = hydro_drt_find(&tree->routes, neighbour);
    return route != NULL && route->advertised < tree->routes.ceiling;
}

/* As in Hydro, a packet on its way up shows who routes through us, and so gives loops away. */
static void matrix_watch_for_loops(struct hydro_matrix *node, const struct hydro_packet *packet,
                                   uint32_t now)
{
    struct hydro_node *const tree = &node->tree;
    const bool came_round = hydro_matrix_is_ours(node, hydro_packet_source(packet)) &&
                            (packet->layout.notice & HYDRO_NOTICE_RETRIED) == 0U;
    hydro_drt_withdraw(&tree->routes, tree->params,
                       came_round ? tree->parent : packet->previous_hop);
    if (tree->routes.primary != tree->parent) {
        hydro_upkeep_review(tree, now);
    }
    if (tree->parent == HYDRO_NO_NODE) {
        hydro_timer_hasten(&tree->advert_timer, &tree->random, tree->params->advert_min_log2, now);
    }
}

enum hydro_verdict hydro_matrix_forward_receive(struct hydro_matrix *node,
                                                struct hydro_packet *packet, uint32_t now)
{
    struct hydro_matrix_option option;
    const bool marked = hydro_matrix_forward_option(packet, &option);
    if (marked && option.mode <= HYDRO_MATRIX_WIDE_SEARCH) {
        return hydro_matrix_fallback_hear(node, packet, option, now);
    }
    enum hydro_verdict verdict =
        hydro_matrix_is_fixed(node) ? hydro_matrix_fixed_pass(node, packet) : HYDRO_OK;
    if (verdict == HYDRO_DELIVER ||
        (verdict == HYDRO_OK && hydro_matrix_is_ours(node, hydro_packet_destination(packet)))) {
        return hydro_matrix_forward_deliver(node, packet, HYDRO_DELIVER, now);
    }
    verdict = verdict == HYDRO_OK ? hydro_forward_spend_hop(packet) : verdict;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const uint16_t destination = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    if (marked && option.mode == HYDRO_MATRIX_RETURN) {
        (void)hydro_matrix_forward_mark(packet, NULL);
        return take_back(node, packet, destination, now);
    }
    if (!marked && node->root == NULL && !hydro_matrix_range_has(node->range, destination)) {
        /* Sending it up again would only bring it back down, until its hop limit ran out. */
        if (hydro_is_node(destination) && is_above(&node->tree, packet->previous_hop)) {
            return hand_back(node, packet);
        }
        matrix_watch_for_loops(node, packet, now);
    }
    return hydro_matrix_forward_route(node, packet, now);
}

static void note_result(struct hydro_matrix *node, const struct hydro_packet *packet, bool acked,
                        uint32_t now)
{
    const uint16_t destination = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    struct hydro_matrix_entry *const entry =
        hydro_matrix_table_match(&node->table, destination, packet->previous_hop);
    if (entry == NULL || entry->neighbour != packet->next_hop) {
        return;
    }
    if (acked) {
        entry->failures = 0;
    } else if (entry->failures != 0U && !hydro_matrix_entry_is_child(entry)) {
        hydro_matrix_table_remove(&node->table, entry);
    } else {
        entry->failures = (uint8_t)(entry->failures + (entry->failures < UINT8_MAX ? 1U : 0U));
        entry->failed_ms = now;
    }
}

enum hydro_verdict hydro_matrix_forward_sent(struct hydro_matrix *node, struct hydro_packet *packet,
                                             enum hydro_outcome outcome, uint32_t now)
{
    struct hydro_matrix_option option;
    const bool marked = hydro_matrix_forward_option(packet, &option);
    if (marked && option.mode <= HYDRO_MATRIX_WIDE_SEARCH) {
        return hydro_matrix_fallback_resume(node, packet, &option, true, now);
    }
    if (outcome != HYDRO_NOT_SENT) {
        note_result(node, packet, outcome == HYDRO_ACKED, now);
    }
    const enum hydro_verdict verdict = hydro_forward_sent(packet, outcome);
    if (verdict != HYDRO_HOLD) {
        return verdict;
    }
    return marked && option.mode == HYDRO_MATRIX_RETURN
               ? HYDRO_DROP_LINK_FAILED
               : hydro_matrix_forward_route(node, packet, now);
}
