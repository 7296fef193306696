/*
 * A packet's two ends. On the air its IPv6 header has Matrix addresses and its checksum suits them,
 * so that routers which know no others can relay it, take it and answer it.
 */
#include "../wire/hydro_options.h"
#include "hydro_matrix_private.h"

#define PROTOCOL_TCP 6U
#define PROTOCOL_UDP 17U
#define FRAGMENT_HEADER 8U

uint8_t *hydro_matrix_ends_find(const struct hydro_packet *packet)
{
    uint8_t *const header = packet->data + HYDRO_IPV6_HEADER;
    if (!hydro_packet_has(packet, HYDRO_PART_UNKNOWN) ||
        packet->data[HYDRO_IPV6_NEXT_HEADER] != HYDRO_PROTOCOL_HOP_OPTIONS) {
        return NULL;
    }
    for (size_t at = 2; at < hydro_header_size(header); at += hydro_option_size(header + at)) {
        if (header[at] == HYDRO_OPTION_REPORT &&
            hydro_option_subtype(header + at) == HYDRO_SUBTYPE_MATRIX_ENDS) {
            return header + at;
        }
    }
    return NULL;
}

bool hydro_matrix_ends_read(const struct hydro_packet *packet, struct hydro_matrix_ends *ends)
{
    const uint8_t *const option = hydro_matrix_ends_find(packet);
    if (option != NULL &&
        hydro_matrix_ends_decode(ends, option, hydro_option_size(option)) == HYDRO_OK) {
        return true;
    }
    ends->source = HYDRO_NO_NODE;
    ends->destination = HYDRO_NO_NODE;
    ends->is_checked = false;
    return option == NULL;
}

bool hydro_matrix_ends_attach(struct hydro_packet *packet, const struct hydro_matrix_ends *ends)
{
    uint8_t option[HYDRO_MATRIX_ENDS_SIZE];
    return (ends->source == HYDRO_NO_NODE && ends->destination == HYDRO_NO_NODE) ||
           (hydro_matrix_ends_encode(ends, option) != 0U &&
            hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, option));
}

/* Where the checksum is that covers the addresses; 0 if there is none, or we do not know it. */
static size_t checksum_offset(const struct hydro_packet *packet, bool *is_udp)
{
    size_t at = packet->layout.payload;
    unsigned int protocol = packet->layout.protocol;
    if (protocol == HYDRO_PROTOCOL_FRAGMENT && at + FRAGMENT_HEADER <= packet->length &&
        hydro_wire_get16(packet->data + at + 2U) >> 3U == 0U) {
        protocol = packet->data[at];
        at += FRAGMENT_HEADER;
    }
    *is_udp = protocol == PROTOCOL_UDP;
    if (!*is_udp && protocol != PROTOCOL_TCP && protocol != HYDRO_PROTOCOL_ICMP) {
        return 0;
    }
    at += protocol == PROTOCOL_TCP ? 16U : (*is_udp ? 6U : 2U);
    return at + 2U <= packet->length ? at : 0U;
}

void hydro_matrix_ends_rewrite(const struct hydro_packet *packet, enum hydro_ipv6_field end,
                               uint16_t address)
{
    uint8_t *const field = packet->data + end + HYDRO_ADDRESS_SIZE - 2U;
    const uint16_t earlier = hydro_wire_get16(field);
    if (address == HYDRO_NO_NODE || address == earlier) {
        return;
    }
    hydro_wire_put16(field, address);
    bool is_udp = false;
    const size_t at = checksum_offset(packet, &is_udp);
    const uint16_t checksum = hydro_wire_get16(packet->data + at);
    /* In UDP, 0 stands for no checksum. The sum is RFC 1624's third equation. */
    if (at != 0U && !(is_udp && checksum == 0U)) {
        uint32_t sum = (uint32_t)(checksum ^ 0xFFFFU) + (earlier ^ 0xFFFFU) + address;
        sum = (sum & 0xFFFFU) + (sum >> 16U);
        sum = (sum & 0xFFFFU) + (sum >> 16U);
        hydro_wire_put16(packet->data + at, (uint16_t)(is_udp && sum == 0xFFFFU ? sum : ~sum));
    }
}
