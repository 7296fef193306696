/* Which rows of a trace hold from time 0. */
#include "topology/rows.h"

#include <stdlib.h>

/* Rows are counted in order of date. */
struct survey {
    const struct topology *topology;
    const struct topology_rows *rows;
    size_t *first_row; /**< By link; SIZE_MAX for one that has none. */
};

struct coverage {
    size_t links;
    size_t senders;
    size_t last_turn; /**< The row in which the last of the senders first sends. */
    bool both_ways;   /**< Some link has a row in each direction. */
};

static size_t *first_row_of(const struct survey *survey, size_t row)
{
    const struct topology_row *item = &survey->rows->items[row];
    return &survey->first_row[topology_find_link(survey->topology, (uint32_t)item->src,
                                                 (uint32_t)item->dst)];
}

/* A sweep lasts to the first repeat after row `from`, and takes all rows of its last date. */
static size_t sweep_length(const struct survey *survey, size_t from)
{
    const struct topology_rows *rows = survey->rows;
    size_t end = from + 1;
    while (end < rows->count && *first_row_of(survey, end) == end) {
        end++;
    }
    while (end < rows->count && rows->items[end].time_ms == rows->items[end - 1].time_ms) {
        end++;
    }
    return end;
}

static struct coverage cover(const struct survey *survey, size_t row_count)
{
    const struct topology *topology = survey->topology;
    struct coverage coverage = {0};
    for (uint32_t node = 0; node < topology->node_count; node++) {
        size_t turn = SIZE_MAX;
        for (uint32_t i = topology->first_link[node]; i < topology->first_link[node + 1]; i++) {
            const size_t row = survey->first_row[i];
            if (row < row_count) {
                coverage.links++;
                coverage.both_ways |= survey->first_row[topology->links[i].reverse] < row_count;
                turn = row < turn ? row : turn;
            }
        }
        if (turn != SIZE_MAX) {
            coverage.senders++;
            coverage.last_turn = turn > coverage.last_turn ? turn : coverage.last_turn;
        }
    }
    return coverage;
}

static uint32_t line_of_first_repeat(const struct survey *survey)
{
    size_t row = 0;
    while (*first_row_of(survey, row) == row) {
        row++;
    }
    return survey->rows->items[row].line;
}

static size_t choose_sweep(const struct survey *survey, struct input_error *warning)
{
    const size_t length = sweep_length(survey, 0);
    const struct coverage early = cover(survey, length);
    const struct coverage all = cover(survey, survey->rows->count);
    if (early.senders == all.senders && 2 * early.links >= all.links) {
        return length;
    }
    /* Links may be meant to come late, but nobody means a start that can carry nothing. */
    const bool extend = !early.both_ways && early.senders < all.senders;
    (void)input_fail(warning, INPUT_AMBIGUOUS, survey->rows->file, line_of_first_repeat(survey),
                     "this row repeats a link, and ends the first sweep early, with %zu of %zu "
                     "links and %zu of %zu senders; %s",
                     early.links, all.links, early.senders, all.senders,
                     extend ? "time 0 is moved to where every sender has had its turn"
                            : "the rest are silent at time 0. Remove the row, or if that is "
                              "meant, list them before it with pdr 0");
    return extend ? sweep_length(survey, all.last_turn) : length;
}

bool topology_find_start(struct topology *topology, const struct topology_rows *rows)
{
    const struct survey survey = {topology, rows, calloc(topology->link_count, sizeof(size_t))};
    if (survey.first_row == NULL) {
        return false;
    }
    for (uint32_t link = 0; link < topology->link_count; link++) {
        survey.first_row[link] = SIZE_MAX;
    }
    for (size_t row = rows->count; row > 0; row--) {
        *first_row_of(&survey, row - 1) = row - 1;
    }
    const size_t length = choose_sweep(&survey, &topology->warnings[TOPOLOGY_EARLY_REPEAT]);
    topology->start_ms = rows->items[length - 1].time_ms;
    free(survey.first_row);
    return true;
}
