/* The `hydro` shell command. */
#include "hydro_contiki.h"

#if BUILD_WITH_SHELL
#include "net/ipv6/uiplib.h"
#include "net/routing/routing.h"
#include "services/shell/shell.h"

#include "services/shell/shell-commands.h"

#include <stdlib.h>
#include <string.h>

static const char *become_border(char *text)
{
    uip_ipaddr_t prefix;
    char *const length = strchr(text, '/');
    if (!HYDRO_CONF_BORDER_NODES) {
        return "hydro: built without HYDRO_CONF_BORDER_NODES\n";
    }
    if (length != NULL && strcmp(length, "/64") == 0) {
        *length = '\0';
    }
    if (text[strspn(text, "0123456789abcdefABCDEF:")] != '\0' ||
        !uiplib_ip6addrconv(text, &prefix) ||
        hydro_address_scope(prefix.u8) != HYDRO_SCOPE_GLOBAL) {
        return "hydro: the prefix must be a global /64, such as fd00::/64\n";
    }
    NETSTACK_ROUTING.root_set_prefix(&prefix, NULL);
    return NETSTACK_ROUTING.root_start() == 0 ? NULL : "hydro: not started; see its log\n";
}

static const char *become_leaf(const char *text)
{
    char *end;
    const unsigned long seconds = strtoul(text, &end, 10);
    return end != text && *end == '\0' && seconds <= HYDRO_MAX_SLEEP_S &&
                   hydro_contiki_set_leaf((uint32_t)seconds * 1000U)
               ? NULL
               : "hydro: a leaf needs Hydro's engine, and sleeps 0 to 8388 s, on TSCH 0\n";
}

#if HYDRO_SECURITY
#define USAGE "hydro [border PREFIX | leaf SECONDS | key KEY]"

static void show_security(shell_output_func output)
{
    output(lowpan_gate_is_open(&hydro_contiki_gate) ? "security on\n" : "security without a key\n");
    for (enum lowpan_status cause = LOWPAN_OK; cause < LOWPAN_STATUS_COUNT; cause++) {
        if (hydro_contiki_gate.drops[cause] != 0) {
            SHELL_OUTPUT(output, "drop %s %lu\n", lowpan_status_name(cause),
                         (unsigned long)hydro_contiki_gate.drops[cause]);
        }
    }
}
#else
#define USAGE "hydro [border PREFIX | leaf SECONDS]"
#define show_security(output) (void)0
#endif

/* Returns NULL, or what went wrong. */
static const char *obey(char *args)
{
    static const char border[] = "border ";
    static const char leaf[] = "leaf ";
#if HYDRO_SECURITY
    static const char key[] = "key ";
    if (strncmp(args, key, strlen(key)) == 0) {
        return hydro_contiki_set_key(args + strlen(key))
                   ? NULL
                   : "hydro: a key is 32 hexadecimal digits, and is set once\n";
    }
#endif
    if (strncmp(args, leaf, strlen(leaf)) == 0) {
        return become_leaf(args + strlen(leaf));
    }
    return strncmp(args, border, strlen(border)) == 0 ? become_border(args + strlen(border))
                                                      : "usage: " USAGE "\n";
}

static PT_THREAD(command(struct pt *pt, shell_output_func output, char *args))
{
    struct hydro_describe listing = {0};
    const char *error =
        hydro_contiki_host.engine == NULL ? "hydro: not started; see its log\n" : NULL;
    if (args != NULL && *args != '\0') {
        error = obey(args);
    }
    if (error != NULL) {
        output(error);
        return PT_ENDED;
    }
    while (hydro_host_describe(&hydro_contiki_host, &listing)) {
        output(listing.line);
        output("\n");
    }
    show_security(output);
    return PT_ENDED;
}

/* The shell starts after the routing driver and empties its list, so this is called later. */
void hydro_contiki_shell_init(void)
{
    static const struct shell_command_t commands[] = {
        {"hydro", command, "'> " USAGE "': Shows Hydro's tables and counters, or changes its role"},
        {NULL, NULL, NULL}};
    static struct shell_command_set_t set = {NULL, commands};
    static bool registered;
    if (!registered) {
        registered = true;
        shell_command_set_register(&set);
    }
}
#endif
