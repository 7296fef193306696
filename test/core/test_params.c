/* The thresholds' ranges. */
#include "engines.h"
#include "hydro/hydro.h"

static void assert_every_engine_refuses(const char *name)
{
    static struct hydro_matrix matrix;
    static struct hydro_landmark landmark;
    const struct hydro_border_config config = border_config();
    assert_string_equal(hydro_params_fault(&params), name);
    assert_int_equal(hydro_node_init(&node, &params, 1, 1, 0), HYDRO_DROP_BAD_OPTION);
    assert_int_equal(hydro_node_send(&node, udp(1, 2), 0), HYDRO_DROP_NO_ROUTE);
    assert_int_equal(hydro_border_init(&border, &config, 0), HYDRO_DROP_BAD_OPTION);
    assert_int_equal(hydro_matrix_init(&matrix, &hydro_matrix_params_default, &params, 1, 1, 0),
                     HYDRO_DROP_BAD_OPTION);
    assert_int_equal(
        hydro_landmark_init(&landmark, &hydro_landmark_params_default, &params, 1, 1, 0),
        HYDRO_DROP_BAD_OPTION);
    params = hydro_params_default;
}

TEST(a_value_beyond_its_range_is_refused_by_name)
{
    const struct hydro_param *member = NULL;
    params = hydro_params_default;
    assert_null(hydro_params_fault(&params));
    for (size_t i = 0; (member = hydro_params_member(i)) != NULL; i++) {
        const int beyond[] = {member->min - 1, member->max + 1};
        for (size_t end = 0; end < 2U; end++) {
            if (beyond[end] >= 0 && beyond[end] <= UINT8_MAX) {
                assert_false(hydro_params_set(&params, member, (uint16_t)beyond[end]));
                ((uint8_t *)&params)[member->offset] = (uint8_t)beyond[end];
                assert_every_engine_refuses(member->name);
            }
        }
    }
    params.advert_min_log2 = 31;
    assert_every_engine_refuses("advert_min_log2");
}

TEST(a_minimum_may_reach_its_maximum_and_no_more)
{
    params = hydro_params_default;
    params.advert_max_log2 = params.solicit_max_log2 = params.advert_min_log2;
    params.report_max_log2 = params.report_min_log2;
    params.flood_rounds = (uint8_t)(12U - params.flood_log2);
    const struct hydro_params tight = params;
    assert_null(hydro_params_fault(&tight));
    uint8_t *const lowered[] = {&params.advert_max_log2, &params.solicit_max_log2,
                                &params.report_max_log2};
    for (size_t i = 0; i < COUNT(lowered); i++) {
        params = tight;
        --*lowered[i];
        assert_non_null(hydro_params_culprit(&params)->rule);
        assert_every_engine_refuses(i < 2U ? "advert_min_log2" : "report_min_log2");
    }
    params = tight;
    params.flood_log2++;
    assert_every_engine_refuses("flood_rounds");
}

TEST(the_list_reaches_every_member)
{
    const struct hydro_param *member = NULL;
    memset(&params, 0, sizeof params);
    for (size_t i = 0; (member = hydro_params_member(i)) != NULL; i++) {
        assert_true(hydro_params_set(&params, member, member->max));
        assert_int_equal(hydro_params_get(&params, member), member->max);
        assert_true(
            hydro_params_set(&params, member, hydro_params_get(&hydro_params_default, member)));
    }
    assert_memory_equal(&params, &hydro_params_default, sizeof params);
}

/* The manual's times and figures rest on these, and a mesh's routers should agree on them. */
TEST(the_defaults_and_ranges_are_those_of_the_release)
{
    static const struct {
        const char *name;
        uint16_t value, min, max;
    } members[] = {{"switch_cost_diff", 42, 0, UINT16_MAX},
                   {"path_cost_diff", 32, 0, UINT16_MAX},
                   {"willingness_cost_thresh", 256, 0, UINT16_MAX},
                   {"route_cost_notif_diff", 64, 0, UINT16_MAX},
                   {"ride_limit", 136, 0, UINT16_MAX},
                   {"willingness_thresh", 32, 0, 255},
                   {"link_admit_quality", 80, 0, 255},
                   {"conf_evict", 5, 0, 255},
                   {"conf_promote", 3, 0, 255},
                   {"max_consec_failures", 20, 1, 255},
                   {"explore_chance", 64, 0, 255},
                   {"period_log2", 16, 4, 28},
                   {"probe_log2", 13, 4, 18},
                   {"advert_min_log2", 9, 4, 18},
                   {"advert_max_log2", 20, 4, 28},
                   {"solicit_max_log2", 16, 4, 28},
                   {"report_min_log2", 12, 4, 18},
                   {"report_max_log2", 20, 4, 28},
                   {"report_wait_log2", 19, 4, 28},
                   {"retry_log2", 7, 4, 18},
                   {"retry_rounds", 12, 0, 12},
                   {"flood_log2", 7, 4, 11},
                   {"flood_rounds", 4, 1, 8},
                   {"flood_redundancy", 3, 1, 7},
                   {"pace_log2", 0, 0, 6}};
    for (size_t i = 0; i < COUNT(members); i++) {
        const struct hydro_param *const member = hydro_params_member(i);
        assert_string_equal(member->name, members[i].name);
        assert_int_equal(hydro_params_get(&hydro_params_default, member), members[i].value);
        assert_int_equal(member->min, members[i].min);
        assert_int_equal(member->max, members[i].max);
    }
    assert_null(hydro_params_member(COUNT(members)));
}

TEST(so_are_the_other_engines_defaults)
{
    const struct hydro_landmark_params *const landmark = &hydro_landmark_params_default;
    const uint8_t rest[] = {landmark->slots,          landmark->lifetime,
                            landmark->beacon_log2,    landmark->admit_quality,
                            landmark->keep_quality,   landmark->join_quality,
                            landmark->refresh_rounds, landmark->cache_rounds};
    assert_octets(landmark->radius, sizeof landmark->radius, "01 02 04 08 10 20 40 7f");
    assert_octets(landmark->join, sizeof landmark->join, "00 01 02 03 06 0c 18 30");
    assert_octets(rest, sizeof rest, "02 06 08 96 73 b4 3c 1e");
    assert_int_equal(landmark->round_s, 20);
    assert_octets((const uint8_t *)&hydro_matrix_params_default, sizeof hydro_matrix_params_default,
                  "0a 0e 0f 0e 12 11 0f 10 06 02");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_beyond_its_range_is_refused_by_name),
        cmocka_unit_test(a_minimum_may_reach_its_maximum_and_no_more),
        cmocka_unit_test(the_list_reaches_every_member),
        cmocka_unit_test(the_defaults_and_ranges_are_those_of_the_release),
        cmocka_unit_test(so_are_the_other_engines_defaults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
