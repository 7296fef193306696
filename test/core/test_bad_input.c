/* Malformed packets get a named, counted cause from both engines, and change nothing else. */
#include "engines.h"

#define ROUTING HYDRO_PROTOCOL_ROUTING
#define EMPTY_OPTIONS "3c 00 0104 00000000"
#define FOUR_EMPTY_OPTIONS EMPTY_OPTIONS EMPTY_OPTIONS EMPTY_OPTIONS EMPTY_OPTIONS

static void start_full_border(void)
{
    const struct hydro_border_config config = border_config();
    start_informed_border(&config);
}

static void assert_both_refuse(const struct hydro_packet *packet, enum hydro_verdict cause)
{
    start_joined_node();
    assert_refused(packet, 2, cause);
    start_full_border();
    assert_refused(packet, 2, cause);
}

static void assert_chain_refused(uint8_t protocol, const char *chain, enum hydro_verdict cause)
{
    assert_both_refuse(with_headers(udp(2, 9), protocol, chain), cause);
}

/* Cuts it at every octet: as it is, and then with a payload length that agrees. */
static void assert_cuts_refused(const struct hydro_packet *whole, uint16_t checked_length)
{
    struct hydro_packet *const cut = copy_of(whole);
    for (cut->length = 0; cut->length < whole->length; cut->length++) {
        assert_refused(cut, 2, HYDRO_DROP_TRUNCATED);
    }
    for (uint16_t length = HYDRO_IPV6_HEADER; length < checked_length; length++) {
        assert_refused(grown_to(cut, length), 2, HYDRO_DROP_TRUNCATED);
    }
}

TEST(every_message_cut_at_every_octet)
{
    static const char *const hop_options[] = {"1e 07 1001 80 10 20 0001", "1e 06 f100 0002 0003",
                                              "1e 04 e001 0002", "3e 06 44 00 0009 0002"};
    for (unsigned int engine = 0; engine < 2U; engine++) {
        (engine == 0U ? start_joined_node : start_full_border)();
        for (size_t i = 0; i < COUNT(hop_options); i++) {
            struct hydro_packet *const packet = with_option(control(2, 9), HOP, hop_options[i]);
            if (i != 3U) {
                with_option(packet, FINAL, "3e 08 25 02 0007 0006 0007");
            }
            assert_int_equal(hydro_route_apply(packet, hex("0005 0008 0009")->data, 3), HYDRO_SEND);
            assert_cuts_refused(packet, packet->layout.payload);
        }
        assert_cuts_refused(advert_from(2, 0, 0, 9), 0);
        assert_cuts_refused(solicit_from(2), 0);
    }
}

TEST(an_advertisement_cut_and_sealed_again)
{
    start_joined_node();
    for (uint16_t size = 4; size < 56U; size++) {
        const enum hydro_verdict cause = size < 16U || size % 8U != 0U ? HYDRO_DROP_TRUNCATED
                                         : size <= 24U                 ? HYDRO_DROP_BAD_MESSAGE
                                                                       : HYDRO_DROP_BAD_OPTION;
        assert_refused(resealed(grown_to(advert_from(2, 0, 0, 9), HYDRO_IPV6_HEADER + size)), 2,
                       cause);
    }
}

TEST(lengths_beyond_their_container)
{
    assert_chain_refused(HOP, "11 ff 0104 00000000", HYDRO_DROP_TRUNCATED);
    assert_chain_refused(HOP, "11 00 0105 00000000", HYDRO_DROP_TRUNCATED);
    assert_chain_refused(HOP, "11 00 1eff 00000000", HYDRO_DROP_TRUNCATED);
    assert_chain_refused(HOP, "11 00 0000000000 1e", HYDRO_DROP_TRUNCATED);
    assert_chain_refused(FINAL, "11 00 3e04 21ff 0009", HYDRO_DROP_BAD_OPTION);
}

TEST(an_offset_that_would_wrap_an_octet)
{
    struct hydro_packet *const packet = with_headers(udp(2, 9), HOP, "11 1f");
    assert_both_refuse(grown_to(packet, 400), HYDRO_DROP_BAD_HEADER);
}

TEST(options_that_are_too_short_or_have_octets_left_over)
{
    assert_chain_refused(HOP, "11 00 1e00 0102 0000", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 00 000000 3e01 20", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 00 1e04 0001 1020", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 00 1e04 f000 0002", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 00 1e02 e001 0100", HYDRO_DROP_BAD_OPTION);
}

TEST(misplaced_or_repeated_options)
{
    assert_chain_refused(FINAL, "11 00 1e02 0001 0100", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 00 3e04 2100 0009", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 01 1e02f100 1e02f100 0104 00000000", HYDRO_DROP_BAD_OPTION);
    assert_both_refuse(udp(2, MESH_GROUP), HYDRO_DROP_BAD_OPTION);
}

TEST(long_repeated_or_disordered_chains)
{
    assert_chain_refused(FINAL, FOUR_EMPTY_OPTIONS FOUR_EMPTY_OPTIONS FOUR_EMPTY_OPTIONS,
                         HYDRO_DROP_BAD_HEADER);
    assert_chain_refused(FINAL, "00 00 0104 00000000  11 00 0104 00000000", HYDRO_DROP_BAD_HEADER);
    assert_chain_refused(ROUTING, "2b 00 fd01 0005 0009  11 00 fd01 0005 0009",
                         HYDRO_DROP_BAD_HEADER);
    struct hydro_packet *const packet = udp(2, 9);
    packet->data[0] = 0x45;
    assert_both_refuse(packet, HYDRO_DROP_BAD_HEADER);
}

TEST(bad_source_routes)
{
    static const char *const headers[] = {
        "11 00 fd 02 0005 0009",                     /* Segments Left beyond the list. */
        "11 00 fd 01 0005 ffff",                     /* Into the padding. */
        "11 00 fd 00 ffff ffff",                     /* Nothing but padding. */
        "11 00 fd 01 0005 0005",                     /* Through the node itself. */
        "11 01 fd 03 0005 0007 0008 0007 ffff ffff", /* A repeated node. */
        "11 01 fd 02 0005 ffff 0009 ffff ffff ffff", /* Through the broadcast address. */
        "11 00 fd 01 0005 fffe",                     /* To a reserved address. */
        "11 00 fd 01 0006 0009",                     /* Meant for another router. */
    };
    for (size_t i = 0; i < COUNT(headers); i++) {
        assert_chain_refused(ROUTING, headers[i], HYDRO_DROP_BAD_ROUTE);
    }
}

TEST(bad_installs)
{
    start_joined_node();
    assert_refused(with_option(control(1, NODE), FINAL, "3e 08 21 02 0009 0005 0009"), 2,
                   HYDRO_DROP_BAD_ROUTE);
    assert_refused(with_option(udp(OUTSIDE, NODE), FINAL, "3e 04 25 00 0005"), 2,
                   HYDRO_DROP_BAD_ROUTE);
    assert_refused(with_option(control(7, NODE), FINAL, "3e 04 25 00 0009"), 7,
                   HYDRO_DROP_BAD_ROUTE);
    assert_refused(with_option(control(7, 9), HOP, "3e 04 24 00 0009"), 7, HYDRO_DROP_BAD_ROUTE);
    assert_refused(with_headers(control(9, 9), HOP, "2b 00 3e04 2400 0009  3a 00 fd01 0005 0009"),
                   7, HYDRO_DROP_BAD_ROUTE);
}

TEST(bad_reported_links)
{
    assert_chain_refused(HOP, "11 01 1e06 0020 00 20 0001 0104 00000000", HYDRO_DROP_BAD_OPTION);
    assert_chain_refused(HOP, "11 01 1e06 0020 10 20 ffff 0104 00000000", HYDRO_DROP_BAD_OPTION);
    assert_refused(with_option(control(2, BORDER), HOP, "1e06 0020 10 20 0002"), 2,
                   HYDRO_DROP_BAD_OPTION);
    assert_refused(with_option(control(BORDER, BORDER), HOP, "1e06 0020 10 20 0002"), 2,
                   HYDRO_DROP_BAD_OPTION);
}

TEST(addresses_that_cannot_be)
{
    assert_both_refuse(udp(MESH_GROUP, 9), HYDRO_DROP_BAD_ADDRESS);
    assert_both_refuse(udp(LINK_LOCAL(2), 9), HYDRO_DROP_BAD_ADDRESS);
    assert_refused(udp(2, 9), BORDER, HYDRO_DROP_BAD_ADDRESS);
    assert_refused(udp(2, 9), HYDRO_BROADCAST, HYDRO_DROP_BAD_ADDRESS);
    start_joined_node();
    assert_not_originated(udp(LINK_LOCAL(NODE), 9), HYDRO_DROP_BAD_ADDRESS);
    assert_not_originated(udp(NODE, LINK_LOCAL(HYDRO_ANY_BORDER)), HYDRO_DROP_BAD_ADDRESS);
    assert_not_originated(udp(MESH_GROUP, 9), HYDRO_DROP_BAD_ADDRESS);
}

static void assert_advert_refused(size_t offset, uint8_t value, enum hydro_verdict cause)
{
    struct hydro_packet *const packet = advert_from(2, 0, 0, 9);
    packet->data[offset] = value;
    assert_both_refuse(cause == HYDRO_DROP_BAD_CHECKSUM ? packet : resealed(packet), cause);
}

TEST(advertisements_that_break_rfc_4861)
{
    assert_advert_refused(HYDRO_IPV6_HOP_LIMIT, 254, HYDRO_DROP_BAD_MESSAGE);
    assert_advert_refused(HYDRO_IPV6_SOURCE, 0x20, HYDRO_DROP_BAD_MESSAGE);
    assert_advert_refused(41, 1, HYDRO_DROP_BAD_MESSAGE); /* The code. */
    assert_advert_refused(59, 1, HYDRO_DROP_BAD_CHECKSUM);
    assert_advert_refused(57, 0, HYDRO_DROP_BAD_OPTION);     /* An option of no length. */
    assert_advert_refused(56, 1, HYDRO_DROP_BAD_MESSAGE);    /* No cost. */
    assert_advert_refused(66, 48, HYDRO_DROP_BAD_MESSAGE);   /* Not a /64. */
    assert_advert_refused(80, 0xFF, HYDRO_DROP_BAD_MESSAGE); /* A multicast prefix. */
}

TEST(an_advertised_interval_of_zero_has_no_effect_on_our_timers)
{
    struct hydro_packet *const packet = advert_from(2, HYDRO_ETX, 1, 1);
    memset(packet->data + 44, 0, 12); /* The router's lifetime and intervals. */
    memset(packet->data + 68, 0, 8);  /* The prefix's lifetimes. */
    start_node();
    assert_int_equal(receive(resealed(packet), 2), HYDRO_OK);
    assert_in_range(count_messages(ADVERT, 60000), 1, 10);
}

TEST(a_control_message_with_a_bad_checksum)
{
    struct hydro_packet *const packet = with_option(control(2, 9), HOP, "1e06 0020 10 20 0001");
    packet->data[packet->length - 1U] ^= 1U;
    assert_both_refuse(packet, HYDRO_DROP_BAD_CHECKSUM);
}

TEST(our_headers_on_a_packet_that_enters_the_mesh)
{
    static const char *const options[] = {"1e020001", "1e02f100", "1e027000", "3e0424000003"};
    for (size_t i = 0; i < COUNT(options); i++) {
        start_joined_node();
        assert_not_originated(with_option(udp(NODE, 3), HOP, options[i]),
                              HYDRO_DROP_FOREIGN_HEADER);
        start_full_border();
        assert_not_originated(with_option(udp(OUTSIDE, 3), HOP, options[i]),
                              HYDRO_DROP_FOREIGN_HEADER);
    }
    assert_not_originated(with_headers(udp(OUTSIDE, 3), ROUTING, "11 00 fd01 0002 0003"),
                          HYDRO_DROP_FOREIGN_HEADER);
    struct hydro_packet *const packet = control(2, 3);
    packet->data[HYDRO_IPV6_SOURCE] = 0xFD;
    assert_not_originated(resealed(packet), HYDRO_DROP_FOREIGN_HEADER);
}

static void assert_inert(const struct hydro_engine *engine, void *instance)
{
    struct hydro_status status;
    assert_refused(advert_from(2, 0, 0, 1), 2, HYDRO_DROP_NO_ROUTE);
    assert_not_originated(udp(2, 3), HYDRO_DROP_NO_ROUTE);
    assert_int_equal(engine->sent(instance, udp(2, 3), HYDRO_ACKED, 1, now), HYDRO_DROP_NO_ROUTE);
    assert_int_equal(engine->resume(instance, udp(2, 3), now), HYDRO_DROP_NO_ROUTE);
    assert_int_equal(engine->poll(instance, empty_packet(), now), HYDRO_OK);
    assert_false(hydro_timer_is_due(engine->deadline(instance, now), now));
    engine->status(instance, &status);
    assert_false(status.has_address);
}

TEST(packets_before_initialisation)
{
    start_node();
    assert_int_equal(hydro_node_init(&node, &params, HYDRO_ANY_BORDER, 0, now),
                     HYDRO_DROP_BAD_ADDRESS);
    assert_inert(&hydro_engine_node, &node);

    struct hydro_border_config config = border_config();
    start_border(&config);
    config.memory_size = HYDRO_BORDER_MEMORY(1);
    assert_int_equal(hydro_border_init(&border, &config, now), HYDRO_DROP_NO_ROOM);
    config.memory = NULL;
    assert_int_equal(hydro_border_init(&border, &config, now), HYDRO_DROP_NO_ROOM);
    config.prefix[0] = 0xFF;
    assert_int_equal(hydro_border_init(&border, &config, now), HYDRO_DROP_BAD_ADDRESS);
    config.address = HYDRO_NO_NODE;
    assert_int_equal(hydro_border_init(&border, &config, now), HYDRO_DROP_BAD_ADDRESS);
    assert_inert(&hydro_engine_border, &border);
    assert_int_equal(hydro_border_merge(&border, hex("1e020000 0009")->data, 6, now),
                     HYDRO_DROP_NO_ROUTE);
    const struct hydro_install install = install_along("0003", 0);
    assert_int_equal(hydro_border_configure_route(&border, 2, &install, now), HYDRO_DROP_NO_ROUTE);
}

TEST(whatever_is_accepted_leaves_well_formed)
{
    uint32_t random = 11;
    for (unsigned int i = 0; i < 20000U; i++) {
        if (i % 100U == 0U) {
            (i % 200U == 0U ? start_joined_node : start_full_border)();
        }
        struct hydro_packet *const packet = with_headers(
            udp(2, 4), HOP, "3c 01 1e06 0020 1020 0001 1e02f100 0700  11 00 3e04 2800 0009");
        if (i % 2U == 0U && i % 200U < 100U) {
            assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
            assert_int_equal(hydro_route_apply(packet, hex("0005 0004")->data, 2), HYDRO_SEND);
        }
        packet->data[hydro_timer_draw(&random) % packet->length] =
            (uint8_t)hydro_timer_draw(&random);
        enum hydro_verdict verdict = receive(packet, 2);
        for (unsigned int tries = 0; verdict == HYDRO_SEND && tries < 3U; tries++) {
            assert_int_equal(hydro_packet_parse(copy_of(packet)), HYDRO_OK);
            verdict = i % 10U == 0U ? lose(packet) : HYDRO_OK;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_message_cut_at_every_octet),
        cmocka_unit_test(an_advertisement_cut_and_sealed_again),
        cmocka_unit_test(lengths_beyond_their_container),
        cmocka_unit_test(an_offset_that_would_wrap_an_octet),
        cmocka_unit_test(options_that_are_too_short_or_have_octets_left_over),
        cmocka_unit_test(misplaced_or_repeated_options),
        cmocka_unit_test(long_repeated_or_disordered_chains),
        cmocka_unit_test(bad_source_routes),
        cmocka_unit_test(bad_installs),
        cmocka_unit_test(bad_reported_links),
        cmocka_unit_test(addresses_that_cannot_be),
        cmocka_unit_test(advertisements_that_break_rfc_4861),
        cmocka_unit_test(an_advertised_interval_of_zero_has_no_effect_on_our_timers),
        cmocka_unit_test(a_control_message_with_a_bad_checksum),
        cmocka_unit_test(our_headers_on_a_packet_that_enters_the_mesh),
        cmocka_unit_test(packets_before_initialisation),
        cmocka_unit_test(whatever_is_accepted_leaves_well_formed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
