/* The subcommands of `hydro`. Each gets the arguments after its name, and returns an exit status.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "input/error.h"

enum cli_status {
    CLI_SUCCESS = 0,
    CLI_FAILURE = 1,  /**< The input was fine, but the work could not be done. */
    CLI_BAD_INPUT = 2 /**< A bad flag or file. */
};

enum cli_status cli_sim(int argc, char **argv);
enum cli_status cli_border(int argc, char **argv);
enum cli_status cli_node(int argc, char **argv);
enum cli_status cli_status(int argc, char **argv);
enum cli_status cli_medium(int argc, char **argv);
enum cli_status cli_decode(int argc, char **argv);

/** Prints `error` on behalf of `command`. @return `status`. */
enum cli_status cli_report(const char *command, const struct input_error *error,
                           enum cli_status status);

#endif
