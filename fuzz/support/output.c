#include "support/output.h"

#include "hydro/border.h"
#include "hydro/matrix_wire.h"
#include "support/input.h"

#include <string.h>

void fuzz_check_parsed(const struct hydro_packet *packet)
{
    struct hydro_packet again = *packet;
    FUZZ_CHECK(packet->length <= packet->capacity);
    FUZZ_CHECK(hydro_packet_parse(&again) == HYDRO_OK);
    FUZZ_CHECK(again.length == packet->length);
    FUZZ_CHECK(memcmp(&again.layout, &packet->layout, sizeof again.layout) == 0);
    FUZZ_CHECK(again.layout.payload <= HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS);
}

void fuzz_check_same_payload(const struct hydro_packet *before, const struct hydro_packet *after)
{
    const size_t size = (size_t)before->length - before->layout.payload;
    FUZZ_CHECK(memcmp(before->data, after->data, HYDRO_IPV6_PAYLOAD_LENGTH) == 0);
    FUZZ_CHECK(memcmp(before->data + HYDRO_IPV6_SOURCE, after->data + HYDRO_IPV6_SOURCE,
                      2U * HYDRO_ADDRESS_SIZE) == 0);
    FUZZ_CHECK(before->layout.protocol == after->layout.protocol);
    FUZZ_CHECK((size_t)after->length - after->layout.payload == size);
    FUZZ_CHECK(memcmp(before->data + before->layout.payload, after->data + after->layout.payload,
                      size) == 0);
}

static void check_package(const struct hydro_packet *packet, uint16_t self)
{
    FUZZ_CHECK(packet->length != 0U && packet->length <= HYDRO_PACKAGE_SIZE);
    for (size_t offset = 0; offset < packet->length;) {
        struct hydro_package_record record;
        FUZZ_CHECK(hydro_package_decode(&record, packet->data + offset, packet->length - offset) ==
                   HYDRO_OK);
        FUZZ_CHECK(offset != 0U || record.originator == self);
        offset += record.size + 2U;
    }
}

static void check_next_hop(const struct hydro_packet *packet, uint16_t self)
{
    const size_t offset = packet->layout.part[HYDRO_PART_ROUTE];
    const bool multicast = packet->data[HYDRO_IPV6_DESTINATION] == 0xFFU;
    const size_t engine = packet->layout.part[HYDRO_PART_ENGINE];
    struct hydro_matrix_option option;
    const bool is_search = engine != 0U &&
                           hydro_matrix_option_decode(&option, packet->data + engine,
                                                      packet->length - engine) == HYDRO_OK &&
                           option.mode <= HYDRO_MATRIX_WIDE_SEARCH;
    FUZZ_CHECK(hydro_is_node(packet->next_hop)
                   ? !multicast
                   : packet->next_hop == HYDRO_BROADCAST && (multicast || is_search));
    FUZZ_CHECK(packet->next_hop != self);
    if (offset != 0U) {
        struct hydro_route route;
        FUZZ_CHECK(hydro_route_decode(&route, packet->data + offset, packet->length - offset) ==
                   HYDRO_OK);
        FUZZ_CHECK(hydro_path_at(route.path, route.count - 1U - route.segments_left) ==
                   packet->next_hop);
    }
}

void fuzz_check_output(const struct hydro_packet *packet, enum hydro_verdict verdict, uint16_t self)
{
    FUZZ_CHECK(strcmp(hydro_verdict_name(verdict), "unknown") != 0);
    if (verdict == HYDRO_OK || hydro_is_drop(verdict)) {
        return;
    }
    /* What landmark gateways share is a datagram. */
    if (verdict == HYDRO_SHARE && packet->data[0] >> 4U != 6U) {
        check_package(packet, self);
        return;
    }
    fuzz_check_parsed(packet);
    if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        for (size_t part = 0; part < HYDRO_PARTS; part++) {
            FUZZ_CHECK(packet->layout.part[part] == 0U);
        }
    } else if (verdict == HYDRO_SEND || verdict == HYDRO_BACKHAUL) {
        check_next_hop(packet, self);
    }
}
