/* The way round a child that does not answer: reverse entries and local broadcast (§2.2, §2.4). */
#include "../common/hydro_recent_private.h"
#include "hydro_matrix_private.h"

/* How long a searcher waits for a claim, and a neighbour before it repeats a wide search. */
#define CLAIM_WAIT_LOG2 9U
#define REPEAT_WAIT_MS 128U
/* A packet gets a local search, then wide ones. Its `failures` count them, from FIRST_SEARCH. */
#define FIRST_SEARCH 4U
#define MAX_SEARCHES 3U
/* From this pause on, every other one is followed by one more search. */
#define FIRST_LONG_PAUSE 4U
/* Repeats heard that make ours needless. */
#define ENOUGH_REPEATS 3U
/* Wide searches by one router: one in each gap, after a burst. More would jam a dense mesh. */
#define WIDE_GAP_MS UINT32_C(1024)
#define WIDE_BURST 4U

static bool remember(struct hydro_matrix *node, enum hydro_matrix_kind kind, uint16_t neighbour,
                     struct hydro_matrix_range range, uint32_t due_ms)
{
    /* A neighbour has one range of its own, and a range needs one bypass. */
    for (size_t i = node->table.used; i-- > 0U;) {
        struct hydro_matrix_entry *const old = &node->table.entries[i];
        if (old->kind == kind &&
            (kind == HYDRO_MATRIX_REVERSE ? old->neighbour == neighbour
                                          : hydro_matrix_range_equals(old->range, range))) {
            hydro_matrix_table_remove(&node->table, old);
        }
    }
    struct hydro_matrix_entry *const entry = hydro_matrix_table_add(&node->table, kind, neighbour);
    if (entry != NULL) {
        entry->range = range;
        hydro_matrix_schedule(node, entry, due_ms);
    }
    return entry != NULL;
}

enum hydro_verdict hydro_matrix_fallback_beacon(struct hydro_matrix *node, uint16_t sender,
                                                struct hydro_matrix_range range, uint32_t now)
{
    const uint32_t due_ms =
        hydro_matrix_after(node->params->beacon_log2 + HYDRO_MATRIX_LIFETIME_LOG2, now);
    return node->params->fallback == 0U ||
                   remember(node, HYDRO_MATRIX_REVERSE, sender, range, due_ms)
               ? HYDRO_OK
               : HYDRO_DROP_TABLE_FULL;
}

void hydro_matrix_fallback_poll(struct hydro_matrix *node, uint32_t now)
{
    if (!hydro_timer_is_due(node->beacon_ms, now)) {
        return;
    }
    /* Following the clock keeps it from seeming to lie ahead again, weeks later. */
    if (hydro_timer_is_due(node->search_ms, now)) {
        node->search_ms = now;
    }
    if (node->params->fallback != 0U && hydro_matrix_has_range(node) &&
        node->parent != HYDRO_NO_NODE && node->parent != node->grantor) {
        node->beacon_ms = hydro_timer_pick(&node->tree.random, node->params->beacon_log2, now);
        hydro_matrix_post(node, node->parent, HYDRO_MATRIX_BEACON, 0);
    } else {
        node->beacon_ms = hydro_matrix_after(HYDRO_MATRIX_IDLE_LOG2, now);
    }
}

static void post_claim(struct hydro_matrix *node, uint16_t neighbour,
                       struct hydro_matrix_range range, uint16_t searcher, uint16_t serial)
{
    hydro_matrix_post(node, neighbour, HYDRO_MATRIX_CLAIM, serial);
    node->outbox.range = range;
    node->outbox.searcher = searcher;
}

void hydro_matrix_fallback_claim(struct hydro_matrix *node, const struct hydro_packet *packet,
                                 const struct hydro_matrix_message *claim, uint32_t now)
{
    const struct hydro_matrix_range none = {0, 0};
    if (node->params->fallback == 0U) {
        return;
    }
    struct hydro_matrix_entry *const child =
        hydro_matrix_table_child(&node->table, packet->previous_hop);
    const bool is_back = child != NULL && hydro_matrix_range_equals(child->range, claim->range);
    if (is_back) {
        child->failures = 0;
    }
    const bool is_way = !is_back && claim->range.size != 0U &&
                        packet->quality >= node->tree.params->link_admit_quality &&
                        remember(node, HYDRO_MATRIX_BYPASS, packet->previous_hop, claim->range,
                                 hydro_matrix_after(node->params->bypass_log2, now));
    if (claim->searcher == node->tree.address) {
        node->claimed |= UINT32_C(1) << claim->value;
    } else {
        post_claim(node, claim->searcher, is_way ? claim->range : none, claim->searcher,
                   claim->value);
    }
}

static bool may_search_widely(struct hydro_matrix *node, uint32_t now)
{
    if (node->params->fallback < 2U ||
        !hydro_timer_is_due(node->search_ms, now + (WIDE_BURST - 1U) * WIDE_GAP_MS)) {
        return false;
    }
    node->search_ms =
        (hydro_timer_is_due(node->search_ms, now) ? now : node->search_ms) + WIDE_GAP_MS;
    return true;
}

enum hydro_verdict hydro_matrix_fallback_search(struct hydro_matrix *node,
                                                struct hydro_packet *packet, uint16_t span,
                                                uint32_t now)
{
    const bool wide = packet->failures > FIRST_SEARCH;
    if (node->params->fallback == 0U || packet->failures >= FIRST_SEARCH + MAX_SEARCHES) {
        return HYDRO_DROP_LINK_FAILED;
    }
    packet->failures = (uint8_t)((wide ? packet->failures : FIRST_SEARCH) + 1U);
    node->serial = (uint8_t)((node->serial + 1U) % HYDRO_MATRIX_SERIALS);
    node->claimed &= ~(UINT32_C(1) << node->serial);
    const struct hydro_matrix_option option = {
        node->tree.address, span,
        wide && may_search_widely(node, now) ? HYDRO_MATRIX_WIDE_SEARCH : HYDRO_MATRIX_SEARCH,
        node->serial};
    packet->next_hop = HYDRO_BROADCAST;
    /* More than one neighbour may take it. */
    (void)hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED);
    return hydro_matrix_forward_mark(packet, &option) ? HYDRO_SEND : HYDRO_DROP_NO_ROOM;
}

bool hydro_matrix_fallback_may_wait(const struct hydro_matrix *node, struct hydro_packet *packet)
{
    struct hydro_matrix_ends ends;
    (void)hydro_matrix_ends_read(packet, &ends);
    /* Meanwhile the child's subtree finds other parents, which then know a way. */
    if (packet->round >= FIRST_LONG_PAUSE && packet->round % 2U == 0U) {
        packet->failures = FIRST_SEARCH + MAX_SEARCHES - 1U;
    }
    /* One that the root has yet to check is better sent there. */
    return node->params->fallback != 0U && ends.is_checked;
}

static uint16_t key_of(const struct hydro_matrix_option *option)
{
    const uint8_t name[] = {(uint8_t)(option->origin >> 8U), (uint8_t)option->origin,
                            option->serial};
    return hydro_recent_key(name, sizeof name);
}

/*
 * The range, ours or a collection child's, that holds the destination. One larger than `span`
 * belongs to the searcher's ancestors, which would only send the packet back to it, unless it is
 * for them.
 */
static const struct hydro_matrix_range *way_to(const struct hydro_matrix *node,
                                               uint16_t destination, uint16_t span)
{
    if (hydro_matrix_range_has(node->range, destination) &&
        (node->range.size <= span || destination == node->range.first)) {
        return &node->range;
    }
    for (size_t i = 0; i < node->table.used; i++) {
        const struct hydro_matrix_entry *const entry = &node->table.entries[i];
        if (entry->kind == HYDRO_MATRIX_REVERSE && entry->range.size <= span &&
            hydro_matrix_range_has(entry->range, destination)) {
            return &entry->range;
        }
    }
    return NULL;
}

enum hydro_verdict hydro_matrix_fallback_hear(struct hydro_matrix *node,
                                              struct hydro_packet *packet,
                                              struct hydro_matrix_option option, uint32_t now)
{
    packet->addressee = HYDRO_BROADCAST; /* Whether or not the port can tell. */
    if (node->params->fallback == 0U || option.origin == node->tree.address) {
        return HYDRO_OK;
    }
    struct hydro_recent *const seen =
        hydro_recent_find(node->searches, HYDRO_MATRIX_SEARCHES, key_of(&option), now);
    if (seen != NULL) {
        if ((seen->stamp & HYDRO_RECENT_COUNT) < ENOUGH_REPEATS) {
            seen->stamp++;
        }
        return HYDRO_OK;
    }
    const uint8_t *const destination = hydro_packet_destination(packet);
    const struct hydro_matrix_range *const way =
        way_to(node, hydro_matrix_address_in(node, destination), option.span);
    if (way == NULL && option.mode != HYDRO_MATRIX_WIDE_SEARCH) {
        return HYDRO_OK;
    }
    const bool ends_here = way != NULL && hydro_matrix_is_ours(node, destination);
    const enum hydro_verdict verdict = ends_here ? HYDRO_OK : hydro_forward_spend_hop(packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    hydro_recent_add(node->searches, HYDRO_MATRIX_SEARCHES, key_of(&option), now);
    if (way == NULL) {
        option.mode = HYDRO_MATRIX_SEARCH;
        hydro_matrix_option_encode(&option, hydro_packet_part(packet, HYDRO_PART_ENGINE));
        packet->wake_ms = now + hydro_timer_draw(&node->tree.random) % REPEAT_WAIT_MS;
        return HYDRO_HOLD;
    }
    post_claim(node, packet->previous_hop, *way, option.origin, option.serial);
    option.mode = HYDRO_MATRIX_DETOUR;
    option.span = way->size;
    option.serial = 0;
    hydro_matrix_option_encode(&option, hydro_packet_part(packet, HYDRO_PART_ENGINE));
    return hydro_matrix_forward_route(node, packet, now);
}

enum hydro_verdict hydro_matrix_fallback_resume(struct hydro_matrix *node,
                                                struct hydro_packet *packet,
                                                const struct hydro_matrix_option *option, bool sent,
                                                uint32_t now)
{
    if (option->origin != node->tree.address) {
        const struct hydro_recent *const seen =
            hydro_recent_find(node->searches, HYDRO_MATRIX_SEARCHES, key_of(option), now);
        packet->next_hop = HYDRO_BROADCAST;
        return sent || seen == NULL || (seen->stamp & HYDRO_RECENT_COUNT) >= ENOUGH_REPEATS
                   ? HYDRO_OK
                   : HYDRO_SEND;
    }
    if (sent) {
        packet->wake_ms = hydro_timer_pick(&node->tree.random, CLAIM_WAIT_LOG2, now);
        return HYDRO_HOLD;
    }
    if ((node->claimed >> option->serial & 1U) != 0U) {
        return HYDRO_OK;
    }
    packet->tries = 0;
    (void)hydro_matrix_forward_mark(packet, NULL);
    return hydro_matrix_forward_route(node, packet, now);
}
