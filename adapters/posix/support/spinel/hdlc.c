#include "spinel/hdlc.h"

#define FLAG 0x7EU
#define ESCAPE 0x7DU
#define XON 0x11U
#define XOFF 0x13U
#define VENDOR 0xF8U
#define ESCAPED_BIT 0x20U
#define POLYNOMIAL 0x8408U

static uint16_t crc_of(const uint8_t *bytes, size_t size)
{
    unsigned int crc = UINT16_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (unsigned int bit = 0; bit < 8U; bit++) {
            crc = crc >> 1U ^ ((crc & 1U) != 0U ? POLYNOMIAL : 0U);
        }
    }
    return (uint16_t)~crc;
}

static enum hdlc_status end_frame(struct hdlc_decoder *decoder)
{
    const size_t filled = decoder->filled;
    const bool is_cut = decoder->is_escaped;
    const bool is_reported = decoder->has_overflowed;
    decoder->filled = 0;
    decoder->is_escaped = false;
    decoder->has_overflowed = false;
    if (is_reported || (filled == 0U && !is_cut)) {
        return HDLC_MORE;
    }
    if (is_cut || filled <= HDLC_CRC_SIZE) {
        return HDLC_DAMAGED;
    }
    decoder->size = filled - HDLC_CRC_SIZE;
    const uint8_t *crc = decoder->payload + decoder->size;
    return crc_of(decoder->payload, decoder->size) == (crc[0] | crc[1] << 8U) ? HDLC_FRAME
                                                                              : HDLC_DAMAGED;
}

enum hdlc_status hdlc_decode(struct hdlc_decoder *decoder, uint8_t octet)
{
    if (octet == FLAG) {
        return end_frame(decoder);
    }
    if (octet == ESCAPE && !decoder->is_escaped) {
        decoder->is_escaped = true;
        return HDLC_MORE;
    }
    const uint8_t value = decoder->is_escaped ? (uint8_t)(octet ^ ESCAPED_BIT) : octet;
    decoder->is_escaped = false;
    if (decoder->filled == sizeof decoder->payload) {
        decoder->filled = 0;
        decoder->has_overflowed = true;
        return HDLC_TOO_LONG;
    }
    decoder->payload[decoder->filled++] = value;
    return HDLC_MORE;
}

static uint8_t *put_escaped(uint8_t *out, uint8_t octet)
{
    if (octet == FLAG || octet == ESCAPE || octet == XON || octet == XOFF || octet == VENDOR) {
        *out++ = ESCAPE;
        octet ^= ESCAPED_BIT;
    }
    *out++ = octet;
    return out;
}

size_t hdlc_encode(const uint8_t *payload, size_t size, uint8_t *out)
{
    const uint16_t crc = crc_of(payload, size);
    uint8_t *at = out;
    *at++ = FLAG;
    for (size_t i = 0; i < size; i++) {
        at = put_escaped(at, payload[i]);
    }
    at = put_escaped(put_escaped(at, (uint8_t)crc), (uint8_t)(crc >> 8U));
    *at++ = FLAG;
    return (size_t)(at - out);
}
