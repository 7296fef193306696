/* Addresses, checksums and the outside of ICMPv6 messages. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

#define SHORT_ADDRESS_OFFSET 14U

/* A link-local address up to its short address; the last six octets serve every prefix. */
static const uint8_t link_local[SHORT_ADDRESS_OFFSET] = {0xFE, 0x80, 0, 0, 0,    0,    0,
                                                         0,    0,    0, 0, 0xFF, 0xFE, 0};

void hydro_address_make(uint8_t *address, const uint8_t *prefix, uint16_t node)
{
    memcpy(address, link_local, sizeof link_local);
    if (prefix != NULL) {
        memcpy(address, prefix, HYDRO_PREFIX_SIZE);
    }
    hydro_wire_put16(address + SHORT_ADDRESS_OFFSET, node);
}

/*@ requires readable(address, HYDRO_ADDRESS_SIZE);
    requires prefix == \null || readable(prefix, HYDRO_PREFIX_SIZE);
    assigns \nothing; */
uint16_t hydro_address_node(const uint8_t *address, const uint8_t *prefix)
{
    if (memcmp(address, prefix != NULL ? prefix : link_local, HYDRO_PREFIX_SIZE) != 0 ||
        memcmp(address + HYDRO_PREFIX_SIZE, link_local + HYDRO_PREFIX_SIZE,
               SHORT_ADDRESS_OFFSET - HYDRO_PREFIX_SIZE) != 0) {
        return HYDRO_NO_NODE;
    }
    return hydro_wire_get16(address + SHORT_ADDRESS_OFFSET);
}

/*@ requires readable(address, HYDRO_ADDRESS_SIZE); assigns \nothing; */
enum hydro_scope hydro_address_scope(const uint8_t *address)
{
    const uint16_t top = hydro_wire_get16(address);
    if (top >= 0xFF00U) {
        return (top & 0x0FU) <= 2U ? HYDRO_SCOPE_LINK_MULTICAST : HYDRO_SCOPE_MESH_MULTICAST;
    }
    return top == 0U || top >> 6U == 0xFE80U >> 6U ? HYDRO_SCOPE_LINK : HYDRO_SCOPE_GLOBAL;
}

/*@ requires readable(data, size); assigns \nothing; */
static uint32_t add_words(uint32_t sum, const uint8_t *data, size_t size)
{
    /*@ loop assigns i, sum; loop variant size - i; */
    for (size_t i = 0; i < size; i++) {
        sum += (i & 1U) != 0U ? data[i] : (uint32_t)data[i] << 8U;
    }
    return sum;
}

/*@ requires parsed(packet); assigns \nothing; */
uint16_t hydro_packet_checksum(const struct hydro_packet *packet)
{
    const size_t size = (size_t)packet->length - packet->layout.payload;
    uint32_t sum = (uint32_t)size + packet->layout.protocol;
    sum = add_words(sum, hydro_packet_source(packet), (size_t)2U * HYDRO_ADDRESS_SIZE);
    sum = add_words(sum, packet->data + packet->layout.payload, size);
    sum = (sum & 0xFFFFU) + (sum >> 16U);
    sum += sum >> 16U;
    return (uint16_t)~sum;
}

/*@ requires parsed(packet); assigns \nothing; */
uint8_t hydro_packet_icmp_type(const struct hydro_packet *packet)
{
    const bool whole = packet->layout.protocol == HYDRO_PROTOCOL_ICMP &&
                       packet->length >= packet->layout.payload + HYDRO_ICMP_HEADER;
    return whole ? packet->data[packet->layout.payload] : 0U;
}

uint8_t *hydro_packet_start_icmp(struct hydro_packet *packet, const uint8_t *prefix,
                                 uint16_t source, uint16_t destination, size_t size)
{
    uint8_t *const data = packet->data;
    packet->length = (uint16_t)(HYDRO_IPV6_HEADER + size);
    packet->previous_hop = HYDRO_NO_NODE;
    packet->tries = 0;
    packet->round = 0;
    packet->failures = 0;
    memset(data, 0, packet->length);
    data[0] = 0x60;
    hydro_wire_put16(data + HYDRO_IPV6_PAYLOAD_LENGTH, (uint16_t)size);
    data[HYDRO_IPV6_NEXT_HEADER] = HYDRO_PROTOCOL_ICMP;
    data[HYDRO_IPV6_HOP_LIMIT] = prefix == NULL ? 255U : 64U;
    hydro_address_make(data + HYDRO_IPV6_SOURCE, prefix, source);
    if (destination == HYDRO_BROADCAST) {
        hydro_wire_put16(data + HYDRO_IPV6_DESTINATION, 0xFF02);
        data[HYDRO_IPV6_HEADER - 1U] = 2;
    } else {
        hydro_address_make(data + HYDRO_IPV6_DESTINATION, prefix, destination);
    }
    data[HYDRO_IPV6_HEADER] = HYDRO_ICMP_TYPE;
    (void)hydro_packet_parse(packet);
    return data + HYDRO_IPV6_HEADER;
}

void hydro_packet_seal_icmp(struct hydro_packet *packet)
{
    hydro_wire_put16(packet->data + packet->layout.payload + 2U, hydro_packet_checksum(packet));
}
