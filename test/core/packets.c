#include "packets.h"

#define RING 64U

struct pooled_packet {
    struct hydro_packet packet;
    uint8_t buffer[HYDRO_BUFFER_SIZE + 1U];
};

const uint8_t mesh_prefix[HYDRO_PREFIX_SIZE] = {0x20, 0x01, 0x0D, 0xB8, 0, 0, 0, 1};
struct hydro_params params;

void reset_params(void)
{
    params = hydro_params_default;
    params.switch_cost_diff = HYDRO_ETX / 2U;
    params.path_cost_diff = HYDRO_ETX / 4U;
    params.willingness_cost_thresh = 2U * HYDRO_ETX;
    params.route_cost_notif_diff = HYDRO_ETX / 2U;
    params.ride_limit = 136;
    params.willingness_thresh = 32;
    params.link_admit_quality = 80;
    params.conf_evict = 5;
    params.conf_promote = 3;
    params.max_consec_failures = 20;
    params.explore_chance = 64;
    params.period_log2 = 16;
    params.probe_log2 = 13;
    params.advert_min_log2 = 9;
    params.advert_max_log2 = 20;
    params.solicit_max_log2 = 16;
    params.report_min_log2 = 12;
    params.report_max_log2 = 20;
    params.report_wait_log2 = 19;
    params.retry_log2 = 7;
    params.retry_rounds = 6;
    params.flood_log2 = 7;
    params.flood_rounds = 4;
    params.flood_redundancy = 3;
}

const struct octets *hex(const char *text)
{
    static struct octets ring[RING];
    static size_t next;
    struct octets *const out = &ring[next++ % RING];
    out->size = 0;
    for (text += strspn(text, " "); *text != '\0'; text += strspn(text, " ")) {
        const char digits[] = {text[0], text[1], '\0'};
        assert_int_equal(strspn(digits, "0123456789abcdef"), 2);
        out->data[out->size++] = (uint8_t)strtoul(digits, NULL, 16);
        text += 2;
    }
    return out;
}

void assert_octets(const uint8_t *data, size_t size, const char *expected)
{
    const struct octets *const octets = hex(expected);
    assert_int_equal(size, octets->size);
    assert_memory_equal(data, octets->data, size);
}

uint8_t *exact_copy(const uint8_t *data, size_t size)
{
    uint8_t *const copy = malloc(size > 0U ? size : 1U);
    if (copy == NULL) {
        abort();
    }
    return memcpy(copy, data, size);
}

struct hydro_packet *empty_packet(void)
{
    static struct pooled_packet ring[RING];
    static size_t next;
    struct pooled_packet *const entry = &ring[next++ % RING];
    memset(entry, 0, sizeof *entry);
    /* An odd address, so that UBSan sees any read wider than an octet. */
    entry->packet.data = entry->buffer + 1;
    entry->packet.capacity = HYDRO_BUFFER_SIZE;
    entry->packet.previous_hop = HYDRO_NO_NODE;
    entry->packet.quality = PERFECT;
    return &entry->packet;
}

struct hydro_packet *copy_of(const struct hydro_packet *packet)
{
    struct hydro_packet *const copy = empty_packet();
    uint8_t *const data = copy->data;
    *copy = *packet;
    copy->data = memcpy(data, packet->data, packet->length);
    return copy;
}

static void put_address(uint8_t *out, uint32_t end)
{
    static const char *const starts[] = {"20010db8ffff", "ff0200000000", "ff0500000000"};
    if (end >= OUTSIDE && end <= MESH_GROUP) {
        memcpy(out, hex(starts[end - OUTSIDE])->data, 6);
        out[HYDRO_ADDRESS_SIZE - 1U] = 1;
    } else {
        hydro_address_make(out, end < OUTSIDE ? mesh_prefix : NULL, (uint16_t)end);
    }
}

struct hydro_packet *grown_to(struct hydro_packet *packet, uint16_t length)
{
    packet->length = length;
    hydro_wire_put16(packet->data + HYDRO_IPV6_PAYLOAD_LENGTH,
                     (uint16_t)(length - HYDRO_IPV6_HEADER));
    return packet;
}

struct hydro_packet *udp(uint32_t source, uint32_t destination)
{
    static uint16_t serial;
    struct hydro_packet *const packet = empty_packet();
    memcpy(packet->data, hex("60000000 000c 11 40")->data, 8);
    put_address(packet->data + HYDRO_IPV6_SOURCE, source);
    put_address(packet->data + HYDRO_IPV6_DESTINATION, destination);
    memcpy(packet->data + HYDRO_IPV6_HEADER, hex("f0b0 f0b1 000c 0000 6869")->data, 10);
    hydro_wire_put16(packet->data + UDP_LENGTH - 2U, serial++);
    packet->length = UDP_LENGTH;
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    return packet;
}

struct hydro_packet *with_headers(struct hydro_packet *packet, uint8_t protocol, const char *chain)
{
    const struct octets *const headers = hex(chain);
    uint8_t *const start = packet->data + HYDRO_IPV6_HEADER;
    memmove(start + headers->size, start, packet->length - HYDRO_IPV6_HEADER);
    memcpy(start, headers->data, headers->size);
    packet->data[HYDRO_IPV6_NEXT_HEADER] = protocol;
    return grown_to(packet, (uint16_t)(packet->length + headers->size));
}

struct hydro_packet *with_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                                 const char *option)
{
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_true(hydro_packet_add_option(packet, protocol, hex(option)->data));
    return packet;
}

struct hydro_packet *control(uint16_t source, uint16_t destination)
{
    struct hydro_packet *const packet = empty_packet();
    (void)hydro_packet_start_icmp(packet, mesh_prefix, source, destination, 8);
    hydro_packet_seal_icmp(packet);
    return packet;
}

struct hydro_packet *advert_from(uint16_t source, uint16_t cost, uint8_t hops, uint16_t version)
{
    const struct hydro_advert advert = {mesh_prefix, cost, version, 128, hops, 0, 0};
    struct hydro_packet *const packet = empty_packet();
    hydro_discovery_encode(packet, source, HYDRO_BROADCAST, &advert);
    return packet;
}

struct hydro_packet *solicit_from(uint16_t source)
{
    struct hydro_packet *const packet = empty_packet();
    hydro_discovery_encode(packet, source, HYDRO_BROADCAST, NULL);
    return packet;
}

struct hydro_packet *resealed(struct hydro_packet *packet)
{
    hydro_wire_put16(packet->data + packet->layout.payload + 2U, 0);
    hydro_packet_seal_icmp(packet);
    return packet;
}

void assert_same_datagram(const struct hydro_packet *packet, const struct hydro_packet *expected)
{
    assert_int_equal(packet->length, expected->length);
    assert_memory_equal(packet->data, expected->data, expected->length);
}

bool has_part(const struct hydro_packet *packet, enum hydro_part part)
{
    return packet->layout.part[part] != 0U;
}

const uint8_t *part_of(const struct hydro_packet *packet, enum hydro_part part)
{
    assert_true(has_part(packet, part));
    return packet->data + packet->layout.part[part];
}

struct hydro_notice notice_of(const struct hydro_packet *packet)
{
    struct hydro_notice notice;
    hydro_notice_read(&notice, packet);
    return notice;
}

void assert_route(const struct hydro_packet *packet, const char *path, uint8_t segments_left)
{
    struct hydro_route route;
    assert_int_equal(
        hydro_route_decode(&route, part_of(packet, HYDRO_PART_ROUTE), HYDRO_MAX_HEADERS), HYDRO_OK);
    assert_octets(route.path, 2U * route.count, path);
    assert_int_equal(route.segments_left, segments_left);
}

struct hydro_install install_along(const char *path, uint8_t flags)
{
    const struct octets *const hops = hex(path);
    const uint8_t count = (uint8_t)(hops->size / 2U);
    return (struct hydro_install){hops->data, hydro_path_at(hops->data, count - 1U), HYDRO_NO_NODE,
                                  count, flags};
}

struct hydro_report report_of(uint16_t sequence, const char *links)
{
    const struct octets *const octets = hex(links);
    return (struct hydro_report){.links = octets->data,
                                 .sequence = sequence,
                                 .count = (uint8_t)(octets->size / HYDRO_REPORT_LINK_SIZE)};
}
