/* All that the simulator knows about one routing protocol. */
#ifndef SIM_PROTOCOL_H
#define SIM_PROTOCOL_H

#include "sim/results.h"

struct sim_mesh;
struct sim_router;

struct sim_protocol {
    const char *name;

    const struct hydro_engine *node;
    const struct hydro_engine *border;

    /* The core refuses what an engine lacks, where a simulation only warns. */
    bool has_willingness;
    bool has_extras; /**< Names, events, and installed or configured routes. */

    /** Whether every live node has a route both ways. Changes nothing that the run can see. */
    bool (*joined)(const struct sim_mesh *mesh);

    /** What a datagram that the core made is for. */
    enum sim_control (*classify)(const struct hydro_packet *packet);

    /* The rest may be NULL. */

    void (*visit_routes)(const struct sim_router *router, sim_route_visitor visit, void *context);

    /** Route installs sent since the router started. */
    uint32_t (*installs)(const struct sim_router *router);

    /** Sets `known[address]` for each router that a border router's tables hold. */
    void (*mark_known)(const void *state, bool known[UINT16_MAX + 1]);

    /** For the log: the address that the mesh has given a live router, or HYDRO_NO_NODE. */
    uint16_t (*given_address)(const struct sim_router *router);

    /** A live router's place in a hierarchy of clusters. */
    const struct hydro_landmark_label *(*label)(const struct sim_router *router);
};

/** The address to which others send: the prefix and a short address. */
bool sim_fixed_address(const struct sim_router *router, uint8_t *out);

extern const struct sim_protocol sim_protocol_hydro;
extern const struct sim_protocol sim_protocol_matrix;
extern const struct sim_protocol sim_protocol_landmark;

/** In the order of sim_protocols. */
#define SIM_PROTOCOL_NAMES "hydro|matrix|landmark"

extern const struct sim_protocol *const sim_protocols[];

#endif
