#include "reports.h"

#include "hydro/wire.h"
#include "topology/layout.h"
#include "topology/paths.h"

#include <stdlib.h>

/* Dense enough for 10,000 nodes to lie within HYDRO_MAX_HOPS of the middle. */
#define DEGREE 30
#define NOISE 0.2
#define WEAKEST_RATIO 0.3

enum {
    TOP_ROUTES = 4,
    MAX_LINKS = HYDRO_DEFAULT_ROUTES + HYDRO_SIDE_LINKS,
    MAX_NEIGHBOURS = 256,
    CARRIER_SIZE = 8
};

struct neighbour {
    double route_cost;
    struct hydro_report_link link;
};

const uint8_t bench_prefix[HYDRO_PREFIX_SIZE] = {0xFD};

bool bench_mesh_open(struct bench_mesh *mesh, uint32_t nodes)
{
    struct input_error error;
    *mesh = (struct bench_mesh){.cost = calloc(nodes, sizeof *mesh->cost)};
    topology_random_seed(&mesh->random, 1, 0);
    if (mesh->cost == NULL ||
        !topology_generate(&mesh->topology, TOPOLOGY_RANDOM, nodes, DEGREE, 1, &error)) {
        return false;
    }
    mesh->border = topology_central_node(&mesh->topology);
    return mesh->border != TOPOLOGY_NONE &&
           topology_limit(&mesh->topology, &mesh->border, 1, mesh->cost);
}

void bench_mesh_close(struct bench_mesh *mesh)
{
    topology_free(&mesh->topology);
    free(mesh->cost);
}

static int by_route_cost(const void *first, const void *second)
{
    const struct neighbour *a = first;
    const struct neighbour *b = second;
    return (a->route_cost > b->route_cost) - (a->route_cost < b->route_cost);
}

static uint32_t rank_neighbours(struct bench_mesh *mesh, uint32_t node, struct neighbour *out)
{
    const struct topology *topology = &mesh->topology;
    uint32_t count = 0;
    for (uint32_t i = topology->first_link[node];
         i < topology->first_link[node + 1U] && count < MAX_NEIGHBOURS; i++) {
        const struct topology_link *link = &topology->links[i];
        const double ratio = link->ratio * topology->links[link->reverse].ratio;
        if (ratio >= WEAKEST_RATIO) {
            const double etx = (1 + NOISE * topology_random_uniform(&mesh->random)) / ratio;
            out[count++] = (struct neighbour){
                mesh->cost[link->to] + etx,
                {.address = topology->ids[link->to], .metric = (uint8_t)(etx * HYDRO_METRIC_ETX)}};
        }
    }
    qsort(out, count, sizeof *out, by_route_cost);
    return count;
}

bool bench_mesh_report(struct bench_mesh *mesh, uint32_t node, uint16_t sequence,
                       struct bench_report *out)
{
    struct neighbour neighbours[MAX_NEIGHBOURS];
    uint8_t links[MAX_LINKS * HYDRO_REPORT_LINK_SIZE];
    const uint32_t count = rank_neighbours(mesh, node, neighbours);
    out->links = (uint8_t)(count < MAX_LINKS ? count : MAX_LINKS);
    for (uint32_t i = 0; i < out->links; i++) {
        const uint32_t pick =
            i < HYDRO_DEFAULT_ROUTES ? i : i + topology_random_below(&mesh->random, count - i);
        struct hydro_report_link link = neighbours[pick].link;
        neighbours[pick] = neighbours[i];
        /* Only the best routes have carried traffic. */
        link.confidence = (uint8_t)(i < TOP_ROUTES ? 64U >> 2U * i : HYDRO_REPORT_SIDE);
        hydro_report_put_link(links + i * HYDRO_REPORT_LINK_SIZE, &link);
    }
    const struct hydro_report report = {.links = links,
                                        .sequence = sequence,
                                        .count = out->links,
                                        .willingness = 128,
                                        .has_willingness = true};
    uint8_t option[HYDRO_MAX_HEADERS];
    const struct topology *topology = &mesh->topology;
    struct hydro_packet packet = {.data = out->data, .capacity = sizeof out->data};
    (void)hydro_packet_start_icmp(&packet, bench_prefix, topology->ids[node], HYDRO_ANY_BORDER,
                                  CARRIER_SIZE);
    hydro_packet_seal_icmp(&packet);
    const bool built = hydro_report_encode(&report, option, sizeof option) != 0U &&
                       hydro_packet_add_option(&packet, HYDRO_PROTOCOL_HOP_OPTIONS, option);
    out->length = packet.length;
    out->previous_hop = topology->ids[topology->links[topology->first_link[mesh->border]].to];
    return built;
}
