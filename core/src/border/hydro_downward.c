/* The way down to a node, and the search for one that does not answer (draft §7.6). */
#include "hydro_border_private.h"

/* A packet's first detours follow at once. Before each of the others it waits, for a spell to end
 * or a report to come: 2^`waits_log2` ms at most. */
#define PROMPT_DETOURS 2U
static const uint8_t waits_log2[] = {9, 11, 13, 14};
#define MAX_DETOURS (PROMPT_DETOURS + sizeof waits_log2)
/* A sleeper misses its parent only when it next asks, so its packets wait for that too. */
#define SLEEPER_DETOURS 3U
/* A lost node gets a packet now and then, as it may be back; but each costs its neighbours dearly.
 */
static const uint8_t retries_log2[] = {14, 16, 18, 20, 21};
/* All the packets that waited for a link turn back together, and tell of one failure. */
#define SAME_BREAK_MS 500U
#define FORGIVE_MS 16000U

static enum hydro_verdict give_up(struct hydro_border *border, uint16_t destination,
                                  enum hydro_verdict cause, uint32_t now)
{
    const uint16_t index = hydro_linkdb_slot_of(&border->links, destination);
    if (index == HYDRO_NO_SLOT) {
        return cause;
    }
    struct hydro_linkdb_slot *const slot = &border->links.slots[index];
    if (hydro_linkdb_mark_lost(&border->links, destination)) {
        hydro_presence_review(border, now);
        /* It may have moved without noticing, if it sends nothing. */
        hydro_beacon_want_reports(border, false, now);
        slot->retry_ms = now;
    }
    if (cause == HYDRO_DROP_LINK_FAILED && hydro_timer_is_due(slot->retry_ms, now)) {
        slot->losses = (uint8_t)(slot->losses + (slot->losses < sizeof retries_log2 ? 1U : 0U));
        slot->retry_ms = now + (UINT32_C(1) << retries_log2[slot->losses - 1U]);
    }
    return cause;
}

/* Whether a packet that has been sent `detours` other ways gets a further try, and when. */
static enum hydro_verdict ration(struct hydro_border *border, struct hydro_packet *packet,
                                 uint16_t destination, uint8_t detours, uint32_t now)
{
    const struct hydro_linkdb_slot *const slot =
        &border->links.slots[hydro_linkdb_slot_of(&border->links, destination)];
    const bool is_lost = (slot->flags & HYDRO_SLOT_LOST) != 0U;
    if (is_lost && detours == 0U && slot->losses != 0U &&
        !hydro_timer_is_due(slot->retry_ms, now)) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    const size_t most = MAX_DETOURS + (hydro_linkdb_sleeps(slot) ? SLEEPER_DETOURS : 0U);
    if (detours > (is_lost ? 0U : most)) {
        return give_up(border, destination, HYDRO_DROP_LINK_FAILED, now);
    }
    if (detours <= PROMPT_DETOURS || packet->round != 0U ||
        hydro_packet_has(packet, HYDRO_PART_INSTALL)) {
        return HYDRO_OK;
    }
    packet->round = 1;
    packet->next_hop = HYDRO_NO_NODE;
    const unsigned int wait_log2 = detours <= MAX_DETOURS
                                       ? (unsigned int)waits_log2[detours - PROMPT_DETOURS - 1U] +
                                             border->config.params->pace_log2
                                       : slot->role + HYDRO_ROLE_SLEEP_LOG2;
    packet->wake_ms = hydro_timer_pick(&border->random, (uint8_t)wait_log2, now);
    return HYDRO_HOLD;
}

static enum hydro_verdict apply(struct hydro_packet *packet, const struct hydro_linkdb_path *path,
                                const struct hydro_notice *notice)
{
    const enum hydro_verdict verdict = hydro_route_apply(packet, path->hops, path->count);
    if (verdict != HYDRO_DROP_NO_ROOM || packet->layout.serial == 0U) {
        return verdict;
    }
    /* The route matters more than the serial number. */
    hydro_packet_strip(packet);
    if (notice->flags != 0U || notice->detours != 0U) {
        (void)hydro_notice_attach(packet, notice);
    }
    return hydro_route_apply(packet, path->hops, path->count);
}

enum hydro_verdict hydro_downward_route(struct hydro_border *border, struct hydro_packet *packet,
                                        uint16_t destination, uint32_t now)
{
    const uint16_t self = border->config.address;
    struct hydro_linkdb_path path;
    struct hydro_notice notice;
    enum hydro_verdict verdict = hydro_linkdb_route_down(&border->links, destination, &path, now);
    if (verdict == HYDRO_OK && path.source != self) {
        if (packet->previous_hop != HYDRO_FROM_BACKHAUL) {
            packet->next_hop = path.source;
            return HYDRO_BACKHAUL;
        }
        verdict = hydro_linkdb_route(&border->links, self, destination, &path);
    }
    if (verdict != HYDRO_OK) {
        return give_up(border, destination, verdict, now);
    }
    hydro_notice_read(&notice, packet);
    verdict = ration(border, packet, destination, notice.detours, now);
    return verdict == HYDRO_OK ? apply(packet, &path, &notice) : verdict;
}

static void take_for_lost(struct hydro_border *border, uint16_t parent, uint16_t child,
                          uint32_t now)
{
    struct hydro_linkdb *const db = &border->links;
    const uint16_t index = hydro_linkdb_slot_of(db, child);
    /* If it has only moved, its report has cut this link. */
    if (hydro_linkdb_edge_between(db, index, hydro_linkdb_slot_of(db, parent)) != NULL &&
        hydro_linkdb_sleeps(&db->slots[index]) && hydro_linkdb_mark_lost(db, child)) {
        db->slots[index].retry_ms = now;
        hydro_presence_review(border, now);
    }
}

bool hydro_downward_broken(struct hydro_border *border, const struct hydro_notice *notice,
                           uint32_t now)
{
    if (notice->detours == HYDRO_NOTICE_DESERTED) {
        take_for_lost(border, notice->from, notice->to, now);
        return notice->to != HYDRO_NO_NODE;
    }
    if (notice->to == HYDRO_NO_NODE ||
        (notice->from == border->broken_from && notice->to == border->broken_to &&
         now - border->broken_ms < (uint32_t)SAME_BREAK_MS << border->config.params->pace_log2)) {
        return false;
    }
    border->broken_from = notice->from;
    border->broken_to = notice->to;
    border->broken_ms = now;
    hydro_linkdb_link_failed(&border->links, notice->from, notice->to);
    if (!border->must_forgive) {
        border->must_forgive = true;
        border->forgive_ms = now + FORGIVE_MS;
    }
    return true;
}

void hydro_downward_note(struct hydro_border *border, const struct hydro_notice *notice,
                         uint32_t now)
{
    if (hydro_downward_broken(border, notice, now)) {
        uint8_t option[8];
        (void)hydro_notice_encode(notice, option, sizeof option);
        hydro_backhaul_share(border, option, notice->from, now);
    }
}

void hydro_downward_poll(struct hydro_border *border, uint32_t now)
{
    if (border->must_forgive && hydro_timer_is_due(border->forgive_ms, now)) {
        border->forgive_ms = now + FORGIVE_MS;
        border->must_forgive = hydro_linkdb_forgive(&border->links);
    }
}
