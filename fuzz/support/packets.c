#include "support/packets.h"

#include <string.h>

#define UDP 17U
#define ICMP_HEADER 4U
#define ROUTER_ALERT 5U

const uint8_t fuzz_prefix[HYDRO_PREFIX_SIZE] = {0xFD};
static const uint8_t other_prefix[HYDRO_PREFIX_SIZE] = {0x20, 0x01, 0x0D, 0xB8, 0xFF, 0xFF, 0, 0};

/* The headers to put on a datagram. */
enum extra {
    WITH_REPORT = 0x01,
    WITH_NOTICE = 0x02,
    WITH_FLOOD = 0x04,
    WITH_INSTALL = 0x08,
    WITH_ROUTE = 0x10,
    WITH_OTHER_OPTION = 0x20
};

uint16_t fuzz_take_address(struct fuzz_input *input)
{
    const unsigned int value = fuzz_take8(input);
    if (value >= 0xFDU) {
        return (uint16_t)(0xFF00U | value);
    }
    /* Half of all values name the first few routers, which therefore meet often. */
    return (uint16_t)(value % (value < 0x80U ? FUZZ_ADDRESSES : 6U));
}

uint8_t fuzz_take_path(struct fuzz_input *input, uint8_t *path, uint8_t limit)
{
    const unsigned int shape = fuzz_take8(input);
    /* Drawn one by one, a long path would nearly always repeat an address. */
    const bool consecutive = shape >= 0xC0U;
    const uint8_t count = (uint8_t)(shape % (consecutive ? limit + 1U : 4U));
    uint16_t address = 0;
    for (size_t i = 0; i < count; i++) {
        address = consecutive && i != 0U ? (uint16_t)(address + 1U) : fuzz_take_address(input);
        hydro_wire_put16(path + 2U * i, address);
    }
    return count;
}

struct hydro_report fuzz_take_report(struct fuzz_input *input, uint8_t *links)
{
    struct hydro_report report = {.links = links};
    const unsigned int shape = fuzz_take8(input);
    const bool consecutive = shape >= 0xC0U;
    struct hydro_report_link link = {0};
    report.count = (uint8_t)(shape % (consecutive ? FUZZ_MAX_LINKS + 1U : 4U));
    report.has_willingness = (shape & 0x20U) != 0U;
    report.willingness = report.has_willingness ? fuzz_take8(input) : 0U;
    report.sequence = fuzz_take16(input) % HYDRO_SEQUENCE_SPAN;
    for (size_t i = 0; i < report.count; i++) {
        link.address++;
        if (i == 0U || !consecutive) {
            link.address = fuzz_take_address(input);
            link.metric = fuzz_take8(input);
            link.confidence = fuzz_take8(input);
        }
        hydro_report_put_link(links + HYDRO_REPORT_LINK_SIZE * i, &link);
    }
    return report;
}

struct hydro_notice fuzz_take_notice(struct fuzz_input *input)
{
    const unsigned int shape = fuzz_take8(input);
    struct hydro_notice notice = {.from = HYDRO_NO_NODE, .to = HYDRO_NO_NODE};
    notice.flags = shape & 0x0FU;
    notice.detours = (shape & 0x10U) != 0U ? fuzz_take8(input) : 0U;
    if ((shape & 0x20U) != 0U) {
        notice.from = fuzz_take_address(input);
        notice.to = fuzz_take_address(input);
    }
    return notice;
}

struct hydro_install fuzz_take_install(struct fuzz_input *input, uint8_t *path)
{
    const unsigned int shape = fuzz_take8(input);
    struct hydro_install install = {.path = path};
    install.flags =
        shape & (HYDRO_INSTALL_FULL_PATH | HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_REMOVE);
    install.source = (shape & 0x10U) != 0U ? fuzz_take_address(input) : HYDRO_NO_NODE;
    install.count = fuzz_take_path(input, path, HYDRO_MAX_HOPS);
    install.destination =
        install.count != 0U ? hydro_path_at(path, install.count - 1U) : fuzz_take_address(input);
    return install;
}

static void take_ipv6_address(struct fuzz_input *input, uint8_t *address)
{
    const unsigned int form = fuzz_take8(input) % 16U;
    hydro_address_make(address, fuzz_prefix, form < 6U ? fuzz_take_address(input) : FUZZ_SELF);
    switch (form) {
    case 9:
        hydro_address_make(address, fuzz_prefix, HYDRO_ANY_BORDER);
        break;
    case 10:
    case 11:
        hydro_address_make(address, other_prefix, fuzz_take_address(input));
        break;
    case 12:
        hydro_address_make(address, NULL, fuzz_take_address(input));
        break;
    case 13:
        hydro_wire_put16(address, 0xFF03);
        break;
    case 14:
        hydro_wire_put16(address, (uint16_t)(0xFF00U | fuzz_take8(input)));
        break;
    case 15: {
        const size_t index = fuzz_take8(input) % HYDRO_ADDRESS_SIZE;
        address[index] = fuzz_take8(input);
        break;
    }
    default:
        break;
    }
}

static void take_discovery(struct fuzz_input *input, struct hydro_packet *packet)
{
    const unsigned int shape = fuzz_take8(input);
    const uint16_t sender = packet->previous_hop;
    struct hydro_advert advert = {.prefix = shape % 16U == 1U ? other_prefix : fuzz_prefix};
    advert.cost = (shape & 0x10U) != 0U ? fuzz_take16(input) : (uint16_t)(4U * fuzz_take8(input));
    advert.cost = shape % 16U == 2U ? HYDRO_MAX_COST : advert.cost;
    advert.version = (shape & 0x20U) != 0U ? fuzz_take16(input) : 1U;
    advert.willingness = (shape & 0x40U) != 0U ? fuzz_take8(input) : 128U;
    advert.hops = fuzz_take8(input) % (HYDRO_MAX_HOPS + 2U);
    hydro_discovery_encode(packet, sender, shape >= 0x80U ? FUZZ_SELF : HYDRO_BROADCAST,
                           shape % 16U == 3U ? NULL : &advert);
    packet->previous_hop = sender;
}

static void seal(struct hydro_packet *packet)
{
    if (hydro_packet_icmp_type(packet) != 0U) {
        hydro_wire_put16(packet->data + packet->layout.payload + 2U, 0);
        hydro_packet_seal_icmp(packet);
    }
}

static void take_plain(struct fuzz_input *input, struct hydro_packet *packet)
{
    const unsigned int shape = fuzz_take8(input);
    const uint16_t sender = packet->previous_hop;
    const size_t size = shape >= 0xF0U ? HYDRO_IPV6_MTU - HYDRO_IPV6_HEADER - shape % 16U
                                       : ICMP_HEADER + shape % 16U * 4U;
    uint8_t *const payload = hydro_packet_start_icmp(packet, fuzz_prefix, 0, 0, size);
    packet->previous_hop = sender;
    take_ipv6_address(input, packet->data + HYDRO_IPV6_SOURCE);
    take_ipv6_address(input, packet->data + HYDRO_IPV6_DESTINATION);
    switch (shape / 16U % 8U) {
    case 0:
    case 1:
        break;
    case 2:
        payload[0] = fuzz_take8(input);
        break;
    case 3:
        packet->data[HYDRO_IPV6_HOP_LIMIT] = fuzz_take8(input) % 4U;
        payload[0] = fuzz_take8(input);
        break;
    default:
        packet->data[HYDRO_IPV6_NEXT_HEADER] = UDP;
        break;
    }
    (void)hydro_packet_parse(packet);
    seal(packet);
}

/* An option that does not parse ends the building, for further edits need a parsed packet. */
static bool add_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                       const uint8_t *option, size_t size)
{
    uint8_t *const place = hydro_packet_insert_option(packet, protocol, size);
    if (place != NULL) {
        memcpy(place, option, size);
    }
    return hydro_packet_parse(packet) == HYDRO_OK;
}

/* A route that has reached us, and mostly ends at the packet's destination. */
static void add_route(struct fuzz_input *input, struct hydro_packet *packet)
{
    uint8_t path[2U * (HYDRO_MAX_HOPS + 2U)];
    const uint16_t destination =
        hydro_address_node(packet->data + HYDRO_IPV6_DESTINATION, fuzz_prefix);
    size_t count = fuzz_take_path(input, path, HYDRO_MAX_HOPS / 2U);
    hydro_wire_put16(path + 2U * count++, FUZZ_SELF);
    const size_t behind = count;
    count += fuzz_take_path(input, path + 2U * count, HYDRO_MAX_HOPS / 2U);
    if (hydro_is_node(destination) && destination != FUZZ_SELF) {
        hydro_wire_put16(path + 2U * count++, destination);
    }
    const struct hydro_route route = {
        .path = path, .count = (uint8_t)count, .segments_left = (uint8_t)(count - behind)};
    uint8_t *const header =
        hydro_packet_insert_header(packet, HYDRO_PROTOCOL_ROUTING, HYDRO_ROUTE_SIZE(count));
    if (header != NULL) {
        (void)hydro_route_encode(&route, header, HYDRO_ROUTE_SIZE(count));
    }
}

static enum hydro_protocol options_header(bool per_hop)
{
    return per_hop ? HYDRO_PROTOCOL_HOP_OPTIONS : HYDRO_PROTOCOL_DESTINATION_OPTIONS;
}

static bool add_install(struct fuzz_input *input, struct hydro_packet *packet)
{
    uint8_t path[2U * HYDRO_MAX_HOPS];
    uint8_t option[UINT8_MAX];
    const unsigned int shape = fuzz_take8(input);
    struct hydro_install install = fuzz_take_install(input, path);
    if (shape % 4U < 2U) {
        /* The head's announcement, which follows the packet's own route. */
        install.count = 0;
        install.destination =
            hydro_address_node(packet->data + HYDRO_IPV6_DESTINATION, fuzz_prefix);
    }
    return add_option(packet, options_header(shape % 4U == 0U), option,
                      hydro_install_encode(&install, option, sizeof option));
}

/* Any sub-type of ours, so that other engines' options come up, or another protocol's option. */
static bool add_other_option(struct fuzz_input *input, struct hydro_packet *packet)
{
    static const uint8_t types[] = {HYDRO_OPTION_REPORT, HYDRO_OPTION_REPORT, HYDRO_OPTION_INSTALL,
                                    ROUTER_ALERT};
    uint8_t option[HYDRO_MAX_HEADERS] = {0};
    const unsigned int shape = fuzz_take8(input);
    option[0] = types[shape % 4U];
    option[1] = fuzz_take8(input) % (sizeof option - 1U);
    const struct fuzz_input body = fuzz_take_bytes(input, option[1] % 32U);
    memcpy(option + 2, body.data, body.size);
    return add_option(packet, options_header(shape < 0xC0U), option, option[1] + 2U);
}

static void add_extras(struct fuzz_input *input, struct hydro_packet *packet)
{
    uint8_t option[UINT8_MAX];
    /* Mostly one at a time: each has its own chance of being refused. */
    const unsigned int choice = fuzz_take8(input);
    const unsigned int extras = choice < 0x80U ? 1U << choice % 6U : choice;
    bool sound = true;
    if ((extras & WITH_REPORT) != 0U) {
        uint8_t links[FUZZ_MAX_LINKS * HYDRO_REPORT_LINK_SIZE];
        const struct hydro_report report = fuzz_take_report(input, links);
        sound = add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, option,
                           hydro_report_encode(&report, option, sizeof option));
    }
    if (sound && (extras & WITH_NOTICE) != 0U) {
        const struct hydro_notice notice = fuzz_take_notice(input);
        sound = add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, option,
                           hydro_notice_encode(&notice, option, sizeof option));
    }
    if (sound && (extras & WITH_FLOOD) != 0U) {
        struct hydro_flood_id id = {.origin = fuzz_take_address(input)};
        id.sequence = fuzz_take8(input) % 8U;
        sound = add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, option,
                           hydro_flood_encode(&id, option, sizeof option));
    }
    sound = sound && ((extras & WITH_INSTALL) == 0U || add_install(input, packet));
    sound = sound && ((extras & WITH_OTHER_OPTION) == 0U || add_other_option(input, packet));
    if (sound && (extras & WITH_ROUTE) != 0U) {
        add_route(input, packet);
    }
}

/* Changes one octet near the front. It may cut the packet short, and may mend the checksum. */
static void damage(struct fuzz_input *input, struct hydro_packet *packet)
{
    const unsigned int shape = fuzz_take8(input);
    const size_t index = fuzz_take8(input) % packet->length;
    packet->data[index] = fuzz_take8(input);
    if (shape % 4U == 0U) {
        packet->length = (uint16_t)index;
        if (shape >= 0x80U && index >= HYDRO_IPV6_HEADER) {
            hydro_wire_put16(packet->data + HYDRO_IPV6_PAYLOAD_LENGTH,
                             (uint16_t)(index - HYDRO_IPV6_HEADER));
        }
    }
    struct hydro_packet parsed = *packet;
    if (shape % 4U != 1U && hydro_packet_parse(&parsed) == HYDRO_OK) {
        seal(&parsed);
    }
}

void fuzz_take_packet(struct fuzz_input *input, struct hydro_packet *packet)
{
    const enum fuzz_packet_kind kind = fuzz_take8(input) % FUZZ_PACKET_KINDS;
    if (kind == FUZZ_PACKET_RAW) {
        /* Mostly short, or one packet would swallow the rest of a random script. */
        const size_t size = fuzz_take16(input);
        const struct fuzz_input raw =
            fuzz_take_bytes(input, size <= HYDRO_BUFFER_SIZE ? size : size % 64U);
        memcpy(packet->data, raw.data, raw.size);
        packet->length = (uint16_t)raw.size;
    } else if (kind == FUZZ_PACKET_DISCOVERY || kind == FUZZ_PACKET_DAMAGED_DISCOVERY) {
        take_discovery(input, packet);
    } else {
        take_plain(input, packet);
    }
    if (kind == FUZZ_PACKET_DATAGRAM || kind == FUZZ_PACKET_DAMAGED_DATAGRAM) {
        add_extras(input, packet);
    }
    if (kind == FUZZ_PACKET_DAMAGED_DISCOVERY || kind == FUZZ_PACKET_DAMAGED_DATAGRAM) {
        damage(input, packet);
    }
}
