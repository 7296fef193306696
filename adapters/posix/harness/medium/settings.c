#include "medium/settings.h"

#define FIELD(member) offsetof(struct medium_settings, member)
#define MAX_SECONDS 1e9

const struct medium_settings medium_settings_default = {.seed = 1};

static const struct input_option run_options[] = {
    {"config", "FILE", "An INI file with these flags as its keys; flags override it",
     INPUT_OPTION_SETTINGS, FIELD(config), 0, 0},
    {"listen", "ADDRESS:PORT",
     "Where radios send their ZEP; repeatable. Port 0 picks a free one (default: [::1]:17754 and "
     "127.0.0.1:17754)",
     INPUT_OPTION_LIST, FIELD(listen), 0, 0},
    {"loss", "P", "Lose this share of frames on top of each link's own loss (default 0)",
     INPUT_OPTION_RATIO, FIELD(loss), 0, 0},
    {"seed", "N", "Of the layout, which is then that of `hydro sim`, and of losses (default 1)",
     INPUT_OPTION_UINT64, FIELD(seed), 0, 0},
    {"duration", "S", "Stop after S seconds (default 0: at SIGTERM or SIGINT)", INPUT_OPTION_REAL,
     FIELD(duration), 0, MAX_SECONDS},
    {"quiet", NULL, "Log nothing but errors", INPUT_OPTION_SWITCH, FIELD(quiet), 0, 0},
    {0},
};

static const struct input_option stick_options[] = {
    {"stick", "NODE:PATH", "Give a node a pretend stick, on a pseudo-terminal at PATH; repeatable",
     INPUT_OPTION_LIST, FIELD(sticks), 0, 0},
    {"stick-baudrate", "N", "The only speed that the sticks understand (default: any)",
     INPUT_OPTION_UINT32, FIELD(stick_baud), 0, 0},
    {"control", "PATH",
     "A named pipe to make, for lines such as 'reset 3'; also silence, garble, jam, unplug and "
     "restore",
     INPUT_OPTION_PATH, FIELD(control), 0, 0},
    {0},
};

static const struct input_option output_options[] = {
    {"pcap", "FILE", "Every frame and acknowledgement, as it is sent", INPUT_OPTION_PATH,
     FIELD(pcap), 0, 0},
    {"json", "FILE", "The counters, at the end", INPUT_OPTION_PATH, FIELD(json), 0, 0},
    {0},
};

static const struct input_option_group groups[] = {
    {"Run", run_options, 0},
    {"Network", topology_source_options, FIELD(source)},
    {"Sticks", stick_options, 0},
    {"Outputs (- is standard output)", output_options, 0},
    {0},
};

const struct input_command medium_command_line = {
    .name = "medium",
    .operands = "[CONFIG]",
    .summary = "Carries 802.15.4 frames between ZEP radios and pretend sticks, over measured or "
               "generated links.",
    .groups = groups,
    .max_operands = 1,
    .operand_is_settings = true,
};
