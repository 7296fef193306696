#include "router/config.h"

#include "crypto/key.h"
#include "input/number.h"
#include "router/identity.h"
#include "spinel/spinel.h"
#include "zep/zep.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <grp.h>
#include <net/if.h>
#include <sodium.h>
#include <string.h>

struct reading {
    struct router_config *config;
    const struct router_settings *settings;
    const struct input_options *options;
    struct input_error *error;
};

/* Blames a flag that the user gave, or its line in their file. */
static bool refuse(const struct reading *reading, const char *flag, const char *why)
{
    static const struct input_value by_default = {.text = "(default)"};
    const struct input_value *given = input_options_given(reading->options, flag);
    const struct fields fields =
        fields_start(flag, "", given != NULL ? given : &by_default, NULL, reading->error);
    return fields_fail(&fields, INPUT_VALUE, "%s", why);
}

static bool check_interface(const struct reading *reading, const char *flag, const char *name)
{
    bool sound = *name != '\0' && strlen(name) < IF_NAMESIZE;
    for (const char *letter = name; *letter != '\0'; letter++) {
        sound = sound && isgraph((unsigned char)*letter) != 0 && strchr("/:", *letter) == NULL;
    }
    return sound ||
           refuse(reading, flag, "an interface's name is 1 to 15 ASCII letters, digits or signs");
}

static bool read_socket_group(const struct reading *reading)
{
    const char *name = reading->settings->socket_group;
    uint64_t number = 0;
    if (name == NULL) {
        return true;
    }
    const struct group *group = getgrnam(name);
    if (group == NULL && !input_parse_uint(name, (gid_t)-1 - 1U, &number)) {
        return refuse(reading, "socket-group", "there is no such group");
    }
    reading->config->socket_group = group != NULL ? group->gr_gid : (gid_t)number;
    reading->config->has_socket_group = true;
    return true;
}

static bool read_endpoints(const struct reading *reading)
{
    const struct router_settings *settings = reading->settings;
    union zep_endpoint *medium = &reading->config->medium;
    union zep_endpoint *bind = &reading->config->bind;
    if (!zep_endpoint_parse(medium, settings->medium, ZEP_PORT, "--medium",
                            input_options_given(reading->options, "medium"), reading->error)) {
        return false;
    }
    if (zep_endpoint_port(medium) == 0U) {
        return refuse(reading, "medium", "the port must not be 0");
    }
    if (settings->bind != NULL) {
        return zep_endpoint_parse(bind, settings->bind, 0, "--bind",
                                  input_options_given(reading->options, "bind"), reading->error) &&
               (bind->any.sa_family == medium->any.sa_family ||
                refuse(reading, "bind", "it and --medium must both be IPv6, or both IPv4"));
    }
    /* Otherwise, connecting narrows the wildcard to the address that faces the medium. */
    bind->any.sa_family = medium->any.sa_family;
    if (medium->any.sa_family == AF_INET6 && IN6_IS_ADDR_LOOPBACK(&medium->v6.sin6_addr)) {
        bind->v6.sin6_addr = in6addr_loopback;
    } else if (medium->any.sa_family == AF_INET &&
               ntohl(medium->v4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET) {
        bind->v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    }
    return true;
}

/* Of --radio and --medium, a flag overrides the file. */
static bool read_radio(const struct reading *reading)
{
    const struct input_value *radio = input_options_given(reading->options, "radio");
    const struct input_value *medium = input_options_given(reading->options, "medium");
    if (radio != NULL && medium != NULL && (radio->file == NULL) == (medium->file == NULL)) {
        return refuse(reading, "medium", "a router has either that or --radio");
    }
    if (radio == NULL || (medium != NULL && medium->file == NULL)) {
        return read_endpoints(reading);
    }
    if (reading->config->sleep_ms != 0U) {
        return refuse(reading, "sleep", "a stick's radio stays on, so use --leaf");
    }
    const uint8_t channel = reading->config->channel;
    struct fields fields =
        fields_start("radio", "a parameter after each ? and &", radio, NULL, reading->error);
    return radio_url_parse(&reading->config->radio, &fields) &&
           ((channel >= SPINEL_FIRST_CHANNEL && channel <= SPINEL_LAST_CHANNEL) ||
            refuse(reading, "channel", "a stick has channels 11 to 26"));
}

static bool read_params(const struct reading *reading)
{
    const struct input_list *list = &reading->settings->params;
    for (size_t i = 0; i < list->count; i++) {
        const char *owner = params_owner(list->items[i].text);
        if (owner != NULL && strcmp(owner, router_protocol_name(reading->config->protocol)) != 0) {
            const struct fields fields =
                fields_start("param", "", &list->items[i], NULL, reading->error);
            return fields_fail(&fields, INPUT_VALUE, "it needs --protocol %s", owner);
        }
    }
    return params_read(&reading->config->params, list, reading->error);
}

static bool is_given(const struct reading *reading, const char *flag)
{
    return input_options_given(reading->options, flag) != NULL;
}

static bool check_features(const struct reading *reading)
{
    const struct router_settings *settings = reading->settings;
    const enum router_protocol protocol = reading->config->protocol;
    const struct {
        const char *flag;
        const char *name;
        enum router_protocol also_in; /* Hydro has them all. */
        bool is_wanted;
    } features[] = {
        {"id", "automatic addresses", ROUTER_HYDRO, reading->config->chooses_id},
        {"install", "installed routes", ROUTER_HYDRO, settings->install != HYDRO_INSTALL_MODE_OFF},
        {"route", "installed routes", ROUTER_HYDRO, true},
        {"backhaul", "second border router", ROUTER_LANDMARK, true},
        {"uplink", "stand-in for a lost uplink", ROUTER_HYDRO, true},
        {"willingness", "willingness", ROUTER_MATRIX, true},
        {"leaf", "leaves", ROUTER_HYDRO, settings->leaf},
        {"sleep", "leaves", ROUTER_HYDRO, settings->sleep_s != 0U},
        {"pin-prefix", "pinned prefix", ROUTER_MATRIX, true},
    };
    for (size_t i = 0; protocol != ROUTER_HYDRO && i < sizeof features / sizeof *features; i++) {
        if (protocol != features[i].also_in && features[i].is_wanted &&
            is_given(reading, features[i].flag)) {
            char why[80];
            snprintf(why, sizeof why, "--protocol %s has no %s", router_protocol_name(protocol),
                     features[i].name);
            return refuse(reading, features[i].flag, why);
        }
    }
    return true;
}

static bool read_prefix(const struct reading *reading, const char *flag, const char *given)
{
    static const uint8_t zeros[HYDRO_ADDRESS_SIZE - HYDRO_PREFIX_SIZE] = {0};
    const size_t length = strcspn(given, "/");
    char text[INET6_ADDRSTRLEN];
    uint8_t address[HYDRO_ADDRESS_SIZE];
    snprintf(text, sizeof text, "%.*s", (int)length, given);
    if (length >= sizeof text || inet_pton(AF_INET6, text, address) != 1) {
        return refuse(reading, flag, "expected an IPv6 prefix such as 2001:db8:1::/64");
    }
    if ((given[length] != '\0' && strcmp(given + length, "/64") != 0) ||
        memcmp(address + HYDRO_PREFIX_SIZE, zeros, sizeof zeros) != 0) {
        return refuse(reading, flag, "it must be a /64, with its last 64 bits zero");
    }
    memcpy(reading->config->prefix, address, HYDRO_PREFIX_SIZE);
    return hydro_address_scope(address) == HYDRO_SCOPE_GLOBAL ||
           refuse(reading, flag, "it must be global or unique local");
}

static bool read_route(struct hydro_config_route *route, uint16_t self, struct fields *fields)
{
    uint32_t id = 0;
    if (!fields_uint(fields, 0, HYDRO_ANY_BORDER - 1U, &id)) {
        return false;
    }
    route->head = (uint16_t)id;
    while (route->count == 0U || fields->rest != NULL) {
        if (route->count == HYDRO_FLOW_HOPS) {
            return fields_fail(fields, INPUT_LIMIT, "at most %d hops fit", HYDRO_FLOW_HOPS);
        }
        if (!fields_uint(fields, 0, HYDRO_ANY_BORDER - 1U, &id)) {
            return false;
        }
        hydro_wire_put16(&route->path[2U * (size_t)route->count++], (uint16_t)id);
    }
    return (route->head != self && hydro_path_is_sound(route->path, route->count, self) &&
            hydro_path_is_sound(route->path, route->count, route->head)) ||
           fields_fail(fields, INPUT_VALUE, "it passes a node twice, or this border router");
}

static bool read_routes(const struct reading *reading)
{
    struct router_config *config = reading->config;
    const struct input_list *list = &reading->settings->routes;
    for (size_t i = 0; i < list->count; i++) {
        struct fields fields =
            fields_start("route", "A:B:C...", &list->items[i], NULL, reading->error);
        if (i == HYDRO_BORDER_FLOWS) {
            return fields_fail(&fields, INPUT_LIMIT, "at most %zu routes fit", i);
        }
        if (!read_route(&config->routes[config->route_count++], config->id, &fields)) {
            return false;
        }
    }
    return true;
}

static bool read_uplink(const struct reading *reading)
{
    uint8_t *address = reading->config->uplink;
    return (inet_pton(AF_INET6, reading->settings->uplink, address) == 1 &&
            hydro_address_scope(address) == HYDRO_SCOPE_GLOBAL &&
            (!is_given(reading, "uplink") ||
             memcmp(address, reading->config->prefix, HYDRO_PREFIX_SIZE) != 0)) ||
           refuse(reading, "uplink", "expected a global IPv6 address outside the mesh");
}

static bool read_backhaul(const struct reading *reading)
{
    const struct router_settings *settings = reading->settings;
    struct router_config *config = reading->config;
    config->has_key = settings->key != NULL;
    if (settings->backhaul == NULL) {
        return !config->has_key || refuse(reading, "key", "it is of no use without --backhaul");
    }
    if (!check_interface(reading, "backhaul", settings->backhaul)) {
        return false;
    }
    if (!config->has_key) {
        return settings->insecure_backhaul ||
               refuse(reading, "backhaul",
                      "it needs --key FILE (see --generate-key), or else --insecure-backhaul");
    }
    return settings->insecure_backhaul
               ? refuse(reading, "key", "it contradicts --insecure-backhaul")
               : crypto_key_load(&crypto_backhaul_key, config->key, settings->key, reading->error);
}

static bool read_eui64(const struct reading *reading)
{
    const struct router_settings *settings = reading->settings;
    struct router_config *config = reading->config;
    size_t size = 0;
    config->has_given_eui64 = settings->eui64 != NULL;
    if (!config->has_given_eui64) {
        router_identity_derive(config->eui64, settings);
        return true;
    }
    return (sodium_hex2bin(config->eui64, HYDRO_EUI64_SIZE, settings->eui64,
                           strlen(settings->eui64), ":-", &size, NULL) == 0 &&
            size == HYDRO_EUI64_SIZE && sodium_is_zero(config->eui64, size) == 0) ||
           refuse(reading, "eui64", "expected 16 hexadecimal digits, not all zeros");
}

static bool read_id(const struct reading *reading)
{
    const struct router_settings *settings = reading->settings;
    struct router_config *config = reading->config;
    if (settings->id == NULL) {
        return input_fail(reading->error, INPUT_MISSING, NULL, 0,
                          "--id is required: this router's short address, 0 to 65533");
    }
    config->chooses_id = strcmp(settings->id, "auto") == 0;
    if (!config->chooses_id) {
        uint64_t id = 0;
        const bool is_read = input_parse_uint(settings->id, HYDRO_ANY_BORDER - 1U, &id);
        config->id = (uint16_t)id;
        return is_read || refuse(reading, "id", "expected a whole number from 0 to 65533, or auto");
    }
    config->id = hydro_name_first(config->eui64);
    return !config->engine->is_border ||
           refuse(reading, "id", "a border router needs a fixed address");
}

bool router_config_make(struct router_config *config, bool is_border,
                        const struct router_settings *settings, const struct input_options *options,
                        struct input_error *error)
{
    const struct reading reading = {config, settings, options, error};
    *config = (struct router_config){
        .protocol = (enum router_protocol)settings->protocol,
        .engine = settings->leaf || settings->sleep_s != 0U
                      ? &hydro_engine_named_leaf
                      : router_protocol_engine((enum router_protocol)settings->protocol, is_border),
        .sleep_ms = settings->sleep_s * 1000U,
        .tun = settings->tun,
        .pcap = settings->pcap,
        .inputs = {settings->config, settings->key, settings->security.link_key},
        .backhaul = settings->backhaul,
        .install = (enum hydro_install_mode)settings->install,
        .ack_timeout_ms = settings->ack_timeout_ms,
        .pan = (uint16_t)settings->pan,
        .max_routers = (uint16_t)settings->max_routers,
        .backhaul_port = (uint16_t)settings->backhaul_port,
        .channel = (uint8_t)settings->channel,
        .queue = (uint8_t)settings->queue,
        .willingness = (uint8_t)settings->willingness,
        .compress_prefix = settings->compress_prefix,
        .pin_prefix = settings->pin_prefix != NULL,
        .default_route = settings->default_route,
        .verbose = settings->verbose,
    };
    if (!read_eui64(&reading) || !read_id(&reading) || !check_features(&reading)) {
        return false;
    }
    const bool has_socket = settings->socket != NULL
                                ? router_socket_named(config->socket, settings->socket, error)
                                : router_socket_default(config->socket, config->id, error);
    return has_socket && check_interface(&reading, "tun", settings->tun) && read_radio(&reading) &&
           read_params(&reading) && read_socket_group(&reading) &&
           router_security_config_make(&config->security, &settings->security, error) &&
           (settings->pin_prefix == NULL ||
            read_prefix(&reading, "pin-prefix", settings->pin_prefix)) &&
           (!is_border ||
            (read_prefix(&reading, "prefix", settings->prefix) && read_routes(&reading) &&
             read_uplink(&reading) && read_backhaul(&reading)));
}
