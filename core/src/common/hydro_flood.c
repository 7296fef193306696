#include "hydro/flood.h"

#include "hydro/forward.h"
#include "hydro/timer.h"
#include "hydro_private.h"
#include "hydro_recent_private.h"

static uint16_t key_of(const struct hydro_packet *packet)
{
    return hydro_recent_key(hydro_packet_part(packet, HYDRO_PART_FLOOD), HYDRO_FLOOD_SIZE);
}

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

/* A random sequence number needs no state, and survives a restart. */
static bool give_name(struct hydro_flood *flood, struct hydro_packet *packet, uint16_t self,
                      uint32_t *random, uint32_t now)
{
    uint8_t *const option =
        hydro_packet_insert_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, HYDRO_FLOOD_SIZE);
    if (option == NULL) {
        return false;
    }
    do {
        const struct hydro_flood_id id = {self, hydro_timer_draw(random) % HYDRO_SEQUENCE_SPAN};
        (void)hydro_flood_encode(&id, option, HYDRO_FLOOD_SIZE);
        (void)hydro_packet_parse(packet);
    } while (hydro_recent_find(flood->seen, HYDRO_RECENT_FLOODS, key_of(packet), now) != NULL);
    return true;
}

enum hydro_verdict hydro_flood_accept(struct hydro_flood *flood, const struct hydro_params *params,
                                      struct hydro_packet *packet, uint16_t self, uint32_t *random,
                                      uint32_t now)
{
    const bool ours = packet->previous_hop == HYDRO_NO_NODE;
    if (ours && !give_name(flood, packet, self, random, now)) {
        return HYDRO_DROP_NO_ROOM;
    }
    if (!hydro_packet_has(packet, HYDRO_PART_FLOOD) || hydro_packet_has(packet, HYDRO_PART_ROUTE)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint16_t key = key_of(packet);
    struct hydro_recent *const seen = hydro_recent_find(flood->seen, HYDRO_RECENT_FLOODS, key, now);
    if (seen != NULL) {
        if ((seen->stamp & HYDRO_RECENT_COUNT) != HYDRO_RECENT_COUNT) {
            seen->stamp++;
        }
        return HYDRO_OK;
    }
    /* Forgetting a multicast whose copies are still about would start it again. */
    if (hydro_recent_is_live(&flood->seen[HYDRO_RECENT_FLOODS - 1U], now)) {
        return HYDRO_DROP_TABLE_FULL;
    }
    hydro_recent_add(flood->seen, HYDRO_RECENT_FLOODS, key, now);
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
    struct hydro_recent *const seen =
        hydro_recent_find(flood->seen, HYDRO_RECENT_FLOODS, key_of(packet), now);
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
