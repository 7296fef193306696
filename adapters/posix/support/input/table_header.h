/* Private: telling a table's header from its other lines. */
#ifndef INPUT_TABLE_HEADER_H
#define INPUT_TABLE_HEADER_H

#include "input/table.h"

/** The place of a column that the file lacks. */
#define INPUT_NOWHERE SIZE_MAX

/** Nothing but blanks, separators and quotes. */
bool input_line_is_empty(const char *line);

bool input_line_is_comment(const char *line);

bool input_is_heading_of(const char *cell, const struct input_column *column);

#endif
