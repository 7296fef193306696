#include "lowpan/send.h"
#include "station.h"

#define PERIOD LOWPAN_INTRODUCTION_PERIOD

static struct station parent;
static struct station child;
static struct station twin;

static int set_up(void **state)
{
    (void)state;
    station_init(&parent, 1);
    station_init(&child, 7);
    station_init(&twin, 8);
    twin.address = child.address;
    return 0;
}

static bool introduces(struct octets frame)
{
    return frame.at[LOWPAN_HEADER_SIZE] == 0x1DU;
}

/* @return Its last frame to the parent. That and the next are no introductions. */
static struct octets settle(struct station *station)
{
    struct octets frame;
    assert_int_equal(station_hear(station, station_say(&parent)), LOWPAN_OK);
    for (unsigned int i = 0; i < PERIOD + 2U; i++) {
        frame = station_tell(station, parent.address);
        assert_int_equal(station_hear(&parent, frame), LOWPAN_OK);
    }
    assert_false(introduces(frame));
    return frame;
}

static void introductions_thin_out_to_one_in_a_period(void **state)
{
    (void)state;
    assert_int_equal(station_hear(&child, station_say(&parent)), LOWPAN_OK);
    for (unsigned int i = 0; i < 1000U; i++) {
        const struct octets frame = station_tell(&child, parent.address);
        const bool is_due = i <= 2U || i == 4U || i == 8U || i % PERIOD == 0U;
        assert_int_equal(frame.length, is_due ? 31U : 22U);
        assert_true(introduces(station_say(&child)));
        assert_true(introduces(station_tell(&child, 99))); /* Of whom we know nothing. */
    }
}

static void twins_have_their_own_nonces_and_both_are_heard_once(void **state)
{
    (void)state;
    const struct octets first = settle(&child);
    const struct octets second = settle(&twin);
    /* The same header, counter and text. */
    assert_memory_equal(first.at, second.at, 14);
    assert_memory_not_equal(first.at + 14, second.at + 14, 4);
    for (unsigned int i = 0; i < 2U * PERIOD; i++) {
        assert_int_equal(station_hear(&parent, station_tell(&child, parent.address)), LOWPAN_OK);
        assert_int_equal(station_hear(&parent, station_tell(&twin, parent.address)), LOWPAN_OK);
        assert_int_equal(station_hear(&parent, first), LOWPAN_REPLAYED);
        assert_int_equal(station_hear(&parent, second), LOWPAN_REPLAYED);
    }
    assert_int_equal(station_hear(&twin, station_say(&child)), LOWPAN_OK);
}

static void an_heir_is_heard_at_once_and_revives_no_recording(void **state)
{
    (void)state;
    child.own = 5U * LOWPAN_COUNTER_BLOCK;
    const struct octets introduction = station_say(&child);
    assert_int_equal(station_hear(&parent, introduction), LOWPAN_OK);
    const struct octets recorded = settle(&child);
    for (unsigned int i = 0; i < PERIOD + 2U; i++) {
        assert_int_equal(station_hear(&child, station_tell(&parent, child.address)), LOWPAN_OK);
    }
    assert_int_equal(station_hear(&parent, station_tell(&twin, parent.address)), LOWPAN_OK);
    assert_int_equal(station_hear(&twin, station_tell(&parent, twin.address)), LOWPAN_OK);
    assert_int_equal(station_hear(&parent, recorded), LOWPAN_REPEAT);
    assert_int_equal(station_hear(&parent, introduction), LOWPAN_REPLAYED);
}

static void a_mover_loses_no_frame_and_takes_no_more_room(void **state)
{
    (void)state;
    parent.storage.keeps_neighbours = false;
    const struct octets recorded = settle(&child);
    for (child.address = 20; child.address < 30U; child.address++) {
        (void)station_say(&child); /* Which is lost. */
        (void)settle(&child);
        assert_int_equal(station_hear(&parent, recorded), LOWPAN_UNKNOWN_SENDER);
    }
    assert_int_equal(station_hear(&parent, station_say(&twin)), LOWPAN_OK);
    assert_int_equal(station_hear(&child, station_say(&child)), LOWPAN_REPLAYED);
}

static void a_restart_costs_no_frame_if_it_is_heard_and_less_than_a_period_if_not(void **state)
{
    (void)state;
    parent.storage.keeps_neighbours = false;
    (void)settle(&child);
    station_restart(&parent);
    (void)settle(&child);

    station_restart(&parent);
    for (unsigned int i = 2; i < PERIOD; i++) {
        assert_int_equal(station_hear(&parent, station_tell(&child, parent.address)),
                         LOWPAN_UNKNOWN_SENDER);
    }
    for (unsigned int i = 0; i < PERIOD; i++) {
        assert_int_equal(station_hear(&parent, station_tell(&child, parent.address)), LOWPAN_OK);
    }
}

static void full_frames_keep_an_introduction_due(void **state)
{
    (void)state;
    static const uint16_t destinations[] = {1, LOWPAN_BROADCAST};
    const size_t most = LOWPAN_SECURED_PAYLOAD - LOWPAN_INTRODUCTION_SIZE;
    assert_int_equal(station_hear(&child, station_say(&parent)), LOWPAN_OK);
    for (size_t i = 0; i < COUNT(destinations); i++) {
        const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, child.address, destinations[i]};
        for (size_t payload = LOWPAN_SECURED_PAYLOAD; payload >= most - 2U; payload--) {
            struct octets frame = {.length = LOWPAN_HEADER_SIZE + payload};
            (void)lowpan_frame_write_header(frame.at, &hop, 0);
            assert_int_equal(lowpan_needs_empty_frame(&child.security, &hop, payload),
                             payload > most);
            assert_int_equal(lowpan_seal(&child.security, frame.at, &frame.length), LOWPAN_OK);
            assert_int_equal(introduces(frame), payload <= most);
            assert_true(frame.length <= LOWPAN_MAX_FRAME - LOWPAN_FCS_SIZE);
        }
        assert_false(lowpan_needs_empty_frame(&child.security, &hop, LOWPAN_MAX_DATAGRAM));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(introductions_thin_out_to_one_in_a_period, set_up),
        cmocka_unit_test_setup(twins_have_their_own_nonces_and_both_are_heard_once, set_up),
        cmocka_unit_test_setup(an_heir_is_heard_at_once_and_revives_no_recording, set_up),
        cmocka_unit_test_setup(a_mover_loses_no_frame_and_takes_no_more_room, set_up),
        cmocka_unit_test_setup(
            a_restart_costs_no_frame_if_it_is_heard_and_less_than_a_period_if_not, set_up),
        cmocka_unit_test_setup(full_frames_keep_an_introduction_due, set_up),
    };
    return cmocka_run_group_tests(tests, station_open_cipher, station_close_cipher);
}
