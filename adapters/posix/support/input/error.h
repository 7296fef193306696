/* What went wrong with a user's input, and where. */
#ifndef INPUT_ERROR_H
#define INPUT_ERROR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum input_cause {
    INPUT_OK,
    INPUT_IO,        /**< A file cannot be opened, read, unpacked or written. */
    INPUT_ENCODING,  /**< The bytes are not text. */
    INPUT_SYNTAX,    /**< A line or a flag has the wrong shape. */
    INPUT_VALUE,     /**< A value is malformed or out of range. */
    INPUT_UNKNOWN,   /**< No such flag, key, section, node or channel. */
    INPUT_MISSING,   /**< Something required is absent. */
    INPUT_AMBIGUOUS, /**< There is more than one way to read it. */
    INPUT_LIMIT,     /**< Beyond a limit stated in docs/file-formats.md. */
    INPUT_MEMORY
};

struct input_error {
    enum input_cause cause;
    uint32_t line;      /**< From 1; 0 if the fault is not on a line. */
    char message[1024]; /**< "file:line: what", without control characters or a newline. */
};

/**
 * Fills `error`. `file` may be NULL and `line` 0.
 * @return false, so that a failing function can return the call.
 */
bool input_fail(struct input_error *error, enum input_cause cause, const char *file, uint32_t line,
                const char *format, ...) __attribute__((format(printf, 5, 6)));

/** input_fail() for an allocation that failed. */
static inline bool input_out_of_memory(struct input_error *error)
{
    (void)input_fail(error, INPUT_MEMORY, NULL, 0, "out of memory");
    return false;
}

#endif
