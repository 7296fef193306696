#include "sim/results.h"

size_t sim_time_bin(const struct sim_plan *plan, uint64_t time)
{
    return time < plan->end ? (size_t)(time * SIM_TIME_BINS / plan->end) : SIM_TIME_BINS - 1U;
}

struct sim_waste sim_waste_on_dead(const struct sim_results *results)
{
    uint64_t packets = 0;
    uint64_t frames = 0;
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        packets += results->kinds[kind].sent - results->kinds[kind].alive;
        frames += results->kinds[kind].frames_to_dead;
    }
    const uint64_t all = results->data_frames + results->control_frames;
    return (struct sim_waste){packets, frames == 0U ? 0 : 100 * (double)frames / (double)all};
}

const char *sim_kind_name(enum sim_kind kind)
{
    static const char *const names[SIM_KINDS] = {"up", "down", "p2p", "multicast"};
    return names[kind];
}

const char *sim_control_name(enum sim_control type)
{
    static const char *const names[SIM_CONTROL_TYPES] = {"advertisement", "solicitation", "probe",
                                                         "report",        "install",      "beacon",
                                                         "lookup",        "ask",          "other"};
    return names[type];
}

const char *sim_error_name(enum sim_error error)
{
    static const char *const names[SIM_ERRORS] = {
        "none",           "no_route",      "address_unreachable",
        "packet_too_big", "time_exceeded", "parameter_problem",
        "other"};
    return names[error];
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
