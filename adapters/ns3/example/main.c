#include "attributes.h"
#include "cli/commands.h"
#include "cli/outputs.h"
#include "grid.h"
#include "network.h"
#include "report.h"
#include "settings.h"
#include "topology/trace.h"

#include <stdlib.h>
#include <string.h>

enum output {
    JSON,
    PCAP,
    ROUTES,
    TRACE,
    OUTPUTS
};

/* The flag parser speaks of every command as a part of `hydro`. */
static const char *with_own_name(char *text)
{
    char *name = strstr(text, "hydro ns3");
    if (name != NULL) {
        name[strlen("hydro")] = '-';
    }
    return text;
}

static bool print_help(struct input_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream != NULL) {
        input_options_help(&example_command_line, stream);
    }
    const bool made = stream != NULL && fclose(stream) == 0;
    if (made) {
        fputs(with_own_name(text), stdout);
    }
    free(text);
    struct cli_output output = {.flag = "--help", .path = "-", .stream = stdout};
    return made ? cli_outputs_close(&output, 1, error) : input_out_of_memory(error);
}

static bool simulate(struct example_ledger *ledger, const struct example_settings *settings,
                     const struct cli_output *outputs, struct input_error *error)
{
    struct sim_capture *capture = NULL;
    if (outputs[PCAP].stream != NULL) {
        capture = sim_capture_start(outputs[PCAP].stream);
        if (capture == NULL) {
            return input_fail(error, INPUT_IO, outputs[PCAP].path, 0, "cannot start the capture");
        }
    }
    example_network_run(ledger, settings->kill_relay, capture, outputs[ROUTES].stream);
    if (settings->kill_relay >= 0 && ledger->killed_relay == TOPOLOGY_NONE) {
        fputs("hydro-ns3: --kill-relay killed nothing: no relay, or only the ends of flows\n",
              stderr);
    }
    FILE *json = outputs[JSON].stream;
    if (ledger->out_of_memory || (json != NULL && !example_report_json(ledger, json))) {
        return input_out_of_memory(error);
    }
    struct cli_output table = {.flag = "the table", .path = "-", .stream = stdout};
    for (size_t i = 0; i < OUTPUTS; i++) {
        table.stream = outputs[i].stream == stdout ? stderr : table.stream;
    }
    if (json != stdout) {
        example_report_table(ledger, table.stream);
    }
    return table.stream != stdout || cli_outputs_close(&table, 1, error);
}

static enum cli_status run(struct example_ledger *ledger, const struct example_settings *settings,
                           struct input_error *error)
{
    struct cli_output outputs[OUTPUTS] = {
        [JSON] = {.flag = "--json", .path = settings->sim.json},
        [PCAP] = {.flag = "--pcap", .path = settings->sim.pcap},
        [ROUTES] = {.flag = "--routes", .path = settings->routes},
        [TRACE] = {.flag = "--save-trace", .path = settings->sim.source.save_trace},
    };
    if (!cli_outputs_open(outputs, OUTPUTS, NULL, 0, error)) {
        return CLI_BAD_INPUT;
    }
    const char *trace = outputs[TRACE].path;
    const bool ran = (trace == NULL || topology_save(ledger->grid, trace, error)) &&
                     simulate(ledger, settings, outputs, error);
    struct input_error later;
    return cli_outputs_close(outputs, OUTPUTS, ran ? error : &later) && ran ? CLI_SUCCESS
                                                                            : CLI_FAILURE;
}

static enum cli_status plan_and_run(const struct example_settings *settings,
                                    struct input_error *error)
{
    struct topology grid = {0};
    struct sim_plan plan = {0};
    struct example_ledger ledger = {0};
    enum cli_status status = CLI_BAD_INPUT;
    if (example_grid_make(&grid, settings->nodes, settings->spacing, error) &&
        example_plan_make(&plan, settings, &grid, error) &&
        (example_ledger_init(&ledger, &plan, &grid) || input_out_of_memory(error))) {
        status = run(&ledger, settings, error);
    }
    example_ledger_free(&ledger);
    sim_plan_free(&plan);
    topology_free(&grid);
    return error->cause == INPUT_MEMORY ? CLI_FAILURE : status;
}

int main(int argc, char **argv)
{
    struct input_options options = {0};
    struct input_error error = {0};
    enum cli_status status = CLI_BAD_INPUT;
    int count = argc - 1;
    if (example_attributes_take(&count, argv + 1, &error)) {
        struct example_settings settings = example_settings_default(example_network_run_number());
        if (!input_options_parse(&options, &example_command_line, &settings, count, argv + 1,
                                 &error)) {
            status = CLI_BAD_INPUT;
        } else if (options.help) {
            status = print_help(&error) ? CLI_SUCCESS : CLI_FAILURE;
        } else {
            status = plan_and_run(&settings, &error);
        }
    }
    input_options_free(&options);
    if (status != CLI_SUCCESS) {
        fprintf(stderr, "hydro-ns3: %s\n", with_own_name(error.message));
    }
    return (int)status;
}
