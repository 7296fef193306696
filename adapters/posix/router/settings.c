#include "router/settings.h"

#include "hydro/hydro.h"
#include "router/protocol.h"
#include "zep/zep.h"

#define FIELD(member) offsetof(struct router_settings, member)

const struct router_settings router_settings_default = {
    .tun = "hydro%d",
    .medium = "[::1]",
    .prefix = "fd00::/64",
    .install = HYDRO_INSTALL_MODE_FULL,
    .queue = 32,
    .channel = ZEP_DEFAULT_CHANNEL,
    .pan = LOWPAN_DEFAULT_PAN,
    .ack_timeout_ms = 40,
    .willingness = HYDRO_DEFAULT_WILLINGNESS,
    .max_routers = 1024,
    .uplink = "2000::",
    .backhaul_port = 17755,
    .default_route = true,
};

static const struct input_option router_options[] = {
    {"id", "ID", "The short address, 0 to 65533, or for a node `auto`; required", INPUT_OPTION_TEXT,
     FIELD(id), 0, 0},
    {"protocol", ROUTER_PROTOCOL_NAMES, "The engine, the same in the whole mesh (default hydro)",
     INPUT_OPTION_CHOICE, FIELD(protocol), 0, 0},
    {"eui64", "HEX", "Who this router is (default: made from the machine's identity)",
     INPUT_OPTION_TEXT, FIELD(eui64), 0, 0},
    {"config", "FILE", "An INI file with these flags as its keys; flags override it",
     INPUT_OPTION_SETTINGS, FIELD(config), 0, 0},
    {"check", NULL, "Check the settings, print them, and exit", INPUT_OPTION_SWITCH, FIELD(check),
     0, 0},
    {"tun", "NAME", "The interface to create (default: hydro0, or the next free one)",
     INPUT_OPTION_TEXT, FIELD(tun), 0, 0},
    {"socket", "PATH", "For `hydro status` (default /run/hydro/ID.sock)", INPUT_OPTION_PATH,
     FIELD(socket), 0, 0},
    {"socket-group", "GROUP", "A group, by name or number, that may read the status too",
     INPUT_OPTION_TEXT, FIELD(socket_group), 0, 0},
    {"queue", "N", "Packets that may wait for the radio (default 32)", INPUT_OPTION_UINT32,
     FIELD(queue), 2, UINT8_MAX},
    {"param", "NAME=VALUE",
     "A member of struct hydro_params, or the engine's matrix.NAME or landmark.NAME; repeatable",
     INPUT_OPTION_LIST, FIELD(params), 0, 0},
    {"verbose", NULL, "Log each packet that routing drops", INPUT_OPTION_SWITCH, FIELD(verbose), 0,
     0},
    {0},
};

static const struct input_option radio_options[] = {
    {"radio", "URL",
     "An OpenThread co-processor to use in place of ZEP: spinel+hdlc+uart://DEVICE, then perhaps "
     "?uart-baudrate=N (default 115200) and &uart-flow-control",
     INPUT_OPTION_TEXT, FIELD(radio), 0, 0},
    {"medium", "ADDR:PORT", "The ZEP hub (default [::1]:17754)", INPUT_OPTION_TEXT, FIELD(medium),
     0, 0},
    {"bind", "ADDR:PORT",
     "Our end (default: any port, on loopback or else the address that faces the medium)",
     INPUT_OPTION_TEXT, FIELD(bind), 0, 0},
    {"channel", "N", "The 802.15.4 channel (default 26)", INPUT_OPTION_UINT32, FIELD(channel), 0,
     UINT8_MAX},
    {"pan", "ID", "The PAN identifier (default 0x23)", INPUT_OPTION_UINT32, FIELD(pan), 0,
     LOWPAN_BROADCAST - 1U},
    {"ack-timeout", "MS", "The wait for an acknowledgement over ZEP (default 40)",
     INPUT_OPTION_UINT32, FIELD(ack_timeout_ms), 1, 100},
    {"pcap", "FILE", "Record the frames that it sends and hears; - is standard output",
     INPUT_OPTION_PATH, FIELD(pcap), 0, 0},
    {"compress-prefix", NULL,
     "Send the prefix as 6LoWPAN context 0, which all neighbours must have", INPUT_OPTION_SWITCH,
     FIELD(compress_prefix), 0, 0},
    {0},
};

static const struct input_option node_options[] = {
    {"willingness", "N", "To relay, 0 to 255 (default 128)", INPUT_OPTION_UINT32,
     FIELD(willingness), 0, UINT8_MAX},
    {"leaf", NULL, "Never advertise or relay", INPUT_OPTION_SWITCH, FIELD(leaf), 0, 0},
    {"sleep", "S",
     "Be a leaf that is deaf but for asking its parent every S seconds; over ZEP only",
     INPUT_OPTION_UINT32, FIELD(sleep_s), 0, HYDRO_MAX_SLEEP_S},
    {"pin-prefix", "PREFIX/64", "Join only the mesh with this prefix (default: any)",
     INPUT_OPTION_TEXT, FIELD(pin_prefix), 0, 0},
    {"default-route", NULL, "Add a default route into the mesh, unless --default-route=no",
     INPUT_OPTION_SWITCH, FIELD(default_route), 0, 0},
    {0},
};

static const struct input_option border_options[] = {
    {"prefix", "PREFIX/64", "The mesh's prefix (default fd00::/64)", INPUT_OPTION_TEXT,
     FIELD(prefix), 0, 0},
    {"install", "full|hop|off", "Route installation (default full)", INPUT_OPTION_CHOICE,
     FIELD(install), 0, 0},
    {"route", "A:B:C...", "A route configured by hand, used both ways; repeatable",
     INPUT_OPTION_LIST, FIELD(routes), 0, 0},
    {"max-routers", "N", "Routers that it can know (default 1024)", INPUT_OPTION_UINT32,
     FIELD(max_routers), 2, HYDRO_ANY_BORDER},
    {0},
};

static const struct input_option backhaul_options[] = {
    {"backhaul", "INTERFACE", "The link that the other border routers are on", INPUT_OPTION_TEXT,
     FIELD(backhaul), 0, 0},
    {"backhaul-port", "PORT", "Its UDP port (default 17755)", INPUT_OPTION_UINT32,
     FIELD(backhaul_port), 1, UINT16_MAX},
    {"uplink", "ADDRESS",
     "While the route to this outside address is down, a peer forwards for us (default 2000::, "
     "for the default route)",
     INPUT_OPTION_TEXT, FIELD(uplink), 0, 0},
    {"key", "FILE", "The key that they share", INPUT_OPTION_PATH, FIELD(key), 0, 0},
    {"insecure-backhaul", NULL, "Run without a key, and trust the whole link", INPUT_OPTION_SWITCH,
     FIELD(insecure_backhaul), 0, 0},
    {"generate-key", "FILE", "Write a new key, and exit", INPUT_OPTION_PATH, FIELD(generate_key), 0,
     0},
    {0},
};

const struct input_command router_border_command = {
    .name = "border",
    .summary = "Runs a border router between a TUN device and a radio, until SIGTERM. It needs "
               "root or CAP_NET_ADMIN.",
    .groups = (const struct input_option_group[]){{"Router", router_options, 0},
                                                  {"Mesh", border_options, 0},
                                                  {"Radio", radio_options, 0},
                                                  {"Frame security", router_border_security_options,
                                                   FIELD(security)},
                                                  {"Backhaul", backhaul_options, 0},
                                                  {0}},
};

const struct input_command router_node_command = {
    .name = "node",
    .summary = "Runs a node between a TUN device and a radio, until SIGTERM. It needs root or "
               "CAP_NET_ADMIN.",
    .groups = (const struct input_option_group[]){{"Router", router_options, 0},
                                                  {"Mesh", node_options, 0},
                                                  {"Radio", radio_options, 0},
                                                  {"Frame security", router_node_security_options,
                                                   FIELD(security)},
                                                  {0}},
};
