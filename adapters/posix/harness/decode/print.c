#include "decode/print.h"

#include "lowpan/frame.h"

#include <string.h>

#define TIME_DIGITS 16 /* Seconds since 1970, to the microsecond. */

static void print_scalar(const json_t *value, FILE *out)
{
    if (json_is_string(value)) {
        fputs(json_string_value(value), out);
    } else if (json_is_real(value)) {
        fprintf(out, "%.2f", json_real_value(value));
    } else {
        (void)json_dumpf(value, out, JSON_ENCODE_ANY | JSON_COMPACT);
    }
}

static bool is_table(const json_t *value)
{
    return json_is_object(json_array_get(value, 0));
}

/* A flag shows as its name alone. What is false or empty does not show. */
static void print_fields(json_t *object, FILE *out)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(object, name, value)
    {
        if (json_is_true(value)) {
            fprintf(out, " %s", name);
        } else if (json_is_array(value)) {
            for (size_t i = 0; !is_table(value) && i < json_array_size(value); i++) {
                fprintf(out, "%s%s%c", i == 0 ? " " : "", i == 0 ? name : "", i == 0 ? '=' : ',');
                print_scalar(json_array_get(value, i), out);
            }
        } else if (!json_is_false(value) && strcmp(name, "type") != 0) {
            fprintf(out, " %s=", name);
            print_scalar(value, out);
        }
    }
    fputc('\n', out);
}

static void print_message(json_t *message, FILE *out)
{
    fprintf(out, "  %s", json_string_value(json_object_get(message, "type")));
    print_fields(message, out);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(message, name, value)
    {
        for (size_t i = 0; is_table(value) && i < json_array_size(value); i++) {
            fputs("   ", out);
            print_fields(json_array_get(value, i), out);
        }
    }
}

static void print_end(const json_t *address, FILE *out)
{
    if (address == NULL) {
        fputs("none", out);
    } else if (json_integer_value(address) == LOWPAN_BROADCAST) {
        fputs("all", out);
    } else {
        print_scalar(address, out);
    }
}

static void print_ends(const json_t *from, const json_t *to, FILE *out)
{
    if (from != NULL || to != NULL) {
        fputs("  ", out);
        print_end(from, out);
        fputs(" > ", out);
        print_end(to, out);
    }
}

void decode_print_text(json_t *record, FILE *out)
{
    const json_t *time = json_object_get(record, "time");
    const json_t *messages = json_object_get(record, "messages");
    const json_t *error = json_object_get(record, "error");
    print_scalar(json_object_get(record, "frame"), out);
    if (time != NULL) {
        fprintf(out, "  %.6f", json_real_value(time));
    }
    print_ends(json_object_get(record, "from"), json_object_get(record, "to"), out);
    print_ends(json_object_get(record, "source"), json_object_get(record, "destination"), out);
    fputs(json_is_false(json_object_get(record, "secured")) ? "  unsecured" : "", out);
    fputs(json_array_size(messages) == 0 && error == NULL ? "  no Hydro message\n" : "\n", out);
    for (size_t i = 0; i < json_array_size(messages); i++) {
        print_message(json_array_get(messages, i), out);
    }
    if (error != NULL) {
        fprintf(out, "  error: %s\n", json_string_value(error));
    }
}

void decode_print_json(json_t *record, FILE *out)
{
    (void)json_dumpf(record, out, JSON_COMPACT | JSON_REAL_PRECISION(TIME_DIGITS));
    fputc('\n', out);
}
