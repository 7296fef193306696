/* Private: the layout of IPv6, UDP and 6LoWPAN headers. */
#ifndef LOWPAN_FORMAT_H
#define LOWPAN_FORMAT_H

#include "lowpan/frame.h"

#include "lowpan_memory.h"

#define UNIT 8U /* Extension header lengths and fragment offsets count in these. */

#define IPV6_SIZE 40U
#define IPV6_LENGTH 4U
#define IPV6_NEXT 6U
#define IPV6_HOP_LIMIT 7U
#define IPV6_SOURCE 8U
#define IPV6_DESTINATION 24U
#define ADDRESS_SIZE 16U
#define HALF_ADDRESS 8U /* A prefix, or an interface identifier. */

#define UDP_SIZE 8U
#define UDP_LENGTH 4U
#define UDP_CHECKSUM 6U

enum protocol {
    PROTOCOL_HOP_BY_HOP = 0,
    PROTOCOL_UDP = 17,
    PROTOCOL_IPV6 = 41,
    PROTOCOL_ROUTING = 43,
    PROTOCOL_FRAGMENT = 44,
    PROTOCOL_DESTINATION = 60,
    PROTOCOL_MOBILITY = 135
};

/* RFC 4944 section 5. */
#define DISPATCH_IPV6 0x41U
#define DISPATCH_FRAGMENT_MASK 0xF8U
#define DISPATCH_FIRST_FRAGMENT 0xC0U
#define DISPATCH_NEXT_FRAGMENT 0xE0U
#define FIRST_FRAGMENT_HEADER 4U
#define NEXT_FRAGMENT_HEADER 5U

/* RFC 6282 section 3.1.1: the first octet of IPHC. */
#define DISPATCH_IPHC_MASK 0xE0U
#define DISPATCH_IPHC 0x60U
#define IPHC_NO_FLOW_LABEL 0x10U
#define IPHC_NO_DSCP 0x08U
#define IPHC_NEXT_COMPRESSED 0x04U
#define IPHC_HOP_LIMIT_MASK 0x03U

/* The second octet: a nibble for each address. */
#define IPHC_CONTEXT_IDS 0x80U
#define IPHC_SOURCE_SHIFT 4U
#define IPHC_MULTICAST 0x08U
#define IPHC_STATEFUL 0x04U
#define IPHC_MODE_MASK 0x03U

enum unicast_mode {
    UNICAST_128,
    UNICAST_64,
    UNICAST_16,
    UNICAST_ELIDED
};

enum multicast_mode {
    MULTICAST_128,
    MULTICAST_48,
    MULTICAST_32,
    MULTICAST_8
};

/* RFC 6282 sections 4.2 and 4.3. */
#define NHC_EXTENSION_MASK 0xF0U
#define NHC_EXTENSION 0xE0U
#define NHC_NEXT_COMPRESSED 0x01U
#define NHC_UDP_MASK 0xF8U
#define NHC_UDP 0xF0U
#define NHC_UDP_NO_CHECKSUM 0x04U
#define NHC_UDP_SHORT_SOURCE 0x02U
#define NHC_UDP_SHORT_DESTINATION 0x01U
#define NHC_UDP_NIBBLES (NHC_UDP_SHORT_SOURCE | NHC_UDP_SHORT_DESTINATION)
#define PORT_HIGH_OCTET 0xF0U
#define PORT_THIRD_NIBBLE 0xB0U

enum extension_id {
    EXTENSION_HOP_BY_HOP = 0,
    EXTENSION_ROUTING = 1,
    EXTENSION_FRAGMENT = 2,
    EXTENSION_DESTINATION = 3,
    EXTENSION_MOBILITY = 4,
    EXTENSION_IPV6 = 7
};

static const uint8_t link_local_prefix[HALF_ADDRESS] = {0xFE, 0x80};
static const uint8_t short_identifier_start[6] = {0, 0, 0, 0xFF, 0xFE, 0};

/*@ requires source(at, 2); assigns \nothing; */
static inline uint16_t get16(const uint8_t *at)
{
    return (uint16_t)((unsigned)at[0] << 8 | at[1]);
}

/*@ requires target(at, 2); assigns at[0 .. 1]; */
static inline void put16(uint8_t *at, size_t value)
{
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline bool is_ipv6(const uint8_t *datagram, size_t length)
{
    return length >= IPV6_SIZE && datagram[0] >> 4 == 6 &&
           get16(datagram + IPV6_LENGTH) == length - IPV6_SIZE;
}

static inline size_t extension_size(const uint8_t *header)
{
    return ((size_t)header[1] + 1) * UNIT;
}

/* Steps over an IPv6 or extension header: returns its size, and updates `protocol`. */
/*@ requires source(header, UNIT) && \valid(protocol);
    assigns *protocol;
    ensures UNIT <= \result <= 256 * UNIT; */
static inline size_t step_over(const uint8_t *header, uint8_t *protocol)
{
    const bool ipv6 = *protocol == PROTOCOL_IPV6;
    *protocol = header[ipv6 ? IPV6_NEXT : 0];
    return ipv6 ? IPV6_SIZE : extension_size(header);
}

/* RFC 6282 section 3.2.2. Returns `out`, or NULL if the frame has no such address. */
/*@ requires target(out, HALF_ADDRESS) && apart(out, &short_identifier_start[0]);
    assigns out[0 .. HALF_ADDRESS - 1];
    ensures \result == \null || \result == out; */
static inline const uint8_t *link_identifier(struct lowpan_address address,
                                             uint8_t out[HALF_ADDRESS])
{
    if (address.mode == LOWPAN_ADDRESS_NONE) {
        return NULL;
    }
    if (address.mode == LOWPAN_ADDRESS_SHORT) {
        memcpy(out, short_identifier_start, sizeof short_identifier_start);
        put16(out + sizeof short_identifier_start, (uint16_t)address.value);
        return out;
    }
    /*@ loop assigns i, out[0 .. HALF_ADDRESS - 1]; */
    for (size_t i = 0; i < HALF_ADDRESS; i++) {
        out[i] = (uint8_t)(address.value >> (56 - 8 * i));
    }
    out[0] ^= 0x02; /* The universal/local bit. */
    return out;
}

#endif
