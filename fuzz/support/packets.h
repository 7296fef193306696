/* Makes packets from the fuzzer's bytes. Most are valid, so that they get past the parser. */
#ifndef FUZZ_PACKETS_H
#define FUZZ_PACKETS_H

#include "hydro/wire.h"
#include "support/input.h"

#define FUZZ_SELF 1U       /**< The short address of the router under test. */
#define FUZZ_ADDRESSES 48U /**< Few enough to meet again, and enough for too long a path. */
#define FUZZ_MAX_LINKS 20U /**< In a report: as many as fit in a packet. */

/** The mesh's prefix, which is the simulator's too. */
extern const uint8_t fuzz_prefix[HYDRO_PREFIX_SIZE];

/** A packet's first byte, modulo FUZZ_PACKET_KINDS. */
enum fuzz_packet_kind {
    FUZZ_PACKET_RAW, /**< A 16-bit length and that many octets. */
    FUZZ_PACKET_DISCOVERY,
    FUZZ_PACKET_DATAGRAM,
    FUZZ_PACKET_DAMAGED_DISCOVERY,
    FUZZ_PACKET_DAMAGED_DATAGRAM,
    FUZZ_PACKET_PLAIN, /**< A datagram without extension headers. */
    FUZZ_PACKET_KINDS
};

/** Below FUZZ_ADDRESSES as it stands; now and then the highest node or a reserved address. */
uint16_t fuzz_take_address(struct fuzz_input *input);

/** Writes a path of up to `limit` addresses. @return How many. */
uint8_t fuzz_take_path(struct fuzz_input *input, uint8_t *path, uint8_t limit);

/** `links` must hold FUZZ_MAX_LINKS links. */
struct hydro_report fuzz_take_report(struct fuzz_input *input, uint8_t *links);

struct hydro_notice fuzz_take_notice(struct fuzz_input *input);

/** `path` must hold HYDRO_MAX_HOPS addresses. */
struct hydro_install fuzz_take_install(struct fuzz_input *input, uint8_t *path);

/** Fills `packet`, whose buffer has HYDRO_BUFFER_SIZE octets, as if `previous_hop` had sent it. */
void fuzz_take_packet(struct fuzz_input *input, struct hydro_packet *packet);

#endif
