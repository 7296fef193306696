/* The applications: what they send and when, and what they make of what arrives. */
#ifndef SIM_TRAFFIC_H
#define SIM_TRAFFIC_H

#include "sim/router.h"

struct sim_traffic {
    const struct sim_plan *plan;
    struct sim_agenda *agenda;
    struct sim_mesh *mesh;
    struct sim_ledger *ledger;
    struct sim_oracle *oracle;

    struct sim_source *sources;
    uint32_t source_count;
    struct topology_random random;
};

bool sim_traffic_start(struct sim_traffic *traffic);
void sim_traffic_free(struct sim_traffic *traffic);

/** As sim_application::arrive, with the traffic as its context. */
bool sim_traffic_arrive(void *context, const struct sim_router *router, enum hydro_verdict verdict,
                        const struct hydro_packet *packet, struct hydro_packet *reply);

#endif
