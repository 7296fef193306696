/*
 * Fixed addresses: a packet's are exchanged for Matrix addresses where it enters the mesh, and put
 * back where it leaves. One whose destination is not known, or has moved, goes by the root.
 */
#include "hydro_matrix_private.h"

/* At the root: steers a packet by the directory, and corrects a sender that knew less. */
static enum hydro_verdict check_destination(struct hydro_matrix *node, struct hydro_packet *packet,
                                            struct hydro_matrix_ends ends)
{
    const uint16_t given = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    const uint16_t asker = hydro_matrix_address_in(node, hydro_packet_source(packet));
    uint16_t address = hydro_matrix_directory_find(node, ends.destination);
    if (ends.destination == node->tree.address) {
        address = node->range.first;
    } else if (address == HYDRO_NO_NODE) {
        if (given != HYDRO_ANY_BORDER) {
            return HYDRO_OK; /* After our restart, the sender knows more than we do. */
        }
        /* It may be a router that has only a Matrix address. Any other will refuse the packet. */
        address = ends.destination;
        if (address == node->range.first || !hydro_matrix_range_has(node->range, address)) {
            return HYDRO_DROP_UNKNOWN_NODE;
        }
    } else if (address != given && ends.source != HYDRO_NO_NODE && asker != node->range.first &&
               hydro_matrix_range_has(node->range, asker)) {
        node->directory.must_answer = true;
        node->directory.asker = asker;
        node->directory.wanted = ends.destination;
    }
    if (address != given) {
        /* Its way down may well begin with the hop by which it came. */
        packet->previous_hop = HYDRO_NO_NODE;
    }
    ends.is_checked = true;
    (void)hydro_matrix_ends_encode(&ends, hydro_matrix_ends_find(packet));
    hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_DESTINATION, address);
    return HYDRO_OK;
}

enum hydro_verdict hydro_matrix_fixed_enter(struct hydro_matrix *node, struct hydro_packet *packet)
{
    const uint16_t destination = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    const bool is_own =
        hydro_matrix_has_range(node) &&
        hydro_matrix_address_in(node, hydro_packet_source(packet)) == node->tree.address;
    struct hydro_matrix_ends ends = {
        is_own ? node->tree.address : (uint16_t)HYDRO_NO_NODE,
        hydro_is_node(destination) ? destination : (uint16_t)HYDRO_NO_NODE, false};
    /* Under a root without a directory, others know only Matrix addresses. */
    const bool has_directory = hydro_matrix_directory_routers(node) != 0U;
    if (has_directory && !hydro_matrix_ends_attach(packet, &ends)) {
        return HYDRO_DROP_NO_ROOM;
    }
    if (is_own) {
        hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_SOURCE, node->range.first);
    }
    if (!has_directory || !hydro_is_node(destination)) {
        return HYDRO_OK;
    }
    const uint16_t known = hydro_matrix_directory_find(node, destination);
    hydro_matrix_ends_rewrite(
        packet, HYDRO_IPV6_DESTINATION,
        known == HYDRO_NO_NODE || node->root != NULL ? (uint16_t)HYDRO_ANY_BORDER : known);
    return node->root != NULL ? check_destination(node, packet, ends) : HYDRO_OK;
}

enum hydro_verdict hydro_matrix_fixed_pass(struct hydro_matrix *node, struct hydro_packet *packet)
{
    const uint16_t given = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    struct hydro_matrix_ends ends;
    (void)hydro_matrix_ends_read(packet, &ends);
    if (given == HYDRO_NO_NODE) {
        return HYDRO_OK;
    }
    if (ends.destination == node->tree.address) {
        return HYDRO_DELIVER;
    }
    if (node->root == NULL || ends.is_checked || hydro_packet_has(packet, HYDRO_PART_ENGINE)) {
        return HYDRO_OK;
    }
    if (ends.destination != HYDRO_NO_NODE) {
        return check_destination(node, packet, ends);
    }
    /* A sender that knows nothing of the directory may still have been given a fixed address. */
    return hydro_matrix_ends_find(packet) == NULL && !hydro_matrix_range_has(node->range, given)
               ? hydro_matrix_fixed_enter(node, packet)
               : HYDRO_OK;
}

enum hydro_verdict hydro_matrix_fixed_leave(struct hydro_matrix *node,
                                            const struct hydro_packet *packet, bool is_for_us)
{
    struct hydro_matrix_ends ends;
    (void)hydro_matrix_ends_read(packet, &ends);
    const uint16_t source = hydro_matrix_address_in(node, hydro_packet_source(packet));
    const uint16_t destination = hydro_matrix_address_in(node, hydro_packet_destination(packet));
    if (is_for_us && ends.destination != HYDRO_NO_NODE && ends.destination != node->tree.address) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    if (ends.source != HYDRO_NO_NODE && ends.source != node->tree.address &&
        hydro_is_node(source) &&
        (node->root == NULL || hydro_matrix_range_has(node->range, source))) {
        (void)hydro_matrix_directory_learn(node, ends.source, source);
    }
    hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_SOURCE, ends.source);
    if (is_for_us && (hydro_is_node(destination) || ends.destination != HYDRO_NO_NODE)) {
        hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_DESTINATION, node->tree.address);
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_matrix_fixed_mend(struct hydro_matrix *node, struct hydro_packet *packet,
                                           enum hydro_verdict cause, uint32_t now)
{
    struct hydro_matrix_ends ends;
    (void)hydro_matrix_ends_read(packet, &ends);
    if (ends.destination == HYDRO_NO_NODE || ends.is_checked ||
        !hydro_is_node(hydro_matrix_address_in(node, hydro_packet_destination(packet)))) {
        return cause;
    }
    /* One for our Matrix address has yet to pay for the hop that it now takes. */
    if (hydro_matrix_is_ours(node, hydro_packet_destination(packet)) &&
        hydro_forward_spend_hop(packet) != HYDRO_OK) {
        return cause;
    }
    (void)hydro_matrix_forward_mark(packet, NULL);
    hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_DESTINATION, HYDRO_ANY_BORDER);
    hydro_forward_reset(packet);
    packet->previous_hop = HYDRO_NO_NODE;
    /* Without the mark, its source would take it for one that has come round a loop. */
    (void)hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED);
    const enum hydro_verdict verdict =
        node->root != NULL ? check_destination(node, packet, ends) : HYDRO_OK;
    return verdict == HYDRO_OK ? hydro_matrix_forward_route(node, packet, now) : verdict;
}

bool hydro_matrix_fixed_restore(const struct hydro_matrix *node, struct hydro_packet *packet)
{
    struct hydro_matrix_ends ends;
    if (!hydro_matrix_is_fixed(node) || hydro_packet_parse(packet) != HYDRO_OK) {
        return true;
    }
    (void)hydro_matrix_ends_read(packet, &ends);
    hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_SOURCE, ends.source);
    hydro_matrix_ends_rewrite(packet, HYDRO_IPV6_DESTINATION, ends.destination);
    return !hydro_matrix_is_binding(node, packet);
}
