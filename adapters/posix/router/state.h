/* A running router, as its parts share it. Nothing outside this folder includes this. */
#ifndef ROUTER_STATE_H
#define ROUTER_STATE_H

#include "hydro/host.h"
#include "hydro/node.h"
#include "lowpan/send.h"
#include "router/config.h"
#include "router/listener.h"
#include "router/peers.h"

#include <jansson.h>
#include <net/if.h>
#include <uv.h>

#define ROUTER_MAX_CLIENTS 8U

/** What a router counts, besides the drop causes of the engine, the listener and the backhaul. */
enum router_counter {
    ROUTER_FROM_HOST,
    ROUTER_TO_HOST,
    ROUTER_FROM_RADIO,
    ROUTER_TO_RADIO,
    ROUTER_FRAMES_SENT,
    ROUTER_RETRIES,
    ROUTER_UNACKNOWLEDGED,
    ROUTER_FROM_BACKHAUL,
    ROUTER_TO_BACKHAUL,
    ROUTER_PACKAGES_RECEIVED,
    ROUTER_PACKAGES_SENT,
    ROUTER_INSTALLS,
    ROUTER_UNINSTALLS,
    ROUTER_HOST_CHATTER,
    ROUTER_HOST_TOO_LONG,
    ROUTER_HOST_REFUSED,
    ROUTER_RADIO_REFUSED,
    ROUTER_BACKHAUL_REFUSED,
    ROUTER_COUNTERS
};

struct router_tun {
    uv_poll_t poll;
    int fd;
    int group_fd; /* Holds the membership of ff03::1. */
    unsigned int index;
    char name[IF_NAMESIZE];
    uint8_t address[HYDRO_ADDRESS_SIZE];
    bool has_address;
};

struct router_radio {
    uv_udp_t socket;
    uv_timer_t timer;
    uv_timer_t hello_timer;
    struct listener listener;
    struct lowpan_sender sender;
    uint64_t free_at_us; /* When the last frame would have left a real radio. */
    uint64_t refused_ms; /* When the medium's port was last found closed. */
    uint32_t zep_sequence;
    uint32_t frames;        /* Of this datagram, acknowledged. */
    uint32_t transmissions; /* For those frames. */
    size_t length;
    uint16_t tag;
    uint8_t sequence;
    uint8_t attempts;
    uint8_t reprieves;
    bool broadcast;
    bool awaits_ack;
    bool medium_is_down;
    uint8_t frame[LOWPAN_MAX_FRAME];
    char local_name[ZEP_ENDPOINT_TEXT_SIZE];
    char medium_name[ZEP_ENDPOINT_TEXT_SIZE];
};

struct router_backhaul {
    uv_udp_t socket;
    struct peers peers;
    struct sockaddr_in6 group;
    struct sockaddr_in6 addresses[PEERS_CAPACITY]; /* By peers_index(). */
    uint64_t drops[ENVELOPE_STATUS_COUNT];
    int last_error;
};

struct router_client {
    uv_pipe_t pipe; /* First, so that it leads to the client. */
    uv_write_t write;
    char *text;
    uint64_t accepted_ms;
    bool in_use;
};

struct router_control {
    uv_pipe_t server;
    struct router_client clients[ROUTER_MAX_CLIENTS];
    bool waiting; /* A connection waits for a slot. */
};

struct router {
    const struct router_config *config;
    uv_loop_t loop;
    uv_timer_t timer;
    uv_signal_t signals[3];
    struct router_tun tun;
    struct router_radio radio;
    struct router_backhaul backhaul;
    struct router_control control;

    struct hydro_host host;
    struct hydro_node node;     /* Unless `config->is_border`. */
    struct hydro_border border; /* If it is. */
    struct hydro_linkdb_slot *links;
    struct hydro_host_slot *slots;
    uint8_t *buffers;

    uint64_t started_ms;
    uint64_t counts[ROUTER_COUNTERS];
    uint64_t drops[HYDRO_DROP_CAUSES];
    uint16_t logged_parent;
    uint16_t logged_peers[HYDRO_BORDER_PEERS];

    struct input_error *error;
    bool failed;
    uint8_t inbox[2048]; /* Each UDP datagram in turn; longer than any that is valid. */
};

/** The engine's clock. */
static inline uint32_t router_now(const struct router *router)
{
    return (uint32_t)uv_now(&router->loop);
}

/* router.c. Every handle's `data` is the router. */

/** Does what the engine's verdict leaves to do with a packet, then calls router_work(). */
void router_dispose(struct router *router, const struct hydro_packet *packet,
                    enum hydro_verdict verdict);
/** Runs the queue until it has nothing to do, and sets the timer. Call it after every event. */
void router_work(struct router *router);
/** Ends the run as a failure, once `router->error` has been filled. */
void router_abort(struct router *router);
void router_lend_inbox(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer);

/* log.c */

void router_log(const struct router *router, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/** Logs a new parent, and border routers that came or went. */
void router_log_changes(struct router *router);
void router_log_drop(const struct router *router, const struct hydro_packet *packet,
                     const char *cause);
/** Fills `router->error` with the text, a colon and the meaning of errno `code`. @return false. */
bool router_fail(struct router *router, int code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* tun.c */

bool router_tun_open(struct router *router);
/** Removes the interface, and with it its addresses and routes. */
void router_tun_close(struct router *router);
/** Gives the interface the engine's address, if that has changed. */
bool router_tun_follow(struct router *router);
void router_tun_write(struct router *router, const struct hydro_packet *packet, bool egress);

/* radio.c */

bool router_radio_open(struct router *router);
/** Starts a HYDRO_SEND. Its result is reported later, never from within this call. */
void router_radio_send(struct router *router, const struct hydro_packet *packet);

/* backhaul.c */

bool router_backhaul_open(struct router *router);
void router_backhaul_share(struct router *router, const struct hydro_packet *package);
void router_backhaul_pass(struct router *router, const struct hydro_packet *packet);

/* control.c and snapshot.c */

bool router_control_open(struct router *router);
/** Frees what clients held, after their handles have been closed. */
void router_control_free(struct router *router);
/** The router's tables and counters; NULL if memory ran out. */
json_t *router_snapshot(struct router *router);

#endif
