#include "input/number.h"

#include "input/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_DIGITS = 80,
    MAX_EXPONENT_DIGITS = 4,
    NOT_A_DIGIT = 16
};

static uint32_t digit_value(char digit)
{
    if (digit >= '0' && digit <= '9') {
        return (uint32_t)(digit - '0');
    }
    if (digit >= 'a' && digit <= 'f') {
        return (uint32_t)(digit - 'a') + 10;
    }
    return digit >= 'A' && digit <= 'F' ? (uint32_t)(digit - 'A') + 10 : NOT_A_DIGIT;
}

static size_t count_digits(const char *text)
{
    size_t count = 0;
    while (digit_value(text[count]) < 10) {
        count++;
    }
    return count;
}

static bool is_decimal_mark(char mark)
{
    return mark == '.' || mark == ',';
}

static bool may_group_thousands(const char *text, char mark)
{
    text += *text == '+' || *text == '-';
    const size_t whole = count_digits(text);
    return whole >= 1 && whole <= 3 && text[0] != '0' && text[whole] == mark &&
           count_digits(text + whole + 1) == 3 && text[whole + 4] == '\0';
}

bool input_comma_is_ambiguous(const char *text)
{
    return may_group_thousands(text, ',');
}

bool input_parse_uint(const char *text, uint64_t max, uint64_t *value)
{
    const char *at = text + (*text == '+');
    uint32_t base = 10;
    if (at[0] == '0' && (at[1] == 'x' || at[1] == 'X')) {
        base = 16;
        at += 2;
    }
    if (digit_value(*at) >= base) {
        return false;
    }
    uint64_t result = 0;
    for (; digit_value(*at) < base; at++) {
        const uint32_t digit = digit_value(*at);
        if (digit > max || result > (max - digit) / base) {
            return false;
        }
        result = result * base + digit;
    }
    if (base == 10 && is_decimal_mark(*at) && at[1] == '0' && !may_group_thousands(text, *at)) {
        at += 1 + strspn(at + 1, "0");
    }
    if (*at != '\0') {
        return false;
    }
    *value = result;
    return true;
}

/* Returns the end of the exponent at `at`, or `at` if there is none. */
static const char *scan_exponent(const char *at, long *exponent)
{
    if (*at != 'e' && *at != 'E') {
        return at;
    }
    const char *digits = at + 1 + (at[1] == '+' || at[1] == '-');
    const size_t count = count_digits(digits);
    if (count == 0 || count > MAX_EXPONENT_DIGITS) {
        return at;
    }
    *exponent += strtol(at + 1, NULL, 10);
    return digits + count;
}

/*
 * Reads a number times 10^exponent and returns its end, or NULL. Moving the point into the
 * exponent keeps the locale out, and makes "96.88%" the very same double as "0.9688".
 */
static const char *scan_real(const char *at, long exponent, double *value)
{
    const bool negative = *at == '-';
    at += *at == '+' || *at == '-';
    const char *whole = at;
    const size_t whole_count = count_digits(whole);
    at += whole_count;
    at += is_decimal_mark(*at);
    const char *fraction = at;
    const size_t fraction_count = count_digits(fraction);
    const size_t count = whole_count + fraction_count;
    if (count == 0 || count > MAX_DIGITS) {
        return NULL;
    }
    at = scan_exponent(at + fraction_count, &exponent);

    char plain[MAX_DIGITS + 24];
    memcpy(plain, whole, whole_count);
    memcpy(plain + whole_count, fraction, fraction_count);
    (void)snprintf(plain + count, sizeof plain - count, "e%ld", exponent - (long)fraction_count);
    const double magnitude = strtod(plain, NULL);
    *value = negative && magnitude > 0 ? -magnitude : magnitude;
    return isfinite(magnitude) ? at : NULL;
}

bool input_parse_real(const char *text, double *value)
{
    double result = 0;
    const char *end = scan_real(text, 0, &result);
    if (end == NULL || *end != '\0' || input_comma_is_ambiguous(text)) {
        return false;
    }
    *value = result;
    return true;
}

static bool parse_scaled_ratio(const char *text, long exponent, double *value)
{
    static const char *const endings[] = {"", "%", " %", "\xC2\xA0%", "\xE2\x80\xAF%"};
    double result = 0;
    const char *end = scan_real(text, exponent, &result);
    if (end == NULL || result < 0 || result > 1) {
        return false;
    }
    for (size_t i = 0; i < sizeof endings / sizeof endings[0]; i++) {
        if (strcmp(end, endings[i]) == 0) {
            *value = result;
            return true;
        }
    }
    return false;
}

bool input_parse_percent(const char *text, double *value)
{
    return parse_scaled_ratio(text, -2, value);
}

bool input_parse_ratio(const char *text, double *value)
{
    return parse_scaled_ratio(text, strchr(text, '%') != NULL ? -2 : 0, value);
}

bool input_parse_bool(const char *text, bool *value)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++) {
        if (input_same_name(text, words[i])) {
            *value = i % 2 == 1;
            return true;
        }
    }
    return false;
}

bool input_parse_eui64(const char *text, uint64_t *value)
{
    enum {
        DIGITS = 16
    };
    size_t group = 0;
    while (digit_value(text[group]) != NOT_A_DIGIT) {
        group++;
    }
    const char joint = text[group];
    if (group != DIGITS &&
        ((group != 2 && group != 4) || (joint != '-' && joint != ':' && joint != '.'))) {
        return false;
    }
    uint64_t result = 0;
    for (size_t i = 0; i < DIGITS; i++) {
        if (i > 0 && i % group == 0 && *text++ != joint) {
            return false;
        }
        const uint32_t digit = digit_value(*text++);
        if (digit == NOT_A_DIGIT) {
            return false;
        }
        result = result << 4U | digit;
    }
    if (*text != '\0') {
        return false;
    }
    *value = result;
    return true;
}
