/** @file
 * Addresses that choose themselves, and clashes that are reported.
 *
 * The two engines here are Hydro's node and border router, with one thing more: a node claims its
 * short address in the name of its EUI-64, and the border router keeps the register. Start them
 * with `eui64` in struct hydro_config. A program that names neither links none of this.
 *
 * With `chooses_address`, a node borrows a short address until it is granted one, and it can change
 * at any event. The port reads it from
 * hydro_host_status() before each transmission and after each event, and gives it to its radio.
 * The status has no address meanwhile; but with a parent, `ipv6` begins with the prefix, which the
 * port needs as 6LoWPAN's context to read the grant. Frame security must take its nonce from the
 * EUI-64, as lowpan/security.h does, and not from the short address.
 */
#ifndef HYDRO_NAMES_H
#define HYDRO_NAMES_H

#include "hydro/border.h"
#include "hydro/engine.h"
#include "hydro/node.h"

HYDRO_BEGIN_DECLS

/** How firmly a node holds its address, as on the wire. A firmer claim displaces a weaker one. */
enum hydro_tenure {
    HYDRO_TENURE_NEW,     /**< No border router has granted it since the node started. */
    HYDRO_TENURE_GRANTED, /**< One has. */
    HYDRO_TENURE_FIXED    /**< It never moves. */
};

#define HYDRO_CLAIM_SIZE 20U /**< Octets in a claim or an answer, the ICMPv6 header included. */

/** A claim to an address, or the answer to one. */
struct hydro_claim {
    uint8_t eui64[HYDRO_EUI64_SIZE]; /**< The claimant. */
    uint16_t address;                /**< The one claimed; in an answer, the one granted. */
    uint16_t sender;                 /**< The one that the claimant is using. */
    uint16_t parent;                 /**< Its primary next hop. */
    uint8_t tenure;                  /**< An enum hydro_tenure. */
    uint8_t metric;                  /**< Of the link to `parent`, as in a report. */
    bool is_answer;                  /**< Whether it is on its way back. */
};

/**
 * Builds a claim, for any border router, or an answer, for the router `to`. A NULL `prefix` means
 * link-local. A claim's source is made from its EUI-64. Needs HYDRO_CONTROL_SIZE of capacity.
 */
void hydro_claim_encode(struct hydro_packet *packet, const struct hydro_claim *claim,
                        const uint8_t *prefix, uint16_t from, uint16_t to);

/** Reads a parsed packet, but not its checksum. @return Whether it is a sound claim or answer. */
bool hydro_claim_decode(struct hydro_claim *claim, const struct hydro_packet *packet);

/** The address to try first for an EUI-64: its last two octets, unless those are 0 or reserved. */
uint16_t hydro_name_first(const uint8_t *eui64);

/** The one to try when `taken` is. It is never that, 0 or reserved. */
uint16_t hydro_name_next(const uint8_t *eui64, uint16_t taken);

/** The state of hydro_engine_named_node. */
struct hydro_named_node {
    struct hydro_node node;           /**< The node itself. */
    const struct hydro_engine *plain; /**< Private. */
    uint32_t due_ms;                  /**< Private. */
    uint32_t patience_ms;             /**< Private. */
    uint8_t eui64[HYDRO_EUI64_SIZE];  /**< As given. */
    uint16_t version;                 /**< Private. */
    uint16_t wanted;                  /**< Private. */
    uint8_t tenure;                   /**< An enum hydro_tenure. */
    uint8_t step;                     /**< Private. */
    uint8_t exponent;                 /**< Private. */
    bool is_borrowing;                /**< Private. */
};

/** The register's memory for one router. All members are private. */
struct hydro_name {
    uint8_t eui64[HYDRO_EUI64_SIZE];
    uint8_t rival[HYDRO_EUI64_SIZE];
    uint32_t contested_ms;
    uint16_t address;
    uint8_t tenure;
    uint8_t contest;
};

/** What the state of hydro_engine_named_border begins with. */
struct hydro_named_border {
    struct hydro_border border;      /**< The border router itself. */
    struct hydro_name *names;        /**< Private. */
    uint8_t eui64[HYDRO_EUI64_SIZE]; /**< As given, or zeros. */
};

/** For hydro_engine_named_border, in a mesh of up to `routers`, at least 2. */
#define HYDRO_NAMED_BORDER_STATE(routers)                                                          \
    struct {                                                                                       \
        struct hydro_named_border border;                                                          \
        struct hydro_linkdb_slot links[routers];                                                   \
        struct hydro_name names[routers];                                                          \
    }

/** The EUI-64 that holds `address`, or NULL if none is known. It lasts until the next event. */
const uint8_t *hydro_name_holder(const struct hydro_named_border *named, uint16_t address);

extern const struct hydro_engine hydro_engine_named_node;   /**< For struct hydro_named_node. */
extern const struct hydro_engine hydro_engine_named_leaf;   /**< Likewise, as a leaf. */
extern const struct hydro_engine hydro_engine_named_border; /**< For HYDRO_NAMED_BORDER_STATE. */

HYDRO_END_DECLS

#endif
