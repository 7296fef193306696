/* The topology reports that the nodes of a generated mesh would send. */
#ifndef BENCH_REPORTS_H
#define BENCH_REPORTS_H

#include "hydro/packet.h"
#include "topology/random.h"
#include "topology/topology.h"

struct bench_mesh {
    struct topology topology;
    struct topology_random random;
    double *cost; /**< By node: transmissions to the border router. */
    uint32_t border;
};

struct bench_report {
    uint8_t data[HYDRO_CONTROL_SIZE];
    uint16_t length;
    uint16_t previous_hop;
    uint8_t links;
};

extern const uint8_t bench_prefix[HYDRO_PREFIX_SIZE];

/** Generates `nodes` nodes. Call bench_mesh_close() whatever the result. */
bool bench_mesh_open(struct bench_mesh *mesh, uint32_t nodes);

void bench_mesh_close(struct bench_mesh *mesh);

/**
 * The datagram with the next report of `node`: its best routes by noisy estimates, and a fresh draw
 * of side links, so that no two reports are alike. @return Whether it could be built.
 */
bool bench_mesh_report(struct bench_mesh *mesh, uint32_t node, uint16_t sequence,
                       struct bench_report *out);

#endif
