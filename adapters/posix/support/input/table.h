/* Tables of named columns, as people and spreadsheets save them. */
#ifndef INPUT_TABLE_H
#define INPUT_TABLE_H

#include "input/text.h"

enum {
    INPUT_MAX_COLUMNS = 8,
    INPUT_MAX_TITLES = 32
};

struct input_column {
    const char *const *names; /**< Its name, then others that mean the same, then NULL. */
    bool required;
};

/** A line above the header. */
struct input_title {
    const char *text;
    uint32_t line;
};

struct input_table {
    /** The current row, by wanted column: trimmed, and NULL if the file lacks that column. */
    const char *cells[INPUT_MAX_COLUMNS];
    bool percent[INPUT_MAX_COLUMNS]; /**< The column's heading has a % sign. */
    struct input_title titles[INPUT_MAX_TITLES];
    size_t title_count;

    /* Private. */
    struct input_text *text;
    const struct input_column *columns;
    size_t column_count;
    size_t places[INPUT_MAX_COLUMNS];
    size_t width;
    char separator;
    const char *pending;
    struct input_cells *split;
};

/**
 * Finds the header and its separator. A file that starts with a row of numbers, one for each
 * required column, needs no header. Call input_table_close() whatever the result.
 */
bool input_table_open(struct input_table *table, struct input_text *text,
                      const struct input_column *columns, size_t column_count,
                      struct input_error *error);

/**
 * Moves to the next row, whose line is the text's. Skips empty rows, comments and repeats of the
 * header. @return false at the end, with INPUT_OK as the error's cause, or on a fault.
 */
bool input_table_next(struct input_table *table, struct input_error *error);

/** Whether a decimal comma may have split the current row's cell in `column`, as in 0,95. */
bool input_table_may_be_split(const struct input_table *table, size_t column);

/**
 * Undoes what a spreadsheet does to a line that is not a row: takes off the cells' quotes and
 * joins them with commas. The result lasts until the next call on the table.
 */
const char *input_table_rejoin(struct input_table *table, const char *line);

void input_table_close(struct input_table *table);

#endif
