/** @file
 * Rate-limited ICMPv6 errors (RFC 4443) for dropped packets.
 */
#ifndef HYDRO_ICMP_H
#define HYDRO_ICMP_H

#include "hydro/packet.h"

HYDRO_BEGIN_DECLS

/** Allows bursts of 10 errors, and 5 a second. All zeros is a fresh one. */
struct hydro_icmp_limit {
    uint32_t paid_ms; /**< Private. */
    bool used;        /**< Private. */
};

/**
 * Builds in `error` the answer to a packet that an engine dropped for `cause`: Time Exceeded for
 * HYDRO_DROP_HOP_LIMIT, Address Unreachable for HYDRO_DROP_UNKNOWN_NODE and HYDRO_DROP_TOO_DEEP. It
 * quotes up to 88 octets of `dropped`, which is stripped first, and needs HYDRO_CONTROL_SIZE. The
 * two may be the same packet. `source` is our 16-octet address. Give the result to the engine's
 * send function.
 * @return False if no error is due: another cause, a multicast, an error itself, or over the rate.
 */
bool hydro_icmp_error(struct hydro_icmp_limit *limit, struct hydro_packet *error,
                      struct hydro_packet *dropped, enum hydro_verdict cause, const uint8_t *source,
                      uint32_t now);

HYDRO_END_DECLS

#endif
