/* One table of options serves a command's flags, its settings file and its --help. */
#ifndef INPUT_OPTIONS_H
#define INPUT_OPTIONS_H

#include "input/error.h"

#include <stddef.h>
#include <stdio.h>

/** A value as the user wrote it, kept with its origin so that later checks can name it. */
struct input_value {
    const char *text;
    const char *file; /**< NULL on the command line. */
    uint32_t line;
};

struct input_list {
    struct input_value *items;
    size_t count;
};

/** Each type names the field that an option's `offset` points at. */
enum input_option_type {
    INPUT_OPTION_SWITCH,  /**< bool: `--name`, `--name=no`, `name = yes`. */
    INPUT_OPTION_UINT32,  /**< uint32_t. */
    INPUT_OPTION_UINT64,  /**< uint64_t. */
    INPUT_OPTION_REAL,    /**< double. */
    INPUT_OPTION_RATIO,   /**< double from 0 to 1; may be written with %. */
    INPUT_OPTION_CHOICE,  /**< An enum or unsigned: the position in `argument`, "a|b|c". */
    INPUT_OPTION_TEXT,    /**< const char *. */
    INPUT_OPTION_PATH,    /**< const char *; in a file, relative to that file. "-" stays. */
    INPUT_OPTION_LIST,    /**< struct input_list; repeatable. Flags replace the file's items. */
    INPUT_OPTION_SETTINGS /**< const char *: a settings file, which the flags override. */
};

struct input_option {
    const char *name;     /**< Without the dashes. NULL ends a table. */
    const char *argument; /**< For --help: "FILE", "S", or the choices. NULL for a switch. */
    const char *help;     /**< Wrapped when printed. Say the default here. */
    enum input_option_type type;
    size_t offset;   /**< Of the field, from the start of its group's struct. */
    double min, max; /**< Of a number, inclusive. A `max` of 0 means the type's own. */
};

/** Groups give --help its headings, and let commands share a table. */
struct input_option_group {
    const char *title;
    const struct input_option *options; /**< NULL ends a list of groups. */
    size_t offset;                      /**< Of the group's struct within the settings. */
};

struct input_command {
    const char *name;     /**< "sim", as in `hydro sim`. */
    const char *operands; /**< For the usage line, such as "[FILE]"; NULL if it takes none. */
    const char *summary;
    const struct input_option_group *groups;
    size_t max_operands;
    bool operand_is_settings; /**< An operand names the settings file. */
};

/** What parsing found. It owns every string and list that the settings point at. */
struct input_options {
    bool help;                  /**< -h or --help was given; nothing else was read. */
    struct input_list operands; /**< Arguments that are not flags. */
    struct input_options_state *state;
};

/**
 * Stores `--name value`, `--name=value` and the settings file's values in `settings`, which
 * the caller has filled with defaults. `argv` starts after the command's name. Of a flag given
 * twice the last counts. Call input_options_free() whatever the result.
 */
bool input_options_parse(struct input_options *options, const struct input_command *command,
                         void *settings, int argc, char *const *argv, struct input_error *error);

/** The same from the bytes of a settings file alone. */
bool input_options_parse_memory(struct input_options *options, const struct input_command *command,
                                void *settings, const char *name, const void *bytes, size_t size,
                                struct input_error *error);

/** The value that set option `name` (a list's last), or NULL if the user did not give it. */
const struct input_value *input_options_given(const struct input_options *options,
                                              const char *name);

void input_options_free(struct input_options *options);

/** Prints the usage line, the summary and every group. */
void input_options_help(const struct input_command *command, FILE *out);

#endif
