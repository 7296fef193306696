#include "input/utf8.h"

#include <stdint.h>

size_t input_character_size(const char *string)
{
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint32_t first = (uint8_t)string[0];
    if (first < 0x80) {
        return 1;
    }
    if (first < 0xC0 || first > 0xF4) {
        return 0;
    }
    const size_t size = 2U + (first >= 0xE0 ? 1U : 0U) + (first >= 0xF0 ? 1U : 0U);
    uint32_t code = first & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (((uint8_t)string[i] & 0xC0U) != 0x80) {
            return 0;
        }
        code = code << 6U | ((uint8_t)string[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < lowest[size] || code > 0x10FFFF || surrogate ? 0 : size;
}

bool input_is_utf8(const char *string)
{
    while (*string != '\0') {
        const size_t size = input_character_size(string);
        if (size == 0) {
            return false;
        }
        string += size;
    }
    return true;
}
