#include "octets.h"

const uint8_t mesh_prefix[8] = {0xFD};

struct octets hex(const char *text)
{
    struct octets octets = {0};
    for (text += strspn(text, " "); *text != '\0'; text += 2 + strspn(text + 2, " ")) {
        assert_true(strspn(text, "0123456789abcdef") >= 2);
        const char digits[] = {text[0], text[1], '\0'};
        octets.at[octets.length++] = (uint8_t)strtoul(digits, NULL, 16);
    }
    return octets;
}

void assert_octets(const uint8_t *actual, size_t length, const char *expected)
{
    const struct octets octets = hex(expected);
    if (length != octets.length || memcmp(actual, octets.at, length) != 0) {
        for (size_t i = 0; i < length; i++) {
            print_error("%02x", actual[i]);
        }
        fail_msg(" is not %s", expected);
    }
}

uint8_t *exact_copy(const uint8_t *bytes, size_t length)
{
    uint8_t *copy = malloc(length > 0 ? length : 1);
    if (copy == NULL) {
        abort();
    }
    return memcpy(copy, bytes, length);
}

uint32_t draw(uint32_t *seed, uint32_t limit)
{
    *seed = *seed * 1664525U + 1013904223U;
    return (uint32_t)((uint64_t)*seed * limit >> 32);
}
