#include "hydro/forward.h"

#include "hydro/timer.h"
#include "hydro_private.h"

#define MAX_CONTROL_FAILURES 3U
#define MAX_DATA_FAILURES 16U
/* Longer pauses would keep a packet waiting long after a spell has ended. */
#define PAUSE_DOUBLINGS 5U

static enum hydro_verdict check_afresh(struct hydro_packet *packet)
{
    hydro_forward_reset(packet);
    const enum hydro_verdict verdict = hydro_packet_parse(packet);
    if (verdict == HYDRO_OK && hydro_packet_source(packet)[0] == 0xFFU) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    return verdict;
}

enum hydro_verdict hydro_forward_admit(struct hydro_packet *packet, uint16_t self)
{
    const enum hydro_verdict verdict = check_afresh(packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (!hydro_is_node(packet->previous_hop) || packet->previous_hop == self) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE) &&
        hydro_wire_get16(hydro_route_current(packet)) != self) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE && hydro_packet_checksum(packet) != 0U) {
        return HYDRO_DROP_BAD_CHECKSUM;
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_forward_originate(struct hydro_packet *packet)
{
    const enum hydro_verdict verdict = check_afresh(packet);
    packet->previous_hop = HYDRO_NO_NODE;
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (packet->layout.has_hydro) {
        return HYDRO_DROP_FOREIGN_HEADER;
    }
    const enum hydro_scope scope = hydro_address_scope(hydro_packet_destination(packet));
    packet->next_hop = hydro_address_node(hydro_packet_destination(packet), NULL);
    if (scope == HYDRO_SCOPE_LINK_MULTICAST || hydro_is_node(packet->next_hop)) {
        return HYDRO_SEND;
    }
    if (scope == HYDRO_SCOPE_LINK ||
        hydro_address_scope(hydro_packet_source(packet)) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_forward_spend_hop(struct hydro_packet *packet)
{
    if (hydro_address_scope(hydro_packet_source(packet)) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (packet->data[HYDRO_IPV6_HOP_LIMIT] <= 1U) {
        return HYDRO_DROP_HOP_LIMIT;
    }
    packet->data[HYDRO_IPV6_HOP_LIMIT]--;
    return HYDRO_OK;
}

bool hydro_forward_may_try(const struct hydro_packet *packet, uint16_t neighbour)
{
    HYDRO_ASSERT(packet->tries <= HYDRO_NEXT_CHOICES);
    for (size_t i = 0; i < packet->tries; i++) {
        if (packet->tried[i] == neighbour) {
            return false;
        }
    }
    return packet->tries < HYDRO_NEXT_CHOICES && neighbour != packet->previous_hop;
}

uint16_t hydro_forward_next_hop(const struct hydro_packet *packet, const struct hydro_flow *flow,
                                const struct hydro_drt *table, const struct hydro_params *params)
{
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        const uint16_t next_hop = hydro_wire_get16(hydro_route_current(packet));
        return hydro_forward_may_try(packet, next_hop) ? next_hop : HYDRO_NO_NODE;
    }
    if (HYDRO_ROUTE_INSTALL && flow != NULL) {
        for (size_t i = 0; i < HYDRO_FLOW_CHOICES; i++) {
            const uint16_t next_hop = i == 0U ? hydro_path_at(flow->path, 0) : flow->older[i - 1U];
            if (hydro_forward_may_try(packet, next_hop)) {
                return next_hop;
            }
        }
        return HYDRO_NO_NODE;
    }
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        const struct hydro_drt_entry *const entry = &table->entries[i];
        if (hydro_drt_cost(table, params, entry) != HYDRO_MAX_COST &&
            hydro_forward_may_try(packet, entry->link.address)) {
            return entry->link.address;
        }
    }
    return HYDRO_NO_NODE;
}

enum hydro_verdict hydro_forward_sent(struct hydro_packet *packet, enum hydro_outcome outcome)
{
    /* An advertisement that goes unanswered has done its job: it was a probe. */
    if (outcome == HYDRO_ACKED || hydro_packet_icmp_type(packet) == HYDRO_ICMP_ADVERT) {
        return HYDRO_OK;
    }
    if (hydro_address_scope(hydro_packet_destination(packet)) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_LINK_FAILED;
    }
    if (packet->tries < HYDRO_NEXT_CHOICES) {
        packet->tried[packet->tries++] = packet->next_hop;
    }
    if (outcome == HYDRO_NO_ACK) {
        /* Control messages come again on their timers; data has only this chance. */
        const bool is_control = hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE;
        if (++packet->failures >= (is_control ? MAX_CONTROL_FAILURES : MAX_DATA_FAILURES)) {
            return HYDRO_DROP_LINK_FAILED;
        }
        /* Without room for the mark, a duplicate is better than a loss. */
        (void)hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED);
    }
    return HYDRO_HOLD;
}

enum hydro_verdict hydro_forward_pause(struct hydro_packet *packet,
                                       const struct hydro_params *params, uint32_t *random,
                                       uint32_t now)
{
    if (packet->round >= params->retry_rounds) {
        return packet->failures != 0U ? HYDRO_DROP_LINK_FAILED : HYDRO_DROP_NO_ROUTE;
    }
    const unsigned int doublings =
        packet->round < PAUSE_DOUBLINGS ? packet->round : PAUSE_DOUBLINGS;
    packet->wake_ms = hydro_timer_pick(
        random, (uint8_t)(params->retry_log2 + params->pace_log2 + doublings), now);
    packet->round++;
    packet->tries = 0;
    return HYDRO_HOLD;
}
