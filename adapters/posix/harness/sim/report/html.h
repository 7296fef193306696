/* The sections of the HTML report. Those that return false ran out of memory. */
#ifndef SIM_HTML_H
#define SIM_HTML_H

#include "page/page.h"
#include "sim/report/report.h"

bool sim_html_mesh(const struct sim *sim, FILE *out);
void sim_html_timelines(const struct sim *sim, FILE *out);
void sim_html_delays(const struct sim *sim, FILE *out);
bool sim_html_distribution(const struct sim *sim, FILE *out);

#endif
