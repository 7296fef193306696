/*
 * The queued packets' octets. They lie end to end, so all free room is one gap:
 *
 *     | on_air | the others, in any order | gap | lent | sleeping children |
 *
 * The port holds pointers to `on_air` and `lent`, which therefore stay. Any other packet is rotated
 * up to the gap when an engine is to edit it.
 */
#include "hydro_host_private.h"

static void reverse(uint8_t *first, uint8_t *end)
{
    while (end - first > 1) {
        const uint8_t octet = *first;
        *first++ = *--end;
        *end = octet;
    }
}

/* Exchanges the packets in [first, middle) with those in [middle, end). */
static void rotate(struct hydro_host *host, uint8_t *first, uint8_t *middle, uint8_t *end)
{
    HYDRO_ASSERT(host->pool <= first && first <= middle && middle <= end && end <= host->gap);
    if (first == middle || middle == end) {
        return;
    }
    reverse(first, middle);
    reverse(middle, end);
    reverse(first, end);
    for (size_t i = 0; i < host->slot_count; i++) {
        uint8_t **const data = &host->slots[i].packet.data;
        if (host->slots[i].verdict != HYDRO_OK && *data >= first && *data < end) {
            *data += *data < middle ? end - middle : first - middle;
        }
    }
}

struct hydro_host_slot *hydro_pool_open(struct hydro_host *host, struct hydro_host_slot *slot)
{
    if (slot == NULL) {
        HYDRO_ASSERT(host->slots_used < host->slot_count);
        for (slot = host->slots; slot->verdict != HYDRO_OK; slot++) {
        }
        memset(slot, 0, sizeof *slot);
        slot->ticket = host->next_ticket++;
    } else {
        HYDRO_ASSERT(slot != host->on_air && slot != host->lent && host->slots_used != 0U);
        rotate(host, slot->packet.data, slot->packet.data + slot->packet.length, host->gap);
        host->gap -= slot->packet.length;
        host->slots_used--;
    }
    const size_t room = (size_t)(host->gap_end - host->gap);
    slot->packet.data = host->gap;
    slot->packet.capacity = room < host->longest ? (uint16_t)room : host->longest;
    return slot;
}

void hydro_pool_close(struct hydro_host *host, struct hydro_host_slot *slot,
                      enum hydro_verdict verdict)
{
    slot->verdict = (uint8_t)(verdict == HYDRO_FLOOD ? HYDRO_HOLD : verdict);
    if (verdict != HYDRO_OK) {
        /* For those who copy the struct; only hydro_pool_open() makes the room. */
        slot->packet.capacity = host->longest;
        HYDRO_ASSERT(slot->packet.data == host->gap &&
                     slot->packet.length <= host->gap_end - host->gap);
        host->gap += slot->packet.length;
        host->slots_used++;
    }
}

/* 0 for data and control; 1 for an error or a new multicast; more for one that has been sent. */
static unsigned int dispensability(const struct hydro_packet *packet)
{
    if (HYDRO_MULTICAST && hydro_packet_has(packet, HYDRO_PART_FLOOD)) {
        return packet->round;
    }
    return hydro_packet_icmp_type(packet) - 1U < HYDRO_ICMP_FIRST_INFORMATIONAL - 1U ? 1U : 0U;
}

void hydro_pool_make_room(struct hydro_host *host, const struct hydro_packet *packet)
{
    while (!hydro_pool_fits(host, 2, (size_t)packet->length + host->reserve)) {
        struct hydro_host_slot *victim = NULL;
        unsigned int most = dispensability(packet);
        for (struct hydro_host_slot *slot = host->slots; slot < host->slots + host->slot_count;
             slot++) {
            if ((slot->verdict == HYDRO_SEND || slot->verdict == HYDRO_HOLD) &&
                slot != host->on_air && dispensability(&slot->packet) > most) {
                victim = slot;
                most = dispensability(&slot->packet);
            }
        }
        if (victim == NULL) {
            return;
        }
        if (most == 1U) {
            (void)hydro_verdict_count(hydro_host_counters(host), HYDRO_DROP_QUEUE_FULL);
        }
        hydro_pool_open(host, victim)->verdict = HYDRO_OK;
    }
}

void hydro_pool_hand_out(struct hydro_host *host, struct hydro_host_slot *slot)
{
    struct hydro_packet *const packet = &slot->packet;
    if (slot->verdict == HYDRO_SEND) {
        HYDRO_ASSERT(host->on_air == NULL);
        rotate(host, host->pool, packet->data, packet->data + packet->length);
        host->on_air = slot;
        return;
    }
    HYDRO_ASSERT(host->lent == NULL && slot->verdict != HYDRO_OK);
    rotate(host, packet->data, packet->data + packet->length, host->gap);
    host->gap -= packet->length;
    host->gap_end -= packet->length;
    packet->data = memmove(host->gap_end, host->gap, packet->length);
    host->lent = slot;
}

struct hydro_host_slot *hydro_pool_take_back(struct hydro_host *host)
{
    struct hydro_packet *const packet = &host->lent->packet;
    struct hydro_host_slot *const slot = host->lent;
    host->lent = NULL;
    packet->data = memmove(host->gap, host->gap_end, packet->length);
    host->gap += packet->length;
    host->gap_end += packet->length;
    return hydro_pool_open(host, slot);
}
