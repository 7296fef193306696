/* Nodes and border routers beside another mesh, whose short addresses may be the same as theirs. */
#include "engines.h"
#include "hydro/hydro.h"

#define MINUTE_MS 60000U
#define HOUR_MS 3600000U
#define STRANGER 9U

static const uint8_t other_prefix[HYDRO_PREFIX_SIZE] = {0xFD, 0x02};
static struct hydro_event last_event;
static unsigned int events;

static struct hydro_packet *foreign(uint16_t source, uint8_t hops, uint16_t former_version)
{
    const struct hydro_advert advert = {
        other_prefix, (uint16_t)(hops * HYDRO_ETX), 700, 128, hops, former_version, 0};
    struct hydro_packet *const packet = empty_packet();
    hydro_discovery_encode(packet, source, HYDRO_BROADCAST, &advert);
    return packet;
}

static void hear_foreign(uint16_t source, uint8_t hops, uint16_t former_version)
{
    assert_false(hydro_is_drop(receive(foreign(source, hops, former_version), source)));
}

static void hear_ours(uint16_t source, uint16_t cost)
{
    assert_int_equal(receive(advert_from(source, cost, 1, 1), source), HYDRO_OK);
}

static void assert_place(const uint8_t *prefix, uint16_t parent)
{
    assert_memory_equal(node.prefix, prefix, HYDRO_PREFIX_SIZE);
    assert_int_equal(node.parent, parent);
}

static void lose_all_routes(void)
{
    for (uint16_t neighbour = 2; neighbour <= 4U; neighbour++) {
        hear_ours(neighbour, HYDRO_MAX_COST);
    }
}

/* The parent's address answers every question with the other prefix, until it is believed. */
static void insist(uint8_t hops)
{
    const uint32_t start = now;
    hear_foreign(2, hops, 0);
    while (node.parent == 2U && memcmp(node.prefix, mesh_prefix, HYDRO_PREFIX_SIZE) == 0) {
        assert_int_equal(expect(SOLICIT, 2000)->next_hop, 2);
        hear_foreign(2, hops, 0);
        assert_in_range(now - start, 0, 10000);
    }
    assert_in_range(now - start, 2000, 10000);
}

static struct hydro_packet *from_other_mesh(struct hydro_packet *packet)
{
    memcpy(packet->data + HYDRO_IPV6_SOURCE, other_prefix, HYDRO_PREFIX_SIZE);
    return packet;
}

static void on_event(__attribute__((unused)) void *context, const struct hydro_event *event)
{
    if (event->kind == HYDRO_EVENT_FOREIGN_PREFIX) {
        last_event = *event;
        events++;
    }
}

static void start_watched_border(void)
{
    struct hydro_border_config config = border_config();
    config.on_event = on_event;
    events = 0;
    start_border(&config);
}

TEST(a_node_with_a_route_takes_nothing_from_another_mesh)
{
    start_joined_node();
    (void)count_messages(ADVERT, HOUR_MS);
    hear_foreign(STRANGER, 0, 0);
    hear_foreign(STRANGER, 1, 1);
    assert_place(mesh_prefix, 2);
    assert_int_equal(node.version, 1);
    assert_null(hydro_drt_find(&node.routes, STRANGER));
}

TEST(a_node_with_none_asks_its_own_mesh_first_and_then_forgets_it)
{
    const struct hydro_install install = install_along("0003 0007", HYDRO_INSTALL_FULL_PATH);
    start_joined_node();
    assert_non_null(hydro_flow_install(&node.flows, &install));
    lose_all_routes();
    const uint32_t start = now;
    while (node.parent == HYDRO_NO_NODE) {
        (void)expect(SOLICIT, MINUTE_MS);
        hear_foreign(STRANGER, 1, 0);
        assert_in_range(now - start, 0, 33000);
    }
    assert_in_range(now - start, 16000, 33000);
    assert_place(other_prefix, STRANGER);
    assert_null(hydro_drt_find(&node.routes, 2));
    assert_int_equal(node.flows.entries[0].count, 0);
    const struct hydro_advert advert = advert_in(expect(ADVERT, 1000));
    assert_int_equal(advert.version, 700);
    assert_int_equal(advert.former_version, 0);
}

TEST(a_route_that_has_grown_by_six_hops_is_no_way_unless_the_version_has_too)
{
    for (uint8_t variant = 0; variant < 3U; variant++) {
        start_joined_node();
        (void)expect(ADVERT, MINUTE_MS);
        const uint8_t hops = variant == 0U ? 6U : 7U;
        (void)receive(advert_from(2, HYDRO_ETX, hops, variant == 1U ? 2U : 1U), 2);
        hear_foreign(STRANGER, 1, 0);
        assert_int_equal(node.parent, variant == 2U ? STRANGER : 2U);
    }
}

TEST(a_stranger_with_the_parents_address_does_no_harm_while_the_parent_answers)
{
    start_joined_node();
    for (unsigned int round = 0; round < 20U; round++) {
        hear_foreign(2, 0, 0);
        hear_foreign(2, 1, 55);
        assert_int_equal(expect(SOLICIT, 2000)->next_hop, 2);
        hear_ours(2, HYDRO_ETX);
        assert_place(mesh_prefix, 2);
    }
    assert_null(await(SOLICIT, HOUR_MS));
}

TEST(when_a_neighbour_has_left_parents_are_asked_in_turn_until_one_answers)
{
    start_joined_node();
    hear_foreign(4, 1, 0);
    for (unsigned int question = 0; question < 11U; question++) {
        assert_int_equal(expect(SOLICIT, 2000)->next_hop, 2);
    }
    assert_place(mesh_prefix, 3);
    assert_int_equal(expect(SOLICIT, 2000)->next_hop, 3);
    hear_ours(3, HYDRO_ETX);
    assert_null(await(SOLICIT, HOUR_MS));
    assert_place(mesh_prefix, 3);
}

TEST(when_a_neighbour_has_left_three_more_hops_are_no_way)
{
    for (uint8_t hops = 3; hops <= 4U; hops++) {
        start_joined_node();
        (void)expect(ADVERT, MINUTE_MS);
        (void)receive(advert_from(2, HYDRO_ETX, hops, 1), 2);
        hear_foreign(4, 1, 0);
        assert_int_equal(node.parent, hops == 4U ? 4U : 2U);
    }
}

TEST(a_node_leaves_a_parent_that_has_roamed)
{
    start_joined_node();
    insist(3);
    assert_place(mesh_prefix, 3);
}

TEST(a_node_follows_its_renumbered_border_router_and_says_so)
{
    start_joined_node();
    insist(0);
    assert_place(other_prefix, 2);
    assert_int_equal(advert_in(expect(ADVERT, 1000)).former_version, 1);
    assert_memory_equal(expect(CONTROL, MINUTE_MS)->data + HYDRO_IPV6_SOURCE, other_prefix,
                        HYDRO_PREFIX_SIZE);
}

TEST(its_children_follow_at_once_and_so_do_orphans)
{
    start_joined_node();
    hear_foreign(2, 1, 1);
    assert_place(other_prefix, 2);
    start_joined_node();
    lose_all_routes();
    hear_foreign(STRANGER, 1, 1);
    assert_place(other_prefix, STRANGER);
}

TEST(a_pinned_node_neither_roams_nor_follows_until_it_is_freed)
{
    start_joined_node();
    assert_int_equal(hydro_node_pin(&node, mesh_prefix, now), HYDRO_OK);
    assert_place(mesh_prefix, 2);
    hear_foreign(2, 1, 1);
    assert_place(mesh_prefix, 3);
    lose_all_routes();
    (void)count_messages(SOLICIT, HOUR_MS);
    hear_foreign(STRANGER, 0, 0);
    assert_place(mesh_prefix, HYDRO_NO_NODE);
    assert_int_equal(hydro_node_pin(&node, NULL, now), HYDRO_OK);
    hear_foreign(STRANGER, 0, 0);
    assert_place(other_prefix, STRANGER);
}

TEST(pinning_leaves_another_mesh_and_needs_a_global_prefix)
{
    start_joined_node();
    assert_int_equal(hydro_node_pin(&node, hex("fe80000000000000")->data, now),
                     HYDRO_DROP_BAD_ADDRESS);
    assert_false(node.is_pinned);
    assert_int_equal(hydro_node_pin(&node, other_prefix, now), HYDRO_OK);
    hear_ours(2, HYDRO_ETX);
    assert_place(other_prefix, HYDRO_NO_NODE);
    hear_foreign(STRANGER, 1, 0);
    assert_place(other_prefix, STRANGER);
}

TEST(a_host_refuses_a_pin_that_it_cannot_keep)
{
    static struct hydro_landmark memory;
    static struct hydro_host_slot slots[2];
    static uint8_t pool[HYDRO_QUEUE_BYTES];
    struct hydro_config config = {
        .engine = &hydro_engine_node, HYDRO_MEMORY(memory, slots, pool), .pin_prefix = true};
    assert_string_equal(hydro_config_fault(&config), "prefix");
    memcpy(config.prefix, other_prefix, sizeof config.prefix);
    assert_null(hydro_config_fault(&config));
    config.engine = &hydro_engine_landmark;
    assert_string_equal(hydro_config_fault(&config), "pin_prefix");
}

TEST(a_packet_from_another_mesh_is_not_relayed_but_answered)
{
    for (unsigned int is_border = 0; is_border < 2U; is_border++) {
        (is_border != 0U ? start_watched_border : start_joined_node)();
        (void)count_messages(ADVERT, HOUR_MS);
        (void)expect(ADVERT, HOUR_MS);
        assert_int_equal(receive(from_other_mesh(udp(7, OUTSIDE)), 7), HYDRO_DROP_BAD_ADDRESS);
        (void)expect(ADVERT, 17000);
    }
}

TEST(a_multicast_from_another_mesh_passes_only_through_our_border_router)
{
    start_joined_node();
    assert_int_equal(
        receive(from_other_mesh(with_option(udp(7, MESH_GROUP), HOP, "1e04 e001 0007")), 7),
        HYDRO_OK);
    assert_int_equal(
        receive(from_other_mesh(with_option(udp(7, MESH_GROUP), HOP, "1e04 e001 0001")), 2),
        HYDRO_FLOOD);
}

TEST(a_node_tells_the_border_router_once_between_reports)
{
    start_joined_node();
    struct hydro_packet *const news = foreign(STRANGER, 1, 0);
    assert_int_equal(receive(news, STRANGER), HYDRO_HOLD);
    assert_sent_to(hydro_node_resume(&node, news, news->wake_ms), news, 2);
    assert_octets(news->data + HYDRO_IPV6_HEADER, 2, "c804");
    assert_octets(news->data + HYDRO_IPV6_HEADER + 4U, 12, "0009 0000 fd02000000000000");
    assert_int_equal(receive(foreign(8, 1, 0), 8), HYDRO_OK);
    (void)expect(CONTROL, HOUR_MS);
    assert_int_equal(receive(foreign(8, 1, 0), 8), HYDRO_HOLD);

    start_watched_border();
    assert_int_equal(receive(resealed(grown_to(copy_of(news), HYDRO_IPV6_HEADER + 15U)), 2),
                     HYDRO_OK);
    assert_int_equal(events, 0);
    assert_int_equal(receive(news, 2), HYDRO_OK);
    assert_int_equal(events, 1);
    assert_int_equal(last_event.address, STRANGER);
    assert_memory_equal(last_event.prefix, other_prefix, HYDRO_PREFIX_SIZE);
}

TEST(a_border_router_warns_once_an_hour)
{
    start_watched_border();
    for (unsigned int minutes = 0; minutes <= 60U; minutes++) {
        hear_foreign(STRANGER, 1, 0);
        assert_int_equal(events, 1U + minutes / 60U);
        (void)count_messages(ADVERT, MINUTE_MS);
    }
}

TEST(a_border_router_outbids_another_prefix_only_once_and_only_when_it_starts)
{
    start_watched_border();
    hear_foreign(2, 1, 0);
    const uint16_t version = border.version;
    assert_true(hydro_advert_is_newer(version, 700));
    const struct hydro_advert rival = {other_prefix, 0, (uint16_t)(version + 1U), 128, 0, 0, 0};
    struct hydro_packet *const packet = empty_packet();
    hydro_discovery_encode(packet, STRANGER, HYDRO_BROADCAST, &rival);
    assert_int_equal(receive(packet, STRANGER), HYDRO_OK);
    assert_int_equal(border.version, version);

    start_watched_border();
    assert_int_equal(receive(advert_from(2, HYDRO_ETX, 1, 5), 2), HYDRO_OK);
    (void)count_messages(ADVERT, 2U * MINUTE_MS);
    hear_foreign(STRANGER, 1, 0);
    assert_int_equal(border.version, 6);
}

TEST(two_foreign_prefixes_in_turn_are_each_told_once)
{
    start_watched_border();
    for (unsigned int i = 0; i < 4U; i++) {
        uint8_t prefix[HYDRO_PREFIX_SIZE] = {0xFD, (uint8_t)(i % 2U)};
        const struct hydro_advert advert = {prefix, 0, 0, 128, 0, 0, 0};
        struct hydro_packet *const packet = empty_packet();
        hydro_discovery_encode(packet, STRANGER, HYDRO_BROADCAST, &advert);
        assert_int_equal(receive(packet, STRANGER), HYDRO_OK);
    }
    assert_int_equal(events, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_with_a_route_takes_nothing_from_another_mesh),
        cmocka_unit_test(a_node_with_none_asks_its_own_mesh_first_and_then_forgets_it),
        cmocka_unit_test(a_route_that_has_grown_by_six_hops_is_no_way_unless_the_version_has_too),
        cmocka_unit_test(a_stranger_with_the_parents_address_does_no_harm_while_the_parent_answers),
        cmocka_unit_test(when_a_neighbour_has_left_parents_are_asked_in_turn_until_one_answers),
        cmocka_unit_test(when_a_neighbour_has_left_three_more_hops_are_no_way),
        cmocka_unit_test(a_node_leaves_a_parent_that_has_roamed),
        cmocka_unit_test(a_node_follows_its_renumbered_border_router_and_says_so),
        cmocka_unit_test(its_children_follow_at_once_and_so_do_orphans),
        cmocka_unit_test(a_pinned_node_neither_roams_nor_follows_until_it_is_freed),
        cmocka_unit_test(pinning_leaves_another_mesh_and_needs_a_global_prefix),
        cmocka_unit_test(a_host_refuses_a_pin_that_it_cannot_keep),
        cmocka_unit_test(a_packet_from_another_mesh_is_not_relayed_but_answered),
        cmocka_unit_test(a_multicast_from_another_mesh_passes_only_through_our_border_router),
        cmocka_unit_test(a_node_tells_the_border_router_once_between_reports),
        cmocka_unit_test(a_border_router_warns_once_an_hour),
        cmocka_unit_test(a_border_router_outbids_another_prefix_only_once_and_only_when_it_starts),
        cmocka_unit_test(two_foreign_prefixes_in_turn_are_each_told_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
