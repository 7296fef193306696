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
 * Builds in `error` the answer to a packet that an engine dropped for `cause`:
 *
 * | Cause                                        | Error                                          |
 * |----------------------------------------------|------------------------------------------------|
 * | HYDRO_DROP_HOP_LIMIT                         | Time Exceeded                                  |
 * | HYDRO_DROP_UNKNOWN_NODE, HYDRO_DROP_TOO_DEEP | Address Unreachable                            |
 * | HYDRO_DROP_NO_ROOM, for its length           | Packet Too Big                                 |
 * | That or HYDRO_DROP_BAD_HEADER, for its chain | Parameter Problem, code 7 (RFC 8883): too long |
 *
 * `dropped` is stripped, and quoted as far as leaves HYDRO_MAX_HEADERS of the error's `capacity`
 * free, up to HYDRO_IPV6_MTU in all. HYDRO_CONTROL_SIZE is needed, and may always be filled. The
 * two may be the same packet. `source` is our 16-octet address. Give the result to the engine's
 * send function.
 * @return False if no error is due: another cause, a multicast or broadcast, an anycast source,
 *         what is or may be an error itself, or over the rate.
 */
bool hydro_icmp_error(struct hydro_icmp_limit *limit, struct hydro_packet *error,
                      struct hydro_packet *dropped, enum hydro_verdict cause, const uint8_t *source,
                      uint32_t now);

HYDRO_END_DECLS

#endif
