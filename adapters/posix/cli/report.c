#include "cli/commands.h"

#include <stdio.h>

enum cli_status cli_report(const char *command, const struct input_error *error,
                           enum cli_status status)
{
    fprintf(stderr, "hydro%s%s: %s\n", *command == '\0' ? "" : " ", command, error->message);
    return status;
}
