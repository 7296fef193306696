/*
 * Every router hears every multicast, so each keeps the same account of what the mesh is carrying,
 * and an origin can refuse what would be too much.
 *
 * A multicast is repeated only while it is among the latest few, and its name is kept for four
 * times as many. So the busier the mesh, the sooner the copies end, and always before the memory.
 */
#include "hydro/flood.h"

#include "../wire/hydro_options.h"
#include "hydro/forward.h"
#include "hydro/timer.h"
#include "hydro_recent_private.h"

#define NAMES (sizeof((struct hydro_flood *)NULL)->names / sizeof(uint16_t))
/* In a silence, a name is forgotten every 2^n ms: its origin may draw it again. */
#define FORGET_LOG2 11U

/* What an 802.15.4 frame holds of a datagram, besides the IPv6 header that is compressed away. */
#define FRAME_OCTETS 108U
/* A long datagram's first interval, and twice its others. Released routers forget after 8 s. */
#define STRETCHED_LOG2 11U

/* Debts are in 2^-n of the first interval. */
#define DEBT_LOG2 4U
#define UNIT_COST 22U
#define SQUARE_OCTETS_PER_DEBT 400U
#define ORIGIN_CREDIT (HYDRO_RECENT_FLOODS * UNIT_COST)
/* Origins that start together have not heard of each other. */
#define RELAY_CREDIT (2U * HYDRO_RECENT_FLOODS * UNIT_COST)
/* Others may send more than we would, and must not silence us for long after they stop. */
#define MAX_DEBT 4095U

static unsigned int further_frames(const struct hydro_packet *packet)
{
    return (packet->length - HYDRO_IPV6_HEADER) / FRAME_OCTETS;
}

static enum hydro_verdict await_interval(const struct hydro_params *params,
                                         struct hydro_packet *packet, uint32_t *random,
                                         uint32_t now)
{
    if (packet->round >= params->flood_rounds) {
        return HYDRO_OK;
    }
    unsigned int exponent = (unsigned int)params->flood_log2 + packet->round;
    /* An origin has no rivals yet, and should be heard before another starts. */
    if (packet->round != 0U || packet->previous_hop != HYDRO_NO_NODE) {
        const unsigned int limit = packet->round == 0U ? STRETCHED_LOG2 : STRETCHED_LOG2 - 1U;
        for (unsigned int frames = further_frames(packet) * 2U; frames != 0U && exponent < limit;
             frames /= 2U) {
            exponent++;
        }
    }
    packet->round++;
    packet->wake_ms = hydro_timer_pick(random, (uint8_t)exponent, now);
    return HYDRO_HOLD;
}

static uint16_t flood_key(const struct hydro_packet *packet)
{
    return hydro_recent_key(hydro_packet_part(packet, HYDRO_PART_FLOOD), HYDRO_FLOOD_SIZE);
}

static bool is_known(const struct hydro_flood *flood, uint16_t key, uint32_t now)
{
    const uint32_t forgotten = (now - flood->latest_ms) >> FORGET_LOG2;
    for (size_t i = 0; i + forgotten < NAMES; i++) {
        if (flood->names[i] == key) {
            return true;
        }
    }
    return false;
}

static unsigned int left_of(uint16_t debt, uint32_t paid)
{
    return debt > paid ? (unsigned int)(debt - paid) : 0U;
}

/* Enters a new multicast in the accounts and the memory, unless it is one too many. */
static bool admit_flood(struct hydro_flood *flood, const struct hydro_params *params,
                        const struct hydro_packet *packet, uint16_t key, uint32_t now)
{
    const uint32_t silence_ms = now - flood->latest_ms;
    const uint32_t paid = silence_ms >> (params->flood_log2 - DEBT_LOG2);
    const unsigned int name_debt = left_of(flood->name_debt, paid);
    uint32_t air_debt = left_of(flood->air_debt, paid);
    /* A relay guards only its memory. So does an origin within one datagram's fragments. */
    if (name_debt > RELAY_CREDIT ||
        (packet->previous_hop == HYDRO_NO_NODE && air_debt > ORIGIN_CREDIT &&
         (paid > 1U || packet->layout.protocol != HYDRO_PROTOCOL_FRAGMENT))) {
        return false;
    }
    /* Each octet takes the air, and is a further chance of losing them all. */
    const uint32_t octets = packet->length - HYDRO_IPV6_HEADER;
    air_debt += UNIT_COST + octets * octets / SQUARE_OCTETS_PER_DEBT;
    flood->air_debt = (uint16_t)(air_debt < MAX_DEBT ? air_debt : MAX_DEBT);
    flood->name_debt = (uint16_t)(name_debt + UNIT_COST);
    flood->latest_ms = now;
    size_t places = 0;
    do {
        memmove(flood->names + 1, flood->names, sizeof flood->names - sizeof *flood->names);
        flood->names[0] = 0;
    } while (++places < NAMES && places < silence_ms >> FORGET_LOG2);
    flood->names[0] = key;
    hydro_recent_add(flood->seen, HYDRO_RECENT_FLOODS, key, now);
    return true;
}

enum hydro_verdict hydro_flood_accept(struct hydro_flood *flood, const struct hydro_params *params,
                                      struct hydro_packet *packet, uint16_t self, uint32_t *random,
                                      uint32_t now)
{
    const bool ours = packet->previous_hop == HYDRO_NO_NODE;
    if (ours) {
        /* A random sequence number needs no state, and survives a restart. */
        uint8_t name[HYDRO_FLOOD_SIZE];
        hydro_wire_put16(name + HYDRO_FLOOD_ORIGIN, self);
        do {
            hydro_option_start(name, sizeof name, HYDRO_SUBTYPE_FLOOD,
                               hydro_timer_draw(random) % HYDRO_SEQUENCE_SPAN);
        } while (is_known(flood, hydro_recent_key(name, sizeof name), now));
        if (!hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, name)) {
            return HYDRO_DROP_NO_ROOM;
        }
    }
    if (!hydro_packet_has(packet, HYDRO_PART_FLOOD) || hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint16_t key = flood_key(packet);
    if (is_known(flood, key, now)) {
        struct hydro_recent *const seen =
            hydro_recent_find(flood->seen, HYDRO_RECENT_FLOODS, key, now);
        if (seen != NULL && (seen->stamp & HYDRO_RECENT_COUNT) != HYDRO_RECENT_COUNT) {
            seen->stamp++;
        }
        return HYDRO_OK;
    }
    if (!admit_flood(flood, params, packet, key, now)) {
        return HYDRO_DROP_TABLE_FULL;
    }
    if (!ours && hydro_forward_spend_hop(packet) != HYDRO_OK) {
        hydro_packet_strip(packet);
        return HYDRO_DELIVER;
    }
    packet->next_hop = HYDRO_BROADCAST;
    (void)await_interval(params, packet, random, now);
    return ours ? HYDRO_HOLD : HYDRO_FLOOD;
}

enum hydro_verdict hydro_flood_resume(struct hydro_flood *flood, const struct hydro_params *params,
                                      struct hydro_packet *packet, bool sent, uint32_t *random,
                                      uint32_t now)
{
    /* Everyone sends once: a neighbour may hear nobody else. */
    const uint16_t key = flood_key(packet);
    const bool is_first = !sent && packet->round == 1U;
    struct hydro_recent *const seen = hydro_recent_find(flood->seen, HYDRO_RECENT_FLOODS, key, now);
    if (seen == NULL) {
        return is_first && is_known(flood, key, now) ? HYDRO_SEND : HYDRO_OK;
    }
    if (!sent) {
        const unsigned int heard = seen->stamp & HYDRO_RECENT_COUNT;
        /* Copies of a long datagram are dear, and count for all of its intervals. */
        if (further_frames(packet) == 0U) {
            seen->stamp = (uint16_t)(seen->stamp - heard);
        }
        if (is_first || heard < params->flood_redundancy) {
            return HYDRO_SEND;
        }
    }
    return await_interval(params, packet, random, now);
}
