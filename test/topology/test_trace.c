#include "networks.h"

#include <stdio.h>
#include <stdlib.h>

#define K7_COLUMNS "datetime,src,dst,channel,mean_rssi,pdr,tx_count\n"

static uint32_t link_of(const struct topology *topology, uint32_t src, uint32_t dst)
{
    const uint32_t link = topology_find_link(topology, topology_find_node(topology, src),
                                             topology_find_node(topology, dst));
    assert_int_not_equal(link, TOPOLOGY_NONE);
    return link;
}

static double ratio_of(const struct topology *topology, uint32_t src, uint32_t dst)
{
    return topology->links[link_of(topology, src, dst)].ratio;
}

static void tables_as_people_save_them_give_the_same_links(void **state)
{
    (void)state;
    static const char *const files[] = {
        "src,dst,pdr\n3,12,0.95\n12,3,0.5\n12,700,1\n",
        "\357\273\277src,dst,pdr\r\n3,12,0.95\r\n12,3,0.5\r\n12,700,1",
        "sep=;\nsrc;dst;pdr\n3;12;0,95\n12;3;0,5\n12;700;1,000\n",
        "src\tdst\tpdr\n3\t12\t0,95\n12\t\t3\t0.5\n12 700 1\n",
        "  src  dst   pdr\n    3   12  95 %\n   12    3   0,5\n   12\t700     1  \n",
        "PDR , Dst,note,SRC\n.95,12,\"a, \"\"b\"\"\",3\n0.5,3,caf\351,12\n1,700,,12\n",
        "Lab 2, floor 3\n\nsrc,dst,pdr,\n,,,\n3,12,95%,\n\n# c\n12,3,50%\n12,700,100%,,\n,,0.8\n",
        "Delivery ratio from node to node\nRun 2\nsrc,dst,pdr\n3,12,0.95\n12,3,0.5\n12,700,1\n",
        "From To PRR (%)\n3 12 95\n12 3 50\n12 700 100%\n",
        "\"src\",\"dst\",\"pdr\"\n\"3\",\"12\",\"0,95\"\n12.0,3.0,5e-1\n0xc,0x2bc,1\302\240\n",
        "```csv\n3,12,0.95\n12,3,0.5\n12,700,1\n```\n",
        "# dst src pdr\n12 3 0.95\n3 12 0.5\n700 12 1\n",
        "# ratio from one node to another\n3,12,0.95\n12,3,0.5\n12,700,1\n",
        "src,dst,pdr\n3,12,0.95\n3,3,0\nsrc,dst,pdr\n12,3,0.5\n3,12,0.95\n12,700,1\n",
        ("src,dst,pdr\n02-00-00-00-00-00-00-03,01-00-00-00-00-00-00-0C,0.95\n"
         "01:00:00:00:00:00:00:0c,0200000000000003,0.5\n010000000000000c,00000000000002bc,1\n"),
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        struct topology topology = load(files[i]);
        assert_int_equal(topology.node_count, 3);
        assert_int_equal(topology.link_count, 4);
        assert_int_equal(topology.change_count, 0);
        assert_true(ratio_of(&topology, 3, 12) == 0.95 && ratio_of(&topology, 12, 3) == 0.5);
        assert_true(ratio_of(&topology, 12, 700) == 1 && ratio_of(&topology, 700, 12) == 0);
        assert_int_equal(topology.links[link_of(&topology, 3, 12)].reverse,
                         link_of(&topology, 12, 3));
        assert_int_equal(topology_find_link(&topology, 0, 2), TOPOLOGY_NONE);
        assert_int_equal(topology_find_node(&topology, 2), TOPOLOGY_NONE);
        topology_free(&topology);
    }
}

static const char published[] =
    "{\"location\": \"lab <1>\", \"channels\": [11, 26], \"node_count\": 3}\n" K7_COLUMNS
    "2018-01-11T16:00:00.0,0,1,26.0,-70.5,0.9,100\n"
    "2018-01-11T16:00:01.0,0,1,11.0,-70.5,0.1,100\n"
    "2018-01-11T16:00:02.0,0,,26.0,-70.5,0.2,100\n"
    "2018-01-11 16:00:10,1,0,,,0.8,\n"
    "2018-01-11T16:01:10Z,0,1,26,,0,\n"
    "2018-01-11 16:02:10.25,1,2,26,,0.7,\n"
    "2018-01-11 16:03:10,1,0,26,,0.8,\n";

static void k7_has_a_first_sweep_and_then_changes(void **state)
{
    (void)state;
    struct topology topology = load(published);
    assert_string_equal(topology.location, "lab <1>");
    assert_int_equal(topology.channel, 26);
    assert_true(topology.start_ms == INT64_C(1515686410000));
    assert_true(ratio_of(&topology, 0, 1) == 0.9 && ratio_of(&topology, 1, 0) == 0.8);
    assert_true(ratio_of(&topology, 1, 2) == 0);
    assert_int_equal(topology.change_count, 2);
    const struct topology_change *changes = topology.changes;
    assert_true(changes[0].time_ms == 60000 && changes[0].ratio == 0);
    assert_int_equal(changes[0].link, link_of(&topology, 0, 1));
    assert_true(changes[1].time_ms == 120250 && changes[1].ratio == 0.7);
    assert_int_equal(changes[1].link, link_of(&topology, 1, 2));
    topology_free(&topology);
}

static void k7_survives_a_spreadsheet(void **state)
{
    (void)state;
    static const char *const files[] = {
        "\"{\"\"location\"\": \"\"lab <1>\"\"\";\" \"\"channels\"\": [11\";26]};;\r\n"
        "Src;Dst;DateTime;PDR;Channel\r\n0;1;11.01.2018 16:00;90%;26\r\n"
        "0;1;11.01.2018 16:01:10;0%;26\r\n1;0;11.01.2018 16:00:10;80%;\r\n"
        "1;2;11.01.2018 16:02:10,25;70%;26\r\n",

        "A title\n{\"location\": \"lab <1>\", \"note\": \"a src dst pdr table\"},,,\n"
        "datetime src dst channel mean_rssi pdr tx_count\n2018-01-11 16:00:00 0 1 26 -70 0.9 100\n"
        "2018-01-11 16:00:10 1 0   0.8 \n2018-01-11 16:01:10  0  1  26  -90  0  100\n"
        "2018-01-11T16:02:10.25 1 2 26  0.7 100\n",
    };
    struct topology expected = load(published);
    for (size_t i = 0; i < COUNT(files); i++) {
        struct topology topology = load(files[i]);
        assert_true(same_links(&topology, &expected));
        assert_string_equal(topology.location, "lab <1>");
        topology_free(&topology);
    }
    topology_free(&expected);
}

static void the_channel_is_the_chosen_or_only_one(void **state)
{
    (void)state;
    struct topology topology = load_channel(published, 11);
    assert_true(ratio_of(&topology, 0, 1) == 0.1 && ratio_of(&topology, 1, 0) == 0.8);
    assert_int_equal(topology.change_count, 0);
    topology_free(&topology);

    static const char only[] = "src,dst,pdr,channel\n0,1,0.5,15\n";
    topology = load(only);
    assert_true(topology.channel == 15 && ratio_of(&topology, 0, 1) == 0.5);
    topology_free(&topology);
    struct input_error error;
    check_refused(topology_load_memory(&topology, "f", only, strlen(only), 26, &error), &error,
                  (struct refusal){only, INPUT_UNKNOWN, 0, "channel 26"});
}

static void a_row_holds_on_the_channels_that_it_lists(void **state)
{
    (void)state;
    static const char *const files[] = {
        "src,dst,channels,pdr\n0,1,[11],0.1\n0,1,[26],1\n1,0,[],0.5\n",
        "src,dst,channel,pdr\n0,1,[11;12],0.1\n0,1,\"[25, 26]\",1\n1,0,[11-26],0.5\n",
        "src,dst,Ch,pdr\n0,1,11,0.1\n0,1,26.0,1\n1,0,11 26,0.5\n",
        "src,dst,channels,channel,pdr\n0,1,16,11,0.1\n0,1,16,26,1\n1,0,16,,0.5\n",
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        for (uint32_t channel = 11; channel <= 26; channel += 15) {
            struct topology topology = load_channel(files[i], channel);
            assert_true(ratio_of(&topology, 0, 1) == (channel == 26 ? 1 : 0.1));
            assert_true(ratio_of(&topology, 1, 0) == 0.5);
            topology_free(&topology);
        }
    }
}

/* The topology has this warning and no other. Frees it. */
static void check_warning(struct topology *topology, enum topology_warning kind, const char *words)
{
    for (size_t i = 0; i < TOPOLOGY_WARNINGS; i++) {
        assert_int_equal(topology->warnings[i].cause != INPUT_OK, i == (size_t)kind);
    }
    assert_true(words == NULL || strstr(topology->warnings[kind].message, words) != NULL);
    topology_free(topology);
}

static void useless_links_get_a_warning(void **state)
{
    (void)state;
    struct topology topology = load("src,dst,pdr\n0,0,0\n0,1,0.9\n1,1,0.8\n1,0,0.9\n7,7,1\n");
    assert_true(topology.node_count == 2 && topology.link_count == 2);
    check_warning(&topology, TOPOLOGY_SELF_LINKS, "f:4: skipped a link from a node to itself (2");
    topology = load("src,dst,pdr\n0,1,0.9\n1,2,0.9\n2,1,0\n");
    check_warning(&topology, TOPOLOGY_ONE_WAY, "no link works both ways");
    topology = load(published);
    check_warning(&topology, TOPOLOGY_WARNINGS, NULL);
}

#define ROW(minute, link, pdr) "2018-01-11 16:0" #minute ":00," link ",26,," #pdr ",\n"

static void an_early_repeat_is_mended_or_named(void **state)
{
    (void)state;
    struct topology topology = load(K7_COLUMNS ROW(0, "0,1", 0.5) ROW(1, "0,1", 0.9) ROW(
        2, "1,0", 0.8) ROW(3, "1,0", 0.8) ROW(4, "2,1", 0.7) ROW(5, "1,2", 0.6) ROW(6, "0,1", 0));
    assert_true(ratio_of(&topology, 0, 1) == 0.9 && ratio_of(&topology, 1, 0) == 0.8);
    assert_true(ratio_of(&topology, 2, 1) == 0.7 && ratio_of(&topology, 1, 2) == 0.6);
    assert_true(topology.change_count == 1 && topology.changes[0].time_ms == 60000);
    check_warning(&topology, TOPOLOGY_EARLY_REPEAT, "f:3: this row repeats a link");

    /* Node 2 may be meant to come late. */
    topology = load(K7_COLUMNS ROW(0, "0,1", 1) ROW(0, "1,0", 1) ROW(1, "0,1", 1) ROW(2, "1,2", 1)
                        ROW(2, "2,1", 1));
    assert_true(ratio_of(&topology, 1, 2) == 0 && topology.changes[0].time_ms == 120000);
    check_warning(&topology, TOPOLOGY_EARLY_REPEAT, "2 of 4 links and 2 of 3 senders; the rest");

    /* Rows of one date are one sweep, repeats or not. */
    topology = load(K7_COLUMNS ROW(0, "0,1", 1) ROW(0, "0,1", 1) ROW(0, "1,0", 1) ROW(1, "1,0", 0));
    assert_int_equal(topology.change_count, 1);
    check_warning(&topology, TOPOLOGY_WARNINGS, NULL);
}

static const char clashing_names[] = "src,dst,pdr\n0200000000000001,0100000000000001,1\n"
                                     "030000000000ffff,0400000000000000,0.1234567890123456\n";

static void eui64s_get_stable_ids_and_keep_their_names(void **state)
{
    (void)state;
    static const char *const by_id[] = {"04-00-00-00-00-00-00-00", "01-00-00-00-00-00-00-01",
                                        "02-00-00-00-00-00-00-01", "03-00-00-00-00-00-ff-ff"};
    struct topology topology = load(clashing_names);
    for (uint32_t id = 0; id < COUNT(by_id); id++) {
        char name[TOPOLOGY_NAME_SIZE];
        topology_node_name(&topology, topology_find_node(&topology, id), name);
        assert_string_equal(name, by_id[id]);
        assert_int_equal(topology_find_name(&topology, by_id[id]), id);
    }
    assert_true(ratio_of(&topology, 2, 1) == 1);
    assert_int_equal(topology_find_name(&topology, "3"), 3);
    assert_int_equal(topology_find_name(&topology, "0500000000000001"), TOPOLOGY_NONE);
    topology_free(&topology);
}

static void bad_files_are_named_with_their_line(void **state)
{
    (void)state;
    static const struct refusal cases[] = {
        {"\n", INPUT_MISSING, 0, "empty"},
        {"src,dst,pdr\n", INPUT_MISSING, 0, "no links"},
        {"\nsrc,dst,loss\n0,1,0.1\n", INPUT_MISSING, 2, "no pdr column"},
        {"a,b,c\n0,1,0.1\n", INPUT_MISSING, 1, "src,dst,pdr"},
        {"src,dst,pdr,prr\n", INPUT_AMBIGUOUS, 1, "columns 3 and 4"},
        {"src,dst,pdr\n0,1,0,95\n", INPUT_AMBIGUOUS, 2, "decimal commas"},
        {K7_COLUMNS "2018-01-11,0,1,26,,0,95,\n", INPUT_AMBIGUOUS, 2, "decimal comma"},
        {"src dst rssi pdr n\n0 1 1 100\n", INPUT_AMBIGUOUS, 2, "4 cells"},
        {"src,dst,pdr\n0,1,95\n", INPUT_AMBIGUOUS, 2, "add %"},
        {"src,dst,pdr\r\n\r\n0,1,nan\r\n", INPUT_VALUE, 3, "f:3: pdr 'nan'"},
        {"src,dst,pdr\n0,1,\n", INPUT_MISSING, 2, "pdr is empty"},
        {"src,dst,pdr\n0,,1\n", INPUT_MISSING, 2, "dst is empty"},
        {"src,dst,pdr\n0,1\n", INPUT_MISSING, 2, "before its pdr"},
        {"src,dst,pdr\n0,1,\"1\n", INPUT_SYNTAX, 2, "quote"},
        {"src,dst,pdr\n0,65534,1\n", INPUT_VALUE, 2, "65533"},
        {"src,dst,pdr\n0,1,1\n#N/A,1,1\n", INPUT_VALUE, 3, "#N/A"},
        {"src,dst,pdr\n4,4,1\n", INPUT_MISSING, 0, "itself"},
        {"src,dst,pdr,channels\n0,1,1,[11;x]\n", INPUT_VALUE, 2, "channels '[11;x]'"},
        {"src,dst,pdr,channels\n0,1,1,[26-11]\n", INPUT_VALUE, 2, "a list such as"},
        {"src,dst,pdr,channels,n\n0,1,1,[11,26]\n", INPUT_VALUE, 2, "channels '[11'"},
        {"src;dst;pdr;channel\n0;1;1;11,5\n", INPUT_VALUE, 2, "channel '11,5'"},
        {"src,dst,pdr\n0,1,1\n0,1,0.5\n", INPUT_AMBIGUOUS, 3, "line 2"},
        {"src,dst,pdr\n0,1,1\n0,0200000000000001,1\n", INPUT_AMBIGUOUS, 3, "mix"},
        {"src,dst,pdr,channel\n0,1,1,11\n0,1,1,12\n", INPUT_AMBIGUOUS, 0, "11, 12"},
        {"src,dst,pdr,channel\n0,1,1,11.5\n", INPUT_VALUE, 2, "channel '11.5'"},
        {"{\"location\": \n" K7_COLUMNS, INPUT_SYNTAX, 1, "JSON"},
        {"{\"location\": \"caf\351\"}\n" K7_COLUMNS, INPUT_ENCODING, 1, "UTF-8"},
        {K7_COLUMNS "Total,3,3,104,,2.2,\n", INPUT_VALUE, 2, "datetime 'Total'"},
        {K7_COLUMNS "noon,0,1,26,,1,\n", INPUT_VALUE, 2, "datetime 'noon'"},
        {K7_COLUMNS "1/2/2018 16:00,0,1,26,,1,\n", INPUT_AMBIGUOUS, 2, "more than one date"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct topology topology;
        struct input_error error;
        const char *text = cases[i].text;
        check_refused(
            topology_load_memory(&topology, "f", text, strlen(text), TOPOLOGY_ANY_CHANNEL, &error),
            &error, cases[i]);
    }
}

static void there_are_no_more_nodes_than_short_addresses(void **state)
{
    (void)state;
    enum {
        ROWS = TOPOLOGY_MAX_NODES / 2 + 1,
        ROW_SIZE = 36
    };
    static char text[ROWS * ROW_SIZE + 1];
    for (unsigned row = 0; row < ROWS; row++) {
        (void)snprintf(text + row * ROW_SIZE, ROW_SIZE + 1, "%016x,%016x,1\n", 2 * row,
                       2 * row + 1);
    }
    struct topology topology;
    struct input_error error;
    check_refused(topology_load_memory(&topology, "f", text, ROWS * ROW_SIZE, 26, &error), &error,
                  (struct refusal){"many", INPUT_LIMIT, ROWS, "65534 nodes"});
    assert_true(topology_load_memory(&topology, "f", text, (ROWS - 1) * ROW_SIZE, 26, &error));
    assert_int_equal(topology.node_count, TOPOLOGY_MAX_NODES);
    topology_free(&topology);
}

static void check_reads_back(struct topology saved, const char *path, int first_byte)
{
    struct topology read;
    struct input_error error;
    assert_true(topology_save(&saved, path, &error));
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fgetc(file), first_byte);
    assert_int_equal(fclose(file), 0);
    check_accepted(topology_load(&read, path, TOPOLOGY_ANY_CHANNEL, &error), &error, path);
    assert_int_equal(remove(path), 0);
    assert_true(same_links(&saved, &read));
    assert_true(read.channel == saved.channel && read.start_ms == saved.start_ms);
    assert_string_equal(read.location, saved.location);
    if (saved.eui64s != NULL) {
        assert_memory_equal(read.eui64s, saved.eui64s, saved.node_count * sizeof *saved.eui64s);
    }
    topology_free(&read);
    topology_free(&saved);
}

static void a_saved_trace_reads_back_exactly(void **state)
{
    (void)state;
    check_reads_back(load(published), "saved.k7", '{');
    check_reads_back(load_channel(published, 11), "saved.k7", '{');
    check_reads_back(load(clashing_names), "saved.k7", '{');
    check_reads_back(generate(TOPOLOGY_BUILDING, 0, 0, 1), "saved.k7.gz", 0x1F);
}

static void write_errors_are_reported(void **state)
{
    (void)state;
    struct topology topology = load(published);
    struct input_error error;
    check_refused(topology_save(&topology, "no/such.k7", &error), &error,
                  (struct refusal){"folder", INPUT_IO, 0, "no/such.k7: cannot write"});
    check_refused(topology_save(&topology, "/dev/full", &error), &error,
                  (struct refusal){"full", INPUT_IO, 0, "No space"});
    topology_free(&topology);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_as_people_save_them_give_the_same_links),
        cmocka_unit_test(k7_has_a_first_sweep_and_then_changes),
        cmocka_unit_test(k7_survives_a_spreadsheet),
        cmocka_unit_test(the_channel_is_the_chosen_or_only_one),
        cmocka_unit_test(a_row_holds_on_the_channels_that_it_lists),
        cmocka_unit_test(useless_links_get_a_warning),
        cmocka_unit_test(an_early_repeat_is_mended_or_named),
        cmocka_unit_test(eui64s_get_stable_ids_and_keep_their_names),
        cmocka_unit_test(bad_files_are_named_with_their_line),
        cmocka_unit_test(there_are_no_more_nodes_than_short_addresses),
        cmocka_unit_test(a_saved_trace_reads_back_exactly),
        cmocka_unit_test(write_errors_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
