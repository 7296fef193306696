/* Matrix's table, and the division of a range. */
#include "matrix.h"

static struct hydro_matrix_entry entries[40];
static struct hydro_matrix_table table;

static void start_table(uint16_t capacity)
{
    table = (struct hydro_matrix_table){entries, capacity, 0};
}

static struct hydro_matrix_entry *put(enum hydro_matrix_kind kind, struct hydro_matrix_range range,
                                      uint16_t count)
{
    struct hydro_matrix_entry *const entry = hydro_matrix_table_add(&table, kind, table.used);
    assert_non_null(entry);
    entry->range = range;
    entry->count = count;
    return entry;
}

TEST(shares_follow_the_counts_and_leave_the_reserve)
{
    start_table(4);
    put(HYDRO_MATRIX_WAITING, NO_RANGE, 1);
    put(HYDRO_MATRIX_REVERSE, RANGE(5, 5), 0);
    put(HYDRO_MATRIX_WAITING, NO_RANGE, 2);
    put(HYDRO_MATRIX_WAITING, RANGE(900, 5), 5);
    assert_int_equal(hydro_matrix_table_count(&table), 9);
    assert_int_equal(hydro_matrix_table_divide(&table, RANGE(0, 257), 16, false), 0);
    assert_range(entries[0].range, 1, 30);
    assert_range(entries[2].range, 31, 60);
    assert_range(entries[3].range, 91, 150);
    assert_true(hydro_matrix_table_is_free(&table, RANGE(0, 257), RANGE(241, 16)));
    assert_false(hydro_matrix_table_is_free(&table, RANGE(0, 257), RANGE(241, 17)));
    assert_false(hydro_matrix_table_is_free(&table, RANGE(0, 257), RANGE(240, 1)));
    assert_false(hydro_matrix_table_is_free(&table, RANGE(0, 257), RANGE(0, 1)));
}

TEST(a_tight_range_gives_up_its_reserve_and_then_leaves_children_out)
{
    static const uint16_t cases[][4] = {{11, 1, 8, 1}, {12, 1, 8, 1}, {10, 1, 8, 0}, {5, 1, 3, 0}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_table(3);
        put(HYDRO_MATRIX_WAITING, NO_RANGE, 1);
        put(HYDRO_MATRIX_WAITING, NO_RANGE, 8);
        put(HYDRO_MATRIX_WAITING, NO_RANGE, 1);
        assert_int_equal(hydro_matrix_table_divide(&table, RANGE(7, cases[i][0]), 128, false),
                         cases[i][3] == 0U);
        for (size_t child = 0; child < 3U; child++) {
            assert_int_equal(entries[child].range.size, cases[i][child + 1U]);
        }
    }
}

TEST(the_largest_counts_do_not_overflow)
{
    start_table(3);
    put(HYDRO_MATRIX_WAITING, NO_RANGE, UINT16_MAX);
    put(HYDRO_MATRIX_WAITING, NO_RANGE, UINT16_MAX);
    assert_int_equal(hydro_matrix_table_count(&table), UINT16_MAX);
    assert_int_equal(hydro_matrix_table_divide(&table, RANGE(0, HYDRO_ANY_BORDER), 0, true), 1);
    assert_range(entries[0].range, 1, 0xFFFD);
}

TEST(forty_late_joiners_fit_in_1200_addresses)
{
    start_table(COUNT(entries));
    for (size_t i = 0; i < COUNT(entries); i++) {
        put(HYDRO_MATRIX_WAITING, NO_RANGE, 1);
        assert_int_equal(hydro_matrix_table_divide(&table, RANGE(0, 1201), 16, true), 0);
    }
    assert_range(entries[0].range, 1, 600);
    assert_range(entries[1].range, 601, 200);
    assert_range(entries[2].range, 801, 100);
}

TEST(earlier_ranges_are_kept_and_the_largest_hole_is_used)
{
    start_table(5);
    put(HYDRO_MATRIX_CHILD, RANGE(90, 10), 1);
    put(HYDRO_MATRIX_WAITING, RANGE(10, 10), 1);
    put(HYDRO_MATRIX_CHILD, RANGE(80, 5), 1);
    put(HYDRO_MATRIX_WAITING, RANGE(5, 6), 1);
    put(HYDRO_MATRIX_OFFERED, NO_RANGE, 1);
    assert_int_equal(hydro_matrix_table_divide(&table, RANGE(0, 100), 0, false), 0);
    assert_range(entries[1].range, 10, 10);
    assert_range(entries[3].range, 20, 60);
}

TEST(the_narrowest_working_entry_matches)
{
    start_table(4);
    struct hydro_matrix_entry *const bypass = put(HYDRO_MATRIX_BYPASS, RANGE(10, 10), 0);
    struct hydro_matrix_entry *const child = put(HYDRO_MATRIX_CHILD, RANGE(10, 10), 1);
    struct hydro_matrix_entry *const reverse = put(HYDRO_MATRIX_REVERSE, RANGE(12, 2), 0);
    put(HYDRO_MATRIX_WAITING, RANGE(19, 2), 1);
    assert_null(hydro_matrix_table_match(&table, 9, HYDRO_NO_NODE));
    assert_null(hydro_matrix_table_match(&table, 20, HYDRO_NO_NODE));
    assert_ptr_equal(hydro_matrix_table_match(&table, 19, child->neighbour), child);
    assert_ptr_equal(hydro_matrix_table_match(&table, 13, HYDRO_NO_NODE), reverse);
    assert_ptr_equal(hydro_matrix_table_match(&table, 13, reverse->neighbour), child);
    child->failures = 1;
    assert_ptr_equal(hydro_matrix_table_match(&table, 10, HYDRO_NO_NODE), bypass);
}

TEST(children_displace_bypasses_then_reverse_entries_but_never_each_other)
{
    start_table(2);
    put(HYDRO_MATRIX_REVERSE, RANGE(1, 1), 0);
    put(HYDRO_MATRIX_BYPASS, RANGE(2, 1), 0);
    assert_null(hydro_matrix_table_add(&table, HYDRO_MATRIX_BYPASS, 9));
    assert_ptr_equal(hydro_matrix_table_add(&table, HYDRO_MATRIX_WAITING, 9), &entries[1]);
    assert_null(hydro_matrix_table_add(&table, HYDRO_MATRIX_REVERSE, 10));
    assert_ptr_equal(hydro_matrix_table_add(&table, HYDRO_MATRIX_CHILD, 10), &entries[0]);
    assert_null(hydro_matrix_table_add(&table, HYDRO_MATRIX_WAITING, 11));
    hydro_matrix_table_remove(&table, &entries[0]);
    assert_ptr_equal(hydro_matrix_table_child(&table, 9), &entries[0]);
    assert_null(hydro_matrix_table_child(&table, 10));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_follow_the_counts_and_leave_the_reserve),
        cmocka_unit_test(a_tight_range_gives_up_its_reserve_and_then_leaves_children_out),
        cmocka_unit_test(the_largest_counts_do_not_overflow),
        cmocka_unit_test(forty_late_joiners_fit_in_1200_addresses),
        cmocka_unit_test(earlier_ranges_are_kept_and_the_largest_hole_is_used),
        cmocka_unit_test(the_narrowest_working_entry_matches),
        cmocka_unit_test(children_displace_bypasses_then_reverse_entries_but_never_each_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
