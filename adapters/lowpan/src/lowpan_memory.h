/* Private: a freestanding compiler need not have <string.h>, but every one needs these four. */
#ifndef LOWPAN_MEMORY_H
#define LOWPAN_MEMORY_H

#if __STDC_HOSTED__
#include <string.h>
#else
#include <stddef.h>

void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);
int memcmp(const void *first, const void *second, size_t size);
#endif

#include <stdint.h>

/* Comments that start with @ are ACSL, which `make prove` checks. These are their common terms. */
/*@ predicate source(uint8_t *at, integer size) =
        \object_pointer(at) && \valid_read(at + (0 .. size - 1));

    predicate target(uint8_t *at, integer size) =
        \object_pointer(at) && \valid(at + (0 .. size - 1));

    predicate apart(uint8_t *one, uint8_t *other) = \base_addr(one) != \base_addr(other); */

#endif
