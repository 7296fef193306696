/* The path search against Bellman-Ford over the database's own listing, after random changes. */
#include "engines.h"

#define NODES 30U
#define PEER 2U
#define FAR UINT32_C(0x1000000)

static struct hydro_linkdb db;
static uint32_t generator;

static unsigned int below(unsigned int limit)
{
    return hydro_timer_draw(&generator) % limit;
}

/* Addresses that differ in both octets, so that some share a hash bucket. */
static uint16_t address_of(unsigned int index)
{
    return (uint16_t)(index * 0x0101U + BORDER);
}

static size_t index_of(uint16_t address)
{
    return (address - BORDER) / 0x0101U;
}

static void report_at_random(uint16_t sequence)
{
    uint8_t links[8U * HYDRO_REPORT_LINK_SIZE];
    const unsigned int reporter = PEER + 1U + below(NODES - PEER - 1U);
    const struct hydro_report report = {links, sequence, (uint8_t)below(9), (uint8_t)below(256),
                                        below(2) == 0U};
    for (size_t i = 0; i < report.count; i++) {
        const struct hydro_report_link link = {
            address_of((reporter + 1U + below(NODES - 1U)) % NODES),
            (uint8_t)(below(10) == 0U ? HYDRO_METRIC_DOWN : 1U + below(80)),
            (uint8_t)(below(6) | (below(2) == 0U ? HYDRO_REPORT_SIDE : 0U))};
        hydro_report_put_link(links + i * HYDRO_REPORT_LINK_SIZE, &link);
    }
    assert_int_equal(hydro_linkdb_report(&db, address_of(reporter), &report, now), HYDRO_OK);
}

/* A listing shows suspicion for one end of a link only, so the reference does without it. */
static uint16_t unsuspecting_cost(void *context, const struct hydro_linkdb_link *link)
{
    struct hydro_linkdb_link plain = *link;
    plain.suspect = false;
    return hydro_linkdb_default_cost(context, &plain);
}

static struct hydro_linkdb_link listed[NODES * HYDRO_BORDER_LINKS];
static size_t listed_count;
static uint8_t willingness[NODES];
static bool is_leaf[NODES];

static void list(void)
{
    bool seen[NODES][NODES] = {{false}};
    size_t routers = 0;
    listed_count = 0;
    for (size_t slot = 0; slot < db.used; slot++) {
        struct hydro_linkdb_router router;
        if (hydro_linkdb_router_at(&db, slot, &router)) {
            willingness[index_of(router.address)] = router.willingness;
            is_leaf[index_of(router.address)] = router.role != HYDRO_ROLE_RELAY;
            routers++;
        }
        for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
            struct hydro_linkdb_link link;
            if (hydro_linkdb_link_at(&db, slot, i, &link)) {
                assert_false(seen[index_of(link.from)][index_of(link.to)]);
                seen[index_of(link.from)][index_of(link.to)] = true;
                seen[index_of(link.to)][index_of(link.from)] = true;
                listed[listed_count++] = link;
            }
        }
    }
    assert_int_equal(routers, db.count);
}

/* Border routers and leaves start and end paths, and relay none. */
static void reference_costs(size_t source, uint32_t *costs)
{
    for (size_t i = 0; i < NODES; i++) {
        costs[i] = i == source ? 0U : FAR;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = 0; i < 2U * listed_count; i++) {
            struct hydro_linkdb_link link = listed[i / 2U];
            const size_t from = index_of(i % 2U == 0U ? link.from : link.to);
            const size_t to = index_of(i % 2U == 0U ? link.to : link.from);
            link.willingness = from == source ? UINT8_MAX : willingness[from];
            const uint32_t cost = costs[from] + unsuspecting_cost(NULL, &link);
            if ((from == source || (from != 0U && from != PEER && !is_leaf[from])) &&
                cost < costs[to]) {
                costs[to] = cost;
                changed = true;
            }
        }
    }
}

static void assert_path(enum hydro_verdict verdict, const struct hydro_linkdb_path *path,
                        uint16_t destination, uint32_t cost, uint16_t head_start)
{
    assert_int_equal(verdict, cost < FAR ? HYDRO_OK : HYDRO_DROP_UNKNOWN_NODE);
    if (verdict == HYDRO_OK) {
        assert_int_equal(path->cost, cost);
        assert_true(hydro_path_is_sound(path->hops, path->count, path->source));
        assert_int_equal(hydro_path_at(path->hops, path->count - 1U), destination);
        assert_int_equal(hydro_linkdb_path_cost(&db, path->source, path->hops, path->count),
                         cost - head_start);
    }
}

static void compare_with_reference(void)
{
    uint32_t from_us[NODES];
    uint32_t from_peer[NODES];
    uint32_t from_node[NODES];
    struct hydro_linkdb_path path = {0};
    const unsigned int source = PEER + 1U + below(NODES - PEER - 1U);
    list();
    reference_costs(0, from_us);
    reference_costs(PEER, from_peer);
    reference_costs(source, from_node);
    now += 2000U;
    for (unsigned int i = PEER + 1U; i < NODES; i++) {
        const uint32_t through_peer = from_peer[i] + db.backhaul_cost;
        enum hydro_verdict verdict = hydro_linkdb_route_down(&db, address_of(i), &path, now);
        assert_path(verdict, &path, address_of(i),
                    from_us[i] < through_peer ? from_us[i] : through_peer,
                    path.source == BORDER ? 0U : db.backhaul_cost);
        if (i != source && i % 4U == source % 4U) {
            verdict = hydro_linkdb_route(&db, address_of(source), address_of(i), &path);
            assert_path(verdict, &path, address_of(i), from_node[i], 0);
        }
    }
}

static void play(uint32_t seed, bool with_failures)
{
    generator = seed;
    now = BEFORE_WRAP;
    hydro_linkdb_init(&db, border_memory, NODES, BORDER);
    hydro_linkdb_set_policy(&db, with_failures ? unsuspecting_cost : NULL, NULL);
    assert_int_equal(hydro_linkdb_set_border(&db, address_of(PEER), true), HYDRO_OK);
    for (uint16_t step = 0; step < 400U; step++) {
        /* Seeds differ in how fast links age, from a dense graph to one that falls apart. */
        if (below(12) < seed) {
            hydro_linkdb_age(&db);
        } else if (with_failures && below(3) == 0U) {
            hydro_linkdb_link_failed(&db, address_of(below(NODES)), address_of(below(NODES)));
        } else {
            report_at_random(step);
        }
        if (step % 4U == 0U) {
            compare_with_reference();
        }
    }
}

TEST(paths_are_shortest_under_the_default_policy)
{
    for (uint32_t seed = 0; seed < 10U; seed++) {
        play(seed, false);
    }
}

TEST(paths_are_shortest_after_failures_under_a_given_policy)
{
    for (uint32_t seed = 0; seed < 10U; seed++) {
        play(seed, true);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_are_shortest_under_the_default_policy),
        cmocka_unit_test(paths_are_shortest_after_failures_under_a_given_policy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
