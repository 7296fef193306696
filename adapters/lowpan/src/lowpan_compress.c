/* RFC 6282 compression, in the forms that both Contiki-NG and RIOT read. So it never leaves out
 * trailing padding, which neither puts back, nor a UDP checksum, and it sends multicast addresses
 * that are based on a prefix in full. */
#include "lowpan/iphc.h"
#include "lowpan_format.h"

static uint8_t *append(uint8_t *out, const uint8_t *from, size_t count)
{
    memcpy(out, from, count);
    return out + count;
}

static bool is_zero(const uint8_t *octets, size_t count)
{
    static const uint8_t zeros[ADDRESS_SIZE] = {0};
    return memcmp(octets, zeros, count) == 0;
}

/* Each of these writes the inline part of a field at `*out`, and returns its IPHC bits. */

static unsigned compress_traffic(const uint8_t *ipv6, uint8_t **out)
{
    const unsigned traffic_class = get16(ipv6) >> 4 & 0xFFU;
    const uint8_t ecn_dscp = (uint8_t)(traffic_class << 6 | traffic_class >> 2);
    uint8_t label[3] = {ipv6[1] & 0x0FU, ipv6[2], ipv6[3]};
    if (is_zero(label, sizeof label)) {
        if (traffic_class == 0) {
            return IPHC_NO_FLOW_LABEL | IPHC_NO_DSCP;
        }
        *(*out)++ = ecn_dscp;
        return IPHC_NO_FLOW_LABEL;
    }
    const bool has_dscp = traffic_class >> 2 != 0;
    if (has_dscp) {
        *(*out)++ = ecn_dscp;
    } else {
        label[0] |= ecn_dscp;
    }
    *out = append(*out, label, sizeof label);
    return has_dscp ? 0 : IPHC_NO_DSCP;
}

static unsigned compress_hop_limit(uint8_t hop_limit, uint8_t **out)
{
    switch (hop_limit) {
    case 1:
        return 1;
    case 64:
        return 2;
    case 255:
        return 3;
    default:
        *(*out)++ = hop_limit;
        return 0;
    }
}

static unsigned compress_unicast(const uint8_t *address, struct lowpan_address link,
                                 const uint8_t *context, uint8_t **out)
{
    unsigned stateful = 0;
    if (memcmp(address, link_local_prefix, HALF_ADDRESS) != 0) {
        if (context == NULL || memcmp(address, context, HALF_ADDRESS) != 0) {
            *out = append(*out, address, ADDRESS_SIZE);
            return UNICAST_128;
        }
        stateful = IPHC_STATEFUL;
    }
    const uint8_t *identifier = address + HALF_ADDRESS;
    uint8_t derived[HALF_ADDRESS];
    if (link_identifier(link, derived) && memcmp(identifier, derived, HALF_ADDRESS) == 0) {
        return stateful | UNICAST_ELIDED;
    }
    if (memcmp(identifier, short_identifier_start, sizeof short_identifier_start) == 0) {
        *out = append(*out, identifier + sizeof short_identifier_start, 2);
        return stateful | UNICAST_16;
    }
    *out = append(*out, identifier, HALF_ADDRESS);
    return stateful | UNICAST_64;
}

static unsigned compress_multicast(const uint8_t *address, uint8_t **out)
{
    if (address[1] == 0x02 && is_zero(address + 2, 13)) {
        *(*out)++ = address[15];
        return MULTICAST_8;
    }
    if (!is_zero(address + 2, 9)) {
        *out = append(*out, address, ADDRESS_SIZE);
        return MULTICAST_128;
    }
    const size_t tail = is_zero(address + 11, 2) ? 3 : 5;
    *(*out)++ = address[1];
    *out = append(*out, address + ADDRESS_SIZE - tail, tail);
    return tail == 3 ? MULTICAST_32 : MULTICAST_48;
}

static unsigned compress_addresses(const struct lowpan_shared *shared, const uint8_t *ipv6,
                                   uint8_t **out)
{
    const uint8_t *source = ipv6 + IPV6_SOURCE;
    const uint8_t *destination = ipv6 + IPV6_DESTINATION;
    const unsigned from = is_zero(source, ADDRESS_SIZE)
                              ? IPHC_STATEFUL
                              : compress_unicast(source, shared->source, shared->context, out);
    const unsigned to =
        destination[0] == 0xFF
            ? IPHC_MULTICAST | compress_multicast(destination, out)
            : compress_unicast(destination, shared->destination, shared->context, out);
    return from << IPHC_SOURCE_SHIFT | to;
}

static unsigned port_mode(const uint8_t *udp)
{
    const bool short_source = udp[0] == PORT_HIGH_OCTET;
    if (udp[2] != PORT_HIGH_OCTET) {
        return short_source ? NHC_UDP_SHORT_SOURCE : 0;
    }
    const bool nibbles = short_source && (udp[1] & 0xF0U) == PORT_THIRD_NIBBLE &&
                         (udp[3] & 0xF0U) == PORT_THIRD_NIBBLE;
    return nibbles ? NHC_UDP_NIBBLES : NHC_UDP_SHORT_DESTINATION;
}

static uint8_t *compress_udp(const uint8_t *udp, uint8_t *out)
{
    const unsigned mode = port_mode(udp);
    *out++ = (uint8_t)(NHC_UDP | mode);
    if (mode == NHC_UDP_NIBBLES) {
        *out++ = (uint8_t)(udp[1] << 4 | (udp[3] & 0x0F));
    } else {
        out = mode == NHC_UDP_SHORT_SOURCE ? append(out, udp + 1, 1) : append(out, udp, 2);
        out = mode == NHC_UDP_SHORT_DESTINATION ? append(out, udp + 3, 1) : append(out, udp + 2, 2);
    }
    return append(out, udp + UDP_CHECKSUM, 2);
}

/* Whether the header that starts the `left` octets can be compressed into `room`. */
static bool is_compressible(uint8_t protocol, const uint8_t *header, size_t left, size_t room)
{
    static const uint8_t udp_sizes[] = {7, 6, 6, 4};
    if (left < UNIT) {
        return false;
    }
    if (protocol == PROTOCOL_UDP) {
        return get16(header + UDP_LENGTH) == left && udp_sizes[port_mode(header)] <= room;
    }
    if (protocol != PROTOCOL_HOP_BY_HOP && protocol != PROTOCOL_ROUTING &&
        protocol != PROTOCOL_DESTINATION) {
        return false;
    }
    /* Contiki-NG wants an octet after it, and its Next Header may have to go inline. */
    const size_t size = extension_size(header);
    return size < left && size < room && size - 2 <= UINT8_MAX;
}

static unsigned extension_id(uint8_t protocol)
{
    if (protocol == PROTOCOL_ROUTING) {
        return EXTENSION_ROUTING;
    }
    return protocol == PROTOCOL_DESTINATION ? EXTENSION_DESTINATION : EXTENSION_HOP_BY_HOP;
}

/* Compresses the headers after IPv6's, the first of which is known to be compressible. */
static void compress_chain(const uint8_t *datagram, size_t length, uint8_t *out, size_t room,
                           struct lowpan_headers *headers)
{
    uint8_t protocol = datagram[IPV6_NEXT];
    for (bool more = true; more;) {
        const uint8_t *header = datagram + headers->expanded;
        uint8_t *at = out + headers->compressed;
        if (protocol == PROTOCOL_UDP) {
            headers->compressed = (size_t)(compress_udp(header, at) - out);
            headers->expanded += UDP_SIZE;
            return;
        }
        const size_t size = extension_size(header);
        headers->expanded += size;
        more = is_compressible(header[0], header + size, length - headers->expanded,
                               room - headers->compressed - size);
        *at++ = (uint8_t)(NHC_EXTENSION | extension_id(protocol) << 1 |
                          (more ? NHC_NEXT_COMPRESSED : 0));
        protocol = header[0];
        if (!more) {
            *at++ = protocol;
        }
        *at++ = (uint8_t)(size - 2);
        headers->compressed = (size_t)(append(at, header + 2, size - 2) - out);
    }
}

enum lowpan_status lowpan_iphc_compress(const struct lowpan_shared *shared, const uint8_t *datagram,
                                        size_t length, uint8_t *out, size_t room,
                                        struct lowpan_headers *headers)
{
    if (!is_ipv6(datagram, length)) {
        return LOWPAN_BAD_DATAGRAM;
    }
    uint8_t *at = out + 2;
    unsigned first = DISPATCH_IPHC | compress_traffic(datagram, &at);
    uint8_t *const next_header = at;
    first |= compress_hop_limit(datagram[IPV6_HOP_LIMIT], &at);
    out[1] = (uint8_t)compress_addresses(shared, datagram, &at);
    *headers = (struct lowpan_headers){.compressed = (size_t)(at - out), .expanded = IPV6_SIZE};

    if (is_compressible(datagram[IPV6_NEXT], datagram + IPV6_SIZE, length - IPV6_SIZE,
                        room - headers->compressed)) {
        first |= IPHC_NEXT_COMPRESSED;
        compress_chain(datagram, length, out, room, headers);
    } else {
        memmove(next_header + 1, next_header, (size_t)(at - next_header));
        *next_header = datagram[IPV6_NEXT];
        headers->compressed++;
    }
    out[0] = (uint8_t)first;
    return LOWPAN_OK;
}
