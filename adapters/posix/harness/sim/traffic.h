/* Which applications send, and when. */
#ifndef SIM_TRAFFIC_H
#define SIM_TRAFFIC_H

#include "sim/apps.h"

struct sim_traffic {
    const struct sim_plan *plan;
    struct sim_agenda *agenda;
    struct sim_mesh *mesh;
    struct sim_ledger *ledger;
    struct sim_apps apps;

    struct sim_source *sources;
    uint32_t source_count;
    struct sim_source *requests; /**< They follow the other sources. */
    struct topology_random random;
    struct sim_timer resend_timer;
    size_t next_resend; /**< The row that the timer waits for. */
};

bool sim_traffic_start(struct sim_traffic *traffic);
void sim_traffic_free(struct sim_traffic *traffic);

/** As sim_application::arrive, with the traffic as its context. */
bool sim_traffic_arrive(void *context, const struct sim_router *router, enum hydro_verdict verdict,
                        const struct hydro_packet *packet, struct hydro_packet *reply);

/** Likewise, as sim_application::addressed. */
void sim_traffic_addressed(void *context, const struct sim_router *router);

#endif
