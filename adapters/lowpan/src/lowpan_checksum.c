/* The UDP checksum that a sender left out (RFC 6282 section 4.3.2). */
#include "lowpan/iphc.h"
#include "lowpan_format.h"

#define ROUTING_TYPE 2U
#define SEGMENTS_LEFT 3U

enum routing_type {
    ROUTING_MOBILE = 2,  /* RFC 6275 */
    ROUTING_RPL = 3,     /* RFC 6554 */
    ROUTING_SEGMENTS = 4 /* RFC 8754 */
};

/* The checksum covers the final destination. Hydro's routes leave that in the IPv6 header. */
/*@ requires source(header, UNIT * (header[1] + 1)) && target(destination, ADDRESS_SIZE);
    requires apart(header, destination);
    assigns destination[0 .. ADDRESS_SIZE - 1]; */
static void follow_route(const uint8_t *header, uint8_t destination[ADDRESS_SIZE])
{
    const uint8_t type = header[ROUTING_TYPE];
    const size_t list_size = extension_size(header) - UNIT;
    if (header[SEGMENTS_LEFT] == 0) {
        return;
    }
    if (type == ROUTING_RPL) {
        const size_t elided = header[4] % 16U;
        const size_t from_end = ADDRESS_SIZE - elided + header[5] / 16U;
        if (from_end <= list_size) {
            memcpy(destination + elided, header + UNIT + list_size - from_end,
                   ADDRESS_SIZE - elided);
        }
    } else if ((type == ROUTING_MOBILE || type == ROUTING_SEGMENTS) && list_size >= ADDRESS_SIZE) {
        memcpy(destination, header + UNIT, ADDRESS_SIZE);
    }
}

/*@ requires source(octets, count); assigns \nothing; */
static uint32_t sum_words(const uint8_t *octets, size_t count)
{
    uint32_t sum = 0;
    /*@ loop assigns i, sum; */
    for (size_t i = 0; i < count; i++) {
        sum += i % 2 == 0 ? (uint32_t)octets[i] << 8 : octets[i];
    }
    return sum;
}

/*@ requires target(datagram, length) && length <= INT16_MAX; assigns datagram[0 .. length - 1]; */
void lowpan_iphc_restore_checksum(uint8_t *datagram, size_t length, size_t elided_checksum)
{
    if (elided_checksum == 0 || length < UDP_SIZE || elided_checksum > length - UDP_SIZE) {
        return;
    }
    uint8_t addresses[2 * ADDRESS_SIZE] = {0};
    uint8_t protocol = PROTOCOL_IPV6;
    /*@ loop assigns at, protocol, addresses[0 .. 2 * ADDRESS_SIZE - 1]; */
    for (size_t at = 0; at < elided_checksum; at += step_over(datagram + at, &protocol)) {
        if (protocol == PROTOCOL_IPV6 && at + IPV6_SIZE <= length) {
            memcpy(addresses, datagram + at + IPV6_SOURCE, sizeof addresses);
        } else if (protocol == PROTOCOL_ROUTING && at + extension_size(datagram + at) <= length) {
            follow_route(datagram + at, addresses + ADDRESS_SIZE);
        }
    }
    uint8_t *udp = datagram + elided_checksum;
    const size_t size = length - elided_checksum;
    put16(udp + UDP_CHECKSUM, 0);
    uint32_t sum = sum_words(addresses, sizeof addresses) + sum_words(udp, size);
    sum += (uint32_t)size + PROTOCOL_UDP;
    sum = (sum & UINT16_MAX) + (sum >> 16);
    sum = (sum & UINT16_MAX) + (sum >> 16);
    put16(udp + UDP_CHECKSUM, sum == UINT16_MAX ? sum : ~sum);
}
