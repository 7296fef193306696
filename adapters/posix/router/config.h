/* A router's settings, checked and ready to use. */
#ifndef ROUTER_CONFIG_H
#define ROUTER_CONFIG_H

#include "fields/params.h"
#include "router/envelope.h"
#include "router/protocol.h"
#include "router/radio/url.h"
#include "router/settings.h"
#include "router/sockets.h"
#include "zep/endpoint.h"

#include <sys/types.h>

/** Its strings are those of the settings. */
struct router_config {
    const struct hydro_engine *engine;
    struct params params;
    struct router_security_config security;
    struct radio_url radio;
    union zep_endpoint medium;
    union zep_endpoint bind;
    const char *tun;
    const char *pcap;      /**< Or NULL. */
    const char *inputs[3]; /**< The files that `pcap` must not replace; NULL if unused. */
    const char *backhaul;  /**< The interface, or NULL. */
    size_t route_count;
    enum router_protocol protocol;
    enum hydro_install_mode install;
    uint32_t ack_timeout_ms;
    uint32_t sleep_ms;
    uint16_t id; /**< With `chooses_id`, the EUI-64's own, which names the socket and the log. */
    uint16_t pan;
    uint16_t max_routers;
    uint16_t backhaul_port;
    uint8_t channel;
    uint8_t queue;
    uint8_t willingness;
    bool compress_prefix;
    bool pin_prefix; /**< A node joins only the mesh with `prefix`. */
    bool default_route;
    bool verbose;
    bool has_key;
    bool chooses_id;
    bool has_given_eui64;
    uint8_t eui64[HYDRO_EUI64_SIZE];
    uint8_t key[ENVELOPE_KEY_SIZE]; /**< All zeros unless `has_key`. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];
    uint8_t uplink[HYDRO_ADDRESS_SIZE];
    struct hydro_config_route routes[HYDRO_BORDER_FLOWS];
    char socket[ROUTER_SOCKET_PATH_SIZE];
    bool has_socket_group;
    gid_t socket_group;
};

/** Checks the settings, and reads the key file. Needs sodium_init(). */
bool router_config_make(struct router_config *config, bool is_border,
                        const struct router_settings *settings, const struct input_options *options,
                        struct input_error *error);

static inline bool router_has_stick(const struct router_config *config)
{
    return *config->radio.device != '\0';
}

static inline const char *router_role(const struct router_config *config)
{
    return config->engine->is_border ? "border" : "node";
}

#endif
