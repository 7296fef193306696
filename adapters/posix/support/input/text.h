/* Users' files as lines of UTF-8, whatever their packing, encoding and line ends. */
#ifndef INPUT_TEXT_H
#define INPUT_TEXT_H

#include "input/error.h"
#include "input/utf8.h"

#include <stddef.h>

enum {
    INPUT_MAX_BYTES = 256 * 1024 * 1024, /**< Of a file, unpacked. */
    INPUT_MAX_LINE = 64 * 1024           /**< Bytes. */
};

struct input_text {
    const char *name; /**< For messages; borrowed from the caller. */
    char *bytes;
    size_t size;
    size_t next;   /**< Where the next line starts. */
    uint32_t line; /**< The number of the line last returned, from 1. */
};

/** Reads `path`, or standard input for "-". After a failure there is nothing to free. */
bool input_text_load(struct input_text *text, const char *path, struct input_error *error);

/** The same from a file's bytes, which are copied. */
bool input_text_decode(struct input_text *text, const char *name, const void *bytes, size_t size,
                       struct input_error *error);

/**
 * The next line without its end, or NULL. The caller may edit it; it lives as long as `text`.
 * To look ahead, read from a copy of `text` and leave the lines as they are.
 */
char *input_text_line(struct input_text *text);

void input_text_free(struct input_text *text);

/** Cuts blanks, no-break spaces included, from both ends, in place. */
char *input_trim(char *string);

/** Compares names, ignoring case and taking '_', '-' and ' ' as the same. */
bool input_same_name(const char *a, const char *b);

/** How many letters must change to make `typed` the same name as the first 64 of `known`. */
size_t input_edit_distance(const char *typed, const char *known);

#endif
