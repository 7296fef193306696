/* Packets in, a record out for each that is worth showing. docs/captures.md lists the fields. */
#ifndef DECODE_DECODER_H
#define DECODE_DECODER_H

#include "decode/link.h"
#include "lowpan/receive.h"
#include "lowpan/security.h"

#include <jansson.h>

enum {
    DECODE_SLOTS = 256,   /**< Datagrams under reassembly at once, in the whole mesh. */
    DECODE_SENDERS = 8192 /**< Pairs of a short address and an EUI-64. The oldest gives way. */
};

struct decode_packet {
    struct decode_content content;
    uint64_t number; /**< From 1, as Wireshark counts. */
    uint64_t time_us;
    bool timed;  /**< From a capture. A packet that was typed in is always shown. */
    bool is_cut; /**< The capture kept only its start. */
};

/** The secured frames so far. */
struct decode_tally {
    uint64_t authentic;
    uint64_t forged;  /**< Their MIC is wrong under the key. */
    uint64_t unread;  /**< There is no key, or their kind of security is not ours. */
    uint64_t unknown; /**< No introduction had yet come from their source. */
};

/** Large: allocate it. */
struct decoder {
    const struct lowpan_cipher *cipher; /**< May be set, to read secured frames. */
    /** May be set to an object. Its keys are the short source and PAN of authentic frames, as
     * "%04x%04x", and its values the latest EUI-64 of each, in hex. */
    json_t *senders;
    bool has_shared_address; /**< Whether one of those has had two. */
    struct decode_tally tally;
    uint8_t frame[LOWPAN_MAX_FRAME]; /**< The last packet's: no FCS, and plain if authentic. */
    size_t frame_size;               /**< 0 if it held none. */

    /* Private to this folder. Plain fragments are kept apart, lest they pass for authentic. */
    struct lowpan_receiver plain, authentic;
    struct lowpan_slot slots[2][DECODE_SLOTS];
    struct lowpan_neighbour introduced[DECODE_SENDERS];
    size_t introductions;
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    uint8_t prefix[HYDRO_PREFIX_SIZE];
    bool prefix_is_known;
    bool prefix_is_given;
    bool show_all;
};

/**
 * @param prefix The mesh's, for 6LoWPAN's context 0; NULL to learn it from advertisements.
 * @param show_all Whether datagrams without a message get a record too.
 */
void decoder_init(struct decoder *decoder, const uint8_t *prefix, bool show_all);

/**
 * Takes any octets. Sets `*record` to an object that the caller releases, or to NULL.
 * @return false if memory ran out.
 */
bool decoder_take(struct decoder *decoder, const struct decode_packet *packet, json_t **record);

#endif
