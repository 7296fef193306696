/* The socket for `hydro status --follow`. It reads nothing: each client gets every line from then
 * on. */
#ifndef ROUTER_FOLLOWERS_H
#define ROUTER_FOLLOWERS_H

#include "router/config.h"

#include <uv.h>

#define ROUTER_MAX_FOLLOWERS 16U

struct router_follower {
    uv_pipe_t pipe; /* First, so that it leads to the follower. */
    bool in_use;
};

/** It starts as zeros, and must not move once open. The members are private. */
struct router_followers {
    const struct router_config *config;
    uv_pipe_t server;
    struct router_follower clients[ROUTER_MAX_FOLLOWERS + 1U]; /* One more, to refuse it. */
    bool waiting;                                              /* A connection waits for a slot. */
};

bool router_followers_open(struct router_followers *followers, uv_loop_t *loop,
                           const struct router_config *config, struct input_error *error);

/**
 * Sends `line` and a newline to each. None misses a line unawares: one that is too far behind is
 * sent away, and so are all if `line` is NULL.
 */
void router_followers_tell(struct router_followers *followers, const char *line);

/** How many are listening. */
size_t router_followers_count(const struct router_followers *followers);

#endif
