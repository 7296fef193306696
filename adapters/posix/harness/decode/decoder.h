/* Packets in, a record out for each that is worth showing. docs/captures.md lists the fields. */
#ifndef DECODE_DECODER_H
#define DECODE_DECODER_H

#include "decode/link.h"
#include "lowpan/receive.h"

#include <jansson.h>

enum {
    DECODE_SLOTS = 256 /**< Datagrams under reassembly at once, in the whole mesh. */
};

struct decode_packet {
    struct decode_content content;
    uint64_t number; /**< From 1, as Wireshark counts. */
    uint64_t time_us;
    bool timed;  /**< From a capture. A packet that was typed in is always shown. */
    bool is_cut; /**< The capture kept only its start. */
};

/** Large: allocate it. The members are private. */
struct decoder {
    struct lowpan_receiver receiver;
    struct lowpan_slot slots[DECODE_SLOTS];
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
