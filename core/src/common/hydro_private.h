/* What the core's source files share and callers do not see. */
#ifndef HYDRO_PRIVATE_H
#define HYDRO_PRIVATE_H

#include "hydro/packet.h"

/* A freestanding compiler need not have <string.h>, but every one needs these four. */
#if __STDC_HOSTED__
#include <string.h>
#else
void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);
int memcmp(const void *first, const void *second, size_t size);
#endif

/* States what the core's own logic ensures. Input is never judged by it. */
#ifndef HYDRO_ASSERT
#ifdef HYDRO_ASSERTIONS
#define HYDRO_ASSERT(condition) ((condition) ? (void)0 : __builtin_trap())
#else
#define HYDRO_ASSERT(condition) (void)0
#endif
#endif

#define HYDRO_OPTION_PAD1 0U
#define HYDRO_OPTION_PADN 1U
#define HYDRO_ICMP_HEADER 4U
#define HYDRO_ICMP_FIRST_INFORMATIONAL 128U
/* The message that options ride on when there is no data. Wireshark wants it to have a body. */
#define HYDRO_CARRIER_SIZE 8U

/* Comments that start with @ are ACSL, which `make prove` checks. These are their common terms. */
/*@ predicate readable(uint8_t *at, integer size) =
        \object_pointer(at) && \valid_read(at + (0 .. size - 1));

    predicate received(struct hydro_packet *packet) =
        \valid(packet) && readable(packet->data, packet->length) &&
        \separated(packet, packet->data + (0 .. packet->length - 1));

    predicate notice_fits(struct hydro_packet *packet) =
        \let at = packet->layout.part[HYDRO_PART_NOTICE];
        at == 0 || at + 2 + packet->data[at + 1] <= packet->length;

    predicate parsed(struct hydro_packet *packet) =
        received(packet) && HYDRO_IPV6_HEADER <= packet->layout.payload <= packet->length; */

static inline const uint8_t *hydro_packet_source(const struct hydro_packet *packet)
{
    return packet->data + HYDRO_IPV6_SOURCE;
}

static inline const uint8_t *hydro_packet_destination(const struct hydro_packet *packet)
{
    return packet->data + HYDRO_IPV6_DESTINATION;
}

static inline bool hydro_packet_has(const struct hydro_packet *packet, enum hydro_part part)
{
    return packet->layout.part[part] != 0U;
}

static inline uint8_t *hydro_packet_part(const struct hydro_packet *packet, enum hydro_part part)
{
    return packet->data + packet->layout.part[part];
}

/* Whether a parsed packet is a control message with this code. */
static inline bool hydro_packet_is_message(const struct hydro_packet *packet, uint8_t code)
{
    return hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE &&
           packet->data[packet->layout.payload + 1U] == code;
}

static inline size_t hydro_header_size(const uint8_t *header)
{
    return ((size_t)header[1] + 1U) * 8U;
}

static inline size_t hydro_option_size(const uint8_t *option)
{
    return option[0] == HYDRO_OPTION_PAD1 ? 1U : (size_t)option[1] + 2U;
}

static inline bool hydro_option_is_ours(const uint8_t *option)
{
    return option[0] == HYDRO_OPTION_REPORT || option[0] == HYDRO_OPTION_INSTALL;
}

/* Whether a whole option, with the two data octets that all of ours have, lies within `size`. */
static inline bool hydro_option_fits(const uint8_t *option, size_t size)
{
    return size >= 4U && option[1] >= 2U && option[1] <= size - 2U;
}

#define HYDRO_ROUTE_SEGMENTS_LEFT 3U
#define HYDRO_ROUTE_ADDRESSES 4U

/* The addresses in a whole routing header of ours; 0 if it is malformed. */
size_t hydro_route_count(const uint8_t *header);

struct hydro_params;

/* An offset within the first member that is out of its range; 0 if there is none. */
size_t hydro_params_check(const struct hydro_params *params);

/* As hydro_packet_strip(), for a packet that travels on: its serial number stays. */
void hydro_packet_strip_route(struct hydro_packet *packet);

/* Exchanges two objects that do not overlap. Smaller than assignments through a temporary. */
void hydro_bytes_swap(void *first, void *second, size_t size);

/* The routing header's entry for the node that the packet is being sent to, or has reached. */
static inline const uint8_t *hydro_route_current(const struct hydro_packet *packet)
{
    const uint8_t *const header = hydro_packet_part(packet, HYDRO_PART_ROUTE);
    const size_t index = packet->layout.route_count - 1U - header[HYDRO_ROUTE_SEGMENTS_LEFT];
    return header + HYDRO_ROUTE_ADDRESSES + 2U * index;
}

#endif
