#include "input/table_header.h"

#include "input/cells.h"
#include "input/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char separators[] = {'\t', ';', ',', '|', INPUT_BLANK_RUNS};

bool input_line_is_empty(const char *line)
{
    /* A table that is pasted from Markdown brings its fences. */
    return line[strspn(line, " \t,;|\"\f")] == '\0' || strncmp(line, "```", 3) == 0;
}

bool input_line_is_comment(const char *line)
{
    /* A spreadsheet's failed formula is a bad cell, and must not hide its row. */
    static const char *const failures[] = {"#N/A",    "#REF!",  "#DIV/0!",
                                           "#VALUE!", "#NAME?", "#NUM!"};
    line += strspn(line, " \t");
    for (size_t i = 0; *line == '#' && i < sizeof failures / sizeof failures[0]; i++) {
        if (strncmp(line, failures[i], strlen(failures[i])) == 0) {
            return false;
        }
    }
    return *line == '#';
}

/* A heading may carry a comment sign before its name, and a unit after. */
bool input_is_heading_of(const char *cell, const struct input_column *column)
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
        if (input_is_heading_of(table->split->items[place], &table->columns[column])) {
            return place;
        }
    }
    return INPUT_NOWHERE;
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
        if (table->places[column] != INPUT_NOWHERE) {
            miss.found++;
        } else if (table->columns[column].required && miss.lacks == NULL) {
            miss.lacks = table->columns[column].names[0];
        }
    }
    if (miss.lacks != NULL && miss.found > nearest->found) {
        *nearest = miss;
    }
    return miss.lacks == NULL;
}

static size_t count_numbers(const struct input_cells *split)
{
    size_t count = 0;
    for (size_t i = 0; i < split->filled; i++) {
        const char *cell = split->items[i];
        uint64_t whole = 0;
        double ratio = 0;
        count += input_parse_uint(cell, UINT64_MAX, &whole) || input_parse_eui64(cell, &whole) ||
                 input_parse_percent(cell, &ratio);
    }
    return count;
}

static bool match_bare_row(struct input_table *table)
{
    size_t place = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        table->places[column] = table->columns[column].required ? place++ : INPUT_NOWHERE;
    }
    return table->split->filled == place && count_numbers(table->split) == place;
}

static bool accept_header(struct input_table *table, struct input_error *error)
{
    for (size_t column = 0; column < table->column_count; column++) {
        const size_t place = table->places[column];
        if (place == INPUT_NOWHERE) {
            continue;
        }
        const size_t again = find_heading(table, column, place + 1);
        if (again != INPUT_NOWHERE) {
            return input_fail(error, INPUT_AMBIGUOUS, table->text->name, table->text->line,
                              "columns %zu and %zu both give %s; rename one", place + 1, again + 1,
                              table->columns[column].names[0]);
        }
        table->percent[column] = strchr(table->split->items[place], '%') != NULL;
    }
    return true;
}

static bool is_mostly_headings(const struct input_table *table)
{
    size_t count = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        count += table->places[column] != INPUT_NOWHERE;
    }
    return 2 * count > table->split->filled;
}

enum line_kind {
    PROSE,
    HEADER,
    BARE_ROW,
    ROW
};

/* For a header or a bare row, leaves the table set up to read by it. */
static enum line_kind classify(struct input_table *table, const char *line,
                               struct near_miss *nearest)
{
    /* Plotting tools write the header as a comment. */
    const bool comment = input_line_is_comment(line);
    const char *cells = comment ? line + strspn(line, " \t#") : line;
    enum line_kind kind = PROSE;
    for (size_t i = 0; i < sizeof separators; i++) {
        input_cells_split(table->split, cells, separators[i]);
        table->separator = separators[i];
        table->width = table->split->count;
        if (table->split->fault != NULL) {
            continue;
        }
        if (match_header(table, nearest) && (!comment || is_mostly_headings(table))) {
            return HEADER;
        }
        if (!comment && match_bare_row(table)) {
            return BARE_ROW;
        }
        if (count_numbers(table->split) >= 2 && strchr(line, '{') == NULL) {
            kind = ROW;
        }
    }
    return kind;
}

/* A title such as "Delivery ratio from node to node" looks like a header until the real one. */
static bool header_follows(const struct input_table *table)
{
    struct input_table trial = *table;
    struct input_text ahead = *table->text;
    enum line_kind kind = PROSE;
    for (size_t seen = 0; kind == PROSE && seen < INPUT_MAX_TITLES; seen++) {
        struct near_miss unused = {0};
        const char *line = input_text_line(&ahead);
        if (line != NULL && !input_line_is_comment(line)) {
            kind = classify(&trial, line, &unused);
        }
    }
    return kind == HEADER;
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
        if (input_line_is_empty(line)) {
            continue;
        }
        const enum line_kind kind = classify(table, line, &nearest);
        if (kind == BARE_ROW && table->title_count == 0) {
            table->pending = line;
            return true;
        }
        if (kind == HEADER && !header_follows(table)) {
            (void)classify(table, line, &nearest);
            return accept_header(table, error);
        }
        if (!input_line_is_comment(line)) {
            table->titles[table->title_count++] = (struct input_title){line, text->line};
        }
    }
    return no_header(table, &nearest, error);
}
