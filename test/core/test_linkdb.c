/* The link database (draft §5.3, §7.4). */
#include "engines.h"

#define SLOTS 24U

static struct hydro_linkdb db;
static struct hydro_linkdb_path path;

static int set_up(__attribute__((unused)) void **state)
{
    now = BEFORE_WRAP;
    hydro_linkdb_init(&db, border_memory, SLOTS, BORDER);
    return 0;
}

static enum hydro_verdict tell(uint16_t originator, uint16_t sequence, const char *links)
{
    const struct hydro_report report = report_of(sequence, links);
    return hydro_linkdb_report(&db, originator, &report, now);
}

static void tell_link(uint16_t originator, uint16_t sequence, struct hydro_report_link link)
{
    uint8_t octets[HYDRO_REPORT_LINK_SIZE];
    const struct hydro_report report = {octets, sequence, 1, 0, false};
    hydro_report_put_link(octets, &link);
    assert_int_equal(hydro_linkdb_report(&db, originator, &report, now), HYDRO_OK);
}

static void assert_way_down(uint16_t destination, const char *expected)
{
    now += 2000U; /* The cached tree may lag by this much. */
    assert_int_equal(hydro_linkdb_route_down(&db, destination, &path, now), HYDRO_OK);
    assert_octets(path.hops, 2U * path.count, expected);
}

/* The metric is 0 if there is no such link. */
static struct hydro_linkdb_link between(uint16_t first, uint16_t second)
{
    struct hydro_linkdb_link link;
    for (size_t i = 0; i < (size_t)db.used * HYDRO_BORDER_LINKS; i++) {
        if (hydro_linkdb_link_at(&db, i / HYDRO_BORDER_LINKS, i % HYDRO_BORDER_LINKS, &link) &&
            ((link.from == first && link.to == second) ||
             (link.from == second && link.to == first))) {
            return link;
        }
    }
    return (struct hydro_linkdb_link){0};
}

/* 4 is reached through 2, or a little worse through 3. */
static void tell_diamond(void)
{
    tell(2, 10, "10 20 0001");
    tell(3, 10, "10 20 0001");
    tell(4, 10, "10 20 0002  18 20 0003");
    assert_way_down(4, "0002 0004");
}

TEST(a_report_replaces_the_earlier_routes)
{
    tell_diamond();
    assert_int_equal(tell(4, 11, "18 20 0003"), HYDRO_OK);
    assert_way_down(4, "0003 0004");
    assert_int_equal(between(2, 4).metric, 0);
}

TEST(a_late_or_repeated_report_changes_nothing)
{
    tell_diamond();
    now += 30000U;
    struct hydro_linkdb_slot before[SLOTS];
    memcpy(before, border_memory, sizeof before);
    assert_int_equal(tell(4, 9, "10 20 0001"), HYDRO_DROP_DUPLICATE);
    assert_int_equal(tell(4, 10, "10 20 0001"), HYDRO_DROP_DUPLICATE);
    assert_int_equal(tell(4, 11, "10 20 0004"), HYDRO_DROP_BAD_OPTION);
    assert_int_equal(tell(HYDRO_NO_NODE, 11, ""), HYDRO_DROP_BAD_OPTION);
    assert_memory_equal(border_memory, before, sizeof before);
}

TEST(the_sequence_number_wraps)
{
    uint16_t sequence = HYDRO_SEQUENCE_SPAN - 3U;
    assert_int_equal(tell(2, sequence, ""), HYDRO_OK);
    for (unsigned int i = 0; i < 6U; i++) {
        const uint16_t earlier = sequence;
        sequence = hydro_report_next_sequence(sequence);
        assert_int_equal(tell(2, sequence, ""), HYDRO_OK);
        assert_int_equal(tell(2, earlier, ""), HYDRO_DROP_DUPLICATE);
    }
}

TEST(a_restarted_node_is_believed)
{
    assert_int_equal(tell(2, 1, ""), HYDRO_OK);
    assert_int_equal(tell(2, 0, ""), HYDRO_DROP_DUPLICATE);
    assert_int_equal(tell(2, 20, ""), HYDRO_OK);
    now += 20000U;
    assert_int_equal(tell(2, 0, ""), HYDRO_OK);
    assert_int_equal(tell(2, 2000, ""), HYDRO_OK);
    assert_int_equal(tell(2, 10, ""), HYDRO_OK);
    now += 3600000U;
    assert_int_equal(tell(2, 9, ""), HYDRO_OK);
}

TEST(what_is_not_reported_ages_out_and_frees_its_slot)
{
    struct hydro_linkdb_router router;
    tell_diamond();
    for (uint16_t age = 0; age < 2U * HYDRO_LINKDB_AGES; age++) {
        assert_int_equal(between(2, 4).metric != 0U, age <= HYDRO_LINKDB_AGES);
        tell(2, (uint16_t)(11U + age), "10 20 0001");
        hydro_linkdb_age(&db);
    }
    assert_int_equal(db.count, 2);
    assert_int_equal(hydro_linkdb_route_down(&db, 4, &path, now), HYDRO_DROP_UNKNOWN_NODE);
    assert_false(hydro_linkdb_router_at(&db, 3, &router));
    assert_false(hydro_linkdb_router_at(&db, SLOTS, &router));
    tell(9, 0, "10 20 0002");
    assert_way_down(9, "0002 0009");
    assert_int_equal(db.used, 4);
}

TEST(a_failure_diverts_at_once_and_is_forgiven_in_time)
{
    tell_diamond();
    hydro_linkdb_link_failed(&db, 77, 78);
    for (unsigned int i = 0; i <= HYDRO_LINKDB_FAILURES; i++) {
        hydro_linkdb_link_failed(&db, 2, 4);
    }
    assert_int_equal(hydro_linkdb_route_down(&db, 4, &path, now), HYDRO_OK);
    assert_int_equal(hydro_path_at(path.hops, 0), 3);
    assert_int_equal(between(2, 4).failures, HYDRO_LINKDB_FAILURES);
    for (unsigned int i = 0; i < HYDRO_LINKDB_FAILURES; i++) {
        hydro_linkdb_age(&db);
    }
    assert_int_equal(between(2, 4).failures, 0);
    assert_way_down(4, "0003 0004"); /* The metric stays raised until reports lower it. */
    for (uint16_t sequence = 11; sequence < 20U; sequence++) {
        tell(4, sequence, "10 20 0002  18 20 0003");
    }
    assert_way_down(4, "0002 0004");
}

TEST(a_silent_relay_is_avoided_until_it_is_heard)
{
    tell_diamond();
    hydro_linkdb_link_failed(&db, 3, 2);
    assert_way_down(4, "0002 0004");
    hydro_linkdb_link_failed(&db, 3, 2);
    assert_way_down(4, "0003 0004");
    assert_true(hydro_linkdb_mark_lost(&db, 2));
    assert_false(hydro_linkdb_mark_lost(&db, 2));
    hydro_linkdb_heard(&db, 2);
    assert_way_down(4, "0002 0004");
}

TEST(a_link_reported_down_is_a_last_resort)
{
    tell_diamond();
    tell(4, 11, "ff 20 0002  60 20 0003  ff 20 0001  ff 20 0063");
    assert_way_down(4, "0003 0004");
    assert_int_equal(between(4, 1).metric, 0);
    assert_int_equal(db.count, 4);
}

TEST(an_unwilling_node_is_avoided_as_a_relay)
{
    struct hydro_report report = report_of(11, "10 20 0001");
    report.has_willingness = true;
    tell_diamond();
    assert_int_equal(hydro_linkdb_report(&db, 2, &report, now), HYDRO_OK);
    assert_way_down(4, "0003 0004");
    assert_int_equal(hydro_linkdb_route(&db, 2, 4, &path), HYDRO_OK);
    assert_int_equal(path.cost, HYDRO_METRIC_ETX);
}

static uint16_t forbid_relay(void *context, const struct hydro_linkdb_link *link)
{
    return link->from == *(const uint16_t *)context ? HYDRO_MAX_COST : 0U;
}

TEST(the_cost_policy_can_be_replaced)
{
    uint16_t forbidden = 2;
    tell_diamond();
    hydro_linkdb_set_policy(&db, forbid_relay, &forbidden);
    assert_way_down(4, "0003 0004");
    assert_int_equal(path.cost, 2); /* A cost of 0 counts as 1. */
    assert_int_equal(hydro_linkdb_path_cost(&db, 1, hex("0002 0004")->data, 2), HYDRO_MAX_COST);
    hydro_linkdb_set_policy(&db, NULL, NULL);
    assert_way_down(4, "0002 0004");
    assert_int_equal(hydro_linkdb_path_cost(&db, 1, hex("0004")->data, 1), HYDRO_MAX_COST);
}

TEST(side_links_add_up_and_are_two_way_once_both_ends_tell)
{
    tell(2, 10, "14 80 0003");
    tell(2, 11, "10 80 0004");
    assert_false(between(2, 3).two_way);
    assert_false(between(2, 3).is_route);
    tell(3, 10, "20 80 0002");
    assert_true(between(2, 3).two_way);
    assert_in_range(between(2, 3).metric, 0x15, 0x20);
    tell(3, 11, "30 a0 0002");
    tell(2, 12, "10 80 0003");
    assert_int_equal(between(2, 3).metric, 0x30); /* A guess does not move a measurement. */
}

TEST(a_link_lasts_while_either_end_has_it_as_a_route)
{
    tell(2, 10, "10 20 0003");
    tell(3, 10, "10 20 0002");
    tell(2, 11, "");
    assert_true(between(2, 3).is_route);
    tell(3, 11, "");
    assert_int_equal(between(2, 3).metric, 0);
}

TEST(a_full_list_of_links_gives_up_its_worst_side_link)
{
    for (uint16_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        tell_link(2, i, (struct hydro_report_link){100U + i, (uint8_t)(40U + i), 0x85});
    }
    tell(2, 300, "60 85 0003  10 85 0004");
    assert_int_equal(between(2, 3).metric, 0);
    assert_int_equal(between(2, 4).metric, 0x10);
    assert_int_equal(between(2, 99U + HYDRO_BORDER_LINKS).metric, 0);
    tell(2, 301, "f0 05 0001");
    assert_way_down(2, "0002");
}

TEST(a_full_table_refuses_newcomers_and_serves_the_rest)
{
    hydro_linkdb_init(&db, border_memory, 3, BORDER);
    assert_int_equal(tell(2, 0, "10 20 0001  10 20 0003  10 20 0004"), HYDRO_OK);
    assert_int_equal(tell(4, 0, "10 20 0001"), HYDRO_DROP_TABLE_FULL);
    assert_int_equal(hydro_linkdb_set_border(&db, 9, true), HYDRO_DROP_TABLE_FULL);
    assert_way_down(3, "0002 0003");
}

TEST(a_cycle_with_no_way_out_ends_the_search)
{
    tell(2, 0, "01 20 0003");
    tell(3, 0, "01 20 0004");
    tell(4, 0, "01 20 0002");
    assert_int_equal(hydro_linkdb_route_down(&db, 4, &path, now), HYDRO_DROP_UNKNOWN_NODE);
    assert_int_equal(hydro_linkdb_route(&db, 2, 9, &path), HYDRO_DROP_UNKNOWN_NODE);
    assert_int_equal(hydro_linkdb_route(&db, 9, 2, &path), HYDRO_DROP_UNKNOWN_NODE);
}

TEST(depth_has_a_limit)
{
    hydro_linkdb_init(&db, border_memory, ROUTERS, BORDER);
    for (uint16_t address = 2; address <= HYDRO_MAX_HOPS + 2U; address++) {
        tell_link(address, 0, (struct hydro_report_link){(uint16_t)(address - 1U), 16, 32});
    }
    assert_int_equal(hydro_linkdb_route_down(&db, HYDRO_MAX_HOPS + 1U, &path, now), HYDRO_OK);
    assert_int_equal(path.count, HYDRO_MAX_HOPS);
    assert_int_equal(hydro_linkdb_route_down(&db, HYDRO_MAX_HOPS + 2U, &path, now),
                     HYDRO_DROP_TOO_DEEP);
}

TEST(estimates_are_merged_by_their_confidence)
{
    tell(2, 10, "10 0c 0001");
    tell(2, 11, "30 06 0001");
    assert_int_equal(between(1, 2).metric, 0x20); /* The older counts half. */
    tell(3, 10, "10 00 0001");
    tell(3, 11, "30 00 0001");
    assert_int_equal(between(1, 3).metric, 0x20);
    tell(3, 12, "10 00 0001");
    assert_int_equal(between(1, 3).metric, 0x1C); /* A better guess is slow to be believed. */
}

TEST(each_failure_costs_four_transmissions_until_the_link_is_a_last_resort)
{
    struct hydro_linkdb_link link = {
        .metric = 16, .confidence = 32, .willingness = 128, .two_way = true};
    for (; link.failures < HYDRO_LINKDB_FAILURES; link.failures++) {
        assert_int_equal(hydro_linkdb_default_cost(NULL, &link), 16U + 64U * link.failures);
    }
    assert_int_equal(hydro_linkdb_default_cost(NULL, &link), 16U + 1600U);
}

TEST(of_equal_side_links_one_that_was_only_guessed_gives_way)
{
    for (uint16_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        tell_link(2, i, (struct hydro_report_link){100U + i, 40, i == 3U ? 0x80 : 0x85});
    }
    tell(103, 10, "28 80 0002"); /* Heard both ways, but never tried. */
    tell(2, 300, "28 85 0004");
    assert_int_equal(between(2, 4).metric, 40);
    assert_int_equal(between(2, 103).metric, 0);
}

TEST(listing_stays_within_the_memory)
{
    struct hydro_linkdb_router router;
    struct hydro_linkdb_slot *const memory = malloc(2U * sizeof *memory);
    hydro_linkdb_init(&db, memory, 2, BORDER);
    tell(2, 10, "10 20 0001");
    assert_true(hydro_linkdb_router_at(&db, 1, &router));
    assert_false(hydro_linkdb_router_at(&db, 2, &router));
    free(memory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_report_replaces_the_earlier_routes, set_up),
        cmocka_unit_test_setup(a_late_or_repeated_report_changes_nothing, set_up),
        cmocka_unit_test_setup(the_sequence_number_wraps, set_up),
        cmocka_unit_test_setup(a_restarted_node_is_believed, set_up),
        cmocka_unit_test_setup(what_is_not_reported_ages_out_and_frees_its_slot, set_up),
        cmocka_unit_test_setup(a_failure_diverts_at_once_and_is_forgiven_in_time, set_up),
        cmocka_unit_test_setup(a_silent_relay_is_avoided_until_it_is_heard, set_up),
        cmocka_unit_test_setup(a_link_reported_down_is_a_last_resort, set_up),
        cmocka_unit_test_setup(an_unwilling_node_is_avoided_as_a_relay, set_up),
        cmocka_unit_test_setup(the_cost_policy_can_be_replaced, set_up),
        cmocka_unit_test_setup(side_links_add_up_and_are_two_way_once_both_ends_tell, set_up),
        cmocka_unit_test_setup(a_link_lasts_while_either_end_has_it_as_a_route, set_up),
        cmocka_unit_test_setup(a_full_list_of_links_gives_up_its_worst_side_link, set_up),
        cmocka_unit_test_setup(a_full_table_refuses_newcomers_and_serves_the_rest, set_up),
        cmocka_unit_test_setup(a_cycle_with_no_way_out_ends_the_search, set_up),
        cmocka_unit_test_setup(depth_has_a_limit, set_up),
        cmocka_unit_test_setup(estimates_are_merged_by_their_confidence, set_up),
        cmocka_unit_test_setup(
            each_failure_costs_four_transmissions_until_the_link_is_a_last_resort, set_up),
        cmocka_unit_test_setup(of_equal_side_links_one_that_was_only_guessed_gives_way, set_up),
        cmocka_unit_test_setup(listing_stays_within_the_memory, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
