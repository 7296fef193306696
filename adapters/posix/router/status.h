/* The asking side of the status socket. */
#ifndef ROUTER_STATUS_H
#define ROUTER_STATUS_H

#include "input/error.h"

#include <jansson.h>
#include <stdio.h>

/** Asks the router at `path`. @return Its snapshot, to be freed with json_decref(), or NULL. */
json_t *router_status_fetch(const char *path, struct input_error *error);

/**
 * Prints a line for each event of the border router whose status socket is `path`. It ends only
 * with the stream or with `out`, and `error` says which.
 */
void router_status_follow(const char *path, FILE *out, struct input_error *error);

/** Prints any JSON object as headed tables. Counters that are zero are left out of `drops`. */
void router_status_table(json_t *status, FILE *out);

/** Prints the links that the router knows, and its installed routes, for Graphviz. */
void router_status_dot(const json_t *status, FILE *out);

/** Prints the Prometheus text format. */
void router_status_prometheus(json_t *status, FILE *out);

/** Prints a page with the mesh and the tables. @return False if memory ran out. */
bool router_status_html(json_t *status, FILE *out);

/** The page's drawing. @return False if memory ran out. */
bool router_status_draw(const json_t *status, FILE *out);

/** Whether a border router gave this status. */
bool router_status_is_border(const json_t *status);

/**
 * Steps through the rows that name a neighbour, in any engine's tables; start with `*place` 0.
 * @return The next, with the neighbour's id in `*neighbour`; NULL after the last.
 */
const json_t *router_status_neighbour(const json_t *status, size_t *place,
                                      const json_t **neighbour);

#define ROUTER_CELL_SIZE 256U

/** A value, or NULL, as printable ASCII for a table. @return `cell`, or a static string. */
const char *router_status_cell(char cell[ROUTER_CELL_SIZE], const json_t *value);

#endif
