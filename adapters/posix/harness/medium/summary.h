/* A medium's counters, for people and for programs. */
#ifndef MEDIUM_SUMMARY_H
#define MEDIUM_SUMMARY_H

#include "medium/hub.h"

/** One line. */
void medium_summary_text(const struct medium_hub *hub, FILE *out);

/** @return false if memory ran out. A write error stays in `out`. */
bool medium_summary_json(const struct medium_hub *hub, FILE *out);

#endif
