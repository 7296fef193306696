/* Strict parsing of values: the whole string must be one, whatever the locale. */
#ifndef INPUT_NUMBER_H
#define INPUT_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* Each parser leaves `*value` alone unless it returns true. */

/** A whole number up to `max`: "26", "+26", "26.0", "26,0" or "0x1a". "1.000" is refused. */
bool input_parse_uint(const char *text, uint64_t max, uint64_t *value);

/** A finite number with a decimal point or comma and an optional exponent. "1,000" is refused. */
bool input_parse_real(const char *text, double *value);

/** A ratio from 0 to 1: "0.95", "0,95", "95%" or "95 %". */
bool input_parse_ratio(const char *text, double *value);

/** The same where the column is headed %, so that "95" is 0.95 too. */
bool input_parse_percent(const char *text, double *value);

/** true/false, yes/no, on/off or 1/0, in any case. */
bool input_parse_bool(const char *text, bool *value);

/** 16 hexadecimal digits, bare or in groups of 2 or 4 joined by '-', ':' or '.'. */
bool input_parse_eui64(const char *text, uint64_t *value);

/** Whether `text` is like "1,000": one comma that may mark either decimals or thousands. */
bool input_comma_is_ambiguous(const char *text);

#endif
