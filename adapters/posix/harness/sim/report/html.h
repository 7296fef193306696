/* The sections of the HTML report. Those that return false ran out of memory. */
#ifndef SIM_HTML_H
#define SIM_HTML_H

#include "sim/report/report.h"

/** Every drawing is this wide, in its own units. */
#define SIM_HTML_WIDTH 960.0

bool sim_html_mesh(const struct sim *sim, FILE *out);
void sim_html_timelines(const struct sim *sim, FILE *out);
void sim_html_delays(const struct sim *sim, FILE *out);
bool sim_html_distribution(const struct sim *sim, FILE *out);

#endif
