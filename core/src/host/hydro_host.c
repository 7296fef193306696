/*
 * Carries an engine's verdicts out: what is kept, what goes next, and what gives way.
 *
 * One slot and some octets are a reserve. Control messages are built in it, and a packet that can
 * leave at once may borrow it from others that are stuck. When nothing can move, it is free.
 */
#include "hydro_host_private.h"

/* With no room to poll into, look again this soon even if the radio never reports. */
#define FULL_QUEUE_WAIT_MS 1000U
/* What a packet takes over of its next hop's failures: enough for an engine to route round it. */
#define MAX_INHERITED_FAILURES 2U

static bool has_reserve(const struct hydro_host *host)
{
    return hydro_pool_fits(host, 1, host->reserve);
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

static bool must_wait(const struct hydro_host *host, const struct hydro_packet *packet,
                      enum hydro_verdict verdict, uint32_t now)
{
    return verdict == HYDRO_HOLD || verdict == HYDRO_FLOOD || (unsigned int)verdict == HYDRO_HELD ||
           (verdict == HYDRO_SEND && hydro_rest_before(host, packet, now) != NULL);
}

/* Of the packets that must wait, the one that would go last; or of the others, the first. */
static struct hydro_host_slot *pick(const struct hydro_host *host, bool stuck, uint32_t now)
{
    struct hydro_host_slot *best = NULL;
    size_t left = host->slots_used;
    for (struct hydro_host_slot *slot = host->slots; left > 0U; slot++) {
        const enum hydro_verdict verdict = (enum hydro_verdict)slot->verdict;
        if (verdict == HYDRO_OK) {
            continue;
        }
        left--;
        if (must_wait(host, &slot->packet, verdict, now) == stuck &&
            (stuck || verdict != HYDRO_SEND || host->on_air == NULL) &&
            (best == NULL || goes_before(slot, best) != stuck)) {
            best = slot;
        }
    }
    return best;
}

/* Closes the empty open `slot`, with the ICMPv6 error for a drop in it if there is one. */
static void explain(struct hydro_host *host, struct hydro_host_slot *slot,
                    struct hydro_packet *dropped, enum hydro_verdict cause, uint32_t now)
{
    enum hydro_verdict verdict = HYDRO_OK;
    if (hydro_is_drop(cause) && hydro_pool_fits(host, 2, HYDRO_CONTROL_SIZE + host->reserve)) {
        const size_t spare = (size_t)(host->gap_end - host->gap) - host->reserve;
        const struct hydro_icmp_room room = {
            spare < host->longest ? (uint16_t)spare : host->longest, host->longest};
        struct hydro_status status;
        hydro_host_status(host, &status);
        /* Only a border router has tried every way that there is, and to a sleeper there is one. */
        if ((cause == HYDRO_DROP_LINK_FAILED && host->engine->is_border) ||
            (cause == HYDRO_DROP_QUEUE_FULL && hydro_children_have(host, dropped->next_hop))) {
            cause = HYDRO_DROP_UNKNOWN_NODE;
        }
        if (status.has_address &&
            (host->engine->restore == NULL || host->engine->restore(host->state, dropped)) &&
            hydro_icmp_answer(&host->limit, &slot->packet, dropped, cause, status.ipv6, room,
                              now)) {
            slot->packet.tag = 0;
            slot->has_rerouted = false;
            verdict = host->engine->send(host->state, &slot->packet, now);
        }
    }
    hydro_pool_close(host, slot, verdict);
}

static enum hydro_verdict keep(struct hydro_host *host, const struct hydro_packet *packet,
                               enum hydro_verdict verdict, uint32_t now)
{
    if (packet->length > host->longest) {
        return hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_NO_ROOM);
    }
    hydro_pool_make_room(host, packet);
    if (!hydro_pool_fits(host, 2, (size_t)packet->length + host->reserve) &&
        (!hydro_pool_fits(host, 1, packet->length) || must_wait(host, packet, verdict, now) ||
         (!hydro_children_exist(host) && pick(host, true, now) == NULL))) {
        return hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_QUEUE_FULL);
    }
    struct hydro_host_slot *const slot = hydro_pool_open(host, NULL);
    uint8_t *const data = memcpy(slot->packet.data, packet->data, packet->length);
    HYDRO_ASSERT(packet->length <= slot->packet.capacity);
    slot->packet = *packet;
    slot->packet.data = data;
    hydro_pool_close(host, slot, verdict);
    hydro_burst_note(host, packet, now);
    return HYDRO_OK;
}

enum hydro_verdict hydro_host_accept(struct hydro_host *host, struct hydro_packet *packet,
                                     enum hydro_verdict verdict, uint32_t now)
{
    if (verdict == HYDRO_SEND || verdict == HYDRO_HOLD) {
        verdict = keep(host, packet, verdict, now);
        if (packet->previous_hop == HYDRO_NO_NODE && !host->engine->is_border) {
            return verdict; /* Our own stack needs no message. */
        }
    } else if (verdict == HYDRO_FLOOD) {
        /* With no room we cannot pass it on, but can still have it ourselves. */
        (void)keep(host, packet, verdict, now);
        hydro_packet_strip(packet);
        return HYDRO_DELIVER;
    }
    if (hydro_is_drop(verdict) && has_reserve(host)) {
        explain(host, hydro_pool_open(host, NULL), packet, verdict, now);
    }
    return verdict;
}

/* Takes the two messages that pass between neighbours' queues. @return Whether it was one. */
static bool hear_neighbour(struct hydro_host *host, struct hydro_packet *packet, uint32_t now)
{
    if (packet->length != HYDRO_IPV6_HEADER + HYDRO_CARRIER_SIZE ||
        hydro_packet_parse(packet) != HYDRO_OK || packet->data[HYDRO_IPV6_HOP_LIMIT] != UINT8_MAX ||
        hydro_packet_checksum(packet) != 0U) {
        return false;
    }
    if (hydro_packet_is_message(packet, HYDRO_CODE_HOLD_OFF)) {
        hydro_burst_hear(host, now);
        return true;
    }
    const uint8_t *const body = packet->data + HYDRO_IPV6_HEADER + HYDRO_ICMP_HEADER;
    const uint32_t interval_ms =
        (uint32_t)hydro_wire_get16(body) << 16U | hydro_wire_get16(body + 2);
    if (HYDRO_PARENT && hydro_packet_is_message(packet, HYDRO_CODE_ASK) &&
        host->engine->tend != NULL && hydro_is_node(packet->previous_hop) &&
        interval_ms <= HYDRO_MAX_SLEEP_MS) {
        hydro_children_hear(host, packet->previous_hop, interval_ms, now);
        return true;
    }
    return false;
}

enum hydro_verdict hydro_host_receive(struct hydro_host *host, struct hydro_packet *packet,
                                      uint32_t now)
{
    if (hear_neighbour(host, packet, now)) {
        return HYDRO_OK;
    }
    return hydro_host_accept(host, packet, host->engine->receive(host->state, packet, now), now);
}

enum hydro_verdict hydro_host_send(struct hydro_host *host, struct hydro_packet *packet,
                                   uint32_t now)
{
    /* What an engine adds only if there is room must not make a datagram too long to keep. */
    const uint16_t capacity = packet->capacity;
    if (packet->length <= host->longest && host->longest < capacity) {
        packet->capacity = host->longest;
    }
    const enum hydro_verdict verdict = host->engine->send(host->state, packet, now);
    packet->capacity = capacity;
    return hydro_host_accept(host, packet, verdict, now);
}

enum hydro_verdict hydro_host_backhaul(struct hydro_host *host, enum hydro_verdict kind,
                                       struct hydro_packet *packet, uint32_t now)
{
    if (host->engine->backhaul == NULL) {
        return hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_NO_ROUTE);
    }
    const enum hydro_verdict verdict = host->engine->backhaul(host->state, kind, packet, now);
    /* What is shared need not be a datagram, and deserves no ICMPv6 error. */
    return kind == HYDRO_SHARE && hydro_is_drop(verdict)
               ? verdict
               : hydro_host_accept(host, packet, verdict, now);
}

/* Gives the engine a result for `slot`, whose next hop had failed `failures` times before. */
static void report(struct hydro_host *host, struct hydro_host_slot *slot, unsigned int failures,
                   enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    struct hydro_packet *const packet = &hydro_pool_open(host, slot)->packet;
    const uint16_t next_hop = packet->next_hop;
    if (packet->failures < failures && packet->failures < MAX_INHERITED_FAILURES) {
        packet->failures =
            (uint8_t)(failures < MAX_INHERITED_FAILURES ? failures : MAX_INHERITED_FAILURES);
    }
    const enum hydro_verdict verdict =
        host->engine->sent(host->state, packet, outcome, attempts, now);
    slot->has_rerouted = verdict != HYDRO_SEND || packet->next_hop == next_hop;
    hydro_pool_close(host, slot, verdict);
}

/*
 * A packet for a resting neighbour is routed as if it had been tried there. If that leads back to
 * the same neighbour, it waits for the end of the rest, or for a further failure.
 */
static void reroute(struct hydro_host *host, struct hydro_host_slot *slot, uint32_t now)
{
    for (size_t i = 0; i <= HYDRO_NEXT_CHOICES; i++) {
        if (slot->verdict != HYDRO_SEND || slot == host->on_air || slot->has_rerouted ||
            slot->packet.next_hop == HYDRO_BROADCAST) {
            return;
        }
        const struct hydro_host_rest *const rest = hydro_rest_of(host, slot->packet.next_hop, now);
        if (rest == NULL ||
            hydro_address_scope(hydro_packet_destination(&slot->packet)) != HYDRO_SCOPE_GLOBAL) {
            return;
        }
        report(host, slot, rest->failures, HYDRO_NOT_SENT, 0, now);
    }
    slot->has_rerouted = true;
}

static void run_timers(struct hydro_host *host, uint32_t now)
{
    while (has_reserve(host) && hydro_timer_is_due(host->engine->deadline(host->state, now), now)) {
        struct hydro_host_slot *const slot = hydro_pool_open(host, NULL);
        const enum hydro_verdict verdict = host->engine->poll(host->state, &slot->packet, now);
        /* A buffer that is too small would be refused for ever. */
        if (verdict == HYDRO_OK || (verdict == HYDRO_DROP_NO_ROOM && slot->packet.length == 0U)) {
            return;
        }
        hydro_pool_close(host, slot, verdict);
    }
}

static void review(struct hydro_host *host, uint32_t now)
{
    size_t left = host->slots_used;
    for (struct hydro_host_slot *slot = host->slots; left > 0U; slot++) {
        if (slot->verdict == HYDRO_OK) {
            continue;
        }
        left--;
        if (slot->verdict == HYDRO_HOLD && hydro_timer_is_due(slot->packet.wake_ms, now)) {
            struct hydro_packet *const packet = &hydro_pool_open(host, slot)->packet;
            hydro_pool_close(host, slot, host->engine->resume(host->state, packet, now));
        }
        reroute(host, slot, now);
    }
}

enum hydro_verdict hydro_host_next(struct hydro_host *host, const struct hydro_packet **packet,
                                   uint32_t now)
{
    struct hydro_host_slot *slot = host->lent;
    if (slot != NULL) {
        explain(host, hydro_pool_take_back(host), &slot->packet, (enum hydro_verdict)slot->verdict,
                now);
    }
    hydro_rest_expire(host, now);
    run_timers(host, now);
    review(host, now);
    if (hydro_children_exist(host)) {
        hydro_children_tend(host, now);
    }
    slot = pick(host, false, now);
    if (slot == NULL && host->on_air == NULL && !has_reserve(host)) {
        slot = pick(host, true, now);
        if (slot != NULL) {
            slot->verdict =
                (uint8_t)hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_QUEUE_FULL);
        }
    }
    if (slot == NULL) {
        *packet = NULL;
        return HYDRO_OK;
    }
    HYDRO_ASSERT(slot->verdict != HYDRO_HOLD && slot->verdict != HYDRO_HELD);
    hydro_pool_hand_out(host, slot);
    *packet = &slot->packet;
    return (enum hydro_verdict)slot->verdict;
}

void hydro_host_sent(struct hydro_host *host, enum hydro_outcome outcome, uint8_t attempts,
                     uint32_t now)
{
    struct hydro_host_slot *const slot = host->on_air;
    if (slot == NULL) {
        return;
    }
    host->on_air = NULL;
    if (hydro_children_exist(host) && hydro_children_sent(host, slot, outcome)) {
        return;
    }
    HYDRO_ASSERT(slot->verdict == HYDRO_SEND && slot->packet.data == host->pool);
    const uint8_t failures = hydro_rest_note(host, &slot->packet, outcome, attempts, now);
    for (size_t i = 0; failures != 0U && i < host->slot_count; i++) {
        if (host->slots[i].packet.next_hop == slot->packet.next_hop) {
            host->slots[i].has_rerouted = false;
        }
    }
    if (outcome == HYDRO_NO_ACK && hydro_rest_is_jammed(host)) {
        /* That says little of this link, and must not start a search for a better one. */
        attempts = 2;
    }
    report(host, slot, failures != 0U ? failures - 1U : 0U, outcome, attempts, now);
}

uint32_t hydro_host_deadline(const struct hydro_host *host, uint32_t now)
{
    uint32_t due_ms =
        has_reserve(host) ? host->engine->deadline(host->state, now) : now + FULL_QUEUE_WAIT_MS;
    if (hydro_children_exist(host)) {
        due_ms = hydro_children_deadline(host, due_ms);
    }
    size_t left = host->slots_used;
    for (const struct hydro_host_slot *slot = host->slots; left > 0U; slot++) {
        const struct hydro_host_rest *const rest =
            slot->verdict == HYDRO_SEND ? hydro_rest_before(host, &slot->packet, now) : NULL;
        if (slot->verdict != HYDRO_OK) {
            left--;
        }
        if (slot->verdict == HYDRO_HOLD) {
            due_ms = hydro_timer_earlier(due_ms, slot->packet.wake_ms);
        } else if (rest != NULL) {
            due_ms = hydro_timer_earlier(due_ms, rest->until_ms);
        } else if (slot->verdict == HYDRO_SEND && host->on_air == NULL) {
            due_ms = now; /* Its rest has ended since hydro_host_next() looked. */
        }
    }
    return hydro_timer_is_due(due_ms, now) ? now : due_ms;
}

bool hydro_host_may_sleep(const struct hydro_host *host)
{
    struct hydro_status status = {.may_sleep = false};
    hydro_host_status(host, &status);
    return status.may_sleep && host->on_air == NULL;
}
