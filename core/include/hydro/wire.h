/** @file
 * Encoders and decoders for Hydro's messages; docs/wire-format.md gives the layouts.
 *
 * Encoders return the octets written, or 0 with nothing written if `size` is too small; they trust
 * the values they are given. Decoders return HYDRO_OK or a drop cause, read at most `size` octets,
 * and leave pointers into their input. A *path* is a run of short addresses, 2 big-endian octets
 * each, from the first hop to the destination.
 */
#ifndef HYDRO_WIRE_H
#define HYDRO_WIRE_H

#include "hydro/packet.h"

HYDRO_BEGIN_DECLS

/** Reads a big-endian 16-bit value. */
/*@ requires \valid_read(in + (0 .. 1)); assigns \nothing; */
static inline uint16_t hydro_wire_get16(const uint8_t *in)
{
    return (uint16_t)(((unsigned int)in[0] << 8U) | in[1]);
}

/** Writes a big-endian 16-bit value. */
static inline void hydro_wire_put16(uint8_t *out, uint16_t value)
{
    out[0] = (uint8_t)(value >> 8U);
    out[1] = (uint8_t)value;
}

/** The address at `index`, counted from 0, of a path. */
/*@ requires index <= UINT16_MAX && \valid_read(path + (0 .. 2 * index + 1)); assigns \nothing; */
static inline uint16_t hydro_path_at(const uint8_t *path, size_t index)
{
    return hydro_wire_get16(path + 2U * index);
}

/** Whether the path names only nodes, none of them twice, and not `excluded`. */
bool hydro_path_is_sound(const uint8_t *path, size_t count, uint16_t excluded);

/** Writes the way back: `path` reversed, without its last address, and ending in `source`. */
void hydro_path_reverse(uint8_t *out, const uint8_t *path, size_t count, uint16_t source);

/** A routing header (draft §6.2). */
struct hydro_route {
    const uint8_t *path;   /**< Every hop after the sender, the destination included. */
    uint8_t count;         /**< Addresses in `path`, at least 1. */
    uint8_t segments_left; /**< Addresses after the one that the frame is sent to. */
};

/** Octets in a routing header of `count` addresses. */
#define HYDRO_ROUTE_SIZE(count) ((4U + 2U * (count) + 7U) / 8U * 8U)

/** Writes a routing header, all but its Next Header octet. */
size_t hydro_route_encode(const struct hydro_route *route, uint8_t *out, size_t size);

/** Reads a routing header. */
enum hydro_verdict hydro_route_decode(struct hydro_route *route, const uint8_t *in, size_t size);

/** Inserts a routing header for `path`, unless it is a single hop, and sets `next_hop`.
 * @return HYDRO_SEND, or HYDRO_DROP_NO_ROOM. */
enum hydro_verdict hydro_route_apply(struct hydro_packet *packet, const uint8_t *path,
                                     size_t count);

/** Bits of hydro_install::flags, as on the wire. */
enum hydro_install_flag {
    HYDRO_INSTALL_FULL_PATH = 0x01, /**< The source keeps the path; if clear, hop by hop. */
    HYDRO_INSTALL_REVERSE = 0x04,   /**< Install the way back too. */
    HYDRO_INSTALL_REMOVE = 0x08     /**< Uninstall. */
};

/** A route install or uninstall option (§6.3). */
struct hydro_install {
    const uint8_t *path;  /**< Ends in `destination`. */
    uint16_t destination; /**< The flow's destination. */
    uint16_t source;      /**< The flow's source, or HYDRO_NO_NODE for any. */
    uint8_t count;        /**< Addresses in `path`; 0 means: follow the packet's own route. */
    uint8_t flags;        /**< A set of enum hydro_install_flag. */
};

/** Octets in the option. */
size_t hydro_install_size(const struct hydro_install *install);

/** Writes the option, from its type on. */
size_t hydro_install_encode(const struct hydro_install *install, uint8_t *out, size_t size);

/** Reads the option. Reserved methods and match lengths are HYDRO_DROP_BAD_OPTION. */
enum hydro_verdict hydro_install_decode(struct hydro_install *install, const uint8_t *in,
                                        size_t size);

/** Adds the option to a packet, in a header of `protocol`. @return Whether it fitted. */
bool hydro_install_attach(struct hydro_packet *packet, enum hydro_protocol protocol,
                          const struct hydro_install *install);

#define HYDRO_CODE_CLAIM 2U   /**< Of HYDRO_ICMP_TYPE: a claim to an address; see hydro/names.h. */
#define HYDRO_CODE_ANSWER 3U  /**< The answer to one. */
#define HYDRO_CODE_SIGHTING 4 /**< A node has heard a router with another prefix. */
#define HYDRO_SIGHTING_ROUTER 4U /**< Where in that message the router's short address is. */
#define HYDRO_SIGHTING_PREFIX 8U /**< Where its prefix is. */
#define HYDRO_SIGHTING_SIZE 16U  /**< Octets in the message, the ICMPv6 header included. */

/** The top four bits of HYDRO_OPTION_REPORT's data: the draft's AL, and sub-types above it. */
enum hydro_subtype {
    HYDRO_SUBTYPE_REPORT = 0,
    HYDRO_SUBTYPE_REPORT_WILLINGNESS = 1,
    HYDRO_SUBTYPE_SERIAL = 2, /**< Tells apart two packets of the very same octets. */
    HYDRO_SUBTYPE_NAME = 3,   /**< Between border routers: who holds an address. */
    HYDRO_SUBTYPE_MATRIX_ENDS = 11,
    HYDRO_SUBTYPE_MATRIX = 12,
    HYDRO_SUBTYPE_LANDMARK = 13,
    HYDRO_SUBTYPE_FLOOD = 14,
    HYDRO_SUBTYPE_NOTICE = 15
};

#define HYDRO_METRIC_ETX 16U      /**< One expected transmission, in a report's metric. */
#define HYDRO_METRIC_DOWN 255U    /**< The metric of a link that has stopped working. */
#define HYDRO_REPORT_SIDE 0x80U   /**< In a confidence octet: the link is no default route. */
#define HYDRO_REPORT_LINK_SIZE 4U /**< Octets per reported link. */
#define HYDRO_SEQUENCE_SPAN 4096U /**< Report sequence numbers are below this. */
#define HYDRO_SEQUENCE_RESTART 4U /**< Numbers below this are used once, after a start. */

/** One link of a topology report. */
struct hydro_report_link {
    uint16_t address;   /**< The neighbour. */
    uint8_t metric;     /**< In 1/HYDRO_METRIC_ETX transmissions, never 0. */
    uint8_t confidence; /**< Transmissions behind the metric, 0 to 127, and HYDRO_REPORT_SIDE. */
};

/** A topology report option (§6.5). */
struct hydro_report {
    const uint8_t *links; /**< `count` encoded links. */
    uint16_t sequence;    /**< 12 bits. */
    uint8_t count;        /**< At most 63. */
    uint8_t willingness;  /**< Valid with `has_willingness`. */
    bool has_willingness; /**< The draft's AL = 1. */
};

/** The sequence number after `sequence`. It wraps to HYDRO_SEQUENCE_RESTART. */
static inline uint16_t hydro_report_next_sequence(uint16_t sequence)
{
    return (uint16_t)(sequence + 1U < HYDRO_SEQUENCE_SPAN ? sequence + 1U : HYDRO_SEQUENCE_RESTART);
}

/** Writes HYDRO_REPORT_LINK_SIZE octets. */
static inline void hydro_report_put_link(uint8_t *out, const struct hydro_report_link *link)
{
    out[0] = link->metric;
    out[1] = link->confidence;
    hydro_wire_put16(out + 2, link->address);
}

/** The link at `index`, which must be below `count`. */
struct hydro_report_link hydro_report_link_at(const struct hydro_report *report, size_t index);

#define HYDRO_ROLE_RELAY 0U /**< The role of a node that relays. */
#define HYDRO_ROLE_LEAF 1U  /**< Of a leaf that stays awake. A greater role is a sleeper's. */
/** A sleeper's role, 2 to 15, says that it asks at least every 2^(role + this) ms. */
#define HYDRO_ROLE_SLEEP_LOG2 8U

/**
 * The reporter's role. A leaf's report ends in an entry that is no link: it names the first
 * neighbour again, with the role as its metric, which no link has.
 */
uint8_t hydro_report_role(const struct hydro_report *report);

/** Octets in the option. */
static inline size_t hydro_report_size(const struct hydro_report *report)
{
    return (report->has_willingness ? 5U : 4U) + HYDRO_REPORT_LINK_SIZE * report->count;
}

/** Writes the option, from its type on. */
size_t hydro_report_encode(const struct hydro_report *report, uint8_t *out, size_t size);

/** Reads the option. Refuses reserved addresses and zero metrics. */
enum hydro_verdict hydro_report_decode(struct hydro_report *report, const uint8_t *in, size_t size);

/** Bits of hydro_notice::flags, as on the wire. */
enum hydro_notice_flag {
    HYDRO_NOTICE_RETRIED = 0x01,  /**< Sent again after a lost acknowledgement: may have a twin. */
    HYDRO_NOTICE_ON_FLOW = 0x02,  /**< Following a hop-by-hop route. */
    HYDRO_NOTICE_SIDESTEP = 0x04, /**< One step to a neighbour that is no nearer a border router. */
    HYDRO_NOTICE_SIDESTEPS = 0x0C /**< The two bits that count those steps. */
};

/**
 * What has happened to a packet on its way. With `from` set, it has left its route at a broken link
 * and is on its way to a border router.
 */
struct hydro_notice {
    uint16_t from;   /**< The node that could not send, or HYDRO_NO_NODE. */
    uint16_t to;     /**< The neighbour that did not answer; HYDRO_NO_NODE if it had no entry. */
    uint8_t flags;   /**< A set of enum hydro_notice_flag. */
    uint8_t detours; /**< How often a border router has sent the packet another way. */
};

/** As `detours`: `to` is a sleeping leaf, and has stopped asking its parent `from`. */
#define HYDRO_NOTICE_DESERTED 255U

/** Octets in the option. */
static inline size_t hydro_notice_size(const struct hydro_notice *notice)
{
    return notice->from == HYDRO_NO_NODE ? 4U : 8U;
}

/** Writes the option, from its type on. */
size_t hydro_notice_encode(const struct hydro_notice *notice, uint8_t *out, size_t size);

/** Reads the option. */
enum hydro_verdict hydro_notice_decode(struct hydro_notice *notice, const uint8_t *in, size_t size);

/** Reads a parsed packet's notice; without one, an empty notice. */
void hydro_notice_read(struct hydro_notice *notice, const struct hydro_packet *packet);

/** Adds a notice to a packet that has none. @return Whether it fitted. */
bool hydro_notice_attach(struct hydro_packet *packet, const struct hydro_notice *notice);

/** Sets a flag in the packet's notice, adding one if need be. @return Whether it fitted. */
bool hydro_notice_mark(struct hydro_packet *packet, enum hydro_notice_flag flag);

#define HYDRO_FLOOD_SIZE 6U /**< Octets in a multicast option. */

/** Names a mesh-wide multicast (§7.8). */
struct hydro_flood_id {
    uint16_t origin;   /**< The router that started it. */
    uint16_t sequence; /**< 12 bits. */
};

/** Writes the option, from its type on. */
size_t hydro_flood_encode(const struct hydro_flood_id *id, uint8_t *out, size_t size);

/** Reads the option. */
enum hydro_verdict hydro_flood_decode(struct hydro_flood_id *id, const uint8_t *in, size_t size);

#define HYDRO_CODE_HOLD_OFF 1U /**< Of HYDRO_ICMP_TYPE: the sender's queue is filling up. */

#define HYDRO_ADVERT_SIZE 8U   /**< Octets in the advertisement option. */
#define HYDRO_ICMP_SOLICIT 133 /**< ICMPv6 Router Solicitation. */
#define HYDRO_ICMP_ADVERT 134  /**< ICMPv6 Router Advertisement. */

#define HYDRO_CODE_ASK 5U /**< Of HYDRO_ICMP_TYPE: a leaf asks its parent for what it holds. */
/** The longest interval between a sleeping leaf's asks: 2 h 19 min. */
#define HYDRO_MAX_SLEEP_MS (UINT32_C(1) << 23U)
#define HYDRO_MAX_SLEEP_S 8388U /**< The same in whole seconds. */

/** What a router does for sleeping leaves. */
enum hydro_custody {
    HYDRO_CUSTODY_NONE,    /**< It cannot hold their packets. */
    HYDRO_CUSTODY_OFFERED, /**< It can. */
    HYDRO_CUSTODY_KEPT,    /**< It answers an ask: the leaf has had all that was held. */
    HYDRO_CUSTODY_BEGUN    /**< The same, to a leaf that it did not know. */
};

/** What a router advertises (§6.4). */
struct hydro_advert {
    const uint8_t *prefix; /**< 8 octets, from the prefix option beside it. */
    uint16_t cost;         /**< To a border router, in 1/HYDRO_ETX; HYDRO_MAX_COST withdraws. */
    uint16_t version;      /**< Raised by a border router that wants reports; 0 is the oldest. */
    uint8_t willingness;   /**< 0 to 255. */
    uint8_t hops;          /**< To a border router. */
    uint16_t
        former_version; /**< The sender's last before it was renumbered, or 0. Beside `prefix`. */
    uint8_t custody;    /**< An enum hydro_custody. Beside `prefix` too. */
};

/** Whether `version` supersedes `known`. */
static inline bool hydro_advert_is_newer(uint16_t version, uint16_t known)
{
    return version != 0U && (known == 0U || (uint16_t)(known - version) > 0x8000U);
}

/** Writes the option alone, without `prefix` and what is beside it. */
size_t hydro_advert_encode(const struct hydro_advert *advert, uint8_t *out, size_t size);

/** Reads the option alone, leaving those as they are. */
enum hydro_verdict hydro_advert_decode(struct hydro_advert *advert, const uint8_t *in, size_t size);

/**
 * Builds a whole Router Advertisement, or with a NULL `advert` a Router Solicitation, and sets
 * `next_hop` to `destination`, which may be HYDRO_BROADCAST. Needs HYDRO_CONTROL_SIZE of capacity.
 */
void hydro_discovery_encode(struct hydro_packet *packet, uint16_t source, uint16_t destination,
                            const struct hydro_advert *advert);

/**
 * Reads a parsed Router Solicitation or Advertisement from `previous_hop`, with the checks of RFC
 * 4861 §6.1. A solicitation reads as an advertisement of HYDRO_MAX_COST with a NULL `prefix`. An
 * advertisement without Hydro's option and a /64 prefix is HYDRO_DROP_BAD_MESSAGE.
 */
enum hydro_verdict hydro_discovery_decode(struct hydro_advert *advert,
                                          const struct hydro_packet *packet);

/** One record of a report package (§6.6). */
struct hydro_package_record {
    const uint8_t *option; /**< A report or notice option, from its type on. */
    uint16_t size;         /**< Octets in `option`. The record has two more. */
    uint16_t originator;   /**< The router that made it. */
};

/** Writes one record. A package is a run of them, the sender's own empty report first. */
size_t hydro_package_encode(const struct hydro_package_record *record, uint8_t *out, size_t size);

/** Reads one record, and checks its option. */
enum hydro_verdict hydro_package_decode(struct hydro_package_record *record, const uint8_t *in,
                                        size_t size);

HYDRO_END_DECLS

#endif
