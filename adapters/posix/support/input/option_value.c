#include "input/option_value.h"

#include "input/number.h"
#include "input/text.h"

#include <string.h>

static bool refuse(const struct input_option *option, const struct input_value *value,
                   const char *wanted, struct input_error *error)
{
    const bool ambiguous = input_comma_is_ambiguous(value->text);
    return input_fail(error, ambiguous ? INPUT_AMBIGUOUS : INPUT_VALUE, value->file, value->line,
                      "%s%s takes %s, not '%.60s'%s", input_option_dashes(value), option->name,
                      wanted, value->text,
                      ambiguous ? ", whose comma could mark decimals or thousands" : "");
}

static bool refuse_number(const struct input_option *option, const struct input_value *value,
                          const char *kind, double max, struct input_error *error)
{
    char wanted[96];
    if (max > 0) {
        (void)snprintf(wanted, sizeof wanted, "%s from %.15g to %.15g", kind, option->min, max);
    } else {
        (void)snprintf(wanted, sizeof wanted, "%s from %.15g up", kind, option->min);
    }
    return refuse(option, value, wanted, error);
}

static bool in_range(double number, double min, double max)
{
    return number >= min && (max <= 0 || number <= max);
}

static bool store_whole(const struct input_option *option, const struct input_value *value,
                        void *field, struct input_error *error)
{
    const bool narrow = option->type == INPUT_OPTION_UINT32;
    const double max = narrow && option->max <= 0 ? UINT32_MAX : option->max;
    uint64_t number = 0;
    if (!input_parse_uint(value->text, narrow ? UINT32_MAX : UINT64_MAX, &number) ||
        !in_range((double)number, option->min, max)) {
        return refuse_number(option, value, "a whole number", max, error);
    }
    if (narrow) {
        *(uint32_t *)field = (uint32_t)number;
    } else {
        *(uint64_t *)field = number;
    }
    return true;
}

static bool store_real(const struct input_option *option, const struct input_value *value,
                       double *field, struct input_error *error)
{
    const bool ratio = option->type == INPUT_OPTION_RATIO;
    const double max = ratio && option->max <= 0 ? 1 : option->max;
    double number = 0;
    const bool parsed =
        ratio ? input_parse_ratio(value->text, &number) : input_parse_real(value->text, &number);
    if (!parsed || !in_range(number, option->min, max)) {
        return refuse_number(option, value, ratio ? "a percentage or a ratio" : "a number", max,
                             error);
    }
    *field = number;
    return true;
}

static bool store_choice(const struct input_option *option, const struct input_value *value,
                         void *field, struct input_error *error)
{
    const char *at = option->argument;
    for (unsigned index = 0; *at != '\0'; index++) {
        char choice[64];
        const size_t length = strcspn(at, "|");
        (void)snprintf(choice, sizeof choice, "%.*s", (int)length, at);
        if (input_same_name(choice, value->text)) {
            memcpy(field, &index, sizeof index);
            return true;
        }
        at += length + (at[length] == '|');
    }
    return refuse(option, value, option->argument, error);
}

bool input_option_store(const struct input_option *option, const struct input_value *value,
                        void *field, struct input_error *error)
{
    switch (option->type) {
    case INPUT_OPTION_SWITCH:
        return input_parse_bool(value->text, field) || refuse(option, value, "yes or no", error);
    case INPUT_OPTION_UINT32:
    case INPUT_OPTION_UINT64:
        return store_whole(option, value, field, error);
    case INPUT_OPTION_REAL:
    case INPUT_OPTION_RATIO:
        return store_real(option, value, field, error);
    case INPUT_OPTION_CHOICE:
        return store_choice(option, value, field, error);
    default:
        *(const char **)field = value->text;
        return true;
    }
}
