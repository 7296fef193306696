/*
 * A leaf's dealings with its parent. A sleeper asks, and listens while the parent sends what it has
 * held; an advertisement ends that. A leaf that stays awake asks too, seldom and without an answer,
 * to learn whether its parent lives.
 */
#include "hydro_leaf_private.h"

/* For an answer, or the next datagram. It allows for the parent's retries to someone else. */
#define LISTEN_LOG2 8U
#define MAX_MISSES 3U
/* Gaps between asks after a datagram has left: the first three fall within a second. */
#define FIRST_HASTE_LOG2 7U
#define LAST_PROMPT_LOG2 9U
#define NO_HASTE_LOG2 23U
#define POOR_COST (HYDRO_ETX + HYDRO_ETX / 2U)
/* Searches that must fail before another mesh will do. */
#define LOYAL_SEARCHES 4U

static uint32_t paced(const struct hydro_node *node, unsigned int exponent)
{
    return UINT32_C(1) << (exponent + node->params->pace_log2);
}

void hydro_asks_review(struct hydro_node *node, uint32_t now)
{
    struct hydro_sleep *const sleep = &node->own.sleep;
    if (!hydro_parents_choose(node)) {
        return;
    }
    node->must_report = true;
    sleep->misses = 0;
    if (sleep->state == HYDRO_LEAF_SEARCHING) {
        /* A better parent may yet speak. */
        node->advert_timer.due_ms = sleep->listen_ms;
        return;
    }
    sleep->state = HYDRO_LEAF_IDLE;
    node->advert_timer.due_ms =
        node->parent != HYDRO_NO_NODE
            ? now
            : hydro_timer_pick(&node->random, node->advert_timer.exponent, now);
}

/* The parent has taken us on, and only now may the border router hear of it. */
static void confirm(struct hydro_node *node, uint32_t now)
{
    node->own.sleep.state = HYDRO_LEAF_IDLE;
    node->own.sleep.misses = 0;
    node->advert_timer.exponent = node->params->advert_min_log2;
    node->patience = LOYAL_SEARCHES;
    if (node->must_report) {
        hydro_timer_hasten(&node->report_timer, &node->random, node->params->retry_log2, now);
    }
}

static void miss(struct hydro_node *node, uint32_t now)
{
    node->own.sleep.state = HYDRO_LEAF_IDLE;
    node->advert_timer.due_ms = now + paced(node, FIRST_HASTE_LOG2 + node->own.sleep.misses);
    if (++node->own.sleep.misses >= MAX_MISSES) {
        node->routes.entries[0].advertised = HYDRO_MAX_COST;
        hydro_asks_review(node, now);
    }
}

void hydro_asks_advertised(struct hydro_node *node, uint16_t neighbour, struct hydro_advert *advert,
                           uint8_t quality, uint32_t now)
{
    if (node->own.sleep.interval_ms != 0U && advert->custody == HYDRO_CUSTODY_NONE) {
        advert->cost = HYDRO_MAX_COST;
    }
    if (advert->cost != HYDRO_MAX_COST && hydro_prefix_is_foreign(advert->prefix, node->prefix)) {
        if (node->parent == HYDRO_NO_NODE && node->patience == 0U && !node->is_pinned) {
            memcpy(node->prefix, advert->prefix, HYDRO_PREFIX_SIZE);
            hydro_installs_forget(node);
        } else {
            advert->cost = HYDRO_MAX_COST;
        }
    }
    hydro_parents_heard(node, neighbour, advert, quality);
    hydro_asks_review(node, now);
    if (neighbour != node->parent) {
        return;
    }
    node->has_prefix = true;
    if (advert->version != node->version) {
        node->version = advert->version;
        hydro_timer_hasten(&node->report_timer, &node->random,
                           (uint8_t)(node->params->report_min_log2 + 2U), now);
    }
    if (advert->custody >= HYDRO_CUSTODY_KEPT) {
        /* A parent that had forgotten us may have said that we were gone. */
        node->must_report = node->must_report || advert->custody == HYDRO_CUSTODY_BEGUN;
        confirm(node, now);
    }
}

void hydro_asks_listen(struct hydro_node *node, uint32_t now)
{
    struct hydro_sleep *const sleep = &node->own.sleep;
    if (sleep->state == HYDRO_LEAF_FETCHING) {
        sleep->listen_ms = now + paced(node, LISTEN_LOG2 + sleep->misses);
    }
}

void hydro_asks_sent(struct hydro_node *node, enum hydro_outcome outcome, uint32_t now)
{
    struct hydro_sleep *const sleep = &node->own.sleep;
    /* The answer can overtake an acknowledgement that was lost. */
    if (sleep->state != HYDRO_LEAF_ASKING) {
        return;
    }
    if (outcome != HYDRO_ACKED) {
        miss(node, now);
    } else if (sleep->interval_ms == 0U) {
        confirm(node, now);
    } else {
        sleep->state = HYDRO_LEAF_FETCHING;
        hydro_asks_listen(node, now);
    }
}

void hydro_asks_hasten(struct hydro_node *node, uint32_t now)
{
    if (node->parent == HYDRO_NO_NODE) {
        return;
    }
    if (node->must_report) {
        /* The reply will need a way down. In the queue, these two go first. */
        node->advert_timer.due_ms = now;
        node->report_timer.due_ms = now;
        node->own.sleep.haste_log2 = FIRST_HASTE_LOG2;
    } else if (node->own.sleep.interval_ms != 0U) {
        node->advert_timer.due_ms =
            hydro_timer_earlier(node->advert_timer.due_ms, now + paced(node, FIRST_HASTE_LOG2));
        node->own.sleep.haste_log2 = FIRST_HASTE_LOG2 + 1U;
    }
}

static void search(struct hydro_node *node, struct hydro_packet *packet, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    struct hydro_sleep *const sleep = &node->own.sleep;
    HYDRO_ASSERT(node->parent == HYDRO_NO_NODE);
    hydro_drt_init(&node->routes);
    if (node->patience != 0U) {
        node->patience--;
    }
    sleep->state = HYDRO_LEAF_SEARCHING;
    sleep->listen_ms =
        now + (UINT32_C(2) << params->advert_min_log2) + paced(node, FIRST_HASTE_LOG2);
    hydro_timer_advance(&node->advert_timer, &node->random,
                        sleep->interval_ms != 0U ? params->report_max_log2
                                                 : params->solicit_max_log2,
                        sleep->listen_ms);
    hydro_discovery_encode(packet, node->address, HYDRO_BROADCAST, NULL);
}

static void ask(struct hydro_node *node, struct hydro_packet *packet, uint32_t now)
{
    struct hydro_sleep *const sleep = &node->own.sleep;
    HYDRO_ASSERT(node->parent == node->routes.entries[0].link.address);
    uint32_t gap_ms = sleep->interval_ms;
    if (gap_ms == 0U) {
        gap_ms = UINT32_C(1) << node->params->advert_max_log2;
    } else if (sleep->haste_log2 - 1U < NO_HASTE_LOG2 - 1U) {
        const uint32_t haste_ms = paced(node, sleep->haste_log2);
        gap_ms = haste_ms < gap_ms ? haste_ms : gap_ms;
        sleep->haste_log2 =
            (uint8_t)(sleep->haste_log2 + (sleep->haste_log2 < LAST_PROMPT_LOG2 ? 1U : 2U));
    }
    /* Leaves that cannot hear each other must not keep in step. */
    node->advert_timer.due_ms =
        now + gap_ms - (gap_ms >> 12U) * (hydro_timer_draw(&node->random) >> 9U);
    sleep->state = HYDRO_LEAF_ASKING;
    uint8_t *const message =
        hydro_packet_start_icmp(packet, NULL, node->address, node->parent, HYDRO_CARRIER_SIZE);
    message[1] = HYDRO_CODE_ASK;
    hydro_wire_put16(message + HYDRO_ICMP_HEADER, (uint16_t)(sleep->interval_ms >> 16U));
    hydro_wire_put16(message + HYDRO_ICMP_HEADER + 2U, (uint16_t)sleep->interval_ms);
    hydro_packet_seal_icmp(packet);
    packet->next_hop = node->parent;
}

enum hydro_verdict hydro_asks_poll(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now)
{
    struct hydro_sleep *const sleep = &node->own.sleep;
    if (sleep->state >= HYDRO_LEAF_FETCHING && hydro_timer_is_due(sleep->listen_ms, now)) {
        if (sleep->state == HYDRO_LEAF_FETCHING) {
            miss(node, now);
        }
        sleep->state = HYDRO_LEAF_IDLE;
    }
    if (sleep->state == HYDRO_LEAF_FETCHING ||
        !hydro_timer_is_due(node->advert_timer.due_ms, now)) {
        return HYDRO_OK;
    }
    /* After a common power-on, few neighbours had routes when we chose. So look again, once. */
    const struct hydro_link *const link = &node->routes.entries[0].link;
    if (link->confidence == HYDRO_MAX_CONFIDENCE && link->cost > POOR_COST &&
        !sleep->has_looked_again) {
        sleep->has_looked_again = true;
        node->parent = HYDRO_NO_NODE;
    }
    if (node->parent == HYDRO_NO_NODE) {
        search(node, packet, now);
    } else {
        ask(node, packet, now);
    }
    return HYDRO_SEND;
}
