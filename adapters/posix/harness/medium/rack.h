/* The sticks that --stick asks for, and the named pipe through which things are done to them. */
#ifndef MEDIUM_RACK_H
#define MEDIUM_RACK_H

#include "medium/settings.h"
#include "medium/stick.h"

/** It starts as zeros, and must not move once open. The members are private. */
struct medium_rack {
    const struct medium_settings *settings;
    const struct topology *topology;
    struct medium_stick *sticks;
    size_t count;
    uv_poll_t poll;
    int pipe;
    bool has_pipe;
    size_t order_length;
    char order[64];
};

/** Close it whatever the result. `start_ms` is as in struct medium_stick. */
bool medium_rack_open(struct medium_rack *rack, uv_loop_t *loop,
                      const struct medium_settings *settings, struct medium_hub *hub,
                      const uint64_t *start_ms, struct input_error *error);

/** Removes the paths and frees it, after the loop's handles have been closed. */
void medium_rack_close(struct medium_rack *rack);

#endif
