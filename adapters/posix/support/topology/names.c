/* From the names in a file to short addresses and indices. */
#include "topology/rows.h"

#include <stdlib.h>
#include <string.h>

struct numbering {
    uint32_t count;
    uint64_t names[TOPOLOGY_MAX_NODES];   /**< Ascending. */
    uint32_t indices[TOPOLOGY_MAX_NODES]; /**< By place in `names`. */
    uint32_t owners[TOPOLOGY_MAX_NODES];  /**< By id: a place in `names`, or TOPOLOGY_NONE. */
};

static uint32_t place_of(const struct numbering *numbering, uint64_t name)
{
    uint32_t low = 0;
    uint32_t high = numbering->count;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (numbering->names[middle] < name) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool add_name(struct numbering *numbering, uint64_t name)
{
    const uint32_t place = place_of(numbering, name);
    if (place < numbering->count && numbering->names[place] == name) {
        return true;
    }
    if (numbering->count == TOPOLOGY_MAX_NODES) {
        return false;
    }
    uint64_t *at = numbering->names + place;
    memmove(at + 1, at, (numbering->count - place) * sizeof *at);
    *at = name;
    numbering->count++;
    return true;
}

/*
 * A name's last two octets are its id, so an id is its own. Where those are reserved or shared,
 * the lowest name keeps them and the others take the lowest free ids. Row order plays no part.
 */
static void assign_ids(struct numbering *numbering)
{
    uint32_t *owners = numbering->owners;
    memset(numbering->owners, 0xFF, sizeof numbering->owners);
    for (uint32_t place = 0; place < numbering->count; place++) {
        const uint16_t id = (uint16_t)numbering->names[place];
        if (id <= TOPOLOGY_MAX_ID && owners[id] == TOPOLOGY_NONE) {
            owners[id] = place;
        }
    }
    uint32_t free_id = 0;
    for (uint32_t place = 0; place < numbering->count; place++) {
        const uint16_t id = (uint16_t)numbering->names[place];
        if (id > TOPOLOGY_MAX_ID || owners[id] != place) {
            while (owners[free_id] != TOPOLOGY_NONE) {
                free_id++;
            }
            owners[free_id] = place;
        }
    }
}

static bool number(struct topology *topology, struct topology_rows *rows,
                   struct numbering *numbering, struct input_error *error)
{
    for (size_t i = 0; i < rows->count; i++) {
        const struct topology_row *row = &rows->items[i];
        if (!add_name(numbering, row->src) || !add_name(numbering, row->dst)) {
            return input_fail(error, INPUT_LIMIT, rows->file, row->line,
                              "more than the limit of %d nodes", TOPOLOGY_MAX_NODES);
        }
    }
    assign_ids(numbering);
    const size_t slots = (size_t)numbering->count + 1;
    topology->ids = calloc(slots, sizeof *topology->ids);
    topology->eui64s = rows->named ? calloc(slots, sizeof *topology->eui64s) : NULL;
    if (topology->ids == NULL || (rows->named && topology->eui64s == NULL)) {
        return input_out_of_memory(error);
    }
    for (uint32_t id = 0; topology->node_count < numbering->count; id++) {
        const uint32_t place = numbering->owners[id];
        if (place == TOPOLOGY_NONE) {
            continue;
        }
        const uint32_t node = topology->node_count++;
        numbering->indices[place] = node;
        topology->ids[node] = (uint16_t)id;
        if (topology->eui64s != NULL) {
            topology->eui64s[node] = numbering->names[place];
        }
    }
    for (size_t i = 0; i < rows->count; i++) {
        struct topology_row *row = &rows->items[i];
        row->src = numbering->indices[place_of(numbering, row->src)];
        row->dst = numbering->indices[place_of(numbering, row->dst)];
    }
    return true;
}

bool topology_number_nodes(struct topology *topology, struct topology_rows *rows,
                           struct input_error *error)
{
    struct numbering *numbering = calloc(1, sizeof *numbering);
    if (numbering == NULL) {
        return input_out_of_memory(error);
    }
    const bool ok = number(topology, rows, numbering, error);
    free(numbering);
    return ok;
}
