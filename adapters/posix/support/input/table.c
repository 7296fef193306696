#include "input/table.h"

#include "input/cells.h"
#include "input/table_header.h"

#include <stdlib.h>
#include <string.h>

static bool splits_evenly(struct input_table *table, const char *line, char separator)
{
    input_cells_split(table->split, line, separator);
    return table->split->count == table->width;
}

/* Blanks either part cells one by one or pad them; the number of cells tells which. */
static bool split_row(struct input_table *table, const char *line)
{
    if (table->separator != '\t' && table->separator != INPUT_BLANK_RUNS) {
        input_cells_split(table->split, line, table->separator);
        return true;
    }
    if (splits_evenly(table, line, table->separator) || splits_evenly(table, line, '\t') ||
        splits_evenly(table, line, INPUT_BLANK_RUNS) || splits_evenly(table, line, ' ')) {
        return true;
    }
    input_cells_split(table->split, line, table->separator);
    return table->separator == '\t';
}

static bool repeats_header(const struct input_table *table)
{
    for (size_t column = 0; column < table->column_count; column++) {
        if (table->cells[column] != NULL &&
            !input_is_heading_of(table->cells[column], &table->columns[column])) {
            return false;
        }
    }
    return true;
}

static bool read_row(struct input_table *table, const char *line, struct input_error *error)
{
    const struct input_cells *split = table->split;
    const char *file = table->text->name;
    const uint32_t number = table->text->line;
    const bool placed = split_row(table, line);
    if (split->fault != NULL) {
        return input_fail(error, INPUT_SYNTAX, file, number, "%s", split->fault);
    }
    if (!placed || split->filled > table->width) {
        return input_fail(error, INPUT_AMBIGUOUS, file, number,
                          "%zu cells where the header has %zu%s", split->count, table->width,
                          table->separator == ','
                              ? "; with decimal commas, quote the numbers or separate with ';'"
                              : "");
    }
    for (size_t column = 0; column < table->column_count; column++) {
        const size_t place = table->places[column];
        if (place != INPUT_NOWHERE && place >= split->count) {
            return input_fail(error, INPUT_MISSING, file, number,
                              "the row ends before its %s column", table->columns[column].names[0]);
        }
        table->cells[column] = place != INPUT_NOWHERE ? split->items[place] : NULL;
    }
    return true;
}

bool input_table_next(struct input_table *table, struct input_error *error)
{
    for (;;) {
        const char *line = table->pending != NULL ? table->pending : input_text_line(table->text);
        table->pending = NULL;
        if (line == NULL) {
            error->cause = INPUT_OK;
            return false;
        }
        if (input_line_is_empty(line) || input_line_is_comment(line)) {
            continue;
        }
        if (!read_row(table, line, error)) {
            return false;
        }
        if (table->split->filled > 0 && !repeats_header(table)) {
            return true;
        }
    }
}

bool input_table_may_be_split(const struct input_table *table, size_t column)
{
    const struct input_cells *split = table->split;
    const size_t place = table->places[column];
    return table->separator == ',' && split->count > table->width && place + 1 < split->filled &&
           strcmp(split->items[place], "0") == 0;
}

const char *input_table_rejoin(struct input_table *table, const char *line)
{
    struct input_cells *split = table->split;
    input_cells_split(split, line, table->separator);
    char *out = split->storage;
    for (size_t i = 0; i < split->filled; i++) {
        const size_t length = strlen(split->items[i]);
        if (i > 0) {
            *out++ = ',';
        }
        memmove(out, split->items[i], length);
        out += length;
    }
    *out = '\0';
    return split->storage;
}

void input_table_close(struct input_table *table)
{
    free(table->split);
    table->split = NULL;
}
