#include "cli/commands.h"
#include "medium/server.h"
#include "medium/summary.h"
#include "output/outputs.h"
#include "topology/trace.h"

enum output {
    PCAP,
    JSON,
    TRACE,
    OUTPUTS
};

static enum cli_status run(struct medium_server *server, const struct medium_settings *settings,
                           const struct topology *topology, struct input_error *error)
{
    struct output_file outputs[OUTPUTS] = {
        [PCAP] = {.flag = "--pcap", .path = settings->pcap, .is_binary = true},
        [JSON] = {.flag = "--json", .path = settings->json},
        [TRACE] = {.flag = "--save-trace", .path = settings->source.save_trace},
    };
    const char *const inputs[] = {settings->source.trace, settings->config};
    if (!outputs_open(outputs, OUTPUTS, inputs, sizeof inputs / sizeof *inputs, error)) {
        return CLI_BAD_INPUT;
    }
    bool done = (outputs[TRACE].path == NULL ||
                 topology_save(topology, output_path(&outputs[TRACE]), error)) &&
                medium_server_run(server, outputs[PCAP].stream, error);
    if (outputs[JSON].stream != NULL &&
        !medium_summary_json(medium_server_hub(server), outputs[JSON].stream)) {
        done = input_out_of_memory(error);
    }
    struct input_error ignored;
    const bool written = outputs_close(outputs, OUTPUTS, done ? error : &ignored);
    return done && written ? CLI_SUCCESS : CLI_FAILURE;
}

enum cli_status cli_medium(int argc, char **argv)
{
    struct medium_settings settings = medium_settings_default;
    struct input_options options = {0};
    struct topology topology = {0};
    struct input_error error = {0};
    enum cli_status status = CLI_BAD_INPUT;
    const bool parsed =
        input_options_parse(&options, &medium_command_line, &settings, argc, argv, &error);
    if (!parsed) {
        topology_explain_operand(&options, &error);
    } else if (options.help) {
        input_options_help(&medium_command_line, stdout);
        status = CLI_SUCCESS;
    } else if (topology_open(&topology, &settings.source, &options, settings.seed, &error)) {
        topology_warn(&topology, "hydro medium", stderr);
        /* Bound first, so that a second medium on the same port spares the first one's files. */
        struct medium_server *server = medium_server_open(&settings, &topology, &error);
        if (server != NULL) {
            status = run(server, &settings, &topology, &error);
        } else if (error.cause == INPUT_IO) {
            status = CLI_FAILURE;
        }
        medium_server_close(server);
    }
    topology_free(&topology);
    input_options_free(&options);
    if (status == CLI_SUCCESS) {
        return status;
    }
    return cli_report("medium", &error, error.cause == INPUT_MEMORY ? CLI_FAILURE : status);
}
