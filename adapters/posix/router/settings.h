/* The flags of `hydro border` and `hydro node`, which are also the keys of their INI files. */
#ifndef ROUTER_SETTINGS_H
#define ROUTER_SETTINGS_H

#include "input/options.h"
#include "router/security_settings.h"

struct router_settings {
    const char *config;
    const char *id;
    const char *eui64;
    const char *tun;
    const char *socket;
    const char *socket_group;
    const char *radio;
    const char *pcap;
    const char *medium;
    const char *bind;
    const char *prefix;
    const char *pin_prefix;
    const char *backhaul;
    const char *uplink;
    const char *key;
    const char *generate_key;
    struct input_list params;
    struct input_list routes;
    struct router_security_settings security;
    unsigned int protocol; /**< An enum router_protocol. */
    unsigned int install;  /**< An enum hydro_install_mode. */
    uint32_t queue;
    uint32_t channel;
    uint32_t pan;
    uint32_t ack_timeout_ms;
    uint32_t willingness;
    uint32_t sleep_s;
    uint32_t max_routers;
    uint32_t backhaul_port;
    bool compress_prefix;
    bool default_route;
    bool leaf;
    bool insecure_backhaul;
    bool verbose;
    bool check;
};

extern const struct router_settings router_settings_default;
extern const struct input_command router_border_command;
extern const struct input_command router_node_command;

#endif
