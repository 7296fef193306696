/* Walks and checks a datagram's extension headers. */
#include "hydro_options.h"

/*@ predicate in_chain(struct hydro_packet *packet, uint8_t *at, integer size) =
        received(packet) && \base_addr(at) == \base_addr(packet->data) && at - packet->data >= 0 &&
        at - packet->data + size <= \min(packet->length, HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS); */

/*@ requires in_chain(packet, at, 1) && part < HYDRO_PARTS;
    assigns packet->layout.part[part], packet->layout.has_hydro;
    ensures packet->layout.part[part] \in {\old(packet->layout.part[part]), at - packet->data}; */
static enum hydro_verdict record(struct hydro_packet *packet, enum hydro_part part,
                                 const uint8_t *at)
{
    if (part != HYDRO_PART_UNKNOWN && hydro_packet_has(packet, part)) {
        return part == HYDRO_PART_ROUTE ? HYDRO_DROP_BAD_HEADER : HYDRO_DROP_BAD_OPTION;
    }
    packet->layout.part[part] = (uint8_t)(at - packet->data);
    packet->layout.has_hydro = true;
    return HYDRO_OK;
}

/*@ requires in_chain(packet, option, option[1] + 2) && option[1] >= 2;
    assigns packet->layout.part[HYDRO_PART_INSTALL .. HYDRO_PART_UNKNOWN], packet->layout.has_hydro,
        packet->layout.install_per_hop; */
static enum hydro_verdict take_install(struct hydro_packet *packet, const uint8_t *option)
{
    struct hydro_install install;
    const unsigned int match = hydro_option_subtype(option);
    if (!HYDRO_ROUTE_INSTALL || (option[HYDRO_OPTION_KIND] & HYDRO_INSTALL_RESERVED_METHOD) != 0U ||
        (match > 2U && match != 4U)) {
        return record(packet, HYDRO_PART_UNKNOWN, option);
    }
    packet->layout.install_per_hop = packet->layout.protocol == HYDRO_PROTOCOL_HOP_OPTIONS;
    /* Relays act on a hop-by-hop install only, and take its path from the routing header. */
    if (packet->layout.install_per_hop && ((option[HYDRO_OPTION_KIND] & HYDRO_INSTALL_FULL_PATH) |
                                           option[HYDRO_INSTALL_COUNT]) != 0U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const enum hydro_verdict verdict = hydro_install_decode(&install, option, option[1] + 2U);
    return verdict == HYDRO_OK ? record(packet, HYDRO_PART_INSTALL, option) : verdict;
}

/*@ requires in_chain(packet, option, option[1] + 2) && option[1] >= 2 && notice_fits(packet);
    assigns packet->layout.part[0 .. HYDRO_PARTS - 1], packet->layout.has_hydro,
        packet->layout.serial, packet->layout.notice;
    ensures notice_fits(packet); */
static enum hydro_verdict take_option(struct hydro_packet *packet, const uint8_t *option)
{
    const unsigned int subtype = hydro_option_subtype(option);
    enum hydro_part part = HYDRO_PART_ENGINE;
    bool sound = true;
    if (subtype <= HYDRO_SUBTYPE_REPORT_WILLINGNESS) {
        part = HYDRO_PART_REPORT;
        sound = !HYDRO_RELAY || hydro_report_is_sound(option); /* A leaf reads none. */
    } else if (subtype < HYDRO_SUBTYPE_MATRIX) {
        if (subtype == HYDRO_SUBTYPE_SERIAL && hydro_option_size(option) == HYDRO_SERIAL_SIZE) {
            packet->layout.serial = (uint8_t)(option - packet->data);
        }
        return record(packet, HYDRO_PART_UNKNOWN, option);
    } else if (subtype == HYDRO_SUBTYPE_FLOOD) {
        part = HYDRO_PART_FLOOD;
        sound = !HYDRO_MULTICAST || hydro_option_names_node(option, HYDRO_FLOOD_SIZE);
    } else if (subtype == HYDRO_SUBTYPE_NOTICE) {
        part = HYDRO_PART_NOTICE;
        packet->layout.notice = option[HYDRO_OPTION_KIND] & HYDRO_NOTICE_FLAGS;
        if (option[1] != HYDRO_NOTICE_SHORT - 2U) {
            packet->layout.notice |= HYDRO_NOTICE_TURNED_BACK;
            sound = hydro_option_names_node(option, HYDRO_NOTICE_LONG);
        }
    }
    return sound && packet->layout.protocol == HYDRO_PROTOCOL_HOP_OPTIONS
               ? record(packet, part, option)
               : HYDRO_DROP_BAD_OPTION;
}

/*@ requires in_chain(packet, option, left) && notice_fits(packet);
    assigns packet->layout.part[0 .. HYDRO_PARTS - 1], packet->layout.has_hydro,
        packet->layout.serial, packet->layout.notice, packet->layout.install_per_hop;
    ensures notice_fits(packet); */
static enum hydro_verdict walk_options(struct hydro_packet *packet, const uint8_t *option,
                                       size_t left)
{
    enum hydro_verdict verdict = HYDRO_OK;
    /*@ loop invariant in_chain(packet, option, left) && notice_fits(packet);
        loop assigns option, left, verdict, packet->layout.part[0 .. HYDRO_PARTS - 1],
            packet->layout.has_hydro, packet->layout.serial, packet->layout.notice,
            packet->layout.install_per_hop;
        loop variant left; */
    while (left > 0U && verdict == HYDRO_OK) {
        if (option[0] != HYDRO_OPTION_PAD1 && (left < 2U || option[1] > left - 2U)) {
            return HYDRO_DROP_TRUNCATED;
        }
        const size_t size = hydro_option_size(option);
        if (hydro_option_is_ours(option)) {
            verdict = size < 4U                           ? HYDRO_DROP_BAD_OPTION
                      : option[0] == HYDRO_OPTION_INSTALL ? take_install(packet, option)
                                                          : take_option(packet, option);
        }
        option += size;
        left -= size;
    }
    return verdict;
}

/*@ requires in_chain(packet, header, 8 * (header[1] + 1)) && readable(header, 8 * (header[1] + 1));
    assigns packet->layout.part[HYDRO_PART_ROUTE], packet->layout.has_hydro,
        packet->layout.route_count; */
static enum hydro_verdict take_route(struct hydro_packet *packet, const uint8_t *header)
{
    if (header[2] != HYDRO_ROUTING_TYPE) {
        return HYDRO_OK;
    }
    packet->layout.route_count = (uint8_t)hydro_route_count(header);
    return packet->layout.route_count != 0U ? record(packet, HYDRO_PART_ROUTE, header)
                                            : HYDRO_DROP_BAD_ROUTE;
}

/*@ requires received(packet);
    assigns packet->length, packet->layout;
    ensures \result == HYDRO_OK ==> parsed(packet) && notice_fits(packet); */
enum hydro_verdict hydro_packet_parse(struct hydro_packet *packet)
{
    struct hydro_layout *const layout = &packet->layout;
    const uint8_t *header = packet->data;

    memset(layout, 0, sizeof *layout);
    if (packet->length < HYDRO_IPV6_HEADER) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (header[0] >> 4U != 6U) {
        return HYDRO_DROP_BAD_HEADER;
    }
    size_t left = hydro_wire_get16(header + HYDRO_IPV6_PAYLOAD_LENGTH);
    if (left > packet->length - HYDRO_IPV6_HEADER) {
        return HYDRO_DROP_TRUNCATED;
    }
    packet->length = (uint16_t)(HYDRO_IPV6_HEADER + left);
    layout->protocol = header[HYDRO_IPV6_NEXT_HEADER];
    layout->payload = HYDRO_IPV6_HEADER;

    /*@ loop invariant parsed(packet) && layout->payload + left == packet->length;
        loop invariant notice_fits(packet);
        loop assigns header, left, *layout;
        loop variant left; */
    while (layout->protocol == HYDRO_PROTOCOL_HOP_OPTIONS ||
           layout->protocol == HYDRO_PROTOCOL_ROUTING ||
           layout->protocol == HYDRO_PROTOCOL_DESTINATION_OPTIONS) {
        header = packet->data + layout->payload;
        if (left < 2U || hydro_header_size(header) > left) {
            return HYDRO_DROP_TRUNCATED;
        }
        const size_t size = hydro_header_size(header);
        const size_t end = layout->payload + size;
        if (end > HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS ||
            (layout->protocol == HYDRO_PROTOCOL_HOP_OPTIONS &&
             layout->payload != HYDRO_IPV6_HEADER)) {
            return HYDRO_DROP_BAD_HEADER;
        }
        layout->payload = (uint8_t)end;
        left -= size;
        const enum hydro_verdict verdict = layout->protocol == HYDRO_PROTOCOL_ROUTING
                                               ? take_route(packet, header)
                                               : walk_options(packet, header + 2, size - 2U);
        if (verdict != HYDRO_OK) {
            return verdict;
        }
        layout->protocol = header[0];
    }
    return HYDRO_OK;
}
