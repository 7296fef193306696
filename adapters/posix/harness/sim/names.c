/* The names that outputs use, and the log. */
#include "sim/world.h"

#include <inttypes.h>
#include <stdarg.h>

const char *sim_kind_name(enum sim_kind kind)
{
    static const char *const names[SIM_KINDS] = {"up", "down", "p2p", "multicast"};
    return names[kind];
}

const char *sim_control_name(enum sim_control type)
{
    static const char *const names[SIM_CONTROL_TYPES] = {
        "advertisement", "solicitation", "probe", "report", "install", "beacon", "lookup", "other"};
    return names[type];
}

const char *sim_cause_name(unsigned int cause)
{
    static const char *const names[SIM_CAUSES - SIM_NODE_KILLED] = {
        "node_killed",  "no_address", "no_border",    "link_layer",
        "misdelivered", "corrupted",  "flood_missed", "unfinished"};
    return cause >= SIM_NODE_KILLED && cause < SIM_CAUSES
               ? names[cause - SIM_NODE_KILLED]
               : hydro_verdict_name((enum hydro_verdict)cause);
}

void sim_log(const struct sim *sim, const struct sim_router *router, const char *format, ...)
{
    if (sim->log == NULL) {
        return;
    }
    fprintf(sim->log, "%" PRIu64 ".%06" PRIu64 " ", sim->agenda.now / SIM_SECOND,
            sim->agenda.now % SIM_SECOND);
    if (router == NULL) {
        fputs("- ", sim->log);
    } else {
        fprintf(sim->log, "%u ", router->id);
    }
    va_list arguments;
    va_start(arguments, format);
    vfprintf(sim->log, format, arguments);
    va_end(arguments);
    fputc('\n', sim->log);
}

const char *sim_log_label(const struct sim *sim, uint32_t tag, char label[SIM_LABEL_SIZE])
{
    const struct sim_packet *row = sim_ledger_find(sim, tag);
    if (row == NULL) {
        snprintf(label, SIM_LABEL_SIZE, "control");
        return label;
    }
    char ends[2][8] = {"out", "out"};
    const uint32_t routers[2] = {row->source, row->destination};
    for (size_t i = 0; i < 2U; i++) {
        if (routers[i] != TOPOLOGY_NONE) {
            snprintf(ends[i], sizeof ends[i], "%u", sim->routers[routers[i]].id);
        }
    }
    snprintf(label, SIM_LABEL_SIZE, "%s #%u %s>%s", sim_kind_name(row->kind),
             tag >> SIM_TAG_HOP_BITS, ends[0], row->kind == SIM_MULTICAST ? "all" : ends[1]);
    return label;
}
