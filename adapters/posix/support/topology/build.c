#include "topology/build.h"

#include <stdlib.h>
#include <string.h>

/* Each node's neighbours, in no order and with repeats: node n's end at `ends[n]`. */
static void gather(const struct topology_pair *pairs, size_t pair_count, uint32_t node_count,
                   uint32_t *ends, uint16_t *neighbours)
{
    for (size_t i = 0; i < pair_count; i++) {
        ends[pairs[i].from + 1]++;
        ends[pairs[i].to + 1]++;
    }
    for (uint32_t node = 0; node < node_count; node++) {
        ends[node + 1] += ends[node];
    }
    for (size_t i = 0; i < pair_count; i++) {
        neighbours[ends[pairs[i].from]++] = pairs[i].to;
        neighbours[ends[pairs[i].to]++] = pairs[i].from;
    }
}

/* Drops the repeats, and sets `first_link` to where each node's neighbours now start. */
static void drop_repeats(struct topology *topology, const uint32_t *ends, uint16_t *neighbours,
                         uint32_t *last_seen_by)
{
    memset(last_seen_by, 0xFF, topology->node_count * sizeof *last_seen_by);
    uint32_t kept = 0;
    uint32_t at = 0;
    for (uint32_t node = 0; node < topology->node_count; node++) {
        for (; at < ends[node]; at++) {
            if (last_seen_by[neighbours[at]] != node) {
                last_seen_by[neighbours[at]] = node;
                neighbours[kept++] = neighbours[at];
            }
        }
        topology->first_link[node + 1] = kept;
    }
    topology->link_count = kept;
}

/* Visiting receivers in order, and adding each to its senders' links, leaves those sorted. */
static void fill_links(struct topology *topology, const uint16_t *neighbours, uint32_t *next)
{
    const uint32_t *first = topology->first_link;
    memcpy(next, first, topology->node_count * sizeof *next);
    for (uint32_t node = 0; node < topology->node_count; node++) {
        for (uint32_t at = first[node]; at < first[node + 1]; at++) {
            topology->links[next[neighbours[at]]++].to = node;
        }
    }
    memcpy(next, first, topology->node_count * sizeof *next);
    for (uint32_t link = 0; link < topology->link_count; link++) {
        topology->links[link].reverse = next[topology->links[link].to]++;
    }
}

bool topology_build_links(struct topology *topology, const struct topology_pair *pairs,
                          size_t pair_count)
{
    const size_t slots = (size_t)topology->node_count + 1;
    uint32_t *ends = calloc(slots, sizeof *ends);
    uint32_t *scratch = calloc(slots, sizeof *scratch);
    uint16_t *neighbours = calloc(2 * pair_count + 1, sizeof *neighbours);
    topology->first_link = calloc(slots, sizeof *topology->first_link);
    bool ok = ends != NULL && scratch != NULL && neighbours != NULL && topology->first_link != NULL;
    if (ok) {
        gather(pairs, pair_count, topology->node_count, ends, neighbours);
        drop_repeats(topology, ends, neighbours, scratch);
        topology->links = calloc((size_t)topology->link_count + 1, sizeof *topology->links);
        ok = topology->links != NULL;
    }
    if (ok) {
        fill_links(topology, neighbours, scratch);
    }
    free(ends);
    free(scratch);
    free(neighbours);
    return ok;
}
