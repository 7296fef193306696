/* The radio's receiving half, without a socket: ZEP datagrams in, IPv6 datagrams out. */
#ifndef ROUTER_LISTENER_H
#define ROUTER_LISTENER_H

#include "lowpan/receive.h"
#include "lowpan/repeat.h"
#include "zep/zep.h"

#define LISTENER_SLOTS 32U   /**< Datagrams under reassembly. */
#define LISTENER_SENDERS 64U /**< Neighbours whose last frame is remembered. */

/** It must not move once started. The counters may be read. */
struct listener {
    uint64_t zep_drops[ZEP_STATUS_COUNT];
    uint64_t drops[LOWPAN_STATUS_COUNT];
    uint64_t other_channel;
    uint64_t not_for_us;
    uint64_t timed_out;
    uint64_t superseded;

    struct lowpan_receiver receiver;
    struct lowpan_repeats repeats;
    struct lowpan_slot slots[LISTENER_SLOTS];
    struct lowpan_heard heard[LISTENER_SENDERS];
    uint16_t id;
    uint16_t pan;
    uint8_t channel;
};

/** What one ZEP datagram brought. */
struct listener_news {
    struct hydro_packet packet; /**< In `datagram`, for the engine, unless its length is 0. */
    bool is_ack;                /**< It acknowledges the frame `sequence`. */
    bool owes_ack;              /**< The frame `sequence` must be acknowledged. */
    uint8_t sequence;
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
};

void listener_init(struct listener *listener, uint16_t id, uint16_t pan, uint8_t channel);

/** Takes any bytes, and counts what it drops. `context` is the mesh's prefix, or NULL. */
void listener_hear(struct listener *listener, const uint8_t *bytes, size_t size,
                   const uint8_t *context, uint32_t now, struct listener_news *news);

/** Gives up partial datagrams that are too old, and counts them. */
void listener_expire(struct listener *listener, uint32_t now);

#endif
