/*
 * A parent's side of sleeping. A child that has asked is sent all that was held for it, and then an
 * answer, after which it sleeps again. The children's records lie at the end of the pool, so a host
 * that has none pays nothing for them.
 */
#include "hydro_host_private.h"

enum child_record {
    CHILD_ADDRESS = 0,
    CHILD_FLAGS = 2,
    CHILD_OVERDUE_MS = 3,
    CHILD_SIZE = 7
};

#define CHILD_AWAKE 0x01U
#define CHILD_UNTOLD 0x02U /* It has yet to hear that we did not know it. */

/* What of the pool may go to records, and of the pool and the slots to held packets. */
#define RECORDS_SHARE 8U
#define HELD_SHARE 2U
/* Beyond two intervals, for a child's retries. */
#define GRACE_MS 4000U

static uint8_t *child_at(const struct hydro_host *host, size_t index)
{
    HYDRO_ASSERT(index <= host->children);
    return host->gap_end + (host->lent != NULL ? host->lent->packet.length : 0U) +
           CHILD_SIZE * index;
}

static size_t pool_octets(const struct hydro_host *host)
{
    return (size_t)(child_at(host, host->children) - host->pool);
}

static uint32_t overdue_ms(const uint8_t *child)
{
    uint32_t due_ms = 0;
    memcpy(&due_ms, child + CHILD_OVERDUE_MS, sizeof due_ms);
    return due_ms;
}

uint8_t *hydro_children_find(const struct hydro_host *host, uint16_t address)
{
    for (size_t i = 0; i < host->children; i++) {
        if (hydro_wire_get16(child_at(host, i)) == address) {
            return child_at(host, i);
        }
    }
    return NULL;
}

/* Lets go what is held for `address`. @return Whether anything is now to be sent there. */
static bool release_held(struct hydro_host *host, uint16_t address)
{
    bool any = false;
    for (struct hydro_host_slot *slot = host->slots; slot < host->slots + host->slot_count;
         slot++) {
        if (slot->packet.next_hop == address &&
            (slot->verdict == HYDRO_HELD || slot->verdict == HYDRO_SEND)) {
            slot->verdict = HYDRO_SEND;
            any = true;
        }
    }
    return any;
}

static bool may_hold(const struct hydro_host *host, const struct hydro_packet *packet)
{
    size_t count = 1;
    size_t octets = packet->length;
    for (size_t i = 0; i < host->slot_count; i++) {
        if (host->slots[i].verdict == HYDRO_HELD) {
            count++;
            octets += host->slots[i].packet.length;
        }
    }
    return count <= host->slot_count / HELD_SHARE &&
           octets <= (pool_octets(host) - host->reserve) / HELD_SHARE;
}

static bool is_answer(const struct hydro_packet *packet)
{
    return hydro_packet_icmp_type(packet) == HYDRO_ICMP_ADVERT;
}

static void hold_for(struct hydro_host *host, uint16_t address)
{
    for (struct hydro_host_slot *slot = host->slots; slot < host->slots + host->slot_count;
         slot++) {
        if (slot->verdict == HYDRO_SEND && slot->packet.next_hop == address &&
            slot != host->on_air && !is_answer(&slot->packet)) {
            slot->verdict = may_hold(host, &slot->packet)
                                ? HYDRO_HELD
                                : (uint8_t)hydro_verdict_count(hydro_host_counters(host),
                                                               HYDRO_DROP_QUEUE_FULL);
        }
    }
}

void hydro_children_hear(struct hydro_host *host, uint16_t address, uint32_t interval_ms,
                         uint32_t now)
{
    uint8_t *child = hydro_children_find(host, address);
    if (child == NULL) {
        /* Without an answer, the leaf will look for another parent. */
        if (interval_ms == 0U || host->lent != NULL || host->children == UINT8_MAX ||
            CHILD_SIZE * (host->children + (size_t)1U) > pool_octets(host) / RECORDS_SHARE ||
            !hydro_pool_fits(host, 0, CHILD_SIZE + (size_t)host->reserve)) {
            return;
        }
        child = host->gap_end -= CHILD_SIZE;
        host->children++;
        hydro_wire_put16(child, address);
        child[CHILD_FLAGS] = CHILD_UNTOLD;
    }
    child[CHILD_FLAGS] |= CHILD_AWAKE;
    const uint32_t due_ms =
        now + (interval_ms != 0U ? 2U * interval_ms + hydro_paced(host, GRACE_MS) : 0U);
    memcpy(child + CHILD_OVERDUE_MS, &due_ms, sizeof due_ms);
}

static void let_engine_tend(struct hydro_host *host, uint16_t address, enum hydro_custody custody,
                            uint32_t now)
{
    struct hydro_host_slot *const slot = hydro_pool_open(host, NULL);
    hydro_pool_close(host, slot,
                     host->engine->tend(host->state, address, custody, &slot->packet, now));
}

void hydro_children_tend(struct hydro_host *host, uint32_t now)
{
    for (size_t i = host->children; i > 0U;) {
        uint8_t *const child = child_at(host, i - 1U);
        const uint16_t address = hydro_wire_get16(child);
        const unsigned int flags = child[CHILD_FLAGS];
        const bool has_room = hydro_pool_fits(host, 1, host->reserve);
        i--;
        if (hydro_timer_is_due(overdue_ms(child), now)) {
            /* Its packets now fail like any others, and so find it if it has moved. */
            (void)release_held(host, address);
            memmove(host->gap_end + CHILD_SIZE, host->gap_end, CHILD_SIZE * i);
            host->gap_end += CHILD_SIZE;
            host->children--;
            if (has_room && (flags & CHILD_AWAKE) == 0U) {
                let_engine_tend(host, address, HYDRO_CUSTODY_NONE, now);
            }
        } else if ((flags & CHILD_AWAKE) == 0U) {
            hold_for(host, address);
        } else if (!release_held(host, address) && has_room) {
            child[CHILD_FLAGS] &= (uint8_t)~CHILD_AWAKE;
            let_engine_tend(host, address,
                            (flags & CHILD_UNTOLD) != 0U ? HYDRO_CUSTODY_BEGUN : HYDRO_CUSTODY_KEPT,
                            now);
        }
    }
}

bool hydro_children_sent(struct hydro_host *host, struct hydro_host_slot *slot,
                         enum hydro_outcome outcome)
{
    HYDRO_ASSERT(slot->verdict == HYDRO_SEND);
    uint8_t *const child = hydro_children_find(host, slot->packet.next_hop);
    if (child == NULL) {
        return false;
    }
    /* Silence says only that the child has gone back to sleep. It will ask again. */
    struct hydro_packet *const packet = &hydro_pool_open(host, slot)->packet;
    enum hydro_verdict verdict = HYDRO_OK;
    if (outcome == HYDRO_ACKED) {
        child[CHILD_FLAGS] &= (uint8_t) ~(is_answer(packet) ? CHILD_UNTOLD : 0U);
    } else if (!is_answer(packet)) {
        child[CHILD_FLAGS] &= (uint8_t)~CHILD_AWAKE;
        (void)hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED);
        verdict = HYDRO_SEND;
    }
    hydro_pool_close(host, slot, verdict);
    return true;
}

uint32_t hydro_children_deadline(const struct hydro_host *host, uint32_t due_ms)
{
    for (size_t i = 0; i < host->children; i++) {
        due_ms = hydro_timer_earlier(due_ms, overdue_ms(child_at(host, i)));
    }
    return due_ms;
}
