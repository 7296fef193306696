#include "hydro/describe.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define ROUTERS 4U

static struct hydro_node node;
static struct hydro_border border;
static char text[2048];

static bool next_of_node(struct hydro_describe *listing)
{
    return hydro_describe_node(listing, &node);
}

static bool next_of_border(struct hydro_describe *listing)
{
    return hydro_describe_border(listing, &border);
}

static const char *list(bool (*next)(struct hydro_describe *))
{
    struct hydro_describe listing = {0};
    size_t used = 0;
    text[0] = '\0';
    while (next(&listing)) {
        assert_in_range(strlen(listing.line), 1, HYDRO_DESCRIBE_SIZE - 1U);
        used += (size_t)snprintf(text + used, sizeof text - used, "%s\n", listing.line);
        assert_true(used < sizeof text);
    }
    assert_string_equal(listing.line, "");
    assert_false(next(&listing));
    return text;
}

static void start_node(uint16_t address)
{
    assert_int_equal(hydro_node_init(&node, &hydro_params_default, address, 1, 0), HYDRO_OK);
}

static void start_border(const uint8_t *prefix)
{
    static struct hydro_linkdb_slot memory[ROUTERS];
    struct hydro_border_config config = {
        .memory = memory, .memory_size = sizeof memory, .address = 1};
    memcpy(config.prefix, prefix, sizeof config.prefix);
    assert_int_equal(hydro_border_init(&border, &config, 0), HYDRO_OK);
}

static void hear(uint16_t neighbour, uint16_t cost, uint8_t hops)
{
    static const uint8_t prefix[HYDRO_PREFIX_SIZE] = {0xFD};
    const struct hydro_advert advert = {
        .prefix = prefix, .cost = cost, .willingness = HYDRO_DEFAULT_WILLINGNESS, .hops = hops};
    uint8_t buffer[HYDRO_CONTROL_SIZE];
    struct hydro_packet packet = {.data = buffer, .capacity = sizeof buffer};
    hydro_discovery_encode(&packet, neighbour, HYDRO_BROADCAST, &advert);
    packet.previous_hop = neighbour;
    packet.quality = UINT8_MAX;
    assert_int_equal(hydro_node_receive(&node, &packet, 0), HYDRO_OK);
}

static void engines_that_never_started_show_only_counters(void **state)
{
    (void)state;
    memset(&node, 0, sizeof node);
    memset(&border, 0, sizeof border);
    assert_string_equal(list(next_of_node), "");
    assert_string_equal(list(next_of_border), "");
    (void)hydro_verdict_count(&node.counters, HYDRO_DROP_NO_ROUTE);
    (void)hydro_verdict_count(&border.counters, HYDRO_DROP_NO_ROUTE);
    assert_string_equal(list(next_of_node), "drop no_route 1\n");
    assert_string_equal(list(next_of_border), "drop no_route 1\n");
}

static void a_node_shows_its_routes(void **state)
{
    (void)state;
    start_node(0);
    assert_string_equal(list(next_of_node), "node 0 prefix none parent none\n");
    hear(7, HYDRO_ETX + HYDRO_ETX / 16U, 1);
    hear(65533, HYDRO_ETX + HYDRO_ETX / 2U, 1);
    assert_string_equal(list(next_of_node), "node 0 prefix fd00::/64 parent 7 cost 2.06 hops 2\n"
                                            "route via 7 link 1.00 confidence 0 cost 2.06 hops 2\n"
                                            "route via 65533 link 1.00 confidence 0 cost 2.50 "
                                            "hops 2\n");
    hydro_drt_withdraw(&node.routes, node.params, 65533);
    assert_non_null(
        strstr(list(next_of_node), "\nroute via 65533 link 1.00 confidence 0 cost none\n"));
}

static void the_first_and_last_counters_are_listed(void **state)
{
    (void)state;
    start_node(10);
    node.counters.drops[0] = UINT16_MAX;
    node.counters.drops[HYDRO_DROP_CAUSES - 1U] = 100;
    assert_string_equal(list(next_of_node), "node 10 prefix none parent none\n"
                                            "drop truncated 65535\n"
                                            "drop address_space 100\n");
}

#if HYDRO_ROUTE_INSTALL
static void a_node_shows_its_flows(void **state)
{
    static const uint8_t path[] = {0, 4, 1, 0, 0, 9};
    struct hydro_install install = {path, 9, HYDRO_NO_NODE, 3, HYDRO_INSTALL_FULL_PATH};
    (void)state;
    start_node(5);
    assert_non_null(hydro_flow_install(&node.flows, &install));
    install.source = 6;
    install.flags = 0;
    assert_non_null(hydro_flow_install(&node.flows, &install));
    assert_string_equal(list(next_of_node), "node 5 prefix none parent none\n"
                                            "flow from 6 to 9 next 4\n"
                                            "flow from any to 9 path 4,256,9\n");
}

static void the_longest_path_fits_a_line(void **state)
{
    uint8_t path[2U * HYDRO_FLOW_HOPS];
    const struct hydro_install install = {path, 60000, 65533, HYDRO_FLOW_HOPS,
                                          HYDRO_INSTALL_FULL_PATH};
    const size_t most_hops = 16; /* That hydro/config.h allows. */
    (void)state;
    for (size_t i = 0; i < HYDRO_FLOW_HOPS; i++) {
        hydro_wire_put16(path + 2U * i, (uint16_t)(60000U + HYDRO_FLOW_HOPS - 1U - i));
    }
    start_node(65533);
    assert_non_null(hydro_flow_install(&node.flows, &install));
    const char *const line = strstr(list(next_of_node), "flow from 65533 to 60000 path ");
    assert_non_null(line);
    assert_non_null(strstr(line, ",60001,60000\n"));
    assert_true(strlen(line) + (most_hops - HYDRO_FLOW_HOPS) * strlen(",60000") <=
                HYDRO_DESCRIBE_SIZE);
}
#endif

static void a_border_router_shows_links_and_flows(void **state)
{
    static const uint8_t prefix[] = {0x20, 0x01, 0x0D, 0xB8, 0, 0, 0, 0x0A};
    static const uint8_t path[] = {0, 3, 0, 4};
    const struct hydro_install install = {path, 4, HYDRO_NO_NODE, 2, HYDRO_INSTALL_FULL_PATH};
    const struct hydro_report_link link = {1, HYDRO_METRIC_ETX * 5U / 4U, 12};
    uint8_t links[HYDRO_REPORT_LINK_SIZE];
    const struct hydro_report report = {.links = links, .count = 1};
    (void)state;
    start_border(prefix);
    hydro_report_put_link(links, &link);
    assert_int_equal(hydro_linkdb_report(&border.links, 2, &report, 0), HYDRO_OK);
    assert_int_equal(hydro_border_configure_route(&border, 2, &install, 0), HYDRO_OK);
    border.installs = UINT32_MAX;
    (void)hydro_verdict_count(&border.counters, HYDRO_DROP_UNKNOWN_NODE);
    assert_string_equal(list(next_of_border),
                        "border 1 prefix 2001:db8:0:a::/64 routers 2 capacity 4 "
                        "installs 4294967295 uninstalls 0\n"
                        "link from 2 to 1 cost 1.25 confidence 12 failures 0\n"
                        "flow from 2 to 4 path 3,4\n"
                        "drop unknown_node 1\n");

    hydro_linkdb_link_failed(&border.links, 2, 1);
    assert_non_null(strstr(list(next_of_border), " confidence 12 failures 1\n"));

    /* A pair that was seen, and given no route. */
    for (size_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        border.flows[i].count = 0;
    }
    assert_null(strstr(list(next_of_border), "flow"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(engines_that_never_started_show_only_counters),
        cmocka_unit_test(a_node_shows_its_routes),
        cmocka_unit_test(the_first_and_last_counters_are_listed),
#if HYDRO_ROUTE_INSTALL
        cmocka_unit_test(a_node_shows_its_flows),
        cmocka_unit_test(the_longest_path_fits_a_line),
#endif
        cmocka_unit_test(a_border_router_shows_links_and_flows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
