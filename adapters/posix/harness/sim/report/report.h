/* The outputs of a finished simulation. The caller checks each stream for write errors. */
#ifndef SIM_REPORT_H
#define SIM_REPORT_H

#include "sim/sim.h"

/** @return false if memory ran out. */
typedef bool (*sim_report_writer)(const struct sim *sim, FILE *out);

bool sim_report_table(const struct sim *sim, FILE *out);
bool sim_report_json(const struct sim *sim, FILE *out);
bool sim_report_packets(const struct sim *sim, FILE *out);
bool sim_report_html(const struct sim *sim, FILE *out);

/** One kind's object in the JSON, for the caller to release; NULL if memory ran out. */
struct json_t *sim_report_tally(const struct sim_tally *kind);

/** The table's heading and its rows, from SIM_KINDS tallies. */
void sim_report_kinds(const struct sim_tally *kinds, FILE *out);

static inline double sim_seconds(uint64_t time)
{
    return (double)time / (double)SIM_SECOND;
}

#endif
