/* The `hydro` shell command. */
#include "net/gnrc/hydro.h"

#ifdef MODULE_SHELL
#include "shell.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const char *become_border(char *text)
{
    ipv6_addr_t prefix;
    char *const length = strchr(text, '/');
    if (length != NULL && strcmp(length, "/64") == 0) {
        *length = '\0';
    }
    switch (ipv6_addr_from_str(&prefix, text) != NULL ? gnrc_hydro_border_init(&prefix) : -EINVAL) {
    case 0:
        return NULL;
    case -ENOTSUP:
        return "hydro: built without gnrc_hydro_border";
    default:
        return "hydro: the prefix must be a global /64, such as fd00::/64";
    }
}

static int command(int argc, char **argv)
{
    struct hydro_describe listing = {0};
    struct hydro_status status;
    const char *error = NULL;
    if (gnrc_hydro_status(&status) != 0) {
        error = "hydro: not started";
    } else if (argc > 1) {
        error = argc == 3 && strcmp(argv[1], "border") == 0 ? become_border(argv[2])
                                                            : "usage: hydro [border PREFIX]";
    }
    if (error != NULL) {
        puts(error);
        return 1;
    }
    while (gnrc_hydro_describe(&listing)) {
        puts(listing.line);
    }
    return 0;
}

SHELL_COMMAND(hydro, "Show Hydro's tables and counters, or start a border router", command);
#endif
