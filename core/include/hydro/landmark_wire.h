/** @file
 * Encoders and decoders for landmark routing, with the conventions of hydro/wire.h;
 * docs/landmark.md gives the layouts. A *message* is an ICMPv6 message from its type on. Encoders
 * leave its checksum zero, and decoders do not check it.
 */
#ifndef HYDRO_LANDMARK_WIRE_H
#define HYDRO_LANDMARK_WIRE_H

#include "hydro/wire.h"

HYDRO_BEGIN_DECLS

#define HYDRO_LANDMARK_LEVELS 8U       /**< Levels of the hierarchy, numbered from 0. */
#define HYDRO_LANDMARK_GATEWAY 255U    /**< In place of a level: a route to a gateway. */
#define HYDRO_LANDMARK_FAR 255U        /**< In place of a hop count: no route. */
#define HYDRO_LANDMARK_HEADER 8U       /**< Octets with which every message starts. */
#define HYDRO_LANDMARK_ADVERT_SIZE 7U  /**< Octets per advertisement. */
#define HYDRO_LANDMARK_MAX_MESSAGE 96U /**< Octets in the longest message sent: one frame. */
#define HYDRO_LANDMARK_MAX_OPTION 18U  /**< Octets in the longest option. */
#define HYDRO_LANDMARK_SHARED_SIZE 4U  /**< Octets per shared record: a node, then its parent. */

/** ICMPv6 codes under HYDRO_ICMP_TYPE. Codes up to 47 are reserved for landmark routing. */
enum hydro_landmark_code {
    HYDRO_LANDMARK_HEARTBEAT = 32, /**< An update, once a round. */
    HYDRO_LANDMARK_BEACON,         /**< An update that is passed on at once. */
    HYDRO_LANDMARK_REGISTER,       /**< A binding: the sender's own, for the directory. */
    HYDRO_LANDMARK_CONFIRM,        /**< A binding: the one that was registered. */
    HYDRO_LANDMARK_LOOKUP,         /**< A binding: the node wanted, and the sender's label. */
    HYDRO_LANDMARK_ANSWER,         /**< A binding: the node wanted, and its label. */
    HYDRO_LANDMARK_SHARE           /**< Directory records, between gateways. */
};

/** The heads of a node's clusters, lowest first. Each is named once, and the node itself never. */
struct hydro_landmark_label {
    uint16_t heads[HYDRO_LANDMARK_LEVELS - 1U]; /**< Short addresses. */
    uint8_t count;                              /**< 0 for a top-level head. */
};

/** What is said of one cluster head or gateway. */
struct hydro_landmark_advert {
    uint16_t head;    /**< Its address. */
    uint16_t parent;  /**< The head that it has joined, or HYDRO_NO_NODE; a gateway's epoch. */
    uint8_t level;    /**< Of its highest cluster, or HYDRO_LANDMARK_GATEWAY. */
    uint8_t hops;     /**< From the sender, or HYDRO_LANDMARK_FAR. */
    uint8_t sequence; /**< Raised by the head alone. */
};

/** A heartbeat or a beacon. */
struct hydro_landmark_update {
    const uint8_t *neighbours; /**< Those that the sender hears well, laid out as a path. */
    const uint8_t *adverts;    /**< Encoded. A heartbeat's first is the sender's own. */
    const uint8_t *prefix;     /**< The mesh's 8 octets, or NULL. */
    uint8_t code;              /**< An enum hydro_landmark_code. */
    uint8_t neighbour_count;   /**< 0 in a beacon. */
    uint8_t advert_count;      /**< At least 1. */
};

/** Writes HYDRO_LANDMARK_ADVERT_SIZE octets. */
void hydro_landmark_advert_put(uint8_t *out, const struct hydro_landmark_advert *advert);

/** The advertisement at `index`, which must be below `advert_count`. */
struct hydro_landmark_advert hydro_landmark_advert_at(const struct hydro_landmark_update *update,
                                                      size_t index);

/** Octets in the message. */
size_t hydro_landmark_update_size(const struct hydro_landmark_update *update);

/** Writes the message. */
size_t hydro_landmark_update_encode(const struct hydro_landmark_update *update, uint8_t *out,
                                    size_t size);

/** Reads a message of exactly `size` octets, and checks every address and level in it. */
enum hydro_verdict hydro_landmark_update_decode(struct hydro_landmark_update *update,
                                                const uint8_t *in, size_t size);

/** A message to or from the directory. */
struct hydro_landmark_binding {
    struct hydro_landmark_label label; /**< Whose it is depends on `code`. */
    uint16_t node;                     /**< The node that the message is about. */
    uint8_t code;                      /**< An enum hydro_landmark_code. */
    bool is_unknown;                   /**< In an answer: the directory has no such node. */
};

/** Writes the message. */
size_t hydro_landmark_binding_encode(const struct hydro_landmark_binding *binding, uint8_t *out,
                                     size_t size);

/** Reads a message of exactly `size` octets. */
enum hydro_verdict hydro_landmark_binding_decode(struct hydro_landmark_binding *binding,
                                                 const uint8_t *in, size_t size);

/** Records that one gateway passes to the others. */
struct hydro_landmark_share {
    const uint8_t *records; /**< `count` encoded records. */
    uint8_t count;          /**< May be 0. */
    bool wants_all;         /**< The sender has just started, and asks for the others' records. */
};

/** Writes the message. */
size_t hydro_landmark_share_encode(const struct hydro_landmark_share *share, uint8_t *out,
                                   size_t size);

/** Reads a message of exactly `size` octets. */
enum hydro_verdict hydro_landmark_share_decode(struct hydro_landmark_share *share,
                                               const uint8_t *in, size_t size);

/** Bits of hydro_landmark_option::flags, as on the wire. */
enum hydro_landmark_flag {
    HYDRO_LANDMARK_TO_GATEWAY = 0x01, /**< Bound for the nearest gateway; the label is not used. */
    HYDRO_LANDMARK_RELABELLED = 0x02  /**< A gateway has mended the label, and will not again. */
};

/** The hop-by-hop option on every routed packet. */
struct hydro_landmark_option {
    struct hydro_landmark_label label; /**< The destination's. */
    uint8_t flags;                     /**< A set of enum hydro_landmark_flag. */
    uint8_t aim;     /**< What the last hop steered for: 0 the destination, n the nth head. */
    uint8_t detours; /**< Hops so far that led no nearer, 0 to 15. */
};

/** Writes the option, from its type on. */
size_t hydro_landmark_option_encode(const struct hydro_landmark_option *option, uint8_t *out,
                                    size_t size);

/** Reads the option. */
enum hydro_verdict hydro_landmark_option_decode(struct hydro_landmark_option *option,
                                                const uint8_t *in, size_t size);

HYDRO_END_DECLS

#endif
