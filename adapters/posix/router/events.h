/* A border router's events: in the log, to followers, and in the status. */
#ifndef ROUTER_EVENTS_H
#define ROUTER_EVENTS_H

#include "router/followers.h"

#include <jansson.h>
#include <time.h>

#define ROUTER_RECENT_EVENTS 20U

struct router_dated_event {
    struct hydro_event event;
    struct timespec date;
};

/** It must not move once it listens. Only `followers` may be read. */
struct router_events {
    const struct router_config *config;
    struct router_followers followers;
    struct router_dated_event recent[ROUTER_RECENT_EVENTS];
    uint64_t counts[HYDRO_EVENT_KINDS];
    uint64_t total;
};

/** Keeps `config`. Events can be taken from then on. */
void router_events_init(struct router_events *events, const struct router_config *config);

/** Opens the followers' socket, unless this is a node. */
bool router_events_listen(struct router_events *events, uv_loop_t *loop, struct input_error *error);

/** A hydro_event_handler, whose context is a struct router_events. */
void router_events_take(void *context, const struct hydro_event *event);

/** Adds `events` and `event_counts` to a status. @return False if memory ran out. */
bool router_events_write(const struct router_events *events, json_t *status);

/** Sixteen hexadecimal digits, or JSON's null for an EUI-64 of all zeros. */
json_t *router_eui64_or_null(const uint8_t eui64[HYDRO_EUI64_SIZE]);

#endif
