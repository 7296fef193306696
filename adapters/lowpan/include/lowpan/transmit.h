/*
 * The retry loop: one datagram's frames, each tried until it is acknowledged or its attempts are
 * used up. It has no clock and no radio. After lowpan_transmit_begin(), send `frame`, tell
 * lowpan_transmit_attempted() how that went, and repeat until it says LOWPAN_FINISHED.
 */
#ifndef LOWPAN_TRANSMIT_H
#define LOWPAN_TRANSMIT_H

#include "hydro/radio.h"
#include "lowpan/send.h"

#define LOWPAN_MAX_ATTEMPTS 8U /**< Of each frame, those that found the channel busy included. */

/** What follows an attempt. */
enum lowpan_step {
    LOWPAN_RETRY,      /**< Send `frame` again, after lowpan_transmit_pause_us(). */
    LOWPAN_NEXT_FRAME, /**< `frame` is now the next fragment. */
    LOWPAN_FINISHED    /**< `result` is the datagram's, for hydro_host_sent(). */
};

struct lowpan_security;

/** A radio's sending half. Members that are not private may be read. */
struct lowpan_transmitter {
    struct hydro_radio_result result; /**< Of the datagram so far. */
    struct lowpan_sender sender;      /**< Private. */
    uint16_t tag;                     /**< Private. */
    uint8_t sequence;                 /**< Of `frame`, which its acknowledgement repeats. */
    uint8_t attempts;                 /**< Of `frame` so far. */
    uint8_t transmissions;            /**< Those of them that went on the air. */
    uint8_t length;                   /**< Of `frame`, without the FCS. */
    uint8_t frame[LOWPAN_MAX_FRAME];  /**< The radio may append the FCS. */
    enum lowpan_status status; /**< LOWPAN_OK, or why the datagram ended for want of a frame. */
    struct lowpan_security *security; /**< Private. */
    /** Private. */
    enum lowpan_status (*seal)(struct lowpan_security *security, uint8_t *bytes, size_t *length);
    /** Private. */
    bool (*needs_empty_frame)(const struct lowpan_security *security, const struct lowpan_hop *hop,
                              size_t payload);
};

/** `random` should differ between starts, for neighbours remember our last frame's numbers. */
void lowpan_transmit_init(struct lowpan_transmitter *transmitter, uint32_t random);

/**
 * Starts on `datagram`, which must stay unchanged until LOWPAN_FINISHED, and writes its first
 * frame.
 * @return As lowpan_send_begin() or lowpan_seal(). After an error, `result` is HYDRO_NOT_SENT and
 * there is no frame.
 */
enum lowpan_status lowpan_transmit_begin(struct lowpan_transmitter *transmitter,
                                         const struct lowpan_hop *hop, const uint8_t *context,
                                         const uint8_t *datagram, size_t length);

/**
 * Takes the outcome of one attempt: HYDRO_ACKED, as is every broadcast that went out; HYDRO_NO_ACK;
 * or HYDRO_NOT_SENT if the channel stayed busy.
 */
enum lowpan_step lowpan_transmit_attempted(struct lowpan_transmitter *transmitter,
                                           enum hydro_outcome outcome);

/**
 * Before a retry, wait a random time below this many microseconds. Two senders that cannot hear
 * each other would otherwise collide again.
 */
uint32_t lowpan_transmit_pause_us(const struct lowpan_transmitter *transmitter);

#endif
