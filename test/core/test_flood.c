/* Mesh-wide multicast (draft §7.8). */
#include "queue.h"

#define SHORT 76U
#define LONG 656U

static int set_up(__attribute__((unused)) void **state)
{
    start_queue(HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES), HYDRO_QUEUE_BYTES);
    return 0;
}

static struct hydro_packet *multicast(uint8_t sequence)
{
    struct hydro_packet *const packet = with_option(udp(9, MESH_GROUP), HOP, "1e 04 e000 0009");
    packet->data[packet->layout.part[HYDRO_PART_FLOOD] + 3U] = sequence;
    return packet;
}

static unsigned int broadcasts(uint8_t sequence, uint16_t length, unsigned int copies_per_interval)
{
    struct hydro_packet *const packet = grown_to(multicast(sequence), length);
    unsigned int count = 0;
    assert_int_equal(receive(packet, 9), HYDRO_FLOOD);
    for (enum hydro_verdict verdict = HYDRO_HOLD; verdict == HYDRO_HOLD;) {
        for (unsigned int i = 0; i < copies_per_interval; i++) {
            assert_int_equal(receive(multicast(sequence), 8), HYDRO_OK);
        }
        now = packet->wake_ms;
        verdict = hydro_node_resume(&node, packet, now);
        if (verdict == HYDRO_SEND) {
            assert_int_equal(packet->next_hop, HYDRO_BROADCAST);
            verdict = hydro_node_sent(&node, packet, HYDRO_ACKED, 1, now);
            count++;
        }
    }
    return count;
}

TEST(trickle_repeats_a_multicast_unless_enough_copies_are_heard)
{
    assert_int_equal(broadcasts(1, SHORT, params.flood_redundancy - 1U), params.flood_rounds);
    assert_int_equal(broadcasts(2, SHORT, params.flood_redundancy), 1);
    assert_int_equal(broadcasts(3, SHORT, 9), 1);
}

TEST(a_multicast_ends_with_its_hop_limit_and_needs_room_for_its_name)
{
    struct hydro_packet *packet = multicast(1);
    packet->data[HYDRO_IPV6_HOP_LIMIT] = 1;
    assert_int_equal(receive(packet, 9), HYDRO_DELIVER);
    assert_false(packet->layout.has_hydro);
    packet = udp(NODE, MESH_GROUP);
    packet->capacity = packet->length;
    assert_int_equal(originate(packet), HYDRO_DROP_NO_ROOM);
}

TEST(old_multicasts_never_seem_young_again)
{
    for (uint8_t i = 0; i < HYDRO_RECENT_FLOODS; i++) {
        assert_int_equal(receive(multicast(i), 9), HYDRO_FLOOD);
    }
    (void)count_messages(ADVERT, 60000);
    for (unsigned int second = 0; second < 9000U; second++) {
        (void)count_messages(ADVERT, 1000);
        struct hydro_node twin = node;
        struct hydro_packet *const packet = multicast(0);
        packet->previous_hop = 9;
        assert_int_equal(hydro_node_receive(&twin, packet, now), HYDRO_FLOOD);
    }
}

TEST(a_multicast_is_delivered_plain_and_passed_on_named)
{
    struct hydro_packet *const packet = with_option(udp(9, MESH_GROUP), HOP, "1e04 e001 0009");
    packet->previous_hop = 9;
    packet->tag = 1;
    assert_int_equal(hydro_host_receive(&host, packet, now), HYDRO_DELIVER);
    assert_false(packet->layout.has_hydro);
    const enum hydro_verdict verdict = next_tagged();
    assert_sent_to(verdict, current, HYDRO_BROADCAST);
    assert_true(has_part(current, HYDRO_PART_FLOOD));
}

TEST(copies_of_a_long_multicast_count_for_all_its_intervals)
{
    assert_int_equal(broadcasts(1, LONG, 0), params.flood_rounds);
    assert_int_equal(broadcasts(2, LONG, 1), params.flood_redundancy - 1U);
}

TEST(a_long_multicast_is_spread_out_but_ends_before_released_routers_forget_it)
{
    for (uint8_t i = 0; i < 50U; i++) {
        const uint32_t start = now;
        assert_int_equal(broadcasts(i, HYDRO_IPV6_MTU, 0), params.flood_rounds);
        assert_in_range(now - start, 2560, 5120);
    }
}

/* Offers a multicast every 50 ms. @return How many were taken. */
static unsigned int offer(uint16_t length, uint32_t seconds)
{
    unsigned int count = 0;
    for (uint32_t i = 0; i < 20U * seconds; i++) {
        const enum hydro_verdict verdict = originate(grown_to(udp(NODE, MESH_GROUP), length));
        assert_true(verdict == HYDRO_HOLD || verdict == HYDRO_DROP_TABLE_FULL);
        count += verdict == HYDRO_HOLD ? 1U : 0U;
        now += 50U;
    }
    return count;
}

TEST(an_origin_takes_five_short_multicasts_a_second_and_fewer_long_ones)
{
    assert_in_range(offer(SHORT, 100), 470, 510);
    assert_in_range(offer(LONG, 100), 12, 14);
    now += 10000U;
    params.flood_log2++;
    assert_in_range(offer(SHORT, 100), 225, 260);
}

TEST(what_others_send_counts_against_an_origin_but_is_still_relayed)
{
    for (uint8_t i = 0; i < 100U; i++) {
        assert_int_equal(receive(grown_to(multicast(i), LONG), 9), HYDRO_FLOOD);
        assert_int_equal(offer(SHORT, 1), 0);
    }
    now += 33000U;
    assert_int_equal(originate(udp(NODE, MESH_GROUP)), HYDRO_HOLD);
}

static struct hydro_packet *fragment(const char *header)
{
    return with_headers(grown_to(udp(NODE, MESH_GROUP), LONG), HYDRO_PROTOCOL_FRAGMENT, header);
}

TEST(the_fragments_of_one_datagram_are_taken_together)
{
    assert_int_equal(originate(fragment("1100 0001 00000007")), HYDRO_HOLD);
    assert_int_equal(originate(fragment("1100 0268 00000007")), HYDRO_HOLD);
    now += 100U;
    assert_int_equal(originate(fragment("1100 0001 00000008")), HYDRO_DROP_TABLE_FULL);
}

TEST(however_many_come_a_multicast_is_remembered_long_after_its_last_copy)
{
    struct hydro_packet first = *multicast(0);
    uint8_t octets[HYDRO_BUFFER_SIZE];
    first.data = memcpy(octets, first.data, first.length);
    assert_int_equal(receive(&first, 9), HYDRO_FLOOD);
    uint8_t sequence = 1;
    while (receive(multicast(sequence), 9) == HYDRO_FLOOD) {
        sequence++;
    }
    assert_int_equal(sequence, 2 * HYDRO_RECENT_FLOODS + 1);
    assert_refused(multicast(sequence), 9, HYDRO_DROP_TABLE_FULL);
    assert_int_equal(hydro_node_resume(&node, &first, now), HYDRO_SEND);
    assert_int_equal(hydro_node_sent(&node, &first, HYDRO_ACKED, 1, now), HYDRO_OK);
    for (unsigned int i = 0; i < 150U; i++) {
        now += 10U;
        (void)receive(multicast(++sequence), 9);
        assert_int_equal(receive(multicast(0), 8), HYDRO_OK);
    }
}

TEST(a_late_copy_is_known_after_half_a_minute)
{
    assert_int_equal(receive(multicast(0), 9), HYDRO_FLOOD);
    (void)count_messages(ADVERT, 30000);
    assert_int_equal(receive(multicast(0), 8), HYDRO_OK);
}

static void hear(uint8_t sequence, uint16_t length)
{
    struct hydro_packet *const packet = grown_to(multicast(sequence), length);
    packet->previous_hop = 9;
    packet->tag = sequence;
    assert_int_equal(hydro_host_receive(&host, packet, now), HYDRO_DELIVER);
}

TEST(multicasts_leave_all_the_queue_to_unicasts)
{
    const uint32_t places = HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES) - 1U;
    for (uint8_t i = 0; i < places; i++) {
        hear(100U + i, SHORT);
    }
    for (uint32_t tag = 1; tag <= places; tag++) {
        assert_int_equal(enqueue(tag, 9, SHORT), HYDRO_OK);
    }
    assert_int_equal(node.counters.drops[HYDRO_DROP_QUEUE_FULL - HYDRO_DROP_FIRST], places);
    hear(200, SHORT);
    for (uint32_t tag = 1; tag <= places; tag++) {
        expect_send(tag, 2);
        finish(HYDRO_ACKED, 1);
    }
}

TEST(a_multicast_gives_way_to_another_only_once_it_has_been_sent)
{
    hear(1, LONG);
    hear(2, LONG);
    assert_int_equal(next_tagged(), HYDRO_SEND);
    assert_int_equal(current->tag, 1);
    assert_int_equal(enqueue(9, 9, LONG), HYDRO_DROP_QUEUE_FULL); /* It is on the air. */
    finish(HYDRO_ACKED, 1);
    hear(3, LONG);
    assert_int_equal(next_tagged(), HYDRO_SEND);
    assert_int_equal(current->tag, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(trickle_repeats_a_multicast_unless_enough_copies_are_heard, set_up),
        cmocka_unit_test_setup(a_multicast_ends_with_its_hop_limit_and_needs_room_for_its_name,
                               set_up),
        cmocka_unit_test_setup(old_multicasts_never_seem_young_again, set_up),
        cmocka_unit_test_setup(a_multicast_is_delivered_plain_and_passed_on_named, set_up),
        cmocka_unit_test_setup(copies_of_a_long_multicast_count_for_all_its_intervals, set_up),
        cmocka_unit_test_setup(
            a_long_multicast_is_spread_out_but_ends_before_released_routers_forget_it, set_up),
        cmocka_unit_test_setup(an_origin_takes_five_short_multicasts_a_second_and_fewer_long_ones,
                               set_up),
        cmocka_unit_test_setup(what_others_send_counts_against_an_origin_but_is_still_relayed,
                               set_up),
        cmocka_unit_test_setup(the_fragments_of_one_datagram_are_taken_together, set_up),
        cmocka_unit_test_setup(however_many_come_a_multicast_is_remembered_long_after_its_last_copy,
                               set_up),
        cmocka_unit_test_setup(a_late_copy_is_known_after_half_a_minute, set_up),
        cmocka_unit_test_setup(multicasts_leave_all_the_queue_to_unicasts, set_up),
        cmocka_unit_test_setup(a_multicast_gives_way_to_another_only_once_it_has_been_sent, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
