/* The link estimator, timers, and the memory of recent packets. */
#include "engines.h"

static const uint32_t starts[] = {0, 0x7FFFFF00, UINT32_MAX - 700U, UINT32_MAX};

TEST(a_guess_follows_link_quality_until_there_is_a_measurement)
{
    struct hydro_link link;
    hydro_link_init(&link, 2, PERFECT);
    assert_int_equal(link.cost, HYDRO_ETX);
    hydro_link_init(&link, 2, 127);
    assert_int_equal(link.cost, 4U * HYDRO_ETX); /* Half the frames, and half the acks. */
    hydro_link_heard(&link, PERFECT);
    assert_in_range(link.cost, HYDRO_ETX + 1U, 4U * HYDRO_ETX - 1U);
    assert_int_equal(link.confidence, 0);
    hydro_link_sent(&link, true, 0);
    const uint16_t measured = link.cost;
    hydro_link_heard(&link, PERFECT);
    assert_int_equal(link.cost, measured);
    assert_int_equal(link.confidence, 1);
}

TEST(the_estimate_converges_on_the_mean_attempts)
{
    struct hydro_link link;
    hydro_link_init(&link, 2, 0);
    for (unsigned int i = 0; i < 300U; i++) {
        hydro_link_sent(&link, true, i % 2U == 0U ? 1 : 3);
    }
    assert_in_range(link.cost, 2U * HYDRO_ETX - 20U, 2U * HYDRO_ETX + 20U);
    assert_int_equal(link.confidence, HYDRO_MAX_CONFIDENCE);
}

TEST(failure_never_improves_an_estimate)
{
    uint32_t random = 7;
    for (unsigned int quality = 0; quality <= PERFECT; quality++) {
        struct hydro_link link;
        hydro_link_init(&link, 2, (uint8_t)quality);
        for (unsigned int i = 0; i < 100U; i++) {
            const uint16_t before = link.cost;
            const bool acked = hydro_timer_draw(&random) % 3U == 0U;
            hydro_link_sent(&link, acked, (uint8_t)(hydro_timer_draw(&random) % 9U));
            assert_true(link.cost >= (acked ? HYDRO_ETX : before));
            assert_int_equal(link.failures == 0U, acked);
        }
    }
}

TEST(a_link_recovers_quickly_from_an_outage)
{
    struct hydro_link link;
    hydro_link_init(&link, 2, PERFECT);
    for (unsigned int i = 0; i < 200U; i++) {
        hydro_link_sent(&link, false, 4);
    }
    assert_int_equal(link.failures, UINT8_MAX);
    const uint16_t dead = link.cost;
    for (unsigned int i = 0; i < 5U; i++) {
        hydro_link_sent(&link, true, 1);
    }
    assert_true(link.cost < dead / 2U);
    assert_int_equal(hydro_link_add(0xFFF0, dead), HYDRO_MAX_COST);
}

TEST(a_timer_doubles_to_its_limit_and_fires_in_the_second_half)
{
    uint32_t random = 0;
    for (size_t i = 0; i < COUNT(starts); i++) {
        struct hydro_timer timer = {starts[i], 0};
        for (unsigned int firing = 1; firing < 40U; firing++) {
            const uint32_t start = timer.due_ms;
            const uint32_t interval = UINT32_C(1) << (firing < 30U ? firing : 30U);
            hydro_timer_advance(&timer, &random, 30, start);
            assert_in_range(timer.due_ms - start, interval / 2U, interval - 1U);
            assert_false(hydro_timer_is_due(timer.due_ms, timer.due_ms - 1U));
            assert_true(hydro_timer_is_due(timer.due_ms, timer.due_ms));
            assert_int_equal(hydro_timer_earlier(timer.due_ms, start), start);
        }
    }
}

TEST(hastening_never_delays)
{
    uint32_t random = 0;
    for (size_t i = 0; i < COUNT(starts); i++) {
        struct hydro_timer timer = {starts[i] + 60000U, 16};
        hydro_timer_hasten(&timer, &random, 10, starts[i]);
        const uint32_t due_ms = timer.due_ms;
        assert_in_range(due_ms - starts[i], 512, 1023);
        hydro_timer_hasten(&timer, &random, 12, starts[i]);
        assert_int_equal(timer.due_ms, due_ms);
        assert_int_equal(timer.exponent, 16);
    }
}

TEST(neighbouring_seeds_spread_over_the_interval)
{
    unsigned int quarters[4] = {0};
    for (uint32_t seed = 0; seed < 1000U; seed++) {
        uint32_t random = seed;
        quarters[hydro_timer_pick(&random, 11, 0) / 256U % 4U]++;
    }
    for (size_t i = 0; i < COUNT(quarters); i++) {
        assert_in_range(quarters[i], 200, 300);
    }
}

static bool repeats(struct hydro_recent *memory, const struct hydro_packet *packet, bool retried,
                    uint32_t at_ms)
{
    struct hydro_packet *const copy = copy_of(packet);
    if (retried) {
        assert_true(hydro_notice_mark(copy, HYDRO_NOTICE_RETRIED));
        copy->data[HYDRO_IPV6_HOP_LIMIT]--;
    }
    return hydro_recent_is_duplicate(memory, 2, copy, at_ms);
}

TEST(only_a_retry_makes_a_duplicate_and_only_for_a_while)
{
    for (size_t i = 0; i < COUNT(starts); i++) {
        struct hydro_recent memory[2] = {{0}};
        const struct hydro_packet *const first = udp(2, 3);
        const struct hydro_packet *const second = udp(2, 3);
        assert_false(repeats(memory, first, false, starts[i]));
        assert_true(repeats(memory, first, true, starts[i] + 1000U));
        assert_true(repeats(memory, first, true, starts[i] + 2000U));
        assert_false(repeats(memory, second, true, starts[i] + 2000U));
        assert_true(repeats(memory, second, true, starts[i] + 3000U));
        assert_true(repeats(memory, second, false, starts[i] + 4000U));
        assert_true(repeats(memory, second, true, starts[i] + 5000U));
        assert_false(repeats(memory, second, true, starts[i] + 120000U));
    }
}

/* Contiki-NG's pings, for one, are all alike. */
TEST(an_application_that_repeats_itself_loses_at_most_its_second_packet)
{
    for (uint32_t retried = 0; retried < 20U; retried++) {
        const struct hydro_packet *const packet = udp(2, 3);
        struct hydro_recent memory[2] = {{0}};
        for (uint32_t i = 0; i < 20U; i++) {
            assert_int_equal(repeats(memory, packet, i == retried, 1000U * i),
                             i == 1U && retried <= 1U);
        }
    }
}

TEST(a_guess_weighs_as_much_as_two_transmissions)
{
    struct hydro_link link;
    hydro_link_init(&link, 2, 127);
    hydro_link_sent(&link, true, 1);
    assert_int_equal(link.cost, (2U * 4U + 1U) * HYDRO_ETX / 3U);
}

TEST(a_spell_on_a_good_link_raises_its_cost_once_and_counts_every_attempt)
{
    struct hydro_link link = {2, HYDRO_ETX, HYDRO_MAX_CONFIDENCE, 0};
    hydro_link_sent(&link, false, 8);
    assert_int_equal(link.cost, HYDRO_ETX + 8U * HYDRO_ETX / 64U);
    hydro_link_sent(&link, false, 246);
    assert_int_equal(link.cost, HYDRO_ETX + 8U * HYDRO_ETX / 64U);
    assert_int_equal(link.failures, 254);
}

TEST(a_packet_is_remembered_for_32_s_whenever_the_filters_turn)
{
    uint32_t sent[HYDRO_SENT_WORDS(1)] = {0};
    struct hydro_packet *const first = udp(2, 3);
    hydro_recent_number(sent, 1, udp(4, 5), 0);
    hydro_recent_number(sent, 1, copy_of(first), 32000);
    hydro_recent_number(sent, 1, first, 64000);
    assert_int_not_equal(first->layout.serial, 0);
}

TEST(packets_with_different_serial_numbers_are_no_twins)
{
    struct hydro_recent entries[2] = {{0}};
    const struct hydro_packet *const packet = with_option(udp(2, 3), HOP, "1e02 f100");
    assert_false(
        hydro_recent_is_duplicate(entries, 2, with_option(copy_of(packet), HOP, "1e02 2001"), 0));
    assert_false(
        hydro_recent_is_duplicate(entries, 2, with_option(copy_of(packet), HOP, "1e02 2002"), 0));
    assert_true(
        hydro_recent_is_duplicate(entries, 2, with_option(copy_of(packet), HOP, "1e02 2001"), 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_guess_follows_link_quality_until_there_is_a_measurement),
        cmocka_unit_test(the_estimate_converges_on_the_mean_attempts),
        cmocka_unit_test(failure_never_improves_an_estimate),
        cmocka_unit_test(a_link_recovers_quickly_from_an_outage),
        cmocka_unit_test(a_timer_doubles_to_its_limit_and_fires_in_the_second_half),
        cmocka_unit_test(hastening_never_delays),
        cmocka_unit_test(neighbouring_seeds_spread_over_the_interval),
        cmocka_unit_test(only_a_retry_makes_a_duplicate_and_only_for_a_while),
        cmocka_unit_test(an_application_that_repeats_itself_loses_at_most_its_second_packet),
        cmocka_unit_test(a_guess_weighs_as_much_as_two_transmissions),
        cmocka_unit_test(a_spell_on_a_good_link_raises_its_cost_once_and_counts_every_attempt),
        cmocka_unit_test(a_packet_is_remembered_for_32_s_whenever_the_filters_turn),
        cmocka_unit_test(packets_with_different_serial_numbers_are_no_twins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
