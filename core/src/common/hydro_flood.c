#include "hydro/flood.h"

#include "../wire/hydro_options.h"
#include "hydro/forward.h"
#include "hydro/timer.h"
#include "hydro_recent_private.h"

static enum hydro_verdict await_interval(const struct hydro_params *params,
                                         struct hydro_packet *packet, uint32_t *random,
                                         uint32_t now)
{
    if (packet->round >= params->flood_rounds) {
        return HYDRO_OK;
    }
    packet->wake_ms = hydro_timer_pick(random, (uint8_t)(params->flood_log2 + packet->round), now);
    packet->round++;
    return HYDRO_HOLD;
}

static struct hydro_recent *find(struct hydro_flood *flood, const uint8_t *option, uint32_t now)
{
    return hydro_recent_find(flood->seen, HYDRO_RECENT_FLOODS,
                             hydro_recent_key(option, HYDRO_FLOOD_SIZE), now);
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
        } while (find(flood, name, now) != NULL);
        if (!hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, name)) {
            return HYDRO_DROP_NO_ROOM;
        }
    }
    if (!hydro_packet_has(packet, HYDRO_PART_FLOOD) || hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint8_t *const option = hydro_packet_part(packet, HYDRO_PART_FLOOD);
    struct hydro_recent *const seen = find(flood, option, now);
    if (seen != NULL) {
        if ((seen->stamp & HYDRO_RECENT_COUNT) != HYDRO_RECENT_COUNT) {
            seen->stamp++;
        }
        return HYDRO_OK;
    }
    /* Forgetting a multicast whose copies are still about would start it again. */
    if (hydro_recent_age(&flood->seen[HYDRO_RECENT_FLOODS - 1U], now) <
        HYDRO_RECENT_LIFETIME / 2U) {
        return HYDRO_DROP_TABLE_FULL;
    }
    hydro_recent_add(flood->seen, HYDRO_RECENT_FLOODS, hydro_recent_key(option, HYDRO_FLOOD_SIZE),
                     now);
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
    struct hydro_recent *const seen = find(flood, hydro_packet_part(packet, HYDRO_PART_FLOOD), now);
    if (seen == NULL) {
        return HYDRO_OK;
    }
    if (!sent) {
        const unsigned int heard = seen->stamp & HYDRO_RECENT_COUNT;
        seen->stamp = (uint16_t)(seen->stamp - heard);
        /* Everyone sends once: a neighbour may hear nobody else. */
        if (packet->round == 1U || heard < params->flood_redundancy) {
            return HYDRO_SEND;
        }
    }
    return await_interval(params, packet, random, now);
}
