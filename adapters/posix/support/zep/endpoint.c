#include "zep/endpoint.h"

#include "input/number.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <string.h>
#include <strings.h>

/* Splits `text` in place. A part that is absent is left as it was. */
static bool split(char *text, char **host, const char **port)
{
    char *colon = strchr(text, ':');
    if (text[0] == '[') {
        char *end = strchr(text, ']');
        if (end == NULL || end == text + 1 || (end[1] != '\0' && end[1] != ':')) {
            return false;
        }
        *end = '\0';
        *host = text + 1;
        *port = end[1] == ':' ? end + 2 : *port;
    } else if (colon != NULL && colon == strrchr(text, ':')) {
        *colon = '\0';
        *host = colon == text ? *host : text;
        *port = colon + 1;
    } else if (text[strspn(text, "0123456789")] == '\0') {
        *port = text;
    } else {
        *host = text;
    }
    return true;
}

/* Returns what is wrong, or NULL. */
static const char *read_host(union zep_endpoint *endpoint, char *host, uint16_t port)
{
    struct in_addr v4;
    if (host != NULL && inet_pton(AF_INET, host, &v4) == 1) {
        endpoint->v4 =
            (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = v4};
        return NULL;
    }
    endpoint->v6 = (struct sockaddr_in6){
        .sin6_family = AF_INET6, .sin6_port = htons(port), .sin6_addr = in6addr_loopback};
    if (host == NULL || strcasecmp(host, "localhost") == 0) {
        return NULL;
    }
    char *zone = strchr(host, '%');
    if (zone != NULL) {
        *zone++ = '\0';
        uint64_t index = if_nametoindex(zone);
        if (index == 0 && !input_parse_uint(zone, UINT32_MAX, &index)) {
            return "there is no such interface";
        }
        endpoint->v6.sin6_scope_id = (uint32_t)index;
    }
    return inet_pton(AF_INET6, host, &endpoint->v6.sin6_addr) == 1
               ? NULL
               : "expected a numeric address, as in [::1]:17754 or 127.0.0.1:17754";
}

static const char *read_endpoint(union zep_endpoint *endpoint, const char *text, uint64_t port)
{
    char copy[ZEP_ENDPOINT_TEXT_SIZE];
    char *host = NULL;
    const char *port_text = NULL;
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy ||
        !split(copy, &host, &port_text)) {
        return "expected ADDRESS:PORT, as in [::1]:17754 or 127.0.0.1:17754";
    }
    if (port_text != NULL && !input_parse_uint(port_text, UINT16_MAX, &port)) {
        return "the port must be a number up to 65535";
    }
    return read_host(endpoint, host, (uint16_t)port);
}

bool zep_endpoint_parse(union zep_endpoint *endpoint, const char *text, uint16_t default_port,
                        const char *flag, const struct input_value *origin,
                        struct input_error *error)
{
    memset(endpoint, 0, sizeof *endpoint);
    const char *fault = read_endpoint(endpoint, text, default_port);
    return fault == NULL ||
           input_fail(error, INPUT_VALUE, origin != NULL ? origin->file : NULL,
                      origin != NULL ? origin->line : 0, "%s '%.80s': %s", flag, text, fault);
}

void zep_endpoint_set(union zep_endpoint *endpoint, const struct sockaddr *address)
{
    memset(endpoint, 0, sizeof *endpoint);
    if (address->sa_family == AF_INET) {
        memcpy(&endpoint->v4, address, sizeof endpoint->v4);
    } else if (address->sa_family == AF_INET6) {
        memcpy(&endpoint->v6, address, sizeof endpoint->v6);
    }
}

uint16_t zep_endpoint_port(const union zep_endpoint *endpoint)
{
    return ntohs(endpoint->any.sa_family == AF_INET ? endpoint->v4.sin_port
                                                    : endpoint->v6.sin6_port);
}

const char *zep_endpoint_format(const union zep_endpoint *endpoint,
                                char text[ZEP_ENDPOINT_TEXT_SIZE])
{
    char host[INET6_ADDRSTRLEN] = "";
    char zone[IF_NAMESIZE] = "";
    const unsigned port = zep_endpoint_port(endpoint);
    if (endpoint->any.sa_family == AF_INET) {
        inet_ntop(AF_INET, &endpoint->v4.sin_addr, host, sizeof host);
        snprintf(text, ZEP_ENDPOINT_TEXT_SIZE, "%s:%u", host, port);
        return text;
    }
    const unsigned index = endpoint->v6.sin6_scope_id;
    if (index != 0 && if_indextoname(index, zone) == NULL) {
        snprintf(zone, sizeof zone, "%u", index);
    }
    inet_ntop(AF_INET6, &endpoint->v6.sin6_addr, host, sizeof host);
    snprintf(text, ZEP_ENDPOINT_TEXT_SIZE, "[%s%s%s]:%u", host, index != 0 ? "%" : "", zone, port);
    return text;
}

bool zep_endpoint_equal(const union zep_endpoint *a, const union zep_endpoint *b)
{
    if (a->any.sa_family != b->any.sa_family || zep_endpoint_port(a) != zep_endpoint_port(b)) {
        return false;
    }
    if (a->any.sa_family == AF_INET) {
        return a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
    }
    return a->v6.sin6_scope_id == b->v6.sin6_scope_id &&
           IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr);
}
