/* The `hydro` shell command. */
#include "net/gnrc/hydro.h"

#ifdef MODULE_SHELL
#include "lowpan/gate.h"
#include "shell.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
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

static const char *become_leaf(const char *text)
{
    char *end;
    const unsigned long seconds = strtoul(text, &end, 10);
    return end != text && *end == '\0' && seconds <= HYDRO_MAX_SLEEP_S &&
                   gnrc_hydro_set_leaf((uint32_t)seconds * 1000U) == 0
               ? NULL
               : "hydro: a leaf needs Hydro's engine, and sleeps 0 to 8388 s";
}

static void show_security(void)
{
    struct lowpan_gate gate;
    gnrc_hydro_security_status(&gate);
    printf("security %s\n", lowpan_gate_is_open(&gate) ? "on" : "without a key");
    for (enum lowpan_status cause = LOWPAN_OK; cause < LOWPAN_STATUS_COUNT; cause++) {
        if (gate.drops[cause] != 0) {
            printf("drop %s %lu\n", lowpan_status_name(cause), (unsigned long)gate.drops[cause]);
        }
    }
}

/* Returns NULL, or what went wrong. */
static const char *obey(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "border") == 0) {
        return become_border(argv[2]);
    }
    if (argc == 3 && strcmp(argv[1], "leaf") == 0) {
        return become_leaf(argv[2]);
    }
    if (!IS_USED(MODULE_GNRC_HYDRO_SECURITY)) {
        return "usage: hydro [border PREFIX | leaf SECONDS]";
    }
    if (argc == 3 && strcmp(argv[1], "key") == 0) {
        return gnrc_hydro_set_key(argv[2]) == 0
                   ? NULL
                   : "hydro: a key is 32 hexadecimal digits, and is set once";
    }
    return "usage: hydro [border PREFIX | leaf SECONDS | key KEY]";
}

static int command(int argc, char **argv)
{
    struct hydro_describe listing = {0};
    struct hydro_status status;
    const char *error = NULL;
    if (gnrc_hydro_status(&status) != 0) {
        error = "hydro: not started";
    } else if (argc > 1) {
        error = obey(argc, argv);
    }
    if (error != NULL) {
        puts(error);
        return 1;
    }
    while (gnrc_hydro_describe(&listing)) {
        puts(listing.line);
    }
    if (IS_USED(MODULE_GNRC_HYDRO_SECURITY)) {
        show_security();
    }
    return 0;
}

SHELL_COMMAND(hydro, "Show Hydro's tables and counters, or change its role", command);
#endif
