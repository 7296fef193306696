/* The UDP socket to the other border routers. */
#ifndef ROUTER_BACKHAUL_H
#define ROUTER_BACKHAUL_H

#include "router/config.h"
#include "router/peers.h"

#include <uv.h>

struct router_backhaul_events {
    void *owner;
    /** The arguments for hydro_host_backhaul(). The packet lasts for the call. */
    void (*received)(void *owner, enum hydro_verdict kind, struct hydro_packet *packet);
    /** A peer has proved itself. What it sent before has been dropped. */
    void (*met)(void *owner);
};

struct router_backhaul_counts {
    uint64_t datagrams_received;
    uint64_t datagrams_sent;
    uint64_t packages_received;
    uint64_t packages_sent;
    uint64_t write_failed;
    uint64_t drops[ENVELOPE_STATUS_COUNT];
};

/** It starts as zeros, and must not move once open. `counts` may be read. */
struct router_backhaul {
    struct router_backhaul_counts counts;

    const struct router_config *config;
    struct router_backhaul_events events;
    uv_udp_t socket;
    struct peers peers;
    struct sockaddr_in6 group;
    struct sockaddr_in6 addresses[PEERS_CAPACITY]; /* By peers_index(). */
    int last_error;
    char inbox[2048]; /* Longer than any envelope that is valid. */
};

/** Needs sodium_init(). */
bool router_backhaul_open(struct router_backhaul *backhaul, uv_loop_t *loop,
                          const struct router_config *config, struct router_backhaul_events events,
                          struct input_error *error);

/** Wipes the key. */
void router_backhaul_close(struct router_backhaul *backhaul);

/** Carries out a HYDRO_SHARE. */
void router_backhaul_share(struct router_backhaul *backhaul, const struct hydro_packet *package);

/** Carries out a HYDRO_BACKHAUL. */
void router_backhaul_pass(struct router_backhaul *backhaul, const struct hydro_packet *packet);

#endif
