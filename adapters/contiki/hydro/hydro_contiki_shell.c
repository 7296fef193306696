/* The `hydro` shell command. */
#include "hydro_contiki.h"

#if BUILD_WITH_SHELL
#include "net/ipv6/uiplib.h"
#include "net/routing/routing.h"
#include "services/shell/shell.h"

#include "services/shell/shell-commands.h"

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

static PT_THREAD(command(struct pt *pt, shell_output_func output, char *args))
{
    static const char border[] = "border ";
    struct hydro_describe listing = {0};
    const char *error =
        hydro_contiki_host.engine == NULL ? "hydro: not started; see its log\n" : NULL;
    if (args != NULL && *args != '\0') {
        error = strncmp(args, border, strlen(border)) == 0 ? become_border(args + strlen(border))
                                                           : "usage: hydro [border PREFIX]\n";
    }
    if (error != NULL) {
        output(error);
    }
    while (error == NULL && hydro_host_describe(&hydro_contiki_host, &listing)) {
        output(listing.line);
        output("\n");
    }
    return PT_ENDED;
}

/* The shell starts after the routing driver and empties its list, so this is called later. */
void hydro_contiki_shell_init(void)
{
    static const struct shell_command_t commands[] = {
        {"hydro", command,
         "'> hydro [border PREFIX]': Shows Hydro's tables and counters, or starts a border router"},
        {NULL, NULL, NULL}};
    static struct shell_command_set_t set = {NULL, commands};
    static bool registered;
    if (!registered) {
        registered = true;
        shell_command_set_register(&set);
    }
}
#endif
