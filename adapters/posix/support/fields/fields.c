#include "fields/fields.h"

#include "input/number.h"
#include "input/text.h"

#include <stdarg.h>
#include <string.h>

struct fields fields_start(const char *flag, const char *shape, const struct input_value *value,
                           const struct topology *topology, struct input_error *error)
{
    return (struct fields){flag, shape, value, topology, error, value->text, ""};
}

bool fields_fail(const struct fields *fields, enum input_cause cause, const char *format, ...)
{
    char why[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    const struct input_value *value = fields->value;
    input_fail(fields->error, cause, value->file, value->line, "%s%s '%.200s': %s",
               value->file == NULL ? "--" : "", fields->flag, value->text, why);
    return false;
}

bool fields_next(struct fields *fields, char separator)
{
    const char *start = fields->rest;
    const char separators[] = {separator, '\0'};
    const size_t length = start == NULL ? 0U : strcspn(start, separators);
    char copy[sizeof fields->field] = "";
    if (length == 0U || length >= sizeof copy) {
        return fields_fail(fields, INPUT_SYNTAX, "expected %s", fields->shape);
    }
    memcpy(copy, start, length);
    snprintf(fields->field, sizeof fields->field, "%s", input_trim(copy));
    fields->rest = start[length] == '\0' ? NULL : start + length + 1;
    return true;
}

/* An EUI-64 may be written with colons, which then do not separate fields. */
static bool take_eui64(struct fields *fields, uint32_t *router)
{
    static const size_t lengths[] = {sizeof "00:00:00:00:00:00:00:00" - 1U,
                                     sizeof "0000:0000:0000:0000" - 1U};
    const char *start = fields->rest;
    for (size_t i = 0; start != NULL && i < sizeof lengths / sizeof *lengths; i++) {
        const size_t length = lengths[i];
        if (strlen(start) < length || (start[length] != ':' && start[length] != '\0')) {
            continue;
        }
        snprintf(fields->field, sizeof fields->field, "%.*s", (int)length, start);
        *router = topology_find_name(fields->topology, fields->field);
        if (*router != TOPOLOGY_NONE) {
            fields->rest = start[length] == '\0' ? NULL : start + length + 1;
            return true;
        }
    }
    return false;
}

bool fields_router(struct fields *fields, uint32_t *router)
{
    if (take_eui64(fields, router)) {
        return true;
    }
    if (!fields_next(fields, ':')) {
        return false;
    }
    *router = topology_find_name(fields->topology, fields->field);
    return *router != TOPOLOGY_NONE ||
           fields_fail(fields, INPUT_UNKNOWN, "the network has no node '%s'", fields->field);
}

bool fields_pair(struct fields *fields, uint32_t *first, uint32_t *second)
{
    return fields_router(fields, first) && fields_router(fields, second) &&
           (*first != *second || fields_fail(fields, INPUT_VALUE, "the two ends must differ"));
}

bool fields_uint(struct fields *fields, uint32_t min, uint32_t max, uint32_t *value)
{
    uint64_t number = 0;
    if (!fields_next(fields, ':')) {
        return false;
    }
    if (!input_parse_uint(fields->field, max, &number) || number < min) {
        return fields_fail(fields, INPUT_VALUE, "'%s' is not a whole number from %u to %u",
                           fields->field, min, max);
    }
    *value = (uint32_t)number;
    return true;
}

bool fields_ratio(struct fields *fields, double *ratio)
{
    return fields_next(fields, ':') &&
           (input_parse_ratio(fields->field, ratio) ||
            fields_fail(fields, INPUT_VALUE, "'%s' is not a ratio from 0 to 1", fields->field));
}

bool fields_seconds(struct fields *fields, double min, double max, double *seconds)
{
    return fields_next(fields, ':') &&
           ((input_parse_real(fields->field, seconds) && *seconds >= min && *seconds <= max) ||
            fields_fail(fields, INPUT_VALUE, "'%s' is not a time from %g to %.0f seconds",
                        fields->field, min, max));
}

bool fields_end(struct fields *fields)
{
    return fields->rest == NULL || fields_fail(fields, INPUT_SYNTAX, "expected %s", fields->shape);
}
