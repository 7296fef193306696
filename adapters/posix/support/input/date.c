#include "input/date.h"

#include <string.h>
#include <strings.h>
#include <time.h>

enum {
    MINUTE_MS = 60 * 1000,
    HOUR_MS = 60 * MINUTE_MS
};

static const int64_t year_1900_ms = INT64_C(-2208988800000);
static const int64_t year_10000_ms = INT64_C(253402300800000);

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

/* Returns how many digits it took, at most `max_digits`. */
static int take_number(const char **at, int max_digits, int *value)
{
    int count = 0;
    for (*value = 0; count < max_digits && is_digit(**at); count++, (*at)++) {
        *value = *value * 10 + (**at - '0');
    }
    return count;
}

static bool take(const char **at, const char *word)
{
    const size_t length = strlen(word);
    const bool found = strncasecmp(*at, word, length) == 0;
    *at += found ? length : 0;
    return found;
}

static enum input_cause take_day(const char **at, int64_t *time_ms)
{
    int first = 0;
    int second = 0;
    int third = 0;
    const int first_digits = take_number(at, 4, &first);
    const char joint[] = {**at, '\0'};
    if (first_digits == 0 || strspn(joint, "-/.") == 0 || !take(at, joint) ||
        take_number(at, 2, &second) == 0 || !take(at, joint)) {
        return INPUT_VALUE;
    }
    const int third_digits = take_number(at, first_digits == 4 ? 2 : 4, &third);
    struct tm date = {.tm_year = first, .tm_mon = second, .tm_mday = third};
    if (first_digits != 4) {
        /* Dots always put the day first; otherwise only the numbers can tell. */
        const bool day_first = joint[0] == '.' || first > 12 || first == second;
        if (third_digits != 4 || (!day_first && second <= 12)) {
            return third_digits == 0 ? INPUT_VALUE : INPUT_AMBIGUOUS;
        }
        date.tm_year = third;
        date.tm_mon = day_first ? second : first;
        date.tm_mday = day_first ? first : second;
    }
    date.tm_year -= 1900;
    date.tm_mon -= 1;
    const int month = date.tm_mon;
    *time_ms = (int64_t)timegm(&date) * 1000;
    /* timegm() carries a day that does not exist into another month. */
    return date.tm_mon == month ? INPUT_OK : INPUT_VALUE;
}

static int take_milliseconds(const char **at)
{
    int milliseconds = 0;
    if ((**at == '.' || **at == ',') && is_digit((*at)[1])) {
        (*at)++;
        for (int scale = 100; is_digit(**at); (*at)++, scale /= 10) {
            milliseconds += (**at - '0') * scale;
        }
    }
    return milliseconds;
}

static bool take_time(const char **at, int64_t *time_ms)
{
    int hour = 0;
    int minute = 0;
    int second = 0;
    int milliseconds = 0;
    if (take_number(at, 2, &hour) == 0 || !take(at, ":") || take_number(at, 2, &minute) != 2) {
        return false;
    }
    if (take(at, ":")) {
        if (take_number(at, 2, &second) != 2) {
            return false;
        }
        milliseconds = take_milliseconds(at);
    }
    (void)take(at, " ");
    const bool afternoon = take(at, "PM");
    if (afternoon || take(at, "AM")) {
        if (hour < 1 || hour > 12) {
            return false;
        }
        hour = hour % 12 + (afternoon ? 12 : 0);
    }
    *time_ms += hour * HOUR_MS + minute * MINUTE_MS + second * 1000 + milliseconds;
    return hour < 24 && minute < 60 && second <= 60;
}

static bool take_zone(const char **at, int64_t *time_ms)
{
    if (**at == '\0' || take(at, "Z") || take(at, "UTC")) {
        return true;
    }
    const bool east = take(at, "+");
    int hours = 0;
    int minutes = 0;
    if ((!east && !take(at, "-")) || take_number(at, 2, &hours) != 2) {
        return false;
    }
    if ((take(at, ":") || **at != '\0') && take_number(at, 2, &minutes) != 2) {
        return false;
    }
    const int offset = hours * HOUR_MS + minutes * MINUTE_MS;
    *time_ms += east ? -offset : offset;
    return hours < 24 && minutes < 60;
}

enum input_cause input_parse_date(const char *text, int64_t *time_ms)
{
    int64_t result = 0;
    const enum input_cause cause = take_day(&text, &result);
    if (cause != INPUT_OK) {
        return cause;
    }
    if (take(&text, "T") || take(&text, " ") || take(&text, "_")) {
        text += strspn(text, " ");
        if (!take_time(&text, &result) || !take_zone(&text, &result)) {
            return INPUT_VALUE;
        }
    }
    if (*text != '\0' || result < year_1900_ms || result >= year_10000_ms) {
        return INPUT_VALUE;
    }
    *time_ms = result;
    return INPUT_OK;
}
