/* The outputs of a finished simulation. The caller checks each stream for write errors. */
#ifndef SIM_REPORT_H
#define SIM_REPORT_H

#include "sim/sim.h"

/** @return false if memory ran out. */
typedef bool (*sim_report_writer)(const struct sim *sim, FILE *out);

bool sim_report_json(const struct sim *sim, FILE *out);
bool sim_report_packets(const struct sim *sim, FILE *out);
bool sim_report_html(const struct sim *sim, FILE *out);

/** What the table and the JSON are made from, whichever simulator made the run. */
struct sim_summary {
    const struct sim_plan *plan;
    const struct topology *network;
    const struct sim_results *results;
    const struct sim_router_view *views; /**< By router. */
    /**
     * NULL if the run was another simulator's. What only this one knows is then left out: the pool,
     * joining, loops, mean table sizes, collisions, the causes of losses, refusals, ICMPv6 errors,
     * installed routes, and the routers that a border router knows.
     */
    const struct sim *sim;
};

static inline struct sim_summary sim_summarise(const struct sim *sim)
{
    return (struct sim_summary){sim_get_plan(sim), sim_get_network(sim), sim_get_results(sim),
                                sim_get_router(sim, 0), sim};
}

void sim_summary_table(const struct sim_summary *summary, FILE *out);

/** An object for the caller to add to, and pass to sim_json_write(). NULL if memory ran out. */
struct json_t *sim_summary_json(const struct sim_summary *summary);

/** Writes and releases `root`. @return false if it is NULL, or memory ran out. */
bool sim_json_write(struct json_t *root, FILE *out);

static inline double sim_seconds(uint64_t time)
{
    return (double)time / (double)SIM_SECOND;
}

static inline double sim_milliseconds(uint64_t time)
{
    return (double)time / (double)SIM_MS;
}

#endif
