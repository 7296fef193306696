#include "hydro_text.h"

char *hydro_text_put(char *out, const char *text)
{
    while (*text != '\0') {
        *out++ = *text++;
    }
    *out = '\0';
    return out;
}

static char *put_digits(char *out, uint32_t value, uint32_t base)
{
    uint32_t place = 1;
    while (value / place >= base) {
        place *= base;
    }
    for (; place != 0U; place /= base) {
        *out++ = "0123456789abcdef"[value / place % base];
    }
    *out = '\0';
    return out;
}

char *hydro_text_number(char *out, const char *label, uint32_t value)
{
    return put_digits(hydro_text_put(out, label), value, 10);
}

char *hydro_text_cost(char *out, const char *label, uint16_t cost, uint32_t unit)
{
    if (cost == HYDRO_MAX_COST) {
        return hydro_text_put(hydro_text_put(out, label), "none");
    }
    const uint32_t hundredths = (cost * UINT32_C(100) + unit / 2U) / unit;
    out = hydro_text_number(out, label, hundredths / 100U);
    return hydro_text_number(out, hundredths % 100U < 10U ? ".0" : ".", hundredths % 100U);
}

char *hydro_text_prefix(char *out, const uint8_t *prefix)
{
    if (prefix == NULL) {
        return hydro_text_put(out, " prefix none");
    }
    size_t size = HYDRO_PREFIX_SIZE;
    while (size > 2U && hydro_wire_get16(prefix + size - 2U) == 0U) {
        size -= 2U;
    }
    for (size_t i = 0; i < size; i += 2U) {
        out = put_digits(hydro_text_put(out, i == 0U ? " prefix " : ":"),
                         hydro_wire_get16(prefix + i), 16);
    }
    return hydro_text_put(out, "::/64");
}

void hydro_text_path(char *out, uint8_t flags, const uint8_t *path, size_t count)
{
    out = hydro_text_put(out, (flags & HYDRO_INSTALL_FULL_PATH) != 0U ? " path" : " next");
    for (size_t i = 0; i < count; i++) {
        out = hydro_text_number(out, i == 0U ? " " : ",", hydro_path_at(path, i));
    }
}

bool hydro_text_drops(char *out, const struct hydro_counters *counters, uint32_t row)
{
    if (row >= HYDRO_DROP_CAUSES) {
        return false;
    }
    if (counters->drops[row] != 0U) {
        const char *const cause = hydro_verdict_name((enum hydro_verdict)(HYDRO_DROP_FIRST + row));
        (void)hydro_text_number(hydro_text_put(hydro_text_put(out, "drop "), cause), " ",
                                counters->drops[row]);
    }
    return true;
}

bool hydro_text_next(struct hydro_describe *listing, const void *state, hydro_text_row write_row)
{
    listing->line[0] = '\0';
    while (listing->line[0] == '\0' && write_row(listing->line, state, listing->row)) {
        listing->row++;
    }
    return listing->line[0] != '\0';
}
