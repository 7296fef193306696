#include "lowpan/listen.h"
#include "lowpan/transmit.h"
#include "octets.h"

enum {
    SELF = 1,
    NEIGHBOUR = 2,
    PAN = 0x23
};

static struct lowpan_listener listener;
static struct lowpan_transmitter transmitter;
static uint8_t sent[HYDRO_IPV6_MTU];
static uint8_t received[LOWPAN_MAX_DATAGRAM];
static struct hydro_packet packet;

static int set_up(void **state)
{
    (void)state;
    static struct lowpan_slot slot;
    static struct lowpan_heard heard;
    lowpan_listen_init(&listener, &(struct lowpan_listener_config){PAN, SELF, &slot, 1, &heard, 1});
    lowpan_transmit_init(&transmitter, 0);
    packet = (struct hydro_packet){.data = received, .capacity = sizeof received};
    return 0;
}

static void begin(uint16_t pan, uint16_t destination, uint16_t size)
{
    struct hydro_packet out = {.data = sent, .capacity = sizeof sent};
    const struct lowpan_hop hop = {pan, NEIGHBOUR, destination};
    (void)hydro_packet_start_icmp(&out, NULL, NEIGHBOUR, SELF, size - HYDRO_IPV6_HEADER);
    for (size_t i = HYDRO_IPV6_HEADER; i < size; i++) {
        sent[i] = (uint8_t)i;
    }
    assert_int_equal(lowpan_transmit_begin(&transmitter, &hop, NULL, sent, size), LOWPAN_OK);
}

static enum lowpan_status hear(const uint8_t *frame, size_t length)
{
    return lowpan_listen(&listener, frame, length, NULL, 0, &packet);
}

static void a_datagram_arrives_once_though_every_frame_comes_twice(void **state)
{
    (void)state;
    enum lowpan_status status = LOWPAN_INCOMPLETE;
    begin(PAN, SELF, HYDRO_IPV6_MTU);
    do {
        assert_int_equal(status, LOWPAN_INCOMPLETE);
        status = hear(transmitter.frame, transmitter.length);
        assert_int_equal(hear(transmitter.frame, transmitter.length), LOWPAN_REPEAT);
    } while (lowpan_transmit_attempted(&transmitter, HYDRO_ACKED) == LOWPAN_NEXT_FRAME);
    assert_int_equal(status, LOWPAN_OK);
    assert_int_equal(packet.length, HYDRO_IPV6_MTU);
    assert_int_equal(packet.previous_hop, NEIGHBOUR);
    assert_memory_equal(received, sent, HYDRO_IPV6_MTU);
}

static void a_frame_of_only_information_elements_is_skipped(void **state)
{
    (void)state;
    const struct octets frame = hex("61aa 07 2300 0100 0200 003f 05a8 c910000003 00f8");
    assert_int_equal(hear(frame.at, frame.length), LOWPAN_NOT_DATA);
}

static void frames_are_filtered_and_only_our_own_acknowledged(void **state)
{
    (void)state;
    static const struct {
        uint16_t pan, destination;
        enum lowpan_status status;
        bool owes_ack;
    } cases[] = {
        {PAN, SELF, LOWPAN_OK, true},
        {LOWPAN_BROADCAST, SELF, LOWPAN_OK, true},
        {PAN, LOWPAN_BROADCAST, LOWPAN_OK, false},
        {PAN, 3, LOWPAN_NOT_FOR_US, false},
        {PAN + 1, SELF, LOWPAN_NOT_FOR_US, false},
        {PAN + 1, LOWPAN_BROADCAST, LOWPAN_NOT_FOR_US, false},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct lowpan_frame frame;
        begin(cases[i].pan, cases[i].destination, 60);
        assert_int_equal(hear(transmitter.frame, transmitter.length), cases[i].status);
        assert_int_equal(lowpan_frame_parse(transmitter.frame, transmitter.length, &frame),
                         LOWPAN_OK);
        assert_int_equal(lowpan_owes_ack(&frame, PAN, SELF), cases[i].owes_ack);
    }
}

static void a_sender_with_a_long_address_is_no_node(void **state)
{
    (void)state;
    const struct octets frame = hex("41d8 07 2300 0100 0200000000000002 7a33 3a 80000000");
    assert_int_equal(hear(frame.at, frame.length), LOWPAN_OK);
    assert_int_equal(packet.previous_hop, HYDRO_NO_NODE);
}

static void what_brings_no_datagram_is_named(void **state)
{
    (void)state;
    uint8_t ack[LOWPAN_MAX_FRAME];
    assert_int_equal(hear(ack, lowpan_frame_write_ack(ack, 9)), LOWPAN_NOT_DATA);
    begin(PAN, SELF, 60);
    assert_int_equal(hear(transmitter.frame, LOWPAN_HEADER_SIZE - 1U), LOWPAN_TRUNCATED);
    packet.capacity--;
    assert_int_equal(hear(transmitter.frame, transmitter.length), LOWPAN_TOO_LONG);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_datagram_arrives_once_though_every_frame_comes_twice, set_up),
        cmocka_unit_test_setup(a_frame_of_only_information_elements_is_skipped, set_up),
        cmocka_unit_test_setup(frames_are_filtered_and_only_our_own_acknowledged, set_up),
        cmocka_unit_test_setup(a_sender_with_a_long_address_is_no_node, set_up),
        cmocka_unit_test_setup(what_brings_no_datagram_is_named, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
