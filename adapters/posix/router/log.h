/* One line on standard error for each thing that an operator would want to know. */
#ifndef ROUTER_LOG_H
#define ROUTER_LOG_H

#include "router/config.h"

/** What the log last said of the engine. The members are private. */
struct router_logged {
    uint16_t parent;
};

void router_log(const struct router_config *config, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/** Only with --verbose. */
void router_log_drop(const struct router_config *config, const struct hydro_packet *packet,
                     const char *cause);

void router_logged_init(struct router_logged *logged);

/** Logs a new parent. `status` is the host's. */
void router_log_changes(const struct router_config *config, struct router_logged *logged,
                        const struct hydro_host *host, const struct hydro_status *status);

/** Fills `error` with the text, a colon and the meaning of errno `code`. @return false. */
bool router_fail(struct input_error *error, int code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
