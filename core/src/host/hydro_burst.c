/*
 * When many nodes send at the same moment, the few relays by a border router overflow while the
 * queues further out are empty. So a relay that fills up asks its neighbours to hold off, and those
 * that have room do. That spreads a burst, but adds nothing to what a mesh can carry, so hosts
 * heed it only for a short time after they have been quiet.
 */
#include "hydro_host_private.h"

#define QUIET_MS 3000U
#define BURST_MS 2000U
#define PLEA_GAP_MS 150U
#define HOLD_OFF_LOG2 11U
#define PLEA_LENGTH (HYDRO_IPV6_HEADER + HYDRO_CARRIER_SIZE)

/* Two packets that merely cross here are no burst. */
static bool is_filling(const struct hydro_host *host, uint16_t next_hop)
{
    unsigned int in_line = 0;
    unsigned int moving = 0;
    for (size_t i = 0; i < host->slot_count; i++) {
        if (host->slots[i].verdict != HYDRO_OK && host->slots[i].verdict != HYDRO_HELD) {
            moving++;
            in_line += host->slots[i].packet.next_hop == next_hop ? 1U : 0U;
        }
    }
    return (in_line >= 2U || moving >= 3U) && 5U * moving >= host->slot_count;
}

void hydro_burst_note(struct hydro_host *host, const struct hydro_packet *packet, uint32_t now)
{
    if (now - host->kept_ms > QUIET_MS) {
        host->burst_ms = now;
    }
    host->kept_ms = now;
    /* On a slow link the plea would come after the burst, and take a turn from the data. */
    if (HYDRO_RELAY && host->pace_log2 == 0U && hydro_is_node(packet->previous_hop) &&
        packet->next_hop != HYDRO_BROADCAST && now - host->burst_ms < BURST_MS &&
        now - host->pleaded_ms >= PLEA_GAP_MS && is_filling(host, packet->next_hop) &&
        hydro_pool_fits(host, 1, host->reserve) && host->longest >= PLEA_LENGTH) {
        struct hydro_status status;
        struct hydro_host_slot *const slot = hydro_pool_open(host, NULL);
        hydro_host_status(host, &status);
        hydro_packet_start_icmp(&slot->packet, NULL, status.address, HYDRO_BROADCAST,
                                HYDRO_CARRIER_SIZE)[1] = HYDRO_CODE_HOLD_OFF;
        hydro_packet_seal_icmp(&slot->packet);
        slot->packet.next_hop = HYDRO_BROADCAST;
        hydro_pool_close(host, slot, HYDRO_SEND);
        host->pleaded_ms = now;
    }
}

void hydro_burst_hear(struct hydro_host *host, uint32_t now)
{
    if (now - host->kept_ms > QUIET_MS || now - host->burst_ms < BURST_MS) {
        struct hydro_status status;
        hydro_host_status(host, &status);
        /* All hear it at once, and must not all start again at once. */
        host->random += status.address;
        hydro_rest_radio(host, now + (hydro_timer_draw(&host->random) >> (16U - HOLD_OFF_LOG2)));
    }
}
