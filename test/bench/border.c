/* Times a border router that serves a generated mesh, and prints the figures as JSON. */
#include "hydro/border.h"
#include "reports.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    FILLING_ROUNDS = 4,
    TIMED_ROUNDS = 16,
    ROUND_MS = 60000,
    PAIRS = 500,
    /* The fastest of these counts, which leaves out what other processes did to the caches. */
    REPEATS = 3
};

struct bench {
    struct bench_mesh mesh;
    struct hydro_border border;
    struct bench_report *reports;
    uint32_t now;
    double report_s, tree_s, path_s, worst_path_s;
    double reported_links;
    uint32_t depth, too_deep;
};

static double cpu_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static bool all_have_reported(const struct bench *bench)
{
    uint32_t count = 0;
    for (size_t i = 0; i < bench->border.links.used; i++) {
        struct hydro_linkdb_router router;
        count += hydro_linkdb_router_at(&bench->border.links, i, &router) && router.has_reported &&
                 router.reported_ms == bench->now;
    }
    return count == bench->mesh.topology.node_count - 1U;
}

/* Every node reports once, in random order. */
static bool take_reports(struct bench *bench, uint16_t round)
{
    const bool timed = round >= FILLING_ROUNDS;
    uint32_t count = 0;
    bool works = true;
    bench->now += ROUND_MS;
    for (uint32_t node = 0; works && node < bench->mesh.topology.node_count; node++) {
        if (node != bench->mesh.border) {
            struct bench_report *report =
                &bench->reports[topology_random_below(&bench->mesh.random, count + 1U)];
            bench->reports[count++] = *report;
            works = bench_mesh_report(&bench->mesh, node, round, report);
            bench->reported_links += timed ? report->links : 0;
        }
    }
    const double start = cpu_seconds();
    for (uint32_t i = 0; works && i < count; i++) {
        struct bench_report *report = &bench->reports[i];
        struct hydro_packet packet = {.data = report->data,
                                      .length = report->length,
                                      .capacity = sizeof report->data,
                                      .previous_hop = report->previous_hop,
                                      .quality = 250};
        works = hydro_border_receive(&bench->border, &packet, bench->now) == HYDRO_OK;
    }
    bench->report_s += timed ? cpu_seconds() - start : 0;
    return works && all_have_reported(bench);
}

/* The first path down after new reports rebuilds the tree. */
static bool route_down(struct bench *bench, bool timed)
{
    const struct topology *topology = &bench->mesh.topology;
    bool first = timed;
    for (uint32_t node = 0; node < topology->node_count; node++) {
        struct hydro_linkdb_path path;
        if (node == bench->mesh.border) {
            continue;
        }
        const double start = first ? cpu_seconds() : 0;
        if (hydro_linkdb_route_down(&bench->border.links, topology->ids[node], &path, bench->now) !=
            HYDRO_OK) {
            return false;
        }
        bench->tree_s += first ? cpu_seconds() - start : 0;
        bench->depth = path.count > bench->depth ? path.count : bench->depth;
        first = false;
    }
    return true;
}

static bool route_between(struct bench *bench)
{
    const struct topology *topology = &bench->mesh.topology;
    const uint32_t nodes = topology->node_count;
    const uint32_t from = topology_random_below(&bench->mesh.random, nodes);
    const uint32_t to =
        (from + 1U + topology_random_below(&bench->mesh.random, nodes - 1U)) % nodes;
    enum hydro_verdict verdict = HYDRO_OK;
    double fastest = 0;
    for (unsigned int i = 0; i < REPEATS; i++) {
        struct hydro_linkdb_path path;
        const double start = cpu_seconds();
        verdict =
            hydro_linkdb_route(&bench->border.links, topology->ids[from], topology->ids[to], &path);
        const double took = cpu_seconds() - start;
        fastest = i == 0U || took < fastest ? took : fastest;
    }
    bench->path_s += fastest;
    bench->worst_path_s = fastest > bench->worst_path_s ? fastest : bench->worst_path_s;
    bench->too_deep += verdict == HYDRO_DROP_TOO_DEEP;
    return verdict == HYDRO_OK || verdict == HYDRO_DROP_TOO_DEEP;
}

static bool measure(struct bench *bench, struct hydro_linkdb_slot *memory)
{
    const uint32_t nodes = bench->mesh.topology.node_count;
    struct hydro_border_config config = {.params = &hydro_params_default,
                                         .memory = memory,
                                         .memory_size = HYDRO_BORDER_MEMORY(nodes),
                                         .address = bench->mesh.topology.ids[bench->mesh.border],
                                         .seed = 1};
    memcpy(config.prefix, bench_prefix, sizeof config.prefix);
    bool works = hydro_border_init(&bench->border, &config, 0) == HYDRO_OK;
    for (unsigned int round = 0; works && round < FILLING_ROUNDS + TIMED_ROUNDS; round++) {
        works = take_reports(bench, (uint16_t)round) && route_down(bench, round >= FILLING_ROUNDS);
    }
    for (unsigned int i = 0; works && i < PAIRS; i++) {
        works = route_between(bench);
    }
    return works;
}

static void print(const struct bench *bench, uint32_t nodes)
{
    const double reports = (double)(nodes - 1U) * TIMED_ROUNDS;
    printf("{\"reports_per_s\": %.0f, \"links_per_report\": %.1f, \"tree_ms\": %.3f, "
           "\"path_ms\": %.3f, \"worst_path_ms\": %.3f, \"too_deep\": %.3f, \"depth\": %u, "
           "\"bytes\": %zu}\n",
           reports / bench->report_s, bench->reported_links / reports,
           1e3 * bench->tree_s / TIMED_ROUNDS, 1e3 * bench->path_s / PAIRS,
           1e3 * bench->worst_path_s, (double)bench->too_deep / PAIRS, bench->depth,
           sizeof bench->border + HYDRO_BORDER_MEMORY(nodes));
}

int main(int argc, char **argv)
{
    static struct bench bench;
    char *end = NULL;
    const long nodes = argc == 2 ? strtol(argv[1], &end, 10) : 0;
    if (nodes < 100 || nodes > TOPOLOGY_MAX_NODES || *end != '\0') {
        fputs("Usage: bench_border NODES, from 100 to 65534\n", stderr);
        return 2;
    }
    struct hydro_linkdb_slot *memory = calloc((size_t)nodes, sizeof *memory);
    bench.reports = calloc((size_t)nodes, sizeof *bench.reports);
    const bool works = memory != NULL && bench.reports != NULL &&
                       bench_mesh_open(&bench.mesh, (uint32_t)nodes) && measure(&bench, memory);
    if (works) {
        print(&bench, (uint32_t)nodes);
    } else {
        fputs("bench_border: out of memory, or a report or a path was refused\n", stderr);
    }
    bench_mesh_close(&bench.mesh);
    free(bench.reports);
    free(memory);
    return works ? 0 : 1;
}
