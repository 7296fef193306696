#include "hydro/wire.h"
#include "lowpan/transmit.h"
#include "octets.h"

enum {
    ONE_FRAME = 60,
    THREE_FRAMES = 300
};

static struct lowpan_transmitter transmitter;
static uint8_t datagram[HYDRO_IPV6_MTU];
static const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, 1, 2};

static int set_up(void **state)
{
    (void)state;
    lowpan_transmit_init(&transmitter, 0xFFFFFEU); /* Both numbers are about to wrap. */
    return 0;
}

static void begin(uint16_t size)
{
    struct hydro_packet packet = {.data = datagram, .capacity = sizeof datagram};
    (void)hydro_packet_start_icmp(&packet, NULL, 1, 2, size - HYDRO_IPV6_HEADER);
    assert_int_equal(lowpan_transmit_begin(&transmitter, &hop, NULL, datagram, size), LOWPAN_OK);
}

/* Each of these attempts must be followed by a retry of the very same frame. */
static void miss(enum hydro_outcome outcome, unsigned int times)
{
    const struct lowpan_transmitter before = transmitter;
    for (unsigned int i = 0; i < times; i++) {
        assert_int_equal(lowpan_transmit_attempted(&transmitter, outcome), LOWPAN_RETRY);
        assert_int_equal(transmitter.length, before.length);
        assert_memory_equal(transmitter.frame, before.frame, before.length);
    }
}

static void end(enum hydro_outcome last, enum hydro_outcome outcome, uint8_t attempts)
{
    assert_int_equal(lowpan_transmit_attempted(&transmitter, last), LOWPAN_FINISHED);
    assert_int_equal(transmitter.result.outcome, outcome);
    assert_int_equal(hydro_radio_attempts(&transmitter.result), attempts);
}

static struct lowpan_frame current_frame(void)
{
    struct lowpan_frame frame;
    assert_int_equal(lowpan_frame_parse(transmitter.frame, transmitter.length, &frame), LOWPAN_OK);
    assert_int_equal(frame.sequence, transmitter.sequence);
    return frame;
}

static void a_frame_is_tried_until_its_attempts_are_used_up(void **state)
{
    (void)state;
    for (uint8_t misses = 0; misses < LOWPAN_MAX_ATTEMPTS; misses++) {
        begin(ONE_FRAME);
        miss(HYDRO_NO_ACK, misses);
        end(HYDRO_ACKED, HYDRO_ACKED, (uint8_t)(misses + 1U));
    }
    begin(ONE_FRAME);
    miss(HYDRO_NO_ACK, LOWPAN_MAX_ATTEMPTS - 1U);
    end(HYDRO_NO_ACK, HYDRO_NO_ACK, LOWPAN_MAX_ATTEMPTS);
}

static void a_busy_channel_uses_attempts_but_does_not_blame_the_link(void **state)
{
    (void)state;
    begin(ONE_FRAME);
    miss(HYDRO_NOT_SENT, 3);
    end(HYDRO_ACKED, HYDRO_ACKED, 1);
    begin(ONE_FRAME);
    miss(HYDRO_NOT_SENT, LOWPAN_MAX_ATTEMPTS - 1U);
    end(HYDRO_NOT_SENT, HYDRO_NOT_SENT, 0);
    begin(ONE_FRAME);
    miss(HYDRO_NO_ACK, 2);
    miss(HYDRO_NOT_SENT, LOWPAN_MAX_ATTEMPTS - 3U);
    end(HYDRO_NOT_SENT, HYDRO_NO_ACK, 2);
}

static void each_fragment_has_its_own_number_and_attempts(void **state)
{
    (void)state;
    begin(THREE_FRAMES);
    for (unsigned int i = 0; i < 2U; i++) {
        assert_int_equal(current_frame().sequence, (uint8_t)(0xFFU + i));
        miss(HYDRO_NO_ACK, LOWPAN_MAX_ATTEMPTS - 1U);
        assert_int_equal(lowpan_transmit_attempted(&transmitter, HYDRO_ACKED), LOWPAN_NEXT_FRAME);
    }
    end(HYDRO_ACKED, HYDRO_ACKED, 6); /* The mean of 8, 8 and 1. */
}

static void a_lost_fragment_ends_its_datagram_and_the_next_has_another_tag(void **state)
{
    (void)state;
    begin(THREE_FRAMES);
    const uint16_t tag = hydro_wire_get16(current_frame().payload + 2);
    assert_int_equal(lowpan_transmit_attempted(&transmitter, HYDRO_ACKED), LOWPAN_NEXT_FRAME);
    miss(HYDRO_NO_ACK, LOWPAN_MAX_ATTEMPTS - 1U);
    end(HYDRO_NO_ACK, HYDRO_NO_ACK, LOWPAN_MAX_ATTEMPTS);
    begin(THREE_FRAMES);
    assert_int_equal(hydro_wire_get16(current_frame().payload + 2), (uint16_t)(tag + 1U));
}

static void the_pause_doubles_up_to_a_limit(void **state)
{
    (void)state;
    static const uint32_t pauses_ms[LOWPAN_MAX_ATTEMPTS - 1U] = {5, 10, 20, 40, 80, 80, 80};
    begin(ONE_FRAME);
    for (size_t i = 0; i < COUNT(pauses_ms); i++) {
        miss(HYDRO_NO_ACK, 1);
        assert_int_equal(lowpan_transmit_pause_us(&transmitter), 1000U * pauses_ms[i]);
    }
}

static void a_bad_datagram_has_no_frame(void **state)
{
    (void)state;
    begin(THREE_FRAMES);
    assert_int_equal(lowpan_transmit_begin(&transmitter, &hop, NULL, datagram, ONE_FRAME),
                     LOWPAN_BAD_DATAGRAM);
    assert_int_equal(transmitter.length, 0);
    assert_int_equal(transmitter.result.outcome, HYDRO_NOT_SENT);
    assert_int_equal(hydro_radio_attempts(&transmitter.result), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_frame_is_tried_until_its_attempts_are_used_up, set_up),
        cmocka_unit_test_setup(a_busy_channel_uses_attempts_but_does_not_blame_the_link, set_up),
        cmocka_unit_test_setup(each_fragment_has_its_own_number_and_attempts, set_up),
        cmocka_unit_test_setup(a_lost_fragment_ends_its_datagram_and_the_next_has_another_tag,
                               set_up),
        cmocka_unit_test_setup(the_pause_doubles_up_to_a_limit, set_up),
        cmocka_unit_test_setup(a_bad_datagram_has_no_frame, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
