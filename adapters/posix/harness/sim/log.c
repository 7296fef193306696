#include "sim/log.h"

#include "sim/plan.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

void sim_log_line(const struct sim_log *log, uint32_t router, const char *format, ...)
{
    if (log->out == NULL) {
        return;
    }
    fprintf(log->out, "%" PRIu64 ".%06" PRIu64 " ", *log->now / SIM_SECOND, *log->now % SIM_SECOND);
    if (router == TOPOLOGY_NONE) {
        fputs("- ", log->out);
    } else {
        fprintf(log->out, "%u ", log->ids[router]);
    }
    va_list arguments;
    va_start(arguments, format);
    vfprintf(log->out, format, arguments);
    va_end(arguments);
    fputc('\n', log->out);
}

void sim_log_prefix(const struct sim_log *log, uint32_t router, const char *words,
                    const uint8_t *prefix)
{
    uint8_t address[HYDRO_ADDRESS_SIZE] = {0};
    char text[INET6_ADDRSTRLEN];
    memcpy(address, prefix, HYDRO_PREFIX_SIZE);
    sim_log_line(log, router, "%s %s/64", words, inet_ntop(AF_INET6, address, text, sizeof text));
}

void sim_log_clash(const struct sim_log *log, uint32_t router, const struct hydro_event *clash)
{
    const uint8_t *a = clash->eui64;
    const uint8_t *b = clash->other_eui64;
    sim_log_line(log, router,
                 "clash %u: %02x:%02x:%02x:%02x:%02x:%02x:%02x:%02x and "
                 "%02x:%02x:%02x:%02x:%02x:%02x:%02x:%02x",
                 clash->address, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], b[0], b[1], b[2],
                 b[3], b[4], b[5], b[6], b[7]);
}
