/** @file
 * Matrix's messages and hop-by-hop options; docs/matrix.md gives the layouts. Encoders trust the
 * values that they are given.
 */
#ifndef HYDRO_MATRIX_WIRE_H
#define HYDRO_MATRIX_WIRE_H

#include "hydro/wire.h"

HYDRO_BEGIN_DECLS

/** A run of Matrix addresses: the last 16 bits of prefix + ::ff:fe00:XXXX. */
struct hydro_matrix_range {
    uint16_t first; /**< Its holder's own address; 0 if the range is empty. */
    uint16_t size;  /**< Addresses in it. It ends below HYDRO_ANY_BORDER. */
};

/** Whether `address` lies in `range`. */
static inline bool hydro_matrix_range_has(struct hydro_matrix_range range, uint16_t address)
{
    return (uint16_t)(address - range.first) < range.size;
}

/** Whether two ranges are the same. */
static inline bool hydro_matrix_range_equals(struct hydro_matrix_range one,
                                             struct hydro_matrix_range other)
{
    return one.first == other.first && one.size == other.size;
}

/** Codes of HYDRO_ICMP_TYPE. The rest of 16 to 31 are kept for Matrix, and ignored. */
enum hydro_matrix_code {
    HYDRO_MATRIX_REQUEST = 16, /**< Child to parent: my subtree's size; give me a range. */
    HYDRO_MATRIX_GRANT,        /**< Parent to child: your range. */
    HYDRO_MATRIX_CONFIRM,      /**< Child to parent: I hold this range. Renews the lease. */
    HYDRO_MATRIX_REFUSAL,      /**< Parent to child: you have no range from me. */
    HYDRO_MATRIX_RELEASE,      /**< Child to parent: forget me. */
    HYDRO_MATRIX_CALL,         /**< Broadcast: I may have forgotten my parent or children. */
    HYDRO_MATRIX_BEACON,       /**< To a collection parent: my range is reached through me. */
    HYDRO_MATRIX_CLAIM         /**< To a searcher: I have taken your packet, for this range. */
};

/** Why a range is refused. */
enum hydro_matrix_reason {
    HYDRO_MATRIX_NO_ADDRESSES = 1, /**< The sender has none left. */
    HYDRO_MATRIX_NO_ENTRY,         /**< Its table is full. */
    HYDRO_MATRIX_NO_RANGE          /**< It has lost its own range, or has it from the receiver. */
};

#define HYDRO_MATRIX_MESSAGE_SIZE 12U /**< Octets in each message, from the ICMPv6 type on. */
#define HYDRO_MATRIX_SERIALS 32U      /**< Searches are numbered below this. */

/** A message between neighbours. */
struct hydro_matrix_message {
    struct hydro_matrix_range range; /**< The one granted or claimed; else the sender's. */
    /** Request and confirm: routers in the subtree, the sender included. Refusal: an enum
     * hydro_matrix_reason. Claim: the search's serial number. Grant: routers in the mesh, if its
     * root has a directory. Otherwise 0. */
    uint16_t value;
    uint16_t searcher; /**< In a claim, the short address of the router that searched; else 0. */
    uint8_t code;      /**< An enum hydro_matrix_code. */
};

/**
 * Builds a whole link-local datagram between two short addresses, and sets `next_hop` to
 * `destination`, which may be HYDRO_BROADCAST. Needs HYDRO_CONTROL_SIZE of capacity.
 */
void hydro_matrix_message_encode(struct hydro_packet *packet, uint16_t source, uint16_t destination,
                                 const struct hydro_matrix_message *message);

/**
 * Reads a parsed datagram of HYDRO_ICMP_TYPE with one of the codes above. The checksum is left to
 * hydro_forward_admit(). @return HYDRO_OK, HYDRO_DROP_TRUNCATED or HYDRO_DROP_BAD_MESSAGE.
 */
enum hydro_verdict hydro_matrix_message_decode(struct hydro_matrix_message *message,
                                               const struct hydro_packet *packet);

/** Why a packet has left the address tree. */
enum hydro_matrix_mode {
    HYDRO_MATRIX_SEARCH,      /**< A local broadcast: whoever knows the way takes it. */
    HYDRO_MATRIX_WIDE_SEARCH, /**< The same, and the others repeat it as HYDRO_MATRIX_SEARCH. */
    HYDRO_MATRIX_DETOUR,      /**< It is following reverse entries. */
    HYDRO_MATRIX_RETURN       /**< It is handed back: the entry that it followed is wrong. */
};

#define HYDRO_MATRIX_OPTION_SIZE 8U /**< Octets in the option, from its type on. */

/** Sub-type HYDRO_SUBTYPE_MATRIX of HYDRO_OPTION_REPORT. Packets on the tree carry none. */
struct hydro_matrix_option {
    uint16_t origin; /**< The short address of the router that set `mode`, or began the search. */
    uint16_t span;   /**< The size of the largest range that may take it; 0 in a return. */
    uint8_t mode;    /**< An enum hydro_matrix_mode. */
    uint8_t serial;  /**< In a search, its number; else 0. */
};

/** Writes HYDRO_MATRIX_OPTION_SIZE octets. */
void hydro_matrix_option_encode(const struct hydro_matrix_option *option, uint8_t *out);

/** Reads at most `size` octets. @return HYDRO_OK, HYDRO_DROP_TRUNCATED or HYDRO_DROP_BAD_OPTION. */
enum hydro_verdict hydro_matrix_option_decode(struct hydro_matrix_option *option, const uint8_t *in,
                                              size_t size);

#define HYDRO_MATRIX_ENDS_SIZE 8U /**< The most octets in the option below, from its type on. */

/**
 * Sub-type HYDRO_SUBTYPE_MATRIX_ENDS: the short addresses for which the Matrix addresses in the
 * IPv6 header stand. One of the two may be HYDRO_NO_NODE, if the header's is to stay as it is.
 */
struct hydro_matrix_ends {
    uint16_t source;      /**< The sender's. */
    uint16_t destination; /**< The receiver's. */
    bool is_checked;      /**< The root has looked the receiver up, and will not again. */
};

/** Writes the option. @return Its octets, at most HYDRO_MATRIX_ENDS_SIZE. */
size_t hydro_matrix_ends_encode(const struct hydro_matrix_ends *ends, uint8_t *out);

/** Reads at most `size` octets. @return HYDRO_OK, HYDRO_DROP_TRUNCATED or HYDRO_DROP_BAD_OPTION. */
enum hydro_verdict hydro_matrix_ends_decode(struct hydro_matrix_ends *ends, const uint8_t *in,
                                            size_t size);

/** The directory's ICMPv6 type, 201: Matrix routers do not relay HYDRO_ICMP_TYPE. */
#define HYDRO_MATRIX_ICMP_TYPE (HYDRO_ICMP_TYPE ^ 1)
#define HYDRO_MATRIX_REGISTER 24U     /**< Its code from a node to the root: my address. */
#define HYDRO_MATRIX_ANSWER 25U       /**< From the root: your address, or that of your peer. */
#define HYDRO_MATRIX_BINDING_SIZE 10U /**< Octets in either, from the ICMPv6 type on. */

/** A message to or from the directory. */
struct hydro_matrix_binding {
    uint16_t node;    /**< A router's short address. */
    uint16_t address; /**< Its Matrix address. */
    uint16_t routers; /**< In an answer, the routers in the mesh, from 1; else 0. */
    uint8_t code;     /**< HYDRO_MATRIX_REGISTER or HYDRO_MATRIX_ANSWER. */
};

/** Builds a whole datagram between two Matrix addresses under `prefix`. */
void hydro_matrix_binding_encode(struct hydro_packet *packet, const uint8_t *prefix,
                                 uint16_t source, uint16_t destination,
                                 const struct hydro_matrix_binding *binding);

/**
 * Reads a parsed datagram of HYDRO_MATRIX_ICMP_TYPE, without checking its checksum.
 * @return HYDRO_OK, HYDRO_DROP_TRUNCATED or HYDRO_DROP_BAD_MESSAGE.
 */
enum hydro_verdict hydro_matrix_binding_decode(struct hydro_matrix_binding *binding,
                                               const struct hydro_packet *packet);

HYDRO_END_DECLS

#endif
