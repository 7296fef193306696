/* Each message against octets worked out from its diagram. docs/wire-format.md shows the same. */
#include "packets.h"

#define ROUTE "11 01 fd 02 0002 0003 0104 ffff ffff ffff"
#define INSTALL "3e 0a 25 03 0104 0002 0003 0104"
#define REPORT "1e 0b 1123 80 10 20 0002 28 83 0007"
#define BREAK "1e 06 f1 02 0003 0104"
#define FLOOD "1e 04 eabc 0005"
#define ADVERT "fd 01 0180 80 02 0007"
#define FROM_5_TO_ROUTERS "fe800000000000000000 00fffe000005 ff020000000000000000 000000000002"

static uint8_t out[HYDRO_MAX_HEADERS];

static union {
    struct hydro_route route;
    struct hydro_install install;
    struct hydro_report report;
    struct hydro_notice notice;
    struct hydro_flood_id flood;
    struct hydro_advert advert;
    struct hydro_package_record record;
} got;

/* Decodes `text` into `got`, after checking that every shorter part of it is refused. */
#define ASSERT_DECODES(decode, member, text)                                                       \
    do {                                                                                           \
        const struct octets *const whole = hex(text);                                              \
        for (size_t size = 0; size < whole->size; size++) {                                        \
            uint8_t *const cut = exact_copy(whole->data, size);                                    \
            assert_int_equal(decode(&got.member, cut, size), HYDRO_DROP_TRUNCATED);                \
            free(cut);                                                                             \
        }                                                                                          \
        assert_int_equal(decode(&got.member, whole->data, whole->size), HYDRO_OK);                 \
    } while (0)

#define ASSERT_ENCODES(encode, value, text)                                                        \
    do {                                                                                           \
        assert_int_equal(encode(value, out, hex(text)->size - 1U), 0);                             \
        assert_octets(out, encode(value, out, hex(text)->size), text);                             \
    } while (0)

#define ASSERT_REFUSES(decode, member, text, cause)                                                \
    assert_int_equal(decode(&got.member, hex(text)->data, hex(text)->size), HYDRO_DROP_##cause)

TEST(routing_header)
{
    const struct hydro_route route = {hex("0002 0003 0104")->data, 3, 2};
    out[0] = UDP;
    ASSERT_ENCODES(hydro_route_encode, &route, ROUTE);
    ASSERT_DECODES(hydro_route_decode, route, ROUTE);
    assert_octets(got.route.path, 2U * got.route.count, "0002 0003 0104");
    assert_int_equal(got.route.segments_left, 2);
    ASSERT_REFUSES(hydro_route_decode, route, "11 00 00 01 0002 0003", BAD_ROUTE);
    ASSERT_REFUSES(hydro_route_decode, route, "11 00 fd 02 0002 0003", BAD_ROUTE);
}

TEST(install)
{
    const struct hydro_install install =
        install_along("0002 0003 0104", HYDRO_INSTALL_FULL_PATH | HYDRO_INSTALL_REVERSE);
    ASSERT_ENCODES(hydro_install_encode, &install, INSTALL);
    ASSERT_DECODES(hydro_install_decode, install, INSTALL);
    assert_octets(got.install.path, 2U * got.install.count, "0002 0003 0104");
    assert_int_equal(got.install.destination, 0x104);
    assert_int_equal(got.install.source, HYDRO_NO_NODE);
    assert_int_equal(got.install.flags, install.flags);
}

TEST(announcement_and_uninstall)
{
    const struct hydro_install announcement = {NULL, 0x104, 5, 0, HYDRO_INSTALL_REVERSE};
    const struct hydro_install uninstall = {NULL, 0x104, HYDRO_NO_NODE, 0, HYDRO_INSTALL_REMOVE};
    ASSERT_ENCODES(hydro_install_encode, &announcement, "3e 06 44 00 0104 0005");
    ASSERT_DECODES(hydro_install_decode, install, "3e 06 44 00 0104 0005");
    assert_int_equal(got.install.source, 5);
    ASSERT_ENCODES(hydro_install_encode, &uninstall, "3e 04 28 00 0104");
    ASSERT_DECODES(hydro_install_decode, install, "3e 04 28 00 0104");
    assert_int_equal(got.install.flags, HYDRO_INSTALL_REMOVE);
}

TEST(bad_installs)
{
    ASSERT_REFUSES(hydro_install_decode, install, "1e 04 28 00 0104", BAD_OPTION);
    ASSERT_REFUSES(hydro_install_decode, install, "3e 04 22 00 0104", BAD_OPTION);
    ASSERT_REFUSES(hydro_install_decode, install, "3e 05 30 00 0104 00", BAD_OPTION);
    ASSERT_REFUSES(hydro_install_decode, install, "3e 04 21 ff 0104", BAD_OPTION);
    ASSERT_REFUSES(hydro_install_decode, install, "3e 04 21 00 ffff", BAD_ROUTE);
    ASSERT_REFUSES(hydro_install_decode, install, "3e 06 21 01 0104 0003", BAD_ROUTE);
    ASSERT_REFUSES(hydro_install_decode, install, "3e 0a 41 02 0104 0005 0005 0104", BAD_ROUTE);
}

TEST(report)
{
    struct hydro_report report = report_of(0x123, "10 20 0002 28 83 0007");
    report.has_willingness = true;
    report.willingness = 128;
    ASSERT_ENCODES(hydro_report_encode, &report, REPORT);
    ASSERT_DECODES(hydro_report_decode, report, REPORT);
    assert_int_equal(got.report.sequence, 0x123);
    assert_int_equal(got.report.willingness, 128);
    assert_int_equal(got.report.count, 2);
    const struct hydro_report_link link = hydro_report_link_at(&got.report, 1);
    assert_int_equal(link.address, 7);
    assert_int_equal(link.metric, 5U * HYDRO_METRIC_ETX / 2U);
    assert_int_equal(link.confidence, HYDRO_REPORT_SIDE | 3U);

    report = report_of(0xFFF, "");
    ASSERT_ENCODES(hydro_report_encode, &report, "1e 02 0fff");
    ASSERT_DECODES(hydro_report_decode, report, "1e 02 0fff");
    assert_false(got.report.has_willingness);
    assert_int_equal(hydro_report_next_sequence(0xFFF), HYDRO_SEQUENCE_RESTART);
    ASSERT_REFUSES(hydro_report_decode, report, "3e 02 0001", BAD_OPTION);
    ASSERT_REFUSES(hydro_report_decode, report, "1e 02 1001", BAD_OPTION);
    ASSERT_REFUSES(hydro_report_decode, report, "1e 04 2001 0000", BAD_OPTION);
    ASSERT_REFUSES(hydro_report_decode, report, "1e 01 0001", TRUNCATED);
}

TEST(notice)
{
    const struct hydro_notice broken = {3, 0x104, HYDRO_NOTICE_RETRIED, 2};
    const struct hydro_notice on_flow = {HYDRO_NO_NODE, HYDRO_NO_NODE, HYDRO_NOTICE_ON_FLOW, 0};
    ASSERT_ENCODES(hydro_notice_encode, &broken, BREAK);
    ASSERT_DECODES(hydro_notice_decode, notice, BREAK);
    assert_memory_equal(&got.notice, &broken, sizeof broken);
    ASSERT_ENCODES(hydro_notice_encode, &on_flow, "1e 02 f2 00");
    ASSERT_DECODES(hydro_notice_decode, notice, "1e 02 f2 00");
    assert_memory_equal(&got.notice, &on_flow, sizeof on_flow);
    ASSERT_REFUSES(hydro_notice_decode, notice, "3e 02 f0 00", BAD_OPTION);
    ASSERT_REFUSES(hydro_notice_decode, notice, FLOOD, BAD_OPTION);
    ASSERT_REFUSES(hydro_notice_decode, notice, "1e 06 f0 00 ffff 0002", BAD_OPTION);
}

TEST(multicast_option)
{
    const struct hydro_flood_id id = {5, 0xABC};
    ASSERT_ENCODES(hydro_flood_encode, &id, FLOOD);
    ASSERT_DECODES(hydro_flood_decode, flood, FLOOD);
    assert_memory_equal(&got.flood, &id, sizeof id);
    ASSERT_REFUSES(hydro_flood_decode, flood, "3e 04 eabc 0005", BAD_OPTION);
    ASSERT_REFUSES(hydro_flood_decode, flood, "1e 04 eabc fffe", BAD_OPTION);
    ASSERT_REFUSES(hydro_flood_decode, flood, BREAK, BAD_OPTION);
}

TEST(package_record)
{
    const struct hydro_package_record record = {hex(REPORT)->data, 13, 5};
    ASSERT_ENCODES(hydro_package_encode, &record, REPORT "0005");
    assert_int_equal(hydro_package_encode(&record, out, 1), 0);
    ASSERT_DECODES(hydro_package_decode, record, REPORT "0005");
    assert_int_equal(got.record.originator, 5);
    assert_octets(got.record.option, got.record.size, REPORT);
    ASSERT_DECODES(hydro_package_decode, record, BREAK "0003");
    ASSERT_DECODES(hydro_package_decode, record, "1e 02 7000 0003");
    ASSERT_REFUSES(hydro_package_decode, record, "3e 02 7000 0003", BAD_OPTION);
    ASSERT_REFUSES(hydro_package_decode, record, REPORT "ffff", BAD_ADDRESS);
}

TEST(advertisement_option)
{
    const struct hydro_advert advert = {NULL, 3U * HYDRO_ETX, 7, 128, 2, 0, 0};
    ASSERT_ENCODES(hydro_advert_encode, &advert, ADVERT);
    ASSERT_DECODES(hydro_advert_decode, advert, ADVERT);
    assert_int_equal(got.advert.cost, advert.cost);
    assert_int_equal(got.advert.version, 7);
    assert_int_equal(got.advert.willingness, 128);
    assert_int_equal(got.advert.hops, 2);
    ASSERT_REFUSES(hydro_advert_decode, advert, "fd 00 0180 80 02 0007", BAD_OPTION);
}

TEST(versions_wrap_and_zero_is_oldest)
{
    assert_true(hydro_advert_is_newer(2, 1));
    assert_true(hydro_advert_is_newer(1, 0xFFFF));
    assert_true(hydro_advert_is_newer(0xF000, 0));
    assert_false(hydro_advert_is_newer(1, 1));
    assert_false(hydro_advert_is_newer(0, 0xFFFF));
}

TEST(router_solicitation)
{
    const struct hydro_packet *const packet = solicit_from(5);
    assert_octets(packet->data, packet->length,
                  "60000000 0008 3a ff" FROM_5_TO_ROUTERS "85 00 7e32 00000000");
    assert_int_equal(hydro_discovery_decode(&got.advert, packet), HYDRO_OK);
    assert_int_equal(got.advert.cost, HYDRO_MAX_COST);
    assert_null(got.advert.prefix);
}

TEST(router_advertisement)
{
    const struct hydro_packet *const packet = advert_from(5, 3U * HYDRO_ETX, 2, 7);
    assert_octets(packet->data, packet->length,
                  "60000000 0038 3a ff" FROM_5_TO_ROUTERS
                  "86 00 8d78 00 00 0000 00000000 00000000" ADVERT
                  "03 04 40 40 ffffffff ffffffff 00000000 20010db800000001 0000000000000000");
    assert_int_equal(hydro_discovery_decode(&got.advert, packet), HYDRO_OK);
    assert_memory_equal(got.advert.prefix, mesh_prefix, HYDRO_PREFIX_SIZE);
}

TEST(report_on_its_carrier)
{
    const struct hydro_packet *const packet =
        with_option(control(5, HYDRO_ANY_BORDER), HYDRO_PROTOCOL_HOP_OPTIONS, REPORT);
    assert_octets(packet->data, packet->length,
                  "60000000 0018 00 40 20010db800000001 000000fffe000005"
                  "20010db800000001 000000fffe00fffe 3a 01" REPORT "00 c8 00 de44 00000000");
}

TEST(addresses)
{
    hydro_address_make(out, mesh_prefix, 0x104);
    assert_octets(out, HYDRO_ADDRESS_SIZE, "20010db800000001 000000fffe000104");
    assert_int_equal(hydro_address_node(out, mesh_prefix), 0x104);
    assert_int_equal(hydro_address_node(out, NULL), HYDRO_NO_NODE);
    out[8] = 2;
    assert_int_equal(hydro_address_node(out, mesh_prefix), HYDRO_NO_NODE);
    assert_int_equal(hydro_address_scope(hex("fd00")->data), HYDRO_SCOPE_GLOBAL);
    assert_int_equal(hydro_address_scope(hex("febf")->data), HYDRO_SCOPE_LINK);
    assert_int_equal(hydro_address_scope(hex("0000")->data), HYDRO_SCOPE_LINK);
    assert_int_equal(hydro_address_scope(hex("ff12")->data), HYDRO_SCOPE_LINK_MULTICAST);
    assert_int_equal(hydro_address_scope(hex("ff03")->data), HYDRO_SCOPE_MESH_MULTICAST);
}

TEST(every_verdict_has_a_name)
{
    assert_string_equal(hydro_verdict_name(HYDRO_SHARE), "share");
    assert_string_equal(hydro_verdict_name(HYDRO_DROP_NO_ROUTE), "no_route");
    assert_string_equal(hydro_verdict_name(HYDRO_DROP_ADDRESS_SPACE), "address_space");
    assert_string_equal(hydro_verdict_name((enum hydro_verdict)(HYDRO_SHARE + 1)), "unknown");
}

TEST(report_numbers_wrap_past_those_of_a_restart)
{
    assert_int_equal(hydro_report_next_sequence(4094), 4095);
    assert_int_equal(hydro_report_next_sequence(4095), 4);
}

TEST(a_source_route_has_at_most_32_hops)
{
    for (size_t hops = HYDRO_MAX_HOPS; hops <= HYDRO_MAX_HOPS + 1U; hops++) {
        struct hydro_packet *const packet =
            with_headers(udp(2, 3), HYDRO_PROTOCOL_ROUTING,
                         "1108fd00 0101 0102 0103 0104 0105 0106 0107 0108 0109 010a 010b 010c "
                         "010d 010e 010f 0110"
                         "0111 0112 0113 0114 0115 0116 0117 0118 0119 011a 011b 011c 011d 011e "
                         "011f 0120 ffff ffff");
        if (hops > HYDRO_MAX_HOPS) {
            hydro_wire_put16(packet->data + HYDRO_IPV6_HEADER + 4U + 2U * (hops - 1U), 3);
        }
        assert_int_equal(hydro_packet_parse(packet),
                         hops > HYDRO_MAX_HOPS ? HYDRO_DROP_BAD_ROUTE : HYDRO_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(routing_header),
        cmocka_unit_test(install),
        cmocka_unit_test(announcement_and_uninstall),
        cmocka_unit_test(bad_installs),
        cmocka_unit_test(report),
        cmocka_unit_test(notice),
        cmocka_unit_test(multicast_option),
        cmocka_unit_test(package_record),
        cmocka_unit_test(advertisement_option),
        cmocka_unit_test(versions_wrap_and_zero_is_oldest),
        cmocka_unit_test(router_solicitation),
        cmocka_unit_test(router_advertisement),
        cmocka_unit_test(report_on_its_carrier),
        cmocka_unit_test(addresses),
        cmocka_unit_test(every_verdict_has_a_name),
        cmocka_unit_test(report_numbers_wrap_past_those_of_a_restart),
        cmocka_unit_test(a_source_route_has_at_most_32_hops),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
