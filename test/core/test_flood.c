/* Mesh-wide multicast (draft §7.8). */
#include "queue.h"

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

static unsigned int broadcasts(uint8_t sequence, unsigned int copies_per_interval)
{
    struct hydro_packet *const packet = multicast(sequence);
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
    assert_int_equal(broadcasts(1, params.flood_redundancy - 1U), params.flood_rounds);
    assert_int_equal(broadcasts(2, params.flood_redundancy), 1);
    assert_int_equal(broadcasts(3, 9), 1);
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
    (void)count_messages(ADVERT, 10000);
    for (unsigned int second = 0; second < 9000U; second++) {
        (void)count_messages(ADVERT, 1000);
        struct hydro_node twin = node;
        struct hydro_packet *const packet = multicast(0);
        packet->previous_hop = 9;
        assert_int_equal(hydro_node_receive(&twin, packet, now), HYDRO_FLOOD);
    }
}

TEST(live_multicasts_are_not_forgotten_for_new_ones)
{
    struct hydro_packet *const first = multicast(0);
    assert_int_equal(receive(first, 9), HYDRO_FLOOD);
    for (uint8_t i = 1; i < HYDRO_RECENT_FLOODS; i++) {
        assert_int_equal(receive(multicast(i), 9), HYDRO_FLOOD);
    }
    assert_refused(multicast(200), 9, HYDRO_DROP_TABLE_FULL);
    now += 10000U;
    assert_int_equal(receive(multicast(200), 9), HYDRO_FLOOD);
    assert_int_equal(hydro_node_resume(&node, first, now), HYDRO_OK);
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(trickle_repeats_a_multicast_unless_enough_copies_are_heard, set_up),
        cmocka_unit_test_setup(a_multicast_ends_with_its_hop_limit_and_needs_room_for_its_name,
                               set_up),
        cmocka_unit_test_setup(old_multicasts_never_seem_young_again, set_up),
        cmocka_unit_test_setup(live_multicasts_are_not_forgotten_for_new_ones, set_up),
        cmocka_unit_test_setup(a_multicast_is_delivered_plain_and_passed_on_named, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, free_queue);
}
