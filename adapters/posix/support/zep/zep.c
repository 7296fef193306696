#include "zep/zep.h"

#include <string.h>

#define VERSION 2U
#define EUI64_SIZE 8U
#define NTP_1970 UINT64_C(2208988800)
#define MICROSECONDS 1000000U

enum field {
    AT_VERSION = 2,
    AT_TYPE = 3,
    AT_CHANNEL = 4,
    AT_DEVICE = 5,
    AT_HAS_FCS = 7, /* If 0, a sniffer has put signal readings in the FCS's place. */
    AT_QUALITY = 8,
    AT_TIME = 9,
    AT_SEQUENCE = 17,
    AT_LENGTH = 31
};

#define SNIFFED_FCS_OK 0x80U /* In the last octet of those readings. */

static uint64_t get(const uint8_t *in, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8U | in[i];
    }
    return value;
}

static void put(uint8_t *out, size_t size, uint64_t value)
{
    for (size_t i = size; i > 0; i--, value >>= 8U) {
        out[i - 1] = (uint8_t)value;
    }
}

static bool is_frame_length(size_t length)
{
    /* The shortest frame is a control field alone. */
    return length >= 2 && length <= LOWPAN_MAX_FRAME - LOWPAN_FCS_SIZE;
}

static enum zep_status check_header(const uint8_t *in, size_t size)
{
    if (size <= AT_TYPE) {
        return ZEP_TRUNCATED;
    }
    if (in[0] != 'E' || in[1] != 'X') {
        return ZEP_BAD_MAGIC;
    }
    if (in[AT_VERSION] != VERSION) {
        return ZEP_BAD_VERSION;
    }
    if (in[AT_TYPE] != ZEP_DATA && in[AT_TYPE] != ZEP_HELLO) {
        return ZEP_BAD_TYPE;
    }
    if (size < ZEP_HEADER_SIZE || size - ZEP_HEADER_SIZE < in[AT_LENGTH]) {
        return ZEP_TRUNCATED;
    }
    return size - ZEP_HEADER_SIZE == in[AT_LENGTH] ? ZEP_OK : ZEP_BAD_LENGTH;
}

enum zep_status zep_decode(struct zep_message *message, const uint8_t *in, size_t size)
{
    const enum zep_status status = check_header(in, size);
    if (status != ZEP_OK) {
        return status;
    }
    const uint8_t *body = in + ZEP_HEADER_SIZE;
    const size_t length = in[AT_LENGTH];
    *message = (struct zep_message){
        .type = (enum zep_type)in[AT_TYPE],
        .time = get(in + AT_TIME, sizeof message->time),
        .sequence = (uint32_t)get(in + AT_SEQUENCE, sizeof message->sequence),
        .device = (uint16_t)get(in + AT_DEVICE, sizeof message->device),
        .channel = in[AT_CHANNEL],
        .quality = in[AT_QUALITY],
    };
    if (message->type == ZEP_HELLO) {
        if (length != EUI64_SIZE) {
            return ZEP_BAD_LENGTH;
        }
        message->eui64 = get(body, EUI64_SIZE);
        return ZEP_OK;
    }
    if (length < LOWPAN_FCS_SIZE || !is_frame_length(length - LOWPAN_FCS_SIZE)) {
        return ZEP_BAD_LENGTH;
    }
    message->frame = body;
    message->length = length - LOWPAN_FCS_SIZE;
    const bool intact = in[AT_HAS_FCS] != 0 ? lowpan_fcs_check(body, length) == LOWPAN_OK
                                            : (body[length - 1] & SNIFFED_FCS_OK) != 0;
    return intact ? ZEP_OK : ZEP_BAD_FCS;
}

size_t zep_encode(const struct zep_message *message, uint8_t out[ZEP_MAX_SIZE])
{
    uint8_t *body = out + ZEP_HEADER_SIZE;
    size_t length = EUI64_SIZE;
    if (message->type == ZEP_HELLO) {
        put(body, EUI64_SIZE, message->eui64);
    } else if (is_frame_length(message->length)) {
        memmove(body, message->frame, message->length);
        length = lowpan_fcs_append(body, message->length);
    } else {
        return 0;
    }
    memset(out, 0, ZEP_HEADER_SIZE);
    out[0] = 'E';
    out[1] = 'X';
    out[AT_VERSION] = VERSION;
    out[AT_TYPE] = message->type == ZEP_HELLO ? ZEP_HELLO : ZEP_DATA;
    out[AT_CHANNEL] = message->channel;
    put(out + AT_DEVICE, sizeof message->device, message->device);
    out[AT_HAS_FCS] = 1;
    out[AT_QUALITY] = message->quality;
    put(out + AT_TIME, sizeof message->time, message->time);
    put(out + AT_SEQUENCE, sizeof message->sequence, message->sequence);
    out[AT_LENGTH] = (uint8_t)length;
    return ZEP_HEADER_SIZE + length;
}

uint64_t zep_time(uint64_t unix_us)
{
    return (unix_us / MICROSECONDS + NTP_1970) << 32U |
           (unix_us % MICROSECONDS << 32U) / MICROSECONDS;
}

const char *zep_status_name(enum zep_status status)
{
    static const char *const names[ZEP_STATUS_COUNT] = {
        [ZEP_OK] = "ok",
        [ZEP_TRUNCATED] = "zep_truncated",
        [ZEP_BAD_MAGIC] = "zep_bad_magic",
        [ZEP_BAD_VERSION] = "zep_bad_version",
        [ZEP_BAD_TYPE] = "zep_bad_type",
        [ZEP_BAD_LENGTH] = "zep_bad_length",
        [ZEP_BAD_FCS] = "zep_bad_fcs",
    };
    return (unsigned)status < ZEP_STATUS_COUNT ? names[status] : "unknown";
}
