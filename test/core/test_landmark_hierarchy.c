/* Joining, promotion, cutting and stepping down, at one router and in a small mesh. */
#include "landmark.h"
#include "mesh.h"

#define SIDE 5U
#define GRID 25U
#define EXIT (GRID - 1U)

static void assert_label(const char *expected)
{
    uint8_t heads[2U * HYDRO_LANDMARK_LEVELS];
    for (size_t i = 0; i < self.label.count; i++) {
        hydro_wire_put16(heads + 2U * i, self.label.heads[i]);
    }
    assert_octets(heads, 2U * self.label.count, expected);
}

/* Raises the router by way of a peer that never can be joined. Returns the rounds that it took. */
static unsigned int rise_to(uint8_t level, uint16_t peer)
{
    unsigned int rounds = 0;
    for (; self.level < level; rounds++) {
        assert_in_range(rounds, 0, 200);
        HEAR(LEAF(2), HEAD(peer, NOBODY, self.level, 1));
        (void)next_round();
    }
    return rounds;
}

TEST(a_router_alone_stays_at_level_0)
{
    start_router();
    for (int round = 0; round < 10; round++) {
        assert_int_equal(update_in(next_round()).advert_count, 1);
    }
    assert_true(self.level == 0U && self.parent == NOBODY);
}

TEST(a_node_joins_the_head_with_the_best_link_and_follows_its_label)
{
    start_router();
    hear(220, true, ADVERTS(HEAD(3, 7, 1, 0)));
    HEAR(HEAD(2, 7, 1, 0), HEAD(7, 8, 2, 1), HEAD(8, NOBODY, 4, 3));
    hear(230, true, ADVERTS(HEAD(4, 7, 1, 0)));
    (void)next_round();
    assert_label("0002 0007 0008");
    assert_int_equal(self.height, 4);

    hear_beacon(2, ADVERTS(HEAD(8, 9, 4, 3), HEAD(9, NOBODY, 5, 9)));
    assert_label("0002 0007 0008 0009");
    tick++;
    hear_beacon(2, ADVERTS(HEAD(7, NOBODY, 2, 1)));
    assert_label("0002 0007");
    /* News of different ages must not make a label go round. */
    tick++;
    hear_beacon(2, ADVERTS(HEAD(7, 2, 2, 1)));
    assert_label("0002 0007");
    tick++;
    hear_beacon(2, ADVERTS(HEAD(7, NODE, 2, 1)));
    assert_label("0002 0007");
}

TEST(a_head_behind_a_poor_link_is_not_joined)
{
    start_router();
    while (self.level == 0U) {
        hear(175, true, ADVERTS(HEAD(2, NOBODY, 1, 0)));
        (void)next_round();
        assert_true(self.parent == NOBODY && self.rounds <= 4U);
    }
}

TEST(promotion_waits_for_a_random_slot)
{
    unsigned int seen = 0;
    for (uint32_t seed = 0; seed < 40U; seed++) {
        start_router();
        rules.slots = 4;
        assert_int_equal(hydro_landmark_init(&self, &rules, &params, NODE, seed, now), HYDRO_OK);
        seen |= 1U << rise_to(1, 9);
    }
    assert_int_equal(seen, 0x78); /* After 3 rounds of listening, 0 to 3 more. */
}

TEST(with_heartbeats_alone_slots_are_longer_and_the_lower_address_goes_first)
{
    for (uint16_t peer = NODE - 1U; peer <= NODE + 1U; peer += 2U) {
        start_router();
        rules.propagation = HYDRO_LANDMARK_VECTOR;
        rules.slots = 1;
        (void)rise_to(3, peer);
        assert_int_equal(rise_to(4, peer), peer < NODE ? 5U : 1U);
    }
}

TEST(a_head_joins_within_the_join_radius_and_leaves_beyond_its_own)
{
    start_router();
    (void)rise_to(2, 9);
    HEAR(LEAF(2), HEAD(7, NOBODY, 3, 3));
    (void)next_round();
    assert_label("");

    start_router();
    (void)rise_to(2, 9);
    HEAR(LEAF(2), HEAD(7, NOBODY, 3, 2));
    (void)next_round();
    assert_label("0007");
    for (int round = 0; round < 4; round++) {
        HEAR(LEAF(2), HEAD(7, NOBODY, 3, 3));
        (void)next_round();
    }
    HEAR(LEAF(2), HEAD(7, NOBODY, 3, 4));
    (void)next_round();
    assert_label("0007");
    (void)next_round();
    assert_label("");
}

TEST(a_label_is_cut_when_its_parent_dies_or_steps_down)
{
    start_member();
    for (int round = 0; round < 2; round++) {
        HEAR(LEAF(2));
        HEAR(HEAD(3, 8, 1, 0));
        (void)next_round();
    }
    assert_label("0003 0008");
    for (unsigned int round = 0; round < rules.lifetime + 2U; round++) {
        (void)next_round();
    }
    assert_label("");
}

TEST(a_head_steps_down_only_when_nobody_has_joined_it)
{
    start_router();
    (void)rise_to(1, 9);
    for (int round = 0; round < 40; round++) {
        assert_int_equal(self.level, 1);
        HEAR(HEAD(2, NOBODY, 2, 0));
        HEAR(HEAD(3, round < 30 ? NODE : 2U, 0, 0));
        (void)next_round();
    }
    for (int round = 0; round < 6; round++) {
        HEAR(HEAD(2, NOBODY, 2, 0));
        (void)next_round();
    }
    assert_true(self.level == 0U && self.parent == 2U);
}

TEST(a_top_level_head_that_is_left_alone_shrinks_the_hierarchy)
{
    start_router();
    (void)rise_to(3, 9);
    for (int round = 0; round < 60; round++) {
        HEAR(LEAF(2), HEAD(10, NODE, 1, 1));
        (void)next_round();
    }
    assert_int_equal(self.level, 2);
}

TEST(two_heads_at_the_highest_level_merge)
{
    start_router();
    (void)rise_to(7, 9);
    HEAR(LEAF(2), HEAD(9, NOBODY, 7, 1));
    (void)next_round();
    assert_true(self.level == 7U && self.parent == NOBODY);
    HEAR(LEAF(2), HEAD(4, NOBODY, 7, 0));
    (void)next_round();
    assert_true(self.level == 6U && self.parent == 4U);
}

static struct hydro_landmark grid[GRID];

static uint16_t top_of(const struct hydro_landmark *router)
{
    return router->label.count != 0U ? router->label.heads[router->label.count - 1U]
                                     : router->address;
}

/* One hierarchy, in which nodes that share a head share all above it, and packets arrive. */
static void assert_whole(void)
{
    for (uint16_t i = 0; i < GRID; i++) {
        const struct hydro_landmark *const router = &grid[i];
        if (!routers[i].running) {
            continue;
        }
        assert_true(top_of(router) == top_of(&grid[EXIT]) && routers[top_of(router)].running);
        if (router->parent != NOBODY) {
            const struct hydro_landmark_label *const above = &grid[router->parent].label;
            assert_int_equal(router->label.count, above->count + 1U);
            assert_memory_equal(router->label.heads + 1, above->heads, 2U * above->count);
        }
        const uint16_t opposite = (uint16_t)((i + 12U) % GRID);
        if (routers[opposite].running) {
            (void)mesh_deliver(i, udp(i, opposite), opposite);
        }
    }
    const uint16_t far = routers[1].running ? 1U : SIDE;
    (void)mesh_deliver(EXIT, udp(OUTSIDE, far), far);
    assert_int_equal(mesh_deliver(far, udp(far, OUTSIDE), EXIT), 7);
    (void)mesh_deliver(far, udp(far, MESH_GROUP), EXIT);
}

TEST(a_grid_organises_itself_and_survives_its_top_level_head)
{
    for (unsigned int way = 0; way <= HYDRO_LANDMARK_EXPONENTIAL; way++) {
        start_gateway(RECORDS, false);
        mesh_reset();
        rules.propagation = (uint8_t)way;
        for (uint16_t i = 0; i < GRID; i++) {
            assert_int_equal(hydro_landmark_init(&grid[i], &rules, &params, i, 1, now), HYDRO_OK);
            mesh_start_engine(i, &hydro_engine_landmark, &grid[i]);
            mesh_link(i, (uint16_t)(i + 1U), i % SIDE != SIDE - 1U);
            mesh_link(i, (uint16_t)(i + SIDE), true);
        }
        assert_int_equal(hydro_landmark_serve(&grid[EXIT], &gateway, now), HYDRO_OK);
        mesh_run(50U * ROUND_MS);
        assert_whole();
        assert_int_not_equal(top_of(&grid[EXIT]), EXIT);
        routers[top_of(&grid[EXIT])].running = false;
        mesh_run((way == HYDRO_LANDMARK_EXPONENTIAL ? 200U : 50U) * ROUND_MS);
        assert_whole();
    }
}

TEST(a_rival_delays_every_promotion_but_the_first)
{
    start_router();
    rules.propagation = HYDRO_LANDMARK_VECTOR;
    rules.slots = 1;
    const unsigned int first = rise_to(1, NODE + 1U);
    start_router();
    rules.propagation = HYDRO_LANDMARK_VECTOR;
    rules.slots = 1;
    assert_int_equal(rise_to(1, NODE - 1U), first);
    assert_int_equal(rise_to(2, NODE - 1U), 3);
}

TEST(a_new_head_waits_15_rounds_for_someone_to_join)
{
    unsigned int rounds = 0;
    start_router();
    (void)rise_to(1, 9);
    for (; self.level == 1U && rounds < 40U; rounds++) {
        HEAR(HEAD(2, NOBODY, 2, 0));
        (void)next_round();
    }
    assert_int_equal(rounds, 2U * (rules.lifetime + 1U) + 1U);
}

TEST(a_parent_that_has_sunk_to_our_level_is_left)
{
    start_router();
    (void)rise_to(1, 9);
    HEAR(HEAD(2, NOBODY, 2, 0));
    (void)next_round();
    assert_int_equal(self.parent, 2);
    for (int round = 0; round < 2; round++) {
        HEAR(HEAD(2, 8, 1, 0));
        (void)next_round();
    }
    assert_int_not_equal(self.parent, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_router_alone_stays_at_level_0),
        cmocka_unit_test(a_node_joins_the_head_with_the_best_link_and_follows_its_label),
        cmocka_unit_test(a_head_behind_a_poor_link_is_not_joined),
        cmocka_unit_test(promotion_waits_for_a_random_slot),
        cmocka_unit_test(with_heartbeats_alone_slots_are_longer_and_the_lower_address_goes_first),
        cmocka_unit_test(a_head_joins_within_the_join_radius_and_leaves_beyond_its_own),
        cmocka_unit_test(a_label_is_cut_when_its_parent_dies_or_steps_down),
        cmocka_unit_test(a_head_steps_down_only_when_nobody_has_joined_it),
        cmocka_unit_test(a_top_level_head_that_is_left_alone_shrinks_the_hierarchy),
        cmocka_unit_test(two_heads_at_the_highest_level_merge),
        cmocka_unit_test(a_grid_organises_itself_and_survives_its_top_level_head),
        cmocka_unit_test(a_rival_delays_every_promotion_but_the_first),
        cmocka_unit_test(a_new_head_waits_15_rounds_for_someone_to_join),
        cmocka_unit_test(a_parent_that_has_sunk_to_our_level_is_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
