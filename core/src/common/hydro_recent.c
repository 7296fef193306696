#include "hydro/wire.h"
#include "hydro_private.h"
#include "hydro_recent_private.h"

/* Beside HYDRO_NOTICE_RETRIED in a stamp: the sender repeats itself, so twins cannot be told. */
#define REPEATING 2U

static uint16_t stamp_at(uint32_t now)
{
    return (uint16_t)(now >> 9U << 3U);
}

uint16_t hydro_recent_key(const uint8_t *data, size_t size)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < size; i++) {
        hash = (hash + data[i] + 1U) * UINT32_C(0x9E3779B1);
    }
    const uint16_t key = (uint16_t)(hash >> 16U);
    return key != 0U ? key : 1U;
}

unsigned int hydro_recent_age(const struct hydro_recent *entry, uint32_t now)
{
    const uint16_t age = (uint16_t)(stamp_at(now) + HYDRO_RECENT_COUNT - entry->stamp);
    return entry->key != 0U ? age >> 3U : UINT16_MAX;
}

struct hydro_recent *hydro_recent_find(struct hydro_recent *entries, size_t count, uint16_t key,
                                       uint32_t now)
{
    for (size_t i = 0; i < count; i++) {
        if (entries[i].key == key && hydro_recent_age(&entries[i], now) < HYDRO_RECENT_LIFETIME) {
            return &entries[i];
        }
    }
    return NULL;
}

void hydro_recent_expire(struct hydro_recent *entries, size_t count, uint32_t now)
{
    for (size_t i = 0; i < count; i++) {
        if (hydro_recent_age(&entries[i], now) >= HYDRO_RECENT_LIFETIME) {
            entries[i].key = 0;
        }
    }
}

void hydro_recent_add(struct hydro_recent *entries, size_t count, uint16_t key, uint32_t now)
{
    memmove(entries + 1, entries, (count - 1U) * sizeof *entries);
    entries->key = key;
    entries->stamp = stamp_at(now);
}

bool hydro_recent_is_duplicate(struct hydro_recent *entries, size_t count,
                               struct hydro_packet *packet, uint32_t now)
{
    const uint16_t retried = packet->layout.notice & HYDRO_NOTICE_RETRIED;
    hydro_packet_strip(packet);
    /* Twins differ in their hop limit, which comes just before the source. */
    const uint16_t key =
        hydro_recent_key(hydro_packet_source(packet), (size_t)packet->length - HYDRO_IPV6_SOURCE);
    struct hydro_recent *const earlier = hydro_recent_find(entries, count, key, now);
    if (earlier != NULL && (earlier->stamp & REPEATING) == 0U &&
        ((earlier->stamp | retried) & HYDRO_NOTICE_RETRIED) != 0U) {
        /* Only one of a packet's copies has no mark. */
        earlier->stamp &= (uint16_t)(retried | ~(unsigned int)HYDRO_NOTICE_RETRIED);
        return true;
    }
    hydro_recent_add(entries, count, key, now);
    entries->stamp |= earlier != NULL ? REPEATING : retried;
    return false;
}
