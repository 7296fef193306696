/* Neighbours and routes: how they are learnt, advertised and lost. */
#include "landmark.h"

static bool is_linked(uint16_t neighbour)
{
    return hydro_landmark_find_link(&self.table, neighbour) != NULL;
}

/* What an update says of `head`; a `head` of NOBODY if nothing. */
static struct hydro_landmark_advert said_of(const struct hydro_packet *packet, uint16_t head)
{
    const struct hydro_landmark_update update = update_in(packet);
    for (size_t i = 0; i < update.advert_count; i++) {
        if (hydro_landmark_advert_at(&update, i).head == head) {
            return hydro_landmark_advert_at(&update, i);
        }
    }
    return (struct hydro_landmark_advert){.head = NOBODY};
}

TEST(a_link_counts_only_while_it_is_good_both_ways)
{
    start_router();
    hear(PERFECT, false, ADVERTS(LEAF(2), HEAD(9, NOBODY, 2, 1)));
    hear(160, true, ADVERTS(LEAF(3)));
    hear(10, true, ADVERTS(LEAF(4)));
    assert_int_equal(hydro_landmark_count_entries(&self.table), 0);
    const struct hydro_landmark_update update = update_in(next_round());
    assert_octets(update.neighbours, 2U * update.neighbour_count, "0002");

    HEAR(LEAF(2), HEAD(9, NOBODY, 2, 1));
    assert_int_equal(hops_to(9), 2);
    for (int i = 0; i < 20; i++) {
        hear(130, true, ADVERTS(LEAF(2)));
        hear(130, true, ADVERTS(LEAF(3)));
    }
    assert_true(is_linked(2) && !is_linked(3));
    hear(20, true, ADVERTS(LEAF(2)));
    assert_int_equal(hydro_landmark_count_entries(&self.table), 0);
}

TEST(a_neighbour_that_stops_hearing_us_or_falls_silent_ages_out)
{
    start_router();
    HEAR(LEAF(2));
    HEAR(LEAF(3));
    for (unsigned int round = 0; round <= rules.lifetime + 2U; round++) {
        assert_true(is_linked(2) && is_linked(3));
        hear(PERFECT, false, ADVERTS(LEAF(2)));
        (void)next_round();
    }
    assert_true(!is_linked(2) && !is_linked(3));
    HEAR(LEAF(4));
    assert_int_equal(self.table.neighbour_count, 2);
}

TEST(a_full_table_lets_in_those_who_need_us_and_keeps_those_we_need)
{
    start_router();
    hear(200, true, ADVERTS(HEAD(100, NODE, 0, 0)));
    hear(200, true, ADVERTS(LEAF(101), HEAD(9, NOBODY, 2, 1)));
    hear(210, true, ADVERTS(LEAF(102)));
    for (uint16_t i = 3; i < HYDRO_LANDMARK_NEIGHBOURS - 1U; i++) {
        HEAR(LEAF((uint16_t)(100U + i)));
    }
    hear(30, true, ADVERTS(LEAF(50)));
    HEAR(LEAF(51));
    assert_true(is_linked(51) && is_linked(102));

    hear(100, true, ADVERTS(HEAD(52, NODE, 0, 0)));
    hear(PERFECT, false, ADVERTS(HEAD(53, NOBODY, 1, 0)));
    assert_true(is_linked(102));
    HEAR(HEAD(54, NODE, 0, 0));
    assert_true(is_linked(54) && !is_linked(102));
    HEAR(HEAD(55, NOBODY, 1, 0));
    for (int i = 0; i < 30; i++) {
        HEAR(LEAF(56));
    }
    assert_true(is_linked(55) && is_linked(56) && is_linked(100) && is_linked(101));
}

TEST(a_head_is_known_within_its_radius_and_twice_as_far_without_a_parent)
{
    start_router();
    HEAR(LEAF(2), HEAD(10, 7, 2, 3), HEAD(11, 7, 2, 4), HEAD(12, NOBODY, 2, 7),
         HEAD(13, NOBODY, 2, 8), HEAD(14, 7, 2, 2));
    assert_true(hops_to(10) == 4U && hops_to(11) == HYDRO_LANDMARK_FAR);
    assert_true(hops_to(12) == 8U && hops_to(13) == HYDRO_LANDMARK_FAR);
    const struct hydro_packet *const heartbeat = next_round();
    assert_int_equal(said_of(heartbeat, 10).head, NOBODY);
    assert_int_equal(said_of(heartbeat, 14).hops, 3);
}

TEST(fresher_news_by_a_longer_path_does_not_lengthen_the_route)
{
    start_router();
    HEAR(LEAF(2), HEAD(9, NOBODY, 3, 1));
    tick++;
    HEAR(LEAF(3), HEAD(9, 7, 3, 5));
    tick--;
    HEAR(LEAF(2), HEAD(9, NOBODY, 3, 1));
    assert_int_equal(hops_to(9), 2);
    assert_int_equal(hydro_landmark_find_route(&self.table, 9, false)->advert.parent, 7);
}

TEST(a_lost_route_is_withdrawn_twice)
{
    start_router();
    HEAR(LEAF(2), HEAD(9, 7, 3, 1));
    assert_int_equal(said_of(next_round(), 9).hops, 2);
    HEAR(LEAF(2), HEAD(9, 7, 3, HYDRO_LANDMARK_FAR));
    assert_int_equal(said_of(expect_code(HYDRO_LANDMARK_BEACON, 256), 9).hops, HYDRO_LANDMARK_FAR);
    assert_int_equal(said_of(next_round(), 9).hops, HYDRO_LANDMARK_FAR);
    assert_int_equal(said_of(next_round(), 9).head, NOBODY);
}

TEST(a_dead_head_ages_out_and_its_echo_does_not_revive_it)
{
    start_router();
    const struct hydro_landmark_advert last = HEAD(9, 7, 3, 1);
    for (unsigned int round = 0; round <= 3U * rules.lifetime; round++) {
        HEAR(LEAF(2), last);
        assert_int_equal(hops_to(9), round <= rules.lifetime ? 2U : HYDRO_LANDMARK_FAR);
        (void)next_round();
    }
    HEAR(LEAF(2), HEAD(10, 7, 3, 1));
    assert_int_equal(self.table.route_count, 1);
}

TEST(a_full_table_keeps_high_levels_kin_and_gateways)
{
    start_router();
    HEAR(LEAF(2), HEAD(9, NODE, 1, 1), GATEWAY(BORDER, 100), HEAD(10, 7, 1, 1));
    for (uint16_t i = 3; i < HYDRO_LANDMARK_ROUTES; i++) {
        HEAR(LEAF(2), HEAD((uint16_t)(100U + i), 7, 2, 1));
    }
    HEAR(LEAF(2), HEAD(11, 7, 3, 1), HEAD(12, 7, 1, 1));
    assert_true(hops_to(9) == 2U && hops_to(11) == 2U);
    assert_true(hops_to(10) == HYDRO_LANDMARK_FAR && hops_to(12) == HYDRO_LANDMARK_FAR);
    assert_non_null(hydro_landmark_find_gateway(&self.table));
}

static unsigned int count_told(enum hydro_landmark_code code, const struct hydro_packet *packet,
                               unsigned int *neighbours)
{
    unsigned int adverts = 0;
    for (; packet != NULL; packet = await_code(code, 1000)) {
        adverts += update_in(packet).advert_count - (code == HYDRO_LANDMARK_HEARTBEAT ? 1U : 0U);
        *neighbours += update_in(packet).neighbour_count;
    }
    return adverts;
}

TEST(a_large_table_goes_out_in_several_frames)
{
    start_router();
    (void)next_round();
    for (uint16_t i = 0; i < 45U; i++) {
        HEAR(LEAF((uint16_t)(100U + i)), HEAD((uint16_t)(200U + i), 7, 3, 1));
    }
    unsigned int neighbours = 0;
    assert_int_equal(
        count_told(HYDRO_LANDMARK_BEACON, expect_code(HYDRO_LANDMARK_BEACON, 256), &neighbours),
        45);
    assert_int_equal(count_told(HYDRO_LANDMARK_HEARTBEAT, next_round(), &neighbours), 45);
    assert_int_equal(neighbours, 45);
}

static bool beacons(void)
{
    return await_code(HYDRO_LANDMARK_BEACON, 1000) != NULL;
}

TEST(each_way_of_propagation_beacons_its_own_news)
{
    static const struct {
        uint8_t propagation;
        bool on_change, on_refresh, in_heartbeat;
    } ways[] = {{HYDRO_LANDMARK_HYBRID, true, false, true},
                {HYDRO_LANDMARK_VECTOR, false, false, true},
                {HYDRO_LANDMARK_CONSTANT, true, true, false},
                {HYDRO_LANDMARK_EXPONENTIAL, true, true, false}};
    for (size_t i = 0; i < COUNT(ways); i++) {
        start_router();
        rules.propagation = ways[i].propagation;
        (void)next_round();
        HEAR(LEAF(2));
        hear_beacon(2, ADVERTS(HEAD(9, 7, 3, 3)));
        assert_int_equal(beacons(), ways[i].on_change);
        hear_beacon(2, ADVERTS(HEAD(9, 7, 3, 3)));
        assert_false(beacons());
        hear_beacon(2, ADVERTS(HEAD(9, 7, 3, 2)));
        assert_int_equal(beacons(), ways[i].on_change);
        tick++;
        hear_beacon(2, ADVERTS(HEAD(9, 7, 3, 2)));
        assert_int_equal(beacons(), ways[i].on_refresh);
        assert_int_equal(said_of(next_round(), 9).head == 9U, ways[i].in_heartbeat);
    }
}

TEST(a_rising_distance_is_beaconed_only_while_the_head_lives)
{
    for (unsigned int silence = 1; silence <= 2U; silence++) {
        start_router();
        struct hydro_landmark_advert advert = HEAD(9, 7, 4, 3);
        HEAR(LEAF(2), advert);
        for (unsigned int round = 0; round < silence; round++) {
            (void)next_round();
        }
        advert.hops++;
        HEAR(LEAF(2), advert);
        assert_int_equal(beacons(), silence == 1U);
    }
}

TEST(exponential_beacons_are_expected_only_once_in_a_radius_of_rounds)
{
    start_router();
    rules.propagation = HYDRO_LANDMARK_EXPONENTIAL;
    HEAR(LEAF(2), HEAD(9, 7, 2, 1));
    for (unsigned int round = 0; round < 4U * (rules.lifetime + 1U); round++) {
        assert_int_equal(hops_to(9), 2);
        HEAR(LEAF(2));
        (void)next_round();
    }
    assert_int_equal(hops_to(9), HYDRO_LANDMARK_FAR);
}

TEST(a_restarted_router_outruns_its_old_sequence_numbers)
{
    start_gateway(RECORDS, false);
    tick = 100;
    HEAR(LEAF(2), HEAD(BORDER, 7, 2, 1), GATEWAY(BORDER, 1));
    const struct hydro_landmark_update update = update_in(next_round());
    assert_int_equal(hydro_landmark_advert_at(&update, 0).sequence, 102);
    assert_int_equal(hydro_landmark_advert_at(&update, 1).sequence, 102);

    start_router();
    HEAR(LEAF(2), GATEWAY(NODE, 1));
    assert_null(hydro_landmark_find_gateway(&self.table));
}

TEST(the_status_shows_the_way_to_the_nearest_gateway)
{
    struct hydro_status status;
    start_router();
    hydro_engine_landmark.status(&self, &status);
    assert_true(!status.has_address && status.parent == NOBODY && status.cost == HYDRO_MAX_COST);
    HEAR(LEAF(2), GATEWAY(BORDER, 4));
    HEAR(LEAF(3), GATEWAY(8, 2), GATEWAY(9, 3));
    hydro_engine_landmark.status(&self, &status);
    assert_true(status.has_address && status.parent == 3U && status.hops == 3U);
    assert_int_equal(status.cost, 3U * HYDRO_ETX);
    assert_int_equal(status.entries, 5);
    assert_int_equal(hydro_address_node(status.ipv6, mesh_prefix), NODE);
    assert_ptr_equal(hydro_engine_landmark.counters(&self), &self.counters);
}

TEST(the_prefix_is_taken_only_from_a_neighbour_nearer_the_gateway)
{
    start_router();
    HEAR(LEAF(2), GATEWAY(BORDER, 1));
    self.prefix[1]++;
    HEAR(LEAF(3), GATEWAY(BORDER, 2));
    assert_memory_not_equal(self.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
    HEAR(LEAF(4), GATEWAY(BORDER, 1));
    assert_memory_equal(self.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_link_counts_only_while_it_is_good_both_ways),
        cmocka_unit_test(a_neighbour_that_stops_hearing_us_or_falls_silent_ages_out),
        cmocka_unit_test(a_full_table_lets_in_those_who_need_us_and_keeps_those_we_need),
        cmocka_unit_test(a_head_is_known_within_its_radius_and_twice_as_far_without_a_parent),
        cmocka_unit_test(fresher_news_by_a_longer_path_does_not_lengthen_the_route),
        cmocka_unit_test(a_lost_route_is_withdrawn_twice),
        cmocka_unit_test(a_dead_head_ages_out_and_its_echo_does_not_revive_it),
        cmocka_unit_test(a_full_table_keeps_high_levels_kin_and_gateways),
        cmocka_unit_test(a_large_table_goes_out_in_several_frames),
        cmocka_unit_test(each_way_of_propagation_beacons_its_own_news),
        cmocka_unit_test(a_rising_distance_is_beaconed_only_while_the_head_lives),
        cmocka_unit_test(exponential_beacons_are_expected_only_once_in_a_radius_of_rounds),
        cmocka_unit_test(a_restarted_router_outruns_its_old_sequence_numbers),
        cmocka_unit_test(the_status_shows_the_way_to_the_nearest_gateway),
        cmocka_unit_test(the_prefix_is_taken_only_from_a_neighbour_nearer_the_gateway),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
