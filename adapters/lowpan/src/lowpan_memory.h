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

#endif
