/* The border router's events and its data path (draft §7.6). */
#include "../common/hydro_foreign_private.h"
#include "hydro_border_private.h"

#define FAILURES_BEFORE_DETOUR 2U
/* With its table full, a border router asks for reports at most so often, and waits so long. */
#define CROWDED_GAP_MS UINT32_C(1000000)
#define CROWDED_WAIT_LOG2_OVER_MIN 4U

static bool is_ready(const struct hydro_border *border)
{
    return border->config.params != NULL;
}

static uint16_t node_of(const struct hydro_border *border, const uint8_t *address)
{
    return hydro_address_node(address, border->config.prefix);
}

static bool is_ours(const struct hydro_border *border, const uint8_t *address)
{
    const uint16_t node = node_of(border, address);
    return node == border->config.address || node == HYDRO_ANY_BORDER;
}

static bool is_in_prefix(const struct hydro_border *border, const uint8_t *address)
{
    return memcmp(address, border->config.prefix, HYDRO_PREFIX_SIZE) == 0;
}

enum hydro_verdict hydro_border_init(struct hydro_border *border,
                                     const struct hydro_border_config *config, uint32_t now)
{
    /* `config` may be the border router's own, from before a restart. */
    const struct hydro_border_config given = *config;
    const size_t slots = given.memory_size / sizeof *given.memory;
    memset(border, 0, sizeof *border);
    if (!hydro_is_node(given.address) || hydro_address_scope(given.prefix) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (given.memory == NULL || slots < 2U) {
        return HYDRO_DROP_NO_ROOM;
    }
    if (given.params != NULL && hydro_params_check(given.params) != 0U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    border->config = given;
    if (given.params == NULL) {
        border->config.params = &hydro_params_default;
    }
    border->random = given.seed ^ (uint32_t)given.address << 16U;
    border->age_ms = now + hydro_border_age_step_ms(border);
    border->hello_ms = now;
    memset(border->peers, 0xFF, sizeof border->peers);
    hydro_linkdb_init(&border->links, given.memory, slots, given.address);
    hydro_linkdb_set_policy(&border->links, given.cost_policy, given.policy_context);
    hydro_beacon_start(border, now);
    hydro_installer_start(border, now);
    return HYDRO_OK;
}

static enum hydro_verdict leave_mesh(struct hydro_border *border, struct hydro_packet *packet,
                                     enum hydro_verdict verdict, uint32_t now)
{
    if (verdict == HYDRO_DELIVER && hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_OK;
    }
    return hydro_recent_is_duplicate(border->recent, HYDRO_BORDER_RECENT, packet, now)
               ? HYDRO_DROP_DUPLICATE
               : verdict;
}

/* Learns of the broken link, if any, and leaves the packet with only what its next leg needs. */
static void clear_for_next_leg(struct hydro_border *border, struct hydro_packet *packet,
                               struct hydro_notice notice, uint32_t now)
{
    hydro_downward_note(border, &notice, now);
    if (notice.from != HYDRO_NO_NODE && notice.detours < UINT8_MAX) {
        notice.detours++;
    }
    notice.from = HYDRO_NO_NODE;
    notice.flags &= HYDRO_NOTICE_RETRIED;
    hydro_packet_strip_route(packet);
    hydro_forward_reset(packet);
    if (notice.flags != 0U || notice.detours != 0U) {
        (void)hydro_notice_attach(packet, &notice);
    }
}

/* A dead router looks like a quiet one, until all have been asked to report. */
static bool make_room_for_router(struct hydro_border *border, uint32_t now)
{
    const uint32_t wait_ms =
        UINT32_C(1) << (border->config.params->report_min_log2 + CROWDED_WAIT_LOG2_OVER_MIN);
    if (!border->is_crowded || now - border->crowded_ms >= CROWDED_GAP_MS + wait_ms) {
        border->is_crowded = true;
        border->crowded_ms = now;
        hydro_beacon_want_reports(border, true, now);
    }
    return hydro_linkdb_evict(&border->links, now - border->crowded_ms >= wait_ms,
                              border->crowded_ms);
}

static enum hydro_verdict take_report(struct hydro_border *border,
                                      const struct hydro_packet *packet, uint16_t source,
                                      uint32_t now)
{
    const uint8_t *const option = hydro_packet_part(packet, HYDRO_PART_REPORT);
    struct hydro_report report;
    (void)hydro_report_decode(&report, option, hydro_option_size(option));
    enum hydro_verdict verdict = hydro_linkdb_report(&border->links, source, &report, now);
    if (verdict == HYDRO_DROP_TABLE_FULL && make_room_for_router(border, now)) {
        hydro_presence_review(border, now);
        verdict = hydro_linkdb_report(&border->links, source, &report, now);
    }
    if (verdict == HYDRO_OK) {
        hydro_installer_review(border, source, now);
        hydro_backhaul_share(border, option, source, now);
    } else if (verdict == HYDRO_DROP_TABLE_FULL) {
        (void)hydro_verdict_count(&border->counters, verdict);
    }
    /* A report that is merely stale, or finds no room, does not cost the data that it rides on. */
    return verdict == HYDRO_DROP_BAD_OPTION ? verdict : HYDRO_OK;
}

/* Rule 2 of §7.6: a source route does not lead from one border router to another. */
static bool leads_to_peer(const struct hydro_border *border, const struct hydro_packet *packet)
{
    return hydro_packet_has(packet, HYDRO_PART_ROUTE) &&
           hydro_packet_part(packet, HYDRO_PART_ROUTE)[HYDRO_ROUTE_SEGMENTS_LEFT] != 0U &&
           hydro_backhaul_is_peer(border, hydro_path_at(hydro_route_current(packet), 1));
}

static enum hydro_verdict border_receive_unicast(struct hydro_border *border,
                                                 struct hydro_packet *packet, uint32_t now)
{
    const uint16_t source = node_of(border, hydro_packet_source(packet));
    const uint16_t destination = node_of(border, hydro_packet_destination(packet));
    const bool for_us = is_ours(border, hydro_packet_destination(packet));
    struct hydro_notice notice;
    const bool from_mesh = is_in_prefix(border, hydro_packet_source(packet));
    const bool to_mesh = is_in_prefix(border, hydro_packet_destination(packet));
    /* BCP 38. It is also the fate of packets from nodes that still have an earlier prefix. */
    if (!from_mesh && !to_mesh) {
        if (hydro_address_is_foreign(hydro_packet_source(packet), border->config.prefix)) {
            hydro_beacon_correct(border, now);
        }
        return HYDRO_DROP_BAD_ADDRESS;
    }
    enum hydro_verdict verdict = leads_to_peer(border, packet) ? HYDRO_DROP_BAD_ROUTE : HYDRO_OK;
    if (verdict == HYDRO_OK && !for_us) {
        verdict = hydro_forward_spend_hop(packet);
    }
    if (verdict == HYDRO_OK && hydro_packet_has(packet, HYDRO_PART_REPORT)) {
        verdict = take_report(border, packet, source, now);
    }
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    hydro_presence_heard(border, packet->previous_hop, now);
    hydro_presence_heard(border, source, now);
    hydro_notice_read(&notice, packet);
    clear_for_next_leg(border, packet, notice, now);
    if (for_us) {
        hydro_foreign_read(border, packet, now);
        return leave_mesh(border, packet, HYDRO_DELIVER, now);
    }
    const bool is_control = hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE;
    if (!to_mesh) {
        return is_control ? HYDRO_OK : leave_mesh(border, packet, HYDRO_EGRESS, now);
    }
    if (hydro_is_node(source) && hydro_is_node(destination)) {
        hydro_installer_observe(border, packet, source, destination,
                                notice.to != HYDRO_NO_NODE && notice.detours == 0U, now);
    }
    /* A control message has lost its content on the way here, unless it has just got a new one. */
    if (is_control && !hydro_packet_has(packet, HYDRO_PART_INSTALL)) {
        return HYDRO_OK;
    }
    return hydro_downward_route(border, packet, destination, now);
}

static enum hydro_verdict flood(struct hydro_border *border, struct hydro_packet *packet,
                                uint32_t now)
{
    return HYDRO_MULTICAST ? hydro_flood_accept(&border->flood, border->config.params, packet,
                                                border->config.address, &border->random, now)
                           : HYDRO_DROP_NO_ROUTE;
}

static enum hydro_verdict border_receive(struct hydro_border *border, struct hydro_packet *packet,
                                         uint32_t now)
{
    const enum hydro_verdict verdict = hydro_forward_admit(packet, border->config.address);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const uint8_t type = hydro_packet_icmp_type(packet);
    if (type == HYDRO_ICMP_SOLICIT || type == HYDRO_ICMP_ADVERT) {
        return hydro_beacon_discovery(border, packet, now);
    }
    switch (hydro_address_scope(hydro_packet_destination(packet))) {
    case HYDRO_SCOPE_GLOBAL:
        return border_receive_unicast(border, packet, now);
    case HYDRO_SCOPE_MESH_MULTICAST:
        return hydro_flood_is_foreign(packet, border->config.prefix) ? HYDRO_OK
                                                                     : flood(border, packet, now);
    default:
        return leave_mesh(border, packet, HYDRO_DELIVER, now);
    }
}

static enum hydro_verdict border_send(struct hydro_border *border, struct hydro_packet *packet,
                                      uint32_t now)
{
    const uint16_t self = border->config.address;
    enum hydro_verdict verdict = hydro_forward_originate(packet);
    if (verdict == HYDRO_SEND && hydro_address_node(hydro_packet_source(packet), NULL) != self &&
        !is_ours(border, hydro_packet_source(packet))) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (verdict != HYDRO_OK) {
        return verdict == HYDRO_SEND && packet->next_hop == self ? HYDRO_DELIVER : verdict;
    }
    const uint8_t *const address = hydro_packet_destination(packet);
    const uint16_t destination = node_of(border, address);
    const bool ours = is_ours(border, hydro_packet_source(packet));
    const bool multicast = address[0] == 0xFFU;
    if (!ours && (is_in_prefix(border, hydro_packet_source(packet)) ||
                  !(multicast || is_in_prefix(border, address)))) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (is_ours(border, address)) {
        return HYDRO_DELIVER;
    }
    if (!ours) {
        verdict = hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE
                      ? HYDRO_DROP_FOREIGN_HEADER
                      : hydro_forward_spend_hop(packet);
    }
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (multicast) {
        return flood(border, packet, now);
    }
    if (!is_in_prefix(border, address)) {
        return HYDRO_EGRESS;
    }
    hydro_recent_number(border->sent, (HYDRO_BORDER_RECENT + 1) / 2, packet, now);
    return hydro_downward_route(border, packet, destination, now);
}

static bool is_outbound(const struct hydro_border *border, const struct hydro_packet *packet)
{
    const uint8_t *const destination = hydro_packet_destination(packet);
    return is_in_prefix(border, hydro_packet_source(packet)) &&
           !is_in_prefix(border, destination) &&
           hydro_address_scope(destination) == HYDRO_SCOPE_GLOBAL;
}

static enum hydro_verdict relay(struct hydro_border *border, struct hydro_packet *packet,
                                uint32_t now)
{
    const enum hydro_verdict verdict = hydro_packet_parse(packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const uint16_t destination = node_of(border, hydro_packet_destination(packet));
    const bool leaves = border->has_uplink && is_outbound(border, packet);
    if (!(leaves || hydro_is_node(destination)) ||
        hydro_address_scope(hydro_packet_source(packet)) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    hydro_forward_reset(packet);
    packet->previous_hop = HYDRO_FROM_BACKHAUL;
    return leaves || destination == border->config.address
               ? leave_mesh(border, packet, leaves ? HYDRO_EGRESS : HYDRO_DELIVER, now)
               : hydro_downward_route(border, packet, destination, now);
}

static bool border_is_flood(const struct hydro_packet *packet)
{
    return hydro_packet_has(packet, HYDRO_PART_FLOOD) &&
           hydro_packet_destination(packet)[0] == 0xFFU;
}

static enum hydro_verdict border_resume(struct hydro_border *border, struct hydro_packet *packet,
                                        uint32_t now)
{
    if (border_is_flood(packet)) {
        return hydro_flood_resume(&border->flood, border->config.params, packet, false,
                                  &border->random, now);
    }
    return packet->next_hop != HYDRO_NO_NODE
               ? HYDRO_SEND
               : hydro_downward_route(border, packet,
                                      node_of(border, hydro_packet_destination(packet)), now);
}

static enum hydro_verdict border_sent(struct hydro_border *border, struct hydro_packet *packet,
                                      enum hydro_outcome outcome, uint32_t now)
{
    const struct hydro_params *const params = border->config.params;
    struct hydro_notice notice;
    if (border_is_flood(packet)) {
        return hydro_flood_resume(&border->flood, params, packet, true, &border->random, now);
    }
    const enum hydro_verdict verdict = hydro_forward_sent(packet, outcome);
    if (verdict != HYDRO_HOLD) {
        return verdict;
    }
    if (packet->failures < FAILURES_BEFORE_DETOUR) {
        return hydro_forward_pause(packet, params, &border->random, now);
    }
    hydro_notice_read(&notice, packet);
    notice.from = border->config.address;
    notice.to = packet->next_hop;
    clear_for_next_leg(border, packet, notice, now);
    packet->previous_hop = HYDRO_NO_NODE;
    /* The count of detours is all that ends the search for a node that has gone. */
    if (!hydro_packet_has(packet, HYDRO_PART_NOTICE) ||
        hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_DROP_LINK_FAILED;
    }
    return hydro_downward_route(border, packet, node_of(border, hydro_packet_destination(packet)),
                                now);
}

static enum hydro_verdict border_poll(struct hydro_border *border, struct hydro_packet *packet,
                                      uint32_t now)
{
    if (packet->capacity < (border->config.backhaul ? HYDRO_PACKAGE_SIZE : HYDRO_CONTROL_SIZE)) {
        return HYDRO_DROP_NO_ROOM;
    }
    if (hydro_timer_is_due(border->age_ms, now)) {
        border->age_ms = now + hydro_border_age_step_ms(border);
        hydro_linkdb_age(&border->links);
        hydro_presence_review(border, now);
        hydro_installer_review(border, HYDRO_NO_NODE, now);
    }
    hydro_downward_poll(border, now);
    hydro_recent_expire(border->recent, HYDRO_BORDER_RECENT, now);
    hydro_recent_expire(border->flood.seen, HYDRO_RECENT_FLOODS, now);
    enum hydro_verdict verdict = hydro_backhaul_poll(border, packet, now);
    if (verdict == HYDRO_OK) {
        verdict = hydro_beacon_poll(border, packet, now);
    }
    return verdict == HYDRO_OK ? hydro_installer_poll(border, packet, now) : verdict;
}

static enum hydro_verdict
counted(struct hydro_border *border, struct hydro_packet *packet, uint32_t now,
        enum hydro_verdict (*event)(struct hydro_border *, struct hydro_packet *, uint32_t))
{
    return hydro_verdict_count(&border->counters,
                               is_ready(border) ? event(border, packet, now) : HYDRO_DROP_NO_ROUTE);
}

enum hydro_verdict hydro_border_receive(struct hydro_border *border, struct hydro_packet *packet,
                                        uint32_t now)
{
    return counted(border, packet, now, border_receive);
}

enum hydro_verdict hydro_border_send(struct hydro_border *border, struct hydro_packet *packet,
                                     uint32_t now)
{
    return counted(border, packet, now, border_send);
}

enum hydro_verdict hydro_border_relay(struct hydro_border *border, struct hydro_packet *packet,
                                      uint32_t now)
{
    return counted(border, packet, now, relay);
}

enum hydro_verdict hydro_border_resume(struct hydro_border *border, struct hydro_packet *packet,
                                       uint32_t now)
{
    return counted(border, packet, now, border_resume);
}

enum hydro_verdict hydro_border_sent(struct hydro_border *border, struct hydro_packet *packet,
                                     enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    /* The nodes measure our links from their side, and report them. */
    (void)attempts;
    return hydro_verdict_count(&border->counters, is_ready(border)
                                                      ? border_sent(border, packet, outcome, now)
                                                      : HYDRO_DROP_NO_ROUTE);
}

enum hydro_verdict hydro_border_poll(struct hydro_border *border, struct hydro_packet *packet,
                                     uint32_t now)
{
    return is_ready(border) ? counted(border, packet, now, border_poll) : HYDRO_OK;
}

uint32_t hydro_border_deadline(const struct hydro_border *border, uint32_t now)
{
    if (!is_ready(border)) {
        return now + UINT16_MAX;
    }
    uint32_t due_ms = hydro_timer_earlier(border->advert_timer.due_ms, border->age_ms);
    if (border->refresh_wanted) {
        due_ms = hydro_timer_earlier(due_ms, border->refresh_ms);
    }
    if (border->config.backhaul) {
        due_ms = hydro_timer_earlier(due_ms, border->hello_ms);
    }
    if (border->must_forgive) {
        due_ms = hydro_timer_earlier(due_ms, border->forgive_ms);
    }
    if (border->flows_pending) {
        due_ms = hydro_timer_earlier(due_ms, border->install_ms);
    }
    return hydro_timer_is_due(due_ms, now) ? now : due_ms;
}
