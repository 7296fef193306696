/* Private: a trace or link table, read but not yet interpreted. */
#ifndef TOPOLOGY_ROWS_H
#define TOPOLOGY_ROWS_H

#include "input/text.h"
#include "topology/trace.h"

struct topology_row {
    int64_t time_ms;
    uint64_t src, dst; /**< Ids or EUI-64s, until topology_number_nodes() makes them indices. */
    double ratio;
    uint32_t line;
    uint32_t channel; /**< TOPOLOGY_ANY_CHANNEL if the row holds on all. */
};

struct topology_rows {
    const char *file;
    struct topology_row *items;
    size_t count;
    size_t capacity;
    bool dated;
    bool named;               /**< The ends are EUI-64s. */
    size_t self_links;        /**< Rows skipped for giving a node a link to itself. */
    uint32_t first_self_link; /**< Its line. */
    char *location;
    bool declared[TOPOLOGY_MAX_CHANNEL + 1]; /**< The channels in the K7 header. */
};

/** Fills zeroed `rows`. The caller frees `items` and `location` whatever the result. */
bool topology_read_rows(struct topology_rows *rows, struct input_text *text,
                        struct input_error *error);

/** Sets the topology's nodes from the rows, and turns the rows' ends into indices. */
bool topology_number_nodes(struct topology *topology, struct topology_rows *rows,
                           struct input_error *error);

/** Sets `start_ms` from sorted rows, once the links are built. @return false if memory ran out. */
bool topology_find_start(struct topology *topology, const struct topology_rows *rows);

#endif
