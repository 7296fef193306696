/* What became of a frame or a datagram. */
#ifndef LOWPAN_STATUS_H
#define LOWPAN_STATUS_H

#include <stdbool.h>

enum lowpan_status {
    LOWPAN_OK,
    LOWPAN_INCOMPLETE, /**< A fragment or an empty secured frame was taken; no datagram yet. */

    LOWPAN_TRUNCATED,       /**< A field or a length points beyond the data. */
    LOWPAN_TOO_LONG,        /**< Beyond a frame, the caller's buffer or LOWPAN_MAX_DATAGRAM. */
    LOWPAN_BAD_FCS,         /**< The frame check sequence is wrong. */
    LOWPAN_BAD_FRAME,       /**< A reserved or contradictory 802.15.4 header. */
    LOWPAN_NOT_DATA,        /**< A beacon, a MAC command, or a frame with no payload. */
    LOWPAN_SECURED,         /**< Secured, and we have no key or not its kind of security. */
    LOWPAN_BAD_DISPATCH,    /**< Not IPHC, uncompressed IPv6 or a fragment of either. */
    LOWPAN_BAD_COMPRESSION, /**< A reserved or impossible RFC 6282 encoding. */
    LOWPAN_UNKNOWN_CONTEXT, /**< It needs a context that we do not have. */
    LOWPAN_BAD_DATAGRAM,    /**< Not IPv6, or its payload length is wrong. */
    LOWPAN_BAD_FRAGMENT,    /**< Empty, misaligned, or outside its datagram. */
    LOWPAN_OVERLAP,         /**< It contradicts an earlier fragment; the datagram is discarded. */
    LOWPAN_NO_SLOT,         /**< Every reassembly slot is in use. */
    LOWPAN_REPEAT,          /**< A second copy of a frame or a fragment. */
    LOWPAN_NOT_FOR_US,      /**< It names another address or PAN. */
    LOWPAN_NO_CHECKSUM,     /**< UDP's checksum is left out, and no MIC stands in for it. */

    LOWPAN_UNSECURED,        /**< A plain frame, where a key is in use. */
    LOWPAN_FORGED,           /**< The MIC is wrong: another key, or changed on the way. */
    LOWPAN_REPLAYED,         /**< Authentic, but its counter is stale or we sent it. */
    LOWPAN_TOO_MANY_SENDERS, /**< The replay table is full, and no storage backs it. */
    LOWPAN_NOT_STORED,       /**< A frame counter could not be loaded or stored. */
    LOWPAN_COUNTER_SPENT,    /**< Our frame counter has run out. Only a new key helps. */
    LOWPAN_CIPHER_FAILED,    /**< The platform could not encrypt. */
    LOWPAN_UNKNOWN_SENDER    /**< Secured, from an address that no introduction has come from. */
};

#define LOWPAN_STATUS_COUNT (LOWPAN_UNKNOWN_SENDER + 1) /**< For an array of counters. */

static inline bool lowpan_is_error(enum lowpan_status status)
{
    return status > LOWPAN_INCOMPLETE;
}

/** A stable lower-case name such as "bad_fcs", or "unknown". The string is static. */
const char *lowpan_status_name(enum lowpan_status status);

#endif
