/* Whole exchanges between the engines. Each run passes the clock's wrap. */
#include "mesh.h"

#define JOIN_MS 90000U

/* 1-2-3-4-5, with a second branch 1-6-7-8-9, joined at their ends by 5-9. */
static void start_ring(enum hydro_install_mode mode)
{
    struct hydro_border_config config = border_config();
    config.install = mode;
    mesh_start_line(9, config);
    mesh_link(5, 6, false);
    mesh_link(1, 6, true);
    mesh_link(5, 9, true);
    mesh_run(10U * JOIN_MS);
}

TEST(full_datagrams_cross_the_deepest_line_both_ways)
{
    const uint16_t last = BORDER + HYDRO_MAX_HOPS;
    mesh_start_line(last + 1U, border_config());
    mesh_run(2U * JOIN_MS);
    assert_int_equal(mesh_deliver(last, grown_to(udp(last, OUTSIDE), HYDRO_IPV6_MTU), BORDER),
                     HYDRO_MAX_HOPS);
    assert_int_equal(mesh_deliver(BORDER, grown_to(udp(OUTSIDE, last), HYDRO_IPV6_MTU), last),
                     HYDRO_MAX_HOPS);
    struct router *const too_deep = &routers[last + 1U];
    (void)hydro_host_send(&too_deep->host, udp(last + 1U, OUTSIDE), now);
    mesh_run(JOIN_MS);
    assert_int_equal(too_deep->node.counters.drops[HYDRO_DROP_NO_ROUTE - HYDRO_DROP_FIRST], 1);
}

TEST(installed_routes_shorten_both_directions_and_survive_a_break)
{
    static const enum hydro_install_mode modes[] = {HYDRO_INSTALL_MODE_FULL,
                                                    HYDRO_INSTALL_MODE_HOP};
    for (size_t i = 0; i < COUNT(modes); i++) {
        start_ring(modes[i]);
        assert_int_equal(mesh_deliver(4, udp(4, 8), 8), 6);
        assert_int_equal(mesh_deliver(4, udp(4, 8), 8), 3);
        assert_int_equal(mesh_deliver(8, udp(8, 4), 4), 3);
        mesh_link(5, 9, false);
        assert_true(mesh_deliver(4, udp(4, 8), 8) > 6U);
        assert_int_equal(mesh_deliver(4, udp(4, 8), 8), 6);
        assert_int_equal(mesh_deliver(8, udp(8, 4), 4), 6);
    }
}

TEST(a_multicast_reaches_everyone_else_once)
{
    start_ring(HYDRO_INSTALL_MODE_FULL);
    (void)mesh_deliver(4, udp(4, MESH_GROUP), BORDER);
    (void)mesh_deliver(BORDER, udp(OUTSIDE, MESH_GROUP), 4);
    for (uint16_t address = BORDER; address <= 9U; address++) {
        assert_int_equal(routers[address].delivered, address == BORDER || address == 4U ? 1 : 2);
    }
}

TEST(a_restarted_border_router_and_node_are_back_within_a_minute)
{
    mesh_start_line(4, border_config());
    mesh_run(10U * JOIN_MS);
    mesh_start_border(BORDER, border_config());
    mesh_run(60000);
    assert_int_equal(mesh_deliver(BORDER, udp(OUTSIDE, 4), 4), 3);
    mesh_link(3, 4, false);
    mesh_link(2, 4, true);
    mesh_start_node(4);
    mesh_run(30000);
    assert_int_equal(mesh_deliver(BORDER, udp(OUTSIDE, 4), 4), 2);
}

TEST(a_sender_hears_that_a_node_is_unknown)
{
    mesh_start_line(3, border_config());
    mesh_run(JOIN_MS);
    assert_int_equal(hydro_host_send(&routers[3].host, udp(3, 30), now), HYDRO_OK);
    mesh_run(1000);
    assert_int_equal(routers[3].errors, 1);
}

TEST(two_border_routers_join_two_halves)
{
    struct hydro_border_config config = border_config();
    config.backhaul = true;
    mesh_start_line(3, config);
    mesh_start_border(10, config);
    mesh_start_node(11);
    mesh_link(10, 11, true);
    mesh_run(JOIN_MS);
    assert_int_equal(mesh_deliver(3, udp(3, 11), 11), 3);
    assert_int_equal(mesh_deliver(11, udp(11, 3), 3), 3);
    assert_int_equal(mesh_deliver(11, udp(11, BORDER), BORDER), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(full_datagrams_cross_the_deepest_line_both_ways),
        cmocka_unit_test(installed_routes_shorten_both_directions_and_survive_a_break),
        cmocka_unit_test(a_multicast_reaches_everyone_else_once),
        cmocka_unit_test(a_restarted_border_router_and_node_are_back_within_a_minute),
        cmocka_unit_test(a_sender_hears_that_a_node_is_unknown),
        cmocka_unit_test(two_border_routers_join_two_halves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
