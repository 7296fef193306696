/* Walks and checks a datagram's extension headers. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

#define INSTALL_RESERVED_METHOD 0x02U

static enum hydro_part classify(const uint8_t *option)
{
    const unsigned int subtype = option[2] >> 4U;
    if (option[0] == HYDRO_OPTION_INSTALL) {
        const bool known = HYDRO_ROUTE_INSTALL && (option[2] & INSTALL_RESERVED_METHOD) == 0U &&
                           (subtype <= 2U || subtype == 4U);
        return known ? HYDRO_PART_INSTALL : HYDRO_PART_UNKNOWN;
    }
    if (subtype <= HYDRO_SUBTYPE_REPORT_WILLINGNESS) {
        return HYDRO_PART_REPORT;
    }
    if (subtype < HYDRO_SUBTYPE_MATRIX) {
        return HYDRO_PART_UNKNOWN;
    }
    if (subtype < HYDRO_SUBTYPE_FLOOD) {
        return HYDRO_PART_ENGINE;
    }
    return subtype == HYDRO_SUBTYPE_FLOOD ? HYDRO_PART_FLOOD : HYDRO_PART_NOTICE;
}

static enum hydro_verdict check_option(struct hydro_layout *layout, enum hydro_part part,
                                       const uint8_t *option, bool per_hop)
{
    union {
        struct hydro_report report;
        struct hydro_notice notice;
        struct hydro_flood_id flood;
        struct hydro_install install;
    } decoded;
    const size_t size = (size_t)option[1] + 2U;

    if (part == HYDRO_PART_UNKNOWN) {
        return HYDRO_OK;
    }
    if (layout->part[part] != 0U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    if (HYDRO_ROUTE_INSTALL && part == HYDRO_PART_INSTALL) {
        layout->install_per_hop = per_hop;
        /* Relays act on a hop-by-hop install only, and take its path from the routing header. */
        if (per_hop && ((option[2] & HYDRO_INSTALL_FULL_PATH) != 0U || option[3] != 0U)) {
            return HYDRO_DROP_BAD_OPTION;
        }
        return hydro_install_decode(&decoded.install, option, size);
    }
    if (!per_hop) {
        return HYDRO_DROP_BAD_OPTION;
    }
    if (part == HYDRO_PART_REPORT) {
        return hydro_report_decode(&decoded.report, option, size);
    }
    if (part == HYDRO_PART_NOTICE) {
        return hydro_notice_decode(&decoded.notice, option, size);
    }
    if (HYDRO_MULTICAST && part == HYDRO_PART_FLOOD) {
        return hydro_flood_decode(&decoded.flood, option, size);
    }
    return HYDRO_OK;
}

static enum hydro_verdict walk_options(struct hydro_packet *packet, size_t offset, size_t end)
{
    struct hydro_layout *const layout = &packet->layout;
    while (offset < end) {
        const uint8_t *const option = packet->data + offset;
        if (option[0] != HYDRO_OPTION_PAD1 &&
            (end - offset < 2U || option[1] > end - offset - 2U)) {
            return HYDRO_DROP_TRUNCATED;
        }
        if (hydro_option_is_ours(option)) {
            if (option[1] < 2U) {
                return HYDRO_DROP_BAD_OPTION;
            }
            const enum hydro_part part = classify(option);
            const enum hydro_verdict verdict =
                check_option(layout, part, option, layout->protocol == HYDRO_PROTOCOL_HOP_OPTIONS);
            if (verdict != HYDRO_OK) {
                return verdict;
            }
            layout->part[part] = (uint8_t)offset;
            layout->has_hydro = true;
        }
        offset += hydro_option_size(option);
    }
    return HYDRO_OK;
}

static enum hydro_verdict check_route(struct hydro_packet *packet, size_t offset, size_t size)
{
    struct hydro_layout *const layout = &packet->layout;
    struct hydro_route route;
    if (packet->data[offset + 2U] != HYDRO_ROUTING_TYPE) {
        return HYDRO_OK;
    }
    if (layout->part[HYDRO_PART_ROUTE] != 0U) {
        return HYDRO_DROP_BAD_HEADER;
    }
    const enum hydro_verdict verdict = hydro_route_decode(&route, packet->data + offset, size);
    if (verdict == HYDRO_OK) {
        layout->part[HYDRO_PART_ROUTE] = (uint8_t)offset;
        layout->route_count = route.count;
        layout->has_hydro = true;
    }
    return verdict;
}

enum hydro_verdict hydro_packet_parse(struct hydro_packet *packet)
{
    struct hydro_layout *const layout = &packet->layout;
    const uint8_t *const data = packet->data;
    size_t offset = HYDRO_IPV6_HEADER;

    memset(layout, 0, sizeof *layout);
    if (packet->length < HYDRO_IPV6_HEADER) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (data[0] >> 4U != 6U) {
        return HYDRO_DROP_BAD_HEADER;
    }
    const size_t payload_length = hydro_wire_get16(data + HYDRO_IPV6_PAYLOAD_LENGTH);
    if (payload_length > packet->length - HYDRO_IPV6_HEADER) {
        return HYDRO_DROP_TRUNCATED;
    }
    const size_t length = HYDRO_IPV6_HEADER + payload_length;
    packet->length = (uint16_t)length;
    layout->protocol = data[HYDRO_IPV6_NEXT_HEADER];

    while (layout->protocol == HYDRO_PROTOCOL_HOP_OPTIONS ||
           layout->protocol == HYDRO_PROTOCOL_ROUTING ||
           layout->protocol == HYDRO_PROTOCOL_DESTINATION_OPTIONS) {
        if (length - offset < 2U || hydro_header_size(data + offset) > length - offset) {
            return HYDRO_DROP_TRUNCATED;
        }
        const size_t size = hydro_header_size(data + offset);
        if (offset + size > HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS ||
            (layout->protocol == HYDRO_PROTOCOL_HOP_OPTIONS && offset != HYDRO_IPV6_HEADER)) {
            return HYDRO_DROP_BAD_HEADER;
        }
        const enum hydro_verdict verdict = layout->protocol == HYDRO_PROTOCOL_ROUTING
                                               ? check_route(packet, offset, size)
                                               : walk_options(packet, offset + 2U, offset + size);
        if (verdict != HYDRO_OK) {
            return verdict;
        }
        layout->protocol = data[offset];
        offset += size;
    }
    layout->payload = (uint8_t)offset;
    return HYDRO_OK;
}
