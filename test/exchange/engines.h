/* The kinds of mesh that the exchange is played on. A new engine adds a row in engines.c. */
#ifndef EXCHANGE_ENGINES_H
#define EXCHANGE_ENGINES_H

#include "hydro/engine.h"

#define ROUTERS 7U
#define ROOT 0U

struct mesh_kind {
    const char *name;
    const struct hydro_engine *root_engine;
    const struct hydro_engine *node_engine;
    /* Starts or restarts router `index`, and returns its state, or NULL if it was refused. */
    void *(*start)(uint8_t index, uint16_t address, uint32_t seed, uint32_t now);
    bool has_shortcuts; /* Whether a lasting flow between nodes stops passing the root. */
    bool has_multicast;
    bool explains_drops; /* Whether the root answers a packet for nobody with an ICMPv6 error. */
};

extern const struct mesh_kind mesh_kinds[];
extern const size_t mesh_kind_count;

#endif
