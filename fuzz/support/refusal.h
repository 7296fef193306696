/* What must hold when a user's file is refused. */
#ifndef FUZZ_REFUSAL_H
#define FUZZ_REFUSAL_H

#include "input/error.h"
#include "support/input.h"

#include <string.h>

/** It has a cause, and a message that is safe to print on one line of a terminal. */
static inline void fuzz_check_refusal(const struct input_error *error)
{
    FUZZ_CHECK(error->cause != INPUT_OK && error->message[0] != '\0');
    FUZZ_CHECK(memchr(error->message, '\0', sizeof error->message) != NULL);
    for (const char *letter = error->message; *letter != '\0'; letter++) {
        FUZZ_CHECK((unsigned char)*letter >= ' ' && *letter != '\x7F');
    }
}

#endif
