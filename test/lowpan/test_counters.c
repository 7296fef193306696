#include "station.h"

static struct station us;
static struct station others[3];
static struct station *const peer = others;

static int set_up(void **state)
{
    (void)state;
    station_init(&us, 1);
    for (size_t i = 0; i < COUNT(others); i++) {
        station_init(&others[i], (uint16_t)(2U + i));
    }
    return 0;
}

static void assert_refuses_to_seal(struct station *station, enum lowpan_status expected)
{
    struct octets frame = hex("4198 00 2300 ffff 0100 aa");
    assert_int_equal(lowpan_seal(&station->security, frame.at, &frame.length), expected);
    assert_int_equal(frame.length, 0);
}

static void counters_are_stored_before_use_and_seldom(void **state)
{
    (void)state;
    for (uint32_t i = 0; i <= LOWPAN_COUNTER_BLOCK; i++) {
        const struct octets frame = station_say(&us);
        assert_int_equal(counter_of(frame.at), i);
        assert_true(us.own > i);
        assert_int_equal(station_hear(peer, frame), LOWPAN_OK);
        assert_true(peer->records[0].next > i);
    }
    assert_int_equal(us.writes, 2);
    assert_int_equal(peer->writes, LOWPAN_COUNTER_BLOCK / LOWPAN_COUNTER_STEP + 1U);
}

static void nothing_is_sent_or_taken_without_storage(void **state)
{
    (void)state;
    const struct octets first = station_say(peer);
    bool *const faults[] = {&us.cannot_load, &us.cannot_store};
    us.own = LOWPAN_COUNTER_BLOCK - 1U;
    for (size_t i = 0; i < COUNT(faults); i++) {
        *faults[i] = true;
        assert_refuses_to_seal(&us, LOWPAN_NOT_STORED);
        assert_int_equal(station_hear(&us, first), LOWPAN_NOT_STORED);
        *faults[i] = false;
    }
    assert_int_equal(counter_of(station_say(&us).at), LOWPAN_COUNTER_BLOCK - 1U);
    us.cannot_store = true;
    assert_refuses_to_seal(&us, LOWPAN_NOT_STORED);
    us.cannot_store = false;
    assert_int_equal(counter_of(station_say(&us).at), LOWPAN_COUNTER_BLOCK);
    assert_int_equal(station_hear(&us, first), LOWPAN_OK);
}

static void the_counter_runs_out_and_never_wraps(void **state)
{
    (void)state;
    us.own = UINT32_MAX - 1U;
    const struct octets last = station_say(&us);
    assert_int_equal(counter_of(last.at), UINT32_MAX - 1U);
    assert_refuses_to_seal(&us, LOWPAN_COUNTER_SPENT);
    station_restart(&us);
    assert_refuses_to_seal(&us, LOWPAN_COUNTER_SPENT);
    assert_int_equal(station_hear(peer, last), LOWPAN_OK);
    station_restart(peer);
    assert_int_equal(station_hear(peer, last), LOWPAN_REPLAYED);

    /* Nor does a skip wrap. */
    station_init(&us, 1);
    us.own = UINT32_MAX - 3U;
    (void)station_say(&us);
    assert_int_equal(station_hear(&us, station_say(peer)), LOWPAN_OK);
    assert_refuses_to_seal(&us, LOWPAN_COUNTER_SPENT);
}

static void a_frame_is_taken_once_and_our_own_never(void **state)
{
    (void)state;
    const struct octets first = station_say(peer);
    const struct octets missed = station_say(peer);
    const struct octets last = station_say(peer);
    assert_int_equal(station_hear(&us, first), LOWPAN_OK);
    assert_int_equal(station_hear(&us, last), LOWPAN_OK);
    assert_int_equal(station_hear(&us, last), LOWPAN_REPEAT);
    assert_int_equal(station_hear(&us, first), LOWPAN_REPLAYED);
    assert_int_equal(station_hear(&us, missed), LOWPAN_REPLAYED);
    assert_int_equal(station_hear(&us, station_say(&us)), LOWPAN_REPLAYED);
}

static void a_restarted_receiver_refuses_a_recording_but_soon_hears_again(void **state)
{
    (void)state;
    assert_int_equal(station_hear(peer, station_say(&us)), LOWPAN_OK);
    const struct octets recorded = station_say(peer);
    assert_int_equal(station_hear(&us, recorded), LOWPAN_OK);
    station_restart(&us);
    assert_int_equal(station_hear(&us, recorded), LOWPAN_REPLAYED);
    assert_int_equal(station_hear(&us, station_say(peer)), LOWPAN_REPLAYED);

    (void)station_say(&us); /* The first is lost; any other will do. */
    assert_int_equal(station_hear(peer, station_say(&us)), LOWPAN_OK);
    assert_int_equal(station_hear(&us, station_say(peer)), LOWPAN_OK);
    assert_int_equal(station_hear(&us, recorded), LOWPAN_REPLAYED);
}

static void a_sender_that_gave_way_loses_no_frame_and_lets_no_recording_in(void **state)
{
    (void)state;
    struct octets recorded[COUNT(others)];
    for (size_t turn = 0; turn < 3U * COUNT(others); turn++) {
        const size_t i = turn % COUNT(others);
        if (turn >= COUNT(others)) {
            assert_int_equal(station_hear(&us, recorded[i]), LOWPAN_REPLAYED);
        }
        recorded[i] = station_say(&others[i]);
        assert_int_equal(station_hear(&us, recorded[i]), LOWPAN_OK);
    }
}

static void without_storage_a_full_table_refuses_newcomers(void **state)
{
    (void)state;
    us.storage.keeps_neighbours = false;
    const struct octets recorded = station_say(peer);
    assert_int_equal(station_hear(&us, recorded), LOWPAN_OK);
    assert_int_equal(station_hear(&us, station_say(&others[1])), LOWPAN_OK);
    assert_int_equal(station_hear(&us, station_say(&others[2])), LOWPAN_TOO_MANY_SENDERS);
    assert_int_equal(station_hear(&us, recorded), LOWPAN_REPEAT);
    assert_int_equal(station_hear(&us, station_say(peer)), LOWPAN_OK);
}

static void no_run_of_cuts_repeats_a_counter_or_takes_a_frame_twice(void **state)
{
    (void)state;
    static struct octets taken[64];
    int64_t last[COUNT(others)] = {-1, -1, -1};
    uint32_t seed = 1;
    size_t count = 0;
    for (unsigned int step = 0; step < 20000U; step++) {
        const size_t i = draw(&seed, COUNT(others));
        if (draw(&seed, 100) == 0U) {
            station_restart(draw(&seed, 2) == 0U ? &us : &others[i]);
        } else if (draw(&seed, 10) == 0U) {
            (void)station_hear(&others[i], station_say(&us));
        }
        const struct octets frame = station_say(&others[i]);
        assert_true(counter_of(frame.at) > last[i]);
        last[i] = counter_of(frame.at);
        us.cannot_store = draw(&seed, 20) == 0U;
        if (station_hear(&us, frame) == LOWPAN_OK) {
            taken[count++ % COUNT(taken)] = frame;
        }
        us.cannot_store = false;
        assert_int_not_equal(station_hear(&us, taken[draw(&seed, COUNT(taken))]), LOWPAN_OK);
    }
    assert_true(count > 10000U);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(counters_are_stored_before_use_and_seldom, set_up),
        cmocka_unit_test_setup(nothing_is_sent_or_taken_without_storage, set_up),
        cmocka_unit_test_setup(the_counter_runs_out_and_never_wraps, set_up),
        cmocka_unit_test_setup(a_frame_is_taken_once_and_our_own_never, set_up),
        cmocka_unit_test_setup(a_restarted_receiver_refuses_a_recording_but_soon_hears_again,
                               set_up),
        cmocka_unit_test_setup(a_sender_that_gave_way_loses_no_frame_and_lets_no_recording_in,
                               set_up),
        cmocka_unit_test_setup(without_storage_a_full_table_refuses_newcomers, set_up),
        cmocka_unit_test_setup(no_run_of_cuts_repeats_a_counter_or_takes_a_frame_twice, set_up),
    };
    return cmocka_run_group_tests(tests, station_open_cipher, station_close_cipher);
}
