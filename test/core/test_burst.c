/* Pleas to hold off, between hosts whose nodes all send at once. */
#include "queue.h"

#define SLOTS 8U

static int set_up(__attribute__((unused)) void **state)
{
    start_queue(SLOTS, HYDRO_QUEUE_BYTES);
    return 0;
}

/* Empties the queue. @return A copy of the plea that was in it, or NULL. */
static struct hydro_packet *drain(void)
{
    struct hydro_packet *plea = NULL;
    while (next() == HYDRO_SEND) {
        if (current->next_hop == HYDRO_BROADCAST) {
            plea = copy_of(current);
        }
        finish(HYDRO_ACKED, 1);
    }
    return plea;
}

static struct hydro_packet *relay_two(uint16_t first_hop, uint16_t second_hop)
{
    assert_int_equal(relay(1, first_hop), HYDRO_OK);
    assert_int_equal(relay(2, second_hop), HYDRO_OK);
    return drain();
}

TEST(packets_in_line_are_a_burst_and_crossing_ones_are_not)
{
    now += 5000U;
    assert_null(relay_two(11, 12));
    const struct hydro_packet *const plea = relay_two(11, 11);
    assert_non_null(plea);
    assert_int_equal(plea->data[HYDRO_IPV6_HEADER + 1U], HYDRO_CODE_HOLD_OFF);
}

TEST(steady_load_is_no_burst)
{
    for (unsigned int second = 0; second < 20U; second++) {
        now += 1000U;
        assert_true(relay_two(11, 11) == NULL || second < 4U);
    }
}

TEST(a_plea_holds_a_packet_for_two_seconds_at_most)
{
    now += 5000U;
    struct hydro_packet *const plea = relay_two(11, 11);
    plea->previous_hop = 9;
    assert_int_equal(hydro_host_receive(&host, plea, now), HYDRO_OK);
    assert_int_equal(enqueue(3, OUTSIDE, UDP_LENGTH), HYDRO_OK);
    const uint32_t heard_ms = now;
    assert_int_equal(next_tagged(), HYDRO_SEND);
    assert_in_range(now - heard_ms, 1, 2048);
}

TEST(a_damaged_plea_holds_nothing)
{
    now += 5000U;
    struct hydro_packet *const plea = relay_two(11, 11);
    plea->previous_hop = 9;
    plea->data[plea->length - 1U] ^= 1U;
    (void)hydro_host_receive(&host, plea, now);
    assert_int_equal(enqueue(3, OUTSIDE, UDP_LENGTH), HYDRO_OK);
    expect_send(3, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(packets_in_line_are_a_burst_and_crossing_ones_are_not, set_up),
        cmocka_unit_test_setup(steady_load_is_no_burst, set_up),
        cmocka_unit_test_setup(a_plea_holds_a_packet_for_two_seconds_at_most, set_up),
        cmocka_unit_test_setup(a_damaged_plea_holds_nothing, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
