/*
 * Every Hydro message. Each decoder gets the whole input; what it accepts must encode again, into
 * a buffer of just the right size and into no smaller one, and then decode to the same.
 */
#include "hydro/wire.h"
#include "support/input.h"

#include <stdlib.h>
#include <string.h>

static bool lies_within(const uint8_t *part, size_t part_size, const uint8_t *data, size_t size)
{
    return part >= data && (size_t)(part - data) + part_size <= size;
}

static void try_route(const uint8_t *data, size_t size)
{
    struct hydro_route first;
    struct hydro_route second;
    if (hydro_route_decode(&first, data, size) != HYDRO_OK) {
        return;
    }
    const size_t path_size = (size_t)2U * first.count;
    FUZZ_CHECK(first.segments_left < first.count && first.count <= HYDRO_MAX_HOPS);
    FUZZ_CHECK(lies_within(first.path, path_size, data, size));
    FUZZ_CHECK(hydro_path_is_sound(first.path, first.count, HYDRO_NO_NODE));
    const size_t needed = HYDRO_ROUTE_SIZE((size_t)first.count);
    uint8_t *const out = fuzz_allocate(needed);
    FUZZ_CHECK(hydro_route_encode(&first, out, needed - 1U) == 0U);
    FUZZ_CHECK(hydro_route_encode(&first, out, needed) == needed);
    FUZZ_CHECK(hydro_route_decode(&second, out, needed) == HYDRO_OK);
    FUZZ_CHECK(second.count == first.count && second.segments_left == first.segments_left);
    FUZZ_CHECK(memcmp(second.path, first.path, path_size) == 0);
    free(out);
}

/* These options have one encoding for each value, so the octets themselves must come back. */
#define TRY_OPTION(name, value, needed, data, size)                                                \
    do {                                                                                           \
        const size_t length = (needed);                                                            \
        uint8_t *const out = fuzz_allocate(length);                                                \
        FUZZ_CHECK(length <= (size));                                                              \
        FUZZ_CHECK(hydro_##name##_encode(value, out, length - 1U) == 0U);                          \
        FUZZ_CHECK(hydro_##name##_encode(value, out, length) == length);                           \
        FUZZ_CHECK(memcmp(out, data, length) == 0);                                                \
        FUZZ_CHECK(hydro_##name##_decode(value, out, length) == HYDRO_OK);                         \
        FUZZ_CHECK(hydro_##name##_decode(value, out, length - 1U) == HYDRO_DROP_TRUNCATED);        \
        free(out);                                                                                 \
    } while (0)

static void try_install(const uint8_t *data, size_t size)
{
    struct hydro_install install;
    if (hydro_install_decode(&install, data, size) == HYDRO_OK) {
        FUZZ_CHECK(hydro_is_node(install.destination));
        FUZZ_CHECK(hydro_path_is_sound(install.path, install.count, install.source));
        TRY_OPTION(install, &install, hydro_install_size(&install), data, size);
    }
}

static void try_report(const uint8_t *data, size_t size)
{
    struct hydro_report report;
    if (hydro_report_decode(&report, data, size) == HYDRO_OK) {
        FUZZ_CHECK(report.sequence < HYDRO_SEQUENCE_SPAN);
        for (size_t i = 0; i < report.count; i++) {
            const struct hydro_report_link link = hydro_report_link_at(&report, i);
            FUZZ_CHECK(hydro_is_node(link.address) && link.metric != 0U);
        }
        TRY_OPTION(report, &report, hydro_report_size(&report), data, size);
    }
}

static void try_notice(const uint8_t *data, size_t size)
{
    struct hydro_notice notice;
    if (hydro_notice_decode(&notice, data, size) == HYDRO_OK) {
        TRY_OPTION(notice, &notice, hydro_notice_size(&notice), data, size);
    }
}

static void try_flood(const uint8_t *data, size_t size)
{
    struct hydro_flood_id id;
    if (hydro_flood_decode(&id, data, size) == HYDRO_OK) {
        FUZZ_CHECK(hydro_is_node(id.origin) && id.sequence < HYDRO_SEQUENCE_SPAN);
        TRY_OPTION(flood, &id, HYDRO_FLOOD_SIZE, data, size);
    }
}

static void try_package(const uint8_t *data, size_t size)
{
    struct hydro_package_record record;
    while (hydro_package_decode(&record, data, size) == HYDRO_OK) {
        const size_t record_size = record.size + 2U;
        FUZZ_CHECK(hydro_is_node(record.originator));
        TRY_OPTION(package, &record, record_size, data, size);
        data += record_size;
        size -= record_size;
    }
}

static void check_same_advert(const struct hydro_advert *first, const struct hydro_advert *second)
{
    FUZZ_CHECK(first->cost == second->cost && first->version == second->version);
    FUZZ_CHECK(first->willingness == second->willingness && first->hops == second->hops);
}

static void try_advert(const uint8_t *data, size_t size)
{
    struct hydro_advert first = {0};
    struct hydro_advert second = {0};
    uint8_t out[HYDRO_ADVERT_SIZE];
    if (hydro_advert_decode(&first, data, size) == HYDRO_OK) {
        FUZZ_CHECK(hydro_advert_encode(&first, out, sizeof out - 1U) == 0U);
        FUZZ_CHECK(hydro_advert_encode(&first, out, sizeof out) == sizeof out);
        FUZZ_CHECK(hydro_advert_decode(&second, out, sizeof out) == HYDRO_OK);
        check_same_advert(&first, &second);
    }
}

static void try_discovery(const struct hydro_packet *packet)
{
    uint8_t out[HYDRO_CONTROL_SIZE];
    struct hydro_packet again = {.data = out, .capacity = sizeof out};
    struct hydro_advert first;
    struct hydro_advert second;
    if (hydro_discovery_decode(&first, packet) != HYDRO_OK) {
        return;
    }
    FUZZ_CHECK(hydro_packet_checksum(packet) == 0U && packet->data[HYDRO_IPV6_HOP_LIMIT] == 255U);
    hydro_discovery_encode(&again, packet->previous_hop, HYDRO_BROADCAST,
                           first.prefix != NULL ? &first : NULL);
    again.previous_hop = packet->previous_hop;
    FUZZ_CHECK(hydro_discovery_decode(&second, &again) == HYDRO_OK);
    check_same_advert(&first, &second);
    if (first.prefix != NULL) {
        FUZZ_CHECK(lies_within(first.prefix, HYDRO_PREFIX_SIZE, packet->data, packet->length));
        FUZZ_CHECK(second.prefix != NULL &&
                   memcmp(first.prefix, second.prefix, HYDRO_PREFIX_SIZE) == 0);
    }
}

/* As it is, and then with the length and checksum mended, which no mutation would get right. */
static void try_datagram(const uint8_t *data, size_t size)
{
    uint8_t *const copy = fuzz_copy(data, size, 0);
    struct hydro_packet packet = {
        .data = copy, .length = (uint16_t)size, .capacity = (uint16_t)size, .previous_hop = 2};
    if (hydro_packet_parse(&packet) == HYDRO_OK) {
        try_discovery(&packet);
    }
    hydro_wire_put16(copy + HYDRO_IPV6_PAYLOAD_LENGTH, (uint16_t)(size - HYDRO_IPV6_HEADER));
    packet.length = (uint16_t)size;
    if (hydro_packet_parse(&packet) == HYDRO_OK && hydro_packet_icmp_type(&packet) != 0U) {
        hydro_wire_put16(copy + packet.layout.payload + 2U, 0);
        hydro_packet_seal_icmp(&packet);
        FUZZ_CHECK(hydro_packet_checksum(&packet) == 0U);
        try_discovery(&packet);
    }
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_route(data, size);
    try_install(data, size);
    try_report(data, size);
    try_notice(data, size);
    try_flood(data, size);
    try_package(data, size);
    try_advert(data, size);
    if (size >= HYDRO_IPV6_HEADER && size <= HYDRO_BUFFER_SIZE) {
        try_datagram(data, size);
    }
    return 0;
}
