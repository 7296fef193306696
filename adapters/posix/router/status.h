/* The asking side of the status socket. */
#ifndef ROUTER_STATUS_H
#define ROUTER_STATUS_H

#include "input/error.h"

#include <jansson.h>
#include <stdio.h>

/** Asks the router at `path`. @return Its snapshot, to be freed with json_decref(), or NULL. */
json_t *router_status_fetch(const char *path, struct input_error *error);

/** Prints any JSON object as headed tables. Counters that are zero are left out of `drops`. */
void router_status_table(json_t *status, FILE *out);

/** Prints the links that the router knows, and its installed routes, for Graphviz. */
void router_status_dot(const json_t *status, FILE *out);

#endif
