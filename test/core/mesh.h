/* A small mesh in memory: routers behind struct hydro_host, over links that are perfect or cut. */
#ifndef TEST_CORE_MESH_H
#define TEST_CORE_MESH_H

#include "engines.h"
#include "hydro/hydro.h"

#define MESH_SIZE 36U
#define MESH_SLOTS 6U

/* Its short address is its index in `routers`. */
struct router {
    struct hydro_node node;
    struct hydro_border border;
    struct hydro_linkdb_slot memory[MESH_SIZE];
    struct hydro_host host;
    struct hydro_host_slot slots[MESH_SLOTS];
    uint8_t buffers[MESH_SLOTS * HYDRO_BUFFER_SIZE];
    struct octets last; /* The last datagram that was delivered, or left the mesh. */
    bool running;
    unsigned int delivered; /* UDP datagrams, those that left the mesh here included. */
    unsigned int frames;    /* Datagrams that it has put on the air. */
    unsigned int errors;    /* ICMPv6 errors, likewise. */
};

extern struct router routers[MESH_SIZE];

void mesh_reset(void);
/* `config` gives all but the address and the memory. */
void mesh_start_border(uint16_t address, struct hydro_border_config config);
void mesh_start_node(uint16_t address);
/* As a port would, with a pool of HYDRO_QUEUE_BYTES. `config` gives the engine, and any other state
 * than Hydro's. */
void mesh_start(uint16_t address, struct hydro_config config);
/* Any other engine, already started and without a backhaul. */
void mesh_start_engine(uint16_t address, const struct hydro_engine *engine, void *state);
void mesh_link(uint16_t first, uint16_t second, bool works);
/* Border router 1, then nodes 2 to `last` in a line. */
void mesh_start_line(uint16_t last, struct hydro_border_config config);
void mesh_run(uint32_t duration_ms);
enum hydro_verdict mesh_send(uint16_t origin, struct hydro_packet *packet);
/* Sends from `origin`, and asserts one arrival at `target`. Returns the frames that carried it. */
unsigned int mesh_deliver(uint16_t origin, struct hydro_packet *packet, uint16_t target);

#endif
