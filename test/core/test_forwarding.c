/* How a node forwards (draft §7.5), and takes routes (§7.7). */
#include "engines.h"

#define ROUTING HYDRO_PROTOCOL_ROUTING

static int set_up(__attribute__((unused)) void **state)
{
    start_joined_node();
    return 0;
}

static void install(const char *option)
{
    assert_int_equal(receive(with_option(control(BORDER, NODE), FINAL, option), 2), HYDRO_OK);
}

static void assert_turned_back(const struct hydro_packet *packet, uint16_t silent)
{
    assert_false(has_part(packet, HYDRO_PART_ROUTE));
    assert_int_equal(packet->next_hop, node.parent);
    assert_int_equal(notice_of(packet).from, NODE);
    assert_int_equal(notice_of(packet).to, silent);
}

static void lose_to(struct hydro_packet *packet, uint16_t silent)
{
    while (packet->next_hop == silent) {
        assert_int_equal(lose(packet), HYDRO_SEND);
    }
}

TEST(a_relayed_packet_takes_the_primary_and_spends_one_hop)
{
    struct hydro_packet *const packet = udp(9, OUTSIDE);
    struct hydro_packet *const expected = copy_of(packet);
    expected->data[HYDRO_IPV6_HOP_LIMIT]--;
    assert_sent_to(receive(packet, 9), packet, 2);
    assert_same_datagram(packet, expected);
    assert_int_equal(hydro_node_sent(&node, packet, HYDRO_ACKED, 1, now), HYDRO_OK);
}

TEST(the_last_hop_is_for_delivery_only)
{
    struct hydro_packet *const passing = udp(9, OUTSIDE);
    struct hydro_packet *const ours = udp(9, NODE);
    passing->data[HYDRO_IPV6_HOP_LIMIT] = ours->data[HYDRO_IPV6_HOP_LIMIT] = 1;
    assert_refused(passing, 9, HYDRO_DROP_HOP_LIMIT);
    assert_int_equal(receive(ours, 9), HYDRO_DELIVER);
}

TEST(default_routes_are_tried_in_turn_and_then_the_packet_is_dropped)
{
    struct hydro_packet *const packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 2);
    assert_sent_to(lose(packet), packet, 3);
    assert_int_equal(notice_of(packet).flags, HYDRO_NOTICE_RETRIED);
    assert_sent_to(lose(packet), packet, 4);
    for (unsigned int i = 0; lose(packet) == HYDRO_SEND; i++) {
        assert_true(i < 30U);
    }
    assert_int_equal(node.counters.drops[HYDRO_DROP_LINK_FAILED - HYDRO_DROP_FIRST], 1);
}

TEST(a_pause_comes_after_the_allowed_choices)
{
    struct hydro_packet *const packet = udp(NODE, 9);
    assert_int_equal(receive(advert_from(6, 160, 1, 1), 6), HYDRO_OK);
    assert_int_equal(originate(packet), HYDRO_SEND);
    for (unsigned int i = 1; i <= HYDRO_NEXT_CHOICES; i++) {
        assert_int_equal(hydro_node_sent(&node, packet, HYDRO_NOT_SENT, 0, now),
                         i < HYDRO_NEXT_CHOICES ? HYDRO_SEND : HYDRO_HOLD);
    }
    assert_false(packet->layout.has_hydro);
    assert_int_equal(node.routes.entries[0].link.confidence, 0);
    assert_sent_to(hydro_node_resume(&node, packet, packet->wake_ms), packet, 2);
}

TEST(a_packet_never_returns_to_its_previous_hop)
{
    struct hydro_packet *const packet = udp(9, OUTSIDE);
    assert_sent_to(receive(packet, 2), packet, 3);
    assert_int_equal(node.parent, 3); /* 2 routes through us, so is no route. */
    while (lose(packet) == HYDRO_SEND) {
        assert_int_not_equal(packet->next_hop, 2);
    }
}

TEST(our_own_packet_coming_round_ends_the_route)
{
    struct hydro_packet *const packet = udp(NODE, OUTSIDE);
    assert_sent_to(receive(packet, 9), packet, 3);
}

TEST(so_does_a_packet_of_our_parent_unless_it_was_turned_back)
{
    struct hydro_packet *packet = with_option(udp(2, 8), HOP, "1e06 f000 0009 0008");
    assert_sent_to(receive(packet, 9), packet, 2);
    packet = udp(2, OUTSIDE);
    assert_sent_to(receive(packet, 9), packet, 3);
}

TEST(without_a_route_a_packet_waits_and_is_then_dropped)
{
    start_node();
    assert_not_originated(udp(NODE, 9), HYDRO_DROP_NO_ROUTE);
    struct hydro_packet *const packet = udp(9, OUTSIDE);
    enum hydro_verdict verdict = receive(packet, 9);
    for (unsigned int i = 0; i < params.retry_rounds; i++) {
        assert_int_equal(verdict, HYDRO_HOLD);
        verdict = hydro_node_resume(&node, packet, packet->wake_ms);
    }
    assert_int_equal(verdict, HYDRO_DROP_NO_ROUTE);
}

TEST(a_source_route_comes_before_the_flow_table)
{
    install("3e 08 20 02 0009 0008 0009");
    struct hydro_packet *const packet =
        with_headers(udp(OUTSIDE, 9), ROUTING, "11 01 fd 02 0002 0005 0007 0009 ffff ffff");
    assert_sent_to(receive(packet, 2), packet, 7);
    assert_route(packet, "0002 0005 0007 0009", 1);
}

TEST(a_spent_source_route_is_ignored)
{
    struct hydro_packet *const packet = with_headers(udp(7, 9), ROUTING, "11 00 fd 00 0008 0005");
    assert_sent_to(receive(packet, 8), packet, 2);
    assert_false(packet->layout.has_hydro);
}

TEST(a_broken_source_route_goes_to_the_border_router_with_the_news)
{
    struct hydro_packet *const packet =
        with_headers(udp(OUTSIDE, 9), HOP, "2b 00 1e02f003 0100  11 00 fd 01 0005 0009");
    assert_sent_to(receive(packet, 2), packet, 9);
    lose_to(packet, 9);
    assert_turned_back(packet, 9);
    assert_int_equal(notice_of(packet).detours, 3);
}

TEST(news_that_finds_no_room_is_a_named_drop)
{
    struct hydro_packet *const packet = with_option(udp(7, 9), HOP, "1e02f200");
    packet->capacity = packet->length;
    assert_int_equal(receive(packet, 7), HYDRO_DROP_NO_ROOM);
}

TEST(a_full_path_serves_our_own_packets_until_it_is_uninstalled)
{
    install("3e 08 21 02 0009 0008 0009");
    assert_null(await(CONTROL, 0));
    struct hydro_packet *packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 8);
    assert_route(packet, "0008 0009", 1);
    packet = udp(7, 9);
    assert_sent_to(receive(packet, 7), packet, 2);
    install("3e 04 28 00 0009");
    packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 2);
}

TEST(a_packet_with_no_room_for_its_path_takes_the_default_route)
{
    install("3e 08 21 02 0009 0008 0009");
    struct hydro_packet *const packet = udp(NODE, 9);
    packet->capacity = packet->length;
    assert_sent_to(originate(packet), packet, 2);
}

TEST(the_head_announces_a_reverse_path_to_the_tail)
{
    install("3e 08 25 02 0009 0008 0009");
    const struct hydro_packet *const packet = expect(CONTROL, 0);
    assert_route(packet, "0008 0009", 1);
    assert_octets(part_of(packet, HYDRO_PART_INSTALL), 6, "3e 04 25 00 0009");
    assert_false(packet->layout.install_per_hop);
    assert_null(await(CONTROL, 0));
}

TEST(the_tail_learns_the_way_back)
{
    struct hydro_packet *packet =
        with_headers(control(9, NODE), ROUTING, "3c 00 fd 00 0008 0005  3a 00 3e 04 25 00 0005");
    assert_int_equal(receive(packet, 8), HYDRO_OK);
    packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 8);
    assert_route(packet, "0008 0009", 1);
}

TEST(a_relay_installs_hop_by_hop_in_both_directions_for_one_source)
{
    struct hydro_packet *packet = with_headers(
        control(7, 9), HOP, "2b 01 3e06 4400 0009 0007 0104 00000000  3a 00 fd 01 0005 0009");
    assert_sent_to(receive(packet, 7), packet, 9);
    packet = udp(7, 9);
    assert_sent_to(receive(packet, 7), packet, 9);
    assert_int_equal(notice_of(packet).flags, HYDRO_NOTICE_ON_FLOW);
    packet = udp(9, 7);
    assert_sent_to(receive(packet, 9), packet, 7);
    packet = udp(8, 9);
    assert_sent_to(receive(packet, 8), packet, 2);
}

TEST(hop_by_hop_choices_are_tried_in_turn_before_turning_back)
{
    install("3e 08 20 02 0009 0007 0009");
    install("3e 08 20 02 0009 0008 0009");
    assert_true(expect(CONTROL, 0)->layout.install_per_hop);
    struct hydro_packet *const packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 8);
    assert_sent_to(lose(packet), packet, 7);
    assert_int_equal(lose(packet), HYDRO_SEND);
    assert_turned_back(packet, 7);
}

TEST(a_flow_that_is_missing_or_leads_back_turns_the_packet_back)
{
    struct hydro_packet *packet = with_option(udp(7, 9), HOP, "1e02f200");
    assert_int_equal(receive(packet, 7), HYDRO_SEND);
    assert_turned_back(packet, HYDRO_NO_NODE);
    install("3e 08 20 02 0009 0007 0009");
    packet = udp(7, 9);
    assert_int_equal(receive(packet, 7), HYDRO_SEND);
    assert_turned_back(packet, HYDRO_NO_NODE);
}

TEST(delivery_strips_our_headers_and_drops_a_retried_twin)
{
    const struct hydro_packet *const original = udp(OUTSIDE, NODE);
    struct hydro_packet *const packet =
        with_headers(copy_of(original), ROUTING, "11 00 fd 00 0002 0005");
    assert_int_equal(receive(packet, 2), HYDRO_DELIVER);
    assert_same_datagram(packet, original);
    assert_refused(with_option(copy_of(original), HOP, "1e02f100"), 3, HYDRO_DROP_DUPLICATE);
    assert_int_equal(originate(udp(NODE, NODE)), HYDRO_DELIVER);
}

static uint16_t short_hash(const struct hydro_packet *packet)
{
    struct hydro_recent entry = {0};
    assert_false(hydro_recent_is_duplicate(&entry, 1, copy_of(packet), now));
    return entry.key;
}

TEST(packets_that_share_a_short_hash_are_no_twins)
{
    struct hydro_packet *const first = udp(OUTSIDE, NODE);
    struct hydro_packet *const second = copy_of(first);
    const uint16_t key = short_hash(first);
    uint8_t *const end = second->data + second->length;
    struct hydro_recent entry = {0};
    for (uint32_t change = 1; entry.key != key; change++) {
        assert_true(change < 0x1000000U);
        for (size_t i = 1; i <= 3U; i++) {
            *(end - i) = first->data[first->length - i] ^ (uint8_t)(change >> (8U * (i - 1U)));
        }
        (void)hydro_recent_is_duplicate(&entry, 1, second, now);
    }
    assert_int_equal(receive(first, 2), HYDRO_DELIVER);
    assert_int_equal(receive(with_option(second, HOP, "1e02f100"), 2), HYDRO_DELIVER);
}

TEST(a_repeat_gets_a_serial_number_that_tells_it_from_a_twin)
{
    struct hydro_packet *const first = udp(NODE, 9);
    struct hydro_packet *const repeat = copy_of(first);
    assert_int_equal(originate(first), HYDRO_SEND);
    assert_int_equal(originate(repeat), HYDRO_SEND);
    assert_int_equal(first->layout.serial, 0);
    assert_true(hydro_notice_mark(repeat, HYDRO_NOTICE_RETRIED));
    struct hydro_recent entries[2] = {{0}};
    assert_false(hydro_recent_is_duplicate(entries, 2, first, now));
    assert_false(hydro_recent_is_duplicate(entries, 2, copy_of(repeat), now));
    assert_true(hydro_recent_is_duplicate(entries, 2, repeat, now));
}

TEST(link_local_packets_go_one_hop)
{
    struct hydro_packet *packet = udp(LINK_LOCAL(NODE), LINK_GROUP);
    assert_sent_to(originate(packet), packet, HYDRO_BROADCAST);
    packet = udp(LINK_LOCAL(NODE), LINK_LOCAL(9));
    assert_sent_to(originate(packet), packet, 9);
    assert_int_equal(lose(packet), HYDRO_DROP_LINK_FAILED);
    assert_int_equal(receive(udp(9, LINK_GROUP), 9), HYDRO_DELIVER);
}

TEST(a_packet_is_given_up_at_its_sixteenth_failure)
{
    struct hydro_packet *const packet = udp(NODE, 9);
    unsigned int failures = 1;
    while (hydro_forward_sent(packet, HYDRO_NO_ACK) == HYDRO_HOLD) {
        failures++;
    }
    assert_int_equal(failures, 16);
}

TEST(pauses_double_up_to_4_s)
{
    struct hydro_packet *const packet = udp(NODE, 9);
    uint32_t random = 1;
    for (uint32_t longest_ms = 128;
         hydro_forward_pause(packet, &params, &random, now) == HYDRO_HOLD;) {
        assert_in_range(packet->wake_ms - now, longest_ms / 2U, longest_ms - 1U);
        longest_ms = longest_ms < 4096U ? 2U * longest_ms : longest_ms;
    }
    assert_int_equal(packet->round, params.retry_rounds);
}

TEST(an_announcement_from_a_neighbour_needs_no_route)
{
    assert_int_equal(receive(with_option(control(9, NODE), FINAL, "3e 04 25 00 0005"), 9),
                     HYDRO_OK);
    struct hydro_packet *const packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 9);
}

TEST(a_packet_that_is_turned_back_keeps_its_mark_as_retried)
{
    struct hydro_packet *const packet = with_option(udp(7, 9), HOP, "1e02 f302");
    assert_int_equal(receive(packet, 7), HYDRO_SEND);
    assert_octets(part_of(packet, HYDRO_PART_NOTICE), 8, "1e06 f102 0005 ffff");
}

/* The next hop of a new packet, when the only routes are a failing 2 and a 3 that advertises this.
 */
static uint16_t beside_a_failing_primary(uint16_t cost, uint16_t link_cost)
{
    start_node();
    assert_int_equal(receive(advert_from(2, HYDRO_ETX, 1, 1), 2), HYDRO_OK);
    assert_int_equal(receive(advert_from(3, cost, 2, 1), 3), HYDRO_OK);
    node.must_report = false;
    node.routes.entries[0].link.failures = 1;
    node.routes.entries[1].link.cost = link_cost;
    struct hydro_packet *const packet = udp(NODE, 9);
    assert_int_equal(originate(packet), HYDRO_SEND);
    return packet->next_hop;
}

TEST(a_packet_sidesteps_unless_that_may_be_a_child_or_costs_three_transmissions_more)
{
    const uint16_t own = 2U * HYDRO_ETX;
    assert_int_equal(beside_a_failing_primary(own + 119U, HYDRO_ETX), 3);
    assert_int_equal(beside_a_failing_primary(own + 120U, HYDRO_ETX), 2);
    assert_int_equal(beside_a_failing_primary(own, 3U * HYDRO_ETX - 1U), 3);
    assert_int_equal(beside_a_failing_primary(own, 3U * HYDRO_ETX), 2);
}

/* Whether the tail has a way back, after an announcement over so many hops. */
static bool learns_way_back(uint8_t hops, const char *option)
{
    uint8_t path[2U * HYDRO_MAX_HOPS];
    struct hydro_packet *const packet = with_option(control(9, NODE), FINAL, option);
    start_joined_node();
    for (size_t i = 0; i < hops; i++) {
        hydro_wire_put16(path + 2U * i, (uint16_t)(i + 1U < hops ? 20U + i : NODE));
    }
    assert_int_equal(hydro_route_apply(packet, path, hops), HYDRO_SEND);
    packet->data[packet->layout.part[HYDRO_PART_ROUTE] + 3U] = 0;
    assert_int_equal(receive(packet, (uint16_t)(18U + hops)), HYDRO_OK);
    return hydro_flow_match(&node.flows, NODE, 9, true) != NULL;
}

TEST(the_way_back_is_kept_only_if_it_is_asked_for_and_fits)
{
    assert_true(learns_way_back(HYDRO_FLOW_HOPS, "3e 04 25 00 0005"));
    assert_false(learns_way_back(HYDRO_FLOW_HOPS + 1U, "3e 04 25 00 0005"));
    assert_false(learns_way_back(2, "3e 04 21 00 0005"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_relayed_packet_takes_the_primary_and_spends_one_hop, set_up),
        cmocka_unit_test_setup(the_last_hop_is_for_delivery_only, set_up),
        cmocka_unit_test_setup(default_routes_are_tried_in_turn_and_then_the_packet_is_dropped,
                               set_up),
        cmocka_unit_test_setup(a_pause_comes_after_the_allowed_choices, set_up),
        cmocka_unit_test_setup(a_packet_never_returns_to_its_previous_hop, set_up),
        cmocka_unit_test_setup(our_own_packet_coming_round_ends_the_route, set_up),
        cmocka_unit_test_setup(so_does_a_packet_of_our_parent_unless_it_was_turned_back, set_up),
        cmocka_unit_test_setup(without_a_route_a_packet_waits_and_is_then_dropped, set_up),
        cmocka_unit_test_setup(a_source_route_comes_before_the_flow_table, set_up),
        cmocka_unit_test_setup(a_spent_source_route_is_ignored, set_up),
        cmocka_unit_test_setup(a_broken_source_route_goes_to_the_border_router_with_the_news,
                               set_up),
        cmocka_unit_test_setup(news_that_finds_no_room_is_a_named_drop, set_up),
        cmocka_unit_test_setup(a_full_path_serves_our_own_packets_until_it_is_uninstalled, set_up),
        cmocka_unit_test_setup(a_packet_with_no_room_for_its_path_takes_the_default_route, set_up),
        cmocka_unit_test_setup(the_head_announces_a_reverse_path_to_the_tail, set_up),
        cmocka_unit_test_setup(the_tail_learns_the_way_back, set_up),
        cmocka_unit_test_setup(a_relay_installs_hop_by_hop_in_both_directions_for_one_source,
                               set_up),
        cmocka_unit_test_setup(hop_by_hop_choices_are_tried_in_turn_before_turning_back, set_up),
        cmocka_unit_test_setup(a_flow_that_is_missing_or_leads_back_turns_the_packet_back, set_up),
        cmocka_unit_test_setup(delivery_strips_our_headers_and_drops_a_retried_twin, set_up),
        cmocka_unit_test_setup(packets_that_share_a_short_hash_are_no_twins, set_up),
        cmocka_unit_test_setup(a_repeat_gets_a_serial_number_that_tells_it_from_a_twin, set_up),
        cmocka_unit_test_setup(link_local_packets_go_one_hop, set_up),
        cmocka_unit_test_setup(a_packet_is_given_up_at_its_sixteenth_failure, set_up),
        cmocka_unit_test_setup(pauses_double_up_to_4_s, set_up),
        cmocka_unit_test_setup(an_announcement_from_a_neighbour_needs_no_route, set_up),
        cmocka_unit_test_setup(a_packet_that_is_turned_back_keeps_its_mark_as_retried, set_up),
        cmocka_unit_test_setup(
            a_packet_sidesteps_unless_that_may_be_a_child_or_costs_three_transmissions_more,
            set_up),
        cmocka_unit_test_setup(the_way_back_is_kept_only_if_it_is_asked_for_and_fits, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
