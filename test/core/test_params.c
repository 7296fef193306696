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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_beyond_its_range_is_refused_by_name),
        cmocka_unit_test(a_minimum_may_reach_its_maximum_and_no_more),
        cmocka_unit_test(the_list_reaches_every_member),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
