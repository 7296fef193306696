/* --param NAME=VALUE, for every engine. The core knows the ranges. */
#ifndef FIELDS_PARAMS_H
#define FIELDS_PARAMS_H

#include "fields/fields.h"
#include "hydro/hydro.h"

struct params {
    struct hydro_params hydro;
    struct hydro_matrix_params matrix;
    struct hydro_landmark_params landmark;
    uint16_t matrix_addresses; /**< As in struct hydro_config. */
};

/** Starts from the defaults, and applies each item of `list`. */
bool params_read(struct params *params, const struct input_list *list, struct input_error *error);

/** "matrix" or "landmark" for an item that is that engine's; NULL for one of hydro/params.h. */
const char *params_owner(const char *item);

/* For params.c: each applies the item whose name is in `fields->field`. */
bool params_read_matrix(struct params *params, struct fields *fields);
bool params_read_landmark(struct params *params, struct fields *fields);

#endif
