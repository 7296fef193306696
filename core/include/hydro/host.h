/** @file
 * The queue that every host needs around an engine: it keeps packets for the radio, tries the
 * next choice, rests the radio after a failure, wakes held packets, polls the timers and sends
 * ICMPv6 errors. It has no callbacks: after any event, and at the deadline, call hydro_host_next()
 * until it returns HYDRO_OK.
 */
#ifndef HYDRO_HOST_H
#define HYDRO_HOST_H

#include "hydro/engine.h"
#include "hydro/icmp.h"
#include "hydro/timer.h"

HYDRO_BEGIN_DECLS

/** One queued packet. All members are private. */
struct hydro_host_slot {
    struct hydro_packet packet;
    uint16_t ticket;
    uint8_t verdict;
};

/** A queue. `engine` and `state` may be read. */
struct hydro_host {
    const struct hydro_engine *engine; /**< As given. */
    void *state;                       /**< As given. */
    struct hydro_host_slot *slots;     /**< Private. */
    struct hydro_host_slot *on_air;    /**< Private. */
    struct hydro_host_slot *lent;      /**< Private. */
    struct hydro_icmp_limit limit;     /**< Private. */
    struct hydro_timer backoff;        /**< Private. */
    uint32_t random;                   /**< Private. */
    bool backing_off;                  /**< Private. */
    uint16_t next_ticket;              /**< Private. */
    uint8_t slot_count;                /**< Private. */
    uint8_t slots_used;                /**< Private. */
};

/**
 * Starts an empty queue of `count` packets, at least 2, of which one is kept for control messages.
 * While one of those fills the queue, the engine's timers wait, so it is dropped rather than held
 * for more than 8 s.
 * `buffers` is `count` times `buffer_size` octets; `buffer_size` must suit the engine's poll
 * function, and HYDRO_BUFFER_SIZE suits every datagram. All pointers are kept.
 */
void hydro_host_init(struct hydro_host *host, const struct hydro_engine *engine, void *state,
                     struct hydro_host_slot *slots, uint8_t count, uint8_t *buffers,
                     uint16_t buffer_size);

/**
 * Takes over a packet in the caller's buffer on which the engine has given `verdict`, copying it if
 * it must be kept. The buffer is the caller's again afterwards.
 * @return What is left to do with it: HYDRO_OK, HYDRO_DELIVER, HYDRO_EGRESS, HYDRO_BACKHAUL or a
 *         drop cause, which has been counted.
 */
enum hydro_verdict hydro_host_accept(struct hydro_host *host, struct hydro_packet *packet,
                                     enum hydro_verdict verdict, uint32_t now);

/** The engine's receive function, then hydro_host_accept(). */
enum hydro_verdict hydro_host_receive(struct hydro_host *host, struct hydro_packet *packet,
                                      uint32_t now);

/** The engine's send function, then hydro_host_accept(). */
enum hydro_verdict hydro_host_send(struct hydro_host *host, struct hydro_packet *packet,
                                   uint32_t now);

/**
 * The next thing for the host to do, and in `packet` what to do it with.
 * @return HYDRO_OK if there is nothing. HYDRO_SEND: the packet stays valid until hydro_host_sent(),
 *         and no other is sent before. HYDRO_DELIVER, HYDRO_EGRESS, HYDRO_BACKHAUL, HYDRO_SHARE or
 *         a drop cause: it stays valid until the next call of this function. Packets that the core
 *         made have `tag` 0.
 */
enum hydro_verdict hydro_host_next(struct hydro_host *host, const struct hydro_packet **packet,
                                   uint32_t now);

/** The result of the HYDRO_SEND under way, as for hydro_node_sent(). Ignored if there is none. */
void hydro_host_sent(struct hydro_host *host, enum hydro_outcome outcome, uint8_t attempts,
                     uint32_t now);

/** When to call hydro_host_next() if nothing else happens; ask after it has returned HYDRO_OK. */
uint32_t hydro_host_deadline(const struct hydro_host *host, uint32_t now);

HYDRO_END_DECLS

#endif
