/* The border router's data path and advertisements (draft §7.6). */
#include "engines.h"

#include <stdio.h>

static int set_up(__attribute__((unused)) void **state)
{
    const struct hydro_border_config config = border_config();
    start_informed_border(&config);
    return 0;
}

TEST(egress_takes_the_report_and_leaves_a_plain_datagram)
{
    struct hydro_packet *const original = udp(7, OUTSIDE);
    struct hydro_packet *packet = with_option(copy_of(original), HOP, "1e06 0000 10 20 0002");
    assert_int_equal(receive(packet, 2), HYDRO_EGRESS);
    original->data[HYDRO_IPV6_HOP_LIMIT]--;
    assert_same_datagram(packet, original);
    assert_int_equal(receive(with_option(original, HOP, "1e02f100"), 6), HYDRO_DROP_DUPLICATE);
    packet = udp(OUTSIDE, 7);
    assert_sent_to(originate(packet), packet, 2);
}

TEST(a_report_that_is_stale_or_finds_no_room_does_not_cost_its_data)
{
    assert_int_equal(receive(with_option(udp(3, OUTSIDE), HOP, "1e02 0009"), 2), HYDRO_EGRESS);
    struct hydro_border_config config = border_config();
    config.memory_size = HYDRO_BORDER_MEMORY(2);
    config.params = NULL;
    start_border(&config);
    tell_border(2, 0, "10 20 0001");
    assert_int_equal(receive(with_option(udp(3, OUTSIDE), HOP, "1e02 0009"), 2), HYDRO_EGRESS);
    assert_int_equal(border.counters.drops[HYDRO_DROP_TABLE_FULL - HYDRO_DROP_FIRST], 1);
}

TEST(control_messages_neither_leave_the_mesh_nor_go_down_empty)
{
    struct hydro_packet *const packet = control(2, 6);
    assert_int_equal(receive(copy_of(packet), 2), HYDRO_OK);
    packet->data[HYDRO_IPV6_DESTINATION] = 0xFD;
    assert_int_equal(receive(resealed(packet), 2), HYDRO_OK);
}

TEST(only_the_meshs_own_sources_may_leave)
{
    assert_refused(udp(OUTSIDE, OUTSIDE), 2, HYDRO_DROP_BAD_ADDRESS);
}

TEST(starts_that_hear_nobody_choose_different_versions)
{
    struct hydro_border_config config = border_config();
    (void)count_messages(ADVERT, 10000);
    const uint16_t first = border.version;
    config.seed++;
    start_border(&config);
    (void)count_messages(ADVERT, 10000);
    assert_int_not_equal(border.version, first);
}

TEST(packets_for_this_host)
{
    assert_int_equal(receive(udp(3, BORDER), 2), HYDRO_DELIVER);
    assert_int_equal(receive(udp(3, HYDRO_ANY_BORDER), 2), HYDRO_DELIVER);
    assert_int_equal(receive(udp(LINK_LOCAL(2), LINK_GROUP), 2), HYDRO_DELIVER);
    assert_int_equal(originate(udp(OUTSIDE, BORDER)), HYDRO_DELIVER);
    assert_int_equal(originate(udp(OUTSIDE, HYDRO_ANY_BORDER)), HYDRO_DELIVER);
    assert_int_equal(originate(udp(BORDER, OUTSIDE)), HYDRO_EGRESS);
}

TEST(packets_go_down_by_source_route)
{
    struct hydro_packet *packet = udp(OUTSIDE, 4);
    assert_sent_to(originate(packet), packet, 2);
    assert_route(packet, "0002 0003 0004", 2);
    assert_int_equal(packet->data[HYDRO_IPV6_HOP_LIMIT], 63);
    assert_int_equal(hydro_border_sent(&border, packet, HYDRO_ACKED, 1, now), HYDRO_OK);
    packet = udp(BORDER, 2);
    assert_sent_to(originate(packet), packet, 2);
    assert_false(packet->layout.has_hydro);
    assert_int_equal(packet->data[HYDRO_IPV6_HOP_LIMIT], 64);
}

TEST(what_may_not_enter)
{
    assert_not_originated(udp(3, 2), HYDRO_DROP_BAD_ADDRESS);
    assert_not_originated(udp(OUTSIDE, OUTSIDE), HYDRO_DROP_BAD_ADDRESS);
    assert_not_originated(udp(OUTSIDE, LINK_GROUP), HYDRO_DROP_BAD_ADDRESS);
    assert_int_equal(originate(udp(LINK_LOCAL(BORDER), LINK_GROUP)), HYDRO_SEND);
    assert_int_equal(originate(udp(BORDER, LINK_LOCAL(2))), HYDRO_SEND);
    assert_not_originated(udp(OUTSIDE, 99), HYDRO_DROP_UNKNOWN_NODE);
    struct hydro_packet *packet = udp(OUTSIDE, 4);
    packet->data[HYDRO_IPV6_HOP_LIMIT] = 1;
    assert_not_originated(packet, HYDRO_DROP_HOP_LIMIT);
    packet = udp(OUTSIDE, 4);
    packet->capacity = packet->length;
    assert_int_equal(originate(packet), HYDRO_DROP_NO_ROOM);
}

TEST(a_packet_that_was_turned_back_goes_another_way)
{
    struct hydro_packet *const packet = with_option(udp(OUTSIDE, 4), HOP, "1e06 f100 0002 0003");
    assert_sent_to(receive(packet, 2), packet, 6);
    assert_route(packet, "0006 0004", 1);
    assert_octets(part_of(packet, HYDRO_PART_NOTICE), 4, "1e 02 f1 01");
}

TEST(a_silent_first_hop_leads_to_another_way)
{
    struct hydro_packet *const packet = udp(OUTSIDE, 4);
    assert_sent_to(originate(packet), packet, 2);
    for (unsigned int i = 0; packet->next_hop == 2U; i++) {
        assert_true(i < 5U);
        assert_int_equal(lose(packet), HYDRO_SEND);
    }
    assert_route(packet, "0006 0004", 1);
}

TEST(the_search_for_a_dead_node_ends_and_is_rarely_repeated)
{
    unsigned int searches = 0;
    for (unsigned int poll = 0; poll < 100U; poll++) {
        struct hydro_packet *const packet = udp(OUTSIDE, 2);
        enum hydro_verdict verdict = originate(packet);
        for (unsigned int i = 0; !hydro_is_drop(verdict); i++) {
            assert_true(i < 40U);
            now = verdict == HYDRO_HOLD ? packet->wake_ms : now;
            verdict =
                verdict == HYDRO_HOLD ? hydro_border_resume(&border, packet, now) : lose(packet);
        }
        assert_true(verdict == HYDRO_DROP_LINK_FAILED || verdict == HYDRO_DROP_UNKNOWN_NODE);
        searches += verdict == HYDRO_DROP_LINK_FAILED ? 1U : 0U;
        (void)count_messages(ADVERT, 10000);
    }
    assert_in_range(searches, 4, 8);
    assert_int_equal(originate(udp(OUTSIDE, 2)), HYDRO_DROP_UNKNOWN_NODE);
    assert_int_equal(receive(udp(2, OUTSIDE), 2), HYDRO_EGRESS);
    assert_int_equal(originate(udp(OUTSIDE, 2)), HYDRO_SEND);
}

TEST(links_last_for_their_lifetime)
{
    struct hydro_border_config config = border_config();
    config.link_lifetime_ms = 60000;
    start_informed_border(&config);
    (void)count_messages(ADVERT, 59000);
    assert_int_equal(originate(udp(OUTSIDE, 4)), HYDRO_SEND);
    (void)count_messages(ADVERT, 11000);
    assert_int_equal(originate(udp(OUTSIDE, 4)), HYDRO_DROP_UNKNOWN_NODE);
}

TEST(it_advertises_cost_zero_ever_more_slowly_and_answers_solicitations)
{
    const struct hydro_advert advert = advert_in(expect(ADVERT, 1000));
    assert_int_equal(advert.cost, 0);
    assert_int_equal(advert.hops, 0);
    assert_memory_equal(advert.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
    assert_in_range(count_messages(ADVERT, 3600000), 10, 40);
    (void)expect(ADVERT, 3600000);
    assert_int_equal(receive(advert_from(2, HYDRO_ETX, 1, border.version), 2), HYDRO_OK);
    assert_null(await(ADVERT, 5000));
    assert_int_equal(receive(solicit_from(2), 2), HYDRO_OK);
    assert_int_not_equal(advert_in(expect(ADVERT, 5000)).version, 0);
}

TEST(after_a_start_it_outbids_the_version_once)
{
    assert_int_equal(receive(advert_from(2, HYDRO_ETX, 1, UINT16_MAX), 2), HYDRO_OK);
    assert_true(hydro_advert_is_newer(border.version, UINT16_MAX));
    assert_int_equal(receive(advert_from(2, HYDRO_ETX, 1, 500), 2), HYDRO_OK);
    assert_int_equal(advert_in(expect(ADVERT, 5000)).version, 500);
}

TEST(polling_needs_a_buffer)
{
    struct hydro_packet *const packet = empty_packet();
    packet->capacity = HYDRO_CONTROL_SIZE - 1U;
    remember_state();
    assert_only_counted(hydro_border_poll(&border, packet, now), HYDRO_DROP_NO_ROOM);
}

TEST(a_source_route_matters_more_than_a_serial_number)
{
    const struct hydro_border_config settings = border_config();
    for (unsigned int is_retried = 0; is_retried < 2U; is_retried++) {
        start_informed_border(&settings);
        struct hydro_packet *const packet = with_option(udp(6, 3), HOP, "1e02 2abc");
        if (is_retried != 0U) {
            (void)with_option(packet, HOP, "1e02 f100");
        }
        packet->capacity = packet->length;
        assert_sent_to(receive(packet, 6), packet, 2);
        assert_route(packet, "0002 0003", 1);
        assert_int_equal(packet->layout.serial, 0);
        assert_int_equal(has_part(packet, HYDRO_PART_NOTICE), is_retried);
    }
}

/* A packet for `destination` that 2 has turned back, after so many detours. */
static struct hydro_packet *turned_back(uint16_t destination, uint8_t detours)
{
    struct hydro_packet *const packet =
        with_option(udp(OUTSIDE, destination), HOP, "1e06 f000 0002 0003");
    packet->data[packet->layout.part[HYDRO_PART_NOTICE] + 3U] = detours;
    return packet;
}

TEST(two_detours_follow_at_once_and_four_after_waits_that_grow_to_16_s)
{
    static const uint32_t longest_ms[] = {0, 0, 512, 2048, 8192, 16384};
    for (size_t detours = 0; detours < COUNT(longest_ms); detours++) {
        struct hydro_packet *const packet = turned_back(4, (uint8_t)detours);
        assert_int_equal(receive(packet, 2), longest_ms[detours] != 0U ? HYDRO_HOLD : HYDRO_SEND);
        if (longest_ms[detours] != 0U) {
            assert_in_range(packet->wake_ms - now, longest_ms[detours] / 2U,
                            longest_ms[detours] - 1U);
        }
    }
    assert_int_equal(receive(turned_back(4, 6), 2), HYDRO_DROP_LINK_FAILED);
}

TEST(a_lost_node_gets_a_try_after_16_s_and_at_last_every_35_minutes)
{
    static const uint32_t gaps_ms[] = {16384, 65536, 262144, 1048576, 2097152, 2097152};
    for (size_t i = 0; i < COUNT(gaps_ms); i++) {
        assert_int_equal(receive(turned_back(4, 6), 2), HYDRO_DROP_LINK_FAILED);
        now += gaps_ms[i] - 1U;
        assert_int_equal(originate(udp(OUTSIDE, 4)), HYDRO_DROP_UNKNOWN_NODE);
        now++;
        assert_int_equal(originate(udp(OUTSIDE, 4)), HYDRO_SEND);
    }
}

TEST(reports_are_asked_for_only_while_a_node_is_still_lost)
{
    (void)count_messages(ADVERT, 10000);
    const uint16_t version = border.version;
    assert_int_equal(receive(turned_back(4, 6), 2), HYDRO_DROP_LINK_FAILED);
    tell_border(4, 11, "10 20 0006");
    (void)count_messages(ADVERT, 100000);
    assert_int_equal(border.version, version);
    assert_int_equal(receive(turned_back(4, 6), 2), HYDRO_DROP_LINK_FAILED);
    const struct hydro_advert advert = advert_in(expect(ADVERT, 1000));
    assert_int_equal(advert.version, version + 1U);
    assert_int_equal(advert.willingness, HYDRO_DEFAULT_WILLINGNESS);
}

TEST(every_link_of_a_router_is_forgiven_its_failure)
{
    struct hydro_linkdb_link link;
    for (uint16_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        char text[16];
        snprintf(text, sizeof text, "10 a0 %04x", 20U + i);
        tell_border(9, (uint16_t)(10U + i), text);
        hydro_linkdb_link_failed(&border.links, 9, (uint16_t)(20U + i));
    }
    assert_int_equal(receive(turned_back(4, 0), 2), HYDRO_SEND);
    (void)count_messages(ADVERT, 16000);
    for (size_t i = 0; i < (size_t)ROUTERS * HYDRO_BORDER_LINKS; i++) {
        if (hydro_linkdb_link_at(&border.links, i / HYDRO_BORDER_LINKS, i % HYDRO_BORDER_LINKS,
                                 &link)) {
            assert_int_equal(link.failures, 0);
        }
    }
}

TEST(a_full_table_asks_for_reports_again_after_a_quarter_of_an_hour)
{
    const uint32_t gap_ms = 1000000U + 65536U;
    struct hydro_border_config config = border_config();
    config.memory_size = HYDRO_BORDER_MEMORY(2);
    start_border(&config);
    const uint32_t start_ms = now + 10000U;
    const uint32_t times_ms[] = {0, gap_ms - 1U, gap_ms};
    for (size_t i = 0; i < COUNT(times_ms); i++) {
        (void)count_messages(ADVERT, start_ms + times_ms[i] - now);
        const uint16_t version = border.version;
        tell_border(2, (uint16_t)(10U + i), "10 20 0001");
        tell_border(3, (uint16_t)(10U + i), "10 20 0001");
        (void)count_messages(ADVERT, 0);
        assert_int_equal(border.version != version, i != 1U);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(egress_takes_the_report_and_leaves_a_plain_datagram, set_up),
        cmocka_unit_test_setup(a_report_that_is_stale_or_finds_no_room_does_not_cost_its_data,
                               set_up),
        cmocka_unit_test_setup(control_messages_neither_leave_the_mesh_nor_go_down_empty, set_up),
        cmocka_unit_test_setup(only_the_meshs_own_sources_may_leave, set_up),
        cmocka_unit_test_setup(starts_that_hear_nobody_choose_different_versions, set_up),
        cmocka_unit_test_setup(packets_for_this_host, set_up),
        cmocka_unit_test_setup(packets_go_down_by_source_route, set_up),
        cmocka_unit_test_setup(what_may_not_enter, set_up),
        cmocka_unit_test_setup(a_packet_that_was_turned_back_goes_another_way, set_up),
        cmocka_unit_test_setup(a_silent_first_hop_leads_to_another_way, set_up),
        cmocka_unit_test_setup(the_search_for_a_dead_node_ends_and_is_rarely_repeated, set_up),
        cmocka_unit_test_setup(links_last_for_their_lifetime, set_up),
        cmocka_unit_test_setup(it_advertises_cost_zero_ever_more_slowly_and_answers_solicitations,
                               set_up),
        cmocka_unit_test_setup(after_a_start_it_outbids_the_version_once, set_up),
        cmocka_unit_test_setup(polling_needs_a_buffer, set_up),
        cmocka_unit_test(a_source_route_matters_more_than_a_serial_number),
        cmocka_unit_test_setup(two_detours_follow_at_once_and_four_after_waits_that_grow_to_16_s,
                               set_up),
        cmocka_unit_test_setup(a_lost_node_gets_a_try_after_16_s_and_at_last_every_35_minutes,
                               set_up),
        cmocka_unit_test_setup(reports_are_asked_for_only_while_a_node_is_still_lost, set_up),
        cmocka_unit_test_setup(every_link_of_a_router_is_forgiven_its_failure, set_up),
        cmocka_unit_test_setup(a_full_table_asks_for_reports_again_after_a_quarter_of_an_hour,
                               set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
