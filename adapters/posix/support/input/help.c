#include "input/options.h"

#include <string.h>

enum {
    WIDTH = 80,
    HELP_COLUMN = 26
};

/* Prints `text` and a newline, from column `indent`, where the cursor already is. */
static void print_wrapped(const char *text, int indent, FILE *out)
{
    int column = indent;
    while (*text != '\0') {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH) {
            (void)fprintf(out, "\n%*s", indent, "");
            column = indent;
        }
        column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text == '\n') {
            (void)fprintf(out, "\n%*s", indent, "");
            column = indent;
        }
        text += *text != '\0';
    }
    (void)fputc('\n', out);
}

static void print_option(const struct input_option *option, FILE *out)
{
    int column = fprintf(out, "  --%s", option->name);
    if (option->argument != NULL) {
        column += fprintf(out, " %s", option->argument);
    }
    if (column + 2 > HELP_COLUMN) {
        (void)fputc('\n', out);
        column = 0;
    }
    (void)fprintf(out, "%*s", HELP_COLUMN - column, "");
    print_wrapped(option->help, HELP_COLUMN, out);
}

void input_options_help(const struct input_command *command, FILE *out)
{
    (void)fprintf(out, "Usage: hydro %s [OPTION]...", command->name);
    if (command->operands != NULL) {
        (void)fprintf(out, " %s", command->operands);
    }
    (void)fputs("\n\n", out);
    print_wrapped(command->summary, 0, out);
    for (const struct input_option_group *group = command->groups; group->options != NULL;
         group++) {
        (void)fprintf(out, "\n%s:\n", group->title != NULL ? group->title : "Options");
        for (const struct input_option *option = group->options; option->name != NULL; option++) {
            print_option(option, out);
        }
    }
    (void)fprintf(out, "\n%-*sShow this help\n", HELP_COLUMN, "  -h, --help");
}
