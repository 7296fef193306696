#include "cli/commands.h"
#include "hydro/hydro.h"
#include "input/number.h"
#include "input/options.h"
#include "router/sockets.h"
#include "router/status.h"

#include <string.h>

enum format {
    TABLE,
    JSON,
    DOT,
    PROMETHEUS,
    HTML
};

struct settings {
    const char *socket;
    unsigned int format;
    bool json;
    bool follow;
};

static const struct input_option status_options[] = {
    {"format", "table|json|dot|prometheus|html",
     "The output's form; dot is Graphviz (default table)", INPUT_OPTION_CHOICE,
     offsetof(struct settings, format), 0, 0},
    {"json", NULL, "The same as --format json", INPUT_OPTION_SWITCH,
     offsetof(struct settings, json), 0, 0},
    {"follow", NULL, "Print a border router's events as they happen, a line of JSON each",
     INPUT_OPTION_SWITCH, offsetof(struct settings, follow), 0, 0},
    {"socket", "PATH", "The router's --socket, if it was given one", INPUT_OPTION_PATH,
     offsetof(struct settings, socket), 0, 0},
    {0},
};

static const struct input_command command = {
    .name = "status",
    .operands = "[ID]",
    .summary =
        "Shows a running router's tables, topology and counters. ID says which, if this host "
        "runs more than one.",
    .groups = (const struct input_option_group[]){{NULL, status_options, 0}, {0}},
    .max_operands = 2,
};

static bool choose_format(struct settings *settings, const struct input_options *options,
                          struct input_error *error)
{
    if (!settings->json && !settings->follow) {
        return true;
    }
    if (settings->format != JSON && input_options_given(options, "format") != NULL) {
        return input_fail(error, INPUT_AMBIGUOUS, NULL, 0, "give --%s or --format, not both",
                          settings->json ? "json" : "follow");
    }
    settings->format = JSON;
    return true;
}

/* `--json -` is how `hydro sim` and `hydro medium` are told to print it, so that dash is no ID. */
static bool find_id(const char **id, const struct settings *settings,
                    const struct input_list *operands, struct input_error *error)
{
    for (size_t i = 0; i < operands->count; i++) {
        const char *text = operands->items[i].text;
        if (settings->json && strcmp(text, "-") == 0) {
            continue;
        }
        if (*id != NULL) {
            return input_fail(error, INPUT_SYNTAX, NULL, 0,
                              "unexpected argument '%.60s'; see 'hydro status --help'", text);
        }
        *id = text;
    }
    return true;
}

static bool choose_socket(char path[ROUTER_SOCKET_PATH_SIZE], const char *socket, const char *text,
                          struct input_error *error)
{
    uint64_t id = 0;
    if (text == NULL) {
        return socket != NULL ? router_socket_named(path, socket, error)
                              : router_socket_find(path, error);
    }
    if (socket != NULL) {
        return input_fail(error, INPUT_AMBIGUOUS, NULL, 0, "give an ID or --socket, not both");
    }
    return input_parse_uint(text, HYDRO_ANY_BORDER - 1U, &id)
               ? router_socket_of(path, (uint16_t)id, error)
               : input_fail(error, INPUT_VALUE, NULL, 0,
                            "'%.200s' is not an ID from 0 to 65533; a path takes --socket", text);
}

static bool print(json_t *status, unsigned int format, struct input_error *error)
{
    switch (format) {
    case JSON:
        (void)json_dumpf(status, stdout,
                         JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(10));
        fputc('\n', stdout);
        break;
    case DOT:
        router_status_dot(status, stdout);
        break;
    case PROMETHEUS:
        router_status_prometheus(status, stdout);
        break;
    case HTML:
        return router_status_html(status, stdout) || input_out_of_memory(error);
    default:
        router_status_table(status, stdout);
        break;
    }
    return true;
}

static bool show(const struct settings *settings, const struct input_list *operands,
                 struct input_error *error)
{
    char path[ROUTER_SOCKET_PATH_SIZE];
    const char *id = NULL;
    if (!find_id(&id, settings, operands, error) ||
        !choose_socket(path, settings->socket, id, error)) {
        return false;
    }
    if (settings->follow) {
        router_status_follow(path, stdout, error);
        return false;
    }
    json_t *status = router_status_fetch(path, error);
    const bool printed = status != NULL && print(status, settings->format, error);
    json_decref(status);
    return printed;
}

enum cli_status cli_status(int argc, char **argv)
{
    struct settings settings = {.format = TABLE};
    struct input_options options = {0};
    struct input_error error = {0};
    bool done = input_options_parse(&options, &command, &settings, argc, argv, &error);
    if (done && options.help) {
        input_options_help(&command, stdout);
    } else if (done) {
        done = choose_format(&settings, &options, &error) &&
               show(&settings, &options.operands, &error);
    }
    input_options_free(&options);
    if (done) {
        return CLI_SUCCESS;
    }
    return cli_report("status", &error, error.cause == INPUT_IO ? CLI_FAILURE : CLI_BAD_INPUT);
}
