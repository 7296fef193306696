/* Matrix with fixed addresses, in a mesh: root 1, with the branches 2 - 4 - 5 and 3 - 6. */
#include "matrix.h"
#include "mesh.h"

#define ROUTER_COUNT 20U
#define TCP 6U

static HYDRO_MATRIX_ROOT_STATE(ROUTER_COUNT) root;
static struct hydro_matrix nodes[ROUTER_COUNT];

static void start_root(size_t routers_known)
{
    mesh_start(BORDER,
               (struct hydro_config){.engine = &hydro_engine_matrix_root,
                                     .state = &root,
                                     .state_size = hydro_engine_size(&hydro_engine_matrix_root,
                                                                     (uint16_t)routers_known)});
}

static void add_node(uint16_t address, uint16_t parent)
{
    mesh_start(address, (struct hydro_config){.engine = &hydro_engine_matrix,
                                              .state = &nodes[address],
                                              .state_size = sizeof *nodes});
    mesh_link(address, parent, true);
}

static void start_site(size_t routers_known)
{
    static const uint16_t parents[] = {[2] = BORDER, BORDER, 2, 4, 3};
    mesh_reset();
    start_root(routers_known);
    for (size_t address = 2; address < COUNT(parents); address++) {
        add_node((uint16_t)address, parents[address]);
    }
    mesh_run(5U * MINUTE);
}

/* Asserts that it arrives as it was sent, but for the hop limit. @return The frames. */
static unsigned int carry(uint16_t origin, struct hydro_packet *packet, uint16_t target)
{
    const struct hydro_packet *const sent = copy_of(packet);
    const unsigned int frames = mesh_deliver(origin, packet, target);
    assert_int_equal(routers[target].last.size, sent->length);
    assert_memory_equal(routers[target].last.data + HYDRO_IPV6_SOURCE,
                        sent->data + HYDRO_IPV6_SOURCE, sent->length - HYDRO_IPV6_SOURCE);
    return frames;
}

static enum hydro_verdict hear(uint16_t router, struct hydro_packet *packet, uint16_t sender)
{
    packet->previous_hop = sender;
    return hydro_host_receive(&routers[router].host, packet, now);
}

static struct hydro_packet *binding(uint16_t from, uint16_t to, struct hydro_matrix_binding fields)
{
    struct hydro_packet *const packet = empty_packet();
    hydro_matrix_binding_encode(packet, mesh_prefix, from, to, &fields);
    return packet;
}

TEST(fixed_addresses_work_in_every_direction)
{
    start_site(ROUTER_COUNT);
    assert_int_not_equal(nodes[5].range.first, 5);
    assert_int_equal(carry(BORDER, udp(OUTSIDE, 5), 5), 3);
    assert_int_equal(carry(5, udp(5, OUTSIDE), BORDER), 3);
    assert_int_equal(carry(BORDER, udp(BORDER, 6), 6), 2);
    assert_int_equal(carry(6, udp(6, BORDER), BORDER), 2);
    assert_int_equal(carry(6, udp(6, HYDRO_ANY_BORDER), BORDER), 2);
    assert_int_equal(carry(6, udp(6, 5), 5), 5);
    assert_int_equal(carry(5, udp(5, 5), 5), 0);
    assert_int_equal(mesh_send(BORDER, udp(OUTSIDE, 9)), HYDRO_DROP_UNKNOWN_NODE);
}

TEST(the_first_packet_goes_by_the_root_which_tells_its_sender)
{
    start_site(ROUTER_COUNT);
    add_node(7, 4);
    mesh_run(5U * MINUTE);
    assert_int_equal(carry(5, udp(5, 7), 7), 6);
    assert_int_equal(carry(5, udp(5, 7), 7), 2);
    assert_int_equal(carry(7, udp(7, 5), 5), 2);
    mesh_run(60U * MINUTE);
    assert_int_equal(carry(5, udp(5, 7), 7), 6);
}

TEST(a_node_remembers_only_so_many_peers)
{
    start_site(ROUTER_COUNT);
    for (uint16_t address = 7; address < 8U + HYDRO_MATRIX_CACHE; address++) {
        add_node(address, 3);
    }
    mesh_run(10U * MINUTE);
    for (uint16_t address = 7; address < 8U + HYDRO_MATRIX_CACHE; address++) {
        (void)carry(5, udp(5, address), address);
    }
    assert_int_equal(nodes[5].directory.count, HYDRO_MATRIX_CACHE);
}

TEST(a_node_whose_only_way_up_is_full_gets_its_range_from_a_sibling)
{
    const uint16_t other = 6U + HYDRO_MATRIX_ENTRIES;
    const uint16_t last = 7U + HYDRO_MATRIX_ENTRIES;
    start_site(ROUTER_COUNT);
    for (uint16_t address = 7; address < other; address++) {
        add_node(address, 3);
    }
    mesh_run(10U * MINUTE);
    /* These two hear 3 and each other, and must not wait for each other for ever. */
    add_node(other, 3);
    add_node(last, 3);
    mesh_link(other, last, true);
    mesh_run(10U * MINUTE);
    assert_int_equal(nodes[last].range.size, 0);
    add_node(7, last);
    mesh_run(30U * MINUTE);
    assert_int_equal(nodes[last].grantor, 7);
    assert_int_equal(nodes[other].grantor, last);
    (void)carry(BORDER, udp(OUTSIDE, other), other);
}

TEST(a_stale_address_is_repaired)
{
    start_site(ROUTER_COUNT);
    (void)carry(4, udp(4, 5), 5);
    const uint16_t former = nodes[5].range.first;
    mesh_link(4, 5, false);
    add_node(5, 6);
    mesh_run(MINUTE);
    assert_int_not_equal(nodes[5].range.first, former);
    assert_int_equal(mesh_send(4, udp(4, 5)), HYDRO_OK);
    mesh_run(2U * MINUTE);
    assert_int_equal(routers[5].delivered, 2);
    assert_int_equal(carry(4, udp(4, 5), 5), 5);
}

TEST(a_packet_waits_for_a_relay_that_is_briefly_away)
{
    start_site(ROUTER_COUNT);
    params.retry_rounds = hydro_params_default.retry_rounds;
    routers[4].running = false;
    assert_int_equal(mesh_send(BORDER, udp(OUTSIDE, 5)), HYDRO_OK);
    mesh_run(12000);
    routers[4].running = true;
    mesh_run(MINUTE);
    assert_int_equal(routers[5].delivered, 1);
}

TEST(a_restarted_root_hears_from_everyone_again)
{
    start_site(ROUTER_COUNT);
    start_root(ROUTER_COUNT);
    mesh_run(5U * MINUTE);
    assert_int_equal(root.node.directory.count, 5);
    (void)carry(BORDER, udp(OUTSIDE, 5), 5);
}

TEST(a_full_directory_says_so_and_forgets_the_dead)
{
    start_site(4);
    assert_int_equal(root.node.directory.count, 4);
    assert_int_not_equal(root.node.counters.drops[HYDRO_DROP_TABLE_FULL - HYDRO_DROP_FIRST], 0);
    routers[2].running = false;
    mesh_run(24U * 60U * MINUTE);
    assert_int_equal(root.node.directory.count, 2);
}

TEST(an_error_goes_to_the_senders_fixed_address)
{
    start_site(ROUTER_COUNT);
    assert_int_equal(mesh_send(5, udp(5, 9)), HYDRO_OK);
    mesh_run(MINUTE);
    assert_int_equal(routers[5].errors, 1);
    const uint8_t *const quoted = routers[5].last.data + HYDRO_IPV6_HEADER + 8U;
    assert_int_equal(hydro_address_node(quoted + HYDRO_IPV6_SOURCE, mesh_prefix), 5);
    assert_int_equal(hydro_address_node(quoted + HYDRO_IPV6_DESTINATION, mesh_prefix), 9);
}

/* A router of the release takes a packet as it is on the air. */
TEST(checksums_suit_the_addresses_on_the_air)
{
    static const struct {
        uint8_t protocol;
        uint8_t offset;
    } cases[] = {{UDP, 6}, {TCP, 16}, {HYDRO_PROTOCOL_ICMP, 2}};
    start_site(ROUTER_COUNT);
    for (size_t i = 0; i < COUNT(cases); i++) {
        for (size_t skipped = 0; skipped <= 8U; skipped += 8U) {
            struct hydro_packet *const packet = grown_to(udp(5, OUTSIDE), 80);
            uint8_t *const payload = packet->data + HYDRO_IPV6_HEADER;
            memset(payload, 0, 40);
            payload[0] = cases[i].protocol;
            packet->data[HYDRO_IPV6_NEXT_HEADER] =
                skipped != 0U ? HYDRO_PROTOCOL_FRAGMENT : cases[i].protocol;
            hydro_wire_put16(payload + skipped + cases[i].offset, 0x8000);
            assert_int_equal(hydro_matrix_send(&nodes[5], packet, now), HYDRO_SEND);
            const unsigned int sum = 0x7FFFU - 5U + nodes[5].range.first;
            assert_int_equal(
                hydro_wire_get16(packet->data + packet->layout.payload + skipped + cases[i].offset),
                (uint16_t) ~(sum + (sum >> 16U)));
        }
    }
}

TEST(only_sound_registrations_from_the_mesh_are_taken)
{
    start_site(ROUTER_COUNT);
    const uint16_t from = nodes[2].range.first;
    const uint16_t top = root.node.range.first;
    const struct {
        struct hydro_matrix_binding fields;
        enum hydro_verdict verdict;
    } cases[] = {{{9, from, 0, HYDRO_MATRIX_ANSWER}, HYDRO_DROP_BAD_MESSAGE},
                 {{BORDER, from, 0, HYDRO_MATRIX_REGISTER}, HYDRO_DROP_BAD_ADDRESS},
                 {{9, top, 0, HYDRO_MATRIX_REGISTER}, HYDRO_DROP_BAD_ADDRESS},
                 {{9, 77, 0, HYDRO_MATRIX_REGISTER}, HYDRO_DROP_BAD_ADDRESS},
                 {{HYDRO_NO_NODE, from, 0, HYDRO_MATRIX_REGISTER}, HYDRO_DROP_BAD_MESSAGE}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_verdict(hear(BORDER, binding(from, HYDRO_ANY_BORDER, cases[i].fields), 2),
                       cases[i].verdict);
    }
    const struct hydro_matrix_binding sound = {9, from, 0, HYDRO_MATRIX_REGISTER};
    struct hydro_packet *packet = binding(from, HYDRO_ANY_BORDER, sound);
    packet->data[packet->length - 1U]++;
    assert_verdict(hear(BORDER, packet, 2), HYDRO_DROP_BAD_CHECKSUM);
    packet = binding(from, HYDRO_ANY_BORDER, sound);
    packet->data[HYDRO_IPV6_DESTINATION + 7U]++;
    assert_verdict(hear(BORDER, resealed(packet), 2), HYDRO_DROP_NO_ROUTE);
    assert_verdict(mesh_send(2, binding(2, HYDRO_ANY_BORDER, sound)), HYDRO_DROP_FOREIGN_HEADER);
    assert_int_equal(root.node.directory.count, 5);
}

TEST(a_checksum_that_is_not_there_is_left_alone)
{
    static const struct {
        uint8_t protocol;
        const char *payload;
    } cases[] = {{UDP, "0001 0002 0008 0000"},
                 {UDP, "0001 0002 0008 77"},
                 {TCP, "0001 0002 00000003 00000004 5000 0100 77"},
                 {HYDRO_PROTOCOL_FRAGMENT, "1100 0000 000000"},
                 {HYDRO_PROTOCOL_FRAGMENT, "1100 0008 00000001  0001 0002 0008 7777"},
                 {50, "00000001 00007777"}};
    start_site(ROUTER_COUNT);
    for (size_t i = 0; i < COUNT(cases); i++) {
        const struct octets *const payload = hex(cases[i].payload);
        struct hydro_packet *const packet =
            grown_to(udp(5, OUTSIDE), (uint16_t)(HYDRO_IPV6_HEADER + payload->size));
        memcpy(packet->data + HYDRO_IPV6_HEADER, payload->data, payload->size);
        packet->data[HYDRO_IPV6_NEXT_HEADER] = cases[i].protocol;
        assert_verdict(hydro_matrix_send(&nodes[5], packet, now), HYDRO_SEND);
        assert_octets(packet->data + packet->layout.payload, payload->size, cases[i].payload);
    }
}

TEST(a_udp_checksum_never_becomes_zero)
{
    start_site(ROUTER_COUNT);
    struct hydro_packet *const packet = grown_to(udp(5, OUTSIDE), HYDRO_IPV6_HEADER + 8U);
    hydro_wire_put16(packet->data + HYDRO_IPV6_HEADER + 6U, (uint16_t)(nodes[5].range.first - 5U));
    assert_verdict(hydro_matrix_send(&nodes[5], packet, now), HYDRO_SEND);
    assert_int_equal(hydro_wire_get16(packet->data + packet->layout.payload + 6U), 0xFFFF);
}

TEST(the_ends_have_their_format)
{
    static const char *const bad[] = {"3e04 b100 0005",      "1e04 c100 0005",
                                      "1e04 b400 0005",      "1e04 b300 0005",
                                      "1e06 b300 0005 fffe", "1e06 b300 ffff 0006"};
    const struct hydro_matrix_ends both = {5, 0x0106, true};
    struct hydro_matrix_ends ends;
    uint8_t out[HYDRO_MATRIX_ENDS_SIZE];
    assert_octets(out, hydro_matrix_ends_encode(&both, out), "1e06 b700 0005 0106");
    assert_verdict(hydro_matrix_ends_decode(&ends, out, sizeof out - 1U), HYDRO_DROP_TRUNCATED);
    assert_verdict(hydro_matrix_ends_decode(&ends, hex("1e04 b200 0106")->data, 6), HYDRO_OK);
    assert_true(ends.source == HYDRO_NO_NODE && ends.destination == 0x0106 && !ends.is_checked);
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_verdict(hydro_matrix_ends_decode(&ends, hex(bad[i])->data, hex(bad[i])->size),
                       HYDRO_DROP_BAD_OPTION);
    }
}

TEST(a_binding_has_its_format)
{
    struct hydro_matrix_binding fields = {0x0105, 0x1234, 0x0207, HYDRO_MATRIX_ANSWER};
    struct hydro_packet *const packet = binding(1, 2, fields);
    assert_octets(packet->data + HYDRO_IPV6_HEADER, 2, "c9 19");
    assert_octets(packet->data + HYDRO_IPV6_HEADER + 4U, 6, "0105 1234 0207");
    packet->length--;
    assert_verdict(hydro_matrix_binding_decode(&fields, packet), HYDRO_DROP_TRUNCATED);
    fields.address = HYDRO_ANY_BORDER;
    assert_verdict(hydro_matrix_binding_decode(&fields, binding(1, 2, fields)),
                   HYDRO_DROP_BAD_MESSAGE);
}

TEST(a_node_refuses_registrations_and_ends_on_a_link_local_packet)
{
    start_site(ROUTER_COUNT);
    const uint16_t own = nodes[2].range.first;
    const struct hydro_matrix_binding fields = {4, nodes[4].range.first, 0, HYDRO_MATRIX_REGISTER};
    assert_verdict(hear(2, binding(fields.address, own, fields), 4), HYDRO_DROP_BAD_MESSAGE);
    assert_verdict(
        hear(2, with_option(udp(LINK_LOCAL(4), LINK_LOCAL(2)), HOP, "1e04 b100 0004"), 4),
        HYDRO_DROP_BAD_OPTION);
    struct hydro_packet *const tight = udp(2, 5);
    tight->capacity = tight->length;
    assert_verdict(mesh_send(2, tight), HYDRO_DROP_NO_ROOM);
}

/* Routers of 0.1.0 have only a Matrix address, and give no ends. */
TEST(the_root_reaches_a_matrix_address_that_nobody_has_registered)
{
    start_site(ROUTER_COUNT);
    const uint16_t stranger = (uint16_t)(nodes[2].range.first + 1U);
    struct hydro_packet *packet = udp(OUTSIDE, stranger);
    assert_sent_to(hydro_matrix_send(&root.node, packet, now), packet, 2);
    assert_int_equal(hydro_address_node(packet->data + HYDRO_IPV6_DESTINATION, mesh_prefix),
                     stranger);
    assert_verdict(mesh_send(BORDER, udp(OUTSIDE, root.node.range.first)), HYDRO_DROP_UNKNOWN_NODE);

    /* After the root's restart a sender may know more than it does. */
    packet = with_option(udp(nodes[3].range.first, stranger), HOP, "1e06 b300 0003 0063");
    packet->previous_hop = 3;
    assert_sent_to(hydro_matrix_receive(&root.node, packet, now), packet, 2);
}

TEST(the_root_learns_no_address_from_beyond_its_space)
{
    start_site(ROUTER_COUNT);
    assert_verdict(hear(BORDER, with_option(udp(77, OUTSIDE), HOP, "1e04 b100 0009"), 2),
                   HYDRO_EGRESS);
    assert_int_equal(root.node.directory.count, 5);
}

/* The longest that node 2 waits to register, over many grants that name so many routers. */
static uint32_t longest_wait_to_register(uint16_t router_count, bool is_new)
{
    uint32_t longest_ms = 0;
    start_site(ROUTER_COUNT);
    for (uint16_t i = 0; i < 100U; i++) {
        const struct hydro_matrix_message grant = {RANGE((uint16_t)(5000U + i), 50), router_count,
                                                   0, HYDRO_MATRIX_GRANT};
        struct hydro_packet *const packet = empty_packet();
        hydro_matrix_message_encode(packet, BORDER, 2, &grant);
        nodes[2].directory.has_address = !is_new;
        assert_verdict(hear(2, packet, BORDER), HYDRO_OK);
        const uint32_t wait_ms = nodes[2].directory.timer.due_ms - now;
        longest_ms = wait_ms > longest_ms ? wait_ms : longest_ms;
    }
    return longest_ms;
}

TEST(registrations_are_spread_over_an_eighth_of_a_second_a_router_but_a_move_is_told_at_once)
{
    assert_in_range(longest_wait_to_register(256, true), 16384, 32767);
    assert_in_range(longest_wait_to_register(256, false), 512, 1023);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_addresses_work_in_every_direction),
        cmocka_unit_test(the_first_packet_goes_by_the_root_which_tells_its_sender),
        cmocka_unit_test(a_node_remembers_only_so_many_peers),
        cmocka_unit_test(a_stale_address_is_repaired),
        cmocka_unit_test(a_restarted_root_hears_from_everyone_again),
        cmocka_unit_test(a_full_directory_says_so_and_forgets_the_dead),
        cmocka_unit_test(an_error_goes_to_the_senders_fixed_address),
        cmocka_unit_test(checksums_suit_the_addresses_on_the_air),
        cmocka_unit_test(only_sound_registrations_from_the_mesh_are_taken),
        cmocka_unit_test(a_node_whose_only_way_up_is_full_gets_its_range_from_a_sibling),
        cmocka_unit_test(a_packet_waits_for_a_relay_that_is_briefly_away),
        cmocka_unit_test(a_checksum_that_is_not_there_is_left_alone),
        cmocka_unit_test(a_udp_checksum_never_becomes_zero),
        cmocka_unit_test(the_ends_have_their_format),
        cmocka_unit_test(a_binding_has_its_format),
        cmocka_unit_test(a_node_refuses_registrations_and_ends_on_a_link_local_packet),
        cmocka_unit_test(the_root_reaches_a_matrix_address_that_nobody_has_registered),
        cmocka_unit_test(the_root_learns_no_address_from_beyond_its_space),
        cmocka_unit_test(
            registrations_are_spread_over_an_eighth_of_a_second_a_router_but_a_move_is_told_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
