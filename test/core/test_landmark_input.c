/* Landmark routing's codecs, and what its engine refuses. */
#include "landmark.h"

#define HEARTBEAT "c8200000 01020200 0002000701 0009 00010e0eff0380 0005 0009 20010db800000001"
#define BEACON "c8210000 00010000 012cffff05ff01"
#define ANSWER "c8250000 00020009 0007012c"
#define SHARE "c8260000 01020000 00050007 012cffff"

#define ASSERT_ENCODES(name, value, expected)                                                      \
    do {                                                                                           \
        const size_t size = hex(expected)->size;                                                   \
        uint8_t out[HYDRO_LANDMARK_MAX_MESSAGE];                                                   \
        assert_int_equal(hydro_landmark_##name##_encode(value, out, size - 1U), 0);                \
        assert_octets(out, hydro_landmark_##name##_encode(value, out, size), expected);            \
    } while (0)

TEST(updates_match_their_bytes)
{
    struct hydro_landmark_update update;
    const struct octets *in = hex(HEARTBEAT);
    assert_int_equal(hydro_landmark_update_decode(&update, in->data, in->size), HYDRO_OK);
    const struct hydro_landmark_advert first = hydro_landmark_advert_at(&update, 0);
    assert_true(first.head == 2U && first.parent == 7U && first.level == 1U &&
                first.sequence == 9U);
    assert_int_equal(hydro_landmark_advert_at(&update, 1).hops, 3);
    assert_octets(update.neighbours, 2U * update.neighbour_count, "0005 0009");
    assert_memory_equal(update.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
    ASSERT_ENCODES(update, &update, HEARTBEAT);

    in = hex(BEACON);
    assert_int_equal(hydro_landmark_update_decode(&update, in->data, in->size), HYDRO_OK);
    assert_null(update.prefix);
    ASSERT_ENCODES(update, &update, BEACON);
}

TEST(directory_messages_and_the_option_match_their_bytes)
{
    const struct hydro_landmark_binding binding = {{{7, 300}, 2}, 9, HYDRO_LANDMARK_ANSWER, false};
    ASSERT_ENCODES(binding, &binding, ANSWER);
    const struct hydro_landmark_share share = {hex("00050007 012cffff")->data, 2, true};
    ASSERT_ENCODES(share, &share, SHARE);

    struct hydro_landmark_option option;
    const uint8_t *const in = hex("1e06 d213 0007 012c")->data;
    assert_int_equal(hydro_landmark_option_decode(&option, in, 7), HYDRO_DROP_TRUNCATED);
    assert_int_equal(hydro_landmark_option_decode(&option, in, 8), HYDRO_OK);
    assert_true(option.flags == HYDRO_LANDMARK_RELABELLED && option.aim == 1U &&
                option.detours == 3U);
    ASSERT_ENCODES(option, &option, "1e06 d213 0007 012c");
    assert_int_equal(hydro_landmark_option_decode(&option, hex("3e02 d000")->data, 4),
                     HYDRO_DROP_BAD_OPTION);
}

static void assert_refused_at_any_other_size(landmark_event event, const struct hydro_packet *whole)
{
    for (uint16_t length = whole->layout.payload + 4U; length < whole->length; length++) {
        assert_rejected(event, resealed(grown_to(copy_of(whole), length)), 2, HYDRO_DROP_TRUNCATED);
    }
    assert_rejected(event, resealed(grown_to(copy_of(whole), whole->length + 1U)), 2,
                    HYDRO_DROP_BAD_MESSAGE);
}

TEST(a_message_cut_short_or_with_trailing_octets_is_refused)
{
    start_member();
    assert_refused_at_any_other_size(hydro_landmark_receive, local_message(2, HEARTBEAT));
    assert_refused_at_any_other_size(hydro_landmark_receive, routed_message(BORDER, NODE, ANSWER));
    start_gateway(RECORDS, true);
    assert_refused_at_any_other_size(hydro_landmark_from_backhaul, local_message(2, SHARE));
}

TEST(an_update_that_breaks_a_rule_is_refused)
{
    static const char *const messages[] = {
        "c8200000 00000000",                                 /* No advertisement. */
        "c8200000 00010000 0003ffff000001",                  /* Somebody else's heartbeat. */
        "c8200000 00010000 0002ffff000101",                  /* A hop from itself. */
        "c8200000 00010000 0002ffffff0001",                  /* A gateway's route comes first. */
        "c8200000 00010000 0002ffff080001",                  /* No such level. */
        "c8200000 00010000 00020002010001",                  /* Its own parent. */
        "c8200000 00010000 0002fffe010001",                  /* A reserved parent. */
        "c8200000 00010100 0002ffff000001 ffff",             /* A reserved neighbour. */
        "c8200000 01010000 0002ffff000001 ff02000000000000", /* A multicast prefix. */
        "c8210000 00010000 fffeffff010001",                  /* A reserved head. */
        "c8210000 00010100 0009ffff010001 0005",             /* A beacon with neighbours. */
        "c8000000 00000000",
        "c82f0000 00000000",
        ANSWER,
        SHARE,
    };
    start_member();
    for (size_t i = 0; i < COUNT(messages); i++) {
        assert_rejected(hydro_landmark_receive, local_message(2, messages[i]), 2,
                        HYDRO_DROP_BAD_MESSAGE);
    }
    assert_rejected(hydro_landmark_receive, solicit_from(2), 2, HYDRO_DROP_BAD_MESSAGE);
    assert_rejected(hydro_landmark_receive, advert_from(2, 0, 0, 1), 2, HYDRO_DROP_BAD_MESSAGE);
    struct hydro_packet *const packet = local_message(2, BEACON);
    assert_rejected(hydro_landmark_receive, packet, 3, HYDRO_DROP_BAD_MESSAGE);
    packet->data[HYDRO_IPV6_HOP_LIMIT]--;
    assert_rejected(hydro_landmark_receive, packet, 2, HYDRO_DROP_BAD_MESSAGE);
    packet->data[packet->length - 1U]++;
    assert_rejected(hydro_landmark_receive, packet, 2, HYDRO_DROP_BAD_CHECKSUM);
}

TEST(a_binding_that_breaks_a_rule_is_refused)
{
    static const char *const messages[] = {
        "c8250000 0000ffff",
        "c8250000 00010009 0009",
        "c8250000 00020009 0007 0007",
        "c8250000 00080009 0011 0012 0013 0014 0015 0016 0017 0018",
        "c8230000 00000009", /* Confirms another node. */
        "c8240000 00000009", /* Only a gateway answers. */
        BEACON,
    };
    start_member();
    for (size_t i = 0; i < COUNT(messages); i++) {
        assert_rejected(hydro_landmark_receive, routed_message(BORDER, NODE, messages[i]), 2,
                        HYDRO_DROP_BAD_MESSAGE);
    }
    assert_rejected(hydro_landmark_receive, routed_message(NODE, NODE, ANSWER), 2,
                    HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(hydro_landmark_receive, routed_message(HYDRO_ANY_BORDER, NODE, ANSWER), 2,
                    HYDRO_DROP_BAD_ADDRESS);

    start_gateway(RECORDS, true);
    assert_rejected(hydro_landmark_receive, routed_message(2, BORDER, ANSWER), 2,
                    HYDRO_DROP_BAD_MESSAGE);
    assert_rejected(hydro_landmark_receive, routed_message(2, BORDER, "c8220000 00000009"), 2,
                    HYDRO_DROP_BAD_MESSAGE);
}

TEST(a_packet_without_a_sound_option_is_refused)
{
    static const char *const options[] = {"1e02 c000", "1e03 d000 07", "1e02 d010",
                                          "1e04 d000 ffff", "1e06 d000 0007 0007"};
    start_member();
    for (size_t i = 0; i < COUNT(options); i++) {
        assert_rejected(hydro_landmark_receive, with_option(udp(9, NODE), HOP, options[i]), 2,
                        HYDRO_DROP_BAD_OPTION);
    }
    assert_rejected(hydro_landmark_receive, udp(9, 3), 2, HYDRO_DROP_BAD_OPTION);
    assert_rejected(hydro_landmark_receive,
                    with_headers(udp(9, 3), HYDRO_PROTOCOL_ROUTING, "1100 fd01 0005 0003"), 2,
                    HYDRO_DROP_BAD_ROUTE);
    struct hydro_packet *const packet = with_option(udp(9, 3), HOP, "1e02 d000");
    packet->data[HYDRO_IPV6_HOP_LIMIT] = 1;
    assert_rejected(hydro_landmark_receive, packet, 2, HYDRO_DROP_HOP_LIMIT);
}

TEST(outsiders_neither_steer_packets_nor_answer_for_the_directory)
{
    start_gateway(RECORDS, false);
    assert_rejected(hydro_landmark_send, with_option(udp(OUTSIDE, 3), HOP, "1e02 d000"), NOBODY,
                    HYDRO_DROP_FOREIGN_HEADER);
    struct hydro_packet *const forged = routed_message(BORDER, 3, ANSWER);
    hydro_packet_strip(forged);
    assert_rejected(hydro_landmark_send, forged, NOBODY, HYDRO_DROP_FOREIGN_HEADER);
}

TEST(the_backhaul_is_checked_too)
{
    const landmark_event event = hydro_landmark_from_backhaul;
    start_member();
    assert_rejected(event, local_message(2, SHARE), NOBODY, HYDRO_DROP_NO_ROUTE);
    start_gateway(RECORDS, true);
    assert_rejected(event, local_message(BORDER, SHARE), NOBODY, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(event, routed_message(2, BORDER, SHARE), NOBODY, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(event, local_message(2, "c8260000 00010000 ffff0007"), NOBODY,
                    HYDRO_DROP_BAD_MESSAGE);
    assert_rejected(event, local_message(2, "c8260000 00010000 00070007"), NOBODY,
                    HYDRO_DROP_BAD_MESSAGE);
    assert_rejected(event, udp(9, MESH_GROUP), NOBODY, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(event, udp(9, 3), NOBODY, HYDRO_DROP_BAD_OPTION);
    assert_rejected(event, with_option(udp(9, 3), HOP, "1e02 d100"), NOBODY, HYDRO_DROP_BAD_OPTION);
    struct hydro_packet *const packet = local_message(2, SHARE);
    packet->data[packet->length - 1U]--;
    assert_rejected(event, packet, NOBODY, HYDRO_DROP_BAD_CHECKSUM);
}

#define ASSERT_FAULT(member, value, name)                                                          \
    do {                                                                                           \
        rules = hydro_landmark_params_default;                                                     \
        rules.member = (value);                                                                    \
        assert_string_equal(hydro_landmark_params_fault(&rules), name);                            \
    } while (0)

TEST(parameters_out_of_range_are_named)
{
    assert_null(hydro_landmark_params_fault(&hydro_landmark_params_default));
    ASSERT_FAULT(radius[0], 2, "radius");
    ASSERT_FAULT(radius[4], 14, "radius");
    ASSERT_FAULT(radius[7], 128, "radius");
    ASSERT_FAULT(join[3], 5, "join");
    ASSERT_FAULT(join[1], 0, "join");
    ASSERT_FAULT(round_s, 0, "round_s");
    ASSERT_FAULT(round_s, 3601, "round_s");
    ASSERT_FAULT(propagation, 4, "propagation");
    ASSERT_FAULT(slots, 0, "slots");
    ASSERT_FAULT(lifetime, 31, "lifetime");
    ASSERT_FAULT(beacon_log2, 0, "beacon_log2");
    ASSERT_FAULT(keep_quality, 255, "keep_quality");
    ASSERT_FAULT(refresh_rounds, 0, "refresh_rounds");
    ASSERT_FAULT(cache_rounds, 121, "cache_rounds");
    assert_int_equal(hydro_landmark_init(&self, &rules, &params, NODE, 1, now),
                     HYDRO_DROP_BAD_OPTION);
}

TEST(a_router_that_is_not_started_does_nothing)
{
    start_router();
    assert_rejected(hydro_landmark_send, udp(NODE, 3), NOBODY, HYDRO_DROP_NO_ROUTE);
    assert_rejected(hydro_landmark_receive, with_option(udp(9, 3), HOP, "1e02 d000"), 2,
                    HYDRO_DROP_NO_ROUTE);
    assert_rejected(hydro_landmark_poll, udp(NODE, 3), NOBODY, HYDRO_DROP_NO_ROOM);
    gateway.capacity = 0;
    memcpy(gateway.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
    assert_int_equal(hydro_landmark_serve(&self, &gateway, now), HYDRO_DROP_TABLE_FULL);
    gateway.prefix[0] = 0xFF;
    assert_int_equal(hydro_landmark_serve(&self, &gateway, now), HYDRO_DROP_BAD_ADDRESS);

    assert_int_equal(hydro_landmark_init(&self, &rules, &params, NOBODY, 1, now),
                     HYDRO_DROP_BAD_ADDRESS);
    assert_int_equal(hydro_landmark_serve(&self, &gateway, now), HYDRO_DROP_NO_ROUTE);
    assert_rejected(hydro_landmark_receive, local_message(2, HEARTBEAT), 2, HYDRO_DROP_NO_ROUTE);
    assert_rejected(hydro_landmark_send, udp(NODE, 3), NOBODY, HYDRO_DROP_NO_ROUTE);
    assert_rejected(hydro_landmark_resume, udp(NODE, 3), NOBODY, HYDRO_DROP_NO_ROUTE);
    assert_int_equal(lose(udp(NODE, 3)), HYDRO_DROP_NO_ROUTE);
    assert_int_equal(hydro_landmark_poll(&self, empty_packet(), now), HYDRO_OK);
    assert_int_not_equal(hydro_landmark_deadline(&self, now), now);
}

TEST(parameters_may_reach_the_ends_of_their_ranges)
{
    struct hydro_landmark_params ends = hydro_landmark_params_default;
    ends.round_s = ends.slots = ends.beacon_log2 = ends.refresh_rounds = ends.cache_rounds = 1;
    ends.lifetime = 2;
    assert_null(hydro_landmark_params_fault(&ends));
    ends.round_s = 3600;
    ends.slots = ends.beacon_log2 = 16;
    ends.lifetime = 30;
    ends.refresh_rounds = 80;
    ends.cache_rounds = 120;
    ends.keep_quality = ends.admit_quality;
    assert_null(hydro_landmark_params_fault(&ends));
    ASSERT_FAULT(slots, 17, "slots");
    ASSERT_FAULT(lifetime, 1, "lifetime");
    ASSERT_FAULT(beacon_log2, 17, "beacon_log2");
    ASSERT_FAULT(refresh_rounds, 81, "refresh_rounds");
    ASSERT_FAULT(cache_rounds, 0, "cache_rounds");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(updates_match_their_bytes),
        cmocka_unit_test(directory_messages_and_the_option_match_their_bytes),
        cmocka_unit_test(a_message_cut_short_or_with_trailing_octets_is_refused),
        cmocka_unit_test(an_update_that_breaks_a_rule_is_refused),
        cmocka_unit_test(a_binding_that_breaks_a_rule_is_refused),
        cmocka_unit_test(a_packet_without_a_sound_option_is_refused),
        cmocka_unit_test(outsiders_neither_steer_packets_nor_answer_for_the_directory),
        cmocka_unit_test(the_backhaul_is_checked_too),
        cmocka_unit_test(parameters_out_of_range_are_named),
        cmocka_unit_test(a_router_that_is_not_started_does_nothing),
        cmocka_unit_test(parameters_may_reach_the_ends_of_their_ranges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
