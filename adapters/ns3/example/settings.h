/* The flags of hydro-ns3. Those that `hydro sim` has too mean the same. */
#ifndef EXAMPLE_SETTINGS_H
#define EXAMPLE_SETTINGS_H

#include "sim/plan.h"

struct example_settings {
    struct sim_settings sim;
    uint32_t nodes;
    double spacing;    /**< Metres. */
    double kill_relay; /**< Seconds from the start; negative for never. */
    const char *routes;
};

extern const struct input_command example_command_line;

struct example_settings example_settings_default(uint64_t run);

/** Call sim_plan_free() whatever the result. */
bool example_plan_make(struct sim_plan *plan, const struct example_settings *settings,
                       const struct topology *grid, struct input_error *error);

#endif
