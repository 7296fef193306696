/* Private: reads untrusted octets. Past the end it gives zeros and remembers having done so. */
#ifndef LOWPAN_READER_H
#define LOWPAN_READER_H

#include "lowpan_memory.h"
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct reader {
    const uint8_t *at;
    size_t left;
    bool truncated;
};

/*@ predicate reading(struct reader *reader) = \valid(reader) && source(reader->at, reader->left);

    predicate read_on{Then, Now}(struct reader *reader) =
        \at(reading(reader), Now) && \at(reader->left, Now) <= \at(reader->left, Then) &&
        \at(\base_addr(reader->at), Now) == \at(\base_addr(reader->at), Then); */

/*@ requires reading(reader); assigns *reader; ensures read_on{Pre, Here}(reader);
    ensures \result ==> count <= \old(reader->left); */
static inline bool reader_skip(struct reader *reader, size_t count)
{
    if (count > reader->left) {
        reader->left = 0;
        reader->truncated = true;
        return false;
    }
    reader->at += count;
    reader->left -= count;
    return true;
}

/*@ requires reading(reader) && target(out, count) && apart(out, reader->at);
    assigns *reader, out[0 .. count - 1];
    ensures read_on{Pre, Here}(reader); */
static inline void reader_copy(struct reader *reader, uint8_t *out, size_t count)
{
    const uint8_t *from = reader->at;
    if (reader_skip(reader, count)) {
        memcpy(out, from, count);
    } else {
        memset(out, 0, count);
    }
}

/*@ requires reading(reader); assigns *reader; ensures read_on{Pre, Here}(reader); */
static inline uint8_t reader_octet(struct reader *reader)
{
    const uint8_t *from = reader->at;
    return reader_skip(reader, 1) ? *from : 0;
}

/*@ requires reading(reader); assigns *reader; ensures read_on{Pre, Here}(reader); */
static inline uint16_t reader_little16(struct reader *reader)
{
    const uint8_t *from = reader->at;
    return reader_skip(reader, 2) ? (uint16_t)(from[0] | (unsigned)from[1] << 8) : 0;
}

/*@ requires reading(reader); assigns *reader; ensures read_on{Pre, Here}(reader); */
static inline uint16_t reader_big16(struct reader *reader)
{
    const uint8_t *from = reader->at;
    return reader_skip(reader, 2) ? (uint16_t)((unsigned)from[0] << 8 | from[1]) : 0;
}

#endif
