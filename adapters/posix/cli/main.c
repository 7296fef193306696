#include "cli/commands.h"
#include "hydro/types.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    const char *summary;
    enum cli_status (*run)(int argc, char **argv);
} commands[] = {
    {"sim", "Simulate a mesh on measured or generated links", cli_sim},
    {"border", "Run a border router on Linux", cli_border},
    {"node", "Run a node on Linux", cli_node},
    {"status", "Show a running router's tables and counters", cli_status},
    {"medium", "Carry frames between ZEP radios in real time", cli_medium},
    {"decode", "Print the Hydro messages in a capture or a hex string", cli_decode},
};

enum {
    COMMAND_COUNT = sizeof commands / sizeof *commands
};

static void print_help(FILE *out)
{
    fputs("Usage: hydro COMMAND [FLAG]...\n"
          "       hydro --help | --version\n\n"
          "Routing for low-power IPv6 meshes.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        fprintf(out, "  %-8s %s\n", commands[i].name, commands[i].summary);
    }
    fputs("\n`hydro COMMAND --help` lists a command's flags.\n", out);
}

static enum cli_status dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return CLI_BAD_INPUT;
    }
    char help[] = "--help";
    char *help_flags[] = {help, NULL};
    const bool explains = argc > 2 && strcmp(argv[1], "help") == 0;
    const char *name = argv[explains ? 2 : 1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_help(stdout);
        return CLI_SUCCESS;
    }
    if (strcmp(name, "--version") == 0) {
        puts("hydro " HYDRO_VERSION);
        return CLI_SUCCESS;
    }
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(name, commands[i].name) == 0) {
            return explains ? commands[i].run(1, help_flags) : commands[i].run(argc - 2, argv + 2);
        }
    }
    struct input_error error;
    input_fail(&error, INPUT_UNKNOWN, NULL, 0, "unknown command '%s'; `hydro --help` lists them",
               name);
    return cli_report("", &error, CLI_BAD_INPUT);
}

int main(int argc, char **argv)
{
    const enum cli_status status = dispatch(argc, argv);
    if (status == CLI_SUCCESS && (fflush(stdout) != 0 || ferror(stdout) != 0)) {
        fprintf(stderr, "hydro: cannot write standard output: %s\n", strerror(errno));
        return CLI_FAILURE;
    }
    return (int)status;
}
