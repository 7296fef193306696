#include "cli/commands.h"
#include "output/outputs.h"
#include "sim/report/capture.h"
#include "sim/report/report.h"
#include "sim/warnings.h"
#include "topology/trace.h"

#include <time.h>
#include <unistd.h>

#define PROGRESS_DELAY_S 1.0
#define PROGRESS_INTERVAL_S 0.2

enum {
    PROGRESS_STEPS = 10000
};

enum output {
    JSON,
    PACKETS,
    HTML,
    PCAP,
    LOG,
    TRACE,
    OUTPUTS
};

static const sim_report_writer writers[OUTPUTS] = {
    [JSON] = sim_report_json,
    [PACKETS] = sim_report_packets,
    [HTML] = sim_report_html,
};

static double wall_seconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void run_with_progress(struct sim *sim)
{
    const uint64_t end = sim_get_plan(sim)->end;
    double next_update = wall_seconds() + PROGRESS_DELAY_S;
    bool shown = false;
    for (unsigned int step = 1; step <= PROGRESS_STEPS; step++) {
        const uint64_t time = end * step / PROGRESS_STEPS;
        sim_run_until(sim, time);
        if (wall_seconds() >= next_update) {
            fprintf(stderr, "\rSimulated %.0f of %.0f s (%u%%)", sim_seconds(time),
                    sim_seconds(end), 100U * step / PROGRESS_STEPS);
            next_update = wall_seconds() + PROGRESS_INTERVAL_S;
            shown = true;
        }
    }
    if (shown) {
        fputs("\r\033[K", stderr);
    }
}

static bool simulate(struct sim *sim, const struct output_file *outputs, struct input_error *error)
{
    if (outputs[PCAP].stream != NULL) {
        struct sim_capture *capture = sim_capture_start(outputs[PCAP].stream);
        if (capture == NULL) {
            return input_fail(error, INPUT_IO, outputs[PCAP].path, 0, "cannot start the capture");
        }
        sim_set_tap(sim, sim_capture_frame, capture);
    }
    sim_set_log(sim, outputs[LOG].stream);
    if (isatty(STDERR_FILENO) != 0) {
        run_with_progress(sim);
    }
    if (!sim_finish(sim)) {
        *error = *sim_get_failure(sim);
        return false;
    }
    bool complete = true;
    for (size_t i = 0; complete && i < OUTPUTS; i++) {
        FILE *stream = outputs[i].stream;
        complete = stream == NULL || writers[i] == NULL || writers[i](sim, stream);
    }
    if (complete && outputs[JSON].stream != stdout) {
        const struct sim_summary summary = sim_summarise(sim);
        sim_summary_table(&summary, outputs_text_stream(outputs, OUTPUTS));
    }
    return complete || input_out_of_memory(error);
}

static enum cli_status run(struct sim *sim, const struct sim_settings *settings,
                           const struct input_options *options, const struct topology *topology,
                           struct input_error *error)
{
    struct output_file outputs[OUTPUTS] = {
        [JSON] = {.flag = "--json", .path = settings->json},
        [PACKETS] = {.flag = "--packets", .path = settings->packets},
        [HTML] = {.flag = "--html", .path = settings->html},
        [PCAP] = {.flag = "--pcap", .path = settings->pcap, .is_binary = true},
        [LOG] = {.flag = "--log", .path = settings->log},
        [TRACE] = {.flag = "--save-trace", .path = settings->source.save_trace},
    };
    const char *const inputs[] = {settings->source.trace, settings->scenario};
    if (!outputs_open(outputs, OUTPUTS, inputs, sizeof inputs / sizeof *inputs, error)) {
        return CLI_BAD_INPUT;
    }
    sim_warn(sim_get_plan(sim), settings, options, stderr);
    const bool done = (outputs[TRACE].path == NULL ||
                       topology_save(topology, output_path(&outputs[TRACE]), error)) &&
                      simulate(sim, outputs, error);
    struct input_error ignored;
    const bool written = outputs_close(outputs, OUTPUTS, done ? error : &ignored);
    return done && written ? CLI_SUCCESS : CLI_FAILURE;
}

enum cli_status cli_sim(int argc, char **argv)
{
    struct sim_settings settings = sim_settings_default;
    struct input_options options = {0};
    struct topology topology = {0};
    struct input_error error = {0};
    enum cli_status status = CLI_BAD_INPUT;
    const bool parsed =
        input_options_parse(&options, &sim_command_line, &settings, argc, argv, &error);
    if (!parsed) {
        topology_explain_operand(&options, &error);
    } else if (options.help) {
        input_options_help(&sim_command_line, stdout);
        status = CLI_SUCCESS;
    } else if (topology_open(&topology, &settings.source, &options, settings.seed, &error)) {
        topology_warn(&topology, "hydro sim", stderr);
        struct sim *sim = sim_create(&settings, &topology, &error);
        if (options.operands.count > 0U) {
            settings.scenario = options.operands.items[0].text;
        }
        if (sim != NULL) {
            status = run(sim, &settings, &options, &topology, &error);
        }
        sim_destroy(sim);
    }
    topology_free(&topology);
    input_options_free(&options);
    if (status == CLI_SUCCESS) {
        return status;
    }
    return cli_report("sim", &error, error.cause == INPUT_MEMORY ? CLI_FAILURE : status);
}
