/** @file
 * An IPv6 datagram in the caller's buffer: walking it, and inserting and removing headers.
 */
#ifndef HYDRO_PACKET_H
#define HYDRO_PACKET_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

#define HYDRO_IPV6_HEADER 40U /**< Octets in the fixed header. */
#define HYDRO_IPV6_MTU 1280U  /**< The longest datagram that applications may send. */
#define HYDRO_MAX_HEADERS 88U /**< The most octets of extension headers on one packet. */
/** A buffer of this size never lacks room. */
#define HYDRO_BUFFER_SIZE (HYDRO_IPV6_MTU + HYDRO_MAX_HEADERS)
/** A buffer of this size holds any control message that a node originates. */
#define HYDRO_CONTROL_SIZE 136U

/** Offsets in the fixed header. */
enum hydro_ipv6_field {
    HYDRO_IPV6_PAYLOAD_LENGTH = 4,
    HYDRO_IPV6_NEXT_HEADER = 6,
    HYDRO_IPV6_HOP_LIMIT = 7,
    HYDRO_IPV6_SOURCE = 8,
    HYDRO_IPV6_DESTINATION = 24
};

/** The Next Header values that the core knows. */
enum hydro_protocol {
    HYDRO_PROTOCOL_HOP_OPTIONS = 0,
    HYDRO_PROTOCOL_ROUTING = 43,
    HYDRO_PROTOCOL_FRAGMENT = 44,
    HYDRO_PROTOCOL_ICMP = 58,
    HYDRO_PROTOCOL_DESTINATION_OPTIONS = 60
};

/** Hydro's parts of a header chain. A packet has at most one of each. */
enum hydro_part {
    HYDRO_PART_ROUTE,   /**< The routing header. */
    HYDRO_PART_REPORT,  /**< A topology report option. */
    HYDRO_PART_NOTICE,  /**< A failure notice option. */
    HYDRO_PART_FLOOD,   /**< A multicast option. */
    HYDRO_PART_ENGINE,  /**< Matrix's or landmark routing's option, which that engine checks. */
    HYDRO_PART_INSTALL, /**< A route install option. */
    HYDRO_PART_UNKNOWN, /**< A sub-type from a later release: skipped, and may repeat. */
    HYDRO_PARTS
};

/** Where things are in a datagram. Every function that edits the chain keeps it up to date. */
struct hydro_layout {
    uint8_t part[HYDRO_PARTS]; /**< Offset of each part from the datagram's start; 0 if absent. */
    uint8_t payload;           /**< Offset of what follows the options and routing headers. */
    uint8_t protocol;          /**< Its Next Header value. */
    uint8_t route_count;       /**< Addresses in the routing header. */
    uint8_t notice;            /**< Private. */
    bool has_hydro;            /**< Whether any part is present. */
    bool install_per_hop;      /**< Whether the install is a hop-by-hop option. */
    uint8_t serial;            /**< Private. */
};

/**
 * A datagram and what an engine remembers about it. The caller sets `data`, `length` and
 * `capacity`, and for a received one `previous_hop` and `quality`. To keep a packet, copy this
 * struct and `length` octets, and point `data` at the copy.
 */
struct hydro_packet {
    uint8_t *data;              /**< The IPv6 header's first octet. Any alignment. */
    uint16_t length;            /**< Octets in use. */
    uint16_t capacity;          /**< Octets in the buffer; the excess is room for headers. */
    uint16_t previous_hop;      /**< The link-layer source; HYDRO_NO_NODE if not from the radio. */
    uint16_t next_hop;          /**< Out: with HYDRO_SEND and HYDRO_BACKHAUL. */
    uint8_t quality;            /**< The frame's link quality: 0 hardly ever arrives, 255 always. */
    uint8_t tries;              /**< Private: entries in `tried`. */
    uint8_t round;              /**< Private: pauses so far. */
    uint8_t failures;           /**< Private: unacknowledged transmissions so far. */
    struct hydro_layout layout; /**< Out: set by hydro_packet_parse(). */
    uint32_t wake_ms;           /**< Out: with HYDRO_HOLD and HYDRO_FLOOD. */
    uint32_t tag;               /**< The caller's own; engines leave it alone. */
    uint16_t tried[HYDRO_NEXT_CHOICES]; /**< Private: next hops that failed since the pause. */
    /** HYDRO_BROADCAST if it came in frames for everyone, and so gets no ICMPv6 error. Any other
     * value means that it did not, as a port need not set this. */
    uint16_t addressee;
};

/**
 * Checks the header chain and all of Hydro's parts, fills in `layout`, and cuts `length` to what
 * the IPv6 header gives. The other functions here need a packet that has passed.
 * @return HYDRO_OK, or the cause that names the fault. The octets are never changed.
 */
enum hydro_verdict hydro_packet_parse(struct hydro_packet *packet);

/**
 * Inserts a zeroed extension header of `size` octets, a multiple of 8, behind the hop-by-hop
 * header if there is one. Its first two octets are set; fill in the rest, then parse again.
 * @return The header, or NULL with nothing changed if it exceeds `capacity` or HYDRO_MAX_HEADERS.
 */
uint8_t *hydro_packet_insert_header(struct hydro_packet *packet, enum hydro_protocol protocol,
                                    size_t size);

/**
 * Makes room for an option of `size` octets, type and length included, and pads it. A hop-by-hop
 * option joins the existing header; a destination option gets its own. Fill it in, then parse
 * again.
 * @return The zeroed option, or NULL as hydro_packet_insert_header().
 */
uint8_t *hydro_packet_insert_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                                    size_t size);

/** Inserts a copy of a whole, well-formed option, and parses again. @return Whether it fitted. */
bool hydro_packet_add_option(struct hydro_packet *packet, enum hydro_protocol protocol,
                             const uint8_t *option);

/** Removes all of Hydro's parts, and any header that this leaves empty. Other options stay. */
void hydro_packet_strip(struct hydro_packet *packet);

/**
 * Starts an ICMPv6 message of `size` octets, header included, of HYDRO_ICMP_TYPE and all zeros. Its
 * addresses are the short addresses under `prefix`, with hop limit 64. A NULL `prefix` means
 * link-local, with hop limit 255, and then HYDRO_BROADCAST means ff02::2. The buffer must hold
 * HYDRO_IPV6_HEADER + `size` octets. Fill in the body, then call hydro_packet_seal_icmp().
 * @return The ICMPv6 header.
 */
uint8_t *hydro_packet_start_icmp(struct hydro_packet *packet, const uint8_t *prefix,
                                 uint16_t source, uint16_t destination, size_t size);

/** Writes the ICMPv6 checksum, whose field must be zero. */
void hydro_packet_seal_icmp(struct hydro_packet *packet);

/** The Internet checksum of the payload and pseudo-header: 0 when the payload's own is right. */
uint16_t hydro_packet_checksum(const struct hydro_packet *packet);

/** The ICMPv6 type, or 0 if the payload is not an ICMPv6 message with a whole header. */
uint8_t hydro_packet_icmp_type(const struct hydro_packet *packet);

/** Writes `prefix` + ::ff:fe00:`node` as 16 octets. A NULL `prefix` means fe80::/64. */
void hydro_address_make(uint8_t *address, const uint8_t *prefix, uint16_t node);

/** The inverse of hydro_address_make(): HYDRO_NO_NODE for an address of any other form. */
uint16_t hydro_address_node(const uint8_t *address, const uint8_t *prefix);

/** How far an address reaches. */
enum hydro_scope {
    HYDRO_SCOPE_GLOBAL,         /**< Unicast that may be forwarded. */
    HYDRO_SCOPE_LINK,           /**< fe80::/10, and ::/16, which is not forwarded either. */
    HYDRO_SCOPE_LINK_MULTICAST, /**< Multicast of scope 2 or less. */
    HYDRO_SCOPE_MESH_MULTICAST  /**< Multicast of scope 3 or more. */
};

/** The scope of a 16-octet address. */
enum hydro_scope hydro_address_scope(const uint8_t *address);

HYDRO_END_DECLS

#endif
