/* RFC 6282 header compression. Most callers want lowpan/transmit.h and lowpan/listen.h. */
#ifndef LOWPAN_IPHC_H
#define LOWPAN_IPHC_H

#include "hydro/packet.h"
#include "lowpan/frame.h"

#define LOWPAN_MAX_DATAGRAM HYDRO_BUFFER_SIZE

/** What the two ends of a frame both know, and compression therefore leaves out. */
struct lowpan_shared {
    struct lowpan_address source;
    struct lowpan_address destination;
    const uint8_t *context; /**< Context 0, the 8 octets of a /64 prefix; NULL for none. */
};

/** The same headers in their two forms. The rest of the datagram follows either unchanged. */
struct lowpan_headers {
    size_t compressed; /**< Octets, with the dispatch. */
    size_t expanded;   /**< Octets, a multiple of 8. */
    /** Set by expansion: the offset of a UDP header whose checksum was left out, or 0. */
    size_t elided_checksum;
};

/** The IPv6 header always compresses into this many octets. */
#define LOWPAN_MAX_IPHC 40U

/**
 * Compresses the IPv6 header of `datagram`, and as many of the next headers as fit in `room`
 * octets, at least LOWPAN_MAX_IPHC. Expansion gives back the very same octets.
 * @return LOWPAN_OK or LOWPAN_BAD_DATAGRAM.
 */
enum lowpan_status lowpan_iphc_compress(const struct lowpan_shared *shared, const uint8_t *datagram,
                                        size_t length, uint8_t *out, size_t room,
                                        struct lowpan_headers *headers);

/**
 * Expands `length` octets that start with the IPHC dispatch into `out`: the headers, then the rest.
 * @param datagram_size From the fragment header, or 0 if this is the whole datagram.
 */
enum lowpan_status lowpan_iphc_expand(const struct lowpan_shared *shared, const uint8_t *bytes,
                                      size_t length, size_t datagram_size, uint8_t *out,
                                      size_t capacity, struct lowpan_headers *headers);

/** Fills in the checksum that expansion reported as elided, if any, once the datagram is whole. */
void lowpan_iphc_restore_checksum(uint8_t *datagram, size_t length, size_t elided_checksum);

#endif
