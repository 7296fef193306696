#include "sim/log.h"

#include "sim/plan.h"

#include <inttypes.h>
#include <stdarg.h>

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
