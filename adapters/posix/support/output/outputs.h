/* A command's output files: opened together before the work, so that a bad name costs nothing. */
#ifndef OUTPUT_OUTPUTS_H
#define OUTPUT_OUTPUTS_H

#include "input/error.h"

#include <stddef.h>
#include <stdio.h>

struct output_file {
    const char *flag; /**< For messages. */
    const char *path; /**< NULL if not wanted; "-" is standard output. */
    FILE *stream;     /**< Set while it is open; `stdout` under any of its names. */
    bool is_binary;   /**< It may not go to a terminal. */
    bool created;     /**< Private. */
};

/**
 * Opens and empties every output; or, if one cannot be opened or is also another output or one of
 * `inputs`, changes no file. An input may be NULL.
 */
bool outputs_open(struct output_file *outputs, size_t count, const char *const *inputs,
                  size_t input_count, struct input_error *error);

/** The path for a writer that opens the file itself: "-" for standard output under any name. */
const char *output_path(const struct output_file *output);

/** Where text for people goes: standard output, or standard error if an output has that. */
FILE *outputs_text_stream(const struct output_file *outputs, size_t count);

/** Closes them all. @return false if anything could not be written. */
bool outputs_close(struct output_file *outputs, size_t count, struct input_error *error);

#endif
