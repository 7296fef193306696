/* The status socket. It reads nothing: each client gets one JSON document, then the end. */
#ifndef ROUTER_CONTROL_H
#define ROUTER_CONTROL_H

#include "router/config.h"

#include <jansson.h>
#include <uv.h>

#define ROUTER_MAX_CLIENTS 8U

struct router_control_events {
    void *owner;
    /** A client is there. @return Its document, which is taken over; NULL to send it away. */
    json_t *(*asked)(void *owner);
};

struct router_client {
    uv_pipe_t pipe; /* First, so that it leads to the client. */
    uv_write_t write;
    char *text;
    uint64_t accepted_ms;
    bool in_use;
};

/** It starts as zeros, and must not move once open. The members are private. */
struct router_control {
    const struct router_config *config;
    struct router_control_events events;
    uv_pipe_t server;
    struct router_client clients[ROUTER_MAX_CLIENTS];
    bool waiting; /* A connection waits for a slot. */
};

bool router_control_open(struct router_control *control, uv_loop_t *loop,
                         const struct router_config *config, struct router_control_events events,
                         struct input_error *error);

/** Frees what clients held, after the loop's handles have been closed. */
void router_control_close(struct router_control *control);

#endif
