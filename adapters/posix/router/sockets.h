/* Where routers' status sockets are, and how to reach one. */
#ifndef ROUTER_SOCKETS_H
#define ROUTER_SOCKETS_H

#include "input/error.h"

#include <sys/un.h>

#define ROUTER_SOCKET_PATH_SIZE sizeof(((struct sockaddr_un *)NULL)->sun_path)

#define ROUTER_WHO_MAY_ASK "only a router's owner may ask it, and its --socket-group"

/** Takes a path that the user gave, if a socket can have it. */
bool router_socket_named(char path[ROUTER_SOCKET_PATH_SIZE], const char *given,
                         struct input_error *error);

/** The default for router `id`: in /run/hydro for root, else in $XDG_RUNTIME_DIR/hydro. */
bool router_socket_default(char path[ROUTER_SOCKET_PATH_SIZE], uint16_t id,
                           struct input_error *error);

/** For a client: the default for router `id` or, if there is no such file, that in /run/hydro. */
bool router_socket_of(char path[ROUTER_SOCKET_PATH_SIZE], uint16_t id, struct input_error *error);

/** The socket for events that goes with the status socket `status`. */
bool router_socket_of_events(char path[ROUTER_SOCKET_PATH_SIZE], const char *status,
                             struct input_error *error);

/** Finds the one live socket in the default folder or, if that has none, in /run/hydro. */
bool router_socket_find(char path[ROUTER_SOCKET_PATH_SIZE], struct input_error *error);

/** @return A connected socket that waits a few seconds at most, or -1 with errno set. */
int router_socket_connect(const char *path);

#endif
