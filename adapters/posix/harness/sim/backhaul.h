/* The wire between border routers. */
#ifndef SIM_BACKHAUL_H
#define SIM_BACKHAUL_H

#include "sim/agenda.h"
#include "sim/ledger.h"

struct sim_backhaul {
    const struct sim_plan *plan;
    const uint16_t *ids; /**< By router. */
    struct sim_agenda *agenda;
    struct sim_ledger *ledger;
    struct input_error *failure;

    /** Takes a packet that has reached border router `to`, which may be dead. */
    void (*arrive)(void *context, uint32_t from, uint32_t to, enum hydro_verdict kind,
                   struct hydro_packet *packet);
    void *context;

    struct sim_parcel *first, *last;
    struct sim_timer timer;
};

/** `kind` is HYDRO_SHARE or HYDRO_BACKHAUL. */
void sim_backhaul_send(struct sim_backhaul *backhaul, uint32_t from, enum hydro_verdict kind,
                       const struct hydro_packet *packet);
void sim_backhaul_free(struct sim_backhaul *backhaul);

#endif
