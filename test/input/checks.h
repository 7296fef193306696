/* cmocka, and checks shared by the tests of everything that reads users' text. */
#ifndef TEST_INPUT_CHECKS_H
#define TEST_INPUT_CHECKS_H

#include "input/error.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/** An input, and how it must be refused. */
struct refusal {
    const char *text;
    enum input_cause cause;
    uint32_t line;
    const char *words; /**< Part of the message. */
};

static inline void check_accepted(bool ok, const struct input_error *error, const char *input)
{
    if (!ok) {
        fail_msg("refused \"%s\": %s", input, error->message);
    }
}

static inline void check_refused(bool ok, const struct input_error *error, struct refusal expected)
{
    if (ok) {
        fail_msg("accepted \"%s\"", expected.text);
    } else if (error->cause != expected.cause || error->line != expected.line ||
               strstr(error->message, expected.words) == NULL) {
        fail_msg("\"%s\" gave cause %d: %s", expected.text, (int)error->cause, error->message);
    }
}

#endif
