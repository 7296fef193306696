/* What a radio reports, as the host takes it. */
#include "hydro/radio.h"
#include "packets.h"

TEST(quality_rises_in_a_line_between_the_two_ends)
{
    assert_int_equal(hydro_radio_quality(-128, -97, -85), 0);
    assert_int_equal(hydro_radio_quality(-97, -97, -85), 0);
    assert_int_equal(hydro_radio_quality(-91, -97, -85), 127);
    assert_int_equal(hydro_radio_quality(-85, -97, -85), 255);
    assert_int_equal(hydro_radio_quality(20, -97, -85), 255);
    assert_int_equal(hydro_radio_quality(1, 0, 0), 255);
}

TEST(attempts_are_the_mean_or_those_of_the_first_failure)
{
    struct hydro_radio_result result = {0};
    assert_int_equal(hydro_radio_attempts(&result), 0);
    hydro_radio_add_frame(&result, HYDRO_ACKED, 1);
    hydro_radio_add_frame(&result, HYDRO_ACKED, 4);
    assert_int_equal(result.outcome, HYDRO_ACKED);
    assert_int_equal(hydro_radio_attempts(&result), 3);
    for (unsigned int i = 0; i < 1000U; i++) {
        hydro_radio_add_frame(&result, HYDRO_ACKED, UINT8_MAX);
    }
    assert_in_range(hydro_radio_attempts(&result), 250, 255);
    hydro_radio_add_frame(&result, HYDRO_NO_ACK, 8);
    hydro_radio_add_frame(&result, HYDRO_NOT_SENT, 0);
    hydro_radio_add_frame(&result, HYDRO_ACKED, 1);
    assert_int_equal(result.outcome, HYDRO_NO_ACK);
    assert_int_equal(hydro_radio_attempts(&result), 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quality_rises_in_a_line_between_the_two_ends),
        cmocka_unit_test(attempts_are_the_mean_or_those_of_the_first_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
