/* Several border routers (draft §6.6, §7.9). */
#include "engines.h"

#define PEER 9U
#define HELLO "1e02 0010 0009"
#define PACKAGE_FROM_PEER HELLO "1e0a 000a 10 20 0009 30 20 0004 0008"

static enum hydro_verdict merge_part(const char *text, size_t size)
{
    uint8_t *const package = exact_copy(hex(text)->data, size);
    const enum hydro_verdict verdict = hydro_border_merge(&border, package, size, now);
    free(package);
    return verdict;
}

static enum hydro_verdict merge(const char *text)
{
    return merge_part(text, hex(text)->size);
}

static int set_up(__attribute__((unused)) void **state)
{
    struct hydro_border_config config = border_config();
    config.backhaul = true;
    start_informed_border(&config);
    (void)expect(PACKAGE, 0);
    return 0;
}

TEST(reports_and_breaks_are_shared_behind_our_own_empty_report)
{
    tell_border(3, 11, "10 20 0002");
    tell_border(3, 11, "10 20 0002");
    assert_int_equal(receive(with_option(udp(2, OUTSIDE), HOP, "1e06 f000 0003 0004"), 2),
                     HYDRO_EGRESS);
    const struct hydro_packet *package = expect(PACKAGE, 1000);
    assert_octets(package->data, package->length,
                  "1e02 0001 0001  1e06 000b 10 20 0002 0003  1e06 f000 0003 0004 0003");
    package = expect(PACKAGE, 5000);
    assert_octets(package->data, package->length, "1e02 0002 0001");
}

TEST(a_full_package_counts_what_it_loses)
{
    for (uint16_t sequence = 11; sequence < 100U; sequence++) {
        tell_border(3, sequence, "10 20 0002");
    }
    assert_in_range(expect(PACKAGE, 1000)->length, HYDRO_PACKAGE_SIZE - 10U, HYDRO_PACKAGE_SIZE);
    assert_true(border.counters.drops[HYDRO_DROP_QUEUE_FULL - HYDRO_DROP_FIRST] > 0U);
}

TEST(the_better_border_router_gets_the_packet_until_it_falls_silent)
{
    assert_int_equal(merge(PACKAGE_FROM_PEER), HYDRO_OK);
    struct hydro_packet *packet = udp(OUTSIDE, 8);
    assert_int_equal(originate(packet), HYDRO_BACKHAUL);
    assert_int_equal(packet->next_hop, PEER);
    assert_false(packet->layout.has_hydro);
    (void)count_messages(PACKAGE, 30000);
    assert_int_equal(border.peers[0].address, HYDRO_NO_NODE);
    packet = udp(OUTSIDE, 8);
    assert_sent_to(originate(packet), packet, 2);
}

TEST(a_relayed_packet_never_goes_back)
{
    assert_int_equal(merge(PACKAGE_FROM_PEER), HYDRO_OK);
    struct hydro_packet *packet = udp(OUTSIDE, 8);
    assert_sent_to(hydro_border_relay(&border, packet, now), packet, 2);
    assert_int_equal(hydro_border_relay(&border, packet, now), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(hydro_border_relay(&border, udp(8, BORDER), now), HYDRO_DELIVER);
    assert_int_equal(hydro_border_relay(&border, udp(8, OUTSIDE), now), HYDRO_DROP_BAD_ADDRESS);
    assert_int_equal(hydro_border_relay(&border, udp(LINK_LOCAL(8), 2), now),
                     HYDRO_DROP_BAD_ADDRESS);
    assert_int_equal(hydro_border_relay(&border, empty_packet(), now), HYDRO_DROP_TRUNCATED);
}

TEST(a_source_route_does_not_lead_on_to_a_peer)
{
    assert_int_equal(merge(HELLO), HYDRO_OK);
    assert_refused(with_headers(udp(2, 8), HYDRO_PROTOCOL_ROUTING, "11 00 fd 01 0001 0009"), 2,
                   HYDRO_DROP_BAD_ROUTE);
    struct hydro_packet *const packet =
        with_headers(udp(2, 6), HYDRO_PROTOCOL_ROUTING, "11 00 fd 01 0001 0006");
    assert_sent_to(receive(packet, 2), packet, 6);
}

TEST(a_break_that_a_peer_saw_diverts_our_packets_and_unknown_records_are_skipped)
{
    assert_int_equal(merge(HELLO "1e02 7000 0003  1e06 f000 0002 0003 0002"), HYDRO_OK);
    struct hydro_packet *const packet = udp(OUTSIDE, 4);
    assert_sent_to(originate(packet), packet, 6);
}

static bool asks_for_reports_after(const char *package)
{
    const uint16_t version = border.version;
    assert_int_equal(merge(package), HYDRO_OK);
    (void)count_messages(ADVERT, 1000);
    return hydro_advert_is_newer(border.version, version);
}

TEST(a_new_or_restarted_peer_makes_us_ask_for_reports)
{
    (void)count_messages(ADVERT, 10000);
    assert_false(asks_for_reports_after("1e02 0010 0001"));
    assert_true(asks_for_reports_after(HELLO));
    assert_false(asks_for_reports_after("1e02 0011 0009"));
    assert_true(asks_for_reports_after("1e02 0000 0009"));
    assert_false(asks_for_reports_after("1e02 0001 0009"));
}

static void assert_not_merged(const char *text, size_t size, enum hydro_verdict cause)
{
    remember_state();
    assert_only_counted(merge_part(text, size), cause);
}

TEST(a_bad_package_is_not_applied_in_part)
{
    for (size_t size = 0; size < hex(PACKAGE_FROM_PEER)->size; size++) {
        if (size != hex(HELLO)->size) {
            assert_not_merged(PACKAGE_FROM_PEER, size, HYDRO_DROP_TRUNCATED);
        }
    }
    assert_not_merged(PACKAGE_FROM_PEER "1e06 0001 10 20 0007 0007", 30, HYDRO_DROP_BAD_OPTION);
    assert_not_merged("1e06 0001 10 20 0007 0009", 10, HYDRO_DROP_BAD_MESSAGE);
    assert_not_merged("1e02 f000 0009", 6, HYDRO_DROP_BAD_MESSAGE);
}

TEST(peers_beyond_the_table_are_refused)
{
    uint8_t hello[] = {HYDRO_OPTION_REPORT, 2, 0, 0, 1, 0};
    for (; hello[5] < HYDRO_BORDER_PEERS; hello[5]++) {
        assert_int_equal(hydro_border_merge(&border, hello, sizeof hello, now), HYDRO_OK);
    }
    assert_not_merged(HELLO, 6, HYDRO_DROP_TABLE_FULL);
}

TEST(an_uplink_is_offered_and_serves_only_while_it_works)
{
    assert_int_equal(hydro_border_relay(&border, udp(2, OUTSIDE), now), HYDRO_DROP_BAD_ADDRESS);
    hydro_border_set_uplink(&border, true);
    const struct hydro_packet *package = expect(PACKAGE, 1000);
    assert_octets(package->data, package->length, "1e03 1001 ff 0001");
    assert_int_equal(hydro_border_relay(&border, udp(2, OUTSIDE), now), HYDRO_EGRESS);
    assert_int_equal(hydro_border_relay(&border, udp(OUTSIDE, OUTSIDE), now),
                     HYDRO_DROP_BAD_ADDRESS);
    assert_int_equal(hydro_border_relay(&border, udp(2, MESH_GROUP), now), HYDRO_DROP_BAD_ADDRESS);
    hydro_border_set_uplink(&border, false);
    package = expect(PACKAGE, 1000);
    assert_octets(package->data, package->length, "1e02 0002 0001");
}

TEST(the_lowest_peer_with_an_uplink_stands_in_but_never_for_another)
{
    struct hydro_packet *const packet = udp(2, OUTSIDE);
    assert_int_equal(receive(packet, 2), HYDRO_EGRESS);
    assert_int_equal(merge("1e02 0010 0007"), HYDRO_OK);
    assert_int_equal(hydro_border_stand_in(&border, packet), HYDRO_NO_NODE);
    assert_int_equal(merge("1e03 1010 ff 0009"), HYDRO_OK);
    assert_int_equal(merge("1e03 1010 ff 0008"), HYDRO_OK);
    assert_int_equal(hydro_border_stand_in(&border, packet), 8);
    assert_int_equal(merge("1e02 0011 0008"), HYDRO_OK);
    assert_int_equal(hydro_border_stand_in(&border, packet), 9);

    struct hydro_packet *const passed = udp(2, OUTSIDE);
    hydro_border_set_uplink(&border, true);
    assert_int_equal(hydro_border_relay(&border, passed, now), HYDRO_EGRESS);
    assert_int_equal(hydro_border_stand_in(&border, passed), HYDRO_NO_NODE);
    (void)count_messages(PACKAGE, 6000);
    assert_int_equal(hydro_border_stand_in(&border, packet), HYDRO_NO_NODE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(reports_and_breaks_are_shared_behind_our_own_empty_report, set_up),
        cmocka_unit_test_setup(a_full_package_counts_what_it_loses, set_up),
        cmocka_unit_test_setup(the_better_border_router_gets_the_packet_until_it_falls_silent,
                               set_up),
        cmocka_unit_test_setup(a_relayed_packet_never_goes_back, set_up),
        cmocka_unit_test_setup(a_source_route_does_not_lead_on_to_a_peer, set_up),
        cmocka_unit_test_setup(
            a_break_that_a_peer_saw_diverts_our_packets_and_unknown_records_are_skipped, set_up),
        cmocka_unit_test_setup(a_new_or_restarted_peer_makes_us_ask_for_reports, set_up),
        cmocka_unit_test_setup(a_bad_package_is_not_applied_in_part, set_up),
        cmocka_unit_test_setup(peers_beyond_the_table_are_refused, set_up),
        cmocka_unit_test_setup(an_uplink_is_offered_and_serves_only_while_it_works, set_up),
        cmocka_unit_test_setup(the_lowest_peer_with_an_uplink_stands_in_but_never_for_another,
                               set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
