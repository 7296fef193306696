/* Which routes the border router installs, and when (draft §7.7). */
#include "engines.h"

#include <stdio.h>

#define BOTH_WAYS (HYDRO_INSTALL_FULL_PATH | HYDRO_INSTALL_REVERSE)
#define TO_4_FROM_2 "3e 08 25 02 0002 0003 0002"

static void start(enum hydro_install_mode mode, hydro_install_policy policy, void *context)
{
    struct hydro_border_config config = border_config();
    config.install = mode;
    config.install_policy = policy;
    config.policy_context = context;
    start_informed_border(&config);
}

static int set_up(__attribute__((unused)) void **state)
{
    start(HYDRO_INSTALL_MODE_FULL, NULL, NULL);
    return 0;
}

static struct hydro_packet *pass(struct hydro_packet *packet)
{
    assert_int_equal(receive(packet, 2), HYDRO_SEND);
    return packet;
}

static void assert_tells(const struct hydro_packet *packet, uint16_t receiver, const char *option)
{
    const uint8_t *const install = part_of(packet, HYDRO_PART_INSTALL);
    assert_int_equal(hydro_address_node(packet->data + HYDRO_IPV6_DESTINATION, mesh_prefix),
                     receiver);
    assert_octets(install, install[1] + 2U, option);
}

static enum hydro_verdict configure(uint16_t head, const char *path, uint8_t flags)
{
    const struct hydro_install install = install_along(path, flags);
    return hydro_border_configure_route(&border, head, &install, now);
}

TEST(an_install_rides_on_a_small_packet)
{
    assert_tells(pass(udp(2, 4)), 4, TO_4_FROM_2);
    assert_null(await(CONTROL, 1000));
    assert_int_equal(border.installs, 1);
}

TEST(an_install_follows_a_large_packet)
{
    assert_false(has_part(pass(grown_to(udp(2, 4), 200)), HYDRO_PART_INSTALL));
    struct hydro_packet *const packet = expect(CONTROL, 1000);
    assert_tells(packet, 4, TO_4_FROM_2);
    assert_route(packet, "0002 0003 0004", 2);
    while (lose(packet) == HYDRO_SEND) {
        assert_tells(packet, 4, TO_4_FROM_2);
    }
}

TEST(hop_mode_matches_the_source)
{
    start(HYDRO_INSTALL_MODE_HOP, NULL, NULL);
    assert_tells(pass(udp(2, 4)), 4, "3e 0a 44 02 0002 0004 0003 0002");
}

TEST(nothing_is_installed_when_off_or_dearer_or_for_one_end)
{
    pass(udp(2, 6));
    pass(udp(2, 2));
    pass(udp(BORDER, 2));
    assert_null(await(CONTROL, 1000));
    assert_int_equal(border.installs, 0);
    start(HYDRO_INSTALL_MODE_OFF, NULL, NULL);
    pass(udp(2, 4));
    assert_null(await(CONTROL, 1000));
    assert_int_equal(border.installs, 0);
}

static bool one_way_from(void *context, struct hydro_install_offer *offer)
{
    assert_true(offer->direct->cost < offer->border_cost);
    offer->flags = HYDRO_INSTALL_FULL_PATH;
    return offer->direct->source == *(const uint16_t *)context;
}

TEST(a_policy_decides_whether_and_how)
{
    uint16_t favoured = 2;
    start(HYDRO_INSTALL_MODE_FULL, one_way_from, &favoured);
    pass(udp(3, 4));
    assert_null(await(CONTROL, 1000));
    pass(udp(2, 4));
    assert_tells(expect(CONTROL, 1000), 2, "3e 08 21 02 0004 0003 0004");
    assert_int_equal(border.installs, 1);
}

TEST(a_pair_that_keeps_coming_back_waits_ever_longer)
{
    for (unsigned int second = 0; second < 3000U; second++) {
        pass(second % 2U == 0U ? udp(2, 4) : udp(4, 2));
        (void)count_messages(CONTROL, 1000);
    }
    assert_in_range(border.installs, 3, 20);
}

TEST(in_a_crowd_of_pairs_most_must_come_back_to_get_a_route)
{
    unsigned int at_once = 0;
    for (unsigned int round = 0; round < 32U; round++) {
        for (uint16_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
            border.flows[i] =
                (struct hydro_border_flow){.head = 100U + i, .tail = 99, .decided_ms = now};
        }
        now += 40000U;
        if (has_part(pass(udp(2, 4)), HYDRO_PART_INSTALL)) {
            at_once++;
        } else {
            now += 5000U;
            assert_tells(pass(udp(2, 4)), 4, TO_4_FROM_2);
        }
    }
    assert_in_range(at_once, 1, 10);
}

TEST(a_broken_route_is_replaced)
{
    tell_border(7, 10, "14 20 0002  14 20 0004");
    assert_tells(pass(udp(2, 4)), 4, TO_4_FROM_2);
    now += 2000U;
    assert_tells(pass(with_option(udp(2, 4), HOP, "1e06 f000 0003 0004")), 4,
                 "3e 08 25 02 0002 0007 0002");
}

TEST(a_broken_route_with_no_good_replacement_is_uninstalled_at_both_ends)
{
    pass(udp(2, 4));
    now += 2000U;
    pass(with_option(udp(2, 4), HOP, "1e06 f000 0003 0004"));
    assert_tells(expect(CONTROL, 1000), 4, "3e 04 28 00 0002");
    assert_tells(expect(CONTROL, 1000), 2, "3e 04 28 00 0004");
    assert_int_equal(border.uninstalls, 2);
}

TEST(a_route_to_a_lost_node_is_uninstalled_and_not_replaced)
{
    pass(udp(2, 4));
    now += 2000U;
    assert_true(hydro_linkdb_mark_lost(&border.links, 4));
    /* The break is on no link of the route, so only the loss speaks against it. */
    (void)receive(with_option(udp(2, 4), HOP, "1e06 f000 0002 0009"), 2);
    (void)count_messages(CONTROL, 1000);
    assert_int_equal(border.installs, 1);
    assert_int_equal(border.uninstalls, 2);
}

TEST(a_lost_uninstall_is_repeated_ever_more_slowly_even_with_installs_off)
{
    border.config.install = HYDRO_INSTALL_MODE_OFF;
    unsigned int early = 0;
    for (unsigned int minute = 0; minute < 50U; minute++) {
        early = minute == 25U ? border.uninstalls : early;
        for (unsigned int i = 0; i < 6U; i++) {
            pass(with_option(udp(2, 4), HOP, "1e06 f000 0002 0009"));
            (void)count_messages(CONTROL, 10000);
        }
    }
    assert_in_range(early, 8, 16);
    assert_in_range(border.uninstalls - early, 2, 8);
}

TEST(a_much_better_route_replaces_an_installed_one)
{
    pass(udp(2, 4));
    assert_null(await(CONTROL, 600000));
    tell_border(4, 11, "10 20 0003  10 20 0002");
    assert_non_null(await(CONTROL, 600000));
    assert_int_equal(border.flows[0].count, 1);
}

TEST(a_configured_route_is_sent_kept_and_withdrawn)
{
    assert_int_equal(configure(6, "0004 0003", BOTH_WAYS), HYDRO_OK);
    assert_tells(expect(CONTROL, 1000), 6, "3e 08 25 02 0003 0004 0003");
    assert_null(await(CONTROL, 600000));
    assert_tells(pass(udp(3, 6)), 6, "3e 08 25 02 0003 0004 0003");
    assert_null(await(CONTROL, 600000));
    pass(with_option(udp(6, 3), HOP, "1e06 f000 0006 0004"));
    assert_null(await(CONTROL, 1000));
    assert_int_equal(configure(6, "0003", HYDRO_INSTALL_REMOVE), HYDRO_OK);
    assert_tells(expect(CONTROL, 1000), 6, "3e 04 28 00 0003");
}

TEST(bad_configured_routes_change_nothing)
{
    struct hydro_install install = install_along("0003 0004", 0);
    assert_int_equal(configure(HYDRO_NO_NODE, "0003", 0), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(configure(2, "fffe", 0), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(configure(2, "0002", 0), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(configure(BORDER, "0002", 0), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(configure(2, "0001", 0), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(configure(2, "0003 0002 0004", 0), HYDRO_DROP_BAD_ROUTE);
    assert_int_equal(configure(2, "0010 0011 0012 0013 0014 0015 0016 0017 0018 0019 001a", 0),
                     HYDRO_DROP_TOO_DEEP);
    for (install.count = 0; install.count <= 2U; install.count++) {
        install.source = install.count == 2U ? 9U : 2U;
        assert_int_equal(hydro_border_configure_route(&border, 2, &install, now),
                         HYDRO_DROP_BAD_ROUTE);
    }
    assert_null(await(CONTROL, 1000));
    assert_int_equal(configure(2, "0010 0011 0012 0013 0014 0015 0016 0017 0018 0019", 0),
                     HYDRO_OK);
}

TEST(configured_routes_are_never_displaced)
{
    for (uint16_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        assert_int_equal(configure(100U + i, "0003", 0), HYDRO_OK);
    }
    assert_null(await(CONTROL, 600000));
    assert_int_equal(configure(2, "0003", 0), HYDRO_DROP_TABLE_FULL);
    assert_false(has_part(pass(udp(2, 4)), HYDRO_PART_INSTALL));
}

TEST(the_longest_route_that_a_node_can_keep_is_installed_and_none_longer)
{
    for (uint16_t hops = HYDRO_FLOW_HOPS; hops <= HYDRO_FLOW_HOPS + 1U; hops++) {
        start(HYDRO_INSTALL_MODE_FULL, NULL, NULL);
        for (uint16_t i = 1; i <= hops; i++) {
            char link[16];
            snprintf(link, sizeof link, "10 20 %04x", i == 1U ? 2U : 9U + i);
            tell_border((uint16_t)(10U + i), 10, link);
        }
        pass(udp(2, 10U + hops));
        (void)count_messages(CONTROL, 1000);
        assert_int_equal(border.installs, hops == HYDRO_FLOW_HOPS);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(an_install_rides_on_a_small_packet, set_up),
        cmocka_unit_test_setup(an_install_follows_a_large_packet, set_up),
        cmocka_unit_test_setup(hop_mode_matches_the_source, set_up),
        cmocka_unit_test_setup(nothing_is_installed_when_off_or_dearer_or_for_one_end, set_up),
        cmocka_unit_test_setup(a_policy_decides_whether_and_how, set_up),
        cmocka_unit_test_setup(a_pair_that_keeps_coming_back_waits_ever_longer, set_up),
        cmocka_unit_test_setup(in_a_crowd_of_pairs_most_must_come_back_to_get_a_route, set_up),
        cmocka_unit_test_setup(a_broken_route_is_replaced, set_up),
        cmocka_unit_test_setup(a_broken_route_with_no_good_replacement_is_uninstalled_at_both_ends,
                               set_up),
        cmocka_unit_test_setup(a_route_to_a_lost_node_is_uninstalled_and_not_replaced, set_up),
        cmocka_unit_test_setup(a_lost_uninstall_is_repeated_ever_more_slowly_even_with_installs_off,
                               set_up),
        cmocka_unit_test_setup(a_much_better_route_replaces_an_installed_one, set_up),
        cmocka_unit_test_setup(a_configured_route_is_sent_kept_and_withdrawn, set_up),
        cmocka_unit_test_setup(bad_configured_routes_change_nothing, set_up),
        cmocka_unit_test_setup(configured_routes_are_never_displaced, set_up),
        cmocka_unit_test_setup(the_longest_route_that_a_node_can_keep_is_installed_and_none_longer,
                               set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
