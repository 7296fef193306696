#include "input/error.h"

#include "input/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Messages quote the file, and must not carry its escape sequences to a terminal. */
static void make_printable(char *message)
{
    while (*message != '\0') {
        const uint8_t first = (uint8_t)message[0];
        size_t size = input_character_size(message);
        const bool c1_control = size == 2 && first == 0xC2 && (uint8_t)message[1] < 0xA0;
        if (size == 0 || first < ' ' || first == 0x7F || c1_control) {
            *message = first == '\t' ? ' ' : '?';
            size = 1;
        }
        message += size;
    }
}

bool input_fail(struct input_error *error, enum input_cause cause, const char *file, uint32_t line,
                const char *format, ...)
{
    char *message = error->message;
    message[0] = '\0';
    if (file != NULL && line != 0) {
        (void)snprintf(message, sizeof error->message, "%.500s:%u: ", file, (unsigned)line);
    } else if (file != NULL) {
        (void)snprintf(message, sizeof error->message, "%.500s: ", file);
    }
    const size_t used = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
    make_printable(message);
    error->cause = cause;
    error->line = line;
    return false;
}
