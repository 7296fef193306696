/*
 * A router's whole link layer: lowpan/transmit.h and lowpan/listen.h, with the router's address and
 * prefix, and counts. It has no clock and no radio.
 */
#ifndef LOWPAN_LINK_H
#define LOWPAN_LINK_H

#include "hydro/engine.h"
#include "lowpan/listen.h"
#include "lowpan/transmit.h"

struct lowpan_link_counts {
    uint64_t received;                   /**< Datagrams. */
    uint64_t sent;                       /**< Datagrams. */
    uint64_t frames_sent;                /**< With their retries. */
    uint64_t retries;                    /**< Frames. */
    uint64_t unacknowledged;             /**< Datagrams. */
    uint64_t timed_out;                  /**< Partial datagrams given up for their age. */
    uint64_t superseded;                 /**< Partial datagrams given up for a newer one. */
    uint64_t drops[LOWPAN_STATUS_COUNT]; /**< Frames heard, and datagrams unsent, by cause. */
};

/** Members that are not private may be read. lowpan/security.h secures the two halves. */
struct lowpan_link {
    struct lowpan_link_counts counts;
    struct lowpan_transmitter transmitter; /**< Has the frame to send, and the result. */
    struct lowpan_listener listener;       /**< Has the PAN and our address. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];     /**< Private. */
    bool has_prefix;                       /**< Private. */
    bool spells_out_prefix; /**< May be set, for neighbours that know no context 0. */
};

/** `random` is as for lowpan_transmit_init(). */
void lowpan_link_init(struct lowpan_link *link, const struct lowpan_listener_config *config,
                      uint32_t random);

/**
 * Takes our short address and, once it is known, the mesh's prefix as context 0. Call it with
 * hydro_host_status() after each event, and before lowpan_link_send().
 */
void lowpan_link_follow(struct lowpan_link *link, const struct hydro_status *status);

/**
 * Starts a HYDRO_SEND.
 * @return LOWPAN_NEXT_FRAME; or LOWPAN_FINISHED if there is no frame, for `transmitter.status`.
 */
enum lowpan_step lowpan_link_send(struct lowpan_link *link, const struct hydro_packet *packet);

/** As lowpan_transmit_attempted(). */
enum lowpan_step lowpan_link_attempted(struct lowpan_link *link, enum hydro_outcome outcome);

/** As lowpan_listen(). */
enum lowpan_status lowpan_link_receive(struct lowpan_link *link, const uint8_t *bytes,
                                       size_t length, uint32_t now, struct hydro_packet *packet);

/** Gives up partial datagrams that are too old, and counts them. */
void lowpan_link_expire(struct lowpan_link *link, uint32_t now);

#endif
