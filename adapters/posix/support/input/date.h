/* Dates as measurement scripts and spreadsheets write them. */
#ifndef INPUT_DATE_H
#define INPUT_DATE_H

#include "input/error.h"

/**
 * Reads "2018-01-11 16:32:22" and its variants as milliseconds since 1970; UTC unless it says.
 * @return INPUT_OK, INPUT_VALUE, or INPUT_AMBIGUOUS if day and month could be either way round.
 */
enum input_cause input_parse_date(const char *text, int64_t *time_ms);

#endif
