/* Inserts and removes extension headers and options in place. */
#include "hydro_options.h"

/* Moves everything from `from` on to `to`, which opens or closes a gap. */
static void shift(struct hydro_packet *packet, uint8_t *to, const uint8_t *from)
{
    const size_t tail = packet->length - (size_t)(from - packet->data);
    HYDRO_ASSERT((size_t)(from - packet->data) <= packet->length);
    memmove(to, from, tail);
    packet->length = (uint16_t)((size_t)(to - packet->data) + tail);
    hydro_wire_put16(packet->data + HYDRO_IPV6_PAYLOAD_LENGTH,
                     (uint16_t)(packet->length - HYDRO_IPV6_HEADER));
}

static bool open_gap(struct hydro_packet *packet, uint8_t *at, size_t size)
{
    if (packet->layout.payload + size > HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS ||
        (uint32_t)packet->length + size > packet->capacity) {
        return false;
    }
    shift(packet, at + size, at);
    memset(at, 0, size);
    return true;
}

static void pad(uint8_t *at, size_t size)
{
    /* A single zero is Pad1. */
    memset(at, 0, size);
    if (size >= 2U) {
        at[0] = HYDRO_OPTION_PADN;
        at[1] = (uint8_t)(size - 2U);
    }
}

static size_t padding_after(size_t size)
{
    return (0U - size) & 7U;
}

uint8_t *hydro_packet_insert_header(struct hydro_packet *packet, enum hydro_protocol protocol,
                                    size_t size)
{
    uint8_t *link = packet->data + HYDRO_IPV6_NEXT_HEADER;
    uint8_t *header = packet->data + HYDRO_IPV6_HEADER;
    if (*link == HYDRO_PROTOCOL_HOP_OPTIONS) {
        link = header;
        header += hydro_header_size(header);
    }
    if (!open_gap(packet, header, size)) {
        return NULL;
    }
    HYDRO_ASSERT(size % 8U == 0U && size != 0U);
    header[0] = *link;
    header[1] = (uint8_t)(size / 8U - 1U);
    *link = (uint8_t)protocol;
    return header;
}

uint8_t *hydro_packet_insert_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                                    size_t size)
{
    uint8_t *header = packet->data + HYDRO_IPV6_HEADER;
    size_t padding = padding_after(size);
    if (protocol == HYDRO_PROTOCOL_HOP_OPTIONS &&
        packet->data[HYDRO_IPV6_NEXT_HEADER] == HYDRO_PROTOCOL_HOP_OPTIONS) {
        /* Whole 8-octet units at the front keep the other options aligned, and any Pad1 last. */
        if (!open_gap(packet, header + 2, size + padding)) {
            return NULL;
        }
        header[1] = (uint8_t)(header[1] + (size + padding) / 8U);
    } else {
        padding = padding_after(size + 2U);
        header = hydro_packet_insert_header(packet, protocol, size + 2U + padding);
        if (header == NULL) {
            return NULL;
        }
    }
    pad(header + 2 + size, padding);
    return header + 2;
}

bool hydro_packet_add_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                             const uint8_t *option)
{
    const size_t size = (size_t)option[1] + 2U;
    uint8_t *const room = hydro_packet_insert_option(packet, protocol, size);
    if (room == NULL) {
        return false;
    }
    memcpy(room, option, size);
    (void)hydro_packet_parse(packet);
    return true;
}

/*
 * Packs the options that are not ours at the front, as aligned as before: Linux refuses
 * long padding.
 * Returns the header's new size: 0 if it held only ours.
 */
static size_t keep_foreign_options(uint8_t *header, size_t size)
{
    size_t kept = 2;
    bool had_ours = false;
    for (size_t offset = 2; offset < size;) {
        const uint8_t *const option = header + offset;
        const size_t option_size = hydro_option_size(option);
        if (hydro_option_is_ours(option)) {
            had_ours = true;
        } else if (option[0] > HYDRO_OPTION_PADN) {
            if (had_ours) {
                const size_t padding = (offset - kept) & 7U;
                pad(header + kept, padding);
                kept += padding;
                memmove(header + kept, option, option_size);
            } else {
                kept = offset;
            }
            kept += option_size;
        }
        offset += option_size;
    }
    if (!had_ours) {
        return size;
    }
    if (kept == 2U) {
        return 0;
    }
    const size_t padding = padding_after(kept);
    pad(header + kept, padding);
    HYDRO_ASSERT(kept + padding <= size);
    header[1] = (uint8_t)((kept - 1U) / 8U);
    return kept + padding;
}

void hydro_packet_strip(struct hydro_packet *packet)
{
    uint8_t *link = packet->data + HYDRO_IPV6_NEXT_HEADER;
    uint8_t *header = packet->data + HYDRO_IPV6_HEADER;
    for (size_t left = packet->layout.payload - HYDRO_IPV6_HEADER; left > 0U;) {
        const size_t size = hydro_header_size(header);
        HYDRO_ASSERT(size <= left);
        size_t kept = header[2] == HYDRO_ROUTING_TYPE ? 0U : size;
        if (*link != HYDRO_PROTOCOL_ROUTING) {
            kept = keep_foreign_options(header, size);
        }
        if (kept == 0U) {
            *link = header[0];
        } else {
            link = header;
        }
        shift(packet, header + kept, header + size);
        header += kept;
        left -= size;
    }
    (void)hydro_packet_parse(packet);
}

void hydro_packet_strip_route(struct hydro_packet *packet)
{
    uint8_t serial[HYDRO_SERIAL_SIZE];
    const size_t offset = packet->layout.serial;
    memcpy(serial, packet->data + offset, sizeof serial);
    hydro_packet_strip(packet);
    if (offset != 0U) {
        (void)hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, serial);
    }
}
