/* A Unix socket that only the router's owner, root and the --socket-group may read. */
#ifndef ROUTER_LISTENER_H
#define ROUTER_LISTENER_H

#include "router/config.h"

#include <uv.h>

/** Makes the socket, and its folder if need be. `server` is initialised; closing it unlinks it. */
bool router_listener_open(uv_pipe_t *server, const char path[ROUTER_SOCKET_PATH_SIZE],
                          const struct router_config *config, uv_connection_cb on_connection,
                          struct input_error *error);

/** Accepts into the initialised `client`. @return Whether it may read. */
bool router_listener_accept(uv_pipe_t *server, uv_pipe_t *client,
                            const struct router_config *config);

#endif
