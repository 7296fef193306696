/** @file
 * Addresses, units, verdicts and counters that every other header uses.
 *
 * Everything under hydro/ is public, except struct members marked "Private". Pointer arguments
 * must not be NULL unless their comment allows it, and are not kept unless it says so. Times named
 * `now` or `*_ms` are milliseconds on the caller's clock, which may wrap.
 */
#ifndef HYDRO_TYPES_H
#define HYDRO_TYPES_H

#include "hydro/config.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define HYDRO_BEGIN_DECLS extern "C" {
#define HYDRO_END_DECLS }
#else
#define HYDRO_BEGIN_DECLS
#define HYDRO_END_DECLS
#endif

HYDRO_BEGIN_DECLS

#define HYDRO_VERSION "0.2.0" /**< The library's version. */

#define HYDRO_NO_NODE 0xFFFFU    /**< In place of a short address: nobody. */
#define HYDRO_BROADCAST 0xFFFFU  /**< As a next hop: every neighbour, unacknowledged. */
#define HYDRO_ANY_BORDER 0xFFFEU /**< As a destination: the first border router reached. */

#define HYDRO_PREFIX_SIZE 8U   /**< Octets in the mesh's /64 prefix. */
#define HYDRO_ADDRESS_SIZE 16U /**< Octets in an IPv6 address. */

#define HYDRO_ETX 128U         /**< One expected transmission, in cost units. */
#define HYDRO_MAX_COST 0xFFFFU /**< The cost of no route. Sums saturate here. */
#define HYDRO_MAX_HOPS 32U     /**< The deepest that a node can be below a border router. */

/** What to do with a packet. Every value from HYDRO_DROP_FIRST on means: drop it, for this cause.
 */
enum hydro_verdict {
    HYDRO_OK = 0,   /**< Nothing is left to do: the buffer is free. From a codec: success. */
    HYDRO_DELIVER,  /**< Give it to this host's IPv6 stack. */
    HYDRO_SEND,     /**< Transmit it to `next_hop`, keep it, and report the result. */
    HYDRO_HOLD,     /**< Keep it, and resume it at `wake_ms`. */
    HYDRO_FLOOD,    /**< Hold it, and deliver a copy after hydro_packet_strip(). */
    HYDRO_EGRESS,   /**< Forward it out of the mesh. */
    HYDRO_BACKHAUL, /**< Pass it over the backhaul to the border router `next_hop`. */
    HYDRO_SHARE,    /**< It is a report package: send it to all other border routers. */

    HYDRO_DROP_TRUNCATED = 16, /**< A length points beyond the data. */
    HYDRO_DROP_BAD_HEADER,     /**< Not IPv6, or a header chain out of order or too long. */
    HYDRO_DROP_BAD_OPTION,     /**< A malformed, misplaced or repeated option. */
    HYDRO_DROP_BAD_ROUTE,      /**< A path with a reserved or repeated address, or not ours. */
    HYDRO_DROP_BAD_ADDRESS,    /**< A source, destination or previous hop that cannot be. */
    HYDRO_DROP_BAD_CHECKSUM,   /**< A control message with a wrong ICMPv6 checksum. */
    HYDRO_DROP_BAD_MESSAGE,    /**< A control message that breaks its rules. */
    HYDRO_DROP_FOREIGN_HEADER, /**< Hydro's headers on a packet that is entering the mesh. */
    HYDRO_DROP_HOP_LIMIT,      /**< The hop limit ran out. */
    HYDRO_DROP_NO_ROUTE,       /**< This router has no way out, or is not initialised. */
    HYDRO_DROP_UNKNOWN_NODE,   /**< No path to the destination is known. */
    HYDRO_DROP_TOO_DEEP,       /**< The path is longer than HYDRO_MAX_HOPS. */
    HYDRO_DROP_LINK_FAILED,    /**< Every next hop was tried, and none acknowledged. */
    HYDRO_DROP_NO_ROOM,        /**< A needed header fits neither the buffer nor the limit. */
    HYDRO_DROP_DUPLICATE,      /**< A second copy, made by a retry. */
    HYDRO_DROP_QUEUE_FULL,     /**< The host has no buffer to keep it in. */
    HYDRO_DROP_TABLE_FULL,     /**< A table that it needs has no free entry. */
    HYDRO_DROP_ADDRESS_SPACE   /**< Matrix has no address left to give. */
};

#define HYDRO_DROP_FIRST HYDRO_DROP_TRUNCATED /**< The lowest drop cause. */
#define HYDRO_DROP_CAUSES 18U                 /**< How many drop causes there are. */

/** How a transmission ended. */
enum hydro_outcome {
    HYDRO_ACKED,   /**< Every frame was acknowledged, or the broadcast went out. */
    HYDRO_NO_ACK,  /**< A frame used up its attempts. */
    HYDRO_NOT_SENT /**< The host gave up for reasons of its own; says nothing of the link. */
};

/** Drops by cause, indexed by `verdict - HYDRO_DROP_FIRST`. Each wraps at 65,536. */
struct hydro_counters {
    uint16_t drops[HYDRO_DROP_CAUSES]; /**< Packets. */
};

/** Whether `address` can be a node's or a border router's. */
static inline bool hydro_is_node(uint16_t address)
{
    return address < HYDRO_ANY_BORDER;
}

/** Whether `verdict` is a drop cause. */
static inline bool hydro_is_drop(enum hydro_verdict verdict)
{
    return verdict >= HYDRO_DROP_FIRST;
}

/** Counts `verdict` if it is a drop cause, and returns it. */
enum hydro_verdict hydro_verdict_count(struct hydro_counters *counters, enum hydro_verdict verdict);

/** A stable lower-case name such as "no_route", or "unknown". The string is static. */
const char *hydro_verdict_name(enum hydro_verdict verdict);

HYDRO_END_DECLS

#endif
