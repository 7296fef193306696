/* IEEE 802.15.4 data and acknowledgement frames. Lengths leave out the FCS unless they say so. */
#ifndef LOWPAN_FRAME_H
#define LOWPAN_FRAME_H

#include "lowpan/status.h"

#include <stddef.h>
#include <stdint.h>

#define LOWPAN_MAX_FRAME 127U /**< Octets, with the FCS. Every frame buffer has this size. */
#define LOWPAN_FCS_SIZE 2U
#define LOWPAN_ACK_SIZE 3U
#define LOWPAN_HEADER_SIZE 9U /**< Of the data frames that we write. */
#define LOWPAN_MAX_PAYLOAD (LOWPAN_MAX_FRAME - LOWPAN_HEADER_SIZE - LOWPAN_FCS_SIZE)
#define LOWPAN_SECURITY_SIZE 9U /**< What lowpan/security.h adds to a frame. */
#define LOWPAN_DEFAULT_PAN 0x23U
#define LOWPAN_BROADCAST 0xFFFFU /**< As a short address or a PAN. */

/** The values are those of the frame control field. */
enum lowpan_address_mode {
    LOWPAN_ADDRESS_NONE = 0,
    LOWPAN_ADDRESS_SHORT = 2,
    LOWPAN_ADDRESS_LONG = 3
};

struct lowpan_address {
    uint64_t value; /**< The short address, the EUI-64 with its first octet highest, or 0. */
    enum lowpan_address_mode mode;
};

static inline struct lowpan_address lowpan_short_address(uint16_t address)
{
    return (struct lowpan_address){address, LOWPAN_ADDRESS_SHORT};
}

static inline bool lowpan_same_address(struct lowpan_address a, struct lowpan_address b)
{
    return a.value == b.value && a.mode == b.mode;
}

enum lowpan_frame_type {
    LOWPAN_FRAME_DATA = 1,
    LOWPAN_FRAME_ACK = 2
};

struct lowpan_frame {
    struct lowpan_address source;
    struct lowpan_address destination;
    const uint8_t *payload; /**< Into the parsed bytes, after any information elements. */
    size_t payload_length;
    enum lowpan_frame_type type;
    uint16_t pan; /**< The destination's, else the source's, else LOWPAN_BROADCAST. */
    uint8_t sequence;
    bool has_sequence; /**< A 2015 frame may leave it out. */
    bool ack_request;
    bool is_authentic; /**< It came secured, and its MIC was right. */
};

/** The two ends of one hop. */
struct lowpan_hop {
    uint16_t pan;
    uint16_t source;
    uint16_t destination; /**< An acknowledgement is requested unless it is LOWPAN_BROADCAST. */
};

/**
 * Reads a frame of the 2003, 2006 or 2015 version. After LOWPAN_SECURED, `payload` is all that
 * follows the addresses. After any other error, `frame` is unspecified.
 */
enum lowpan_status lowpan_frame_parse(const uint8_t *bytes, size_t length,
                                      struct lowpan_frame *frame);

/** Whether lowpan_frame_parse() has read enough to filter and acknowledge the frame. */
static inline bool lowpan_has_header(enum lowpan_status parsed)
{
    return parsed == LOWPAN_OK || parsed == LOWPAN_SECURED;
}

/** Writes a data frame's header. @return LOWPAN_HEADER_SIZE. */
size_t lowpan_frame_write_header(uint8_t *bytes, const struct lowpan_hop *hop, uint8_t sequence);

/** Writes an acknowledgement. @return LOWPAN_ACK_SIZE. */
size_t lowpan_frame_write_ack(uint8_t *bytes, uint8_t sequence);

/** Writes the FCS after `length` octets. @return The length with it. */
size_t lowpan_fcs_append(uint8_t *bytes, size_t length);

/** Checks a frame whose `length` includes the FCS. Parse it with LOWPAN_FCS_SIZE less. */
enum lowpan_status lowpan_fcs_check(const uint8_t *bytes, size_t length);

#endif
