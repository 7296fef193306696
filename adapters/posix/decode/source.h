/* Reads what the user names, and prints its messages. */
#ifndef DECODE_SOURCE_H
#define DECODE_SOURCE_H

#include "decode/decoder.h"
#include "input/error.h"

struct decode_job {
    struct decoder decoder;
    void (*print)(json_t *record, FILE *out);
    FILE *out;
    enum decode_form hex_form; /**< DECODE_OTHER to guess. */
    uint64_t typed;            /**< Packets read as hex so far. */
};

/**
 * `name` is a pcap, a pcapng, a file with a packet in hex on each line, "-" for any of them on
 * standard input, or itself a packet in hex. A write error ends it early, and stays in `out`.
 * @return false if it could not be read to its end. Malformed packets are not failures.
 */
bool decode_source(struct decode_job *job, const char *name, struct input_error *error);

#endif
