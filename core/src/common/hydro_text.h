/* Writes the lines of a listing. Each function appends at `out`, and returns the new end. */
#ifndef HYDRO_TEXT_H
#define HYDRO_TEXT_H

#include "hydro/describe.h"

char *hydro_text_put(char *out, const char *text);
char *hydro_text_number(char *out, const char *label, uint32_t value);
/* `unit` is one transmission. */
char *hydro_text_cost(char *out, const char *label, uint16_t cost, uint32_t unit);
/* `prefix` is NULL while it is unknown. */
char *hydro_text_prefix(char *out, const uint8_t *prefix);
void hydro_text_path(char *out, uint8_t flags, const uint8_t *path, size_t count);

/*
 * Every table entry and counter has a row number, and the rows of unused ones write nothing.
 * @return Whether there is such a row.
 */
typedef bool (*hydro_text_row)(char *out, const void *state, uint32_t row);

/* The counters, which are every listing's last rows. */
bool hydro_text_drops(char *out, const struct hydro_counters *counters, uint32_t row);

bool hydro_text_next(struct hydro_describe *listing, const void *state, hydro_text_row write_row);

#endif
