/* The routers: each a host around an engine, between its MAC and its applications. */
#ifndef SIM_ROUTER_H
#define SIM_ROUTER_H

#include "hydro/hydro.h"
#include "sim/backhaul.h"
#include "sim/mac.h"

struct sim_router {
    struct sim_mesh *mesh;
    const struct sim_router_view *view;
    uint32_t index;
    uint16_t id;
    uint16_t address; /**< The short address that it has, or last had. */
    bool is_border;
    bool live;
    struct sim_clock clock;
    uint8_t prefix[HYDRO_PREFIX_SIZE]; /**< What a border router starts with. */

    struct hydro_host host;
    struct sim_mac *mac;   /**< While it is live. */
    uint64_t silent_until; /**< Its radio is off until then, even if it restarts. */
    struct sim_timer deadline_timer, boot_timer, silence_timer;

    void *state;
    size_t state_size;
    struct hydro_host_slot *slots;
    uint8_t *pool;
    struct lowpan_slot *reassembly;
};

/** What runs on top of the routers. */
struct sim_application {
    /** Takes a HYDRO_DELIVER or HYDRO_EGRESS. @return Whether `reply` was filled, to be sent. */
    bool (*arrive)(void *context, const struct sim_router *router, enum hydro_verdict verdict,
                   const struct hydro_packet *packet, struct hydro_packet *reply);
    /** The router has an address, and had none before. It must not be called back. */
    void (*addressed)(void *context, const struct sim_router *router);
    void *context;
};

/** What keeps the routers' views up to date. */
struct sim_observer {
    /** Is called after anything that may have changed the router. */
    void (*look)(void *context, const struct sim_router *router);
    void *context;
};

/** All the routers, and what they share. */
struct sim_mesh {
    const struct sim_plan *plan;
    const struct topology *topology;
    const struct sim_router_view *views; /**< By router. */
    struct sim_agenda *agenda;
    struct sim_channel *channel;
    struct sim_backhaul *backhaul;
    struct sim_ledger *ledger;
    const struct sim_log *log;
    struct input_error *failure;
    struct sim_application application;
    struct sim_observer observer;

    struct sim_router *routers;
    uint32_t count;
    uint32_t booting; /**< Routers whose sim_router_boot_soon() is still to take effect. */
    struct topology_random random;
};

/** Every router is dead at first. */
bool sim_mesh_init(struct sim_mesh *mesh);
void sim_mesh_free(struct sim_mesh *mesh);

/** As sim_backhaul::arrive, with the mesh as its context. */
void sim_mesh_relay(void *context, uint32_t from, uint32_t to, enum hydro_verdict kind,
                    struct hydro_packet *packet);

/** Whether it is a border router, live or not, of the /64 with which `prefix` begins. */
bool sim_router_serves(const struct sim_router *router, const uint8_t *prefix);

/** Who has `address`, as `router` sees it: of twins, one in its reach. Or TOPOLOGY_NONE. */
uint32_t sim_router_find(const struct sim_router *router, uint16_t address);

/** Starts it with no state, whether it was dead or not. If the core refuses, the run has failed. */
void sim_router_boot(struct sim_router *router);

/** The same after `delay`, unless it is killed or booted before. */
void sim_router_boot_soon(struct sim_router *router, uint64_t delay);

void sim_router_kill(struct sim_router *router);

/** Keeps its radio off until `time`, at least. */
void sim_router_silence(struct sim_router *router, uint64_t time);

/** A datagram from an application. */
void sim_router_send(struct sim_router *router, struct hydro_packet *packet);

#endif
