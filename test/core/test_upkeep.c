/* A node's solicitations, advertisements, probes and reports (draft §7.2 to §7.4). */
#include "engines.h"

#define SOON_MS 10000U
#define HOUR_MS 3600000U

static int set_up(__attribute__((unused)) void **state)
{
    start_joined_node();
    return 0;
}

/* Runs until the timers are slow, and returns just after a report. */
static void settle(void)
{
    (void)count_messages(ADVERT, HOUR_MS);
    (void)expect(CONTROL, HOUR_MS);
}

static void hear(uint16_t neighbour, uint16_t cost, uint8_t hops, uint16_t version)
{
    assert_int_equal(receive(advert_from(neighbour, cost, hops, version), neighbour), HYDRO_OK);
}

static struct hydro_report report_in(const struct hydro_packet *packet)
{
    struct hydro_report report;
    assert_int_equal(
        hydro_report_decode(&report, part_of(packet, HYDRO_PART_REPORT), HYDRO_MAX_HEADERS),
        HYDRO_OK);
    return report;
}

static struct hydro_report_link link_to(const struct hydro_packet *packet, uint16_t neighbour)
{
    const struct hydro_report report = report_in(packet);
    for (size_t i = 0; i < report.count; i++) {
        if (hydro_report_link_at(&report, i).address == neighbour) {
            return hydro_report_link_at(&report, i);
        }
    }
    return (struct hydro_report_link){HYDRO_NO_NODE, 0, 0};
}

static void fail_link(uint16_t neighbour, unsigned int times)
{
    while (times-- > 0U) {
        struct hydro_packet *const packet = udp(LINK_LOCAL(NODE), LINK_LOCAL(neighbour));
        assert_int_equal(originate(packet), HYDRO_SEND);
        assert_int_equal(lose(packet), HYDRO_DROP_LINK_FAILED);
    }
}

TEST(a_lone_node_solicits_ever_more_slowly_and_does_nothing_else)
{
    start_node();
    (void)expect(SOLICIT, 1000);
    assert_in_range(count_messages(SOLICIT, 60000), 4, 9);
    assert_in_range(count_messages(SOLICIT, HOUR_MS), 50, 120);
    assert_int_equal(receive(solicit_from(9), 9), HYDRO_OK);
    assert_null(await(ADVERT, HOUR_MS));
    assert_null(await(CONTROL, HOUR_MS));
    assert_false(node.has_prefix);
}

TEST(a_joined_node_advertises_its_prefix_cost_and_hops)
{
    struct hydro_status status;
    node.willingness = 77;
    const struct hydro_advert advert = advert_in(expect(ADVERT, SOON_MS));
    assert_memory_equal(advert.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
    assert_int_equal(advert.cost, 2U * HYDRO_ETX);
    assert_int_equal(advert.hops, 2);
    assert_int_equal(advert.willingness, 77);
    hydro_engine_node.status(&node, &status);
    assert_int_equal(status.cost, advert.cost);
    assert_int_equal(status.entries, 3);
    assert_null(await(SOLICIT, HOUR_MS));
    assert_in_range(count_messages(ADVERT, HOUR_MS), 1, 8);
}

TEST(a_solicitation_or_an_old_version_is_answered)
{
    settle();
    assert_int_equal(receive(solicit_from(9), 9), HYDRO_OK);
    (void)expect(ADVERT, SOON_MS);
    hear(9, 900, 4, 0);
    assert_int_equal(advert_in(expect(ADVERT, SOON_MS)).version, 1);
}

TEST(only_a_large_change_of_cost_or_any_of_hops_is_advertised)
{
    settle();
    (void)expect(ADVERT, HOUR_MS);
    hear(2, HYDRO_ETX - 10U, 1, 1);
    assert_null(await(ADVERT, SOON_MS));
    hear(2, 10, 1, 1);
    assert_int_equal(advert_in(expect(ADVERT, SOON_MS)).cost, HYDRO_ETX + 10U);
    hear(2, 10, 2, 1);
    assert_int_equal(advert_in(expect(ADVERT, SOON_MS)).hops, 3);
}

TEST(a_newer_version_brings_a_report)
{
    settle();
    hear(2, HYDRO_ETX, 1, 1);
    assert_null(await(CONTROL, 60000));
    hear(2, HYDRO_ETX, 1, 2);
    (void)expect(CONTROL, 60000);
}

TEST(a_node_withdraws_its_route_before_it_trusts_a_possible_child)
{
    hear(9, 3U * HYDRO_ETX, 3, 1);
    for (uint16_t neighbour = 2; neighbour <= 4U; neighbour++) {
        hear(neighbour, HYDRO_MAX_COST, UINT8_MAX, 1);
    }
    assert_int_equal(node.parent, HYDRO_NO_NODE);
    assert_int_equal(advert_in(expect(ADVERT, SOON_MS)).cost, HYDRO_MAX_COST);
    assert_int_equal(node.parent, HYDRO_NO_NODE);
    (void)count_messages(ADVERT, 60000);
    assert_int_equal(node.parent, 9);
}

TEST(a_quiet_node_measures_its_primary_with_probes)
{
    struct hydro_packet *const probe = expect(PROBE, 60000);
    assert_int_equal(probe->next_hop, 2);
    assert_int_equal(lose(probe), HYDRO_OK);
    assert_int_equal(hydro_drt_find(&node.routes, 2)->link.failures, 4);
    (void)count_messages(PROBE, HOUR_MS);
    assert_true(node.routes.entries[0].link.confidence >= params.conf_promote);
}

TEST(a_dead_link_is_reported_and_is_probed_when_it_is_heard_again)
{
    for (uint16_t neighbour = 3; neighbour <= 4U; neighbour++) {
        hear(neighbour, 250, 2, 1);
    }
    fail_link(2, 5);
    assert_in_range(node.parent, 3, 4);
    assert_int_equal(link_to(expect(CONTROL, HOUR_MS), 2).metric, HYDRO_METRIC_DOWN);
    hear(2, HYDRO_ETX, 1, 1);
    assert_int_equal(expect(PROBE, 120000)->next_hop, 2);
}

TEST(reports_are_numbered_and_go_to_any_border_router)
{
    node.willingness = 9;
    for (uint16_t sequence = 0; sequence < 3U; sequence++) {
        const struct hydro_packet *const packet = expect(CONTROL, sequence == 0U ? 30000 : HOUR_MS);
        assert_int_equal(packet->next_hop, 2);
        assert_int_equal(hydro_address_node(packet->data + HYDRO_IPV6_DESTINATION, mesh_prefix),
                         HYDRO_ANY_BORDER);
        assert_int_equal(report_in(packet).sequence, sequence);
        assert_int_equal(report_in(packet).willingness, 9);
        assert_int_equal(link_to(packet, 2).metric, HYDRO_METRIC_ETX);
        assert_int_equal(link_to(packet, 2).confidence & HYDRO_REPORT_SIDE, 0);
    }
}

TEST(a_new_parent_is_reported_early)
{
    settle();
    hear(3, HYDRO_ETX, 1, 1);
    hear(2, HYDRO_MAX_COST, UINT8_MAX, 1);
    assert_int_equal(expect(CONTROL, 120000)->next_hop, 3);
}

TEST(the_best_other_neighbours_are_reported_once_as_side_links)
{
    for (uint16_t neighbour = 20; neighbour <= 20U + HYDRO_SIDE_LINKS; neighbour++) {
        struct hydro_packet *const packet = solicit_from(neighbour);
        packet->quality = (uint8_t)(neighbour * 10U);
        assert_int_equal(receive(packet, neighbour), HYDRO_OK);
    }
    fail_link(30, 1);
    const struct hydro_packet *const packet = expect(CONTROL, HOUR_MS);
    assert_int_equal(link_to(packet, 20).address, HYDRO_NO_NODE);
    assert_int_equal(link_to(packet, 20U + HYDRO_SIDE_LINKS).confidence, HYDRO_REPORT_SIDE);
    assert_int_equal(link_to(packet, 30).confidence, HYDRO_REPORT_SIDE | 1U);
    assert_int_equal(link_to(expect(CONTROL, HOUR_MS), 30).address, HYDRO_NO_NODE);
}

static bool carries_report(struct hydro_packet *packet)
{
    assert_int_equal(originate(packet), HYDRO_SEND);
    return has_part(packet, HYDRO_PART_REPORT);
}

TEST(a_report_that_is_nearly_due_rides_on_our_small_outbound_data)
{
    assert_false(carries_report(udp(NODE, 9)));
    assert_false(carries_report(udp(8, OUTSIDE)));
    assert_false(carries_report(grown_to(udp(NODE, OUTSIDE), params.ride_limit)));
    assert_true(carries_report(udp(NODE, OUTSIDE)));
    params.report_wait_log2 = 10;
    assert_false(carries_report(udp(NODE, OUTSIDE)));
}

TEST(polling_needs_a_buffer)
{
    struct hydro_packet *const packet = empty_packet();
    packet->capacity = HYDRO_CONTROL_SIZE - 1U;
    remember_state();
    assert_only_counted(hydro_node_poll(&node, packet, now + HOUR_MS), HYDRO_DROP_NO_ROOM);
}

TEST(the_third_exchange_with_a_peer_brings_an_advertisement)
{
    settle();
    (void)expect(ADVERT, HOUR_MS);
    for (unsigned int exchange = 1; exchange <= 3U; exchange++) {
        assert_int_equal(receive(udp(9, NODE), 2), HYDRO_DELIVER);
        assert_int_equal(await(ADVERT, 4096) != NULL, exchange == 3U);
    }
}

TEST(a_poor_link_that_works_is_not_reported_as_down)
{
    settle();
    hear(4, 2U * HYDRO_ETX, 1, 1);
    hydro_drt_find(&node.routes, 4)->link.cost = 32U * HYDRO_ETX;
    hear(2, HYDRO_ETX, 1, 2);
    assert_int_equal(link_to(expect(CONTROL, HOUR_MS), 4).metric, HYDRO_METRIC_DOWN - 1U);
}

TEST(a_second_attempt_on_the_primary_is_acted_on_at_once)
{
    settle();
    hear(3, HYDRO_ETX, 1, 1);
    node.routes.entries[0].link.cost = HYDRO_ETX + params.switch_cost_diff;
    hydro_drt_find(&node.routes, 3)->link.confidence = params.conf_promote;
    node.routes.entries[0].link.confidence = 4;
    struct hydro_packet *const packet = udp(NODE, 9);
    assert_sent_to(originate(packet), packet, 2);
    assert_int_equal(hydro_node_sent(&node, packet, HYDRO_ACKED, 2, now), HYDRO_OK);
    assert_int_equal(node.parent, 3);
}

TEST(a_parent_further_out_is_reported_within_4_s)
{
    settle();
    hear(3, HYDRO_ETX, 3, 1);
    hear(4, HYDRO_MAX_COST, 1, 1);
    hear(2, HYDRO_MAX_COST, 1, 1);
    assert_int_equal(node.parent, 3);
    assert_non_null(await(CONTROL, 4096));
}

TEST(probes_of_a_failing_last_route_are_hasty_only_at_first)
{
    params.max_consec_failures = UINT8_MAX;
    hear(3, HYDRO_MAX_COST, 1, 1);
    hear(4, HYDRO_MAX_COST, 1, 1);
    (void)expect(CONTROL, HOUR_MS);
    node.unrest = 0;
    fail_link(2, 1);
    for (unsigned int probes = 1; probes <= 9U; probes++) {
        node.report_timer.due_ms = now + HOUR_MS; /* Its acknowledgement would end the failures. */
        struct hydro_packet *const probe = expect(PROBE, HOUR_MS);
        node.advert_timer.exponent = params.advert_min_log2;
        assert_int_equal(lose(probe), HYDRO_OK);
        assert_int_equal(node.probe_ms - now < 2048U, probes < 8U);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_lone_node_solicits_ever_more_slowly_and_does_nothing_else, set_up),
        cmocka_unit_test_setup(a_joined_node_advertises_its_prefix_cost_and_hops, set_up),
        cmocka_unit_test_setup(a_solicitation_or_an_old_version_is_answered, set_up),
        cmocka_unit_test_setup(only_a_large_change_of_cost_or_any_of_hops_is_advertised, set_up),
        cmocka_unit_test_setup(a_newer_version_brings_a_report, set_up),
        cmocka_unit_test_setup(a_node_withdraws_its_route_before_it_trusts_a_possible_child,
                               set_up),
        cmocka_unit_test_setup(a_quiet_node_measures_its_primary_with_probes, set_up),
        cmocka_unit_test_setup(a_dead_link_is_reported_and_is_probed_when_it_is_heard_again,
                               set_up),
        cmocka_unit_test_setup(reports_are_numbered_and_go_to_any_border_router, set_up),
        cmocka_unit_test_setup(a_new_parent_is_reported_early, set_up),
        cmocka_unit_test_setup(the_best_other_neighbours_are_reported_once_as_side_links, set_up),
        cmocka_unit_test_setup(a_report_that_is_nearly_due_rides_on_our_small_outbound_data,
                               set_up),
        cmocka_unit_test_setup(polling_needs_a_buffer, set_up),
        cmocka_unit_test_setup(the_third_exchange_with_a_peer_brings_an_advertisement, set_up),
        cmocka_unit_test_setup(a_poor_link_that_works_is_not_reported_as_down, set_up),
        cmocka_unit_test_setup(a_second_attempt_on_the_primary_is_acted_on_at_once, set_up),
        cmocka_unit_test_setup(a_parent_further_out_is_reported_within_4_s, set_up),
        cmocka_unit_test_setup(probes_of_a_failing_last_route_are_hasty_only_at_first, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
