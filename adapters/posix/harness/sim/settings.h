/* The flags of `hydro sim`, as the user gave them. docs/simulator.md explains them. */
#ifndef SIM_SETTINGS_H
#define SIM_SETTINGS_H

#include "hydro/border.h"
#include "topology/source.h"

/** As `flows`: the flag was not given. */
#define SIM_FLOWS_UNSET UINT32_MAX

/** Times are in seconds. An interval of 0 means no such traffic. */
struct sim_settings {
    const char *scenario;
    struct topology_source source;
    struct input_list borders;
    struct input_list prefixes;

    double burst;
    unsigned int quality; /**< An enum sim_quality. */
    double rssi_offset;
    uint32_t fixed_quality;

    unsigned int protocol; /**< An index into sim_protocols. */
    enum hydro_install_mode install;
    struct input_list params;
    struct input_list willingness;
    struct input_list routes;
    struct input_list leaves;
    struct input_list sleepers;
    uint32_t queue_bytes; /**< 0 if the flag was not given. */
    uint32_t border_room; /**< Likewise. */

    bool auto_addresses;
    struct input_list first_addresses;
    struct input_list fixed_addresses;

    double warmup;
    double duration;
    uint64_t seed;
    uint32_t clock_start_ms;

    double up;
    double down;
    uint32_t flows;
    struct input_list named_flows;
    struct input_list requests;
    double flow_interval;
    double multicast;
    double together;
    double resend;
    uint32_t payload;

    struct input_list events;
    struct input_list churn;       /**< The last counts. */
    struct input_list kill_random; /**< The last counts. */

    const char *json;
    const char *packets;
    const char *pcap;
    const char *html;
    const char *log;
};

extern const struct sim_settings sim_settings_default;

/** For input_options_parse() into a copy of sim_settings_default. */
extern const struct input_command sim_command_line;

#endif
