/* Looks into the routers, to keep their views and to measure loops, joining and table sizes. */
#ifndef SIM_WATCH_H
#define SIM_WATCH_H

#include "sim/router.h"

struct sim_watch {
    const struct sim_plan *plan;
    const struct sim_mesh *mesh;
    struct sim_agenda *agenda;
    const struct sim_log *log;
    struct sim_results *results;
    struct sim_router_view *views; /**< By router. */

    struct sim_watch_note *notes; /**< By router. */
    struct sim_timer join_timer, sample_timer;
    uint64_t entry_sum, entry_samples;
};

bool sim_watch_start(struct sim_watch *watch);
void sim_watch_free(struct sim_watch *watch);

/** As sim_observer::look, with the watch as its context. */
void sim_watch_look(void *context, const struct sim_router *router);

/** Completes its part of the results. */
void sim_watch_close(struct sim_watch *watch);

#endif
