#include "topology/paths.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_NODES = 512,
    SAMPLES = 24,
    FINALISTS = 8
};

struct queued {
    double cost;
    uint32_t node;
};

/* Dijkstra's memory. A node is queued once for each link that improves it. */
struct search {
    const struct topology *topology;
    double *link_costs;
    struct queued *heap;
    size_t queued;
};

static bool search_open(struct search *search, const struct topology *topology)
{
    const size_t links = topology->link_count;
    *search = (struct search){
        .topology = topology,
        .link_costs = calloc(links + 1, sizeof *search->link_costs),
        .heap = calloc(links + topology->node_count + 1, sizeof *search->heap),
    };
    for (size_t i = 0; search->link_costs != NULL && i < links; i++) {
        const struct topology_link *link = &topology->links[i];
        const double both = link->ratio * topology->links[link->reverse].ratio;
        search->link_costs[i] = both > 0 ? 1 / both : (double)INFINITY;
    }
    return search->link_costs != NULL && search->heap != NULL;
}

static void search_close(struct search *search)
{
    free(search->link_costs);
    free(search->heap);
}

static void push(struct search *search, struct queued entry)
{
    size_t at = search->queued++;
    for (; at > 0 && search->heap[(at - 1) / 2].cost > entry.cost; at = (at - 1) / 2) {
        search->heap[at] = search->heap[(at - 1) / 2];
    }
    search->heap[at] = entry;
}

static struct queued pop(struct search *search)
{
    struct queued *heap = search->heap;
    const struct queued top = heap[0];
    const struct queued last = heap[--search->queued];
    size_t at = 0;
    for (size_t child = 1; child < search->queued; child = 2 * at + 1) {
        child += child + 1 < search->queued && heap[child + 1].cost < heap[child].cost;
        if (heap[child].cost >= last.cost) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return top;
}

static void search_from(struct search *search, const uint32_t *sources, size_t count, double *cost)
{
    const struct topology *topology = search->topology;
    for (uint32_t node = 0; node < topology->node_count; node++) {
        cost[node] = (double)INFINITY;
    }
    for (size_t i = 0; i < count; i++) {
        if (cost[sources[i]] > 0) {
            cost[sources[i]] = 0;
            push(search, (struct queued){0, sources[i]});
        }
    }
    while (search->queued > 0) {
        const struct queued here = pop(search);
        if (here.cost > cost[here.node] ||
            (topology->leaves != NULL && topology->leaves[here.node] && here.cost > 0)) {
            continue;
        }
        const uint32_t end = topology->first_link[here.node + 1];
        for (uint32_t link = topology->first_link[here.node]; link < end; link++) {
            const struct queued next = {here.cost + search->link_costs[link],
                                        topology->links[link].to};
            if (next.cost < cost[next.node]) {
                cost[next.node] = next.cost;
                push(search, next);
            }
        }
    }
}

bool topology_limit(const struct topology *topology, const uint32_t *sources, size_t source_count,
                    double *cost)
{
    struct search search;
    const bool ok = search_open(&search, topology);
    if (ok) {
        search_from(&search, sources, source_count, cost);
    }
    search_close(&search);
    return ok;
}

/* Breadth first into nodes without `hops`, over links of at least `floor`; lists them in `found`.
 */
static uint32_t spread(const struct topology *topology, uint32_t source, double floor,
                       uint32_t *hops, uint32_t *found)
{
    uint32_t count = 0;
    found[count++] = source;
    hops[source] = 0;
    for (uint32_t done = 0; done < count; done++) {
        const uint32_t node = found[done];
        if (topology->leaves != NULL && topology->leaves[node] && node != source) {
            continue;
        }
        for (uint32_t i = topology->first_link[node]; i < topology->first_link[node + 1]; i++) {
            const struct topology_link *link = &topology->links[i];
            if (hops[link->to] == TOPOLOGY_NONE && link->ratio >= floor &&
                topology->links[link->reverse].ratio >= floor) {
                hops[link->to] = hops[node] + 1;
                found[count++] = link->to;
            }
        }
    }
    return count;
}

static void forget_hops(const struct topology *topology, uint32_t *hops)
{
    memset(hops, 0xFF, topology->node_count * sizeof *hops);
}

bool topology_hops(const struct topology *topology, uint32_t source, uint32_t *hops)
{
    uint32_t *found = calloc(topology->node_count, sizeof *found);
    if (found == NULL) {
        return false;
    }
    forget_hops(topology, hops);
    (void)spread(topology, source, TOPOLOGY_GOOD_RATIO, hops, found);
    free(found);
    return true;
}

static uint32_t largest_group(const struct topology *topology, double floor, uint32_t *hops,
                              uint32_t *members)
{
    uint32_t largest = 0;
    uint32_t seed = 0;
    forget_hops(topology, hops);
    for (uint32_t node = 0; node < topology->node_count; node++) {
        const uint32_t size =
            hops[node] == TOPOLOGY_NONE ? spread(topology, node, floor, hops, members) : 0;
        if (size > largest) {
            largest = size;
            seed = node;
        }
    }
    forget_hops(topology, hops);
    return spread(topology, seed, floor, hops, members);
}

static int by_cost(const void *left, const void *right)
{
    const struct queued *a = left;
    const struct queued *b = right;
    if (a->cost != b->cost) {
        return a->cost < b->cost ? -1 : 1;
    }
    return (a->node > b->node) - (a->node < b->node);
}

static uint32_t centre_of(struct search *search, const uint32_t *members, uint32_t count,
                          struct queued *ranking, double *cost)
{
    for (uint32_t i = 0; i < count; i++) {
        ranking[i] = (struct queued){0, members[i]};
    }
    uint32_t finalists = count;
    if (count > EXACT_NODES) {
        /* Costs are symmetric, so those from a few members estimate everyone's total. */
        for (uint32_t sample = 0; sample < SAMPLES; sample++) {
            search_from(search, &members[(2 * sample + 1) * count / (2 * SAMPLES)], 1, cost);
            for (uint32_t i = 0; i < count; i++) {
                ranking[i].cost += cost[members[i]];
            }
        }
        qsort(ranking, count, sizeof *ranking, by_cost);
        finalists = FINALISTS;
    }
    for (uint32_t finalist = 0; finalist < finalists; finalist++) {
        search_from(search, &ranking[finalist].node, 1, cost);
        ranking[finalist].cost = 0;
        for (uint32_t i = 0; i < count; i++) {
            ranking[finalist].cost += cost[members[i]];
        }
    }
    qsort(ranking, finalists, sizeof *ranking, by_cost);
    return ranking[0].node;
}

uint32_t topology_central_node(const struct topology *topology)
{
    const double barely_usable = 0.001;
    const uint32_t nodes = topology->node_count;
    struct search search;
    const bool opened = search_open(&search, topology);
    uint32_t *hops = calloc(nodes, sizeof *hops);
    uint32_t *members = calloc(nodes, sizeof *members);
    struct queued *ranking = calloc(nodes, sizeof *ranking);
    double *cost = calloc(nodes, sizeof *cost);
    uint32_t centre = TOPOLOGY_NONE;
    if (opened && hops != NULL && members != NULL && ranking != NULL && cost != NULL) {
        uint32_t count = largest_group(topology, TOPOLOGY_GOOD_RATIO, hops, members);
        if (count <= nodes / 2) {
            count = largest_group(topology, barely_usable, hops, members);
        }
        centre = centre_of(&search, members, count, ranking, cost);
    }
    search_close(&search);
    free(hops);
    free(members);
    free(ranking);
    free(cost);
    return centre;
}
