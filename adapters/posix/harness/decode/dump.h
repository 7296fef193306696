/* Hex dumps: an offset, octets and perhaps their text on each line, as Wireshark and xxd print. */
#ifndef DECODE_DUMP_H
#define DECODE_DUMP_H

#include <stddef.h>
#include <stdint.h>

/** What follows the offset that starts `line`; NULL if it starts with none, or not with `offset`.
 */
char *decode_dump_after_offset(char *line, size_t offset);

/**
 * Reads the octets that follow an offset, and leaves out the column of text.
 * @param out Has room for half as many octets as `text` has characters.
 * @return As decode_hex().
 */
const char *decode_dump_row(char *text, uint8_t *out, size_t *size);

#endif
