/* ZEP version 2, as RIOT speaks it: one 802.15.4 frame in a UDP datagram. No sockets here. */
#ifndef ZEP_ZEP_H
#define ZEP_ZEP_H

#include "lowpan/frame.h"

#define ZEP_PORT 17754U
#define ZEP_DEFAULT_CHANNEL 26U
#define ZEP_HEADER_SIZE 32U
#define ZEP_MAX_SIZE (ZEP_HEADER_SIZE + LOWPAN_MAX_FRAME) /**< Of a datagram. */

enum zep_status {
    ZEP_OK,
    ZEP_TRUNCATED,   /**< Shorter than its header, or than the length in it. */
    ZEP_BAD_MAGIC,   /**< It does not start with "EX". */
    ZEP_BAD_VERSION, /**< Not version 2. */
    ZEP_BAD_TYPE,    /**< Neither data nor a hello. */
    ZEP_BAD_LENGTH,  /**< No frame or hello has this length, or octets follow it. */
    ZEP_BAD_FCS      /**< The frame's check sequence is wrong. */
};

#define ZEP_STATUS_COUNT (ZEP_BAD_FCS + 1) /**< For an array of counters. */

/** The values are those on the wire. */
enum zep_type {
    ZEP_DATA = 1,   /**< A frame; acknowledgements are frames too. */
    ZEP_HELLO = 255 /**< Tells a medium of a radio that has sent nothing yet. */
};

struct zep_message {
    enum zep_type type;
    const uint8_t *frame; /**< Data: the frame. After decoding, it points into the datagram. */
    size_t length;        /**< Data: octets in `frame`, without the FCS. */
    uint64_t eui64;       /**< Hello: the sender's, first octet highest. */
    uint64_t time;        /**< In NTP's format; may be 0. */
    uint32_t sequence;    /**< Informative. */
    uint16_t device;      /**< Informative: RIOT puts part of a pointer here. */
    uint8_t channel;      /**< Radios ignore frames of other channels. */
    uint8_t quality;      /**< Set by the medium: 0 hardly ever arrives, 255 always. */
};

/** Reads a datagram and checks its frame's FCS. `message` is unspecified after an error. */
enum zep_status zep_decode(struct zep_message *message, const uint8_t *in, size_t size);

/** Writes a datagram, adding a frame's FCS. @return Its size; 0 if no frame has that length. */
size_t zep_encode(const struct zep_message *message, uint8_t out[ZEP_MAX_SIZE]);

/** The EUI-64 whose hello claims exactly the node `id`: 02:00:00:ff:fe:00 and the id. */
static inline uint64_t zep_node_eui64(uint16_t id)
{
    return UINT64_C(0x020000FFFE000000) | id;
}

/** Microseconds since 1970 as zep_message::time. */
uint64_t zep_time(uint64_t unix_us);

/** A stable lower-case name such as "zep_bad_magic", or "unknown". The string is static. */
const char *zep_status_name(enum zep_status status);

#endif
