/* From a file's rows to links and changes. */
#include "topology/trace.h"

#include "topology/build.h"
#include "topology/rows.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct channels {
    bool offered[TOPOLOGY_MAX_CHANNEL + 1];
    uint32_t count;
    uint32_t highest;
    bool all; /**< Some rows hold on every channel. */
    char list[128];
};

static void survey_channels(const struct topology_rows *rows, struct channels *channels)
{
    for (size_t i = 0; i < rows->count; i++) {
        if (rows->items[i].channel == TOPOLOGY_ANY_CHANNEL) {
            channels->all = true;
        } else {
            channels->offered[rows->items[i].channel] = true;
        }
    }
    for (uint32_t channel = 0; channel <= TOPOLOGY_MAX_CHANNEL; channel++) {
        if (channels->offered[channel] || (channels->all && rows->declared[channel])) {
            const size_t used = strlen(channels->list);
            (void)snprintf(channels->list + used, sizeof channels->list - used, "%s%u",
                           used > 0 ? ", " : "", (unsigned)channel);
            channels->count++;
            channels->highest = channel;
        }
    }
}

static bool keep_channel(struct topology *topology, struct topology_rows *rows, uint32_t wanted,
                         struct input_error *error)
{
    struct channels channels = {0};
    survey_channels(rows, &channels);
    uint32_t channel = wanted;
    if (wanted == TOPOLOGY_ANY_CHANNEL) {
        channel = channels.count == 1 ? channels.highest : TOPOLOGY_DEFAULT_CHANNEL;
    }
    if (channel > TOPOLOGY_MAX_CHANNEL || (!channels.all && !channels.offered[channel])) {
        return input_fail(error, wanted == TOPOLOGY_ANY_CHANNEL ? INPUT_AMBIGUOUS : INPUT_UNKNOWN,
                          rows->file, 0, "no links on channel %u; give --channel one of: %s",
                          (unsigned)channel, channels.list);
    }
    size_t kept = 0;
    for (size_t i = 0; i < rows->count; i++) {
        if (rows->items[i].channel == channel || rows->items[i].channel == TOPOLOGY_ANY_CHANNEL) {
            rows->items[kept++] = rows->items[i];
        }
    }
    rows->count = kept;
    topology->channel = channel;
    return true;
}

static int by_time(const void *left, const void *right)
{
    const struct topology_row *a = left;
    const struct topology_row *b = right;
    if (a->time_ms != b->time_ms) {
        return a->time_ms < b->time_ms ? -1 : 1;
    }
    return (a->line > b->line) - (a->line < b->line);
}

static bool make_links(struct topology *topology, const struct topology_rows *rows)
{
    struct topology_pair *pairs = calloc(rows->count + 1, sizeof *pairs);
    if (pairs == NULL) {
        return false;
    }
    for (size_t i = 0; i < rows->count; i++) {
        const struct topology_row *row = &rows->items[i];
        pairs[i] = (struct topology_pair){(uint16_t)row->src, (uint16_t)row->dst};
    }
    const bool ok = topology_build_links(topology, pairs, rows->count);
    free(pairs);
    return ok;
}

/* What the rows so far say of one link. */
struct latest {
    double ratio;
    uint32_t line; /**< 0 before its first row. */
};

static bool play_rows(struct topology *topology, const struct topology_rows *rows,
                      struct latest *latest, struct input_error *error)
{
    for (size_t i = 0; i < rows->count; i++) {
        const struct topology_row *row = &rows->items[i];
        const uint32_t link = topology_find_link(topology, (uint32_t)row->src, (uint32_t)row->dst);
        const bool repeated = latest[link].line != 0;
        const bool differs = latest[link].ratio != row->ratio;
        if (repeated && differs && !rows->dated) {
            return input_fail(error, INPUT_AMBIGUOUS, rows->file, row->line,
                              "this link has another ratio on line %u; remove one, or add a "
                              "datetime column",
                              (unsigned)latest[link].line);
        }
        if (row->time_ms <= topology->start_ms) {
            topology->links[link].ratio = row->ratio;
        } else if (differs) {
            topology->changes[topology->change_count++] = (struct topology_change){
                .time_ms = (uint64_t)(row->time_ms - topology->start_ms),
                .ratio = row->ratio,
                .link = link,
            };
        }
        latest[link] = (struct latest){row->ratio, row->line};
    }
    return true;
}

static bool works_both_ways(const struct topology *topology)
{
    for (uint32_t i = 0; i < topology->link_count; i++) {
        const struct topology_link *link = &topology->links[i];
        if (link->ratio > 0 && topology->links[link->reverse].ratio > 0) {
            return true;
        }
    }
    return false;
}

static void note_doubts(struct topology *topology, const struct topology_rows *rows)
{
    if (rows->self_links > 0) {
        (void)input_fail(&topology->warnings[TOPOLOGY_SELF_LINKS], INPUT_VALUE, rows->file,
                         rows->first_self_link,
                         "skipped a link from a node to itself (%zu in the file)",
                         rows->self_links);
    }
    if (!works_both_ways(topology)) {
        (void)input_fail(&topology->warnings[TOPOLOGY_ONE_WAY], INPUT_MISSING, rows->file, 0,
                         "no link works both ways%s, so no frame can be acknowledged; each "
                         "direction needs its own row, with a pdr above 0",
                         topology->change_count > 0 ? " at time 0" : "");
    }
}

static bool interpret(struct topology *topology, struct topology_rows *rows, uint32_t channel,
                      struct input_error *error)
{
    if (rows->count == 0) {
        return input_fail(error, INPUT_MISSING, rows->file, 0, "no links below the header%s",
                          rows->self_links > 0 ? ", but from a node to itself" : "");
    }
    if (!keep_channel(topology, rows, channel, error) ||
        !topology_number_nodes(topology, rows, error)) {
        return false;
    }
    qsort(rows->items, rows->count, sizeof *rows->items, by_time);
    topology->location = strdup(rows->location != NULL ? rows->location : "");
    topology->changes = calloc(rows->count + 1, sizeof *topology->changes);
    if (topology->location == NULL || topology->changes == NULL || !make_links(topology, rows) ||
        !topology_find_start(topology, rows)) {
        return input_out_of_memory(error);
    }
    struct latest *latest = calloc(topology->link_count, sizeof *latest);
    if (latest == NULL) {
        return input_out_of_memory(error);
    }
    const bool ok = play_rows(topology, rows, latest, error);
    free(latest);
    note_doubts(topology, rows);
    return ok;
}

/* Frees `text`. */
static bool load_text(struct topology *topology, struct input_text *text, uint32_t channel,
                      struct input_error *error)
{
    struct topology_rows rows = {0};
    bool ok = topology_read_rows(&rows, text, error);
    input_text_free(text);
    ok = ok && interpret(topology, &rows, channel, error);
    free(rows.items);
    free(rows.location);
    if (!ok) {
        topology_free(topology);
    }
    return ok;
}

bool topology_load(struct topology *topology, const char *path, uint32_t channel,
                   struct input_error *error)
{
    *topology = (struct topology){0};
    struct input_text text;
    return input_text_load(&text, path, error) && load_text(topology, &text, channel, error);
}

bool topology_load_memory(struct topology *topology, const char *name, const void *bytes,
                          size_t size, uint32_t channel, struct input_error *error)
{
    *topology = (struct topology){0};
    struct input_text text;
    return input_text_decode(&text, name, bytes, size, error) &&
           load_text(topology, &text, channel, error);
}
