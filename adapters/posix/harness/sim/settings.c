#include "sim/settings.h"

#include "sim/plan.h"
#include "sim/protocol.h"

#define FIELD(member) offsetof(struct sim_settings, member)

const struct sim_settings sim_settings_default = {
    .fixed_quality = UINT8_MAX,
    .install = HYDRO_INSTALL_MODE_FULL,
    .warmup = 600,
    .duration = 3600,
    .seed = 1,
    .flows = SIM_FLOWS_UNSET,
    .flow_interval = 2,
    .payload = 20,
};

static const struct input_option run_options[] = {
    {"scenario", "FILE", "An INI file with these flags as its keys; flags override it",
     INPUT_OPTION_SETTINGS, FIELD(scenario), 0, 0},
    {"warmup", "S", "Seconds before anything counts (default 600)", INPUT_OPTION_REAL,
     FIELD(warmup), 0, SIM_MAX_SECONDS},
    {"duration", "S", "Seconds of traffic after the warm-up (default 3600)", INPUT_OPTION_REAL,
     FIELD(duration), 0, SIM_MAX_SECONDS},
    {"seed", "N", "The same seed gives the same bytes out (default 1)", INPUT_OPTION_UINT64,
     FIELD(seed), 0, 0},
    {"clock-start", "MS", "The nodes' clock at the start (default 0)", INPUT_OPTION_UINT32,
     FIELD(clock_start_ms), 0, 0},
    {0},
};

static const struct input_option radio_options[] = {
    {"burst", "S", "Each link is on or off in spells; S is the mean silence (default: no spells)",
     INPUT_OPTION_REAL, FIELD(burst), 0.01, SIM_MAX_SECONDS},
    {"quality", "ratio|rssi|none",
     "A frame's link quality: the link's ratio with noise (default), a noisy signal strength, or "
     "always the same",
     INPUT_OPTION_CHOICE, FIELD(quality), 0, 0},
    {"rssi-offset", "DB", "With --quality rssi, added to every reading (default 0)",
     INPUT_OPTION_REAL, FIELD(rssi_offset), -100, 100},
    {"fixed-quality", "N", "With --quality none, what every frame has (default 255)",
     INPUT_OPTION_UINT32, FIELD(fixed_quality), 0, UINT8_MAX},
    {0},
};

static const struct input_option routing_options[] = {
    {"border", "ID", "A border router; repeatable (default: the most central node)",
     INPUT_OPTION_LIST, FIELD(borders), 0, 0},
    {"prefix", "ID:PREFIX",
     "A border router's /64 (default fd00::/64), or the only one that a node takes; repeatable",
     INPUT_OPTION_LIST, FIELD(prefixes), 0, 0},
    {"protocol", SIM_PROTOCOL_NAMES, "The routing protocol (default hydro)", INPUT_OPTION_CHOICE,
     FIELD(protocol), 0, 0},
    {"install", "full|hop|off", "Route installation (default full)", INPUT_OPTION_CHOICE,
     FIELD(install), 0, 0},
    {"param", "NAME=VALUE", "From hydro/params.h, matrix.NAME or landmark.NAME; repeatable",
     INPUT_OPTION_LIST, FIELD(params), 0, 0},
    {"willingness", "ID:VALUE", "A node's willingness to relay, 0 to 255 (default 128); repeatable",
     INPUT_OPTION_LIST, FIELD(willingness), 0, 0},
    {"leaf", "ID", "A node that never relays; 25% for ID picks that share of the nodes; repeatable",
     INPUT_OPTION_LIST, FIELD(leaves), 0, 0},
    {"sleepy", "ID:S",
     "A leaf that sleeps, and asks its parent every S seconds; ID as above; repeatable",
     INPUT_OPTION_LIST, FIELD(sleepers), 0, 0},
    {"route", "A:B:C...", "A route configured by hand, used both ways; repeatable",
     INPUT_OPTION_LIST, FIELD(routes), 0, 0},
    {"queue-bytes", "N",
     "A node's pool of packets (default 1024, as on a board; more for long payloads)",
     INPUT_OPTION_UINT32, FIELD(queue_bytes), 2U * HYDRO_CONTROL_SIZE, 1000000},
    {"border-room", "N",
     "Routers that a border router has room for, itself included (default: all)",
     INPUT_OPTION_UINT32, FIELD(border_room), 2, TOPOLOGY_MAX_NODES},
    {0},
};

static const struct input_option address_options[] = {
    {"auto-addresses", NULL, "Nodes have random EUI-64s, and choose their addresses",
     INPUT_OPTION_SWITCH, FIELD(auto_addresses), 0, 0},
    {"first-address", "ID:ADDRESS", "This node chooses, and its EUI-64 ends so; repeatable",
     INPUT_OPTION_LIST, FIELD(first_addresses), 0, 0},
    {"fixed-address", "ID:ADDRESS", "This node keeps that address; repeatable", INPUT_OPTION_LIST,
     FIELD(fixed_addresses), 0, 0},
    {0},
};

static const struct input_option traffic_options[] = {
    {"up", "S", "Each node sends UDP to an outside host about every S seconds", INPUT_OPTION_REAL,
     FIELD(up), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"down", "S", "The same from that host to each node", INPUT_OPTION_REAL, FIELD(down),
     SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"flows", "N", "N random pairs of nodes ping after the warm-up", INPUT_OPTION_UINT32,
     FIELD(flows), 0, SIM_MAX_FLOWS},
    {"flow", "A:B", "A pings B after the warm-up; repeatable", INPUT_OPTION_LIST,
     FIELD(named_flows), 0, 0},
    {"request", "A[:B]",
     "As soon as it has an address, A asks B, or else the outside host, for replies; repeatable",
     INPUT_OPTION_LIST, FIELD(requests), 0, 0},
    {"flow-interval", "S", "Seconds between pings, or requests (default 2)", INPUT_OPTION_REAL,
     FIELD(flow_interval), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"multicast", "S", "A random node sends to the whole mesh about every S seconds",
     INPUT_OPTION_REAL, FIELD(multicast), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"together", "S", "All send within the first S seconds of each interval", INPUT_OPTION_REAL,
     FIELD(together), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"resend", "S", "Each unicast is sent again, octet for octet, S seconds later",
     INPUT_OPTION_REAL, FIELD(resend), SIM_MIN_INTERVAL, SIM_MAX_SECONDS},
    {"payload", "BYTES", "Of each packet, at most 1232 (default 20)", INPUT_OPTION_UINT32,
     FIELD(payload), 0, SIM_MAX_PAYLOAD},
    {0},
};

static const struct input_option fault_options[] = {
    {"event", "T:WHAT",
     "At T seconds from the start: kill:ID, boot:ID, reboot:ID, cut:A:B, heal:A:B, link:A:B:PDR "
     "or prefix:ID:PREFIX; repeatable",
     INPUT_OPTION_LIST, FIELD(events), 0, 0},
    {"churn", "P:S",
     "Each minute, each node's radio goes off with probability P for S seconds, give or take 5",
     INPUT_OPTION_LIST, FIELD(churn), 0, 0},
    {"kill-random", "N:S",
     "Every S seconds after the warm-up, N random nodes die, but never the end of a flow",
     INPUT_OPTION_LIST, FIELD(kill_random), 0, 0},
    {0},
};

static const struct input_option output_options[] = {
    {"json", "FILE", "The summary", INPUT_OPTION_PATH, FIELD(json), 0, 0},
    {"packets", "FILE", "CSV with a row per counted packet", INPUT_OPTION_PATH, FIELD(packets), 0,
     0},
    {"pcap", "FILE", "Every frame and acknowledgement", INPUT_OPTION_PATH, FIELD(pcap), 0, 0},
    {"html", "FILE", "A report on one self-contained page", INPUT_OPTION_PATH, FIELD(html), 0, 0},
    {"log", "FILE", "A line per drop, failed transmission, parent change and fault",
     INPUT_OPTION_PATH, FIELD(log), 0, 0},
    {0},
};

static const struct input_option_group groups[] = {
    {"Run", run_options, 0},
    {"Network", topology_source_options, FIELD(source)},
    {"Radio", radio_options, 0},
    {"Routing", routing_options, 0},
    {"Addresses (default: each router's id)", address_options, 0},
    {"Traffic (default: --up 30 --down 30 --flows 5)", traffic_options, 0},
    {"Faults", fault_options, 0},
    {"Outputs (- is standard output)", output_options, 0},
    {0},
};

const struct input_command sim_command_line = {
    .name = "sim",
    .operands = "[SCENARIO]",
    .summary = "Simulates a mesh, with the real routing core on every node.",
    .groups = groups,
    .max_operands = 1,
    .operand_is_settings = true,
};
