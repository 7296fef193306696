/* The Flow Table (draft §5.2, §7.7). */
#include "engines.h"

static struct hydro_flow_table table;

static int set_up(__attribute__((unused)) void **state)
{
    memset(&table, 0, sizeof table);
    return 0;
}

static void add(uint16_t source, uint16_t next_hop, uint16_t destination, uint8_t flags)
{
    uint8_t path[4];
    hydro_wire_put16(path, next_hop);
    hydro_wire_put16(path + 2, destination);
    const struct hydro_install install = {path, destination, source, 2, flags};
    assert_int_equal(hydro_flow_install(&table, &install) == NULL, flags == HYDRO_INSTALL_REMOVE);
}

static uint16_t next_hop(uint16_t source, uint16_t destination, bool local)
{
    const struct hydro_flow *const flow = hydro_flow_match(&table, source, destination, local);
    return flow != NULL ? hydro_path_at(flow->path, 0) : HYDRO_NO_NODE;
}

TEST(the_least_recently_used_entry_is_evicted)
{
    for (uint16_t i = 0; i < HYDRO_FLOWS; i++) {
        add(HYDRO_NO_NODE, 2, (uint16_t)(100U + i), 0);
    }
    assert_int_equal(next_hop(5, 100, true), 2);
    add(HYDRO_NO_NODE, 2, 99, 0);
    for (uint16_t destination = 99; destination < 100U + HYDRO_FLOWS; destination++) {
        assert_int_equal(next_hop(5, destination, true), destination == 101U ? HYDRO_NO_NODE : 2U);
    }
}

TEST(an_entry_that_names_the_source_wins)
{
    add(7, 3, 9, 0);
    assert_int_equal(next_hop(8, 9, false), HYDRO_NO_NODE);
    add(HYDRO_NO_NODE, 2, 9, 0);
    assert_int_equal(next_hop(7, 9, false), 3);
    assert_int_equal(next_hop(8, 9, false), 2);
}

TEST(a_full_path_is_replaced_and_serves_only_local_packets)
{
    add(HYDRO_NO_NODE, 2, 9, HYDRO_INSTALL_FULL_PATH);
    add(HYDRO_NO_NODE, 3, 9, HYDRO_INSTALL_FULL_PATH);
    assert_int_equal(next_hop(5, 9, true), 3);
    assert_int_equal(next_hop(5, 9, false), HYDRO_NO_NODE);
    assert_int_equal(table.entries[0].older[0], HYDRO_NO_NODE);
    assert_int_equal(table.entries[1].count, 0);
}

TEST(a_new_next_hop_goes_on_top_of_the_earlier_ones)
{
    static const uint16_t steps[][2] = {{2, HYDRO_NO_NODE}, {3, 2}, {3, 2}, {2, 3}, {4, 2}};
    for (size_t i = 0; i < COUNT(steps); i++) {
        add(HYDRO_NO_NODE, steps[i][0], 9, 0);
        assert_int_equal(next_hop(5, 9, false), steps[i][0]);
        assert_int_equal(table.entries[0].older[0], steps[i][1]);
    }
}

TEST(removal_takes_only_its_own_match)
{
    add(HYDRO_NO_NODE, 2, 8, 0);
    add(HYDRO_NO_NODE, 2, 9, 0);
    add(7, 0, 8, HYDRO_INSTALL_REMOVE);
    add(HYDRO_NO_NODE, 0, 9, HYDRO_INSTALL_REMOVE);
    assert_int_equal(next_hop(7, 8, true), 2);
    assert_int_equal(next_hop(7, 9, true), HYDRO_NO_NODE);
}

TEST(an_empty_or_overlong_path_is_not_installed)
{
    struct hydro_install install = install_along("0009", 0);
    install.count = 0;
    assert_null(hydro_flow_install(&table, &install));
    install.count = HYDRO_FLOW_HOPS + 1U;
    assert_null(hydro_flow_install(&table, &install));
    assert_int_equal(table.entries[0].count, 0);
}

TEST(the_last_entry_of_a_full_table_can_be_replaced_and_removed)
{
    for (uint16_t i = 0; i < HYDRO_FLOWS; i++) {
        add(HYDRO_NO_NODE, 2, (uint16_t)(100U + i), 0);
    }
    add(HYDRO_NO_NODE, 3, 100, 0);
    assert_int_equal(hydro_flow_match(&table, 5, 100, true)->older[0], 2);
    add(HYDRO_NO_NODE, 2, 101, HYDRO_INSTALL_REMOVE);
    assert_int_equal(next_hop(5, 101, true), HYDRO_NO_NODE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_least_recently_used_entry_is_evicted, set_up),
        cmocka_unit_test_setup(an_entry_that_names_the_source_wins, set_up),
        cmocka_unit_test_setup(a_full_path_is_replaced_and_serves_only_local_packets, set_up),
        cmocka_unit_test_setup(a_new_next_hop_goes_on_top_of_the_earlier_ones, set_up),
        cmocka_unit_test_setup(removal_takes_only_its_own_match, set_up),
        cmocka_unit_test_setup(an_empty_or_overlong_path_is_not_installed, set_up),
        cmocka_unit_test_setup(the_last_entry_of_a_full_table_can_be_replaced_and_removed, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
