/* A gateway: its directory, its packets and its backhaul. Its one neighbour is 2, a head. */
#include "landmark.h"

#include <stdio.h>

#define PEER 30U

static void start(uint16_t capacity, bool backhaul)
{
    start_gateway(capacity, backhaul);
    HEAR(HEAD(2, NOBODY, 2, 0), GATEWAY(PEER, 5));
}

static enum hydro_verdict enrol(uint16_t address, uint16_t parent)
{
    char message[32];
    (void)snprintf(message, sizeof message, "c8220000 0001%04x %04x", address, parent);
    return receive(routed_message(address, HYDRO_ANY_BORDER, message), 2);
}

static void enrol_and_poll(uint16_t address, uint16_t parent)
{
    assert_int_equal(enrol(address, parent), HYDRO_OK);
    (void)await_code(HYDRO_LANDMARK_CONFIRM, 0);
}

static void assert_answer(uint16_t wanted, const char *body)
{
    char message[32];
    (void)snprintf(message, sizeof message, "c8240000 0001%04x 0002", wanted);
    assert_int_equal(receive(routed_message(20, HYDRO_ANY_BORDER, message), 2), HYDRO_OK);
    const struct hydro_packet *const answer = expect_code(HYDRO_LANDMARK_ANSWER, 0);
    assert_int_equal(hydro_address_node(answer->data + HYDRO_IPV6_DESTINATION, mesh_prefix), 20);
    assert_body(answer, body);
}

static enum hydro_verdict merge(const char *message)
{
    return hydro_landmark_from_backhaul(&self, local_message(PEER, message), now);
}

TEST(a_label_is_a_chain_of_registered_parents)
{
    start(RECORDS, false);
    assert_int_equal(enrol(9, 2), HYDRO_OK);
    const struct hydro_packet *const confirmation = expect_code(HYDRO_LANDMARK_CONFIRM, 0);
    assert_body(confirmation, "00010009 0002");
    assert_option(confirmation, "1e04 d010 0002");
    enrol_and_poll(12, 9);
    assert_answer(12, "0002000c 0009 0002");
    enrol_and_poll(9, 8);
    assert_answer(12, "0002000c 0009 0008");
    assert_answer(11, "0100000b");
    assert_answer(BORDER, "00000001");
}

TEST(records_that_form_a_cycle_or_too_long_a_chain_still_make_a_label)
{
    start(RECORDS, false);
    for (uint16_t address = 10; address < 20U; address++) {
        enrol_and_poll(address, (uint16_t)(address + 1U));
    }
    assert_answer(10, "0007000a 000b 000c 000d 000e 000f 0010 0011");
    enrol_and_poll(12, 11);
    assert_answer(10, "0002000a 000b 000c");
    assert_answer(11, "0001000b 000c");
}

TEST(a_full_directory_says_so_until_a_record_expires)
{
    start(2, false);
    rules.refresh_rounds = 2;
    enrol_and_poll(9, 2);
    assert_int_equal(enrol(10, 2), HYDRO_DROP_TABLE_FULL);
    assert_int_equal(merge("c8260000 00010000 000a0002"), HYDRO_DROP_TABLE_FULL);
    for (int round = 0; round < 7; round++) {
        assert_int_equal(gateway.count, 2);
        (void)next_round();
    }
    assert_int_equal(enrol(10, 2), HYDRO_OK);
}

TEST(replies_wait_for_the_poll_up_to_a_limit)
{
    start(RECORDS, false);
    for (uint16_t i = 0; i <= HYDRO_LANDMARK_REPLIES; i++) {
        assert_int_equal(enrol((uint16_t)(10U + i), 2),
                         i < HYDRO_LANDMARK_REPLIES ? HYDRO_OK : HYDRO_DROP_QUEUE_FULL);
    }
    assert_body(expect_code(HYDRO_LANDMARK_CONFIRM, 0), "0001000a 0002");
    assert_body(expect_code(HYDRO_LANDMARK_CONFIRM, 0), "0001000b 0002");
}

TEST(packets_leave_bare_and_enter_with_a_label)
{
    start(RECORDS, false);
    enrol_and_poll(9, 2);
    struct hydro_packet *packet = with_option(udp(9, OUTSIDE), HOP, "1e02 d100");
    struct hydro_packet *const twin = with_option(copy_of(packet), HOP, "1e02 f100");
    assert_int_equal(receive(packet, 2), HYDRO_EGRESS);
    assert_int_equal(packet->length, UDP_LENGTH);
    assert_int_equal(receive(twin, 2), HYDRO_DROP_DUPLICATE);
    packet = with_option(udp(9, HYDRO_ANY_BORDER), HOP, "1e02 d100");
    assert_int_equal(receive(packet, 2), HYDRO_DELIVER);

    packet = udp(OUTSIDE, 9);
    assert_sent_to(originate(packet), packet, 2);
    assert_option(packet, "1e04 d210 0002");
    assert_null(await_code(HYDRO_LANDMARK_ANSWER, 0));
    assert_int_equal(originate(udp(OUTSIDE, 10)), HYDRO_DROP_UNKNOWN_NODE);
    assert_rejected(hydro_landmark_send, udp(OUTSIDE, 9), NOBODY, HYDRO_DROP_NO_ROOM);
    assert_int_equal(receive(routed_message(9, 10, "c8240000 00000009"), 2), HYDRO_DROP_NO_ROUTE);
}

TEST(a_stale_label_is_mended_and_its_sender_told)
{
    static const char *const options[] = {"1e02 d100", "1e04 d010 0063"};
    start(RECORDS, false);
    enrol_and_poll(9, 2);
    enrol_and_poll(10, 2);
    for (size_t i = 0; i < COUNT(options); i++) {
        struct hydro_packet *const packet = with_option(udp(10, 9), HOP, options[i]);
        assert_sent_to(receive(packet, 2), packet, 2);
        assert_option(packet, "1e04 d210 0002");
        assert_body(expect_code(HYDRO_LANDMARK_ANSWER, 0), "00010009 0002");
    }
}

TEST(gateways_share_their_own_records)
{
    start(RECORDS, true);
    assert_body(expect_code(HYDRO_LANDMARK_SHARE, 1000), "01010000 0001ffff");
    assert_int_equal(merge("c8260000 00020000 00320002 00010063"), HYDRO_OK);
    assert_answer(50, "00010032 0002");
    assert_answer(BORDER, "00000001");
    enrol_and_poll(9, 2);
    assert_body(expect_code(HYDRO_LANDMARK_SHARE, 1000), "00010000 00090002");
    hydro_landmark_meet(&self, now);
    assert_body(expect_code(HYDRO_LANDMARK_SHARE, 1000), "01020000 0001ffff 00090002");

    for (uint16_t address = 100; address < 130U; address++) {
        enrol_and_poll(address, 2);
    }
    while (await_code(HYDRO_LANDMARK_SHARE, 1000) != NULL) {
    }
    assert_int_equal(merge("c8260000 01000000"), HYDRO_OK);
    unsigned int shared = 0;
    for (const struct hydro_packet *packet;
         (packet = await_code(HYDRO_LANDMARK_SHARE, 1000)) != NULL;) {
        shared += packet->data[HYDRO_IPV6_HEADER + 5U];
    }
    assert_int_equal(shared, 32);
}

TEST(a_packet_for_another_part_of_the_mesh_crosses_the_backhaul_once)
{
    start(RECORDS, true);
    assert_int_equal(merge("c8260000 00020000 00320033 00340002"), HYDRO_OK);
    struct hydro_packet *packet = udp(OUTSIDE, 50);
    assert_int_equal(originate(packet), HYDRO_BACKHAUL);
    assert_int_equal(packet->next_hop, PEER);
    assert_int_equal(hydro_landmark_from_backhaul(&self, copy_of(packet), now), HYDRO_HOLD);
    HEAR(HEAD(51, NOBODY, 1, 0));
    assert_sent_to(hydro_landmark_from_backhaul(&self, packet, now), packet, 51);

    packet = udp(OUTSIDE, 52);
    assert_sent_to(originate(packet), packet, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_label_is_a_chain_of_registered_parents),
        cmocka_unit_test(records_that_form_a_cycle_or_too_long_a_chain_still_make_a_label),
        cmocka_unit_test(a_full_directory_says_so_until_a_record_expires),
        cmocka_unit_test(replies_wait_for_the_poll_up_to_a_limit),
        cmocka_unit_test(packets_leave_bare_and_enter_with_a_label),
        cmocka_unit_test(a_stale_label_is_mended_and_its_sender_told),
        cmocka_unit_test(gateways_share_their_own_records),
        cmocka_unit_test(a_packet_for_another_part_of_the_mesh_crosses_the_backhaul_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
