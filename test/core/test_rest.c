/* What a failure does to the other packets in the queue. */
#include "queue.h"

#define SLOTS 6U
#define DEAD 11U
#define HEALTHY 12U

static int set_up(__attribute__((unused)) void **state)
{
    start_queue(SLOTS, HYDRO_QUEUE_BYTES);
    return 0;
}

static void fail_once(uint32_t tag, uint16_t next_hop)
{
    expect_send(tag, next_hop);
    finish(HYDRO_NO_ACK, 8);
}

TEST(a_healthy_neighbour_does_not_wait_for_a_silent_one)
{
    assert_int_equal(enqueue(1, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_OK);
    assert_int_equal(enqueue(2, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_OK);
    assert_int_equal(relay(3, HEALTHY), HYDRO_OK);
    fail_once(1, DEAD);
    assert_int_equal(next(), HYDRO_DROP_LINK_FAILED);
    expect_send(3, HEALTHY);
    finish(HYDRO_ACKED, 1);
    assert_int_equal(next(), HYDRO_OK);
    const uint32_t failed_ms = now;
    assert_int_equal(next_tagged(), HYDRO_SEND);
    assert_in_range(now - failed_ms, 128, 256);
}

TEST(packets_for_a_failed_parent_take_the_next_at_once)
{
    for (uint32_t tag = 1; tag <= 3U; tag++) {
        assert_int_equal(enqueue(tag, OUTSIDE, UDP_LENGTH), HYDRO_OK);
    }
    fail_once(1, 2);
    for (uint32_t tag = 1; tag <= 3U; tag++) {
        expect_send(tag, 3);
        /* Only the one that was on the air can have a twin. */
        assert_int_equal(notice_of(current).flags, tag == 1U ? HYDRO_NOTICE_RETRIED : 0);
        finish(HYDRO_ACKED, 1);
    }
}

TEST(a_broken_route_costs_the_whole_queue_two_tries)
{
    unsigned int tries = 0;
    unsigned int turned_back = 0;
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(relay(tag, DEAD), HYDRO_OK);
    }
    const uint32_t start_ms = now;
    while (turned_back < SLOTS - 1U) {
        assert_int_equal(next_tagged(), HYDRO_SEND);
        const bool is_dead = current->next_hop == DEAD;
        assert_true(is_dead || notice_of(current).to == DEAD);
        tries += is_dead;
        turned_back += !is_dead;
        finish(is_dead ? HYDRO_NO_ACK : HYDRO_ACKED, is_dead ? 8U : 1U);
    }
    assert_int_equal(tries, 2);
    assert_true(now - start_ms < 600U);
}

TEST(packets_for_a_silent_neighbour_cannot_shut_others_out)
{
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(enqueue(tag, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_OK);
    }
    fail_once(1, DEAD);
    assert_int_equal(next(), HYDRO_DROP_LINK_FAILED);
    assert_int_equal(next(), HYDRO_OK);
    assert_int_equal(enqueue(6, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_OK);
    assert_int_equal(enqueue(7, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_DROP_QUEUE_FULL);
    for (uint32_t tag = 10; tag < 13U; tag++) {
        assert_int_equal(relay(tag, HEALTHY), HYDRO_OK);
        expect_send(tag, HEALTHY);
        finish(HYDRO_ACKED, 1);
    }
    node.advert_timer.due_ms = now;
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(current->next_hop, HYDRO_BROADCAST);
}

TEST(a_packet_that_gets_stuck_in_the_reserve_gives_it_back)
{
    assert_int_equal(enqueue(1, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_OK);
    fail_once(1, DEAD);
    assert_int_equal(next(), HYDRO_DROP_LINK_FAILED);
    assert_int_equal(next(), HYDRO_OK);
    for (uint32_t tag = 2; tag <= SLOTS; tag++) {
        assert_int_equal(enqueue(tag, LINK_LOCAL(DEAD), UDP_LENGTH), HYDRO_OK);
    }
    assert_int_equal(enqueue(9, OUTSIDE, 250), HYDRO_OK);
    fail_once(9, 2);
    assert_int_equal(next(), HYDRO_DROP_QUEUE_FULL);
    assert_int_equal(current->tag, 9);
    assert_int_equal(next(), HYDRO_OK);
}

TEST(a_busy_channel_rests_every_unicast_and_no_broadcast)
{
    assert_int_equal(relay(1, DEAD), HYDRO_OK);
    assert_int_equal(relay(2, HEALTHY), HYDRO_OK);
    expect_send(1, DEAD);
    finish(HYDRO_NOT_SENT, 0);
    assert_int_equal(next(), HYDRO_OK);
    assert_int_equal(enqueue(3, LINK_GROUP, UDP_LENGTH), HYDRO_OK);
    expect_send(3, HYDRO_BROADCAST);
    finish(HYDRO_ACKED, 1);
    assert_int_equal(next(), HYDRO_OK);
    now += 256U;
    assert_int_equal(hydro_host_deadline(&host, now), now);
    assert_int_equal(next(), HYDRO_SEND);
}

TEST(a_failure_while_working_links_need_retries_is_a_jam)
{
    for (uint32_t tag = 1; tag <= 3U; tag++) {
        assert_int_equal(relay(tag, tag == 2U ? DEAD : HEALTHY), HYDRO_OK);
    }
    expect_send(1, HEALTHY);
    finish(HYDRO_ACKED, 5);
    fail_once(2, DEAD);
    assert_int_equal(next(), HYDRO_OK);
}

TEST(when_two_neighbours_fail_retries_wait_and_first_tries_do_not)
{
    assert_int_equal(enqueue(1, OUTSIDE, UDP_LENGTH), HYDRO_OK);
    fail_once(1, 2);
    fail_once(1, 3);
    assert_int_equal(next(), HYDRO_OK);
    assert_int_equal(relay(2, HEALTHY), HYDRO_OK);
    expect_send(2, HEALTHY);
}

TEST(a_long_datagram_is_not_retried_at_once)
{
    assert_int_equal(enqueue(1, OUTSIDE, 600), HYDRO_OK);
    fail_once(1, 2);
    assert_int_equal(next(), HYDRO_OK);
    const enum hydro_verdict verdict = next_tagged();
    assert_sent_to(verdict, current, 3);
}

static uint32_t rest_after_failure(uint16_t neighbour)
{
    assert_int_equal(enqueue(1, LINK_LOCAL(neighbour), UDP_LENGTH), HYDRO_OK);
    const uint32_t start_ms = now;
    assert_int_equal(next_tagged(), HYDRO_SEND);
    finish(HYDRO_NO_ACK, 8);
    assert_int_equal(next(), HYDRO_DROP_LINK_FAILED);
    return now - start_ms;
}

TEST(rests_double_up_to_two_seconds_and_are_forgotten)
{
    assert_int_equal(rest_after_failure(DEAD), 0);
    for (unsigned int i = 0; i < 6U; i++) {
        const uint32_t longest = 256U << (i < 3U ? i : 3U);
        const uint32_t rest = rest_after_failure(DEAD);
        assert_in_range(rest, longest / 2U, longest);
    }
    now += 11000U;
    assert_int_equal(rest_after_failure(DEAD), 0);
    assert_true(rest_after_failure(DEAD) <= 256U);
}

TEST(more_silent_neighbours_than_are_remembered_push_the_earliest_out)
{
    for (uint16_t neighbour = 20; neighbour < 30U; neighbour++) {
        assert_int_equal(rest_after_failure(neighbour), 0);
        now += 130U;
    }
    now -= 130U;
    assert_true(rest_after_failure(29) > 0U);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_healthy_neighbour_does_not_wait_for_a_silent_one, set_up),
        cmocka_unit_test_setup(packets_for_a_failed_parent_take_the_next_at_once, set_up),
        cmocka_unit_test_setup(a_broken_route_costs_the_whole_queue_two_tries, set_up),
        cmocka_unit_test_setup(packets_for_a_silent_neighbour_cannot_shut_others_out, set_up),
        cmocka_unit_test_setup(a_packet_that_gets_stuck_in_the_reserve_gives_it_back, set_up),
        cmocka_unit_test_setup(a_busy_channel_rests_every_unicast_and_no_broadcast, set_up),
        cmocka_unit_test_setup(a_failure_while_working_links_need_retries_is_a_jam, set_up),
        cmocka_unit_test_setup(when_two_neighbours_fail_retries_wait_and_first_tries_do_not,
                               set_up),
        cmocka_unit_test_setup(a_long_datagram_is_not_retried_at_once, set_up),
        cmocka_unit_test_setup(rests_double_up_to_two_seconds_and_are_forgotten, set_up),
        cmocka_unit_test_setup(more_silent_neighbours_than_are_remembered_push_the_earliest_out,
                               set_up),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
