#include "decode/link.h"

#include "hydro/wire.h"
#include "lowpan/frame.h"
#include "zep/zep.h"

#include <net/ethernet.h>
#include <netinet/in.h>
#include <pcap/dlt.h>

#define ETHERTYPE_PROVIDER_VLAN 0x88A8U
#define VLAN_TAG 4U
#define IPV4_HEADER 20U
#define IPV4_FRAGMENT 6U
#define IPV4_FRAGMENT_MASK 0x3FFFU
#define IPV4_PROTOCOL 9U
#define UDP_HEADER 8U
#define PHY_HEADER 6U /* The preamble, its delimiter and the length. */
#define TAP_WORD 4U   /* The header, a field's head, and the unit of padding. */
#define TAP_FCS_TYPE 0U
#define SECURITY_LEVEL 5U
#define KEY_MODE_3 0x18U
#define NO_ETHERTYPE SIZE_MAX

static const struct link {
    int type;
    size_t header;
    size_t ethertype_at;
} ip_links[] = {
    {DLT_EN10MB, 14, 12},        {DLT_LINUX_SLL, 16, 14},     {DLT_LINUX_SLL2, 20, 0},
    {DLT_NULL, 4, NO_ETHERTYPE}, {DLT_LOOP, 4, NO_ETHERTYPE}, {DLT_RAW, 0, NO_ETHERTYPE},
    {DLT_IPV4, 0, NO_ETHERTYPE}, {DLT_IPV6, 0, NO_ETHERTYPE},
};

static const struct decode_content nothing = {DECODE_OTHER, NULL, 0};

static const struct link *find_ip_link(int type)
{
    for (size_t i = 0; i < sizeof ip_links / sizeof *ip_links; i++) {
        if (ip_links[i].type == type) {
            return &ip_links[i];
        }
    }
    return NULL;
}

bool decode_knows_link(int link_type)
{
    return link_type == DLT_IEEE802_15_4_WITHFCS || link_type == DLT_IEEE802_15_4_NOFCS ||
           link_type == DLT_IEEE802_15_4_TAP || link_type == DLT_IEEE802_15_4_NONASK_PHY ||
           find_ip_link(link_type) != NULL;
}

static bool starts_as_zep(const uint8_t *octets, size_t size)
{
    return size >= ZEP_HEADER_SIZE && octets[0] == 'E' && octets[1] == 'X' && octets[2] == 2;
}

static struct decode_content unwrap_udp(const uint8_t *udp, size_t size)
{
    if (size < UDP_HEADER || hydro_wire_get16(udp + 4) < UDP_HEADER) {
        return nothing;
    }
    const size_t stated = hydro_wire_get16(udp + 4);
    const struct decode_content zep = {DECODE_ZEP, udp + UDP_HEADER,
                                       (stated < size ? stated : size) - UDP_HEADER};
    const bool on_port = hydro_wire_get16(udp) == ZEP_PORT || hydro_wire_get16(udp + 2) == ZEP_PORT;
    return on_port || starts_as_zep(zep.octets, zep.size) ? zep : nothing;
}

static struct decode_content unwrap_ip(const uint8_t *ip, size_t size)
{
    if (size >= IPV4_HEADER && ip[0] >> 4U == 4) {
        const size_t header = 4U * (ip[0] & 0x0FU);
        const bool whole_udp = header >= IPV4_HEADER && header <= size &&
                               ip[IPV4_PROTOCOL] == IPPROTO_UDP &&
                               (hydro_wire_get16(ip + IPV4_FRAGMENT) & IPV4_FRAGMENT_MASK) == 0;
        return whole_udp ? unwrap_udp(ip + header, size - header) : nothing;
    }
    if (size < HYDRO_IPV6_HEADER || ip[0] >> 4U != 6) {
        return nothing;
    }
    const struct decode_content zep =
        ip[HYDRO_IPV6_NEXT_HEADER] == IPPROTO_UDP
            ? unwrap_udp(ip + HYDRO_IPV6_HEADER, size - HYDRO_IPV6_HEADER)
            : nothing;
    return zep.form == DECODE_ZEP ? zep : (struct decode_content){DECODE_IPV6, ip, size};
}

static size_t little16(const uint8_t *at)
{
    return at[0] | (size_t)at[1] << 8U;
}

/* Version 0, a spare octet, the whole header's length, and fields of type, length and value. */
static struct decode_content unwrap_tap(const uint8_t *tap, size_t size)
{
    static const enum decode_form by_fcs_type[] = {DECODE_FRAME, DECODE_FRAME_FCS,
                                                   DECODE_FRAME_FCS32};
    const struct decode_content bad = {DECODE_BAD_TAP, tap, size};
    const size_t header = size >= TAP_WORD && tap[0] == 0 ? little16(tap + 2) : 0;
    if (header == 0 || header % TAP_WORD != 0 || header > size) {
        return bad;
    }
    size_t fcs_type = 0;
    for (size_t at = TAP_WORD; at < header;) {
        const size_t type = little16(tap + at);
        const size_t length = little16(tap + at + 2);
        at += TAP_WORD;
        if (length > header - at) {
            return bad;
        }
        if (type == TAP_FCS_TYPE) {
            fcs_type = length != 0 ? tap[at] : SIZE_MAX;
        }
        at += (length + TAP_WORD - 1) / TAP_WORD * TAP_WORD;
    }
    return fcs_type < sizeof by_fcs_type / sizeof *by_fcs_type
               ? (struct decode_content){by_fcs_type[fcs_type], tap + header, size - header}
               : bad;
}

struct decode_content decode_unwrap(int link_type, const uint8_t *octets, size_t size)
{
    if (link_type == DLT_IEEE802_15_4_WITHFCS) {
        return (struct decode_content){DECODE_FRAME_FCS, octets, size};
    }
    if (link_type == DLT_IEEE802_15_4_NOFCS) {
        return (struct decode_content){DECODE_FRAME, octets, size};
    }
    if (link_type == DLT_IEEE802_15_4_TAP) {
        return unwrap_tap(octets, size);
    }
    if (link_type == DLT_IEEE802_15_4_NONASK_PHY) {
        const size_t header = size < PHY_HEADER ? size : PHY_HEADER;
        return (struct decode_content){DECODE_FRAME_FCS, octets + header, size - header};
    }
    const struct link *link = find_ip_link(link_type);
    if (link == NULL || size < link->header) {
        return nothing;
    }
    size_t at = link->header;
    if (link->ethertype_at != NO_ETHERTYPE) {
        uint16_t type = hydro_wire_get16(octets + link->ethertype_at);
        while ((type == ETHERTYPE_VLAN || type == ETHERTYPE_PROVIDER_VLAN) &&
               size - at >= VLAN_TAG) {
            type = hydro_wire_get16(octets + at + 2);
            at += VLAN_TAG;
        }
        if (type != ETHERTYPE_IP && type != ETHERTYPE_IPV6) {
            return nothing;
        }
    }
    return unwrap_ip(octets + at, size - at);
}

/* Whether it is a data frame whose payload is secured, or starts as 6LoWPAN does. */
static bool reads_as_frame(const uint8_t *octets, size_t size)
{
    struct lowpan_frame frame;
    const enum lowpan_status status = lowpan_frame_parse(octets, size, &frame);
    if (!lowpan_has_header(status) || frame.payload_length == 0) {
        return false;
    }
    if (status == LOWPAN_SECURED) {
        return frame.payload[0] == SECURITY_LEVEL ||
               frame.payload[0] == (SECURITY_LEVEL | KEY_MODE_3);
    }
    const unsigned dispatch = frame.payload[0];
    return dispatch == 0x41U || (dispatch & 0xE0U) == 0x60U || (dispatch & 0xD8U) == 0xC0U;
}

enum decode_form decode_guess_form(const uint8_t *octets, size_t size)
{
    if (size >= 2 && octets[0] == 'E' && octets[1] == 'X') {
        return DECODE_ZEP;
    }
    /* No frame starts with 0x60, but most start with 0x61, as IPv6 with a traffic class may. */
    const bool is_version_6 = size != 0 && octets[0] >> 4U == 6;
    if (is_version_6 && (octets[0] == 0x60 || size > LOWPAN_MAX_FRAME)) {
        return DECODE_IPV6;
    }
    if (lowpan_fcs_check(octets, size) == LOWPAN_OK) {
        return DECODE_FRAME_FCS;
    }
    const bool has_its_length =
        is_version_6 && size >= HYDRO_IPV6_HEADER &&
        hydro_wire_get16(octets + HYDRO_IPV6_PAYLOAD_LENGTH) == size - HYDRO_IPV6_HEADER;
    return has_its_length && !reads_as_frame(octets, size) ? DECODE_IPV6 : DECODE_FRAME;
}
