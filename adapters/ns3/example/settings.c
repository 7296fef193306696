#include "settings.h"

#include "accounts.h"
#include "grid.h"
#include "sim/protocol.h"
#include "sim/report/report.h"

#define FIELD(member) offsetof(struct example_settings, member)

static const struct input_option network_options[] = {
    {"nodes", "N", "Routers, in rows of at least 5 (default 36)", INPUT_OPTION_UINT32, FIELD(nodes),
     EXAMPLE_MIN_COLUMNS, 4096},
    {"spacing", "M", "Metres between neighbours (default 75; a radio reaches about 110)",
     INPUT_OPTION_REAL, FIELD(spacing), 1, 10000},
    {"border", "ID", "A border router; repeatable (default 0, a corner)", INPUT_OPTION_LIST,
     FIELD(sim.borders), 0, 0},
    {"protocol", SIM_PROTOCOL_NAMES, "The engine (default hydro)", INPUT_OPTION_CHOICE,
     FIELD(sim.protocol), 0, 0},
    {"install", "full|hop|off", "Route installation (default full)", INPUT_OPTION_CHOICE,
     FIELD(sim.install), 0, 0},
    {0},
};

static const struct input_option run_options[] = {
    {"warmup", "S", "Seconds before anything counts (default 300)", INPUT_OPTION_REAL,
     FIELD(sim.warmup), 0, SIM_MAX_SECONDS},
    {"duration", "S", "Seconds of traffic after the warm-up (default 600)", INPUT_OPTION_REAL,
     FIELD(sim.duration), 0, SIM_MAX_SECONDS},
    {"seed", "N", "ns-3's run number, as --RngRun=N (default 1)", INPUT_OPTION_UINT64,
     FIELD(sim.seed), 0, 0},
    {0},
};

static const struct input_option traffic_options[] = {
    {"up", "S", "Each node sends UDP to an outside host about every S seconds", INPUT_OPTION_REAL,
     FIELD(sim.up), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"down", "S", "That host does so to each node", INPUT_OPTION_REAL, FIELD(sim.down),
     SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"flows", "N", "Random pairs of nodes that ping after the warm-up", INPUT_OPTION_UINT32,
     FIELD(sim.flows), 0, SIM_MAX_FLOWS},
    {"flow", "A:B", "One more, from A to B; repeatable", INPUT_OPTION_LIST, FIELD(sim.named_flows),
     0, 0},
    {"flow-interval", "S", "Between a flow's pings (default 2)", INPUT_OPTION_REAL,
     FIELD(sim.flow_interval), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"payload", "BYTES", "Of each packet, 4 to 1232 (default 20)", INPUT_OPTION_UINT32,
     FIELD(sim.payload), EXAMPLE_SERIAL_SIZE, SIM_MAX_PAYLOAD},
    {0},
};

static const struct input_option fault_options[] = {
    {"kill-relay", "T",
     "At T seconds from the start, the node with the most nodes below it dies, but never the end "
     "of a flow",
     INPUT_OPTION_REAL, FIELD(kill_relay), 0, SIM_MAX_SECONDS},
    {"event", "T:WHAT", "At T seconds: kill:ID, boot:ID or reboot:ID; repeatable",
     INPUT_OPTION_LIST, FIELD(sim.events), 0, 0},
    {0},
};

static const struct input_option output_options[] = {
    {"json", "FILE", "The summary", INPUT_OPTION_PATH, FIELD(sim.json), 0, 0},
    {"pcap", "FILE", "Every frame and acknowledgement", INPUT_OPTION_PATH, FIELD(sim.pcap), 0, 0},
    {"routes", "FILE", "Every routing table at the end", INPUT_OPTION_PATH, FIELD(routes), 0, 0},
    {"save-trace", "FILE", "The links, for `hydro sim --trace`", INPUT_OPTION_PATH,
     FIELD(sim.source.save_trace), 0, 0},
    {0},
};

static const struct input_option_group groups[] = {
    {"Network", network_options, 0},
    {"Run", run_options, 0},
    {"Traffic (default: --up 30 --down 30 --flows 5)", traffic_options, 0},
    {"Faults", fault_options, 0},
    {"Outputs (- is standard output)", output_options, 0},
    {0},
};

const struct input_command example_command_line = {
    .name = "ns3",
    .summary = "Runs Hydro on a grid in ns-3, over its 802.15.4 and 6LoWPAN. Any attribute can be "
               "set too, as in --ns3::HydroRouting::RetryRounds=4.",
    .groups = groups,
};

struct example_settings example_settings_default(uint64_t run)
{
    struct example_settings settings = {
        .sim = sim_settings_default, .nodes = 36, .spacing = 75, .kill_relay = -1};
    settings.sim.warmup = 300;
    settings.sim.duration = 600;
    settings.sim.seed = run;
    return settings;
}

bool example_plan_make(struct sim_plan *plan, const struct example_settings *settings,
                       const struct topology *grid, struct input_error *error)
{
    struct sim_settings sim = settings->sim;
    struct input_value corner = {.text = "0"};
    if (sim.borders.count == 0U) {
        sim.borders = (struct input_list){&corner, 1};
    }
    if (!sim_plan_make(plan, &sim, grid, error)) {
        return false;
    }
    for (size_t i = 0; i < plan->event_count; i++) {
        const enum sim_action action = plan->events[i].action;
        if (action != SIM_KILL && action != SIM_BOOT && action != SIM_REBOOT) {
            return input_fail(error, INPUT_VALUE, NULL, 0,
                              "--event: only `hydro sim` has '%s'; use kill, boot or reboot",
                              sim_action_name(action));
        }
    }
    return settings->kill_relay <= sim_seconds(plan->end) ||
           input_fail(error, INPUT_VALUE, NULL, 0, "--kill-relay: the run ends at %.10g s",
                      sim_seconds(plan->end));
}
