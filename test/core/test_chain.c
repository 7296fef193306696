/* Walking, inserting and stripping extension headers. */
#include "engines.h"

#define ROUTER_ALERT "11 00 05 02 0000 01 00"

TEST(the_walk_finds_each_part)
{
    struct hydro_packet *const packet =
        with_headers(udp(2, 3), HOP,
                     "2b 01 00 1e02f100 1e020001 1e02c000 00  3c 00 fd 01 0002 0003"
                     "11 00 3e 04 28 00 0104");
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_int_equal(packet->layout.part[HYDRO_PART_NOTICE], 43);
    assert_int_equal(packet->layout.part[HYDRO_PART_REPORT], 47);
    assert_int_equal(packet->layout.part[HYDRO_PART_ENGINE], 51);
    assert_int_equal(packet->layout.part[HYDRO_PART_ROUTE], 56);
    assert_int_equal(packet->layout.part[HYDRO_PART_INSTALL], 66);
    assert_int_equal(packet->layout.payload, 72);
    assert_int_equal(packet->layout.protocol, UDP);
    assert_false(packet->layout.install_per_hop);
}

TEST(unknown_subtypes_are_skipped_may_repeat_and_are_stripped)
{
    struct hydro_packet *const packet = udp(2, 3);
    const struct hydro_packet *const original = copy_of(packet);
    with_headers(packet, HOP, "11 02 1e022000 1e02b000 3e022200 3e026000 3e023000 0100");
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_true(has_part(packet, HYDRO_PART_UNKNOWN));
    assert_false(has_part(packet, HYDRO_PART_INSTALL));
    hydro_packet_strip(packet);
    assert_same_datagram(packet, original);
}

TEST(trailing_octets_are_cut_off)
{
    struct hydro_packet *const packet = udp(2, 3);
    packet->length += 9;
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_int_equal(packet->length, UDP_LENGTH);
}

TEST(empty_foreign_options_do_not_stop_the_walk)
{
    struct hydro_packet *const packet = with_headers(udp(2, 3), HOP, "11 00 0700 1e02f100");
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_int_equal(notice_of(packet).flags, HYDRO_NOTICE_RETRIED);
}

TEST(an_option_joins_the_hop_by_hop_header)
{
    struct hydro_packet *const packet = with_headers(udp(2, 3), HOP, ROUTER_ALERT);
    with_option(packet, HOP, "1e02f100");
    assert_octets(packet->data + 40, 16, "11 01 1e02f100 01020000 05020000 0100");
    assert_int_equal(hydro_wire_get16(packet->data + HYDRO_IPV6_PAYLOAD_LENGTH), 28);
}

TEST(a_routing_header_goes_behind_it_and_a_single_hop_needs_none)
{
    struct hydro_packet *const packet = with_headers(udp(2, 3), HOP, ROUTER_ALERT);
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_sent_to(hydro_route_apply(packet, hex("0003")->data, 1), packet, 3);
    assert_false(packet->layout.has_hydro);
    assert_sent_to(hydro_route_apply(packet, hex("0004 0003")->data, 2), packet, 4);
    assert_octets(packet->data + 40, 16, "2b 00 05020000 0100  11 00 fd 01 0004 0003");
}

static void insert_at_random(struct hydro_packet *packet, uint32_t *random)
{
    const struct hydro_install install = install_along("0007 0008 0009", HYDRO_INSTALL_FULL_PATH);
    const unsigned int first = hydro_timer_draw(random);
    for (unsigned int turn = 0; turn <= first / 4U % 4U; turn++) {
        const unsigned int part = (first + turn) % 4U;
        if (part == 0U) {
            assert_true(hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED));
        } else if (part == 1U) {
            assert_int_equal(hydro_route_apply(packet, install.path, 3), HYDRO_SEND);
        } else if (part == 2U) {
            assert_true(hydro_install_attach(packet, FINAL, &install));
        } else {
            with_option(packet, HOP, "1e 07 1001 80 10 20 0002");
        }
        assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    }
}

TEST(stripping_undoes_any_insertions_and_keeps_what_is_foreign)
{
    static const struct {
        uint8_t protocol;
        const char *chain;
    } foreign[] = {
        {UDP, ""},
        {HOP, ROUTER_ALERT},
        {HOP, "11 00 01 00 05 02 0000"},
        {HOP, "11 00 07 03 aabbcc 00"},
        {HOP, "3c 00 07 04 aabbccdd  11 00 01 04 00000000"},
        {HYDRO_PROTOCOL_ROUTING, "11 00 03 00 00000000"},
    };
    uint32_t random = 1;
    for (size_t i = 0; i < 500U; i++) {
        struct hydro_packet *const packet = with_headers(
            udp(2, 3), foreign[i % COUNT(foreign)].protocol, foreign[i % COUNT(foreign)].chain);
        grown_to(packet, (uint16_t)(packet->length + hydro_timer_draw(&random) % 1200U));
        assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
        const struct hydro_packet *const original = copy_of(packet);
        insert_at_random(packet, &random);
        assert_true(packet->layout.has_hydro);
        assert_int_equal(hydro_packet_checksum(packet), hydro_packet_checksum(original));
        hydro_packet_strip(packet);
        assert_same_datagram(packet, original);
    }
}

static void assert_nothing_fits(struct hydro_packet *packet)
{
    const struct hydro_install install = install_along("0007 0008", HYDRO_INSTALL_FULL_PATH);
    const struct hydro_notice notice = {2, 3, 0, 0};
    const struct hydro_packet *const original = copy_of(packet);
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_int_equal(hydro_route_apply(packet, install.path, 2), HYDRO_DROP_NO_ROOM);
    assert_false(hydro_install_attach(packet, FINAL, &install));
    assert_false(hydro_notice_attach(packet, &notice));
    assert_false(hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED));
    assert_same_datagram(packet, original);
}

TEST(insertion_stays_within_the_buffer)
{
    struct hydro_packet *const packet = with_headers(udp(2, 3), HOP, ROUTER_ALERT);
    packet->capacity = (uint16_t)(packet->length + 7U);
    assert_nothing_fits(packet);
}

TEST(insertion_stays_within_the_header_limit)
{
    struct hydro_packet *const packet = udp(2, 3);
    assert_non_null(hydro_packet_insert_header(packet, FINAL, HYDRO_MAX_HEADERS));
    assert_nothing_fits(packet);
}

TEST(stripping_a_header_with_no_payload_leaves_length_zero)
{
    struct hydro_packet *const packet =
        with_headers(grown_to(udp(2, 3), HYDRO_IPV6_HEADER), HOP, "3b 00 1e02f100 0100");
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    hydro_packet_strip(packet);
    assert_int_equal(packet->length, HYDRO_IPV6_HEADER);
    assert_octets(packet->data + HYDRO_IPV6_PAYLOAD_LENGTH, 3, "0000 3b");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_walk_finds_each_part),
        cmocka_unit_test(unknown_subtypes_are_skipped_may_repeat_and_are_stripped),
        cmocka_unit_test(trailing_octets_are_cut_off),
        cmocka_unit_test(empty_foreign_options_do_not_stop_the_walk),
        cmocka_unit_test(an_option_joins_the_hop_by_hop_header),
        cmocka_unit_test(a_routing_header_goes_behind_it_and_a_single_hop_needs_none),
        cmocka_unit_test(stripping_undoes_any_insertions_and_keeps_what_is_foreign),
        cmocka_unit_test(insertion_stays_within_the_buffer),
        cmocka_unit_test(insertion_stays_within_the_header_limit),
        cmocka_unit_test(stripping_a_header_with_no_payload_leaves_length_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
