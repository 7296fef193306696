#include "lowpan/repeat.h"
#include "octets.h"

static bool hear(struct lowpan_repeats *repeats, uint16_t source, uint8_t sequence, uint32_t now)
{
    const struct lowpan_frame frame = {.source = lowpan_short_address(source),
                                       .sequence = sequence,
                                       .has_sequence = true,
                                       .ack_request = true};
    return lowpan_is_repeat(repeats, &frame, now);
}

static int set_up(void **state)
{
    static struct lowpan_heard heard[2];
    static struct lowpan_repeats repeats;
    lowpan_repeats_init(&repeats, heard, COUNT(heard));
    *state = &repeats;
    return 0;
}

static void a_repeat_is_the_senders_last_number(void **state)
{
    assert_false(hear(*state, 0, 0, 0));
    assert_false(hear(*state, 2, 0, 1));
    assert_true(hear(*state, 0, 0, 2));
    assert_false(hear(*state, 0, 1, 3));
    assert_false(hear(*state, 0, 0, 4));
    assert_true(hear(*state, 2, 0, 5));
}

static void entries_expire_across_the_clocks_wrap(void **state)
{
    uint32_t now = UINT32_MAX - 10;
    assert_false(hear(*state, 1, 7, now));
    now += LOWPAN_REPEAT_MS - 1;
    assert_true(hear(*state, 1, 7, now));
    now += LOWPAN_REPEAT_MS - 1;
    assert_true(hear(*state, 1, 7, now));
    now += LOWPAN_REPEAT_MS;
    assert_false(hear(*state, 1, 7, now));
}

static void a_full_filter_forgets_the_longest_silent(void **state)
{
    assert_false(hear(*state, 1, 7, 0));
    assert_false(hear(*state, 2, 7, 1));
    assert_false(hear(*state, 1, 8, 2));
    assert_false(hear(*state, 3, 7, 3));
    assert_true(hear(*state, 1, 8, 4));
    assert_false(hear(*state, 2, 7, 5));
}

static void other_kinds_of_frame_are_not_confused(void **state)
{
    assert_false(hear(*state, 1, 7, 0));
    struct lowpan_frame frame = {
        .source = lowpan_short_address(1), .sequence = 7, .has_sequence = true};
    assert_false(lowpan_is_repeat(*state, &frame, 1));
    frame.ack_request = true;
    frame.has_sequence = false;
    assert_false(lowpan_is_repeat(*state, &frame, 2));
    frame.has_sequence = true;
    frame.source.mode = LOWPAN_ADDRESS_LONG;
    assert_false(lowpan_is_repeat(*state, &frame, 3));
    assert_true(hear(*state, 1, 7, 4));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_repeat_is_the_senders_last_number, set_up),
        cmocka_unit_test_setup(entries_expire_across_the_clocks_wrap, set_up),
        cmocka_unit_test_setup(a_full_filter_forgets_the_longest_silent, set_up),
        cmocka_unit_test_setup(other_kinds_of_frame_are_not_confused, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
