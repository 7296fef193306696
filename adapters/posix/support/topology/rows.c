#include "topology/rows.h"

#include "input/date.h"
#include "input/number.h"
#include "input/table.h"
#include "topology/build.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define LIST_MARKS "[],; "

enum column {
    SRC,
    DST,
    PDR,
    DATETIME,
    CHANNEL,
    CHANNELS,
    COLUMN_COUNT
};

static const char *const src_names[] = {"src", "source", "from", "sender", NULL};
static const char *const dst_names[] = {"dst", "dest", "destination", "to", "receiver", NULL};
static const char *const pdr_names[] = {"pdr", "prr", "ratio", "delivery-ratio", NULL};
static const char *const date_names[] = {"datetime", "date-time", "timestamp", NULL};
static const char *const channel_names[] = {"channel", NULL};
static const char *const channels_names[] = {"channels", "chan", "ch", "channel-id", NULL};

static const struct input_column columns[COLUMN_COUNT] = {
    [SRC] = {src_names, true},          [DST] = {dst_names, true},
    [PDR] = {pdr_names, true},          [DATETIME] = {date_names, false},
    [CHANNEL] = {channel_names, false}, [CHANNELS] = {channels_names, false},
};

static bool take_k7_header(struct topology_rows *rows, const json_t *header)
{
    const json_t *channels = json_object_get(header, "channels");
    for (size_t i = 0; i < json_array_size(channels); i++) {
        const json_t *item = json_array_get(channels, i);
        const double channel = json_number_value(item);
        if (json_is_number(item) && channel >= 0 && channel <= TOPOLOGY_MAX_CHANNEL) {
            rows->declared[(size_t)channel] = true;
        }
    }
    const char *location = json_string_value(json_object_get(header, "location"));
    if (location != NULL) {
        rows->location = strdup(location);
    }
    return location == NULL || rows->location != NULL;
}

/* The first line above the columns that opens a JSON object is K7's; the others are titles. */
static bool read_k7_header(struct topology_rows *rows, struct input_table *table,
                           struct input_error *error)
{
    for (size_t i = 0; i < table->title_count; i++) {
        const struct input_title *title = &table->titles[i];
        if (title->text[strspn(title->text, " \t\",;")] != '{') {
            continue;
        }
        if (!input_is_utf8(title->text)) {
            return input_fail(error, INPUT_ENCODING, rows->file, title->line,
                              "the K7 header is in an unknown code page; save the file as UTF-8");
        }
        const size_t flags = JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL;
        json_error_t fault;
        json_t *header = json_loads(title->text, flags, &fault);
        if (header == NULL) {
            const char *joined = input_table_rejoin(table, title->text);
            header = json_loads(joined + strspn(joined, ","), flags, NULL);
        }
        if (header == NULL) {
            return input_fail(error, INPUT_SYNTAX, rows->file, title->line,
                              "the K7 header is not valid JSON: %s", fault.text);
        }
        const bool ok = take_k7_header(rows, header);
        json_decref(header);
        return ok || input_out_of_memory(error);
    }
    return true;
}

struct row_reader {
    struct topology_rows *rows;
    const struct input_table *table;
    uint32_t line;
    uint32_t first_node_line; /**< Where the kind of node name was settled; 0 before. */
    struct input_error *error;
};

static bool bad_cell(const struct row_reader *reader, enum input_cause cause, enum column column,
                     const char *why)
{
    const char *cell = reader->table->cells[column];
    const char *name = columns[column].names[0];
    if (cell == NULL || *cell == '\0') {
        return input_fail(reader->error, INPUT_MISSING, reader->rows->file, reader->line,
                          "%s is empty", name);
    }
    return input_fail(reader->error, cause, reader->rows->file, reader->line, "%s '%.60s' %s", name,
                      cell, why);
}

static bool read_node(struct row_reader *reader, enum column column, uint64_t *node)
{
    const char *cell = reader->table->cells[column];
    const bool named = input_parse_eui64(cell, node);
    if (!named && !input_parse_uint(cell, TOPOLOGY_MAX_ID, node)) {
        return bad_cell(reader, INPUT_VALUE, column,
                        "is neither a node id from 0 to 65533 nor an EUI-64");
    }
    if (reader->first_node_line == 0) {
        reader->first_node_line = reader->line;
        reader->rows->named = named;
    }
    return named == reader->rows->named ||
           input_fail(reader->error, INPUT_AMBIGUOUS, reader->rows->file, reader->line,
                      "'%.60s' and the first node on line %u mix ids with EUI-64s; use one kind",
                      cell, (unsigned)reader->first_node_line);
}

static bool read_ratio(const struct row_reader *reader, double *ratio)
{
    const char *cell = reader->table->cells[PDR];
    if (input_table_may_be_split(reader->table, PDR)) {
        return bad_cell(
            reader, INPUT_AMBIGUOUS, PDR,
            "may be half of a number with a decimal comma: the row has a cell too many");
    }
    if (reader->table->percent[PDR]) {
        return input_parse_percent(cell, ratio) ||
               bad_cell(reader, INPUT_VALUE, PDR, "is not a percentage from 0 to 100");
    }
    if (input_parse_ratio(cell, ratio)) {
        return true;
    }
    if (input_parse_percent(cell, ratio)) {
        return bad_cell(reader, INPUT_AMBIGUOUS, PDR,
                        "is above 1; for percentages, add % to each or to the column's heading");
    }
    return bad_cell(reader, INPUT_VALUE, PDR, "is not a ratio from 0 to 1, or 0% to 100%");
}

static bool read_date(const struct row_reader *reader, int64_t *time_ms)
{
    const char *cell = reader->table->cells[DATETIME];
    *time_ms = TOPOLOGY_UNDATED_MS;
    const enum input_cause cause = cell != NULL ? input_parse_date(cell, time_ms) : INPUT_OK;
    return cause == INPUT_OK ||
           bad_cell(reader, cause, DATETIME,
                    cause == INPUT_AMBIGUOUS
                        ? "can be read as more than one date; write it like 2018-01-31 16:32:22"
                        : "is not a date like 2018-01-31 16:32:22");
}

static bool add_row(struct topology_rows *rows, const struct topology_row *row,
                    struct input_error *error)
{
    if (rows->count == TOPOLOGY_MAX_ROWS) {
        return input_fail(error, INPUT_LIMIT, rows->file, row->line,
                          "more than the limit of %d rows", TOPOLOGY_MAX_ROWS);
    }
    if (rows->count == rows->capacity) {
        const size_t capacity = rows->capacity > 0 ? 2 * rows->capacity : 256;
        struct topology_row *items = realloc(rows->items, capacity * sizeof *items);
        if (items == NULL) {
            return input_out_of_memory(error);
        }
        rows->items = items;
        rows->capacity = capacity;
    }
    rows->items[rows->count++] = *row;
    return true;
}

/* Takes the next channel, or range of them, off a list such as [11, 15-17]. */
static bool take_channels(const char **list, uint64_t *first, uint64_t *last)
{
    char item[32];
    const size_t length = strcspn(*list, LIST_MARKS);
    if (length >= sizeof item) {
        return false;
    }
    memcpy(item, *list, length);
    item[length] = '\0';
    *list += length + strspn(*list + length, LIST_MARKS);
    char *dash = strchr(item, '-');
    if (dash != NULL) {
        *dash = '\0';
    }
    return input_parse_uint(item, TOPOLOGY_MAX_CHANNEL, first) &&
           input_parse_uint(dash != NULL ? dash + 1 : item, TOPOLOGY_MAX_CHANNEL, last) &&
           *first <= *last;
}

/* Adds the row once for each channel that it names. */
static bool add_on_channels(const struct row_reader *reader, struct topology_row row)
{
    const enum column column = reader->table->cells[CHANNEL] != NULL ? CHANNEL : CHANNELS;
    const char *cell = reader->table->cells[column] != NULL ? reader->table->cells[column] : "";
    const char *list = cell + strspn(cell, LIST_MARKS);
    uint64_t first = TOPOLOGY_ANY_CHANNEL;
    if (*list == '\0' || input_parse_uint(cell, TOPOLOGY_MAX_CHANNEL, &first)) {
        row.channel = (uint32_t)first;
        return add_row(reader->rows, &row, reader->error);
    }
    /* Outside brackets, a comma may be a decimal one. */
    const bool is_list = *cell == '[' ? cell[strlen(cell) - 1] == ']' : strchr(cell, ',') == NULL;
    while (*list != '\0') {
        uint64_t last = 0;
        if (!is_list || !take_channels(&list, &first, &last)) {
            return bad_cell(reader, INPUT_VALUE, column,
                            "is not a whole number from 0 to 255, or a list such as [11;26]");
        }
        for (row.channel = (uint32_t)first; row.channel <= last; row.channel++) {
            if (!add_row(reader->rows, &row, reader->error)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_row(struct row_reader *reader)
{
    const char *const *cells = reader->table->cells;
    const bool dated = cells[DATETIME] != NULL;
    const bool no_src = *cells[SRC] == '\0';
    const bool no_dst = *cells[DST] == '\0';
    reader->rows->dated = dated;
    /* K7 has summaries by node; in a plain table one empty end is more likely a slip. */
    if (dated ? no_src || no_dst : no_src && no_dst) {
        return true;
    }
    struct topology_row row = {.line = reader->line};
    if (!read_node(reader, SRC, &row.src) || !read_node(reader, DST, &row.dst) ||
        !read_date(reader, &row.time_ms) || !read_ratio(reader, &row.ratio)) {
        return false;
    }
    if (row.src != row.dst) {
        return add_on_channels(reader, row);
    }
    /* Zeros are only the diagonal of a flattened matrix. */
    if (row.ratio > 0 && reader->rows->self_links++ == 0) {
        reader->rows->first_self_link = row.line;
    }
    return true;
}

bool topology_read_rows(struct topology_rows *rows, struct input_text *text,
                        struct input_error *error)
{
    rows->file = text->name;
    struct input_table table;
    struct row_reader reader = {.rows = rows, .table = &table, .error = error};
    bool ok = input_table_open(&table, text, columns, COLUMN_COUNT, error) &&
              read_k7_header(rows, &table, error);
    while (ok && input_table_next(&table, error)) {
        reader.line = text->line;
        ok = read_row(&reader);
    }
    input_table_close(&table);
    return ok && error->cause == INPUT_OK;
}
