/* Thresholds that were accepted, and that the engines could not keep to. */
#include "fields/params.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static enum input_cause judge(const char *param)
{
    struct input_value value = {.text = param};
    const struct input_list list = {&value, 1};
    struct params params;
    struct input_error error;
    return params_read(&params, &list, &error) ? INPUT_OK : error.cause;
}

/* The engines add to these exponents and take from them, which ended in an undefined shift. */
static void first_intervals_leave_room_for_scaling(void **state)
{
    (void)state;
    assert_int_equal(judge("advert_min_log2=1"), INPUT_VALUE);
    assert_int_equal(judge("advert_min_log2=4"), INPUT_OK);
    assert_int_equal(judge("report_min_log2=18"), INPUT_OK);
    assert_int_equal(judge("report_min_log2=30"), INPUT_VALUE);
    assert_int_equal(judge("probe_log2=30"), INPUT_VALUE);
    assert_int_equal(judge("retry_log2=30"), INPUT_VALUE);
}

/* A multicast that was forgotten before its first turn never went out. */
static void a_multicast_ends_while_it_is_remembered(void **state)
{
    (void)state;
    assert_int_equal(judge("flood_log2=8"), INPUT_OK);
    assert_int_equal(judge("flood_log2=14"), INPUT_VALUE);
    assert_int_equal(judge("flood_rounds=8"), INPUT_VALUE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(first_intervals_leave_room_for_scaling),
        cmocka_unit_test(a_multicast_ends_while_it_is_remembered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
