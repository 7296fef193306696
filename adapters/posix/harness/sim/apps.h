/* The applications: the datagrams that they send, and what they make of what arrives. */
#ifndef SIM_APPS_H
#define SIM_APPS_H

#include "sim/router.h"

struct sim_apps {
    const struct sim_plan *plan;
    struct sim_mesh *mesh;
    struct sim_ledger *ledger;
    struct sim_oracle *oracle;
};

/** Sends `row`'s datagram at `router`, which is NULL if no border router is alive to take it in. */
void sim_apps_send(const struct sim_apps *apps, struct sim_router *router, struct sim_packet *row);

/** As sim_application::arrive. */
bool sim_apps_arrive(const struct sim_apps *apps, const struct sim_router *router,
                     enum hydro_verdict verdict, const struct hydro_packet *packet,
                     struct hydro_packet *reply);

#endif
