#include "sim/datagram.h"

#include "topology/random.h"

#include <string.h>

enum {
    PROTOCOL_UDP = 17,
    PROTOCOL_HOP_BY_HOP = 0,
    PROTOCOL_ROUTING = 43,
    PROTOCOL_DESTINATION = 60,
    EXTENSION_UNIT = 8,
    UDP_PORT = 61616,
    UNREACHABLE = 1,
    CODE_NO_ROUTE = 0,
    CODE_ADDRESS = 3,
    TOO_BIG = 2,
    TIME_EXCEEDED = 3,
    PARAMETER_PROBLEM = 4,
    ECHO_REQUEST = 128, /* The first type that is no error. */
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

static enum sim_error error_of(uint8_t type, uint8_t code)
{
    switch (type) {
    case UNREACHABLE:
        if (code == CODE_NO_ROUTE) {
            return SIM_ERROR_NO_ROUTE;
        }
        return code == CODE_ADDRESS ? SIM_ERROR_ADDRESS_UNREACHABLE : SIM_ERROR_OTHER;
    case TOO_BIG:
        return SIM_ERROR_PACKET_TOO_BIG;
    case TIME_EXCEEDED:
        return SIM_ERROR_TIME_EXCEEDED;
    case PARAMETER_PROBLEM:
        return SIM_ERROR_PARAMETER_PROBLEM;
    default:
        return type < ECHO_REQUEST ? SIM_ERROR_OTHER : SIM_NO_ERROR;
    }
}

/* The core's parser would refuse a datagram that is cut short. */
static struct sim_quote read_quote(const uint8_t *data, size_t size)
{
    size_t next_header = HYDRO_IPV6_NEXT_HEADER;
    for (size_t at = HYDRO_IPV6_HEADER; at + SIM_UPPER_HEADER <= size;) {
        const uint8_t protocol = data[next_header];
        if (protocol != PROTOCOL_HOP_BY_HOP && protocol != PROTOCOL_ROUTING &&
            protocol != PROTOCOL_DESTINATION) {
            return (struct sim_quote){data + HYDRO_IPV6_SOURCE, data + at, size - at};
        }
        next_header = at;
        at += EXTENSION_UNIT * ((size_t)data[at + 1U] + 1U);
    }
    return (struct sim_quote){0};
}

enum sim_error sim_datagram_read_error(const struct hydro_packet *packet, struct sim_quote *quote)
{
    if (packet->length < SIM_DATAGRAM_HEADERS ||
        packet->data[HYDRO_IPV6_NEXT_HEADER] != HYDRO_PROTOCOL_ICMP) {
        return SIM_NO_ERROR;
    }
    *quote = read_quote(packet->data + SIM_DATAGRAM_HEADERS,
                        (size_t)packet->length - SIM_DATAGRAM_HEADERS);
    return error_of(packet->data[HYDRO_IPV6_HEADER], packet->data[HYDRO_IPV6_HEADER + 1U]);
}

bool sim_datagram_is_quoted(const struct sim_quote *quote, const struct sim_packet *row,
                            const uint8_t *destination, size_t payload)
{
    uint8_t buffer[HYDRO_IPV6_MTU];
    struct hydro_packet sent = {.data = buffer, .capacity = sizeof buffer};
    sim_datagram_build(&sent, row, quote->source, destination, payload);
    return quote->size <= SIM_UPPER_HEADER + payload &&
           memcmp(buffer + HYDRO_IPV6_HEADER, quote->upper, quote->size) == 0;
}
