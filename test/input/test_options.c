#include "checks.h"
#include "input/options.h"

#include <stdlib.h>

struct settings {
    uint32_t nodes;
    uint64_t seed;
    double interval;
    double loss;
    unsigned install;
    bool quiet;
    const char *title;
    const char *trace;
    const char *scenario;
    struct input_list borders;
};

#define FIELD(name) offsetof(struct settings, name)

static const struct input_option table[] = {
    {"nodes", "N", "How many", INPUT_OPTION_UINT32, FIELD(nodes), 2, 100},
    {"seed", "N", "Seed", INPUT_OPTION_UINT64, FIELD(seed), 0, 0},
    {"flow-interval", "S", "Seconds from one ping to the next in each of the flows (default 2)",
     INPUT_OPTION_REAL, FIELD(interval), 0, 0},
    {"loss", "P", "Loss", INPUT_OPTION_RATIO, FIELD(loss), 0, 0},
    {"install", "full|hop|off", "Installs", INPUT_OPTION_CHOICE, FIELD(install), 0, 0},
    {"quiet", NULL, "Say less", INPUT_OPTION_SWITCH, FIELD(quiet), 0, 0},
    {"title", "TEXT", "Title", INPUT_OPTION_TEXT, FIELD(title), 0, 0},
    {"trace", "FILE", "Links", INPUT_OPTION_PATH, FIELD(trace), 0, 0},
    {"scenario", "FILE", "Settings", INPUT_OPTION_SETTINGS, FIELD(scenario), 0, 0},
    {"border", "ID", "Repeatable", INPUT_OPTION_LIST, FIELD(borders), 0, 0},
    {0},
};
static const struct input_option_group groups[] = {{"Network", table, 0}, {0}};
static const struct input_command command = {"sim", "[FILE]", "Simulates.", groups, 1, true};

static struct settings settings;
static struct input_options options;
static struct input_error error;

static int forget(void **state)
{
    (void)state;
    input_options_free(&options);
    settings = (struct settings){0};
    return 0;
}

static bool parse_flags(const char *line)
{
    char words[256];
    char *argv[32];
    int argc = 0;
    (void)snprintf(words, sizeof words, "%s", line);
    for (char *word = strtok(words, " "); word != NULL; word = strtok(NULL, " ")) {
        argv[argc++] = word;
    }
    (void)forget(NULL);
    return input_options_parse(&options, &command, &settings, argc, argv, &error);
}

static bool parse_file(const char *text)
{
    (void)forget(NULL);
    return input_options_parse_memory(&options, &command, &settings, "lab/a.ini", text,
                                      strlen(text), &error);
}

static void flags_set_their_fields(void **state)
{
    (void)state;
    assert_true(parse_flags("--nodes 5 --nodes=7 --seed 18446744073709551615 --flow-interval=0.5 "
                            "--loss 10% --install OFF --quiet --trace - --border 3 --border=4"));
    assert_int_equal(settings.nodes, 7);
    assert_true(settings.seed == UINT64_MAX && settings.interval == 0.5 && settings.loss == 0.1);
    assert_int_equal(settings.install, 2);
    assert_true(settings.quiet);
    assert_string_equal(settings.trace, "-");
    assert_int_equal(settings.borders.count, 2);
    assert_string_equal(settings.borders.items[1].text, "4");
    assert_string_equal(input_options_given(&options, "nodes")->text, "7");
    assert_null(input_options_given(&options, "title"));
}

static void bad_flags_are_named(void **state)
{
    (void)state;
    static const struct refusal cases[] = {
        {"--node 5", INPUT_UNKNOWN, 0, "unknown option '--node'; did you mean '--nodes'?"},
        {"--frobnicate", INPUT_UNKNOWN, 0, "hydro sim --help"},
        {"-n 5", INPUT_UNKNOWN, 0, "two dashes"},
        {"--nodes", INPUT_MISSING, 0, "--nodes needs a value"},
        {"--trace --quiet", INPUT_MISSING, 0, "--trace needs a value"},
        {"--nodes 1", INPUT_VALUE, 0, "--nodes takes a whole number from 2 to 100, not '1'"},
        {"--nodes 101", INPUT_VALUE, 0, "'101'"},
        {"--flow-interval -1", INPUT_VALUE, 0, "from 0 up"},
        {"--flow-interval 1,500", INPUT_AMBIGUOUS, 0, "thousands"},
        {"--loss 2", INPUT_VALUE, 0, "from 0 to 1"},
        {"--install of", INPUT_VALUE, 0, "full|hop|off"},
        {"--quiet=maybe", INPUT_VALUE, 0, "yes or no"},
        {"a b", INPUT_SYNTAX, 0, "unexpected argument 'b'"},
        {"a --scenario b", INPUT_AMBIGUOUS, 0, "only one"},
        {"-- --help", INPUT_IO, 0, "--help: cannot open"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_refused(parse_flags(cases[i].text), &error, cases[i]);
    }
}

static void files_as_people_save_them_give_the_same_settings(void **state)
{
    (void)state;
    static const char *const files[] = {
        "nodes = 7\nflow-interval = 0.5\nborder = 3\nborder = 4\nquiet = yes\n",
        "\357\273\277[Sim]\r\nNODES=7\r\nFlow_Interval=0,5\r\nborder=3\r\nborder=4\r\nquiet=ON",
        "; a\n# b\nnodes = 7 # c\nflow interval = .5\t; d\nborder = 3\nborder = 4\nquiet\n",
        "[a]\n  nodes: 7\n    flow-interval : 0.5\n\n[b] ; c\n\tborder=3\n\t\tborder=4\n quiet=1",
        "nodes = \"7\"\nflow-interval = '0.5' # it's\nborder=\"3\"\nborder = 4\nquiet = true",
        "nodes\t7\nflow-interval   0.5\n--border 3\n--border=4\n--quiet\n",
        "nodes;7\nflow-interval;0,5\n;\nborder;3\nborder,4\n,\nquiet;yes\n",
        "My 2nd test\n\nnodes=7\nnodes=7\nflow-interval=0.5\nborder=3\nborder=4\nquiet=yes",
        "Border router failover\nnodes=7\nflow-interval=0.5\nborder=3\nborder=4\nquiet=yes",
        "Scenario: caf\351\nnodes=7\nflow-interval=0.5\nborder=3\nborder=4\nquiet=yes",
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        check_accepted(parse_file(files[i]), &error, files[i]);
        assert_int_equal(settings.nodes, 7);
        assert_true(settings.interval == 0.5 && settings.quiet);
        assert_int_equal(settings.borders.count, 2);
        assert_string_equal(settings.borders.items[0].text, "3");
        assert_string_equal(settings.borders.items[1].text, "4");
    }
}

static void values_arrive_whole(void **state)
{
    (void)state;
    assert_true(parse_file("title = \" a ; b # c = d\" ; note\nborder 10:kill:3\nborder = a#b;c"));
    assert_string_equal(settings.title, " a ; b # c = d");
    assert_string_equal(settings.borders.items[0].text, "10:kill:3");
    assert_string_equal(settings.borders.items[1].text, "a#b;c");

    static char text[65000];
    (void)snprintf(text, sizeof text, "title = %060000d\nborder = 1\n", 0);
    assert_true(parse_file(text));
    assert_int_equal(strlen(settings.title), 60000);
    assert_int_equal(settings.borders.items[0].line, 2);
}

static void paths_are_relative_to_their_file(void **state)
{
    (void)state;
    assert_true(parse_file("trace = ../b.k7\ntitle = c"));
    assert_string_equal(settings.trace, "lab/../b.k7");
    assert_string_equal(settings.title, "c");
    assert_true(parse_file("trace = /b.k7"));
    assert_string_equal(settings.trace, "/b.k7");
    assert_true(parse_file("trace = -"));
    assert_string_equal(settings.trace, "-");
}

static void bad_settings_are_named_with_their_line(void **state)
{
    (void)state;
    static const struct refusal cases[] = {
        {"\r\n# c\r\nnodes = x", INPUT_VALUE, 3, "lab/a.ini:3: nodes takes a whole number"},
        {"bogus = a b\nseed = 1", INPUT_UNKNOWN, 1, "unknown setting 'bogus'"},
        {"bogus: 5\nseed = 1", INPUT_UNKNOWN, 1, "'bogus'"},
        {"instal off\nseed = 1", INPUT_UNKNOWN, 1, "did you mean 'install'"},
        {"seed = 1\nsome stray words", INPUT_UNKNOWN, 2, "'some'"},
        {"nothing but a title", INPUT_SYNTAX, 1, "key = value"},
        {"seed = 1\nseed = 2", INPUT_AMBIGUOUS, 2, "on line 1"},
        {"seed =", INPUT_MISSING, 1, "seed needs a value"},
        {"seed = 1\n[sim\nbogus = 1", INPUT_SYNTAX, 2, "[section]"},
        {"[sim] seed = 1", INPUT_SYNTAX, 1, "[section]"},
        {"title = \"open", INPUT_SYNTAX, 1, "closing quote"},
        {"title = caf\351", INPUT_ENCODING, 1, "UTF-8"},
        {"scenario = b.ini", INPUT_SYNTAX, 1, "another"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        check_refused(parse_file(cases[i].text), &error, cases[i]);
    }
}

static void flags_override_the_file_wherever_they_stand(void **state)
{
    (void)state;
    FILE *file = fopen("options.ini", "w");
    assert_non_null(file);
    assert_true(fputs("nodes = 7\nseed = 8\nquiet\nborder = 1\nborder = 2\n", file) >= 0);
    assert_int_equal(fclose(file), 0);
    static const char *const lines[] = {"--nodes 9 --border 5 --quiet=no options.ini",
                                        "--scenario options.ini --nodes 9 --border 5 --quiet=no"};
    for (size_t i = 0; i < COUNT(lines); i++) {
        check_accepted(parse_flags(lines[i]), &error, lines[i]);
        assert_true(settings.nodes == 9 && settings.seed == 8 && !settings.quiet);
        assert_int_equal(settings.borders.count, 1);
        assert_string_equal(settings.borders.items[0].text, "5");
        assert_null(input_options_given(&options, "nodes")->file);
        assert_int_equal(input_options_given(&options, "seed")->line, 2);
    }
    assert_int_equal(remove("options.ini"), 0);
}

static void help_comes_from_the_table(void **state)
{
    (void)state;
    assert_true(parse_flags("--bogus -h") && options.help);
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    assert_non_null(out);
    input_options_help(&command, out);
    assert_int_equal(fclose(out), 0);
    assert_non_null(
        strstr(text, "Usage: hydro sim [OPTION]... [FILE]\n\nSimulates.\n\nNetwork:\n"));
    assert_non_null(strstr(text, "  --flow-interval S       Seconds from one ping to the next in "
                                 "each of the flows\n                          (default 2)\n"));
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_set_their_fields),
        cmocka_unit_test(bad_flags_are_named),
        cmocka_unit_test(files_as_people_save_them_give_the_same_settings),
        cmocka_unit_test(values_arrive_whole),
        cmocka_unit_test(paths_are_relative_to_their_file),
        cmocka_unit_test(bad_settings_are_named_with_their_line),
        cmocka_unit_test(flags_override_the_file_wherever_they_stand),
        cmocka_unit_test(help_comes_from_the_table),
    };
    return cmocka_run_group_tests(tests, NULL, forget);
}
