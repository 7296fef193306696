/* An IPv6 datagram to 802.15.4 frames: compression, then RFC 4944 fragments where needed. */
#ifndef LOWPAN_SEND_H
#define LOWPAN_SEND_H

#include "lowpan/iphc.h"

/** One datagram on its way out. The members are private; it may be copied or abandoned. */
struct lowpan_sender {
    const uint8_t *datagram;
    struct lowpan_hop hop;
    uint16_t length;
    uint16_t offset;
    uint16_t tag;
    uint8_t header_length;
    uint8_t header[LOWPAN_MAX_PAYLOAD];
    uint8_t room;
};

/**
 * Starts on `datagram`, which must stay unchanged until the last frame has been written.
 * @param context Context 0, the 8 octets of a /64 prefix; NULL for none. Not kept.
 * @param tag Names its fragments. Give each call of one node the next number.
 * @return LOWPAN_OK, LOWPAN_BAD_DATAGRAM or LOWPAN_TOO_LONG. After an error there are no frames.
 */
enum lowpan_status lowpan_send_begin(struct lowpan_sender *sender, const struct lowpan_hop *hop,
                                     const uint8_t *context, uint16_t tag, const uint8_t *datagram,
                                     size_t length);

/** The same, with at most `room` octets of payload in a frame: 64 to LOWPAN_MAX_PAYLOAD. */
enum lowpan_status lowpan_send_begin_within(struct lowpan_sender *sender,
                                            const struct lowpan_hop *hop, const uint8_t *context,
                                            uint16_t tag, const uint8_t *datagram, size_t length,
                                            uint8_t room);

/** The `room` that leaves enough for lowpan_seal(). */
#define LOWPAN_SECURED_PAYLOAD (LOWPAN_MAX_PAYLOAD - LOWPAN_SECURITY_SIZE)

/**
 * Writes the next frame, leaving room for lowpan_fcs_append(). A retry sends the same bytes again.
 * @return Its length without the FCS, or 0 if none is left.
 */
size_t lowpan_send_next(struct lowpan_sender *sender, uint8_t sequence,
                        uint8_t frame[LOWPAN_MAX_FRAME]);

/** Before the first frame: the octets of the datagram, compressed. */
static inline size_t lowpan_send_size(const struct lowpan_sender *sender)
{
    return (size_t)sender->header_length + sender->length - sender->offset;
}

/** Whether the last frame has been written. */
bool lowpan_send_done(const struct lowpan_sender *sender);

#endif
