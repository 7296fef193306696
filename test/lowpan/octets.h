/* Test vectors in hexadecimal, and cmocka. */
#ifndef TEST_LOWPAN_OCTETS_H
#define TEST_LOWPAN_OCTETS_H

#include "lowpan/iphc.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define LOCAL_1 "fe80000000000000 000000fffe000001 "
#define LOCAL_2 "fe80000000000000 000000fffe000002 "
#define MESH_1 "fd00000000000000 000000fffe000001 "
#define MESH_2 "fd00000000000000 000000fffe000002 "

extern const uint8_t mesh_prefix[8];

struct octets {
    size_t length;
    uint8_t at[LOWPAN_MAX_DATAGRAM + 8];
};

/** Spaces between octets are skipped. */
struct octets hex(const char *text);

void assert_octets(const uint8_t *actual, size_t length, const char *expected);

/** A copy on the heap, so that ASan sees a read past its end. The caller frees it. */
uint8_t *exact_copy(const uint8_t *bytes, size_t length);

/** A repeatable number below `limit`. */
uint32_t draw(uint32_t *seed, uint32_t limit);

#endif
