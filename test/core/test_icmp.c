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

static void assert_quotes(const struct hydro_packet *error, const char *header,
                          const struct hydro_packet *original, size_t quoted)
{
    struct hydro_packet *const plain = copy_of(error);
    assert_int_equal(hydro_packet_parse(plain), HYDRO_OK);
    hydro_packet_strip(plain);
    assert_int_equal(plain->length, 48U + quoted);
    assert_int_equal(hydro_packet_checksum(plain), 0);
    plain->data[42] = plain->data[43] = 0;
    assert_octets(plain->data + 40, 8, header);
    assert_memory_equal(plain->data + 56, original->data + 8, quoted - 8U);
    assert_memory_equal(plain->data + HYDRO_IPV6_DESTINATION, original->data + HYDRO_IPV6_SOURCE,
                        HYDRO_ADDRESS_SIZE);
}

TEST(an_error_quotes_as_much_of_the_plain_packet_as_fits)
{
    static const uint16_t cases[][3] = {/* Length, capacity, quote. */
                                        {1048, HYDRO_BUFFER_SIZE, 1048},
                                        {1280, HYDRO_BUFFER_SIZE, 1232},
                                        {500, 536, 400},
                                        {100, 136, 88}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const struct hydro_packet *const original = grown_to(udp(OUTSIDE, 9), cases[i][0]);
        struct hydro_packet *const packet = with_option(copy_of(original), HOP, "1e02f100");
        packet->capacity = cases[i][1];
        assert_true(answers(packet, HYDRO_DROP_UNKNOWN_NODE));
        assert_quotes(packet, "0103 0000 00000000", original, cases[i][2]);
        assert_false(answers(packet, HYDRO_DROP_HOP_LIMIT));
    }
}

static enum hydro_verdict hear(const struct hydro_packet *original, uint8_t hop_limit)
{
    struct hydro_packet *const packet = copy_of(original);
    packet->data[HYDRO_IPV6_HOP_LIMIT] = hop_limit;
    packet->previous_hop = 9;
    return hydro_host_receive(&host, packet, now);
}

TEST(a_host_quotes_what_its_pool_has_room_for)
{
    const struct hydro_packet *const original = grown_to(udp(9, OUTSIDE), 1048);
    assert_int_equal(enqueue(1, 9, 300), HYDRO_OK);
    assert_int_equal(hear(original, 1), HYDRO_DROP_HOP_LIMIT);
    expect_send(1, 2);
    finish(HYDRO_ACKED, 1);
    assert_int_equal(next(), HYDRO_SEND);
    assert_quotes(current, "0300 0000 00000000", original, 888U - 300U - HYDRO_MAX_HEADERS - 48U);

    start_queue(SLOTS, 4096);
    assert_int_equal(hear(original, 1), HYDRO_DROP_HOP_LIMIT);
    assert_int_equal(next(), HYDRO_SEND);
    assert_quotes(current, "0300 0000 00000000", original, 1048);
}

TEST(errors_give_way_to_data)
{
    for (uint32_t i = 1; i < SLOTS; i++) {
        assert_int_equal(hear(grown_to(udp(9, OUTSIDE), 200), 1), HYDRO_DROP_HOP_LIMIT);
    }
    for (uint32_t tag = 1; tag < SLOTS; tag++) {
        assert_int_equal(enqueue(tag, 9, 290), HYDRO_OK);
    }
    assert_int_equal(node.counters.drops[HYDRO_DROP_QUEUE_FULL - HYDRO_DROP_FIRST], SLOTS - 1U);
    expect_send(1, 2);
}

TEST(a_packet_beyond_the_pool_is_too_big)
{
    const struct hydro_packet *const original = grown_to(udp(9, OUTSIDE), 1048);
    assert_int_equal(hear(original, 64), HYDRO_DROP_NO_ROOM);
    assert_int_equal(next(), HYDRO_SEND);
    assert_quotes(current, "0200 0000 00000320", original, 752);
}

/* With a Destination Options header of `size` octets, which holds one option of another's. */
static struct hydro_packet *with_foreign_options(struct hydro_packet *packet, uint8_t size)
{
    uint8_t *const header = grown_to(packet, UDP_LENGTH + size)->data + HYDRO_IPV6_HEADER;
    packet->data[HYDRO_IPV6_NEXT_HEADER] = FINAL;
    header[0] = UDP;
    header[1] = (uint8_t)(size / 8U - 1U);
    header[2] = 0x1F;
    header[3] = (uint8_t)(size - 4U);
    return packet;
}

TEST(foreign_options_that_leave_no_room_for_a_route_are_a_parameter_problem)
{
    const struct hydro_border_config config = border_config();
    start_informed_border(&config);
    const struct hydro_packet *const original = with_foreign_options(udp(OUTSIDE, 4), 80);
    struct hydro_packet *const packet = copy_of(original);
    assert_int_equal(originate(packet), HYDRO_DROP_NO_ROOM);
    assert_true(answers(packet, HYDRO_DROP_NO_ROOM));
    assert_quotes(packet, "0407 0000 00000028", original, original->length);
}

TEST(so_are_those_beyond_the_limit_by_themselves)
{
    const struct hydro_packet *const original = with_foreign_options(udp(9, OUTSIDE), 96);
    assert_int_equal(hear(original, 64), HYDRO_DROP_BAD_HEADER);
    assert_int_equal(next(), HYDRO_SEND);
    assert_quotes(current, "0407 0000 00000080", original, original->length);
    assert_false(answers(udp(2, 9), HYDRO_DROP_NO_ROOM));
    assert_false(answers(with_foreign_options(udp(2, 9), 88), HYDRO_DROP_BAD_HEADER));
}

TEST(an_error_is_recognised_behind_any_header_and_suspected_in_later_fragments)
{
    static const struct {
        const char *chain;
        uint8_t protocol;
        bool answered;
    } cases[] = {
        {"3a00 0001 00000007 01000000", 44, false},
        {"3a00 0001 00000007 80000000", 44, true},
        {"3a00 0008 00000007 80000000", 44, false},
        {"3c00 0008 00000007 1100 010400000000", 44, false},
        {"1100 0008 00000007", 44, true},
        {"3c00 0001 00000007 3a00 010400000000 03000000", 44, false},
        {"3c00 0001 00000007 3a00 010400000000 81000000", 44, true},
        {"3cff 0001 00000007 3aff 010400000000", 44, false},
        {"3a02 0000 80808080 80808080 80808080 04000000", 51, false},
        {"3a02 0000 00000000 00000000 00000000 80000000", 51, true},
        {"89000000", 58, false},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct hydro_packet *const packet =
            with_headers(udp(2, 9), cases[i].protocol, cases[i].chain);
        assert_int_equal(answers(packet, HYDRO_DROP_HOP_LIMIT), cases[i].answered);
    }
}

TEST(no_error_answers_a_broadcast_or_goes_to_an_anycast_address)
{
    struct hydro_packet *const packet = udp(9, OUTSIDE);
    packet->addressee = HYDRO_BROADCAST;
    assert_int_equal(hear(packet, 1), HYDRO_DROP_HOP_LIMIT);
    assert_int_equal(next(), HYDRO_OK);
    assert_false(answers(udp(HYDRO_ANY_BORDER, 9), HYDRO_DROP_HOP_LIMIT));
}

static struct hydro_packet *icmp_of(uint8_t type, uint32_t source, uint32_t destination)
{
    struct hydro_packet *const packet = udp(source, destination);
    packet->data[HYDRO_IPV6_NEXT_HEADER] = HYDRO_PROTOCOL_ICMP;
    packet->data[HYDRO_IPV6_HEADER] = type;
    return packet;
}

TEST(errors_are_the_types_from_1_to_127)
{
    static const uint8_t types[] = {1, 127, 128};
    for (size_t i = 0; i < COUNT(types); i++) {
        const bool is_error = types[i] < 128U;
        start_queue(2, HYDRO_QUEUE_BYTES);
        assert_int_equal(answers(icmp_of(types[i], 2, 9), HYDRO_DROP_HOP_LIMIT), !is_error);
        assert_int_equal(hydro_host_send(&host, icmp_of(types[i], NODE, 9), now), HYDRO_OK);
        assert_int_equal(enqueue(1, 9, UDP_LENGTH), is_error ? HYDRO_OK : HYDRO_DROP_QUEUE_FULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(an_expired_packet_is_answered, set_up),
        cmocka_unit_test_setup(an_error_does_not_take_the_place_kept_for_control, set_up),
        cmocka_unit_test_setup(no_error_is_due_for_these, set_up),
        cmocka_unit_test_setup(errors_come_in_bursts_of_ten_and_five_a_second, set_up),
        cmocka_unit_test_setup(an_error_quotes_as_much_of_the_plain_packet_as_fits, set_up),
        cmocka_unit_test_setup(a_host_quotes_what_its_pool_has_room_for, set_up),
        cmocka_unit_test_setup(errors_give_way_to_data, set_up),
        cmocka_unit_test_setup(a_packet_beyond_the_pool_is_too_big, set_up),
        cmocka_unit_test_setup(
            foreign_options_that_leave_no_room_for_a_route_are_a_parameter_problem, set_up),
        cmocka_unit_test_setup(so_are_those_beyond_the_limit_by_themselves, set_up),
        cmocka_unit_test_setup(
            an_error_is_recognised_behind_any_header_and_suspected_in_later_fragments, set_up),
        cmocka_unit_test_setup(no_error_answers_a_broadcast_or_goes_to_an_anycast_address, set_up),
        cmocka_unit_test_setup(errors_are_the_types_from_1_to_127, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
