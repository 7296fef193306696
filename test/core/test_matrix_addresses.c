/* Matrix's address allocation, from the child's side and the parent's. */
#include "matrix.h"

static struct hydro_matrix_range grant_to(uint16_t child, uint32_t within_ms)
{
    return matrix_read(matrix_expect(HYDRO_MATRIX_GRANT, child, within_ms)).range;
}

static void assert_refusal(uint16_t child, enum hydro_matrix_reason reason)
{
    assert_int_equal(matrix_read(matrix_expect(HYDRO_MATRIX_REFUSAL, child, 2U * MINUTE)).value,
                     reason);
}

static void prefer(uint16_t parent, uint16_t former)
{
    assert_verdict(receive(advert_from(parent, HYDRO_ETX, 1, 1), parent), HYDRO_OK);
    assert_verdict(receive(advert_from(former, HYDRO_MAX_COST, 1, 1), former), HYDRO_OK);
    assert_int_equal(matrix.tree.parent, parent);
}

static void fail_renewals(unsigned int count, enum hydro_outcome outcome)
{
    for (unsigned int i = 0; i < count; i++) {
        (void)hydro_matrix_sent(&matrix, matrix_expect(HYDRO_MATRIX_CONFIRM, 2, 5U * MINUTE),
                                outcome, 6, now);
    }
}

TEST(a_node_asks_only_once_its_parent_is_stable)
{
    matrix_start();
    assert_null(matrix_await(HYDRO_MATRIX_REQUEST, 10U * MINUTE));
    assert_verdict(originate(udp(0, OUTSIDE)), HYDRO_DROP_NO_ROUTE);
    prefer(2, 3);
    assert_null(matrix_await(HYDRO_MATRIX_REQUEST, 15000));
    prefer(3, 2);
    assert_null(matrix_await(HYDRO_MATRIX_REQUEST, 15000));
    assert_int_equal(matrix_read(matrix_expect(HYDRO_MATRIX_REQUEST, 3, 20000)).value, 1);
}

TEST(a_parent_that_keeps_changing_does_not_put_it_off_for_ever)
{
    matrix_start();
    for (uint16_t i = 0; i < 30U && matrix.phase == HYDRO_MATRIX_SETTLING; i++) {
        prefer((uint16_t)(2U + i % 2U), (uint16_t)(3U - i % 2U));
        matrix_wait(5000);
    }
    assert_int_equal(matrix.phase, HYDRO_MATRIX_ASKING);
}

TEST(counts_go_up_at_once_and_follow_the_parent)
{
    matrix_start_asking();
    matrix_wait(MINUTE);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_REQUEST, NO_RANGE, 4), HYDRO_OK);
    assert_int_equal(matrix_read(matrix_expect(HYDRO_MATRIX_REQUEST, 2, 1024)).value, 5);
    prefer(3, 2);
    (void)matrix_expect(HYDRO_MATRIX_RELEASE, 2, 1024);
    (void)matrix_expect(HYDRO_MATRIX_REQUEST, 3, 0);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_RELEASE, NO_RANGE, 0), HYDRO_OK);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_RELEASE, NO_RANGE, 0), HYDRO_OK);
    assert_int_equal(matrix_read(matrix_expect(HYDRO_MATRIX_REQUEST, 3, 1024)).value, 1);
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_GRANT, OWN_RANGE, 0), HYDRO_OK);
    (void)matrix_expect(HYDRO_MATRIX_RELEASE, 2, 0);
    assert_int_equal(matrix.range.size, 0);
}

TEST(a_grant_is_confirmed_divided_and_repeated_until_it_is_confirmed_in_turn)
{
    struct hydro_status status;
    matrix_start_asking();
    matrix_params.reserve = 64;
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_REQUEST, NO_RANGE, 4), HYDRO_OK);
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
    hydro_engine_matrix.status(&matrix, &status);
    assert_false(status.has_address);
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_GRANT, OWN_RANGE, 0), HYDRO_OK);
    assert_range(matrix_read(matrix_expect(HYDRO_MATRIX_CONFIRM, 2, 0)).range, 1000, 1001);
    assert_range(grant_to(7, 0), 1001, 600);
    assert_range(grant_to(8, 100), 1601, 150);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CONFIRM, RANGE(1001, 600), 4), HYDRO_OK);
    for (unsigned int i = 0; i < 4U; i++) {
        assert_range(grant_to(8, MINUTE), 1601, 150);
    }
    assert_null(matrix_await(HYDRO_MATRIX_GRANT, 5U * MINUTE));
    hydro_engine_matrix.status(&matrix, &status);
    assert_true(status.has_address);
    assert_int_equal(hydro_address_node(status.ipv6, mesh_prefix), 1000);
    assert_int_equal(status.address, NODE);
    assert_int_equal(status.entries, 5);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
    assert_range(grant_to(9, 0), 1751, 62);
}

TEST(the_root_divides_only_once_its_count_is_stable)
{
    matrix_start_root(1025);
    matrix_wait(10U * MINUTE);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
    assert_null(matrix_await(HYDRO_MATRIX_GRANT, 15000));
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_REQUEST, NO_RANGE, 2), HYDRO_OK);
    assert_null(matrix_await(HYDRO_MATRIX_GRANT, 15000));
    assert_range(grant_to(7, 20000), 2, 320);
    assert_range(grant_to(8, 100), 322, 640);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_GRANT, OWN_RANGE, 0), HYDRO_OK);
    assert_range(matrix.range, 1, 1025);
}

TEST(running_out_of_addresses_or_entries_is_named_to_the_child)
{
    matrix_start_root(2);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
    assert_refusal(8, HYDRO_MATRIX_NO_ADDRESSES);
    assert_int_equal(matrix.counters.drops[HYDRO_DROP_ADDRESS_SPACE - HYDRO_DROP_FIRST], 1);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_DROP_ADDRESS_SPACE);
    assert_refusal(9, HYDRO_MATRIX_NO_ADDRESSES);

    matrix_start_root(100);
    for (uint16_t child = 10; child < 10U + ROOT_ENTRIES; child++) {
        assert_verdict(matrix_tell(child, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
    }
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_DROP_TABLE_FULL);
    assert_refusal(9, HYDRO_MATRIX_NO_ENTRY);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, OWN_RANGE, 0), HYDRO_DROP_TABLE_FULL);
}

TEST(a_refused_node_tries_each_default_route_backs_off_and_tells_the_cause)
{
    static const enum hydro_verdict causes[] = {HYDRO_DROP_ADDRESS_SPACE, HYDRO_DROP_TABLE_FULL};
    for (uint16_t kind = 0; kind < 2U; kind++) {
        const uint16_t reason = (uint16_t)(HYDRO_MATRIX_NO_ADDRESSES + kind);
        uint16_t asked = 2;
        matrix_start_asking();
        assert_verdict(matrix_tell(4, HYDRO_MATRIX_REFUSAL, NO_RANGE, reason), HYDRO_OK);
        for (uint16_t i = 1; i < 20U; i++) {
            assert_verdict(matrix_tell(asked, HYDRO_MATRIX_REFUSAL, NO_RANGE, reason),
                           causes[kind]);
            asked = (uint16_t)(2U + i % 3U);
            assert_true(i < 19U || matrix_await(HYDRO_MATRIX_REQUEST, 2U * MINUTE) == NULL);
            (void)matrix_expect(HYDRO_MATRIX_REQUEST, asked, i < 8U ? 1024U : 5U * MINUTE);
        }
        assert_verdict(originate(udp(0, OUTSIDE)), causes[kind]);
        assert_verdict(matrix_tell(7, HYDRO_MATRIX_REQUEST, NO_RANGE, 1), HYDRO_OK);
        assert_refusal(7, reason);
        (void)matrix_expect(HYDRO_MATRIX_REQUEST, asked, 5U * MINUTE);
        assert_verdict(matrix_tell(asked, HYDRO_MATRIX_GRANT, OWN_RANGE, 0), HYDRO_OK);
        assert_verdict(originate(udp(1000, OUTSIDE)), HYDRO_SEND);
    }
}

TEST(a_restarted_node_gets_its_range_back_and_its_children_keep_theirs)
{
    matrix_start();
    assert_range(matrix_read(matrix_expect(HYDRO_MATRIX_CALL, HYDRO_BROADCAST, 2048)).range, 0, 0);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CONFIRM, RANGE(1100, 100), 3), HYDRO_OK);
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_GRANT, OWN_RANGE, 0), HYDRO_OK);
    assert_range(grant_to(7, 0), 1100, 100);
}

TEST(a_call_is_answered_by_the_parent_and_the_children_alone)
{
    matrix_start_holding();
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_CALL, NO_RANGE, 0), HYDRO_OK);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CALL, RANGE(1100, 100), 0), HYDRO_OK);
    assert_null(await(CONTROL, MINUTE));
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CALL, NO_RANGE, 0), HYDRO_OK);
    assert_range(grant_to(7, 0), 1100, 100);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CALL, NO_RANGE, 0), HYDRO_OK);
    assert_null(await(CONTROL, 0));
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_CALL, NO_RANGE, 0), HYDRO_OK);
    assert_int_equal(matrix_read(matrix_expect(HYDRO_MATRIX_CONFIRM, 2, 4096)).value, 5);
}

TEST(a_child_that_holds_the_wrong_range_or_asks_again_is_told_its_own)
{
    matrix_start_holding();
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CONFIRM, RANGE(1100, 99), 3), HYDRO_OK);
    assert_range(grant_to(7, 0), 1100, 100);
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_REQUEST, RANGE(1200, 100), 1), HYDRO_OK);
    assert_range(grant_to(8, 0), 1200, 100);
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_REQUEST, RANGE(500, 5000), 9), HYDRO_OK);
    assert_refusal(2, HYDRO_MATRIX_NO_RANGE);
}

TEST(a_silent_child_loses_its_lease)
{
    matrix_start_holding();
    matrix_wait(17U * MINUTE);
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_CONFIRM, RANGE(1200, 100), 1), HYDRO_OK);
    assert_non_null(hydro_matrix_table_child(&matrix.table, 7));
    matrix_wait(MINUTE);
    assert_null(hydro_matrix_table_child(&matrix.table, 7));
    assert_non_null(hydro_matrix_table_child(&matrix.table, 8));
}

TEST(a_node_whose_grantor_is_gone_renumbers_its_subtree_without_a_gap)
{
    static const enum hydro_outcome outcomes[] = {HYDRO_NO_ACK, HYDRO_ACKED};
    for (size_t i = 0; i < COUNT(outcomes); i++) {
        matrix_start_holding();
        matrix_params.patience = 3;
        prefer(3, 2);
        fail_renewals(4, HYDRO_NOT_SENT);
        fail_renewals(2, outcomes[i]);
        assert_int_equal(matrix.phase, HYDRO_MATRIX_HOLDING);
        fail_renewals(1, outcomes[i]);
        (void)matrix_expect(HYDRO_MATRIX_REQUEST, 3, 1024);
        assert_verdict(originate(udp(1000, OUTSIDE)), HYDRO_SEND);
        assert_verdict(matrix_tell(3, HYDRO_MATRIX_GRANT, RANGE(5000, 257), 0), HYDRO_OK);
        assert_range(grant_to(7, 0), 5001, 180);
        assert_int_equal(matrix.grantor, 3);
    }
}

TEST(a_range_that_cannot_be_replaced_is_given_up_and_taken_from_the_children)
{
    matrix_start_holding();
    prefer(3, 2);
    fail_renewals(matrix_params.patience, HYDRO_NO_ACK);
    (void)matrix_expect(HYDRO_MATRIX_REQUEST, 3, 1024);
    assert_verdict(matrix_tell(3, HYDRO_MATRIX_REFUSAL, NO_RANGE, HYDRO_MATRIX_NO_RANGE), HYDRO_OK);
    assert_refusal(7, HYDRO_MATRIX_NO_RANGE);
    assert_refusal(8, HYDRO_MATRIX_NO_RANGE);
    assert_int_equal(matrix.range.size, 0);

    matrix_start_holding();
    assert_verdict(matrix_tell(2, HYDRO_MATRIX_REFUSAL, NO_RANGE, HYDRO_MATRIX_NO_RANGE), HYDRO_OK);
    assert_refusal(7, HYDRO_MATRIX_NO_RANGE);
    assert_range(matrix_read(matrix_expect(HYDRO_MATRIX_REQUEST, 2, 2048)).range, 0, 0);
}

TEST(a_node_that_is_cut_off_keeps_its_range)
{
    matrix_start_holding();
    for (uint16_t above = 2; above <= 4U; above++) {
        assert_verdict(receive(advert_from(above, HYDRO_MAX_COST, 1, 1), above), HYDRO_OK);
    }
    assert_null(await(CONTROL, 60U * MINUTE));
    assert_range(matrix.range, 1000, 1001);
}

TEST(a_restarted_root_adopts_the_version_of_the_mesh_and_outbids_another_prefix)
{
    struct hydro_status status;
    matrix_start_root(100);
    hydro_engine_matrix.status(&matrix, &status);
    assert_true(status.has_address && status.cost == 0U && status.hops == 0U);
    matrix_wait(10U * MINUTE);
    assert_verdict(receive(solicit_from(7), 7), HYDRO_OK);
    assert_int_equal(advert_in(expect(ADVERT, 512)).cost, 0);
    assert_verdict(receive(advert_from(7, 200, 1, 0), 7), HYDRO_OK);
    assert_int_not_equal(advert_in(expect(ADVERT, 512)).version, 0);
    assert_verdict(receive(advert_from(7, 200, 1, 0x8000), 7), HYDRO_OK);
    assert_verdict(receive(advert_from(7, 200, 1, 0xFFFE), 7), HYDRO_OK);
    assert_int_equal(matrix.tree.version, 0xFFFE);
    matrix.tree.prefix[1]++;
    assert_verdict(receive(advert_from(7, 200, 1, 0xFFFF), 7), HYDRO_OK);
    assert_int_equal(advert_in(expect(ADVERT, 512)).version, 1);
    assert_verdict(receive(advert_from(7, 200, 1, 2), 7), HYDRO_OK);
    assert_int_equal(matrix.tree.version, 1);
}

TEST(settling_ends_after_131_s_at_the_latest)
{
    matrix_start();
    const uint32_t start_ms = now;
    for (uint16_t i = 0; matrix.phase == HYDRO_MATRIX_SETTLING && i < 100U; i++) {
        prefer((uint16_t)(2U + i % 2U), (uint16_t)(3U - i % 2U));
        matrix_wait(5000);
    }
    assert_in_range(now - start_ms, 131072, 140000);
}

TEST(a_refused_node_asks_a_neighbour_at_its_own_depth_but_none_deeper)
{
    matrix_start();
    assert_verdict(receive(advert_from(2, HYDRO_ETX, 1, 1), 2), HYDRO_OK);
    assert_verdict(receive(advert_from(3, 3U * HYDRO_ETX, 2, 1), 3), HYDRO_OK);
    assert_verdict(receive(advert_from(4, 4U * HYDRO_ETX, 3, 1), 4), HYDRO_OK);
    for (uint16_t i = 0; i < 5U; i++) {
        const uint16_t asked = (uint16_t)(2U + i % 2U);
        (void)matrix_expect(HYDRO_MATRIX_REQUEST, asked, MINUTE);
        assert_verdict(matrix_tell(asked, HYDRO_MATRIX_REFUSAL, NO_RANGE, HYDRO_MATRIX_NO_ENTRY),
                       HYDRO_DROP_TABLE_FULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_asks_only_once_its_parent_is_stable),
        cmocka_unit_test(a_parent_that_keeps_changing_does_not_put_it_off_for_ever),
        cmocka_unit_test(counts_go_up_at_once_and_follow_the_parent),
        cmocka_unit_test(a_grant_is_confirmed_divided_and_repeated_until_it_is_confirmed_in_turn),
        cmocka_unit_test(the_root_divides_only_once_its_count_is_stable),
        cmocka_unit_test(running_out_of_addresses_or_entries_is_named_to_the_child),
        cmocka_unit_test(a_refused_node_tries_each_default_route_backs_off_and_tells_the_cause),
        cmocka_unit_test(a_restarted_node_gets_its_range_back_and_its_children_keep_theirs),
        cmocka_unit_test(a_call_is_answered_by_the_parent_and_the_children_alone),
        cmocka_unit_test(a_child_that_holds_the_wrong_range_or_asks_again_is_told_its_own),
        cmocka_unit_test(a_silent_child_loses_its_lease),
        cmocka_unit_test(a_node_whose_grantor_is_gone_renumbers_its_subtree_without_a_gap),
        cmocka_unit_test(a_range_that_cannot_be_replaced_is_given_up_and_taken_from_the_children),
        cmocka_unit_test(a_node_that_is_cut_off_keeps_its_range),
        cmocka_unit_test(
            a_restarted_root_adopts_the_version_of_the_mesh_and_outbids_another_prefix),
        cmocka_unit_test(settling_ends_after_131_s_at_the_latest),
        cmocka_unit_test(a_refused_node_asks_a_neighbour_at_its_own_depth_but_none_deeper),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
