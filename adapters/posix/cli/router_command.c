#include "cli/commands.h"
#include "crypto/key.h"
#include "router/router.h"

#include <arpa/inet.h>
#include <sodium.h>

static void print_config(const struct router_config *config)
{
    char medium[ZEP_ENDPOINT_TEXT_SIZE];
    printf("%s %u: ", router_role(config), config->id);
    if (router_has_stick(config)) {
        printf("stick %s at %u baud %s flow control", config->radio.device, config->radio.baud,
               config->radio.has_flow_control ? "with" : "without");
    } else {
        printf("medium %s", zep_endpoint_format(&config->medium, medium));
    }
    printf(", channel %u, PAN 0x%04x, status on %s\n", config->channel, config->pan,
           config->socket);
    if (config->protocol != ROUTER_HYDRO) {
        printf("protocol %s\n", router_protocol_name(config->protocol));
    }
    if (config->engine->is_border) {
        uint8_t address[HYDRO_ADDRESS_SIZE];
        char text[INET6_ADDRSTRLEN] = "";
        hydro_address_make(address, config->prefix, config->id);
        (void)inet_ntop(AF_INET6, address, text, sizeof text);
        printf("address %s/64, %zu configured routes\n", text, config->route_count);
    }
    if (config->security.has_key) {
        printf("frames secured, counters in %s\n", config->security.state);
    }
    if (config->backhaul != NULL) {
        printf("backhaul on %s, port %u, %s\n", config->backhaul, config->backhaul_port,
               config->has_key ? "authenticated" : "NOT authenticated");
    }
}

static bool generate(const struct crypto_key_kind *kind, const char *path,
                     struct input_error *error)
{
    return path == NULL || crypto_key_generate(kind, path, error);
}

static enum cli_status act(bool is_border, const struct router_settings *settings,
                           const struct input_options *options, struct input_error *error)
{
    if (sodium_init() < 0) {
        (void)input_fail(error, INPUT_IO, NULL, 0, "cannot start libsodium");
        return CLI_FAILURE;
    }
    if (settings->generate_key != NULL || settings->security.generate_link_key != NULL) {
        return generate(&crypto_backhaul_key, settings->generate_key, error) &&
                       generate(&crypto_link_key, settings->security.generate_link_key, error)
                   ? CLI_SUCCESS
                   : CLI_FAILURE;
    }
    struct router_config config;
    enum cli_status status = CLI_SUCCESS;
    if (!router_config_make(&config, is_border, settings, options, error)) {
        status = CLI_BAD_INPUT;
    } else if (settings->check) {
        print_config(&config);
    } else if (!router_run(&config, error)) {
        status = CLI_FAILURE;
    }
    sodium_memzero(&config, sizeof config);
    return status;
}

static enum cli_status run(const struct input_command *command, int argc, char **argv)
{
    struct router_settings settings = router_settings_default;
    struct input_options options = {0};
    struct input_error error = {0};
    enum cli_status status = CLI_SUCCESS;
    if (!input_options_parse(&options, command, &settings, argc, argv, &error)) {
        status = CLI_BAD_INPUT;
    } else if (options.help) {
        input_options_help(command, stdout);
    } else {
        status = act(command == &router_border_command, &settings, &options, &error);
    }
    input_options_free(&options);
    return status == CLI_SUCCESS ? status : cli_report(command->name, &error, status);
}

enum cli_status cli_border(int argc, char **argv)
{
    return run(&router_border_command, argc, argv);
}

enum cli_status cli_node(int argc, char **argv)
{
    return run(&router_node_command, argc, argv);
}
