#include "../wire/hydro_options.h"
#include "hydro_recent_private.h"

/* Beside HYDRO_NOTICE_RETRIED in a stamp: the sender repeats itself, so twins cannot be told. */
#define REPEATING 2U
#define FILTER_LIFETIME_MS UINT32_C(32768)

static uint16_t stamp_at(uint32_t now)
{
    return (uint16_t)(now >> 9U << 3U);
}

static uint32_t mix(uint32_t hash, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        hash = (hash + data[i] + 1U) * UINT32_C(0x9E3779B1);
    }
    return hash;
}

static uint16_t key_of_hash(uint32_t hash)
{
    const uint16_t key = (uint16_t)(hash >> 16U);
    return key != 0U ? key : 1U;
}

uint16_t hydro_recent_key(const uint8_t *data, size_t size)
{
    return key_of_hash(mix(0, data, size));
}

/* Twins differ in their hop limit, which comes just before the source. */
static uint32_t hash_packet(uint32_t hash, const struct hydro_packet *packet)
{
    hash = mix(hash, hydro_packet_source(packet), (size_t)packet->length - HYDRO_IPV6_SOURCE);
    return hash ^ hash >> 16U;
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
    HYDRO_ASSERT(count != 0U && key != 0U);
    memmove(entries + 1, entries, (count - 1U) * sizeof *entries);
    entries->key = key;
    entries->stamp = stamp_at(now);
}

bool hydro_recent_is_duplicate(struct hydro_recent *entries, size_t count,
                               struct hydro_packet *packet, uint32_t now)
{
    const uint16_t retried = packet->layout.notice & HYDRO_NOTICE_RETRIED;
    const size_t serial = packet->layout.serial;
    uint32_t hash = mix(0, packet->data + serial, serial != 0U ? HYDRO_SERIAL_SIZE : 0U);
    hydro_packet_strip(packet);
    hash = hash_packet(hash, packet);
    struct hydro_recent *earlier = hydro_recent_find(entries, count, key_of_hash(hash), now);
    if (earlier != NULL && earlier->check != (uint16_t)hash) {
        earlier = NULL;
    }
    if (earlier != NULL && (earlier->stamp & REPEATING) == 0U &&
        ((earlier->stamp | retried) & HYDRO_NOTICE_RETRIED) != 0U) {
        /* Only one of a packet's copies has no mark. */
        earlier->stamp = (uint16_t)(stamp_at(now) | (earlier->stamp & retried));
        return true;
    }
    hydro_recent_add(entries, count, key_of_hash(hash), now);
    entries->check = (uint16_t)hash;
    entries->stamp |= earlier != NULL ? REPEATING : retried;
    return false;
}

/* Two Bloom filters take turns, so a packet that did pass is never missed. */
void hydro_recent_number(uint32_t *sent, size_t width, struct hydro_packet *packet, uint32_t now)
{
    width = HYDRO_RELAY ? width : 1U; /* Only border routers have wider ones. */
    uint32_t *const turned_ms = sent + 2U * width;
    uint32_t *const count = turned_ms + 1;
    const uint32_t hash = hash_packet(0, packet);
    const uint32_t bits = UINT32_C(1) << (hash & 31U) | UINT32_C(1) << (hash >> 5U & 31U);
    uint32_t *const word = sent + 2U * (size_t)((hash >> 16U) % width);
    const uint32_t age_ms = now - *turned_ms;
    if (age_ms >= FILTER_LIFETIME_MS || *count == 0U) {
        for (size_t i = 0; i < 2U * width; i += 2U) {
            sent[i + 1U] = age_ms < 2U * FILTER_LIFETIME_MS ? sent[i] : 0U;
            sent[i] = 0;
        }
        *turned_ms = now;
    }
    const uint16_t number = (uint16_t)(++*count % HYDRO_SEQUENCE_SPAN);
    if ((word[0] & bits) == bits || (word[1] & bits) == bits) {
        uint8_t option[HYDRO_SERIAL_SIZE];
        hydro_option_start(option, sizeof option, HYDRO_SUBTYPE_SERIAL, number);
        (void)hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, option);
    }
    word[0] |= bits;
}
