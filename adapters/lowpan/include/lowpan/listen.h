/*
 * The receiving half: frames in, datagrams out. It filters by address and PAN, drops repeats,
 * expands and reassembles. It has no clock and no radio. Give lowpan_listen() every frame heard.
 */
#ifndef LOWPAN_LISTEN_H
#define LOWPAN_LISTEN_H

#include "lowpan/receive.h"
#include "lowpan/repeat.h"

/** Who listens, and in what memory. The arrays need no initialising, and are kept. */
struct lowpan_listener_config {
    uint16_t pan;
    uint16_t address;           /**< Our short address. */
    struct lowpan_slot *slots;  /**< One for each datagram under reassembly. */
    size_t slot_count;          /**< With none, every fragment is refused. */
    struct lowpan_heard *heard; /**< One for each neighbour whose last frame is remembered. */
    size_t heard_count;         /**< With none, repeats pass. */
};

struct lowpan_security;

/** A radio's receiving half. */
struct lowpan_listener {
    struct lowpan_receiver receiver; /**< Counts the partial datagrams that were given up. */
    struct lowpan_repeats repeats;
    uint16_t pan;                     /**< May be changed. */
    uint16_t address;                 /**< May be changed. */
    struct lowpan_security *security; /**< Private. */
    /** Private. */
    enum lowpan_status (*unseal)(struct lowpan_security *security, uint8_t *bytes, size_t *length,
                                 struct lowpan_frame *frame);
};

void lowpan_listen_init(struct lowpan_listener *listener,
                        const struct lowpan_listener_config *config);

/**
 * Takes any `length` octets as a frame without its FCS.
 * @param context Context 0, the 8 octets of a /64 prefix; NULL for none.
 * @param now Milliseconds on a clock that may wrap.
 * @param packet Its `data` is scratch space, of a `capacity` of at least LOWPAN_MAX_DATAGRAM. After
 *        LOWPAN_OK it holds the datagram, and `length` and `previous_hop` are set for
 *        hydro_host_receive(). A sender without a short address is HYDRO_NO_NODE.
 * @return LOWPAN_OK, LOWPAN_INCOMPLETE, or why the frame was dropped: LOWPAN_NOT_DATA for an
 *         acknowledgement, and LOWPAN_TOO_LONG if `capacity` is too small.
 */
enum lowpan_status lowpan_listen(struct lowpan_listener *listener, const uint8_t *bytes,
                                 size_t length, const uint8_t *context, uint32_t now,
                                 struct hydro_packet *packet);

/** For a radio that does not acknowledge by itself: whether `address` in `pan` must, for `frame`.
 */
bool lowpan_owes_ack(const struct lowpan_frame *frame, uint16_t pan, uint16_t address);

#endif
