#include "checks.h"
#include "lowpan/send.h"
#include "router/listener.h"

enum {
    SELF = 1,
    NEIGHBOUR = 2,
    PAN = 0x23,
    CHANNEL = 26,
    QUALITY = 200
};

static struct listener listener;
static struct listener_news news;

static void hear(const uint8_t *frame, size_t length, uint8_t channel)
{
    uint8_t bytes[ZEP_MAX_SIZE];
    const struct zep_message message = {
        .type = ZEP_DATA, .frame = frame, .length = length, .channel = channel, .quality = QUALITY};
    listener_hear(&listener, bytes, zep_encode(&message, bytes), NULL, 0, &news);
}

/* Hears the first frame of a datagram of `size` octets. */
static void hear_datagram(uint16_t pan, uint16_t destination, uint8_t channel, uint16_t size)
{
    uint8_t datagram[HYDRO_IPV6_MTU];
    uint8_t frame[LOWPAN_MAX_FRAME];
    struct hydro_packet packet = {.data = datagram, .capacity = sizeof datagram};
    const struct lowpan_hop hop = {pan, NEIGHBOUR, destination};
    struct lowpan_sender sender;
    (void)hydro_packet_start_icmp(&packet, NULL, NEIGHBOUR, SELF, size - HYDRO_IPV6_HEADER);
    assert_int_equal(lowpan_send_begin(&sender, &hop, NULL, 1, datagram, size), LOWPAN_OK);
    hear(frame, lowpan_send_next(&sender, 7, frame), channel);
}

static int start(void **state)
{
    (void)state;
    listener_init(&listener, SELF, PAN, CHANNEL);
    return 0;
}

static void a_repeat_is_acknowledged_but_not_passed_on(void **state)
{
    (void)state;
    hear_datagram(PAN, SELF, CHANNEL, 60);
    assert_true(news.owes_ack);
    assert_int_equal(news.sequence, 7);
    assert_int_equal(news.packet.length, 60);
    assert_int_equal(news.packet.previous_hop, NEIGHBOUR);
    assert_int_equal(news.packet.quality, QUALITY);
    hear_datagram(PAN, SELF, CHANNEL, 60);
    assert_true(news.owes_ack);
    assert_int_equal(news.packet.length, 0);
    assert_int_equal(listener.drops[LOWPAN_REPEAT], 1);
}

static void only_our_own_frames_are_acknowledged(void **state)
{
    (void)state;
    hear_datagram(PAN, LOWPAN_BROADCAST, CHANNEL, 60);
    assert_false(news.owes_ack);
    assert_int_equal(news.packet.length, 60);
    hear_datagram(PAN, 3, CHANNEL, 60);
    assert_false(news.owes_ack || news.packet.length > 0U);
    hear_datagram(PAN + 1, SELF, CHANNEL, 60);
    assert_false(news.owes_ack || news.packet.length > 0U);
    hear_datagram(PAN, SELF, CHANNEL - 1, 60);
    assert_false(news.owes_ack || news.packet.length > 0U);
    assert_int_equal(listener.not_for_us, 2);
    assert_int_equal(listener.other_channel, 1);
}

static void an_acknowledgement_names_its_frame(void **state)
{
    (void)state;
    uint8_t frame[LOWPAN_MAX_FRAME];
    hear(frame, lowpan_frame_write_ack(frame, 9), CHANNEL);
    assert_true(news.is_ack);
    assert_false(news.owes_ack);
    assert_int_equal(news.sequence, 9);
}

static void timeouts_count_beyond_32_bits(void **state)
{
    (void)state;
    listener.timed_out = UINT32_MAX;
    listener.receiver.timed_out = UINT32_MAX;
    hear_datagram(PAN, SELF, CHANNEL, HYDRO_IPV6_MTU);
    assert_int_equal(news.packet.length, 0);
    listener_expire(&listener, LOWPAN_REASSEMBLY_MS + 1U);
    assert_int_equal(listener.timed_out, UINT64_C(1) << 32U);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_repeat_is_acknowledged_but_not_passed_on, start),
        cmocka_unit_test_setup(only_our_own_frames_are_acknowledged, start),
        cmocka_unit_test_setup(an_acknowledgement_names_its_frame, start),
        cmocka_unit_test_setup(timeouts_count_beyond_32_bits, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
