#include "router/status.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_COLUMNS = 16,
    LABEL_WIDTH = 30
};

/* Whatever answers on the socket must not be able to steer the terminal. */
static const char *as_text(char cell[ROUTER_CELL_SIZE], const char *text)
{
    snprintf(cell, ROUTER_CELL_SIZE, "%s", text);
    for (char *letter = cell; *letter != '\0'; letter++) {
        *letter = isprint((unsigned char)*letter) != 0 ? *letter : '?';
    }
    return cell;
}

static const char *as_path(char cell[ROUTER_CELL_SIZE], const json_t *path)
{
    *cell = '\0';
    for (size_t i = 0; i < json_array_size(path); i++) {
        const size_t used = strlen(cell);
        snprintf(cell + used, ROUTER_CELL_SIZE - used, "%s%" JSON_INTEGER_FORMAT, i > 0U ? ">" : "",
                 json_integer_value(json_array_get(path, i)));
    }
    return cell;
}

const char *router_status_cell(char cell[ROUTER_CELL_SIZE], const json_t *value)
{
    switch (value != NULL ? json_typeof(value) : JSON_NULL) {
    case JSON_STRING:
        return as_text(cell, json_string_value(value));
    case JSON_INTEGER:
        snprintf(cell, ROUTER_CELL_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
        return cell;
    case JSON_REAL:
        snprintf(cell, ROUTER_CELL_SIZE, "%.2f", json_real_value(value));
        return cell;
    case JSON_ARRAY:
        return as_path(cell, value);
    case JSON_TRUE:
        return "yes";
    case JSON_FALSE:
        return "no";
    default:
        return "-";
    }
}

struct columns {
    const char *keys[MAX_COLUMNS];
    int widths[MAX_COLUMNS];
    size_t count;
};

static void measure(struct columns *columns, json_t *rows)
{
    json_t *first = json_array_get(rows, 0);
    for (void *at = json_object_iter(first); at != NULL && columns->count < MAX_COLUMNS;
         at = json_object_iter_next(first, at)) {
        char cell[ROUTER_CELL_SIZE];
        const char *key = json_object_iter_key(at);
        size_t width = strlen(as_text(cell, key));
        for (size_t i = 0; i < json_array_size(rows); i++) {
            const size_t length =
                strlen(router_status_cell(cell, json_object_get(json_array_get(rows, i), key)));
            width = length > width ? length : width;
        }
        columns->keys[columns->count] = key;
        columns->widths[columns->count++] = (int)width;
    }
}

/* A NULL `row` is the heading. */
static void print_row(const struct columns *columns, const json_t *row, FILE *out)
{
    for (size_t i = 0; i < columns->count; i++) {
        char cell[ROUTER_CELL_SIZE];
        const char *key = columns->keys[i];
        fprintf(out, "  %-*s", i + 1U < columns->count ? columns->widths[i] : 0,
                row != NULL ? router_status_cell(cell, json_object_get(row, key))
                            : as_text(cell, key));
    }
    fputc('\n', out);
}

static size_t print_rows(json_t *rows, FILE *out)
{
    struct columns columns = {.count = 0};
    measure(&columns, rows);
    if (columns.count == 0U) {
        return 0;
    }
    print_row(&columns, NULL, out);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        print_row(&columns, json_array_get(rows, i), out);
    }
    return json_array_size(rows);
}

static void print_count(const char *group, const char *name, const json_t *count, FILE *out)
{
    char label[ROUTER_CELL_SIZE];
    char safe[ROUTER_CELL_SIZE];
    char cell[ROUTER_CELL_SIZE];
    snprintf(label, sizeof label, "%s%s%s", group, *group != '\0' ? " " : "", name);
    fprintf(out, "  %-*s %s\n", LABEL_WIDTH, as_text(safe, label), router_status_cell(cell, count));
}

static size_t print_counts(json_t *counts, FILE *out)
{
    size_t printed = 0;
    for (void *at = json_object_iter(counts); at != NULL; at = json_object_iter_next(counts, at)) {
        json_t *value = json_object_iter_value(at);
        if (!json_is_object(value)) {
            print_count("", json_object_iter_key(at), value, out);
            printed++;
        }
        for (void *in = json_object_iter(value); in != NULL;
             in = json_object_iter_next(value, in)) {
            const json_t *count = json_object_iter_value(in);
            if (json_integer_value(count) != 0) {
                print_count(json_object_iter_key(at), json_object_iter_key(in), count, out);
                printed++;
            }
        }
    }
    return printed;
}

void router_status_table(json_t *status, FILE *out)
{
    for (void *at = json_object_iter(status); at != NULL; at = json_object_iter_next(status, at)) {
        char key[ROUTER_CELL_SIZE];
        char cell[ROUTER_CELL_SIZE];
        json_t *value = json_object_iter_value(at);
        (void)as_text(key, json_object_iter_key(at));
        if (!json_is_array(value) && !json_is_object(value)) {
            fprintf(out, "%-12s %s\n", key, router_status_cell(cell, value));
            continue;
        }
        fprintf(out, "\n%s\n", key);
        if ((json_is_array(value) ? print_rows(value, out) : print_counts(value, out)) == 0U) {
            fputs("  none\n", out);
        }
    }
}
