#include "lowpan_counters.h"

#include "lowpan_memory.h"

#define SPENT UINT32_MAX /* The standard keeps this value out of frames. */

/* The first multiple of `unit`, a power of two, above `counter`. */
static uint32_t next_multiple(uint32_t counter, uint32_t unit)
{
    const uint32_t last = counter | (unit - 1U);
    return last == SPENT ? SPENT : last + 1U;
}

/* Whether `counter` lies beyond the unit of the frame before `next`. */
static bool enters(uint32_t counter, uint32_t next, uint32_t unit)
{
    return next == 0U || (counter ^ (next - 1U)) >= unit;
}

enum lowpan_status lowpan_counters_take(struct lowpan_security *security, uint32_t *counter)
{
    const struct lowpan_storage *storage = security->config.storage;
    uint32_t next = security->counter;
    if (security->reserved == 0U) {
        if (!storage->load(storage->context, NULL, &next)) {
            return LOWPAN_NOT_STORED;
        }
    } else if (security->skips) {
        next = next_multiple(next - 1U, LOWPAN_COUNTER_STEP);
    }
    if (next == SPENT) {
        return LOWPAN_COUNTER_SPENT;
    }
    if (next >= security->reserved) {
        const uint32_t reserved = next_multiple(next, LOWPAN_COUNTER_BLOCK);
        if (!storage->store(storage->context, NULL, reserved)) {
            return LOWPAN_NOT_STORED;
        }
        security->reserved = reserved;
    }
    security->skips = false;
    security->counter = next + 1U;
    *counter = next;
    return LOWPAN_OK;
}

/* The last in a full table gives way. Its exact counter is stored, so that it loses no frame. */
static enum lowpan_status make_room(const struct lowpan_security *security)
{
    const struct lowpan_storage *storage = security->config.storage;
    if (security->known < security->config.neighbour_count) {
        return LOWPAN_OK;
    }
    if (!storage->keeps_neighbours || security->known == 0U) {
        return LOWPAN_TOO_MANY_SENDERS;
    }
    const struct lowpan_neighbour *last = &security->config.neighbours[security->known - 1U];
    return storage->store(storage->context, last->sender, last->next) ? LOWPAN_OK
                                                                      : LOWPAN_NOT_STORED;
}

enum lowpan_status lowpan_counters_admit(struct lowpan_security *security,
                                         const uint8_t sender[LOWPAN_SENDER_SIZE], uint16_t address,
                                         uint32_t counter)
{
    const struct lowpan_storage *storage = security->config.storage;
    struct lowpan_neighbour *table = security->config.neighbours; /* The latest heard is first. */
    size_t at = 0;
    while (at < security->known && memcmp(table[at].sender, sender, LOWPAN_SENDER_SIZE) != 0) {
        at++;
    }
    const bool is_known = at < security->known;
    uint32_t next = is_known ? table[at].next : 0U;
    if (!is_known && storage->keeps_neighbours && !storage->load(storage->context, sender, &next)) {
        return LOWPAN_NOT_STORED;
    }
    if (counter < next || counter == SPENT) {
        return is_known && counter == next - 1U ? LOWPAN_REPEAT : LOWPAN_REPLAYED;
    }
    if (storage->keeps_neighbours && (!is_known || enters(counter, next, LOWPAN_COUNTER_STEP)) &&
        !storage->store(storage->context, sender, next_multiple(counter, LOWPAN_COUNTER_STEP))) {
        return LOWPAN_NOT_STORED;
    }
    if (!is_known) {
        const enum lowpan_status status = make_room(security);
        if (status != LOWPAN_OK) {
            return status;
        }
        at = at < security->config.neighbour_count ? security->known++ : at - 1U;
    }
    /* One that enters a block may have restarted, and forgotten who we are. */
    const bool is_afresh = enters(counter, next, LOWPAN_COUNTER_BLOCK);
    const uint8_t sent = is_known && !is_afresh ? table[at].sent : 0U;
    memmove(table + 1, table, at * sizeof *table);
    memcpy(table->sender, sender, LOWPAN_SENDER_SIZE);
    table->next = counter + 1U;
    table->address = address;
    table->sent = sent;
    if (is_afresh) {
        security->skips = true;
        security->broadcasts = 0;
    }
    return LOWPAN_OK;
}
