/* The medium without its sockets: datagrams in, datagrams out. It allocates only at the start. */
#ifndef MEDIUM_HUB_H
#define MEDIUM_HUB_H

#include "medium/chip.h"
#include "medium/roster.h"
#include "topology/random.h"
#include "zep/zep.h"

/** How long after a frame its acknowledgement is still passed on. */
#define MEDIUM_ACK_WINDOW_MS 1000U

enum medium_counter {
    MEDIUM_HELLOS,
    MEDIUM_FRAMES,         /**< Put on the air, without acknowledgements. */
    MEDIUM_ACKS,           /**< Put on the air. */
    MEDIUM_DELIVERED,      /**< Copies of either that reached a node. */
    MEDIUM_LOST,           /**< Copies that an audible link, or the extra loss, took. */
    MEDIUM_STRAY_ACKS,     /**< Acknowledgements that no node was waiting for. */
    MEDIUM_UNKNOWN_SENDER, /**< Datagrams from an endpoint that is no node. */
    MEDIUM_SEND_FAILED,    /**< Copies that the system would not send. */
    MEDIUM_COUNTERS
};

struct medium_hooks {
    /** @return Whether the datagram went out. */
    bool (*send)(void *context, const struct medium_peer *peer, const uint8_t *datagram,
                 size_t size);
    /** The same for a node that has a stick. `frame` is the message's. */
    enum medium_hearing (*hear)(struct medium_stick *stick, const struct zep_message *message,
                                const struct lowpan_frame *frame);
    /** Sees each frame on the air once, without its FCS. */
    void (*tap)(void *context, const uint8_t *frame, size_t length);
    /** `peer` has become `node`; or, with TOPOLOGY_NONE, was refused as `address`. */
    void (*joined)(void *context, const struct medium_peer *peer, uint32_t node,
                   struct lowpan_address address);
    void *context;
};

struct medium_hub {
    uint64_t counters[MEDIUM_COUNTERS];
    uint64_t bad_datagrams[ZEP_STATUS_COUNT];
    uint64_t bad_frames[LOWPAN_STATUS_COUNT];
    struct medium_roster roster;

    /* Private. */
    struct topology *topology;
    struct medium_hooks hooks;
    struct medium_wait *waits;
    struct topology_random random;
    size_t next_change;
    double loss;
};

/**
 * Keeps `topology`, and applies its changes to it as time passes.
 * @return false if memory ran out. Call medium_hub_free() whatever the result.
 */
bool medium_hub_init(struct medium_hub *hub, struct topology *topology, double loss, uint64_t seed,
                     const struct medium_hooks *hooks);

/** Takes any datagram. `now_ms` counts from the topology's time 0, and never goes back. */
void medium_hub_receive(struct medium_hub *hub, const struct medium_peer *peer,
                        const uint8_t *datagram, size_t size, uint64_t now_ms);

/** Puts a stick's frame on the air. @return Whether a ZEP radio may yet acknowledge it. */
bool medium_hub_transmit(struct medium_hub *hub, uint32_t sender, const struct zep_message *message,
                         uint64_t now_ms);

void medium_hub_free(struct medium_hub *hub);

#endif
