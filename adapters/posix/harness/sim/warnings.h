/* Settings that are sound but change nothing in this run. One scenario may serve several runs. */
#ifndef SIM_WARNINGS_H
#define SIM_WARNINGS_H

#include "sim/plan.h"

/** Prints a line for each. `plan` was made from `settings`, and those from `options`. */
void sim_warn(const struct sim_plan *plan, const struct sim_settings *settings,
              const struct input_options *options, FILE *out);

#endif
