#include "hydro/host.h"

#include "../common/hydro_private.h"
#include "hydro/wire.h"

/* With no buffer to poll into, look again this soon even if no event comes. */
#define FULL_QUEUE_WAIT_MS 1000U
/* Above the default pauses: dropping reports for shorter ones slows a large mesh's start. */
#define MAX_TIMER_DELAY_MS 8192U
#define MIN_REST_LOG2 8U
#define MAX_REST_LOG2 11U

void hydro_host_init(struct hydro_host *host, const struct hydro_engine *engine, void *state,
                     struct hydro_host_slot *slots, uint8_t count, uint8_t *buffers,
                     uint16_t buffer_size)
{
    memset(host, 0, sizeof *host);
    memset(slots, 0, count * sizeof *slots);
    host->engine = engine;
    host->state = state;
    host->slots = slots;
    host->slot_count = count;
    host->backoff.exponent = MIN_REST_LOG2 - 1U;
    for (size_t i = 0; i < count; i++) {
        slots[i].packet.data = buffers + i * buffer_size;
        slots[i].packet.capacity = buffer_size;
    }
}

static struct hydro_host_slot *free_slot(const struct hydro_host *host)
{
    for (size_t i = 0; i < host->slot_count; i++) {
        if (host->slots[i].verdict == HYDRO_OK) {
            return &host->slots[i];
        }
    }
    return NULL;
}

/* The last slot is for control messages, which are what clears a jam. */
static bool is_full(const struct hydro_host *host)
{
    return host->slots_used + 1U >= host->slot_count;
}

static void settle(struct hydro_host *host, struct hydro_host_slot *slot,
                   enum hydro_verdict verdict)
{
    if (slot->verdict == HYDRO_OK && verdict != HYDRO_OK) {
        slot->ticket = host->next_ticket++;
        host->slots_used++;
    } else if (slot->verdict != HYDRO_OK && verdict == HYDRO_OK) {
        host->slots_used--;
    }
    slot->verdict = (uint8_t)(verdict == HYDRO_FLOOD ? HYDRO_HOLD : verdict);
}

/* Sends the ICMPv6 error for a drop, if it has one, from the free slot `slot`. */
static void explain(struct hydro_host *host, struct hydro_host_slot *slot,
                    struct hydro_packet *dropped, enum hydro_verdict cause, uint32_t now)
{
    struct hydro_status status;
    host->engine->status(host->state, &status);
    if (!is_full(host) && status.has_address &&
        hydro_icmp_error(&host->limit, &slot->packet, dropped, cause, status.ipv6, now)) {
        slot->packet.tag = 0;
        settle(host, slot, host->engine->send(host->state, &slot->packet, now));
    }
}

static enum hydro_verdict keep(struct hydro_host *host, const struct hydro_packet *packet,
                               enum hydro_verdict verdict)
{
    struct hydro_host_slot *const slot = free_slot(host);
    const bool full = is_full(host);
    if (full || packet->length > slot->packet.capacity) {
        return hydro_verdict_count(host->engine->counters(host->state),
                                   full ? HYDRO_DROP_QUEUE_FULL : HYDRO_DROP_NO_ROOM);
    }
    uint8_t *const data = slot->packet.data;
    const uint16_t capacity = slot->packet.capacity;
    slot->packet = *packet;
    slot->packet.data = data;
    slot->packet.capacity = capacity;
    memcpy(data, packet->data, packet->length);
    settle(host, slot, verdict);
    return HYDRO_OK;
}

enum hydro_verdict hydro_host_accept(struct hydro_host *host, struct hydro_packet *packet,
                                     enum hydro_verdict verdict, uint32_t now)
{
    if (verdict == HYDRO_SEND || verdict == HYDRO_HOLD) {
        return keep(host, packet, verdict);
    }
    if (verdict == HYDRO_FLOOD) {
        /* With no slot we cannot pass it on, but can still have it ourselves. */
        (void)keep(host, packet, verdict);
        hydro_packet_strip(packet);
        return HYDRO_DELIVER;
    }
    if (hydro_is_drop(verdict)) {
        explain(host, free_slot(host), packet, verdict, now);
    }
    return verdict;
}

enum hydro_verdict hydro_host_receive(struct hydro_host *host, struct hydro_packet *packet,
                                      uint32_t now)
{
    return hydro_host_accept(host, packet, host->engine->receive(host->state, packet, now), now);
}

enum hydro_verdict hydro_host_send(struct hydro_host *host, struct hydro_packet *packet,
                                   uint32_t now)
{
    return hydro_host_accept(host, packet, host->engine->send(host->state, packet, now), now);
}

static void take_back_lent(struct hydro_host *host, uint32_t now)
{
    struct hydro_host_slot *const slot = host->lent;
    if (slot != NULL) {
        const enum hydro_verdict verdict = (enum hydro_verdict)slot->verdict;
        host->lent = NULL;
        settle(host, slot, HYDRO_OK);
        if (hydro_is_drop(verdict)) {
            explain(host, slot, &slot->packet, verdict, now);
        }
    }
}

static void run_timers(struct hydro_host *host, uint32_t now)
{
    while (host->slots_used < host->slot_count &&
           hydro_timer_is_due(host->engine->deadline(host->state, now), now)) {
        struct hydro_host_slot *const slot = free_slot(host);
        slot->packet.tag = 0;
        slot->packet.length = 0;
        const enum hydro_verdict verdict = host->engine->poll(host->state, &slot->packet, now);
        /* A buffer that is too small would be refused for ever. */
        if (verdict == HYDRO_OK || (verdict == HYDRO_DROP_NO_ROOM && slot->packet.length == 0U)) {
            return;
        }
        settle(host, slot, verdict);
    }
}

static bool is_ready(const struct hydro_host *host, const struct hydro_host_slot *slot)
{
    if (slot->verdict != HYDRO_SEND) {
        return slot->verdict != HYDRO_OK && slot->verdict != HYDRO_HOLD;
    }
    /* A broadcast is never retried, and may be the news that ends the failures. */
    return host->on_air == NULL && (!host->backing_off || slot->packet.next_hop == HYDRO_BROADCAST);
}

static bool is_control(const struct hydro_host_slot *slot)
{
    return hydro_packet_icmp_type(&slot->packet) >= HYDRO_ICMP_SOLICIT;
}

static bool goes_before(const struct hydro_host_slot *slot, const struct hydro_host_slot *other)
{
    if (is_control(slot) != is_control(other)) {
        return is_control(slot);
    }
    return (uint16_t)(slot->ticket - other->ticket) >= 0x8000U;
}

/* With no slot to poll into, a control message could wait for a route that nobody seeks. */
static bool stops_timers(const struct hydro_host *host, const struct hydro_host_slot *slot,
                         uint32_t now)
{
    return slot->verdict == HYDRO_HOLD && host->slots_used == host->slot_count &&
           is_control(slot) && !hydro_timer_is_due(slot->packet.wake_ms, now + MAX_TIMER_DELAY_MS);
}

/* Wakes held packets, and finds the most urgent one that can be acted on. */
static struct hydro_host_slot *most_urgent(struct hydro_host *host, uint32_t now)
{
    struct hydro_host_slot *best = NULL;
    size_t left = host->slots_used;
    for (struct hydro_host_slot *slot = host->slots; left > 0U; slot++) {
        if (slot->verdict == HYDRO_OK) {
            continue;
        }
        left--;
        if (slot->verdict == HYDRO_HOLD && hydro_timer_is_due(slot->packet.wake_ms, now)) {
            settle(host, slot, host->engine->resume(host->state, &slot->packet, now));
        }
        if (stops_timers(host, slot, now)) {
            settle(host, slot,
                   hydro_verdict_count(host->engine->counters(host->state), HYDRO_DROP_QUEUE_FULL));
        }
        if (is_ready(host, slot) && (best == NULL || goes_before(slot, best))) {
            best = slot;
        }
    }
    return best;
}

enum hydro_verdict hydro_host_next(struct hydro_host *host, const struct hydro_packet **packet,
                                   uint32_t now)
{
    take_back_lent(host, now);
    host->backing_off = host->backing_off && !hydro_timer_is_due(host->backoff.due_ms, now);
    run_timers(host, now);
    struct hydro_host_slot *const slot = most_urgent(host, now);
    if (slot == NULL) {
        *packet = NULL;
        return HYDRO_OK;
    }
    if (slot->verdict == HYDRO_SEND) {
        host->on_air = slot;
    } else {
        host->lent = slot;
    }
    *packet = &slot->packet;
    return (enum hydro_verdict)slot->verdict;
}

/*
 * A failure is as often a jam as a broken link. Retrying at once would feed the jam, and in a dense
 * mesh it then never clears; so the radio rests, longer after each failure.
 */
static void pace(struct hydro_host *host, const struct hydro_packet *packet,
                 enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    if (outcome != HYDRO_ACKED) {
        /* Hosts that fail together hold different packets, and so rest for different times. */
        host->random ^= hydro_packet_checksum(packet);
        hydro_timer_advance(&host->backoff, &host->random, MAX_REST_LOG2, now);
        host->backing_off = true;
    } else if (packet->next_hop != HYDRO_BROADCAST && attempts <= 1U) {
        host->backoff.exponent = MIN_REST_LOG2 - 1U;
    }
}

void hydro_host_sent(struct hydro_host *host, enum hydro_outcome outcome, uint8_t attempts,
                     uint32_t now)
{
    struct hydro_host_slot *const slot = host->on_air;
    if (slot != NULL) {
        host->on_air = NULL;
        pace(host, &slot->packet, outcome, attempts, now);
        settle(host, slot, host->engine->sent(host->state, &slot->packet, outcome, attempts, now));
    }
}

uint32_t hydro_host_deadline(const struct hydro_host *host, uint32_t now)
{
    uint32_t due_ms = host->slots_used < host->slot_count ? host->engine->deadline(host->state, now)
                                                          : now + FULL_QUEUE_WAIT_MS;
    if (host->backing_off) {
        due_ms = hydro_timer_earlier(due_ms, host->backoff.due_ms);
    }
    size_t left = host->slots_used;
    for (const struct hydro_host_slot *slot = host->slots; left > 0U; slot++) {
        if (slot->verdict != HYDRO_OK) {
            left--;
        }
        if (slot->verdict == HYDRO_HOLD) {
            due_ms = hydro_timer_earlier(due_ms, slot->packet.wake_ms);
        }
    }
    return hydro_timer_is_due(due_ms, now) ? now : due_ms;
}
