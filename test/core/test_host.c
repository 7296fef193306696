/* The host's queue. */
#include "engines.h"
#include "hydro/host.h"

#define SLOTS 4U
#define SLOT_SIZE 200U

static struct hydro_host host;
static const struct hydro_packet *current;

static int set_up(__attribute__((unused)) void **state)
{
    static struct hydro_host_slot slots[SLOTS];
    static uint8_t buffers[SLOTS * SLOT_SIZE];
    start_joined_node();
    hydro_host_init(&host, &hydro_engine_node, &node, slots, SLOTS, buffers, SLOT_SIZE);
    return 0;
}

static enum hydro_verdict enqueue(uint32_t tag)
{
    struct hydro_packet *const packet = udp(NODE, 9);
    packet->tag = tag;
    const enum hydro_verdict verdict = hydro_host_send(&host, packet, now);
    memset(packet->data, 0, packet->length);
    return verdict;
}

static enum hydro_verdict next(void)
{
    return hydro_host_next(&host, &current, now);
}

/* Waits for the next thing to do with a tagged packet; the node's own are acknowledged. */
static enum hydro_verdict next_tagged(void)
{
    for (unsigned int i = 0; i < 1000U; i++) {
        const enum hydro_verdict verdict = next();
        if (verdict == HYDRO_OK) {
            now = hydro_host_deadline(&host, now);
        } else if (current->tag != 0U) {
            return verdict;
        } else {
            hydro_host_sent(&host, HYDRO_ACKED, 1, now);
        }
    }
    return HYDRO_OK;
}

TEST(packets_are_copied_and_go_in_order_one_at_a_time)
{
    hydro_host_sent(&host, HYDRO_ACKED, 1, now);
    enqueue(1);
    enqueue(2);
    for (uint32_t tag = 1; tag < 8U; tag++) {
        assert_int_equal(next(), HYDRO_SEND);
        assert_int_equal(current->tag, tag);
        assert_int_equal(current->data[0], 0x60);
        assert_int_equal(enqueue(tag + 2U), HYDRO_OK);
        assert_int_equal(next(), HYDRO_OK);
        hydro_host_sent(&host, HYDRO_ACKED, 1, now);
    }
}

TEST(a_full_queue_refuses_data_and_still_sends_control_first)
{
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(enqueue(tag), HYDRO_OK);
    }
    assert_int_equal(enqueue(9), HYDRO_DROP_QUEUE_FULL);
    assert_int_equal(node.counters.drops[HYDRO_DROP_QUEUE_FULL - HYDRO_DROP_FIRST], 1);
    now += 60000U;
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(hydro_packet_icmp_type(current), HYDRO_ICMP_ADVERT);
    assert_int_equal(next(), HYDRO_OK);
    assert_int_not_equal(hydro_host_deadline(&host, now), now);
}

TEST(a_datagram_beyond_the_buffers_is_refused)
{
    assert_int_equal(hydro_host_send(&host, grown_to(udp(NODE, 9), SLOT_SIZE + 1U), now),
                     HYDRO_DROP_NO_ROOM);
    assert_int_equal(next(), HYDRO_OK);
}

TEST(after_a_failure_the_next_choice_is_tried_at_once)
{
    enqueue(1);
    assert_int_equal(next(), HYDRO_SEND);
    hydro_host_sent(&host, HYDRO_NO_ACK, 4, now);
    enum hydro_verdict verdict = next();
    assert_sent_to(verdict, current, 3);
    while (verdict == HYDRO_SEND) {
        hydro_host_sent(&host, HYDRO_NO_ACK, 4, now);
        verdict = next_tagged();
    }
    assert_int_equal(verdict, HYDRO_DROP_LINK_FAILED);
    assert_int_equal(current->tag, 1);
}

/* Fuzzing found that with long pauses the timers waited until they seemed to lie ahead again. */
TEST(a_report_that_waits_does_not_stop_the_timers)
{
    params.retry_log2 = 18;
    now += 60000U;
    while (next() == HYDRO_SEND && hydro_packet_icmp_type(current) != HYDRO_ICMP_TYPE) {
        hydro_host_sent(&host, HYDRO_ACKED, 1, now);
    }
    for (uint16_t neighbour = 2; neighbour <= 4U; neighbour++) {
        hydro_drt_withdraw(&node.routes, &params, neighbour);
    }
    hydro_host_sent(&host, HYDRO_NOT_SENT, 0, now);
    for (uint32_t tag = 1; tag < SLOTS - 1U; tag++) {
        assert_int_equal(enqueue(tag), HYDRO_OK);
    }
    assert_int_equal(next(), HYDRO_OK);
    now += 60000U;
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(current->next_hop, HYDRO_BROADCAST);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(packets_are_copied_and_go_in_order_one_at_a_time, set_up),
        cmocka_unit_test_setup(a_full_queue_refuses_data_and_still_sends_control_first, set_up),
        cmocka_unit_test_setup(a_datagram_beyond_the_buffers_is_refused, set_up),
        cmocka_unit_test_setup(after_a_failure_the_next_choice_is_tried_at_once, set_up),
        cmocka_unit_test_setup(a_report_that_waits_does_not_stop_the_timers, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
