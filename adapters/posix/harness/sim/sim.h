/*
 * A deterministic simulation of a mesh, with the real core on every router. Routers are topology
 * indices, and times are microseconds from the start.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "sim/results.h"
#include "sim/tap.h"

struct sim;

/** `topology` is kept, and never changed; `settings` is not kept. @return NULL after an error. */
struct sim *sim_create(const struct sim_settings *settings, const struct topology *topology,
                       struct input_error *error);

/** Harmless on NULL. */
void sim_destroy(struct sim *sim);

void sim_set_tap(struct sim *sim, sim_tap tap, void *context);

/** The caller checks `log` for write errors. */
void sim_set_log(struct sim *sim, FILE *log);

/** Runs up to `time`, at most to the plan's end. Running in steps changes no result. */
void sim_run_until(struct sim *sim, uint64_t time);

/**
 * Runs to the end, lets packets in flight finish and completes the results. Call it once.
 * @return false if the run failed, which makes them worthless.
 */
bool sim_finish(struct sim *sim);

/** Why the run failed: memory ran out, or a router would not start. */
const struct input_error *sim_get_failure(const struct sim *sim);

const struct sim_plan *sim_get_plan(const struct sim *sim);
const struct sim_results *sim_get_results(const struct sim *sim);

/** The network, with the links as they are now. */
const struct topology *sim_get_network(const struct sim *sim);

const struct sim_router_view *sim_get_router(const struct sim *sim, uint32_t router);

/** Every packet so far, the warm-up's included, in order of time. */
const struct sim_packet *sim_get_packets(const struct sim *sim, size_t *count);

/** The events so far, those of --kill-random included. */
const struct sim_event *sim_get_history(const struct sim *sim, size_t *count);

/** Shows `visit` the routes installed at live nodes; hop by hop, each has two routers. */
void sim_visit_routes(const struct sim *sim, sim_route_visitor visit, void *context);

#endif
