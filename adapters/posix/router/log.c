/* One line on standard error for each thing that an operator would want to know. */
#include "router/state.h"

#include <arpa/inet.h>
#include <stdarg.h>
#include <string.h>

#define MAX_LINE 512

void router_log(const struct router *router, const char *format, ...)
{
    char line[MAX_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(stderr, "hydro %s %u: %s\n", router_role(router->config), router->config->id, line);
}

bool router_fail(struct router *router, int code, const char *format, ...)
{
    char what[MAX_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    (void)input_fail(router->error, INPUT_IO, NULL, 0, "%s: %s", what, strerror(code));
    return false;
}

void router_log_drop(const struct router *router, const struct hydro_packet *packet,
                     const char *cause)
{
    if (!router->config->verbose) {
        return;
    }
    char source[INET6_ADDRSTRLEN] = "?";
    char destination[INET6_ADDRSTRLEN] = "?";
    if (packet->length >= HYDRO_IPV6_HEADER) {
        (void)inet_ntop(AF_INET6, packet->data + HYDRO_IPV6_SOURCE, source, sizeof source);
        (void)inet_ntop(AF_INET6, packet->data + HYDRO_IPV6_DESTINATION, destination,
                        sizeof destination);
    }
    router_log(router, "dropped %s > %s: %s", source, destination, cause);
}

static void log_peers(struct router *router)
{
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        const uint16_t before = router->logged_peers[i];
        const uint16_t peer = router->border.peers[i].address;
        if (peer != before && before != HYDRO_NO_NODE) {
            router_log(router, "border router %u has fallen silent", before);
        }
        if (peer != before && peer != HYDRO_NO_NODE) {
            router_log(router, "border router %u is on the backhaul", peer);
        }
        router->logged_peers[i] = peer;
    }
}

void router_log_changes(struct router *router)
{
    if (router->config->is_border) {
        log_peers(router);
        return;
    }
    if (router->node.parent == router->logged_parent) {
        return;
    }
    struct hydro_status status;
    router->host.engine->status(router->host.state, &status);
    router->logged_parent = router->node.parent;
    if (status.parent == HYDRO_NO_NODE) {
        router_log(router, "no route to a border router");
    } else {
        router_log(router, "parent %u, depth %u", status.parent, status.hops);
    }
}
