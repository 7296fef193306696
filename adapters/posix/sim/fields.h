/* Reading a flag's value that is made of several fields, such as "60:cut:3:4". */
#ifndef SIM_FIELDS_H
#define SIM_FIELDS_H

#include "sim/plan.h"

/** Each function that returns false has filled `error` with the flag, its value and its origin. */
struct sim_fields {
    const char *flag;
    const char *shape; /**< What the value should look like, for messages. */
    const struct input_value *value;
    const struct topology *topology;
    struct input_error *error;
    const char *rest; /**< NULL after the last field. */
    char field[64];   /**< The one last taken. */
};

struct sim_fields sim_fields_start(const char *flag, const char *shape,
                                   const struct input_value *value, const struct topology *topology,
                                   struct input_error *error);

/** Takes the text up to `separator`; '\0' takes all that is left. */
bool sim_fields_next(struct sim_fields *fields, char separator);

bool sim_fields_router(struct sim_fields *fields, uint32_t *router);
bool sim_fields_pair(struct sim_fields *fields, uint32_t *first, uint32_t *second);
bool sim_fields_uint(struct sim_fields *fields, uint32_t min, uint32_t max, uint32_t *value);
bool sim_fields_ratio(struct sim_fields *fields, double *ratio);

/** Reads seconds from `min` on, and gives microseconds. */
bool sim_fields_time(struct sim_fields *fields, double min, uint64_t *time);

/** Fails if a field is left. */
bool sim_fields_end(struct sim_fields *fields);

/** @return false. */
bool sim_fields_fail(const struct sim_fields *fields, enum input_cause cause, const char *format,
                     ...) __attribute__((format(printf, 3, 4)));

static inline uint64_t sim_microseconds(double seconds)
{
    return (uint64_t)(seconds * 2e6 + 1) / 2U;
}

/** The optional protocol that a --param names, or NULL for a member of `struct hydro_params`. */
const struct sim_protocol *sim_param_owner(const char *param);

/** Applies each NAME=VALUE of --param. */
bool sim_plan_read_params(struct sim_plan *plan, const struct input_list *list,
                          struct input_error *error);

/** Applies a --param whose name, in `fields->field`, starts with "matrix.". */
bool sim_plan_read_matrix(struct sim_plan *plan, struct sim_fields *fields);

/** The same for "landmark.". */
bool sim_plan_read_landmark(struct sim_plan *plan, struct sim_fields *fields);

/** Checks those parameters, whose ranges depend on each other. `list` is what set them. */
bool sim_plan_check_landmark(const struct sim_plan *plan, const struct input_list *list,
                             struct input_error *error);

/** Reads --event, --churn and --kill-random, once the plan has its border routers. */
bool sim_plan_read_faults(struct sim_plan *plan, const struct sim_settings *settings,
                          const struct topology *topology, struct input_error *error);

#endif
