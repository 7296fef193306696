/* All that the simulator knows about one routing protocol. */
#ifndef SIM_PROTOCOL_H
#define SIM_PROTOCOL_H

#include "sim/sim.h"

struct sim_router;

struct sim_protocol {
    const char *name;

    /** Octets of engine state for a router. */
    size_t (*state_size)(const struct sim *sim, bool is_border);

    /** Initialises the router's zeroed state. @return The engine that runs on it. */
    const struct hydro_engine *(*start)(struct sim *sim, struct sim_router *router, uint32_t seed);

    /** The address to which others send. @return false if there is none yet. */
    bool (*address)(const struct sim *sim, const struct sim_router *router, uint8_t *address);

    /** Whether every live node has a route both ways. Changes nothing that the run can see. */
    bool (*joined)(struct sim *sim);

    /** What a datagram that the core made is for. */
    enum sim_control (*classify)(const struct hydro_packet *packet);

    /* The rest may be NULL. */

    void (*visit_routes)(const struct sim *sim, const struct sim_router *router,
                         sim_route_visitor visit, void *context);

    /** Route installs sent since the router started. */
    uint32_t (*installs)(const struct sim_router *router);

    /** A live router's place in a hierarchy of clusters. */
    const struct hydro_landmark_label *(*label)(const struct sim_router *router);

    /** The far end of HYDRO_SHARE and HYDRO_BACKHAUL, which `kind` tells apart. */
    enum hydro_verdict (*from_backhaul)(struct sim_router *router, enum hydro_verdict kind,
                                        struct hydro_packet *packet, uint32_t now);
};

/** For protocols whose applications use the prefix and a short address. */
bool sim_fixed_address(const struct sim *sim, const struct sim_router *router, uint8_t *out);

extern const struct sim_protocol sim_protocol_hydro;
extern const struct sim_protocol sim_protocol_matrix;
extern const struct sim_protocol sim_protocol_landmark;

/** In the order of sim_protocols. */
#define SIM_PROTOCOL_NAMES "hydro|matrix|landmark"

extern const struct sim_protocol *const sim_protocols[];

#endif
