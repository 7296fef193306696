/* One face for every engine: starting it, running it and listing it without naming it. */
#include "engines.h"
#include "hydro/hydro.h"

#include <stdio.h>

#define SLOTS 8U
#define POOL 2048U
#define LINE 3U

struct device {
    struct hydro_host host;
    struct hydro_host_slot slots[SLOTS];
    uint8_t pool[POOL];
    union {
        struct hydro_node node;
        HYDRO_BORDER_STATE(LINE) border;
        HYDRO_MATRIX_ROOT_STATE(LINE) root;
        HYDRO_LANDMARK_GATEWAY_STATE(LINE) gateway;
    } state;
    unsigned int arrivals;
};

static struct device devices[LINE];

static struct hydro_config config_of(const struct hydro_engine *engine, uint16_t address)
{
    struct device *const device = &devices[address];
    struct hydro_config config = {.engine = engine,
                                  .address = address,
                                  .seed = address,
                                  HYDRO_MEMORY(device->state, device->slots, device->pool)};
    memcpy(config.prefix, mesh_prefix, sizeof config.prefix);
    return config;
}

static void serve(uint16_t address)
{
    const struct hydro_packet *packet = NULL;
    enum hydro_verdict verdict = HYDRO_OK;
    while ((verdict = hydro_host_next(&devices[address].host, &packet, now)) != HYDRO_OK) {
        for (uint16_t other = 0; verdict == HYDRO_SEND && other < LINE; other++) {
            if (abs(other - address) == 1 &&
                (packet->next_hop == other || packet->next_hop == HYDRO_BROADCAST)) {
                struct hydro_packet *const copy = copy_of(packet);
                copy->previous_hop = address;
                copy->quality = PERFECT;
                const enum hydro_verdict left = hydro_host_receive(&devices[other].host, copy, now);
                devices[other].arrivals += left == HYDRO_DELIVER || left == HYDRO_EGRESS;
            }
        }
        hydro_host_sent(&devices[address].host, HYDRO_ACKED, 1, now);
    }
}

static void run(uint32_t duration_ms)
{
    for (uint32_t step = 0; step < duration_ms / 10U; step++) {
        now += 10U;
        serve((uint16_t)(step % LINE));
    }
}

static void send_between(uint16_t origin, uint32_t from, uint32_t to, uint16_t target)
{
    const unsigned int before = devices[target].arrivals;
    assert_int_equal(hydro_host_send(&devices[origin].host, udp(from, to), now), HYDRO_OK);
    run(5000);
    assert_int_equal(devices[target].arrivals, before + 1U);
}

static void assert_lists(uint16_t address, const char *expected)
{
    char text[2048] = "\n";
    struct hydro_describe listing = {0};
    while (hydro_host_describe(&devices[address].host, &listing)) {
        const size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s\n", listing.line);
    }
    if (strstr(text, expected) == NULL) {
        fail_msg("'%s' is not in:%s", expected, text);
    }
}

static void run_line(const struct hydro_engine *border_engine, const struct hydro_engine *engine)
{
    struct hydro_status far;
    memset(devices, 0xA5, sizeof devices);
    for (uint16_t address = 0; address < LINE; address++) {
        const struct hydro_config config =
            config_of(address == 0U ? border_engine : engine, address);
        assert_null(hydro_config_fault(&config));
        assert_int_equal(hydro_host_start(&devices[address].host, &config, now), HYDRO_OK);
        assert_int_equal(devices[address].host.engine->is_border, address == 0U);
    }
    assert_lists(2, "\nnode 2 prefix none");
    run(600000);
    hydro_host_status(&devices[2].host, &far);
    assert_int_equal(far.parent, 1);
    const uint16_t number = hydro_address_node(far.ipv6, mesh_prefix);
    send_between(2, number, OUTSIDE, 0);
    send_between(0, OUTSIDE, number, 2);
    send_between(2, number, HYDRO_ANY_BORDER, 0);
    send_between(0, HYDRO_ANY_BORDER, number, 2);
    assert_lists(0, "\nborder 0 prefix 2001:db8:");
    assert_int_equal(hydro_host_backhaul(&devices[1].host, HYDRO_BACKHAUL, udp(OUTSIDE, 2), now),
                     HYDRO_DROP_NO_ROUTE);
    assert_lists(1, "\ndrop no_route 1\n");
}

TEST(hydro_runs_behind_the_face)
{
    run_line(&hydro_engine_border, &hydro_engine_node);
    assert_lists(2, "\nroute via 1 link 1.00");
    assert_lists(0, "\nlink from ");
}

TEST(matrix_runs_behind_the_face)
{
    run_line(&hydro_engine_matrix_root, &hydro_engine_matrix);
    assert_lists(0, " range 4096-65533\nchild via 1 range 4097-");
    assert_lists(1, " parent 0\nroute via 0 link 1.00");
}

TEST(landmark_routing_runs_behind_the_face)
{
    run_line(&hydro_engine_landmark_gateway, &hydro_engine_landmark);
    assert_lists(2, "\nneighbour 1 link 1.00");
    assert_lists(2, "\ngateway 0 via 1 hops 2\n");
}

TEST(a_border_routers_tables_fill_its_state)
{
    struct hydro_config config = config_of(&hydro_engine_border, 0);
    for (size_t routers = 2; routers < 6U; routers++) {
        config.state_size = hydro_engine_size(config.engine, routers);
        config.state = malloc(config.state_size);
        assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
        assert_int_equal(((struct hydro_border *)config.state)->links.capacity, routers);
        free(config.state);
    }
}

TEST(routes_and_willingness_are_set_at_the_start)
{
    const struct hydro_config_route route = {1, 2, {0, 7, 0, 2}};
    struct hydro_config config = config_of(&hydro_engine_border, 0);
    config.routes = &route;
    config.route_count = 1;
    assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
    assert_lists(0, "\nflow from 1 to 2 path 7,2\n");
    config.engine = &hydro_engine_node;
    config.has_willingness = true;
    assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
    assert_int_equal(devices[0].state.node.willingness, 0);
}

TEST(border_routers_meet_over_the_backhaul)
{
    const struct hydro_packet *packet = NULL;
    for (uint16_t address = 0; address < 2U; address++) {
        struct hydro_config config = config_of(&hydro_engine_border, address);
        config.backhaul = true;
        assert_int_equal(hydro_host_start(&devices[address].host, &config, now), HYDRO_OK);
    }
    while (hydro_host_next(&devices[0].host, &packet, now) != HYDRO_SHARE) {
        assert_non_null(packet);
    }
    struct hydro_host *const peer = &devices[1].host;
    assert_int_equal(hydro_host_backhaul(peer, HYDRO_SHARE, copy_of(packet), now), HYDRO_OK);
    assert_int_equal(devices[1].state.border.border.peers[0].address, 0);
    assert_true(hydro_is_drop(hydro_host_backhaul(peer, HYDRO_SHARE, udp(2, 1), now)));
    assert_int_equal(hydro_host_backhaul(peer, HYDRO_BACKHAUL, udp(2, 1), now), HYDRO_DELIVER);
}

TEST(nothing_longer_than_the_port_can_take_is_queued)
{
    struct hydro_config config = config_of(&hydro_engine_node, 0);
    config.max_length = 200;
    assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
    struct hydro_packet *const packet = udp(2, 1);
    packet->length = 200;
    assert_int_equal(hydro_host_accept(&devices[0].host, packet, HYDRO_SEND, now), HYDRO_OK);
    packet->length = 201;
    assert_int_equal(hydro_host_accept(&devices[0].host, packet, HYDRO_SEND, now),
                     HYDRO_DROP_NO_ROOM);
}

static void assert_fault(const struct hydro_config *config, enum hydro_verdict verdict,
                         const char *name)
{
    static struct device before;
    memcpy(&before, devices, sizeof before);
    assert_int_equal(hydro_host_start(&devices[0].host, config, now), verdict);
    assert_string_equal(hydro_config_fault(config), name);
    assert_memory_equal(devices, &before, sizeof before);
}

#define REFUSED(engine, change, verdict, name)                                                     \
    do {                                                                                           \
        struct hydro_config config = config_of(&hydro_engine_##engine, 0);                         \
        change;                                                                                    \
        assert_fault(&config, HYDRO_DROP_##verdict, name);                                         \
    } while (0)

TEST(a_mistake_is_named_and_leaves_the_running_router_alone)
{
    struct hydro_engine unstartable = hydro_engine_node;
    unstartable.start = NULL;
    REFUSED(node, config.engine = NULL, BAD_OPTION, "engine");
    REFUSED(node, config.engine = &unstartable, BAD_OPTION, "engine");
    REFUSED(node, config.address = HYDRO_ANY_BORDER, BAD_ADDRESS, "address");
    REFUSED(node, config.state = NULL, NO_ROOM, "state_size");
    REFUSED(node, config.state_size = sizeof node - 1U, NO_ROOM, "state_size");
    REFUSED(node, config.slots = NULL, NO_ROOM, "slot_count");
    REFUSED(node, config.slot_count = 1, NO_ROOM, "slot_count");
    REFUSED(node, config.pool = NULL, NO_ROOM, "pool_size");
    REFUSED(node, config.pool_size = 2U * HYDRO_CONTROL_SIZE - 1U, NO_ROOM, "pool_size");
    REFUSED(node, config.max_length = HYDRO_CONTROL_SIZE - 1U, NO_ROOM, "max_length");
    REFUSED(border, (config.backhaul = true, config.pool_size = 1023), NO_ROOM, "pool_size");
    REFUSED(border, config.state_size = hydro_engine_size(config.engine, 1), NO_ROOM, "state_size");
    REFUSED(border, config.prefix[0] = 0xFF, BAD_ADDRESS, "prefix");
    REFUSED(border, config.install = (enum hydro_install_mode)3, BAD_OPTION, "install");
    REFUSED(border, config.route_count = HYDRO_BORDER_FLOWS + 1U, BAD_OPTION, "route_count");
    REFUSED(matrix_root, config.backhaul = true, BAD_OPTION, "backhaul");
    REFUSED(matrix_root, config.matrix_addresses = HYDRO_ANY_BORDER, BAD_OPTION,
            "matrix_addresses");
}

TEST(wrong_parameters_and_routes_are_named_too)
{
    static const struct hydro_config_route routes[] = {
        {0, 1, {0, 2}},       {HYDRO_NO_NODE, 1, {0, 2}}, {1, 0, {0}},
        {1, 2, {0, 2, 0, 1}}, {1, 2, {0, 0, 0, 2}},       {1, HYDRO_FLOW_HOPS + 1, {0}}};
    struct hydro_matrix_params matrix = hydro_matrix_params_default;
    struct hydro_landmark_params landmark = hydro_landmark_params_default;
    params = hydro_params_default;
    params.advert_min_log2 = 31;
    matrix.patience = 0;
    landmark.slots = 0;
    REFUSED(node, config.params = &params, BAD_OPTION, "advert_min_log2");
    REFUSED(matrix, config.matrix = &matrix, BAD_OPTION, "patience");
    REFUSED(landmark, config.landmark = &landmark, BAD_OPTION, "slots");
    for (size_t i = 0; i < COUNT(routes); i++) {
        REFUSED(border, (config.routes = &routes[i], config.route_count = 1), BAD_OPTION, "routes");
    }
}

static bool never_install(void *context, struct hydro_install_offer *offer)
{
    (void)context;
    (void)offer;
    return false;
}

static void ignore_event(void *context, const struct hydro_event *event)
{
    (void)context;
    (void)event;
}

TEST(what_an_engine_lacks_is_refused_by_name)
{
    static const uint8_t eui64[HYDRO_EUI64_SIZE] = {2};
    static const struct hydro_config_route route = {1, 1, {0, 2}};
    REFUSED(matrix, config.chooses_address = true, BAD_OPTION, "chooses_address");
    REFUSED(landmark, config.eui64 = eui64, BAD_OPTION, "eui64");
    REFUSED(matrix_root, (config.routes = &route, config.route_count = 1), BAD_OPTION, "routes");
    REFUSED(matrix_root, config.install = HYDRO_INSTALL_MODE_HOP, BAD_OPTION, "install");
    REFUSED(matrix_root, config.install_policy = never_install, BAD_OPTION, "install_policy");
    REFUSED(landmark_gateway, config.cost_policy = hydro_linkdb_default_cost, BAD_OPTION,
            "cost_policy");
    REFUSED(landmark_gateway, config.link_lifetime_ms = 1, BAD_OPTION, "link_lifetime_ms");
    REFUSED(landmark_gateway, config.on_event = ignore_event, BAD_OPTION, "on_event");
    REFUSED(landmark, config.pin_prefix = true, BAD_OPTION, "pin_prefix");
    REFUSED(landmark, config.has_willingness = true, BAD_OPTION, "willingness");
    REFUSED(node, config.sleep_ms = 1, BAD_OPTION, "sleep_ms");
    REFUSED(leaf, config.sleep_ms = HYDRO_MAX_SLEEP_MS + 1U, BAD_OPTION, "sleep_ms");
    assert_int_equal(HYDRO_MAX_SLEEP_S, HYDRO_MAX_SLEEP_MS / 1000U);

    struct hydro_config harmless = config_of(&hydro_engine_landmark_gateway, 0);
    harmless.pin_prefix = harmless.has_willingness = true;
    harmless.willingness = HYDRO_DEFAULT_WILLINGNESS;
    harmless.max_length = HYDRO_CONTROL_SIZE;
    assert_null(hydro_config_fault(&harmless));
}

TEST(settings_reach_the_engine)
{
    const struct hydro_matrix *const matrix = &devices[0].state.root.node;
    struct hydro_config config = config_of(&hydro_engine_matrix, 0);
    config.pin_prefix = config.has_willingness = true;
    config.willingness = 7;
    config.max_length = UINT16_MAX;
    assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
    assert_true(matrix->tree.is_pinned && matrix->tree.willingness == 7U);
    assert_int_equal(devices[0].host.longest, HYDRO_BUFFER_SIZE);

    config.engine = &hydro_engine_node;
    assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
    assert_true(devices[0].state.node.is_pinned && devices[0].state.node.willingness == 7U);

    config = config_of(&hydro_engine_matrix_root, 0);
    config.matrix_addresses = 40;
    assert_int_equal(hydro_host_start(&devices[0].host, &config, now), HYDRO_OK);
    assert_true(matrix->root->space.first == 1U && matrix->root->space.size == 40U);
}

TEST(an_engine_that_is_not_started_lists_nothing_and_cannot_be_pinned)
{
    static struct hydro_matrix matrix;
    static struct hydro_landmark landmark;
    static struct hydro_node unstarted;
    struct hydro_describe listing = {0};
    assert_false(hydro_engine_matrix.describe(&matrix, &listing));
    assert_false(hydro_engine_landmark.describe(&landmark, &listing));
    assert_int_equal(hydro_node_pin(&unstarted, mesh_prefix, now), HYDRO_DROP_NO_ROUTE);
}

TEST(a_configured_route_may_be_as_long_as_a_node_can_keep)
{
    struct hydro_config_route *const route = calloc(1, sizeof *route);
    struct hydro_config config = config_of(&hydro_engine_border, 0);
    config.routes = route;
    config.route_count = 1;
    route->head = 1;
    for (; route->count < HYDRO_FLOW_HOPS; route->count++) {
        hydro_wire_put16(route->path + (size_t)2U * route->count, (uint16_t)(2U + route->count));
    }
    assert_null(hydro_config_fault(&config));
    route->count++;
    assert_string_equal(hydro_config_fault(&config), "routes");
    free(route);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hydro_runs_behind_the_face),
        cmocka_unit_test(matrix_runs_behind_the_face),
        cmocka_unit_test(landmark_routing_runs_behind_the_face),
        cmocka_unit_test(a_border_routers_tables_fill_its_state),
        cmocka_unit_test(routes_and_willingness_are_set_at_the_start),
        cmocka_unit_test(border_routers_meet_over_the_backhaul),
        cmocka_unit_test(nothing_longer_than_the_port_can_take_is_queued),
        cmocka_unit_test(a_mistake_is_named_and_leaves_the_running_router_alone),
        cmocka_unit_test(wrong_parameters_and_routes_are_named_too),
        cmocka_unit_test(what_an_engine_lacks_is_refused_by_name),
        cmocka_unit_test(settings_reach_the_engine),
        cmocka_unit_test(an_engine_that_is_not_started_lists_nothing_and_cannot_be_pinned),
        cmocka_unit_test(a_configured_route_may_be_as_long_as_a_node_can_keep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
