/* UDP endpoints, as users write them. */
#ifndef ZEP_ENDPOINT_H
#define ZEP_ENDPOINT_H

#include "input/options.h"

#include <netinet/in.h>
#include <sys/socket.h>

union zep_endpoint {
    struct sockaddr any; /**< `any.sa_family` is AF_INET or AF_INET6; 0 when zeroed. */
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

enum {
    ZEP_ENDPOINT_TEXT_SIZE = 80
};

/**
 * Reads "[::1]:17754", "127.0.0.1:17754", "[fe80::1%eth0]:17754", an address alone, or a port alone
 * with or without its colon. No address, and "localhost", mean ::1; other names are not looked up.
 * @param flag For messages, such as "--listen".
 * @param origin Where `text` came from, for messages; may be NULL.
 */
bool zep_endpoint_parse(union zep_endpoint *endpoint, const char *text, uint16_t default_port,
                        const char *flag, const struct input_value *origin,
                        struct input_error *error);

/** Copies an AF_INET or AF_INET6 address; any other leaves `endpoint` zeroed. */
void zep_endpoint_set(union zep_endpoint *endpoint, const struct sockaddr *address);

/** Writes it in the form that zep_endpoint_parse() reads. @return `text`. */
const char *zep_endpoint_format(const union zep_endpoint *endpoint,
                                char text[ZEP_ENDPOINT_TEXT_SIZE]);

bool zep_endpoint_equal(const union zep_endpoint *a, const union zep_endpoint *b);

uint16_t zep_endpoint_port(const union zep_endpoint *endpoint);

#endif
