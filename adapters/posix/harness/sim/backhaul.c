/* A lossless wire with a fixed delay, so parcels arrive in the order in which they left. */
#include "sim/backhaul.h"

#include <stdlib.h>
#include <string.h>

#define DELAY SIM_MS

struct sim_parcel {
    struct sim_parcel *next;
    uint64_t due;
    enum hydro_verdict kind;
    uint32_t from, to;
    struct hydro_packet packet;
    uint8_t data[HYDRO_BUFFER_SIZE];
};

static void arrive(void *context)
{
    struct sim_backhaul *backhaul = context;
    struct sim_parcel *parcel = backhaul->first;
    backhaul->first = parcel->next;
    if (backhaul->first != NULL) {
        sim_agenda_set(backhaul->agenda, &backhaul->timer, backhaul->first->due, arrive, backhaul);
    }
    backhaul->arrive(backhaul->context, parcel->from, parcel->to, parcel->kind, &parcel->packet);
    free(parcel);
}

static void post(struct sim_backhaul *backhaul, uint32_t from, uint32_t to, enum hydro_verdict kind,
                 const struct hydro_packet *packet)
{
    struct sim_parcel *parcel = malloc(sizeof *parcel);
    if (parcel == NULL) {
        input_out_of_memory(backhaul->failure);
        return;
    }
    parcel->next = NULL;
    parcel->due = backhaul->agenda->now + DELAY;
    parcel->kind = kind;
    parcel->from = from;
    parcel->to = to;
    parcel->packet = (struct hydro_packet){.data = parcel->data,
                                           .length = packet->length,
                                           .capacity = sizeof parcel->data,
                                           .previous_hop = HYDRO_NO_NODE,
                                           .tag = packet->tag};
    memcpy(parcel->data, packet->data, packet->length);
    if (backhaul->first == NULL) {
        backhaul->first = parcel;
        sim_agenda_set(backhaul->agenda, &backhaul->timer, parcel->due, arrive, backhaul);
    } else {
        backhaul->last->next = parcel;
    }
    backhaul->last = parcel;
}

void sim_backhaul_send(struct sim_backhaul *backhaul, uint32_t from, enum hydro_verdict kind,
                       const struct hydro_packet *packet)
{
    bool posted = false;
    for (uint32_t i = 0; i < backhaul->plan->border_count; i++) {
        const uint32_t peer = backhaul->plan->borders[i];
        if (peer != from && (kind == HYDRO_SHARE || backhaul->ids[peer] == packet->next_hop)) {
            post(backhaul, from, peer, kind, packet);
            posted = true;
        }
    }
    if (!posted && kind == HYDRO_BACKHAUL) {
        sim_ledger_drop(backhaul->ledger, from, packet->tag, SIM_NO_BORDER);
    }
}

void sim_backhaul_free(struct sim_backhaul *backhaul)
{
    while (backhaul->first != NULL) {
        struct sim_parcel *parcel = backhaul->first;
        backhaul->first = parcel->next;
        free(parcel);
    }
}
