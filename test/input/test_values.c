#include "checks.h"
#include "input/date.h"
#include "input/number.h"

static void whole_numbers(void **state)
{
    (void)state;
    static const char *const good[] = {"26", "+26", "026", "26.0", "26,00", "0x1A"};
    static const char *const bad[] = {"",    "-1",  "26.5", "26 ",   "2e1",   "0x",
                                      "26.", "26x", "1001", "1.000", "1,000", "26.01"};
    uint64_t value = 0;
    for (size_t i = 0; i < COUNT(good); i++) {
        value = 0;
        assert_true(input_parse_uint(good[i], 26, &value));
        assert_int_equal(value, 26);
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_false(input_parse_uint(bad[i], 1000, &value));
    }
    assert_false(input_parse_uint("18446744073709551616", UINT64_MAX, &value));
    assert_true(input_parse_uint("18446744073709551615", UINT64_MAX, &value));
    assert_true(value == UINT64_MAX);
}

static void real_numbers(void **state)
{
    (void)state;
    static const char *const good[] = {"0.125", "0,125", ".125", "+1.25E-01", "125e-3"};
    static const char *const bad[] = {"",      ".",     "nan", "inf", "1e999",  "0x1p3",
                                      "1,500", "1.2.3", "1e",  "5s",  "1,000.5"};
    double value = 0;
    for (size_t i = 0; i < COUNT(good); i++) {
        value = 0;
        assert_true(input_parse_real(good[i], &value));
        assert_true(value == 0.125);
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_false(input_parse_real(bad[i], &value));
    }
    assert_true(input_parse_real("-70,5", &value) && value == -70.5);
}

static void a_percentage_is_exactly_its_ratio(void **state)
{
    (void)state;
    /* 57.7 / 100 is a different double. */
    static const char *const good[] = {"0.577", "57.7%", "57,700 %", "57,7\302\240%"};
    static const char *const bad[] = {"1.01", "-0.1", "101%", "%", "5%%", "57.7"};
    double value = 0;
    for (size_t i = 0; i < COUNT(good); i++) {
        value = 0;
        assert_true(input_parse_ratio(good[i], &value));
        assert_true(value == 0.577);
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_false(input_parse_ratio(bad[i], &value));
    }
    assert_true(input_parse_ratio("1,000", &value) && value == 1);
}

static void eui64s(void **state)
{
    (void)state;
    static const char *const good[] = {"05-43-32-ff-03-d9-a8-81", "05:43:32:FF:03:D9:A8:81",
                                       "0543.32ff.03d9.a881", "054332ff03d9a881"};
    static const char *const bad[] = {"", "12", "05-43-32-ff-03-d9", "05-43:32-ff-03-d9-a8-81",
                                      "05-43-32-ff-03-d9-a8-81-00"};
    uint64_t value = 0;
    for (size_t i = 0; i < COUNT(good); i++) {
        value = 0;
        assert_true(input_parse_eui64(good[i], &value));
        assert_true(value == UINT64_C(0x054332ff03d9a881));
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_false(input_parse_eui64(bad[i], &value));
    }
}

static void dates(void **state)
{
    (void)state;
    static const char *const good[] = {
        "2018-01-13 16:21:30",       "2018-01-13T16:21:30.0",     "2018-01-13T16:21:30Z",
        "2018-01-13T17:51:30+01:30", "2018-01-13 08:21:30 -0800", "2018/1/13 16:21:30 UTC",
        "13.01.2018 16:21:30,000",   "13/01/2018 16:21:30",       "1/13/2018 4:21:30 PM",
    };
    static const char *const bad[] = {"",           "43111.68",           "2018-02-29",
                                      "2018-13-01", "2018-01-13 24:00",   "2018-01-13 16:21:30x",
                                      "2018-01-",   "1900-01-01T00:00+01"};
    int64_t time_ms = 0;
    for (size_t i = 0; i < COUNT(good); i++) {
        time_ms = 0;
        assert_int_equal(input_parse_date(good[i], &time_ms), INPUT_OK);
        assert_true(time_ms == INT64_C(1515860490000));
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_int_equal(input_parse_date(bad[i], &time_ms), INPUT_VALUE);
    }
    assert_int_equal(input_parse_date("11/01/2018 16:21", &time_ms), INPUT_AMBIGUOUS);
    assert_int_equal(input_parse_date("13.01.18", &time_ms), INPUT_AMBIGUOUS);
    assert_int_equal(input_parse_date("1970-01-01 12:00:01.2509 AM", &time_ms), INPUT_OK);
    assert_int_equal(time_ms, 1250);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_numbers),
        cmocka_unit_test(real_numbers),
        cmocka_unit_test(a_percentage_is_exactly_its_ratio),
        cmocka_unit_test(eui64s),
        cmocka_unit_test(dates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
