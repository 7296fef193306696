/* A whole port, as porting.md describes it: border router 0 and node 1, on a pretend radio. */
#include "hydro.h"

#include <stdio.h>
#include <string.h>

static struct hydro_host hosts[2];
static HYDRO_BORDER_STATE(2) border;
static struct hydro_node node;
static struct hydro_host_slot slots[2][HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES)];
static uint8_t pools[2][HYDRO_QUEUE_BYTES];

/* The radio, which never fails. Where it prints, a real port calls its IPv6 stack. */
static void radio_send(uint16_t sender, const struct hydro_packet *out, uint32_t now)
{
    uint8_t data[HYDRO_BUFFER_SIZE];
    struct hydro_packet in = {.data = data, .length = out->length, .capacity = sizeof data};
    memcpy(data, out->data, out->length);
    in.previous_hop = sender;
    in.quality = 255;
    in.addressee = out->next_hop; /* The other router, or HYDRO_BROADCAST. */
    if (hydro_host_receive(&hosts[1 - sender], &in, now) == HYDRO_DELIVER) {
        printf("router %d got \"%.*s\"\n", 1 - sender, in.length - 40, (char *)data + 40);
    }
    hydro_host_sent(&hosts[sender], HYDRO_ACKED, 1, now);
}

int main(void)
{
    const struct hydro_config first = {
        .engine = &hydro_engine_border, .prefix = {0xFD}, HYDRO_MEMORY(border, slots[0], pools[0])};
    const struct hydro_config second = {
        .engine = &hydro_engine_node, .address = 1, HYDRO_MEMORY(node, slots[1], pools[1])};
    if (hydro_host_start(&hosts[0], &first, 0) != HYDRO_OK ||
        hydro_host_start(&hosts[1], &second, 0) != HYDRO_OK) {
        return 1;
    }
    /* A real port gives a seed, and sleeps until an event or hydro_host_deadline(). */
    for (uint32_t now = 0; now < 61000U; now++) {
        for (uint16_t self = 0; self < 2U; self++) {
            if (now == 60000U) { /* An IPv6 datagram for the other, of an experimental protocol. */
                uint8_t data[HYDRO_BUFFER_SIZE] = {0x60, 0, 0, 0, 0, 2, 253, 64, [40] = 'h', 'i'};
                struct hydro_packet hello = {.data = data, .length = 42, .capacity = sizeof data};
                hydro_address_make(data + 8, first.prefix, self);
                hydro_address_make(data + 24, first.prefix, (uint16_t)(1U - self));
                (void)hydro_host_send(&hosts[self], &hello, now);
            }
            const struct hydro_packet *packet = NULL;
            enum hydro_verdict verdict;
            while ((verdict = hydro_host_next(&hosts[self], &packet, now)) != HYDRO_OK) {
                if (verdict == HYDRO_SEND) {
                    radio_send(self, packet, now);
                }
            }
        }
    }
    return 0;
}
