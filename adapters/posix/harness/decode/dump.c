#include "decode/dump.h"

#include "decode/hex.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    HALF_ROW = 8 * 3 - 1 /* Characters of eight octets with blanks between. */
};

char *decode_dump_after_offset(char *line, size_t offset)
{
    char *start = line + strspn(line, " \t");
    start += strncmp(start, "0x", 2) == 0 ? 2 : 0;
    const size_t digits = strspn(start, "0123456789abcdefABCDEF");
    char *end = start + digits + (start[digits] == ':' ? 1 : 0);
    /* Seven digits mark the default of od and hexdump, whose words are in the host's byte order. */
    const bool is_offset = (digits == 4 || digits == 6 || digits == 8) &&
                           (*end == ' ' || *end == '\t' || *end == '\0');
    return is_offset && strtoull(start, NULL, 16) == offset ? end + strspn(end, " \t") : NULL;
}

const char *decode_dump_row(char *text, uint8_t *out, size_t *size)
{
    /* Two blanks lead to the text, unless they only part the halves of the row. */
    char *gap = strstr(text, "  ");
    if (gap == text + HALF_ROW && gap[2] != ' ') {
        gap = strstr(gap + 2, "  ");
    }
    if (gap != NULL) {
        *gap = '\0';
    }
    return decode_hex(text, out, size);
}
