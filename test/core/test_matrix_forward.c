/* Matrix's data path, and its fallback. */
#include "matrix.h"

static enum hydro_verdict resume_at_wake(struct hydro_packet *packet)
{
    now = packet->wake_ms;
    return hydro_matrix_resume(&matrix, packet, now);
}

static void assert_marked(enum hydro_verdict verdict, const struct hydro_packet *packet,
                          uint16_t next_hop, enum hydro_matrix_mode mode)
{
    assert_sent_to(verdict, packet, next_hop);
    assert_int_equal(matrix_option_of(packet).mode, mode);
}

static struct hydro_packet *relayed(uint32_t destination, uint16_t from, uint16_t to)
{
    struct hydro_packet *const packet = udp(OUTSIDE, destination);
    assert_sent_to(receive(packet, from), packet, to);
    return packet;
}

/* A packet for 1150 that child 7 has failed twice to acknowledge. */
static struct hydro_packet *searching(void)
{
    struct hydro_packet *const packet = relayed(1150, 2, 7);
    assert_sent_to(lose(packet), packet, 7);
    assert_marked(lose(packet), packet, HYDRO_BROADCAST, HYDRO_MATRIX_SEARCH);
    return packet;
}

static enum hydro_verdict end_search(struct hydro_packet *packet)
{
    assert_verdict(hydro_matrix_sent(&matrix, packet, HYDRO_ACKED, 1, now), HYDRO_HOLD);
    return resume_at_wake(packet);
}

TEST(packets_go_down_by_range_and_otherwise_up_with_no_header)
{
    static const uint32_t cases[][3] = {{1100, 2, 7}, {1199, 8, 7},    {1200, 2, 8},
                                        {999, 7, 2},  {OUTSIDE, 7, 2}, {2001, 8, 2}};
    matrix_start_holding();
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct hydro_packet *const packet =
            relayed(cases[i][0], (uint16_t)cases[i][1], (uint16_t)cases[i][2]);
        assert_int_equal(packet->length, UDP_LENGTH);
        assert_int_equal(packet->data[HYDRO_IPV6_HOP_LIMIT], 63);
        assert_verdict(hydro_matrix_sent(&matrix, packet, HYDRO_ACKED, 1, now), HYDRO_OK);
    }
    assert_verdict(receive(udp(OUTSIDE, 1000), 2), HYDRO_DELIVER);
    assert_verdict(originate(udp(1000, 1000)), HYDRO_DELIVER);
    assert_verdict(receive(udp(LINK_LOCAL(7), LINK_GROUP), 7), HYDRO_DELIVER);
    assert_verdict(originate(udp(LINK_LOCAL(NODE), LINK_LOCAL(NODE))), HYDRO_DELIVER);
    assert_verdict(originate(udp(LINK_LOCAL(NODE), LINK_LOCAL(7))), HYDRO_SEND);
    assert_verdict(originate(control(1000, 1000)), HYDRO_OK);
}

TEST(an_address_that_nobody_has_is_dropped_and_prompts_one_call)
{
    matrix_start_holding();
    matrix_wait(MINUTE);
    assert_verdict(receive(udp(OUTSIDE, 1300), 2), HYDRO_DROP_UNKNOWN_NODE);
    assert_verdict(receive(udp(OUTSIDE, 1300), 2), HYDRO_DROP_UNKNOWN_NODE);
    (void)matrix_expect(HYDRO_MATRIX_CALL, HYDRO_BROADCAST, 0);
    assert_verdict(receive(udp(OUTSIDE, 1300), 2), HYDRO_DROP_UNKNOWN_NODE);
    assert_null(matrix_await(HYDRO_MATRIX_CALL, 16000));
}

TEST(upward_packets_try_the_other_default_routes_and_give_loops_away)
{
    matrix_start_holding();
    struct hydro_packet *const packet = relayed(OUTSIDE, 7, 2);
    assert_sent_to(lose(packet), packet, 3);
    matrix_start_holding();
    (void)relayed(OUTSIDE, 2, 3);
    assert_int_equal(matrix.tree.parent, 3);
    assert_verdict(receive(udp(1000, OUTSIDE), 7), HYDRO_SEND);
    assert_int_equal(matrix.tree.parent, 4);
    assert_verdict(receive(udp(1100, OUTSIDE), 4), HYDRO_HOLD);
    assert_int_equal(advert_in(expect(ADVERT, 512)).cost, HYDRO_MAX_COST);
}

TEST(without_the_fallback_a_child_gets_four_tries_and_then_a_rest)
{
    matrix_start_holding();
    matrix_params.fallback = 0;
    struct hydro_packet *const packet = relayed(1150, 2, 7);
    for (unsigned int i = 0; i < 3U; i++) {
        assert_sent_to(lose(packet), packet, 7);
    }
    assert_verdict(lose(packet), HYDRO_DROP_LINK_FAILED);
    assert_verdict(receive(udp(OUTSIDE, 1150), 2), HYDRO_DROP_LINK_FAILED);
    now += 8000U;
    (void)relayed(1150, 2, 7);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, RANGE(50, 5), 0), HYDRO_OK);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_CLAIM, RANGE(50, 5), 0), HYDRO_OK);
    assert_int_equal(matrix.table.used, 2);
    assert_verdict(receive(matrix_marked(udp(OUTSIDE, 1000), HYDRO_MATRIX_SEARCH, 9, 5000, 0), 9),
                   HYDRO_OK);
    assert_verdict(receive(advert_from(2, HYDRO_MAX_COST, 1, 1), 2), HYDRO_OK);
    assert_null(matrix_await(HYDRO_MATRIX_BEACON, 10U * MINUTE));
}

TEST(a_search_widens_as_far_as_is_allowed_and_then_ends)
{
    for (uint8_t fallback = 1; fallback <= 2U; fallback++) {
        matrix_start_holding();
        matrix_params.fallback = fallback;
        struct hydro_packet *const packet = searching();
        assert_int_equal(matrix_option_of(packet).span, 100);
        for (unsigned int i = 0; i < 2U; i++) {
            assert_marked(end_search(packet), packet, HYDRO_BROADCAST,
                          fallback == 2U ? HYDRO_MATRIX_WIDE_SEARCH : HYDRO_MATRIX_SEARCH);
        }
        assert_sent_to(end_search(packet), packet, 7);
        assert_sent_to(lose(packet), packet, 7);
        assert_verdict(lose(packet), HYDRO_DROP_LINK_FAILED);
    }
}

TEST(wide_searches_are_rationed)
{
    struct hydro_packet *packets[10];
    unsigned int wide = 0;
    matrix_start_holding();
    (void)searching();
    for (size_t i = 0; i < COUNT(packets); i++) {
        packets[i] = relayed(1150, 2, HYDRO_BROADCAST);
        assert_verdict(hydro_matrix_sent(&matrix, packets[i], HYDRO_ACKED, 1, now), HYDRO_HOLD);
    }
    now += 512U;
    for (size_t i = 0; i < COUNT(packets); i++) {
        assert_verdict(hydro_matrix_resume(&matrix, packets[i], now), HYDRO_SEND);
        wide += matrix_option_of(packets[i]).mode == HYDRO_MATRIX_WIDE_SEARCH;
    }
    assert_int_equal(wide, 4);
}

TEST(a_claim_ends_the_search_and_leaves_a_bypass_for_a_while)
{
    matrix_start_holding();
    struct hydro_packet *packet = searching();
    const uint8_t serial = matrix_option_of(packet).serial;
    assert_verdict(matrix_tell(10, HYDRO_MATRIX_CLAIM, RANGE(1140, 20), serial), HYDRO_OK);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_CLAIM, RANGE(1140, 20), serial), HYDRO_OK);
    assert_verdict(matrix_tell(8, HYDRO_MATRIX_CLAIM, RANGE(1160, 20), serial), HYDRO_OK);
    assert_verdict(end_search(packet), HYDRO_OK);
    packet = relayed(1159, 2, 9);
    assert_marked(HYDRO_SEND, packet, 9, HYDRO_MATRIX_DETOUR);
    assert_int_equal(matrix_option_of(packet).span, 20);
    (void)relayed(1139, 2, HYDRO_BROADCAST);
    matrix_wait(33000);
    (void)relayed(1159, 2, 7);
}

TEST(a_child_that_claims_is_back)
{
    matrix_start_holding();
    (void)searching();
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CLAIM, RANGE(1100, 100), 0), HYDRO_OK);
    assert_int_equal(relayed(1150, 2, 7)->length, UDP_LENGTH);
    assert_int_equal(matrix.table.used, 2);
}

TEST(beacons_go_to_a_parent_that_is_not_the_grantor)
{
    matrix_start_holding();
    assert_null(matrix_await(HYDRO_MATRIX_BEACON, 10U * MINUTE));
    assert_verdict(receive(advert_from(2, HYDRO_MAX_COST, 1, 1), 2), HYDRO_OK);
    assert_range(matrix_read(matrix_expect(HYDRO_MATRIX_BEACON, 3, 2048)).range, 1000, 1001);
    (void)matrix_expect(HYDRO_MATRIX_BEACON, 3, 132000);
}

TEST(a_reverse_entry_takes_a_search_once_and_expires)
{
    matrix_start_holding();
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, RANGE(70, 5), 0), HYDRO_OK);
    assert_verdict(matrix_tell(10, HYDRO_MATRIX_BEACON, RANGE(60, 5), 0), HYDRO_OK);
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, RANGE(50, 5), 0), HYDRO_OK);
    (void)relayed(70, 7, 2);
    assert_verdict(receive(matrix_marked(udp(OUTSIDE, 52), HYDRO_MATRIX_SEARCH, 20, 4, 3), 20),
                   HYDRO_OK);
    struct hydro_packet *const search =
        matrix_marked(udp(OUTSIDE, 52), HYDRO_MATRIX_SEARCH, 20, 9, 3);
    struct hydro_packet *const packet = copy_of(search);
    assert_marked(receive(packet, 21), packet, 9, HYDRO_MATRIX_DETOUR);
    const struct hydro_matrix_message claim = matrix_read(matrix_expect(HYDRO_MATRIX_CLAIM, 21, 0));
    assert_range(claim.range, 50, 5);
    assert_true(claim.searcher == 20U && claim.value == 3U);
    assert_verdict(receive(search, 22), HYDRO_OK);
    matrix_wait(8U * MINUTE);
    (void)relayed(52, 7, 9);
    matrix_wait(MINUTE);
    (void)relayed(52, 7, 2);
}

TEST(a_descendant_takes_a_search_and_an_ancestor_does_not)
{
    matrix_start_holding();
    struct hydro_packet *packet = matrix_marked(udp(OUTSIDE, 1150), HYDRO_MATRIX_SEARCH, 7, 50, 1);
    assert_verdict(receive(packet, 7), HYDRO_OK);
    packet = matrix_marked(udp(OUTSIDE, 1150), HYDRO_MATRIX_SEARCH, 20, 1001, 1);
    assert_sent_to(receive(packet, 20), packet, 7);
    assert_int_equal(packet->length, UDP_LENGTH);
    packet = matrix_marked(udp(OUTSIDE, 1000), HYDRO_MATRIX_SEARCH, 20, 1001, 2);
    assert_true(hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED));
    assert_verdict(receive(copy_of(packet), 20), HYDRO_DELIVER);
    packet->data[packet->layout.part[HYDRO_PART_ENGINE] + 3U]++;
    assert_verdict(receive(packet, 20), HYDRO_DROP_DUPLICATE);
    packet = matrix_marked(udp(OUTSIDE, 50), HYDRO_MATRIX_WIDE_SEARCH, NODE, 9, 1);
    assert_verdict(receive(packet, 20), HYDRO_OK);
}

TEST(a_wide_search_is_repeated_once_unless_enough_others_have)
{
    matrix_start_holding();
    for (uint8_t heard = 2; heard <= 4U; heard++) {
        struct hydro_packet *const packet =
            matrix_marked(udp(OUTSIDE, 50), HYDRO_MATRIX_WIDE_SEARCH, 20, 9, heard);
        assert_verdict(receive(packet, 20), HYDRO_HOLD);
        for (uint16_t i = 0; i < heard; i++) {
            assert_verdict(receive(copy_of(packet), (uint16_t)(21U + i)), HYDRO_OK);
        }
        if (heard < 3U) {
            assert_marked(resume_at_wake(packet), packet, HYDRO_BROADCAST, HYDRO_MATRIX_SEARCH);
            assert_verdict(hydro_matrix_sent(&matrix, packet, HYDRO_ACKED, 1, now), HYDRO_OK);
        } else {
            assert_verdict(resume_at_wake(packet), HYDRO_OK);
        }
    }
}

TEST(a_claim_is_passed_to_the_searcher_with_its_range_only_over_a_good_link)
{
    const struct hydro_matrix_message claim = {RANGE(50, 5), 3, 20, HYDRO_MATRIX_CLAIM};
    matrix_start_holding();
    for (unsigned int good = 0; good < 2U; good++) {
        struct hydro_packet *const packet = empty_packet();
        hydro_matrix_message_encode(packet, 9, NODE, &claim);
        packet->quality = good != 0U ? PERFECT : 10U;
        assert_verdict(receive(packet, 9), HYDRO_OK);
        assert_int_equal(matrix_read(matrix_expect(HYDRO_MATRIX_CLAIM, 20, 0)).range.size,
                         5U * good);
        (void)relayed(52, 7, good != 0U ? 9U : 2U);
    }
}

TEST(a_detour_that_fails_or_would_widen_is_handed_back)
{
    matrix_start_holding();
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, RANGE(50, 5), 0), HYDRO_OK);
    struct hydro_packet *packet = matrix_marked(udp(OUTSIDE, 52), HYDRO_MATRIX_DETOUR, 20, 5, 0);
    assert_sent_to(receive(packet, 21), packet, 9);
    assert_sent_to(lose(packet), packet, 9);
    assert_marked(lose(packet), packet, 21, HYDRO_MATRIX_RETURN);
    assert_int_equal(notice_of(packet).flags, HYDRO_NOTICE_RETRIED);
    assert_verdict(lose(packet), HYDRO_DROP_LINK_FAILED);
    packet = matrix_marked(udp(OUTSIDE, 1150), HYDRO_MATRIX_DETOUR, 7, 20, 0);
    assert_marked(receive(packet, 21), packet, 21, HYDRO_MATRIX_RETURN);

    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, RANGE(50, 5), 0), HYDRO_OK);
    packet = relayed(52, 7, 9);
    assert_sent_to(lose(packet), packet, 9);
    assert_sent_to(lose(packet), packet, 2);
    assert_false(has_part(packet, HYDRO_PART_ENGINE));
}

TEST(a_packet_that_comes_down_by_mistake_is_handed_back_and_mends_the_entry)
{
    matrix_start_holding();
    assert_marked(HYDRO_SEND, relayed(50, 2, 2), 2, HYDRO_MATRIX_RETURN);
    assert_int_equal(matrix.tree.parent, 2);

    assert_verdict(matrix_tell(7, HYDRO_MATRIX_BEACON, RANGE(50, 5), 0), HYDRO_OK);
    struct hydro_packet *packet = matrix_marked(udp(OUTSIDE, 52), HYDRO_MATRIX_RETURN, 7, 0, 0);
    assert_sent_to(receive(packet, 7), packet, 2);
    assert_int_equal(matrix.table.used, 2);
    packet = matrix_marked(udp(OUTSIDE, 1150), HYDRO_MATRIX_RETURN, 7, 0, 0);
    assert_verdict(receive(packet, 7), HYDRO_DROP_UNKNOWN_NODE);
    (void)matrix_expect(HYDRO_MATRIX_GRANT, 7, 0);

    packet = matrix_marked(udp(1000, 52), HYDRO_MATRIX_RETURN, 2, 0, 0);
    assert_verdict(receive(packet, 2), HYDRO_HOLD);
    assert_sent_to(resume_at_wake(packet), packet, 2);
    (void)expect(ADVERT, 0);
}

TEST(a_packet_with_no_room_for_the_option_is_dropped)
{
    matrix_start_holding();
    assert_verdict(matrix_tell(9, HYDRO_MATRIX_BEACON, RANGE(50, 5), 0), HYDRO_OK);
    (void)searching();
    for (uint32_t destination = 52; destination < 2000U; destination += 1100U) {
        struct hydro_packet *const packet = udp(1000, destination);
        packet->capacity = packet->length;
        assert_verdict(originate(packet), HYDRO_DROP_NO_ROOM);
    }
}

TEST(the_root_is_the_edge_of_the_mesh)
{
    matrix_start_root(1000);
    assert_verdict(matrix_tell(7, HYDRO_MATRIX_CONFIRM, RANGE(100, 100), 1), HYDRO_OK);
    struct hydro_packet *packet = udp(OUTSIDE, 150);
    assert_sent_to(originate(packet), packet, 7);
    assert_int_equal(packet->data[HYDRO_IPV6_HOP_LIMIT], 63);
    assert_verdict(originate(udp(OUTSIDE, 1)), HYDRO_DELIVER);
    assert_verdict(originate(udp(OUTSIDE, 1001)), HYDRO_DROP_UNKNOWN_NODE);
    assert_verdict(originate(udp(OUTSIDE, MESH_GROUP)), HYDRO_HOLD);
    assert_verdict(originate(udp(1, OUTSIDE)), HYDRO_EGRESS);
    assert_verdict(originate(udp(1, LINK_GROUP)), HYDRO_SEND);
    assert_verdict(originate(udp(LINK_LOCAL(NODE), LINK_GROUP)), HYDRO_SEND);
    packet = udp(150, OUTSIDE);
    assert_true(hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED));
    assert_verdict(receive(copy_of(packet), 7), HYDRO_EGRESS);
    assert_verdict(receive(packet, 8), HYDRO_DROP_DUPLICATE);
}

TEST(a_multicast_is_flooded_as_in_hydro)
{
    matrix_start_holding();
    struct hydro_packet *const packet = udp(1000, MESH_GROUP);
    assert_verdict(originate(packet), HYDRO_HOLD);
    assert_sent_to(resume_at_wake(packet), packet, HYDRO_BROADCAST);
    assert_verdict(receive(copy_of(packet), 7), HYDRO_OK);
    assert_verdict(hydro_matrix_sent(&matrix, packet, HYDRO_ACKED, 1, now), HYDRO_HOLD);
}

TEST(a_detour_may_enter_a_range_as_wide_as_its_first)
{
    matrix_start_holding();
    struct hydro_packet *const packet =
        matrix_marked(udp(OUTSIDE, 1500), HYDRO_MATRIX_DETOUR, 20, OWN_RANGE.size, 0);
    assert_verdict(receive(packet, 21), HYDRO_DROP_UNKNOWN_NODE);
}

TEST(a_wide_search_is_repeated_within_128_ms_and_spends_a_hop)
{
    matrix_start_root(100);
    for (unsigned int i = 0; i < 2000U; i++) {
        struct hydro_packet *const packet = matrix_marked(
            udp(OUTSIDE, HYDRO_ANY_BORDER), HYDRO_MATRIX_WIDE_SEARCH, (uint16_t)(20U + i), 9, 0);
        const uint8_t hop_limit = packet->data[HYDRO_IPV6_HOP_LIMIT];
        now += 10000U;
        assert_verdict(receive(packet, 20), HYDRO_HOLD);
        assert_in_range(packet->wake_ms - now, 0, 127);
        assert_int_equal(packet->data[HYDRO_IPV6_HOP_LIMIT], hop_limit - 1U);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_go_down_by_range_and_otherwise_up_with_no_header),
        cmocka_unit_test(an_address_that_nobody_has_is_dropped_and_prompts_one_call),
        cmocka_unit_test(upward_packets_try_the_other_default_routes_and_give_loops_away),
        cmocka_unit_test(without_the_fallback_a_child_gets_four_tries_and_then_a_rest),
        cmocka_unit_test(a_search_widens_as_far_as_is_allowed_and_then_ends),
        cmocka_unit_test(wide_searches_are_rationed),
        cmocka_unit_test(a_claim_ends_the_search_and_leaves_a_bypass_for_a_while),
        cmocka_unit_test(a_child_that_claims_is_back),
        cmocka_unit_test(beacons_go_to_a_parent_that_is_not_the_grantor),
        cmocka_unit_test(a_reverse_entry_takes_a_search_once_and_expires),
        cmocka_unit_test(a_descendant_takes_a_search_and_an_ancestor_does_not),
        cmocka_unit_test(a_wide_search_is_repeated_once_unless_enough_others_have),
        cmocka_unit_test(a_claim_is_passed_to_the_searcher_with_its_range_only_over_a_good_link),
        cmocka_unit_test(a_detour_that_fails_or_would_widen_is_handed_back),
        cmocka_unit_test(a_packet_that_comes_down_by_mistake_is_handed_back_and_mends_the_entry),
        cmocka_unit_test(a_packet_with_no_room_for_the_option_is_dropped),
        cmocka_unit_test(the_root_is_the_edge_of_the_mesh),
        cmocka_unit_test(a_multicast_is_flooded_as_in_hydro),
        cmocka_unit_test(a_detour_may_enter_a_range_as_wide_as_its_first),
        cmocka_unit_test(a_wide_search_is_repeated_within_128_ms_and_spends_a_hop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
