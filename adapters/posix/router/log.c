#include "router/log.h"

#include <arpa/inet.h>
#include <stdarg.h>
#include <string.h>

#define MAX_LINE 512

void router_log(const struct router_config *config, const char *format, ...)
{
    char line[MAX_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "hydro %s %u: %s\n", router_role(config), config->id, line);
}

bool router_fail(struct input_error *error, int code, const char *format, ...)
{
    char what[MAX_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    (void)input_fail(error, INPUT_IO, NULL, 0, "%s: %s", what, strerror(code));
    return false;
}

void router_log_drop(const struct router_config *config, const struct hydro_packet *packet,
                     const char *cause)
{
    if (!config->verbose) {
        return;
    }
    char source[INET6_ADDRSTRLEN] = "?";
    char destination[INET6_ADDRSTRLEN] = "?";
    if (packet->length >= HYDRO_IPV6_HEADER) {
        (void)inet_ntop(AF_INET6, packet->data + HYDRO_IPV6_SOURCE, source, sizeof source);
        (void)inet_ntop(AF_INET6, packet->data + HYDRO_IPV6_DESTINATION, destination,
                        sizeof destination);
    }
    router_log(config, "dropped %s > %s: %s", source, destination, cause);
}

void router_logged_init(struct router_logged *logged)
{
    logged->parent = HYDRO_NO_NODE;
}

void router_log_changes(const struct router_config *config, struct router_logged *logged,
                        const struct hydro_host *host, const struct hydro_status *status)
{
    if (host->engine->is_border || status->parent == logged->parent) {
        return;
    }
    logged->parent = status->parent;
    if (status->parent == HYDRO_NO_NODE) {
        router_log(config, "no route to a border router");
    } else {
        router_log(config, "parent %u, depth %u", status->parent, status->hops);
    }
}
