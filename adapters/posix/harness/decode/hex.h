/* Octets as people paste them. */
#ifndef DECODE_HEX_H
#define DECODE_HEX_H

#include <stddef.h>
#include <stdint.h>

/**
 * Reads pairs of digits, in groups that blanks, quotes and any of ":,;-" separate and that may
 * start with 0x or \x. A '#' ends the text.
 * @param out Has room for half as many octets as `text` has characters.
 * @return NULL, or the group that is no whole octets.
 */
const char *decode_hex(const char *text, uint8_t *out, size_t *size);

#endif
