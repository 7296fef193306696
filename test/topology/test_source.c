#include "networks.h"
#include "topology/source.h"

static const struct input_option_group groups[] = {{NULL, topology_source_options, 0}, {0}};
static const struct input_command command = {"sim", "[FILE]", "", groups, 1, true};
static struct input_error error;

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

static int write_files(void **state)
{
    (void)state;
    write_file("pair.csv", "src,dst,pdr\n5,9,1\n");
    write_file("traced.ini", "trace = pair.csv\n");
    write_file("generated.ini", "layout = line\nnodes = 5\n");
    write_file("both.ini", "trace = pair.csv\nnodes = 5\n");
    return 0;
}

/* 0 if the arguments are refused. */
static uint32_t count_nodes(char *first, char *second)
{
    char *const argv[] = {first, second};
    struct topology_source source = {0};
    struct input_options options;
    struct topology topology;
    assert_true(input_options_parse(&options, &command, &source, 2, argv, &error));
    const uint32_t nodes =
        topology_open(&topology, &source, &options, 1, &error) ? topology.node_count : 0;
    topology_free(&topology);
    input_options_free(&options);
    return nodes;
}

static void a_flag_replaces_the_files_network(void **state)
{
    (void)state;
    assert_int_equal(count_nodes("generated.ini", "--degree=3"), 5);
    assert_int_equal(count_nodes("generated.ini", "--trace=pair.csv"), 2);
    assert_int_equal(count_nodes("traced.ini", "--channel=11"), 2);
    assert_int_equal(count_nodes("traced.ini", "--layout=grid"), 48);
}

static void contradictions_are_refused(void **state)
{
    (void)state;
    check_refused(count_nodes("--trace=pair.csv", "--layout=grid") > 0, &error,
                  (struct refusal){"flags", INPUT_AMBIGUOUS, 0, "--layout"});
    check_refused(count_nodes("traced.ini", "--nodes=9") > 0, &error,
                  (struct refusal){"nodes", INPUT_AMBIGUOUS, 0, "--nodes"});
    check_refused(count_nodes("both.ini", "--channel=26") > 0, &error,
                  (struct refusal){"file", INPUT_AMBIGUOUS, 2, "both.ini:2"});
    check_refused(count_nodes("traced.ini", "--save-trace=./pair.csv") > 0, &error,
                  (struct refusal){"same file", INPUT_VALUE, 0, "overwrite"});
}

static void an_unknown_node_is_named_with_its_origin(void **state)
{
    (void)state;
    struct topology topology = load("5,9,1");
    const struct input_value origin = {"10:kill:7", "a.ini", 4};
    uint32_t node = 0;
    assert_true(topology_resolve(&topology, "9", &origin, &node, &error));
    assert_int_equal(node, 1);
    check_refused(topology_resolve(&topology, "7", &origin, &node, &error), &error,
                  (struct refusal){"7", INPUT_UNKNOWN, 4, "a.ini:4: no node '7'"});
    topology_free(&topology);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flag_replaces_the_files_network),
        cmocka_unit_test(contradictions_are_refused),
        cmocka_unit_test(an_unknown_node_is_named_with_its_origin),
    };
    return cmocka_run_group_tests(tests, write_files, NULL);
}
