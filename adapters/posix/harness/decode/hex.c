#include "decode/hex.h"

#include <string.h>

#define SEPARATORS " \t\r\n:,;-\"'"
#define NO_BREAK_SPACE "\xC2\xA0"

static unsigned digit_value(char digit)
{
    return (unsigned)(digit <= '9' ? digit - '0' : (digit | ('a' - 'A')) - 'a' + 10);
}

const char *decode_hex(const char *text, uint8_t *out, size_t *size)
{
    *size = 0;
    for (;;) {
        text += strspn(text, SEPARATORS);
        if (strncmp(text, NO_BREAK_SPACE, 2) == 0) {
            text += 2;
            continue;
        }
        if (*text == '\0' || *text == '#') {
            return NULL;
        }
        const char *group = text;
        if ((text[0] == '0' || text[0] == '\\') && (text[1] == 'x' || text[1] == 'X')) {
            text += 2;
        }
        const size_t digits = strspn(text, "0123456789abcdefABCDEF");
        if (digits == 0 || digits % 2 != 0) {
            return group;
        }
        for (const char *end = text + digits; text < end; text += 2) {
            out[(*size)++] = (uint8_t)(digit_value(text[0]) << 4U | digit_value(text[1]));
        }
    }
}
