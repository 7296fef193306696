/* Private: a file's bytes on their way to being UTF-8. */
#ifndef INPUT_BYTES_H
#define INPUT_BYTES_H

#include "input/error.h"

#include <stddef.h>

/** After a step succeeds, `data` has room for a terminator. The caller frees it in any case. */
struct input_bytes {
    const char *name;
    char *data;
    size_t size;
    size_t capacity;
};

bool input_bytes_read(struct input_bytes *bytes, const char *path, struct input_error *error);
bool input_bytes_copy(struct input_bytes *bytes, const void *data, size_t size,
                      struct input_error *error);

/** Unpacks gzip and converts UTF-16 and UTF-32; anything else stays as it is. */
bool input_bytes_decode(struct input_bytes *bytes, struct input_error *error);

#endif
