/* What a border router tells its operator. */
#include "mesh.h"

#include <stdio.h>

#define JOIN_MS 90000U
#define HOUR_MS 3600000U

static char told[512];
static struct hydro_event last;

static void take(void *context, const struct hydro_event *event)
{
    const size_t used = strlen(context);
    last = *event;
    assert_int_equal(event->time_ms, now);
    snprintf(told + used, sizeof told - used, "%s %u;", hydro_event_name(event->kind),
             event->address);
}

static void assert_told(const char *events)
{
    assert_string_equal(told, events);
    told[0] = '\0';
}

static struct hydro_border_config watched(void)
{
    struct hydro_border_config config = border_config();
    config.on_event = take;
    config.event_context = told;
    told[0] = '\0';
    return config;
}

static struct hydro_linkdb_router listed(const struct hydro_border *owner, uint16_t address)
{
    struct hydro_linkdb_router router = {0};
    size_t slot = 0;
    while (!hydro_linkdb_router_at(&owner->links, slot, &router) || router.address != address) {
        assert_true(++slot < owner->links.used);
    }
    return router;
}

static void start_line(void)
{
    mesh_start_line(3, watched());
    mesh_run(JOIN_MS);
    assert_told("joined 2;joined 3;");
}

TEST(a_healthy_mesh_joins_once)
{
    start_line();
    mesh_run(3U * HOUR_MS);
    (void)mesh_deliver(BORDER, udp(OUTSIDE, 3), 3);
    assert_told("");
}

TEST(a_dead_node_is_lost_once_when_packets_fail_and_joins_again)
{
    start_line();
    const uint32_t died_ms = now;
    routers[3].running = false;
    for (size_t i = 0; i < 3U; i++) {
        (void)hydro_host_send(&routers[BORDER].host, udp(OUTSIDE, 3), now);
        mesh_run(60000);
        assert_told(i == 0U ? "lost 3;" : "");
    }
    const struct hydro_linkdb_router dead = listed(&routers[BORDER].border, 3);
    assert_true(dead.is_lost && dead.has_been_heard);
    assert_in_range(died_ms - dead.heard_ms, 0, JOIN_MS);
    assert_false(listed(&routers[BORDER].border, 2).is_lost);

    mesh_start_node(3);
    mesh_run(JOIN_MS);
    assert_told("joined 3;");
    assert_false(listed(&routers[BORDER].border, 3).is_lost);
}

TEST(a_dead_node_that_nobody_sends_to_is_lost_when_it_is_forgotten)
{
    start_line();
    routers[3].running = false;
    mesh_run(HOUR_MS / 2U);
    assert_told("");
    mesh_run(2U * HOUR_MS);
    assert_told("lost 3;");
}

TEST(a_node_that_only_others_name_has_not_joined_until_it_speaks)
{
    const struct hydro_border_config config = watched();
    start_border(&config);
    tell_border(2, 1, "10 20 0001  10 20 0007");
    assert_told("joined 2;");
    assert_false(listed(&border, 7).has_been_heard);
    now += 5000U;
    assert_int_equal(receive(udp(7, OUTSIDE), 2), HYDRO_EGRESS);
    assert_told("joined 7;");
    assert_int_equal(listed(&border, 7).heard_ms, now);
    assert_int_equal(listed(&border, 2).heard_ms, now);
}

TEST(a_node_that_gives_way_in_a_full_table_is_lost)
{
    struct hydro_border_config config = watched();
    config.memory_size = HYDRO_BORDER_MEMORY(3);
    start_border(&config);
    tell_border(2, 1, "10 20 0001  10 20 0007");
    (void)receive(udp(7, OUTSIDE), 2);
    assert_told("joined 2;joined 7;");
    tell_border(8, 1, "10 20 0002");
    assert_told("lost 7;joined 8;");
}

TEST(a_peer_is_found_with_its_nodes_and_lost)
{
    struct hydro_border_config config = watched();
    config.backhaul = true;
    start_border(&config);
    for (size_t i = 0; i < 2U; i++) {
        const char *const package = "1e02 0010 0009  1e06 000a 10 20 0009 0008";
        assert_int_equal(hydro_border_merge(&border, hex(package)->data, hex(package)->size, now),
                         HYDRO_OK);
    }
    assert_told("peer_found 9;joined 8;");
    (void)count_messages(PACKAGE, 10000);
    assert_told("peer_lost 9;");
    assert_true(listed(&border, 9).is_lost);
}

static void start_hosted(struct hydro_config config)
{
    struct router *const router = &routers[config.address];
    config.slots = router->slots;
    config.slot_count = MESH_SLOTS;
    config.pool = router->buffers;
    config.pool_size = sizeof router->buffers;
    memcpy(config.prefix, mesh_prefix, sizeof config.prefix);
    assert_int_equal(hydro_host_start(&router->host, &config, now), HYDRO_OK);
    router->running = true;
}

TEST(events_pass_the_host_and_name_the_eui64_even_of_the_forgotten)
{
    static const uint8_t eui64[HYDRO_EUI64_SIZE] = {2, 3, 4, 5, 6, 7, 0, 2};
    static HYDRO_NAMED_BORDER_STATE(4) root;
    static struct hydro_named_node leaf;
    mesh_reset();
    start_hosted((struct hydro_config){.engine = &hydro_engine_named_border,
                                       .address = BORDER,
                                       .state = &root,
                                       .state_size = sizeof root,
                                       .on_event = take,
                                       .event_context = told});
    start_hosted((struct hydro_config){.engine = &hydro_engine_named_node,
                                       .address = 2,
                                       .state = &leaf,
                                       .state_size = sizeof leaf,
                                       .eui64 = eui64});
    mesh_link(BORDER, 2, true);
    mesh_run(JOIN_MS);
    assert_told("joined 2;");
    assert_memory_equal(last.eui64, eui64, sizeof eui64);

    routers[2].running = false;
    mesh_run(2U * HOUR_MS);
    assert_told("lost 2;");
    assert_memory_equal(last.eui64, eui64, sizeof eui64);
}

TEST(every_kind_has_a_name)
{
    for (unsigned int kind = 0; kind < HYDRO_EVENT_KINDS; kind++) {
        assert_in_range(strlen(hydro_event_name((enum hydro_event_kind)kind)), 4, 14);
    }
    assert_string_equal(hydro_event_name(HYDRO_EVENT_KINDS), "unknown");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_healthy_mesh_joins_once),
        cmocka_unit_test(a_dead_node_is_lost_once_when_packets_fail_and_joins_again),
        cmocka_unit_test(a_dead_node_that_nobody_sends_to_is_lost_when_it_is_forgotten),
        cmocka_unit_test(a_node_that_only_others_name_has_not_joined_until_it_speaks),
        cmocka_unit_test(a_node_that_gives_way_in_a_full_table_is_lost),
        cmocka_unit_test(a_peer_is_found_with_its_nodes_and_lost),
        cmocka_unit_test(events_pass_the_host_and_name_the_eui64_even_of_the_forgotten),
        cmocka_unit_test(every_kind_has_a_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
