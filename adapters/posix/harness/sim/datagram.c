#include "sim/datagram.h"

#include "topology/random.h"

#include <string.h>

enum {
    PROTOCOL_UDP = 17,
    UDP_PORT = 61616,
    ECHO_REQUEST = 128,
    ECHO_REPLY = 129,
    HOP_LIMIT = 64
};

/* Letters, which no analyser's heuristics take for some other protocol. */
static void fill_payload(uint8_t *payload, size_t size, uint32_t serial)
{
    struct topology_random random = {serial};
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits = i % 16U == 0U ? topology_random_next(&random) : bits >> 4U;
        payload[i] = (uint8_t)('a' + (bits & 0xFU));
    }
}

void sim_datagram_build(struct hydro_packet *packet, const struct sim_packet *row,
                        const uint8_t *source, const uint8_t *destination, size_t payload)
{
    const bool is_echo = row->kind == SIM_P2P;
    const uint16_t upper_length = (uint16_t)(SIM_UPPER_HEADER + payload);
    uint8_t *header = packet->data;
    uint8_t *upper = header + HYDRO_IPV6_HEADER;
    memset(header, 0, SIM_DATAGRAM_HEADERS);
    header[0] = 0x60;
    hydro_wire_put16(header + HYDRO_IPV6_PAYLOAD_LENGTH, upper_length);
    header[HYDRO_IPV6_NEXT_HEADER] = is_echo ? HYDRO_PROTOCOL_ICMP : PROTOCOL_UDP;
    header[HYDRO_IPV6_HOP_LIMIT] = HOP_LIMIT;
    memcpy(header + HYDRO_IPV6_SOURCE, source, HYDRO_ADDRESS_SIZE);
    memcpy(header + HYDRO_IPV6_DESTINATION, destination, HYDRO_ADDRESS_SIZE);
    if (is_echo) {
        upper[0] = row->is_reply ? ECHO_REPLY : ECHO_REQUEST;
        hydro_wire_put16(upper + 4, (uint16_t)(row->serial >> 16U));
        hydro_wire_put16(upper + 6, (uint16_t)row->serial);
    } else {
        hydro_wire_put16(upper, UDP_PORT);
        hydro_wire_put16(upper + 2, UDP_PORT);
        hydro_wire_put16(upper + 4, upper_length);
    }
    fill_payload(upper + SIM_UPPER_HEADER, payload, row->serial);

    packet->length = (uint16_t)(HYDRO_IPV6_HEADER + upper_length);
    packet->previous_hop = HYDRO_NO_NODE;
    packet->layout = (struct hydro_layout){.payload = HYDRO_IPV6_HEADER,
                                           .protocol = header[HYDRO_IPV6_NEXT_HEADER]};
    const uint16_t checksum = hydro_packet_checksum(packet);
    /* To UDP, zero means that there is no checksum. */
    hydro_wire_put16(upper + (is_echo ? 2 : 6), checksum == 0U && !is_echo ? UINT16_MAX : checksum);
}

bool sim_datagram_is_intact(const struct hydro_packet *packet, const struct sim_packet *row,
                            size_t payload)
{
    if (packet->length != SIM_DATAGRAM_HEADERS + payload) {
        return false;
    }
    /* The checksum vouches for the addresses. */
    uint8_t buffer[HYDRO_IPV6_MTU];
    struct hydro_packet expected = {.data = buffer, .capacity = sizeof buffer};
    sim_datagram_build(&expected, row, packet->data + HYDRO_IPV6_SOURCE,
                       packet->data + HYDRO_IPV6_DESTINATION, payload);
    buffer[HYDRO_IPV6_HOP_LIMIT] = packet->data[HYDRO_IPV6_HOP_LIMIT];
    return memcmp(buffer, packet->data, packet->length) == 0;
}
