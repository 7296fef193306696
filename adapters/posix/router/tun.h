/* The TUN device: the kernel's side of the router. */
#ifndef ROUTER_TUN_H
#define ROUTER_TUN_H

#include "router/config.h"

#include <net/if.h>
#include <uv.h>

struct router_tun_events {
    void *owner;
    /** A datagram for hydro_host_send(). It lasts for the call. */
    void (*received)(void *owner, struct hydro_packet *packet);
    /** The device can be read no more; `code` is an errno value. */
    void (*lost)(void *owner, int code);
};

struct router_tun_counts {
    uint64_t received;
    uint64_t written;
    uint64_t chatter;
    uint64_t too_long;
    uint64_t write_failed;
};

/** It starts as zeros, and must not move once open. `counts` and `name` may be read. */
struct router_tun {
    struct router_tun_counts counts;
    char name[IF_NAMESIZE];

    const struct router_config *config;
    struct router_tun_events events;
    uv_poll_t poll;
    int fd;
    int group_fd; /* Holds the membership of ff03::1. */
    unsigned int index;
    uint8_t address[HYDRO_ADDRESS_SIZE];
    bool has_address;
};

bool router_tun_open(struct router_tun *tun, uv_loop_t *loop, const struct router_config *config,
                     struct router_tun_events events, struct input_error *error);

/** Removes the interface, if there is one, and with it its addresses and routes. */
void router_tun_close(struct router_tun *tun);

/** Gives the interface the address in `status`, if that has changed. */
bool router_tun_follow(struct router_tun *tun, const struct hydro_status *status,
                       struct input_error *error);

/** Carries out a HYDRO_DELIVER, or with `egress` a HYDRO_EGRESS. */
void router_tun_write(struct router_tun *tun, const struct hydro_packet *packet, bool egress);

#endif
