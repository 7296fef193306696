/* A decoder's records, for people and for programs. A write error stays in `out`. */
#ifndef DECODE_PRINT_H
#define DECODE_PRINT_H

#include <jansson.h>
#include <stdio.h>

/** A line for the packet, and an indented one for each message. */
void decode_print_text(json_t *record, FILE *out);

/** One line. */
void decode_print_json(json_t *record, FILE *out);

#endif
