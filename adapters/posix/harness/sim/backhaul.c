/* A lossless wire with a fixed delay, so parcels arrive in the order in which they left. */
#include "sim/world.h"

#include <stdlib.h>
#include <string.h>

#define DELAY SIM_MS

struct sim_parcel {
    struct sim_parcel *next;
    uint64_t due;
    enum hydro_verdict kind;
    uint32_t to;
    struct hydro_packet packet;
    uint8_t data[HYDRO_BUFFER_SIZE];
};

static void arrive(struct sim *sim, uint32_t unused)
{
    struct sim_backhaul *backhaul = &sim->backhaul;
    struct sim_parcel *parcel = backhaul->first;
    backhaul->first = parcel->next;
    if (backhaul->first != NULL) {
        sim_agenda_set(&sim->agenda, &backhaul->timer, backhaul->first->due, arrive, unused);
    }
    struct sim_router *router = &sim->routers[parcel->to];
    if (router->live) {
        sim_router_relay(sim, router, parcel->kind, &parcel->packet);
    } else if (parcel->kind == HYDRO_BACKHAUL) {
        sim_ledger_drop(sim, router, parcel->packet.tag, SIM_NO_BORDER);
    }
    free(parcel);
}

static void post(struct sim *sim, uint32_t to, enum hydro_verdict kind,
                 const struct hydro_packet *packet)
{
    struct sim_backhaul *backhaul = &sim->backhaul;
    struct sim_parcel *parcel = malloc(sizeof *parcel);
    if (parcel == NULL) {
        sim->out_of_memory = true;
        return;
    }
    parcel->next = NULL;
    parcel->due = sim->agenda.now + DELAY;
    parcel->kind = kind;
    parcel->to = to;
    parcel->packet = (struct hydro_packet){.data = parcel->data,
                                           .length = packet->length,
                                           .capacity = sizeof parcel->data,
                                           .previous_hop = HYDRO_NO_NODE,
                                           .tag = packet->tag};
    memcpy(parcel->data, packet->data, packet->length);
    if (backhaul->first == NULL) {
        backhaul->first = parcel;
        sim_agenda_set(&sim->agenda, &backhaul->timer, parcel->due, arrive, 0);
    } else {
        backhaul->last->next = parcel;
    }
    backhaul->last = parcel;
}

void sim_backhaul_send(struct sim *sim, const struct sim_router *from, enum hydro_verdict kind,
                       const struct hydro_packet *packet)
{
    bool posted = false;
    for (uint32_t i = 0; i < sim->plan.border_count; i++) {
        const struct sim_router *peer = &sim->routers[sim->plan.borders[i]];
        if (peer != from && (kind == HYDRO_SHARE || peer->id == packet->next_hop)) {
            post(sim, peer->index, kind, packet);
            posted = true;
        }
    }
    if (!posted && kind == HYDRO_BACKHAUL) {
        sim_ledger_drop(sim, from, packet->tag, SIM_NO_BORDER);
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
