/* The lines of --log. */
#ifndef SIM_LOG_H
#define SIM_LOG_H

#include "hydro/event.h"
#include <stdint.h>
#include <stdio.h>

struct sim_log {
    FILE *out; /**< NULL if there is no log. */
    const uint64_t *now;
    const uint16_t *ids; /**< By router. */
};

/** Writes a line, if there is a log. `router` may be TOPOLOGY_NONE. */
void sim_log_line(const struct sim_log *log, uint32_t router, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/** The same for `words` and a /64. */
void sim_log_prefix(const struct sim_log *log, uint32_t router, const char *words,
                    const uint8_t *prefix);

/** The same for a HYDRO_EVENT_CLASH. */
void sim_log_clash(const struct sim_log *log, uint32_t router, const struct hydro_event *clash);

#endif
