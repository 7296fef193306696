#include "networks.h"
#include "topology/paths.h"
#include "topology/random.h"

#include <math.h>

enum {
    MOST_NODES = 1000
};

/* TOPOLOGY_NONE if good links do not reach every node. */
static uint32_t farthest_from(const struct topology *topology, uint32_t source)
{
    uint32_t hops[MOST_NODES];
    uint32_t farthest = 0;
    assert_true(topology_hops(topology, source, hops));
    for (uint32_t node = 0; node < topology->node_count; node++) {
        farthest = hops[node] > farthest ? hops[node] : farthest;
    }
    return farthest;
}

static double good_degree(const struct topology *topology)
{
    double good = 0;
    for (uint32_t link = 0; link < topology->link_count; link++) {
        good += topology_link_is_good(topology, link);
    }
    return good / topology->node_count;
}

static void the_default_building_is_three_to_five_hops_across(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct topology topology = generate(TOPOLOGY_BUILDING, 0, 0, seed);
        assert_int_equal(topology.node_count, 48);
        assert_true(fabs(good_degree(&topology) - 12) < 0.5);
        uint32_t across = 0;
        for (uint32_t node = 0; node < topology.node_count; node++) {
            const uint32_t farthest = farthest_from(&topology, node);
            across = farthest > across ? farthest : across;
        }
        assert_in_range(across, 3, 5);
        topology_free(&topology);
    }
}

static void every_layout_is_joined_and_has_its_degree(void **state)
{
    (void)state;
    static const uint32_t sizes[] = {2, 3, 10, 200};
    static const double degrees[] = {1, 2, 3.5, 12, 50};
    for (uint32_t i = 0; i < 4 * COUNT(sizes) * COUNT(degrees); i++) {
        const uint32_t nodes = sizes[i / 4 % COUNT(sizes)];
        const double degree = degrees[i / 4 / COUNT(sizes)];
        struct topology topology = generate((enum topology_layout)(i % 4), nodes, degree, i);
        assert_int_equal(topology.ids[nodes - 1], nodes - 1);
        assert_int_not_equal(farthest_from(&topology, 0), TOPOLOGY_NONE);
        const double of_a_tree = 2.0 * (nodes - 1) / nodes;
        const double expected = fmax(fmin(degree, nodes - 1), of_a_tree);
        assert_true(fabs(good_degree(&topology) - expected) < 0.7);
        topology_free(&topology);
    }
}

static void a_line_is_a_chain_unless_asked(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct topology topology = generate(TOPOLOGY_LINE, 31, seed % 2 == 0 ? 0 : 2, seed);
        assert_int_equal(topology.link_count, 2 * 30);
        assert_int_equal(farthest_from(&topology, 0), 30);
        topology_free(&topology);
    }
}

/* The bounds are those of the measured networks in docs/file-formats.md. */
static void links_are_as_mixed_as_measured_ones(void **state)
{
    (void)state;
    for (uint32_t layout = TOPOLOGY_BUILDING; layout <= TOPOLOGY_RANDOM; layout++) {
        struct topology topology = generate((enum topology_layout)layout, MOST_NODES, 0, 1);
        uint32_t audible = 0;
        uint32_t intermediate = 0;
        uint32_t asymmetric = 0;
        for (uint32_t i = 0; i < topology.link_count; i++) {
            const struct topology_link *link = &topology.links[i];
            const struct topology_link *reverse = &topology.links[link->reverse];
            assert_int_equal(reverse->reverse, i);
            assert_int_equal(topology_find_link(&topology, reverse->to, link->to), i);
            audible += link->ratio > 0;
            intermediate += link->ratio >= 0.1 && link->ratio <= 0.9;
            asymmetric += link->ratio > 0 && fabs(link->ratio - reverse->ratio) > 0.4;
        }
        assert_in_range(100 * intermediate, 11 * audible + 1, 54 * audible);
        assert_in_range(100 * asymmetric, 3 * audible + 1, 9 * audible);
        topology_free(&topology);
    }
}

static void the_seed_decides_the_links(void **state)
{
    (void)state;
    struct topology first = generate(TOPOLOGY_GRID, 36, 6, 7);
    struct topology again = generate(TOPOLOGY_GRID, 36, 6, 7);
    struct topology other = generate(TOPOLOGY_GRID, 36, 6, 8);
    assert_true(same_links(&first, &again));
    assert_false(same_links(&first, &other));
    topology_free(&first);
    topology_free(&again);
    topology_free(&other);
}

static void sizes_beyond_the_limits_are_refused(void **state)
{
    (void)state;
    struct topology topology;
    struct input_error error;
    check_refused(topology_generate(&topology, TOPOLOGY_GRID, 65535, 0, 1, &error), &error,
                  (struct refusal){"nodes", INPUT_LIMIT, 0, "65534"});
    check_refused(topology_generate(&topology, TOPOLOGY_GRID, 10000, 201, 1, &error), &error,
                  (struct refusal){"links", INPUT_LIMIT, 0, "2000000"});
}

static void draws_have_their_distributions(void **state)
{
    (void)state;
    enum {
        DRAWS = 100000
    };
    struct topology_random random = {0};
    assert_true(topology_random_next(&random) == UINT64_C(0xE220A8397B1DCDAF));
    struct topology_random other;
    topology_random_seed(&random, 1, 0);
    topology_random_seed(&other, 1, 1);
    double sum = 0;
    double squares = 0;
    double products = 0;
    uint32_t faces[6] = {0};
    for (uint32_t i = 0; i < DRAWS; i++) {
        const double draw = topology_random_gaussian(&random);
        sum += draw;
        squares += draw * draw;
        products += draw * topology_random_gaussian(&other);
    }
    assert_true(fabs(sum / DRAWS) < 0.02 && fabs(squares / DRAWS - 1) < 0.02);
    assert_true(fabs(products / DRAWS) < 0.02);
    for (uint32_t i = 0; i < 6000; i++) {
        faces[topology_random_below(&random, 6)]++;
    }
    for (size_t face = 0; face < COUNT(faces); face++) {
        assert_in_range(faces[face], 880, 1120);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_building_is_three_to_five_hops_across),
        cmocka_unit_test(every_layout_is_joined_and_has_its_degree),
        cmocka_unit_test(a_line_is_a_chain_unless_asked),
        cmocka_unit_test(links_are_as_mixed_as_measured_ones),
        cmocka_unit_test(the_seed_decides_the_links),
        cmocka_unit_test(sizes_beyond_the_limits_are_refused),
        cmocka_unit_test(draws_have_their_distributions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
