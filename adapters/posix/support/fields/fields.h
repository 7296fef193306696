/* Reading a flag's value that is made of several fields, such as "60:cut:3:4". */
#ifndef FIELDS_FIELDS_H
#define FIELDS_FIELDS_H

#include "input/options.h"
#include "topology/topology.h"

/** Each function that returns false has filled `error` with the flag, its value and its origin. */
struct fields {
    const char *flag;
    const char *shape; /**< What the value should look like, for messages. */
    const struct input_value *value;
    const struct topology *topology;
    struct input_error *error;
    const char *rest; /**< NULL after the last field. */
    char field[64];   /**< The one last taken. */
};

struct fields fields_start(const char *flag, const char *shape, const struct input_value *value,
                           const struct topology *topology, struct input_error *error);

/** Takes the text up to `separator`; '\0' takes all that is left. */
bool fields_next(struct fields *fields, char separator);

bool fields_router(struct fields *fields, uint32_t *router);
bool fields_pair(struct fields *fields, uint32_t *first, uint32_t *second);
bool fields_uint(struct fields *fields, uint32_t min, uint32_t max, uint32_t *value);
bool fields_ratio(struct fields *fields, double *ratio);

bool fields_seconds(struct fields *fields, double min, double max, double *seconds);

/** Fails if a field is left. */
bool fields_end(struct fields *fields);

/** @return false. */
bool fields_fail(const struct fields *fields, enum input_cause cause, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
