#include "attributes.h"
#include "grid.h"
#include "network.h"
#include "output/outputs.h"
#include "settings.h"
#include "sim/report/report.h"
#include "topology/trace.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* As those of `hydro`. */
enum exit_status {
    SUCCESS = 0,
    FAILURE = 1,
    BAD_INPUT = 2
};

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
    struct output_file output = {.flag = "--help", .path = "-", .stream = stdout};
    return made ? outputs_close(&output, 1, error) : input_out_of_memory(error);
}

static bool write_json(const struct example_accounts *accounts, const struct sim_summary *summary,
                       FILE *out)
{
    json_t *root = sim_summary_json(summary);
    json_t *relay = accounts->killed_relay == TOPOLOGY_NONE
                        ? json_null()
                        : json_pack("{si si}", "id", (int)accounts->killed_relay, "below",
                                    (int)accounts->orphans);
    if (json_object_set_new(root, "killed_relay", relay) != 0) {
        json_decref(root);
        return false;
    }
    return sim_json_write(root, out);
}

static bool report(const struct example_accounts *accounts, const struct output_file *outputs,
                   struct input_error *error)
{
    const struct sim_summary summary = {.plan = accounts->plan,
                                        .network = accounts->grid,
                                        .results = &accounts->results,
                                        .views = accounts->views};
    FILE *json = outputs[JSON].stream;
    if (json != NULL && !write_json(accounts, &summary, json)) {
        return input_out_of_memory(error);
    }
    if (json == stdout) {
        return true;
    }
    struct output_file table = {
        .flag = "the table", .path = "-", .stream = outputs_text_stream(outputs, OUTPUTS)};
    sim_summary_table(&summary, table.stream);
    if (accounts->killed_relay != TOPOLOGY_NONE) {
        fprintf(table.stream, "killed    %u, with %u nodes below it\n", accounts->killed_relay,
                accounts->orphans);
    }
    return table.stream != stdout || outputs_close(&table, 1, error);
}

static bool simulate(struct example_accounts *accounts, const struct example_settings *settings,
                     const struct output_file *outputs, struct input_error *error)
{
    struct sim_capture *capture = NULL;
    if (outputs[PCAP].stream != NULL) {
        capture = sim_capture_start(outputs[PCAP].stream);
        if (capture == NULL) {
            return input_fail(error, INPUT_IO, outputs[PCAP].path, 0, "cannot start the capture");
        }
    }
    example_network_run(accounts, settings->kill_relay, capture, outputs[ROUTES].stream);
    if (settings->kill_relay >= 0 && accounts->killed_relay == TOPOLOGY_NONE) {
        fputs("hydro-ns3: --kill-relay killed nothing: no relay, or only the ends of flows\n",
              stderr);
    }
    if (accounts->failure.cause != INPUT_OK) {
        *error = accounts->failure;
        return false;
    }
    return report(accounts, outputs, error);
}

static enum exit_status run(struct example_accounts *accounts,
                            const struct example_settings *settings, struct input_error *error)
{
    struct output_file outputs[OUTPUTS] = {
        [JSON] = {.flag = "--json", .path = settings->sim.json},
        [PCAP] = {.flag = "--pcap", .path = settings->sim.pcap, .is_binary = true},
        [ROUTES] = {.flag = "--routes", .path = settings->routes},
        [TRACE] = {.flag = "--save-trace", .path = settings->sim.source.save_trace},
    };
    if (!outputs_open(outputs, OUTPUTS, NULL, 0, error)) {
        return BAD_INPUT;
    }
    const char *trace = output_path(&outputs[TRACE]);
    const bool ran = (trace == NULL || topology_save(accounts->grid, trace, error)) &&
                     simulate(accounts, settings, outputs, error);
    struct input_error later;
    return outputs_close(outputs, OUTPUTS, ran ? error : &later) && ran ? SUCCESS : FAILURE;
}

static enum exit_status plan_and_run(const struct example_settings *settings,
                                     struct input_error *error)
{
    struct topology grid = {0};
    struct sim_plan plan = {0};
    struct example_accounts accounts = {0};
    enum exit_status status = BAD_INPUT;
    if (example_grid_make(&grid, settings->nodes, settings->spacing, error) &&
        example_plan_make(&plan, settings, &grid, error) &&
        (example_accounts_init(&accounts, &plan, &grid) || input_out_of_memory(error))) {
        status = run(&accounts, settings, error);
    }
    example_accounts_free(&accounts);
    sim_plan_free(&plan);
    topology_free(&grid);
    return error->cause == INPUT_MEMORY ? FAILURE : status;
}

int main(int argc, char **argv)
{
    struct input_options options = {0};
    struct input_error error = {0};
    enum exit_status status = BAD_INPUT;
    int count = argc - 1;
    if (example_attributes_take(&count, argv + 1, &error)) {
        struct example_settings settings = example_settings_default(example_network_run_number());
        if (!input_options_parse(&options, &example_command_line, &settings, count, argv + 1,
                                 &error)) {
            status = BAD_INPUT;
        } else if (options.help) {
            status = print_help(&error) ? SUCCESS : FAILURE;
        } else {
            status = plan_and_run(&settings, &error);
        }
    }
    input_options_free(&options);
    if (status != SUCCESS) {
        fprintf(stderr, "hydro-ns3: %s\n", with_own_name(error.message));
    }
    return (int)status;
}
