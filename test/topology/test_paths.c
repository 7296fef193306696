#include "networks.h"
#include "topology/paths.h"

#include <math.h>

static void the_limit_counts_both_directions(void **state)
{
    (void)state;
    /* 0-2 costs 4 directly and 3 through 1; 3 is heard but cannot answer. */
    struct topology topology = load("0 1 1\n1 0 1\n1 2 0.5\n2 1 1\n0 2 0.5\n2 0 0.5\n2 3 1\n");
    const uint32_t sources[] = {0, 2, 2};
    double cost[4];
    assert_true(topology_limit(&topology, sources, 1, cost));
    assert_true(cost[0] == 0 && cost[1] == 1 && cost[2] == 3 && isinf(cost[3]));
    assert_true(topology_limit(&topology, sources, 3, cost));
    assert_true(cost[0] == 0 && cost[1] == 1 && cost[2] == 0);
    uint32_t hops[4];
    assert_true(topology_hops(&topology, 0, hops));
    assert_true(hops[0] == 0 && hops[1] == 1 && hops[2] == TOPOLOGY_NONE);
    topology_free(&topology);
}

static void the_limit_agrees_with_bellman_and_ford(void **state)
{
    (void)state;
    enum {
        NODES = 80
    };
    struct topology topology = generate(TOPOLOGY_RANDOM, NODES, 6, 3);
    const uint32_t source = 5;
    double cost[NODES];
    double expected[NODES];
    for (uint32_t node = 0; node < NODES; node++) {
        expected[node] = node == source ? 0 : HUGE_VAL;
    }
    for (uint32_t step = 0; step < NODES * topology.link_count; step++) {
        const struct topology_link *link = &topology.links[step % topology.link_count];
        const struct topology_link *back = &topology.links[link->reverse];
        if (link->ratio * back->ratio > 0) {
            expected[link->to] =
                fmin(expected[link->to], expected[back->to] + 1 / (link->ratio * back->ratio));
        }
    }
    assert_true(topology_limit(&topology, &source, 1, cost));
    for (uint32_t node = 0; node < NODES; node++) {
        assert_true(fabs(cost[node] - expected[node]) < 1e-9);
    }
    topology_free(&topology);
}

static void the_centre_is_in_the_largest_group(void **state)
{
    (void)state;
    static const char *const files[] = {
        "0 1 1\n1 0 1\n7 8 1\n8 7 1\n8 9 1\n9 8 1\n",
        "0 1 1\n7 8 .3\n8 7 .3\n8 9 .3\n9 8 .3\n",
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        struct topology topology = load(files[i]);
        assert_int_equal(topology.ids[topology_central_node(&topology)], 8);
        topology_free(&topology);
    }
}

static void a_large_network_gets_nearly_the_best_centre(void **state)
{
    (void)state;
    enum {
        NODES = 600
    };
    struct topology topology = generate(TOPOLOGY_RANDOM, NODES, 6, 1);
    double totals[NODES] = {0};
    double best = HUGE_VAL;
    for (uint32_t source = 0; source < NODES; source++) {
        double cost[NODES];
        assert_true(topology_limit(&topology, &source, 1, cost));
        for (uint32_t node = 0; node < NODES; node++) {
            totals[source] += cost[node];
        }
        best = fmin(best, totals[source]);
    }
    assert_true(totals[topology_central_node(&topology)] < 1.02 * best);
    topology_free(&topology);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_limit_counts_both_directions),
        cmocka_unit_test(the_limit_agrees_with_bellman_and_ford),
        cmocka_unit_test(the_centre_is_in_the_largest_group),
        cmocka_unit_test(a_large_network_gets_nearly_the_best_centre),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
