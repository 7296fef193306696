/* Leaves and their parents, in a mesh: border router 1, relays 2 and 3 below it, and leaf 4. */
#include "mesh.h"

#define LEAF 4U
#define INTERVAL_MS 30000U
#define SETTLE_MS 60000U

static struct router *const leaf = &routers[LEAF];
static unsigned int events[HYDRO_EVENT_KINDS];

static void count_event(__attribute__((unused)) void *context, const struct hydro_event *event)
{
    events[event->kind] += event->address == LEAF;
}

static void start_relay(uint16_t address)
{
    mesh_start(address, (struct hydro_config){.engine = &hydro_engine_node});
}

static void start_leaf(uint16_t address, uint32_t sleep_ms, uint16_t neighbour)
{
    mesh_start(address, (struct hydro_config){.engine = &hydro_engine_leaf, .sleep_ms = sleep_ms});
    mesh_link(address, neighbour, true);
}

static void start_site(uint32_t sleep_ms, uint16_t neighbour)
{
    mesh_reset();
    memset(events, 0, sizeof events);
    mesh_start(BORDER, (struct hydro_config){.engine = &hydro_engine_border,
                                             .install = HYDRO_INSTALL_MODE_FULL,
                                             .on_event = count_event});
    for (uint16_t relay = 2; relay <= 3U; relay++) {
        start_relay(relay);
        mesh_link(BORDER, relay, true);
    }
    start_leaf(LEAF, sleep_ms, neighbour);
    mesh_run(30U * SETTLE_MS); /* Until reports are rare. */
}

static struct hydro_status status_of(uint16_t address)
{
    struct hydro_status status;
    hydro_host_status(&routers[address].host, &status);
    return status;
}

/* Runs until the leaf has next sent something, and has had its answer. @return The wait. */
static uint32_t await_waking(void)
{
    const unsigned int frames = leaf->frames;
    const uint32_t start_ms = now;
    while (leaf->frames == frames) {
        mesh_run(10);
    }
    const uint32_t waited_ms = now - start_ms;
    mesh_run(20);
    return waited_ms + 20U;
}

static void send_down(unsigned int count, uint16_t length)
{
    for (unsigned int i = 0; i < count; i++) {
        (void)mesh_send(BORDER, grown_to(udp(OUTSIDE, LEAF), length));
        mesh_run(1000);
    }
}

static uint8_t known_role(void)
{
    struct hydro_linkdb_router known = {0};
    for (size_t i = 0; known.address != LEAF && i < MESH_SIZE; i++) {
        (void)hydro_linkdb_router_at(&routers[BORDER].border.links, i, &known);
    }
    assert_int_equal(known.address, LEAF);
    return known.role;
}

TEST(a_leaf_is_reached_but_is_nobodys_way)
{
    start_site(0, 2);
    start_relay(5);
    mesh_link(5, LEAF, true);
    mesh_run(SETTLE_MS);
    assert_int_equal(status_of(5).parent, HYDRO_NO_NODE);
    assert_int_equal(known_role(), HYDRO_ROLE_LEAF);
    assert_false(hydro_host_may_sleep(&leaf->host));
    assert_int_equal(mesh_deliver(BORDER, udp(OUTSIDE, LEAF), LEAF), 2);
    assert_int_equal(mesh_deliver(LEAF, udp(LEAF, OUTSIDE), BORDER), 2);
    struct hydro_packet *const passing = udp(5, OUTSIDE);
    passing->previous_hop = 5;
    assert_int_equal(hydro_host_receive(&leaf->host, passing, now), HYDRO_DROP_NO_ROUTE);
}

TEST(a_leaf_is_the_end_of_installed_routes)
{
    start_site(0, 2);
    mesh_link(2, 3, true);
    start_relay(2);
    start_relay(3);
    mesh_run(10U * SETTLE_MS);
    assert_int_equal(mesh_deliver(LEAF, udp(LEAF, 3), 3), 3);
    assert_int_equal(mesh_deliver(LEAF, udp(LEAF, 3), 3), 2);
    assert_int_equal(mesh_deliver(3, udp(3, LEAF), LEAF), 2);
    assert_int_equal(mesh_deliver(LEAF, udp(LEAF, LEAF), LEAF), 0);
}

TEST(multicast_reaches_and_leaves_a_leaf_that_is_awake)
{
    start_site(0, 2);
    (void)mesh_deliver(3, udp(3, MESH_GROUP), LEAF);
    (void)mesh_deliver(LEAF, udp(LEAF, MESH_GROUP), 3);
    assert_int_equal(hydro_host_set_sleep(&leaf->host, INTERVAL_MS, now), HYDRO_OK);
    (void)await_waking();
    mesh_run(10000);
    const unsigned int delivered = leaf->delivered;
    (void)mesh_deliver(3, udp(3, MESH_GROUP), 2);
    assert_int_equal(leaf->delivered, delivered);
}

TEST(a_parent_holds_packets_until_the_sleeper_asks)
{
    for (uint16_t parent = BORDER; parent <= 2U; parent++) {
        start_site(INTERVAL_MS, parent);
        (void)await_waking();
        assert_true(hydro_host_may_sleep(&leaf->host));
        const unsigned int frames = routers[parent].frames;
        send_down(2, UDP_LENGTH);
        assert_int_equal(leaf->delivered, 0);
        assert_in_range(routers[parent].frames, frames, frames + 1U);
        assert_in_range(await_waking(), INTERVAL_MS * 31U / 32U - 2000U, INTERVAL_MS - 1900U);
        assert_int_equal(leaf->delivered, 2);
        assert_true(hydro_host_may_sleep(&leaf->host));
    }
}

TEST(a_sleeper_asks_sooner_after_it_has_sent)
{
    static const uint32_t gaps_ms[] = {128, 256, 512, 2048, 8192, INTERVAL_MS};
    start_site(INTERVAL_MS, 2);
    (void)await_waking();
    assert_int_equal(mesh_send(LEAF, udp(LEAF, OUTSIDE)), HYDRO_OK);
    mesh_run(2);
    for (size_t i = 0; i < COUNT(gaps_ms); i++) {
        assert_in_range(await_waking(), gaps_ms[i] * 31U / 32U - 12U, gaps_ms[i] + 30U);
    }
}

TEST(the_interval_can_be_changed_within_its_limit)
{
    start_site(INTERVAL_MS, 2);
    assert_int_equal(known_role(), 7);
    assert_int_equal(hydro_host_set_sleep(&routers[2].host, 1, now), HYDRO_DROP_BAD_OPTION);
    assert_int_equal(hydro_host_set_sleep(&leaf->host, HYDRO_MAX_SLEEP_MS + 1U, now),
                     HYDRO_DROP_BAD_OPTION);
    static const uint32_t roles[][2] = {{1024, 2}, {1025, 3}, {HYDRO_MAX_SLEEP_MS, 15}, {0, 1}};
    for (size_t i = 0; i < COUNT(roles); i++) {
        assert_int_equal(hydro_host_set_sleep(&leaf->host, roles[i][0], now), HYDRO_OK);
        mesh_run(5000);
        assert_int_equal(known_role(), roles[i][1]);
    }
    (void)mesh_deliver(BORDER, udp(OUTSIDE, LEAF), LEAF);
    assert_int_equal(events[HYDRO_EVENT_LOST], 0);
}

TEST(sleepers_get_half_of_the_queue_and_the_sender_learns_of_the_rest)
{
    static const struct {
        uint16_t length;
        unsigned int held;
    } cases[] = {{UDP_LENGTH, MESH_SLOTS / 2U}, {200, 2}, {440, 0}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        start_site(INTERVAL_MS, 2);
        (void)await_waking();
        send_down(4, cases[i].length);
        assert_int_equal(routers[BORDER].errors, 4U - cases[i].held);
        (void)mesh_deliver(2, grown_to(udp(2, OUTSIDE), 400), BORDER);
        (void)await_waking();
        assert_int_equal(leaf->delivered, cases[i].held);
    }
}

TEST(a_packet_that_the_sleeper_missed_waits_for_its_next_ask)
{
    start_site(INTERVAL_MS, 2);
    (void)await_waking();
    send_down(1, UDP_LENGTH);
    for (const unsigned int frames = leaf->frames; leaf->frames == frames;) {
        mesh_run(1);
    }
    mesh_link(2, LEAF, false);
    mesh_run(50);
    mesh_link(2, LEAF, true);
    assert_int_equal(leaf->delivered, 0);
    mesh_run(1000);
    assert_int_equal(leaf->delivered, 1);
}

TEST(a_sleeper_passes_over_a_parent_that_cannot_hold)
{
    start_site(INTERVAL_MS, 5);
    mesh_start_node(5);
    mesh_link(5, BORDER, true);
    mesh_run(20U * SETTLE_MS);
    assert_int_equal(status_of(5).parent, BORDER);
    assert_int_equal(status_of(LEAF).parent, HYDRO_NO_NODE);
    assert_int_equal(mesh_send(LEAF, udp(LEAF, OUTSIDE)), HYDRO_DROP_NO_ROUTE);
    assert_int_equal(hydro_host_set_sleep(&leaf->host, 0, now), HYDRO_OK);
    mesh_run(20U * SETTLE_MS);
    assert_int_equal(status_of(LEAF).parent, 5);
}

TEST(a_parent_takes_only_so_many_sleepers)
{
    start_site(INTERVAL_MS, 2);
    for (uint16_t address = 5; address < 25U; address++) {
        start_leaf(address, INTERVAL_MS, 2);
    }
    mesh_run(10U * SETTLE_MS);
    assert_int_equal(routers[2].host.children, HYDRO_QUEUE_BYTES / 8U / 7U);
    (void)mesh_deliver(BORDER, udp(OUTSIDE, 2), 2);
}

TEST(a_sleeper_outlives_its_parents_death_or_restart)
{
    for (int restarts = 0; restarts <= 1; restarts++) {
        start_site(INTERVAL_MS, 2);
        mesh_link(3, LEAF, restarts == 0);
        (void)await_waking();
        routers[2].running = false;
        if (restarts != 0) {
            start_relay(2);
        }
        mesh_run(INTERVAL_MS + 8000U);
        assert_int_equal(status_of(LEAF).parent, restarts != 0 ? 2 : 3);
        send_down(1, UDP_LENGTH);
        mesh_run(INTERVAL_MS);
        assert_int_equal(leaf->delivered, 1);
    }
}

TEST(a_sleeper_on_a_poor_link_looks_for_a_better_one_once)
{
    start_site(INTERVAL_MS, 2);
    for (uint16_t poor = 2; poor <= 3U; poor++) {
        for (unsigned int i = 0; i < HYDRO_MAX_CONFIDENCE; i++) {
            hydro_host_observe(&leaf->host, poor, HYDRO_ACKED, 2, now);
        }
        mesh_link(3, LEAF, true);
        routers[poor].node.willingness = 0;
        routers[5U - poor].node.willingness = UINT8_MAX;
        leaf->node.routes.entries[1].advertised = HYDRO_MAX_COST;
        mesh_run(2U * SETTLE_MS);
        assert_int_equal(status_of(LEAF).parent, 3);
    }
}

TEST(an_orphan_searches_ever_more_seldom)
{
    start_site(INTERVAL_MS, 2);
    routers[2].running = false;
    mesh_run(60U * SETTLE_MS);
    const unsigned int frames = leaf->frames;
    mesh_run(60U * SETTLE_MS);
    assert_in_range(leaf->frames - frames, 3, 7);
    assert_int_equal(status_of(LEAF).parent, HYDRO_NO_NODE);
}

TEST(only_a_sleeper_that_has_stopped_asking_is_lost)
{
    for (uint16_t parent = BORDER; parent <= 2U; parent++) {
        start_site(10U * INTERVAL_MS, parent);
        mesh_run(200U * SETTLE_MS);
        (void)await_waking();
        leaf->running = false;
        mesh_run(20U * INTERVAL_MS + 3000U);
        assert_int_equal(events[HYDRO_EVENT_LOST], 0);
        mesh_run(2000);
        assert_int_equal(events[HYDRO_EVENT_LOST], 1);
        assert_int_equal(routers[parent].host.children, 0);
        leaf->running = true;
        mesh_run(SETTLE_MS);
        assert_int_equal(events[HYDRO_EVENT_JOINED], 2);
    }
}

static void hear_other_mesh(void)
{
    static const uint8_t other[HYDRO_PREFIX_SIZE] = {0xFD, 0x99};
    struct hydro_packet *const packet = empty_packet();
    hydro_discovery_encode(packet, 9, HYDRO_BROADCAST,
                           &(struct hydro_advert){.prefix = other, .version = 1});
    packet->previous_hop = 9;
    packet->quality = PERFECT;
    assert_int_equal(hydro_host_receive(&leaf->host, packet, now), HYDRO_OK);
}

TEST(a_leaf_leaves_its_mesh_only_after_searching_in_vain_and_unless_pinned)
{
    for (int is_pinned = 0; is_pinned <= 1; is_pinned++) {
        struct hydro_config config = {.engine = &hydro_engine_leaf, .pin_prefix = is_pinned != 0};
        start_site(0, 2);
        mesh_start(LEAF, config);
        mesh_run(SETTLE_MS);
        hear_other_mesh();
        assert_int_equal(status_of(LEAF).parent, 2);
        routers[2].running = false;
        mesh_run(30U * SETTLE_MS);
        hear_other_mesh();
        assert_int_equal(status_of(LEAF).parent, is_pinned != 0 ? HYDRO_NO_NODE : 9U);
    }
}

TEST(what_the_mac_observes_counts_against_a_parent)
{
    start_site(0, 2);
    hydro_host_observe(&routers[3].host, HYDRO_BROADCAST, HYDRO_NO_ACK, 8, now);
    hydro_host_observe(&routers[3].host, BORDER, HYDRO_ACKED, 1, now);
    assert_int_equal(status_of(3).parent, BORDER);
    for (unsigned int i = 0; i < params.max_consec_failures; i++) {
        hydro_host_observe(&routers[3].host, BORDER, HYDRO_NO_ACK, 8, now);
    }
    assert_int_equal(status_of(3).parent, HYDRO_NO_NODE);
}

TEST(a_leaf_may_be_32_hops_deep_and_no_more)
{
    for (uint8_t hops = HYDRO_MAX_HOPS - 1U; hops <= HYDRO_MAX_HOPS; hops++) {
        mesh_reset();
        mesh_start(LEAF, (struct hydro_config){.engine = &hydro_engine_leaf});
        struct hydro_packet *const advert = advert_from(2, 5000, hops, 1);
        advert->previous_hop = 2;
        advert->quality = PERFECT;
        assert_int_equal(hydro_host_receive(&leaf->host, advert, now), HYDRO_OK);
        for (unsigned int i = 0; i < 3000U && status_of(LEAF).parent == HYDRO_NO_NODE; i++) {
            mesh_run(1);
        }
        assert_int_equal(status_of(LEAF).parent, hops < HYDRO_MAX_HOPS ? 2U : HYDRO_NO_NODE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_leaf_is_reached_but_is_nobodys_way),
        cmocka_unit_test(a_leaf_is_the_end_of_installed_routes),
        cmocka_unit_test(multicast_reaches_and_leaves_a_leaf_that_is_awake),
        cmocka_unit_test(a_parent_holds_packets_until_the_sleeper_asks),
        cmocka_unit_test(a_sleeper_asks_sooner_after_it_has_sent),
        cmocka_unit_test(the_interval_can_be_changed_within_its_limit),
        cmocka_unit_test(sleepers_get_half_of_the_queue_and_the_sender_learns_of_the_rest),
        cmocka_unit_test(a_packet_that_the_sleeper_missed_waits_for_its_next_ask),
        cmocka_unit_test(a_sleeper_passes_over_a_parent_that_cannot_hold),
        cmocka_unit_test(a_parent_takes_only_so_many_sleepers),
        cmocka_unit_test(a_sleeper_outlives_its_parents_death_or_restart),
        cmocka_unit_test(an_orphan_searches_ever_more_seldom),
        cmocka_unit_test(only_a_sleeper_that_has_stopped_asking_is_lost),
        cmocka_unit_test(a_leaf_leaves_its_mesh_only_after_searching_in_vain_and_unless_pinned),
        cmocka_unit_test(what_the_mac_observes_counts_against_a_parent),
        cmocka_unit_test(a_sleeper_on_a_poor_link_looks_for_a_better_one_once),
        cmocka_unit_test(a_leaf_may_be_32_hops_deep_and_no_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
