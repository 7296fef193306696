/*
 * Landmark routing's messages. Each decoder gets the whole input; what it accepts must encode again
 * at the same size and no smaller, and then decode and encode to the same octets.
 */
#include "hydro/landmark_wire.h"
#include "support/input.h"

#include <stdlib.h>
#include <string.h>

#define DEFINE_TRY(name)                                                                           \
    static void try_##name(const uint8_t *data, size_t size)                                       \
    {                                                                                              \
        struct hydro_landmark_##name value;                                                        \
        if (hydro_landmark_##name##_decode(&value, data, size) != HYDRO_OK) {                      \
            return;                                                                                \
        }                                                                                          \
        uint8_t *const first = fuzz_allocate(size);                                                \
        uint8_t *const second = fuzz_allocate(size);                                               \
        FUZZ_CHECK(hydro_landmark_##name##_encode(&value, first, size - 1U) == 0U);                \
        FUZZ_CHECK(hydro_landmark_##name##_encode(&value, first, size) == size);                   \
        FUZZ_CHECK(size <= HYDRO_LANDMARK_HEADER ||                                                \
                   memcmp(first + HYDRO_LANDMARK_HEADER, data + HYDRO_LANDMARK_HEADER,             \
                          size - HYDRO_LANDMARK_HEADER) == 0);                                     \
        FUZZ_CHECK(hydro_landmark_##name##_decode(&value, first, size) == HYDRO_OK);               \
        FUZZ_CHECK(hydro_landmark_##name##_encode(&value, second, size) == size);                  \
        FUZZ_CHECK(memcmp(first, second, size) == 0);                                              \
        free(first);                                                                               \
        free(second);                                                                              \
    }

DEFINE_TRY(update)
DEFINE_TRY(binding)
DEFINE_TRY(share)
DEFINE_TRY(option)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_update(data, size);
    try_binding(data, size);
    try_share(data, size);
    /* An option may be followed by others. */
    try_option(data, size >= 2U && data[1] + 2U < size ? data[1] + 2U : size);
    return 0;
}
