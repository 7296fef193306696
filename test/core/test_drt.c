/* The rules of the Default Route Table (draft §7.3, §7.5). */
#include "engines.h"

#define ONLY_IN_DOUBT 0xFFFFU
#define BOTTOM (HYDRO_DEFAULT_ROUTES + 9U)

static struct hydro_drt table;

static int set_up(__attribute__((unused)) void **state)
{
    reset_params();
    hydro_drt_init(&table);
    return 0;
}

static bool offer(uint16_t neighbour, uint16_t cost, uint8_t willingness, uint8_t quality)
{
    const struct hydro_advert advert = {mesh_prefix, cost, 1, willingness, 1, 0, 0};
    return hydro_drt_advertised(&table, &params, neighbour, &advert, quality);
}

static bool hear(uint16_t neighbour, uint16_t cost)
{
    return offer(neighbour, cost, 128, PERFECT);
}

static void use(uint16_t neighbour, bool acked, unsigned int times)
{
    while (times-- > 0U) {
        assert_true(hydro_drt_sent(&table, &params, neighbour, acked, acked ? 1 : 4));
    }
}

static uint16_t cost_of(uint16_t neighbour)
{
    return hydro_drt_cost(&table, &params, hydro_drt_find(&table, neighbour));
}

/* Neighbours 10 to BOTTOM, the last of which advertises 1,100. */
static void fill(void)
{
    for (uint16_t neighbour = 10; neighbour < BOTTOM; neighbour++) {
        assert_true(hear(neighbour, 1000));
    }
    assert_true(hear(BOTTOM, 1100));
}

TEST(an_empty_table_has_no_route)
{
    assert_int_equal(table.primary, HYDRO_NO_NODE);
    assert_int_equal(hydro_drt_explore(&table, &params, 0), HYDRO_NO_NODE);
    assert_false(hydro_drt_sent(&table, &params, 2, true, 1));
    hydro_drt_withdraw(&table, &params, 2);
    assert_null(hydro_drt_find(&table, 2));
}

TEST(admission_needs_link_quality_once_the_radio_has_been_found_honest)
{
    for (uint16_t neighbour = 2; offer(neighbour, 0, 128, 60); neighbour++) {
        assert_true(neighbour <= 6U);
        use(neighbour, false, 1);
    }
    assert_int_equal(hydro_drt_calibrate(&table, 79), 79);
    assert_false(offer(7, 0, 128, 79));
    assert_true(offer(8, 0, 128, 80));
}

TEST(a_radio_that_reads_too_low_is_found_out)
{
    hear(2, 0);
    const uint8_t before = hydro_drt_calibrate(&table, 40);
    assert_true(offer(3, 0, 128, 40));
    use(3, true, 1);
    assert_true(hydro_drt_calibrate(&table, 40) > before);
    assert_int_equal(hydro_drt_calibrate(&table, PERFECT), PERFECT);
}

TEST(neighbours_that_have_fallen_silent_are_forgotten_but_not_the_primary)
{
    hear(2, 0);
    hear(3, 100);
    hear(4, 200);
    for (unsigned int i = 0; i < 3U; i++) {
        assert_non_null(hydro_drt_find(&table, 3));
        hear(4, 200);
        hydro_drt_age(&table, &params);
    }
    assert_null(hydro_drt_find(&table, 3));
    assert_non_null(hydro_drt_find(&table, 4));
    assert_int_equal(table.primary, 2);
}

TEST(a_weak_last_route_outlasts_runs_of_failures_but_not_for_ever)
{
    hear(2, 0);
    use(2, false, params.max_consec_failures / 2U);
    assert_int_equal(table.primary, 2);
    use(2, false, params.max_consec_failures / 2U);
    assert_int_equal(table.primary, HYDRO_NO_NODE);
}

TEST(admission_needs_a_route_within_the_depth_limit)
{
    struct hydro_advert advert = {mesh_prefix, 500, 1, 128, HYDRO_MAX_HOPS, 0, 0};
    assert_false(hear(2, HYDRO_MAX_COST));
    assert_false(hydro_drt_advertised(&table, &params, 2, &advert, PERFECT));
    advert.hops--;
    assert_true(hydro_drt_advertised(&table, &params, 2, &advert, PERFECT));
}

TEST(insertion_sorts_by_overall_cost_and_updates_in_place)
{
    hear(2, 300);
    hear(3, 200);
    hear(4, 250);
    hear(2, 240);
    assert_int_equal(table.entries[0].link.address, 3);
    assert_int_equal(table.entries[1].link.address, 2);
    assert_int_equal(table.entries[2].link.address, 4);
    assert_int_equal(table.entries[3].link.address, HYDRO_NO_NODE);
    assert_int_equal(cost_of(2), 240U + HYDRO_ETX);
}

TEST(a_cost_that_saturates_is_no_route)
{
    hear(2, HYDRO_MAX_COST - 1U);
    assert_int_equal(table.primary, HYDRO_NO_NODE);
}

TEST(evicting_an_immature_entry_takes_a_margin)
{
    fill();
    assert_false(hear(2, (uint16_t)(1100U - params.path_cost_diff)));
    assert_true(hear(2, (uint16_t)(1099U - params.path_cost_diff)));
    assert_null(hydro_drt_find(&table, BOTTOM));
}

TEST(a_mature_entry_yields_to_any_better_neighbour)
{
    fill();
    use(BOTTOM, true, params.conf_evict);
    assert_false(hear(2, 1100));
    assert_true(hear(2, 1099));
}

TEST(promotion_to_primary_takes_a_margin)
{
    hear(2, 300);
    hear(3, (uint16_t)(300U - params.switch_cost_diff));
    assert_int_equal(table.primary, 2);
    hear(3, (uint16_t)(299U - params.switch_cost_diff));
    assert_int_equal(table.primary, 3);
}

TEST(promotion_over_a_measured_primary_takes_confidence_which_probes_supply)
{
    hear(2, 500);
    use(2, true, 5);
    hear(3, 100);
    use(3, true, params.conf_promote - 1U);
    assert_int_equal(table.primary, 2);
    assert_int_equal(hydro_drt_explore(&table, &params, ONLY_IN_DOUBT), 3);
    use(3, true, 1);
    assert_int_equal(table.primary, 3);
}

TEST(willingness_counts_beyond_its_threshold)
{
    hear(2, 300);
    offer(3, 400, 160, PERFECT);
    assert_int_equal(table.primary, 2);
    offer(3, 400, 161, PERFECT);
    assert_int_equal(table.primary, 3);
}

TEST(willingness_is_worth_a_limited_cost)
{
    hear(2, 1000);
    offer(3, 800, 0, PERFECT);
    assert_int_equal(table.primary, 2);
    offer(3, 600, 0, PERFECT);
    assert_int_equal(table.primary, 3);
}

TEST(consecutive_failures_end_a_route_and_an_acknowledgement_revives_it)
{
    hear(2, 0);
    use(2, true, 10);
    use(2, false, 6);
    assert_int_equal(table.primary, 2);
    use(2, false, 1);
    assert_int_equal(table.primary, HYDRO_NO_NODE);
    hear(2, 0);
    assert_int_equal(table.primary, HYDRO_NO_NODE);
    use(2, true, 1);
    assert_int_equal(table.primary, 2);
}

TEST(poisoning_ends_a_route_and_keeps_its_estimate)
{
    hear(2, 100);
    hear(3, 150);
    use(2, true, 4);
    hear(2, HYDRO_MAX_COST);
    assert_int_equal(table.primary, 3);
    assert_int_equal(cost_of(2), HYDRO_MAX_COST);
    assert_int_equal(table.entries[1].link.confidence, 4);
    hydro_drt_withdraw(&table, &params, 3);
    assert_int_equal(table.primary, HYDRO_NO_NODE);
}

TEST(a_possible_child_is_no_route_until_the_ceiling_is_relaxed)
{
    hear(2, 100);
    hear(3, 100U + 2U * HYDRO_ETX);
    assert_int_equal(cost_of(3), HYDRO_MAX_COST);
    hear(2, 2000);
    assert_int_equal(table.primary, 2);
    hear(2, HYDRO_MAX_COST);
    assert_int_equal(table.primary, HYDRO_NO_NODE);
    hydro_drt_relax(&table, &params);
    assert_int_equal(table.primary, 3);
}

TEST(a_dead_link_that_was_evicted_does_not_return_as_new)
{
    fill();
    use(BOTTOM, false, 5);
    assert_true(hear(2, 1050));
    assert_false(hear(BOTTOM, 0));
    hydro_drt_withdraw(&table, &params, 2);
    assert_true(hear(BOTTOM, 0));
    assert_int_equal(cost_of(BOTTOM), HYDRO_MAX_COST);
}

TEST(exploration_tests_a_primary_that_is_new_or_failing)
{
    hear(2, 100);
    assert_int_equal(hydro_drt_explore(&table, &params, ONLY_IN_DOUBT), 2);
    use(2, true, params.conf_promote);
    assert_int_equal(hydro_drt_explore(&table, &params, 0), HYDRO_NO_NODE);
    use(2, false, 1);
    assert_int_equal(hydro_drt_explore(&table, &params, ONLY_IN_DOUBT), 2);
}

TEST(exploration_picks_with_its_chance_among_entries_that_could_win)
{
    unsigned int picks[6] = {0};
    hear(2, 300);
    use(2, true, 5);
    offer(3, 100, 128, 120);
    offer(4, 100, 128, 120);
    hear(5, 310);
    for (uint32_t random = 0; random <= UINT16_MAX; random++) {
        const uint16_t pick = hydro_drt_explore(&table, &params, (uint16_t)random);
        picks[pick < COUNT(picks) ? pick : 0U]++;
    }
    assert_true(picks[3] > 0U && picks[4] > 0U);
    assert_int_equal(picks[3] + picks[4], 256U * params.explore_chance);
    assert_int_equal(picks[2] + picks[5], 0);
}

TEST(the_primary_is_usable_and_first_whatever_happens)
{
    uint32_t random = 3;
    for (unsigned int i = 0; i < 20000U; i++) {
        const uint16_t neighbour = hydro_timer_draw(&random) % 14U;
        const uint16_t draw = hydro_timer_draw(&random);
        if (i % 2U == 0U) {
            offer(neighbour, draw % 9U == 0U ? HYDRO_MAX_COST : draw % 600U, (uint8_t)draw,
                  (uint8_t)(draw >> 8U));
        } else if (i % 31U == 0U) {
            hydro_drt_relax(&table, &params);
        } else {
            (void)hydro_drt_sent(&table, &params, neighbour, draw % 3U != 0U, draw % 8U);
        }
        const bool usable = hydro_drt_cost(&table, &params, table.entries) != HYDRO_MAX_COST;
        assert_int_equal(table.primary, usable ? table.entries[0].link.address : HYDRO_NO_NODE);
        for (size_t j = 0; j < HYDRO_DEFAULT_ROUTES; j++) {
            const uint16_t address = table.entries[j].link.address;
            assert_true(address == HYDRO_NO_NODE ||
                        hydro_drt_find(&table, address) == &table.entries[j]);
        }
    }
}

TEST(the_dearest_route_that_can_be_counted_follows_the_same_rules)
{
    const uint16_t dearest = HYDRO_MAX_COST - 1U - HYDRO_ETX;
    assert_true(hear(2, dearest));
    assert_int_equal(cost_of(2), HYDRO_MAX_COST - 1U);
    use(2, true, 1);
    assert_true(hear(3, 0));
    assert_int_equal(table.primary, 2); /* 3 has yet to be measured. */

    hydro_drt_init(&table);
    assert_true(hear(2, dearest));
    assert_true(offer(3, dearest, UINT8_MAX, PERFECT));
    assert_int_equal(table.primary, 3);
}

TEST(a_low_quality_is_raised_by_half_until_a_doubtful_link_has_been_tried)
{
    assert_true(hear(2, 0));
    assert_int_equal(hydro_drt_calibrate(&table, 0), 128);
    assert_true(offer(3, 0, 128, 240));
    use(3, false, 1);
    assert_int_equal(hydro_drt_calibrate(&table, 0), 128);
    assert_true(offer(4, 0, 128, 200));
    use(4, false, 1);
    assert_int_equal(hydro_drt_calibrate(&table, 0), 68);
}

/* What one datagram's 8 attempts add to the failures of a primary whose link has this cost. */
static unsigned int strikes(uint16_t link_cost, uint8_t hops_of_other)
{
    const struct hydro_advert other = {mesh_prefix, 2000, 1, 128, hops_of_other, 0, 0};
    hydro_drt_init(&table);
    assert_true(hear(2, 0));
    assert_true(hydro_drt_advertised(&table, &params, 3, &other, PERFECT));
    table.entries[0].link.cost = link_cost;
    assert_true(hydro_drt_sent(&table, &params, 2, false, 8));
    return hydro_drt_find(&table, 2)->link.failures;
}

TEST(the_last_way_out_is_given_up_slowly_and_a_weak_one_more_so)
{
    assert_int_equal(strikes(HYDRO_ETX, 2), 8);
    assert_int_equal(strikes(3U * HYDRO_ETX, 3), 3);
    assert_int_equal(strikes(3U * HYDRO_ETX + 1U, 3), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(an_empty_table_has_no_route, set_up),
        cmocka_unit_test_setup(admission_needs_link_quality_once_the_radio_has_been_found_honest,
                               set_up),
        cmocka_unit_test_setup(a_radio_that_reads_too_low_is_found_out, set_up),
        cmocka_unit_test_setup(neighbours_that_have_fallen_silent_are_forgotten_but_not_the_primary,
                               set_up),
        cmocka_unit_test_setup(a_weak_last_route_outlasts_runs_of_failures_but_not_for_ever,
                               set_up),
        cmocka_unit_test_setup(admission_needs_a_route_within_the_depth_limit, set_up),
        cmocka_unit_test_setup(insertion_sorts_by_overall_cost_and_updates_in_place, set_up),
        cmocka_unit_test_setup(a_cost_that_saturates_is_no_route, set_up),
        cmocka_unit_test_setup(evicting_an_immature_entry_takes_a_margin, set_up),
        cmocka_unit_test_setup(a_mature_entry_yields_to_any_better_neighbour, set_up),
        cmocka_unit_test_setup(promotion_to_primary_takes_a_margin, set_up),
        cmocka_unit_test_setup(
            promotion_over_a_measured_primary_takes_confidence_which_probes_supply, set_up),
        cmocka_unit_test_setup(willingness_counts_beyond_its_threshold, set_up),
        cmocka_unit_test_setup(willingness_is_worth_a_limited_cost, set_up),
        cmocka_unit_test_setup(consecutive_failures_end_a_route_and_an_acknowledgement_revives_it,
                               set_up),
        cmocka_unit_test_setup(poisoning_ends_a_route_and_keeps_its_estimate, set_up),
        cmocka_unit_test_setup(a_possible_child_is_no_route_until_the_ceiling_is_relaxed, set_up),
        cmocka_unit_test_setup(a_dead_link_that_was_evicted_does_not_return_as_new, set_up),
        cmocka_unit_test_setup(exploration_tests_a_primary_that_is_new_or_failing, set_up),
        cmocka_unit_test_setup(exploration_picks_with_its_chance_among_entries_that_could_win,
                               set_up),
        cmocka_unit_test_setup(the_primary_is_usable_and_first_whatever_happens, set_up),
        cmocka_unit_test_setup(the_dearest_route_that_can_be_counted_follows_the_same_rules,
                               set_up),
        cmocka_unit_test_setup(a_low_quality_is_raised_by_half_until_a_doubtful_link_has_been_tried,
                               set_up),
        cmocka_unit_test_setup(the_last_way_out_is_given_up_slowly_and_a_weak_one_more_so, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
