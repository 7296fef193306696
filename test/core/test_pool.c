/* The queue's pool of octets. */
#include "queue.h"

#define POOL HYDRO_QUEUE_BYTES
#define SLOTS HYDRO_QUEUE_SLOTS(POOL)
#define LONGEST (POOL - HYDRO_CONTROL_SIZE)

TEST(a_pool_holds_many_small_packets_or_one_large)
{
    start_queue(SLOTS, POOL);
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(enqueue(tag, 9, 68), HYDRO_OK);
    }
    assert_int_equal(enqueue(99, 9, 68), HYDRO_DROP_QUEUE_FULL);
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(enqueue(99, 9, LONGEST), HYDRO_DROP_QUEUE_FULL);
        expect_send(tag, 2);
        finish(HYDRO_ACKED, 1);
    }
    assert_int_equal(enqueue(99, 9, LONGEST + 1U), HYDRO_DROP_NO_ROOM);
    assert_int_equal(enqueue(50, 9, LONGEST), HYDRO_OK);
    assert_int_equal(enqueue(99, 9, UDP_LENGTH), HYDRO_DROP_QUEUE_FULL);
    now += 60000U;
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(hydro_packet_icmp_type(current), HYDRO_ICMP_ADVERT);
    finish(HYDRO_ACKED, 1);
    assert_int_equal(next_tagged(), HYDRO_SEND);
    assert_intact(current);
}

TEST(the_pool_that_the_macro_names_is_enough)
{
    start_queue(2, HYDRO_QUEUE_FOR(HYDRO_IPV6_MTU));
    assert_int_equal(enqueue(1, 9, HYDRO_IPV6_MTU), HYDRO_OK);
    expect_send(1, 2);
    finish(HYDRO_NO_ACK, 8);
    assert_int_equal(next_tagged(), HYDRO_SEND);
    assert_intact(current);
}

TEST(free_room_is_never_in_pieces)
{
    start_queue(SLOTS, POOL);
    assert_int_equal(enqueue(1, 9, 400), HYDRO_OK);
    assert_int_equal(enqueue(2, 9, 88), HYDRO_OK);
    expect_send(1, 2);
    finish(HYDRO_ACKED, 1);
    expect_send(2, 2);
    const uint8_t *const place = current->data;
    assert_int_equal(enqueue(3, 9, LONGEST - 88U), HYDRO_OK);
    assert_ptr_equal(current->data, place);
    assert_intact(current);
}

TEST(a_packet_that_is_lent_stays_while_others_come_go_and_grow)
{
    start_queue(SLOTS, POOL);
    params.retry_rounds = 0;
    assert_int_equal(enqueue(1, LINK_LOCAL(7), 100), HYDRO_OK);
    assert_int_equal(enqueue(2, 9, 120), HYDRO_OK);
    expect_send(1, 7);
    finish(HYDRO_NO_ACK, 8);
    assert_int_equal(next(), HYDRO_DROP_LINK_FAILED);
    const struct hydro_packet lent = *current;
    for (uint32_t tag = 3; enqueue(tag, 9, 150) == HYDRO_OK; tag++) {
    }
    assert_ptr_equal(current->data, lent.data);
    assert_intact(&lent);
    expect_send(2, 2);
}

TEST(packets_keep_their_order_when_the_tickets_wrap)
{
    start_queue(SLOTS, POOL);
    assert_int_equal(enqueue(1, 9, UDP_LENGTH), HYDRO_OK);
    for (uint32_t tag = 1; tag < 70000U; tag++) {
        assert_int_equal(enqueue(tag + 1U, 9, UDP_LENGTH), HYDRO_OK);
        assert_int_equal(next(), HYDRO_SEND);
        assert_int_equal(current->tag, tag);
        finish(HYDRO_ACKED, 1);
    }
}

/* Each packet that is taken in comes out once, intact, whatever happens around it. */
TEST(no_packet_is_lost_or_damaged_in_a_long_random_run)
{
    static bool is_queued[20000];
    uint32_t random = 7;
    unsigned int queued = 0;
    unsigned int left = 0;
    start_queue(6, 700);
    for (uint32_t tag = 1; tag < COUNT(is_queued) || left < queued; tag++) {
        const uint16_t draw = hydro_timer_draw(&random);
        assert_true(tag < 2U * COUNT(is_queued));
        if (tag < COUNT(is_queued) && draw % 3U == 0U) {
            is_queued[tag] =
                (draw % 2U == 0U
                     ? relay(tag, (uint16_t)(10U + draw % 5U))
                     : enqueue(tag, 9, (uint16_t)(UDP_LENGTH + draw % 400U))) == HYDRO_OK;
            queued += is_queued[tag];
        }
        const enum hydro_verdict verdict = next();
        if (verdict == HYDRO_OK) {
            now += draw % 300U;
            continue;
        }
        const struct hydro_packet *const packet = current;
        const bool fails = verdict == HYDRO_SEND && draw % 7U == 0U;
        if (packet->tag != 0U) {
            assert_true(is_queued[packet->tag]);
            assert_intact(packet);
            is_queued[packet->tag] = fails;
            left += !fails;
        }
        finish(fails ? HYDRO_NO_ACK : HYDRO_ACKED, 1);
    }
    assert_true(queued > 2000U);
}

TEST(a_solicitation_goes_ahead_of_data)
{
    start_queue(4, HYDRO_QUEUE_BYTES);
    assert_int_equal(enqueue(1, 9, UDP_LENGTH), HYDRO_OK);
    struct hydro_packet *const solicitation = solicit_from(NODE);
    solicitation->next_hop = HYDRO_BROADCAST;
    assert_int_equal(hydro_host_accept(&host, solicitation, HYDRO_SEND, now), HYDRO_OK);
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(hydro_packet_icmp_type(current), HYDRO_ICMP_SOLICIT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pool_holds_many_small_packets_or_one_large),
        cmocka_unit_test(the_pool_that_the_macro_names_is_enough),
        cmocka_unit_test(free_room_is_never_in_pieces),
        cmocka_unit_test(a_packet_that_is_lent_stays_while_others_come_go_and_grow),
        cmocka_unit_test(packets_keep_their_order_when_the_tickets_wrap),
        cmocka_unit_test(no_packet_is_lost_or_damaged_in_a_long_random_run),
        cmocka_unit_test(a_solicitation_goes_ahead_of_data),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
