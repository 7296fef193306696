#include "input/cells.h"

#include <string.h>

static bool is_blank(char letter)
{
    return letter == ' ' || letter == '\t';
}

/* A space that belongs to its cell: in "2018-01-11 16:32", "95 %" and "pdr (%)". */
static bool is_inner_space(const char *cell, const char *space)
{
    if (space == cell) {
        return false;
    }
    if (space[1] == '%' || space[1] == '(' || space[1] == '[') {
        return true;
    }
    const size_t hour = strspn(space + 1, "0123456789");
    return space - cell <= 10 && strspn(cell, "0123456789-/.") == (size_t)(space - cell) &&
           space - cell >= 8 && hour >= 1 && hour <= 2 && space[1 + hour] == ':';
}

static bool ends_cell(const char *cell, const char *at, char separator)
{
    if (*at == ' ' && (separator == ' ' || separator == INPUT_BLANK_RUNS)) {
        return !is_inner_space(cell, at);
    }
    return *at == '\0' || *at == (separator == INPUT_BLANK_RUNS ? '\t' : separator);
}

/* Copies what is between the quotes; returns what follows them, or NULL if they do not close. */
static const char *copy_quoted(const char *at, char **out)
{
    for (at++; *at != '\0'; at++) {
        if (*at == '"' && *++at != '"') {
            return at;
        }
        *(*out)++ = *at;
    }
    return NULL;
}

void input_cells_split(struct input_cells *cells, const char *line, char separator)
{
    cells->count = 0;
    cells->filled = 0;
    cells->fault = NULL;
    char *out = cells->storage;
    for (const char *at = line;; at++) {
        while (is_blank(*at) && *at != separator) {
            at++;
        }
        if (*at == '\0' && separator == INPUT_BLANK_RUNS) {
            return;
        }
        if (cells->count == INPUT_MAX_CELLS) {
            cells->fault = "more than the limit of 1024 columns";
            return;
        }
        char *item = out;
        const char *start = at;
        if (*at == '"') {
            at = copy_quoted(at, &out);
            if (at == NULL) {
                cells->fault = "a quote is not closed";
                return;
            }
        }
        while (!ends_cell(start, at, separator)) {
            *out++ = *at++;
        }
        *out++ = '\0';
        item = input_trim(item);
        cells->items[cells->count++] = item;
        if (*item != '\0') {
            cells->filled = cells->count;
        }
        if (*at == '\0') {
            return;
        }
    }
}
