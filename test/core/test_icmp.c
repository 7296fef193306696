/* ICMPv6 errors (RFC 4443). */
#include "queue.h"

#define SLOTS 4U

static struct hydro_icmp_limit limit;

static int set_up(__attribute__((unused)) void **state)
{
    start_queue(SLOTS, HYDRO_QUEUE_BYTES);
    memset(&limit, 0, sizeof limit);
    return 0;
}

TEST(an_expired_packet_is_answered)
{
    struct hydro_packet *const packet = udp(9, OUTSIDE);
    packet->data[HYDRO_IPV6_HOP_LIMIT] = 1;
    packet->previous_hop = 9;
    assert_int_equal(hydro_host_receive(&host, packet, now), HYDRO_DROP_HOP_LIMIT);
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(hydro_packet_icmp_type(current), 3);
    assert_int_equal(hydro_address_node(current->data + HYDRO_IPV6_SOURCE, mesh_prefix), NODE);
}

/* Fuzzing found that one could wait there for a route, which stopped the timers. */
TEST(an_error_does_not_take_the_place_kept_for_control)
{
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(enqueue(tag, 9, UDP_LENGTH), HYDRO_OK);
    }
    struct hydro_packet *const packet = udp(9, OUTSIDE);
    packet->data[HYDRO_IPV6_HOP_LIMIT] = 1;
    packet->previous_hop = 9;
    assert_int_equal(hydro_host_receive(&host, packet, now), HYDRO_DROP_HOP_LIMIT);
    now += 60000U;
    assert_int_equal(next(), HYDRO_SEND);
    assert_int_equal(hydro_packet_icmp_type(current), HYDRO_ICMP_ADVERT);
}

static bool answers(struct hydro_packet *packet, enum hydro_verdict cause)
{
    uint8_t source[HYDRO_ADDRESS_SIZE];
    hydro_address_make(source, mesh_prefix, NODE);
    return hydro_icmp_error(&limit, packet, packet, cause, source, now);
}

TEST(an_error_quotes_the_start_of_the_plain_packet)
{
    const struct hydro_packet *const original = grown_to(udp(OUTSIDE, 9), 500);
    struct hydro_packet *const packet = with_option(copy_of(original), HOP, "1e02f100");
    assert_true(answers(packet, HYDRO_DROP_UNKNOWN_NODE));
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_int_equal(packet->length, 48U + 88U);
    assert_octets(packet->data + 40, 2, "01 03");
    assert_memory_equal(packet->data + 48, original->data, 88);
    assert_memory_equal(packet->data + HYDRO_IPV6_DESTINATION, original->data + HYDRO_IPV6_SOURCE,
                        HYDRO_ADDRESS_SIZE);
    assert_int_equal(hydro_packet_checksum(packet), 0);
    assert_false(answers(packet, HYDRO_DROP_HOP_LIMIT));
}

TEST(no_error_is_due_for_these)
{
    struct hydro_packet *const small = udp(2, 9);
    small->capacity = HYDRO_CONTROL_SIZE - 1U;
    assert_false(answers(small, HYDRO_DROP_HOP_LIMIT));
    assert_false(answers(udp(2, 9), HYDRO_DROP_DUPLICATE));
    assert_false(answers(udp(2, MESH_GROUP), HYDRO_DROP_HOP_LIMIT));
    assert_false(answers(udp(LINK_LOCAL(2), 9), HYDRO_DROP_HOP_LIMIT));
    assert_false(answers(control(2, 9), HYDRO_DROP_HOP_LIMIT));
    assert_false(answers(empty_packet(), HYDRO_DROP_HOP_LIMIT));
}

static unsigned int burst(void)
{
    unsigned int count = 0;
    while (count < 100U && answers(udp(2, 9), HYDRO_DROP_TOO_DEEP)) {
        count++;
    }
    return count;
}

TEST(errors_come_in_bursts_of_ten_and_five_a_second)
{
    assert_int_equal(burst(), 10);
    for (unsigned int second = 0; second < 6U; second++) {
        now += 1000U;
        assert_int_equal(burst(), 5);
    }
    now += 60000U;
    assert_int_equal(burst(), 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(an_expired_packet_is_answered, set_up),
        cmocka_unit_test_setup(an_error_does_not_take_the_place_kept_for_control, set_up),
        cmocka_unit_test_setup(an_error_quotes_the_start_of_the_plain_packet, set_up),
        cmocka_unit_test_setup(no_error_is_due_for_these, set_up),
        cmocka_unit_test_setup(errors_come_in_bursts_of_ten_and_five_a_second, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
