#include "input/table.h"

#include "input/cells.h"
#include "input/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOWHERE SIZE_MAX

static const char separators[] = {'\t', ';', ',', '|', INPUT_BLANK_RUNS};

static bool is_empty_row(const char *line)
{
    return line[strspn(line, " \t,;|\"\f")] == '\0';
}

static bool is_comment(const char *line)
{
    return line[strspn(line, " \t")] == '#';
}

/* A heading may carry a comment sign before its name, and a unit after. */
static bool is_heading_of(const char *cell, const struct input_column *column)
{
    char name[32];
    cell += *cell == '#';
    const size_t length = strcspn(cell, "([%");
    if (length >= sizeof name) {
        return false;
    }
    memcpy(name, cell, length);
    name[length] = '\0';
    const char *trimmed = input_trim(name);
    for (const char *const *known = column->names; *known != NULL; known++) {
        if (input_same_name(trimmed, *known)) {
            return true;
        }
    }
    return false;
}

static size_t find_heading(const struct input_table *table, size_t column, size_t from)
{
    for (size_t place = from; place < table->split->count; place++) {
        if (is_heading_of(table->split->items[place], &table->columns[column])) {
            return place;
        }
    }
    return NOWHERE;
}

/* The line that came nearest to being the header, for the message if none is. */
struct near_miss {
    size_t found;
    const char *lacks;
    uint32_t line;
};

static bool match_header(struct input_table *table, struct near_miss *nearest)
{
    struct near_miss miss = {.line = table->text->line};
    for (size_t column = 0; column < table->column_count; column++) {
        table->places[column] = find_heading(table, column, 0);
        if (table->places[column] != NOWHERE) {
            miss.found++;
        } else if (table->columns[column].required && miss.lacks == NULL) {
            miss.lacks = table->columns[column].names[0];
        }
    }
    if (miss.found > nearest->found) {
        *nearest = miss;
    }
    return miss.lacks == NULL;
}

static bool match_bare_row(struct input_table *table)
{
    size_t place = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        table->places[column] = table->columns[column].required ? place++ : NOWHERE;
    }
    if (table->split->filled != place) {
        return false;
    }
    for (size_t i = 0; i < place; i++) {
        const char *cell = table->split->items[i];
        uint64_t whole = 0;
        double ratio = 0;
        if (!input_parse_uint(cell, UINT64_MAX, &whole) && !input_parse_eui64(cell, &whole) &&
            !input_parse_percent(cell, &ratio)) {
            return false;
        }
    }
    return true;
}

static bool accept_header(struct input_table *table, struct input_error *error)
{
    for (size_t column = 0; column < table->column_count; column++) {
        const size_t place = table->places[column];
        if (place == NOWHERE) {
            continue;
        }
        const size_t again = find_heading(table, column, place + 1);
        if (again != NOWHERE) {
            return input_fail(error, INPUT_AMBIGUOUS, table->text->name, table->text->line,
                              "columns %zu and %zu both give %s; rename one", place + 1, again + 1,
                              table->columns[column].names[0]);
        }
        table->percent[column] = strchr(table->split->items[place], '%') != NULL;
    }
    return true;
}

static bool try_line(struct input_table *table, const char *line, struct near_miss *nearest)
{
    /* Plotting tools write the header as a comment. */
    const bool comment = is_comment(line);
    const char *cells = comment ? line + strspn(line, " \t#") : line;
    for (size_t i = 0; i < sizeof separators; i++) {
        input_cells_split(table->split, cells, separators[i]);
        table->separator = separators[i];
        table->width = table->split->count;
        if (table->split->fault != NULL) {
            continue;
        }
        if (match_header(table, nearest)) {
            return true;
        }
        if (!comment && table->title_count == 0 && match_bare_row(table)) {
            table->pending = line;
            return true;
        }
    }
    return false;
}

static bool no_header(const struct input_table *table, const struct near_miss *nearest,
                      struct input_error *error)
{
    const char *file = table->text->name;
    if (nearest->found > 0) {
        return input_fail(error, INPUT_MISSING, file, nearest->line, "the header has no %s column",
                          nearest->lacks);
    }
    if (table->title_count == 0) {
        return input_fail(error, INPUT_MISSING, file, 0, "the file is empty");
    }
    char wanted[128] = "";
    for (size_t column = 0; column < table->column_count; column++) {
        const size_t used = strlen(wanted);
        if (table->columns[column].required) {
            (void)snprintf(wanted + used, sizeof wanted - used, "%s%s", used > 0 ? "," : "",
                           table->columns[column].names[0]);
        }
    }
    return input_fail(error, INPUT_MISSING, file, table->titles[0].line,
                      "no header line names the columns %s", wanted);
}

bool input_table_open(struct input_table *table, struct input_text *text,
                      const struct input_column *columns, size_t column_count,
                      struct input_error *error)
{
    *table = (struct input_table){.text = text, .columns = columns, .column_count = column_count};
    table->split = malloc(sizeof *table->split);
    if (table->split == NULL) {
        return input_out_of_memory(error);
    }
    struct near_miss nearest = {0};
    const char *line = NULL;
    while (table->title_count < INPUT_MAX_TITLES && (line = input_text_line(text)) != NULL) {
        if (is_empty_row(line)) {
            continue;
        }
        if (try_line(table, line, &nearest)) {
            return accept_header(table, error);
        }
        if (!is_comment(line)) {
            table->titles[table->title_count++] = (struct input_title){line, text->line};
        }
    }
    return no_header(table, &nearest, error);
}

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
            !is_heading_of(table->cells[column], &table->columns[column])) {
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
        if (place != NOWHERE && place >= split->count) {
            return input_fail(error, INPUT_MISSING, file, number,
                              "the row ends before its %s column", table->columns[column].names[0]);
        }
        table->cells[column] = place != NOWHERE ? split->items[place] : NULL;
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
        if (is_empty_row(line) || is_comment(line)) {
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
