/* A border router's knowledge of the mesh, in the folder of --state. Needs sodium_init(). */
#ifndef ROUTER_MEMORY_H
#define ROUTER_MEMORY_H

#include "router/config.h"
#include "router/state.h"

#include <uv.h>

/** It starts as zeros, and must not move once open. The members are private. */
struct router_memory {
    const struct router_config *config;
    const struct router_state *folder;
    struct hydro_named_border *named;
    uv_timer_t timer;
    uint64_t due_ms;
    uint64_t gap_ms;
    uint16_t routers; /* As many as the last write had. */
    bool is_failing;
    bool is_writing;

    /* These belong to another thread while `is_writing`. */
    uv_work_t work;
    struct router_state_file file;
    struct input_error error;
    bool is_written;
};

/**
 * Gives `named`, which has just started, what was stored, and keeps the file up
 * to date from then on. A file that will not do is set aside, with a warning. All pointers are
 * kept.
 * @return False only for lack of memory.
 */
bool router_memory_open(struct router_memory *memory, uv_loop_t *loop,
                        const struct router_config *config, const struct router_state *folder,
                        struct hydro_named_border *named, struct input_error *error);

/** Writes the file a last time, if it is open. It may turn the loop, to end a write under way. */
void router_memory_close(struct router_memory *memory);

#endif
