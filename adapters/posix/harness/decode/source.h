/* Reads what the user names, and prints its messages. */
#ifndef DECODE_SOURCE_H
#define DECODE_SOURCE_H

#include "decode/decoder.h"
#include "input/options.h"

struct decode_job {
    struct decoder decoder;
    void (*print)(json_t *record, FILE *out); /**< NULL to print nothing. */
    FILE *out;
    FILE *notes;               /**< For what the user must do about secured frames. */
    bool writes_frames;        /**< `out` gets a pcap of the frames, decrypted. */
    enum decode_form hex_form; /**< DECODE_OTHER to guess. */
    uint64_t typed;            /**< Packets read as hex so far. */
};

/**
 * Each name is a pcap, a pcapng, a file of packets in hex, any of those in gzip, or itself a packet
 * in hex; "-", or no name, is standard input. Neighbours of one or two octets are one packet that
 * the shell has split. A write error ends it early, and stays in `out`.
 * @return false if one could not be read to its end. Malformed packets are not failures.
 */
bool decode_sources(struct decode_job *job, const struct input_list *names,
                    struct input_error *error);

#endif
