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

static inline double sim_seconds(uint64_t time)
{
    return (double)time / (double)SIM_SECOND;
}

#endif
