/* The data path and the directory's client, at the member of landmark.h. */
#include "landmark.h"

#define FAR_NODE 40U
#define ITS_LABEL "c8250000 00030028 0009 0008 0007"

static struct hydro_packet *labelled(const char *option)
{
    return with_option(udp(20, FAR_NODE), HOP, option);
}

static void tell(const char *message)
{
    assert_int_equal(receive(routed_message(BORDER, NODE, message), 2), HYDRO_OK);
}

static enum hydro_verdict wake(struct hydro_packet *packet)
{
    now = packet->wake_ms;
    return hydro_engine_landmark.resume(&self, packet, now);
}

/* Runs rounds in which the surroundings hold, up to a message with `code`. */
static struct hydro_packet *await_in_rounds(enum hydro_landmark_code code, unsigned int rounds)
{
    struct hydro_packet *packet = NULL;
    for (; rounds > 0U && packet == NULL; rounds--) {
        tick++;
        hear_surroundings();
        packet = await_code(code, ROUND_MS);
    }
    return packet;
}

TEST(the_lowest_entry_that_matches_the_label_wins)
{
    start_member();
    struct hydro_packet *packet = labelled("1e08 d030 0009 0008 0007");
    assert_sent_to(receive(packet, 20), packet, 2);
    assert_int_equal(packet->data[HYDRO_IPV6_HOP_LIMIT], 63);

    HEAR(LEAF(3), HEAD(8, 7, 2, 3));
    packet = labelled("1e08 d030 0009 0008 0007");
    assert_sent_to(receive(packet, 20), packet, 3);
    assert_option(packet, "1e08 d020 0009 0008 0007");

    HEAR(LEAF(FAR_NODE));
    packet = labelled("1e08 d030 0009 0008 0007");
    assert_sent_to(receive(packet, 20), packet, FAR_NODE);
    assert_option(packet, "1e08 d000 0009 0008 0007");
}

TEST(failures_try_the_best_link_first_and_a_sideways_step_last)
{
    start_member();
    HEAR(LEAF(10), HEAD(8, 7, 2, 2));
    HEAR(LEAF(11), HEAD(8, 7, 2, 2));
    hear(200, true, ADVERTS(LEAF(12), HEAD(8, 7, 2, 1)));
    HEAR(LEAF(13), HEAD(8, 7, 2, 1));
    hear(190, true, ADVERTS(LEAF(14), HEAD(8, 7, 2, 2)));
    struct hydro_packet *const packet = labelled("1e04 d010 0008");
    assert_sent_to(receive(packet, 20), packet, 13);
    assert_sent_to(lose(packet), packet, 12);
    assert_option(packet, "1e04 d010 0008");
    assert_sent_to(lose(packet), packet, 11);
    assert_option(packet, "1e04 d011 0008");
    assert_sent_to(lose(packet), packet, 13);
    assert_int_equal(notice_of(packet).flags, HYDRO_NOTICE_RETRIED);
    assert_int_equal(hydro_landmark_sent(&self, packet, HYDRO_ACKED, 1, now), HYDRO_OK);
}

TEST(a_label_that_leads_nowhere_sends_the_packet_to_the_directory_once)
{
    static const char *const dead_ends[] = {
        "1e04 d010 0009",      /* No head is known. */
        "1e06 d010 0005 0007", /* We are its head, and do not know it. */
        "1e06 d014 0009 0007", /* It has strayed too often to aim higher again. */
    };
    start_member();
    for (size_t i = 0; i < COUNT(dead_ends); i++) {
        struct hydro_packet *const packet = labelled(dead_ends[i]);
        assert_sent_to(receive(packet, 3), packet, 2);
        assert_option(packet, "1e02 d100");
    }
    struct hydro_packet *const packet = labelled("1e04 d210 0009");
    enum hydro_verdict verdict = receive(packet, 3);
    while (verdict == HYDRO_HOLD) {
        verdict = wake(packet);
    }
    assert_int_equal(verdict, HYDRO_DROP_NO_ROUTE);
    assert_int_equal(receive(routed_message(BORDER, FAR_NODE, ITS_LABEL), 2), HYDRO_DROP_NO_ROUTE);
}

TEST(a_failing_neighbour_is_avoided_until_it_is_heard_but_stays_in_the_table)
{
    start_member();
    struct hydro_packet *packet = with_option(udp(20, 3), HOP, "1e02 d000");
    assert_sent_to(receive(packet, 4), packet, 3);
    assert_int_equal(hydro_landmark_sent(&self, packet, HYDRO_NOT_SENT, 0, now), HYDRO_HOLD);
    assert_sent_to(wake(packet), packet, 3);
    assert_int_equal(hydro_landmark_sent(&self, packet, HYDRO_NO_ACK, 24, now), HYDRO_HOLD);
    assert_sent_to(wake(packet), packet, 2);
    assert_int_equal(notice_of(packet).flags, HYDRO_NOTICE_RETRIED);
    assert_non_null(hydro_landmark_find_link(&self.table, 3));

    hear_surroundings();
    packet = udp(NODE, 3);
    assert_sent_to(originate(packet), packet, 3);
}

TEST(a_packet_arrives_as_it_was_sent_and_only_once)
{
    start_member();
    const struct hydro_packet *const sent = udp(20, NODE);
    struct hydro_packet *const first = with_option(copy_of(sent), HOP, "1e04 d000 0002");
    struct hydro_packet *const twin = with_option(copy_of(first), HOP, "1e02 f100");
    assert_int_equal(receive(first, 2), HYDRO_DELIVER);
    assert_same_datagram(first, sent);
    assert_int_equal(receive(twin, 3), HYDRO_DROP_DUPLICATE);
    assert_int_equal(receive(udp(LINK_LOCAL(2U), LINK_GROUP), 2), HYDRO_DELIVER);
    assert_int_equal(originate(udp(LINK_LOCAL(NODE), LINK_LOCAL(NODE))), HYDRO_DELIVER);
    struct hydro_packet *const local = udp(LINK_LOCAL(NODE), LINK_LOCAL(9U));
    assert_sent_to(originate(local), local, 9);
    assert_int_equal(lose(local), HYDRO_DROP_LINK_FAILED);
}

TEST(a_packet_for_outside_needs_no_label_but_room_for_the_option)
{
    start_member();
    struct hydro_packet *packet = udp(NODE, OUTSIDE);
    assert_sent_to(originate(packet), packet, 2);
    assert_option(packet, "1e02 d100");
    assert_rejected(hydro_landmark_send, udp(NODE, OUTSIDE), NOBODY, HYDRO_DROP_NO_ROOM);
}

TEST(a_packet_waits_for_its_label_which_later_packets_reuse)
{
    start_member();
    struct hydro_packet *packet = udp(NODE, FAR_NODE);
    assert_int_equal(originate(packet), HYDRO_HOLD);
    assert_body(expect_code(HYDRO_LANDMARK_LOOKUP, 0), "00020028 0002 0007");
    tell("c8250000 00000029");
    assert_int_equal(wake(packet), HYDRO_HOLD);
    tell(ITS_LABEL);
    assert_sent_to(wake(packet), packet, 2);
    assert_option(packet, "1e08 d030 0009 0008 0007");

    tell("c8250000 01000028"); /* A directory that has forgotten it. */
    assert_null(await_in_rounds(HYDRO_LANDMARK_LOOKUP, rules.cache_rounds + 2U));
    packet = udp(NODE, FAR_NODE);
    assert_sent_to(originate(packet), packet, 2);
    assert_non_null(await_code(HYDRO_LANDMARK_LOOKUP, 0));
    assert_null(await_in_rounds(HYDRO_LANDMARK_LOOKUP, rules.cache_rounds + 2U));
    assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_HOLD);
}

TEST(without_an_answer_the_packet_goes_to_the_directory_itself)
{
    start_member();
    struct hydro_packet *const packet = udp(NODE, FAR_NODE);
    enum hydro_verdict verdict = originate(packet);
    unsigned int lookups = 0;
    for (; verdict == HYDRO_HOLD; verdict = wake(packet)) {
        lookups += await_code(HYDRO_LANDMARK_LOOKUP, 0) != NULL ? 1U : 0U;
    }
    assert_in_range(lookups, 1, 2);
    assert_sent_to(verdict, packet, 2);
    assert_option(packet, "1e02 d100");
}

TEST(an_unknown_node_is_refused_for_two_rounds)
{
    start_member();
    assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_HOLD);
    tell("c8250000 01000028");
    assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_DROP_UNKNOWN_NODE);
    (void)next_round();
    (void)next_round();
    assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_HOLD);
}

TEST(the_cache_forgets_the_label_used_least_lately)
{
    start_member();
    assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_HOLD);
    tell(ITS_LABEL);
    for (uint16_t others = HYDRO_LANDMARK_CACHE - 1U; others <= HYDRO_LANDMARK_CACHE; others++) {
        for (uint16_t i = 0; i < others; i++) {
            assert_int_equal(originate(udp(NODE, 100U + i)), HYDRO_HOLD);
        }
        assert_int_equal(originate(udp(NODE, FAR_NODE)),
                         others < HYDRO_LANDMARK_CACHE ? HYDRO_SEND : HYDRO_HOLD);
    }
}

static void register_member(void)
{
    start_member();
    assert_non_null(await_in_rounds(HYDRO_LANDMARK_REGISTER, 6));
    tell("c8230000 00020005 0002 0007");
}

TEST(a_node_registers_ever_more_seldom_until_it_is_confirmed)
{
    start_member();
    const struct hydro_packet *const packet = await_in_rounds(HYDRO_LANDMARK_REGISTER, 6);
    assert_non_null(packet);
    assert_body(packet, "00020005 0002 0007");
    assert_option(packet, "1e02 d100");
    /* From a router that is no gateway. */
    assert_int_equal(receive(routed_message(9, NODE, "c8230000 00010005 0002"), 2), HYDRO_OK);
    unsigned int count = 0;
    for (int round = 0; round < 30; round++) {
        count += await_in_rounds(HYDRO_LANDMARK_REGISTER, 1) != NULL ? 1U : 0U;
    }
    assert_in_range(count, 5, 8);

    tell("c8230000 00020005 0002 0007");
    assert_null(await_in_rounds(HYDRO_LANDMARK_REGISTER, rules.refresh_rounds / 2U - 2U));
    assert_non_null(await_in_rounds(HYDRO_LANDMARK_REGISTER, rules.refresh_rounds / 2U + 5U));
}

TEST(a_node_registers_again_when_the_directory_is_wrong_or_new)
{
    register_member();
    tell("c8230000 00000005");
    assert_non_null(await_in_rounds(HYDRO_LANDMARK_REGISTER, 2));

    register_member();
    tick++;
    hear_beacon(2, ADVERTS(HEAD(BORDER, EPOCH + 1U, HYDRO_LANDMARK_GATEWAY, 1)));
    assert_non_null(await_code(HYDRO_LANDMARK_REGISTER, 3U * ROUND_MS));
}

TEST(a_change_higher_up_needs_no_registration)
{
    register_member();
    tick++;
    hear_beacon(2, ADVERTS(HEAD(7, 8, 3, 1), HEAD(8, NOBODY, 4, 2)));
    assert_int_equal(self.label.count, 3);
    assert_null(await_code(HYDRO_LANDMARK_REGISTER, 4U * ROUND_MS));
}

TEST(a_packet_may_take_four_steps_that_lead_no_nearer)
{
    static const char *const options[] = {"1e04 d013 0008", "1e04 d014 0008"};
    for (size_t i = 0; i < COUNT(options); i++) {
        start_member();
        HEAR(LEAF(10), HEAD(8, 7, 2, 2));
        HEAR(LEAF(13), HEAD(8, 7, 2, 1));
        struct hydro_packet *const packet = labelled(options[i]);
        assert_sent_to(receive(packet, 20), packet, 13);
        assert_sent_to(lose(packet), packet, i == 0U ? 10 : 13);
    }
}

TEST(a_registration_is_repeated_after_intervals_that_double_from_16_s_to_4_minutes)
{
    start_member();
    assert_non_null(await_in_rounds(HYDRO_LANDMARK_REGISTER, 6));
    for (uint32_t longest_ms = 16384, round = 0; round < 7U; round++) {
        assert_in_range(self.registration.timer.due_ms - now, longest_ms / 2U, longest_ms - 1U);
        assert_non_null(await_in_rounds(HYDRO_LANDMARK_REGISTER, 14));
        longest_ms = longest_ms < 262144U ? 2U * longest_ms : longest_ms;
    }
}

TEST(an_old_label_is_asked_for_once_a_round)
{
    start_member();
    assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_HOLD);
    (void)expect_code(HYDRO_LANDMARK_LOOKUP, 0);
    tell(ITS_LABEL);
    assert_null(await_in_rounds(HYDRO_LANDMARK_LOOKUP, rules.cache_rounds + 2U));
    static const uint32_t waits_ms[] = {0, ROUND_MS - 1U, 1};
    for (size_t i = 0; i < COUNT(waits_ms); i++) {
        assert_null(await_code(HYDRO_LANDMARK_LOOKUP, waits_ms[i]));
        assert_int_equal(originate(udp(NODE, FAR_NODE)), HYDRO_SEND);
        assert_int_equal(await_code(HYDRO_LANDMARK_LOOKUP, 0) != NULL, i != 1U);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_lowest_entry_that_matches_the_label_wins),
        cmocka_unit_test(failures_try_the_best_link_first_and_a_sideways_step_last),
        cmocka_unit_test(a_label_that_leads_nowhere_sends_the_packet_to_the_directory_once),
        cmocka_unit_test(a_failing_neighbour_is_avoided_until_it_is_heard_but_stays_in_the_table),
        cmocka_unit_test(a_packet_arrives_as_it_was_sent_and_only_once),
        cmocka_unit_test(a_packet_for_outside_needs_no_label_but_room_for_the_option),
        cmocka_unit_test(a_packet_waits_for_its_label_which_later_packets_reuse),
        cmocka_unit_test(without_an_answer_the_packet_goes_to_the_directory_itself),
        cmocka_unit_test(an_unknown_node_is_refused_for_two_rounds),
        cmocka_unit_test(the_cache_forgets_the_label_used_least_lately),
        cmocka_unit_test(a_node_registers_ever_more_seldom_until_it_is_confirmed),
        cmocka_unit_test(a_node_registers_again_when_the_directory_is_wrong_or_new),
        cmocka_unit_test(a_change_higher_up_needs_no_registration),
        cmocka_unit_test(a_packet_may_take_four_steps_that_lead_no_nearer),
        cmocka_unit_test(
            a_registration_is_repeated_after_intervals_that_double_from_16_s_to_4_minutes),
        cmocka_unit_test(an_old_label_is_asked_for_once_a_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
