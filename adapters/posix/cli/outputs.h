/* A command's output files: opened together before the work, so that a bad name costs nothing. */
#ifndef CLI_OUTPUTS_H
#define CLI_OUTPUTS_H

#include "input/error.h"

#include <stddef.h>
#include <stdio.h>

struct cli_output {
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
bool cli_outputs_open(struct cli_output *outputs, size_t count, const char *const *inputs,
                      size_t input_count, struct input_error *error);

/** The path for a writer that opens the file itself: "-" for standard output under any name. */
const char *cli_output_path(const struct cli_output *output);

/** Closes them all. @return false if anything could not be written. */
bool cli_outputs_close(struct cli_output *outputs, size_t count, struct input_error *error);

#endif
