#include "decode/link.h"

#include "hydro/wire.h"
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

struct decode_content decode_unwrap(int link_type, const uint8_t *octets, size_t size)
{
    if (link_type == DLT_IEEE802_15_4_WITHFCS) {
        return (struct decode_content){DECODE_FRAME_FCS, octets, size};
    }
    if (link_type == DLT_IEEE802_15_4_NOFCS) {
        return (struct decode_content){DECODE_FRAME, octets, size};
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

enum decode_form decode_guess_form(const uint8_t *octets, size_t size)
{
    if (size >= 2 && octets[0] == 'E' && octets[1] == 'X') {
        return DECODE_ZEP;
    }
    /* Most data frames start with 0x61, which only its length tells from IPv6. */
    if (size != 0 && octets[0] >> 4U == 6 &&
        (octets[0] == 0x60 || size > LOWPAN_MAX_FRAME ||
         (size >= HYDRO_IPV6_HEADER &&
          hydro_wire_get16(octets + HYDRO_IPV6_PAYLOAD_LENGTH) == size - HYDRO_IPV6_HEADER))) {
        return DECODE_IPV6;
    }
    return lowpan_fcs_check(octets, size) == LOWPAN_OK ? DECODE_FRAME_FCS : DECODE_FRAME;
}
