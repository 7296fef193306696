/* Unpacks gzip as it is read, since a capture may be larger than memory. */
#ifndef DECODE_GZIP_H
#define DECODE_GZIP_H

#include <stdio.h>

/**
 * A stream of what `packed` holds, or NULL if memory ran out. Closing it leaves `packed` open.
 * If the data is damaged, reading fails at that place, and `*damage` is set to a static reason.
 */
FILE *decode_gzip_open(FILE *packed, const char **damage);

#endif
