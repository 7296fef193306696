/* The header chain: a packet is parsed, gets more headers, is stripped and quoted in an error. */
#include "hydro/icmp.h"
#include "support/output.h"
#include "support/packets.h"

#include <stdlib.h>
#include <string.h>

#define PADN 1U
#define MAX_EDITS 6U

/* What belongs to other protocols in a chain, found by a walk that shares no code with the core. */
struct foreign {
    uint8_t octets[HYDRO_MAX_HEADERS];
    size_t size;
    size_t our_parts;
};

static void note(struct foreign *found, bool ours, const uint8_t *octets, size_t size)
{
    if (ours) {
        found->our_parts++;
    } else {
        FUZZ_CHECK(found->size + size <= sizeof found->octets);
        memcpy(found->octets + found->size, octets, size);
        found->size += size;
    }
}

static void walk_options(struct foreign *found, const uint8_t *header, size_t size)
{
    for (size_t offset = 2; offset < size;) {
        const uint8_t *const option = header + offset;
        offset += option[0] == 0U ? 1U : option[1] + 2U;
        FUZZ_CHECK(offset <= size);
        if (option[0] > PADN) {
            note(found, option[0] == HYDRO_OPTION_REPORT || option[0] == HYDRO_OPTION_INSTALL,
                 option, option[1] + 2U);
        }
    }
}

static struct foreign walk(const struct hydro_packet *packet)
{
    struct foreign found = {.size = 0};
    uint8_t protocol = packet->data[HYDRO_IPV6_NEXT_HEADER];
    size_t offset = HYDRO_IPV6_HEADER;
    while (protocol == HYDRO_PROTOCOL_HOP_OPTIONS || protocol == HYDRO_PROTOCOL_ROUTING ||
           protocol == HYDRO_PROTOCOL_DESTINATION_OPTIONS) {
        const uint8_t *const header = packet->data + offset;
        const size_t size = 8U * (header[1] + 1U);
        FUZZ_CHECK(protocol != HYDRO_PROTOCOL_HOP_OPTIONS || offset == HYDRO_IPV6_HEADER);
        offset += size;
        FUZZ_CHECK(offset <= packet->length);
        if (protocol == HYDRO_PROTOCOL_ROUTING) {
            note(&found, header[2] == HYDRO_ROUTING_TYPE, header + 1, size - 1U);
        } else {
            walk_options(&found, header, size);
        }
        protocol = header[0];
    }
    FUZZ_CHECK(offset == packet->layout.payload && protocol == packet->layout.protocol);
    return found;
}

/* @return Our parts in `packet`, whose payload and foreign headers must be those of `original`. */
static size_t check_edited(const struct hydro_packet *original, const struct hydro_packet *packet)
{
    fuzz_check_parsed(packet);
    fuzz_check_same_payload(original, packet);
    const struct foreign before = walk(original);
    const struct foreign after = walk(packet);
    FUZZ_CHECK(before.size == after.size && memcmp(before.octets, after.octets, after.size) == 0);
    return after.our_parts;
}

/* @return Whether a part was added. */
static bool edit(struct hydro_packet *packet, unsigned int choice)
{
    const uint8_t *const part = packet->layout.part;
    uint8_t path[2U * HYDRO_MAX_HOPS];
    const uint8_t count = (uint8_t)(choice / 8U % (HYDRO_MAX_HOPS - 1U) + 2U);
    for (size_t i = 0; i < count; i++) {
        hydro_wire_put16(path + 2U * i, (uint16_t)(i + 1U));
    }
    struct hydro_install install = {.path = path, .destination = count, .source = HYDRO_NO_NODE};
    const struct hydro_notice notice = {.from = 1, .to = 2};
    switch (choice % 8U) {
    case 0:
        return part[HYDRO_PART_ROUTE] == 0U && hydro_route_apply(packet, path, count) == HYDRO_SEND;
    case 1:
        return part[HYDRO_PART_INSTALL] == 0U &&
               hydro_install_attach(packet, HYDRO_PROTOCOL_HOP_OPTIONS, &install);
    case 2:
        install.count = count;
        return part[HYDRO_PART_INSTALL] == 0U &&
               hydro_install_attach(packet, HYDRO_PROTOCOL_DESTINATION_OPTIONS, &install);
    case 3:
        return part[HYDRO_PART_NOTICE] == 0U && hydro_notice_attach(packet, &notice);
    case 4: {
        const bool had_notice = part[HYDRO_PART_NOTICE] != 0U;
        return hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED) && !had_notice;
    }
    default: {
        /* A sub-type of a later release, of any size. */
        uint8_t *const option = hydro_packet_insert_option(
            packet,
            choice % 2U != 0U ? HYDRO_PROTOCOL_HOP_OPTIONS : HYDRO_PROTOCOL_DESTINATION_OPTIONS,
            count + 2U);
        if (option != NULL) {
            option[0] = HYDRO_OPTION_REPORT;
            option[1] = count;
            option[2] = 0x70;
            FUZZ_CHECK(hydro_packet_parse(packet) == HYDRO_OK);
        }
        return option != NULL;
    }
    }
}

static void try_error(struct hydro_packet *dropped, unsigned int choice)
{
    uint8_t source[HYDRO_ADDRESS_SIZE];
    uint8_t buffer[HYDRO_CONTROL_SIZE];
    struct hydro_packet apart = {.data = buffer, .capacity = sizeof buffer};
    struct hydro_packet *const error = choice >= 0x80U ? dropped : &apart;
    struct hydro_icmp_limit limit = {0};
    hydro_address_make(source, fuzz_prefix, FUZZ_SELF);
    if (hydro_icmp_error(&limit, error, dropped, HYDRO_DROP_FIRST + choice % HYDRO_DROP_CAUSES,
                         source, 0)) {
        fuzz_check_parsed(error);
        FUZZ_CHECK(error->length <= error->capacity && error->length <= HYDRO_IPV6_MTU);
        FUZZ_CHECK(hydro_packet_checksum(error) == 0U);
        FUZZ_CHECK(hydro_address_scope(error->data + HYDRO_IPV6_DESTINATION) == HYDRO_SCOPE_GLOBAL);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct fuzz_input input = {data, size};
    struct hydro_packet original = {.data = buffer, .capacity = sizeof buffer};
    fuzz_take_packet(&input, &original);

    struct hydro_packet packet = {.length = original.length};
    const size_t room = fuzz_take8(&input) % (HYDRO_MAX_HEADERS + 1U);
    packet.data = fuzz_copy(buffer, original.length, room);
    packet.capacity = (uint16_t)(original.length + room);
    const enum hydro_verdict verdict = hydro_packet_parse(&packet);
    FUZZ_CHECK(memcmp(packet.data, buffer, original.length) == 0);
    FUZZ_CHECK(hydro_packet_parse(&original) == verdict);
    if (verdict == HYDRO_OK) {
        size_t parts = check_edited(&original, &packet);
        for (unsigned int i = 0; i < MAX_EDITS && input.size > 1U; i++) {
            parts += edit(&packet, fuzz_take8(&input)) ? 1U : 0U;
            FUZZ_CHECK(check_edited(&original, &packet) == parts);
        }
        hydro_packet_strip(&packet);
        FUZZ_CHECK(check_edited(&original, &packet) == 0U && packet.length <= original.length);
    }
    try_error(&packet, fuzz_take8(&input));
    free(packet.data);
    return 0;
}
