/* Matrix's wire format, and what it refuses from the radio and from its caller. */
#include "matrix.h"

/* Counts `cause` and changes nothing else, in a buffer with nothing to spare. */
static void assert_rejected(const struct hydro_packet *packet, uint16_t previous_hop,
                            enum hydro_verdict cause)
{
    static struct hydro_matrix before;
    struct hydro_packet exact = *packet;
    exact.data = exact_copy(packet->data, packet->length);
    exact.capacity = packet->length;
    memcpy(&before, &matrix, sizeof before);
    const enum hydro_verdict verdict =
        previous_hop == HYDRO_NO_NODE ? originate(&exact) : receive(&exact, previous_hop);
    free(exact.data);
    assert_verdict(verdict, cause);
    (void)hydro_verdict_count(&before.counters, cause);
    assert_memory_equal(&matrix, &before, sizeof before);
}

static struct hydro_packet *with_octet(struct hydro_packet *packet, size_t index, uint8_t value)
{
    packet->data[index] = value;
    return packet;
}

static struct hydro_packet *grant(void)
{
    return matrix_message(2, HYDRO_MATRIX_GRANT, RANGE(9, 9), 0);
}

TEST(the_layouts_are_as_documented)
{
    const struct hydro_matrix_message claim = {{0x8102, 0x0304}, 31, 0xA5B6, HYDRO_MATRIX_CLAIM};
    const struct hydro_matrix_option option = {0xA5B6, 0x8102, HYDRO_MATRIX_WIDE_SEARCH, 31};
    struct hydro_packet *const packet = empty_packet();
    struct hydro_matrix_option read;
    uint8_t out[HYDRO_MATRIX_OPTION_SIZE];
    hydro_matrix_message_encode(packet, 1, 2, &claim);
    assert_octets(packet->data + HYDRO_IPV6_HEADER, 2, "c8 17");
    assert_octets(packet->data + 44, packet->length - 44U, "8102 0304 001f a5b6");
    hydro_matrix_option_encode(&option, out);
    assert_octets(out, sizeof out, "1e06 c11f a5b6 8102");
    assert_verdict(hydro_matrix_option_decode(&read, out, sizeof out - 1U), HYDRO_DROP_TRUNCATED);
    out[0] = HYDRO_OPTION_INSTALL;
    assert_verdict(hydro_matrix_option_decode(&read, out, sizeof out), HYDRO_DROP_BAD_OPTION);
}

TEST(messages_with_impossible_fields_change_nothing)
{
    static const struct hydro_matrix_message bad[] = {
        {{0, 0}, 0, 0, HYDRO_MATRIX_REQUEST},      {{9, 0}, 1, 0, HYDRO_MATRIX_REQUEST},
        {{0, 0}, 1, 0, HYDRO_MATRIX_CONFIRM},      {{9, 9}, 0, 0, HYDRO_MATRIX_CONFIRM},
        {{0, 0}, 0, 0, HYDRO_MATRIX_GRANT},        {{0xFFFD, 2}, 0, 0, HYDRO_MATRIX_GRANT},
        {{0xFFF0, 0x20}, 0, 0, HYDRO_MATRIX_CALL}, {{0, 0}, 0, 0, HYDRO_MATRIX_BEACON},
        {{9, 9}, 32, NODE, HYDRO_MATRIX_CLAIM},    {{9, 9}, 0, 0xFFFE, HYDRO_MATRIX_CLAIM},
    };
    matrix_start_holding();
    for (size_t i = 0; i < COUNT(bad); i++) {
        struct hydro_packet *const packet = empty_packet();
        hydro_matrix_message_encode(packet, 2, NODE, &bad[i]);
        assert_rejected(packet, 2, HYDRO_DROP_BAD_MESSAGE);
    }
}

TEST(messages_that_are_cut_damaged_forwarded_or_misaddressed_change_nothing)
{
    matrix_start_holding();
    for (uint16_t length = 44; length < 52U; length++) {
        assert_rejected(resealed(grown_to(grant(), length)), 2, HYDRO_DROP_TRUNCATED);
    }
    assert_rejected(with_octet(grant(), 45, 10), 2, HYDRO_DROP_BAD_CHECKSUM);
    assert_rejected(with_octet(grant(), HYDRO_IPV6_HOP_LIMIT, 254), 2, HYDRO_DROP_BAD_MESSAGE);
    assert_rejected(grant(), 3, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(resealed(with_octet(grant(), 39, 6)), 2, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(resealed(with_octet(grant(), 41, 24)), 2, HYDRO_OK);
    assert_rejected(control(2, 1100), 2, HYDRO_OK);
    assert_rejected(with_octet(advert_from(3, 0, 0, 9), 45, 1), 3, HYDRO_DROP_BAD_CHECKSUM);
}

TEST(headers_that_are_malformed_or_not_ours_change_nothing)
{
    static const char *const options[] = {"1e06 c400 0009 0009", "1e06 c020 0009 0009",
                                          "1e06 c000 fffe 0009", "1e04 c000 0009",
                                          "1e06 d000 0009 0009"};
    matrix_start_holding();
    for (size_t i = 0; i < COUNT(options); i++) {
        assert_rejected(with_option(udp(OUTSIDE, 1100), HOP, options[i]), 2, HYDRO_DROP_BAD_OPTION);
    }
    assert_rejected(matrix_marked(udp(9, LINK_GROUP), HYDRO_MATRIX_SEARCH, 9, 9, 0), 2,
                    HYDRO_DROP_BAD_OPTION);
    assert_rejected(with_headers(udp(OUTSIDE, 1100), HYDRO_PROTOCOL_ROUTING, "1100 fd01 0005 044c"),
                    2, HYDRO_DROP_BAD_ROUTE);
    assert_rejected(matrix_marked(udp(1000, 9), HYDRO_MATRIX_DETOUR, 9, 9, 0), HYDRO_NO_NODE,
                    HYDRO_DROP_FOREIGN_HEADER);
    struct hydro_packet *const spent = with_octet(udp(OUTSIDE, 1100), HYDRO_IPV6_HOP_LIMIT, 1);
    assert_rejected(spent, 2, HYDRO_DROP_HOP_LIMIT);
    assert_rejected(matrix_marked(spent, HYDRO_MATRIX_WIDE_SEARCH, 9, 9, 0), 2,
                    HYDRO_DROP_HOP_LIMIT);
}

TEST(outsiders_can_neither_pose_as_the_mesh_nor_steer_it)
{
    matrix_start_root(1000);
    assert_rejected(udp(9, 10), HYDRO_NO_NODE, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(udp(OUTSIDE, OUTSIDE), HYDRO_NO_NODE, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(udp(OUTSIDE, OUTSIDE), 7, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(udp(OUTSIDE, LINK_LOCAL(7)), HYDRO_NO_NODE, HYDRO_DROP_BAD_ADDRESS);
    assert_rejected(with_octet(control(9, 10), HYDRO_IPV6_SOURCE, 0x30), HYDRO_NO_NODE,
                    HYDRO_DROP_FOREIGN_HEADER);
    assert_rejected(with_octet(solicit_from(7), HYDRO_IPV6_HOP_LIMIT, 1), 7,
                    HYDRO_DROP_BAD_MESSAGE);
}

TEST(parameters_out_of_range_are_named)
{
    matrix_start();
    assert_null(hydro_matrix_params_fault(&matrix_params));
    matrix_params.fallback = 3;
    assert_string_equal(hydro_matrix_params_fault(&matrix_params), "fallback");
    matrix_params.patience = 0;
    assert_string_equal(hydro_matrix_params_fault(&matrix_params), "patience");
    matrix_params.bypass_log2 = 23;
    assert_string_equal(hydro_matrix_params_fault(&matrix_params), "bypass_log2");
    matrix_params.request_log2 = 5;
    assert_string_equal(hydro_matrix_params_fault(&matrix_params), "request_log2");
    assert_verdict(hydro_matrix_init(&matrix, &matrix_params, &params, NODE, 1, now),
                   HYDRO_DROP_BAD_OPTION);
}

TEST(a_router_that_was_refused_a_start_does_nothing)
{
    struct hydro_packet *const packet = udp(1, 2);
    matrix_start_root(10);
    assert_verdict(hydro_matrix_init(&matrix, &matrix_params, &params, HYDRO_ANY_BORDER, 1, now),
                   HYDRO_DROP_BAD_ADDRESS);
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_DROP_NO_ROUTE);
    assert_rejected(packet, 7, HYDRO_DROP_NO_ROUTE);
    assert_rejected(packet, HYDRO_NO_NODE, HYDRO_DROP_NO_ROUTE);
    assert_verdict(lose(packet), HYDRO_DROP_NO_ROUTE);
    assert_verdict(hydro_engine_matrix.resume(&matrix, packet, now), HYDRO_DROP_NO_ROUTE);
    assert_verdict(hydro_matrix_poll(&matrix, packet, now), HYDRO_OK);
    assert_int_not_equal(hydro_matrix_deadline(&matrix, now), now);
    assert_int_equal(
        hydro_engine_matrix.counters(&matrix)->drops[HYDRO_DROP_NO_ROUTE - HYDRO_DROP_FIRST], 4);
}

TEST(a_root_needs_a_prefix_addresses_entries_and_a_buffer)
{
    struct hydro_packet *const small = empty_packet();
    matrix_start_root(10);
    matrix_start();
    matrix_root.capacity = 0;
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_DROP_NO_ROOM);
    matrix_root.entries = NULL;
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_DROP_NO_ROOM);
    matrix_root.space = RANGE(1, HYDRO_ANY_BORDER);
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_DROP_ADDRESS_SPACE);
    matrix_root.space = NO_RANGE;
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_DROP_ADDRESS_SPACE);
    matrix_root.prefix[0] = 0xFF;
    assert_verdict(hydro_matrix_serve(&matrix, &matrix_root, now), HYDRO_DROP_BAD_ADDRESS);
    assert_null(matrix.root);
    small->capacity = HYDRO_CONTROL_SIZE - 1U;
    assert_verdict(hydro_matrix_poll(&matrix, small, now), HYDRO_DROP_NO_ROOM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_layouts_are_as_documented),
        cmocka_unit_test(messages_with_impossible_fields_change_nothing),
        cmocka_unit_test(messages_that_are_cut_damaged_forwarded_or_misaddressed_change_nothing),
        cmocka_unit_test(headers_that_are_malformed_or_not_ours_change_nothing),
        cmocka_unit_test(outsiders_can_neither_pose_as_the_mesh_nor_steer_it),
        cmocka_unit_test(parameters_out_of_range_are_named),
        cmocka_unit_test(a_router_that_was_refused_a_start_does_nothing),
        cmocka_unit_test(a_root_needs_a_prefix_addresses_entries_and_a_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
