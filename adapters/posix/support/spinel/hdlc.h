/* The framing of a co-processor's serial line: flag, escaped payload and CRC, flag. */
#ifndef SPINEL_HDLC_H
#define SPINEL_HDLC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HDLC_MAX_PAYLOAD 1300U /**< The longest message that spinel recommends. */
#define HDLC_CRC_SIZE 2U
#define HDLC_ENCODED_SIZE(payload) (2U * ((payload) + HDLC_CRC_SIZE) + 2U) /**< At most. */

enum hdlc_status {
    HDLC_MORE,    /**< No frame ends here. */
    HDLC_FRAME,   /**< A sound one does. */
    HDLC_DAMAGED, /**< It is cut short, or its CRC is wrong. */
    HDLC_TOO_LONG /**< Given again for each further buffer's worth without a flag. */
};

/** It starts as zeros. */
struct hdlc_decoder {
    size_t size; /**< Of the payload. It and `payload` hold from HDLC_FRAME to the next call. */
    uint8_t payload[HDLC_MAX_PAYLOAD + HDLC_CRC_SIZE];

    /* Private. */
    size_t filled;
    bool is_escaped;
    bool has_overflowed;
};

/** Takes the line's next octet. After any fault, the next flag starts a frame. */
enum hdlc_status hdlc_decode(struct hdlc_decoder *decoder, uint8_t octet);

/** `out` has room for HDLC_ENCODED_SIZE(size). @return The octets written. */
size_t hdlc_encode(const uint8_t *payload, size_t size, uint8_t *out);

#endif
