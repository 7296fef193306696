/* The link layer over the ZEP driver, with a socket on loopback for the medium. */
#include "checks.h"
#include "router/link.h"
#include "zep/zep.h"

#include <poll.h>
#include <sodium.h>
#include <unistd.h>

enum {
    SELF = 1,
    NEIGHBOUR = 2,
    PAN = 0x23,
    CHANNEL = 26,
    QUALITY = 200,
    SMALL = 60,
    PATIENCE_MS = 20000
};

static struct bench {
    uv_loop_t loop;
    struct router_config config;
    struct router_link link;
    union zep_endpoint router;
    int medium;
    struct hydro_packet received;
    enum hydro_outcome outcome;
    uint8_t attempts;
    bool has_result;
    uint8_t datagram[HYDRO_IPV6_MTU];
} bench;

static void on_received(void *owner, struct hydro_packet *packet)
{
    ((struct bench *)owner)->received = *packet;
}

static void on_sent(void *owner, enum hydro_outcome outcome, uint8_t attempts)
{
    assert_ptr_equal(owner, &bench);
    bench.outcome = outcome;
    bench.attempts = attempts;
    bench.has_result = true;
}

static int start(void **state)
{
    (void)state;
    const union zep_endpoint loopback = {
        .v4 = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)}};
    struct input_error error;
    socklen_t size = sizeof loopback;
    memset(&bench, 0, sizeof bench);
    bench.config = (struct router_config){.engine = &hydro_engine_node,
                                          .bind = loopback,
                                          .ack_timeout_ms = PATIENCE_MS,
                                          .id = SELF,
                                          .pan = PAN,
                                          .channel = CHANNEL};
    bench.medium = socket(AF_INET, SOCK_DGRAM, 0);
    return bench.medium < 0 || sodium_init() < 0 || uv_loop_init(&bench.loop) != 0 ||
           bind(bench.medium, &loopback.any, sizeof loopback.v4) != 0 ||
           getsockname(bench.medium, &bench.config.medium.any, &size) != 0 ||
           !router_link_open(&bench.link, &radio_zep, &bench.loop, &bench.config, NULL,
                             (struct router_link_events){&bench, on_received, on_sent, NULL},
                             &error) ||
           !zep_endpoint_parse(&bench.router, bench.link.radio->name, 0, "", NULL, &error);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    uv_close(handle, NULL);
}

static int stop(void **state)
{
    (void)state;
    uv_walk(&bench.loop, close_handle, NULL);
    (void)uv_run(&bench.loop, UV_RUN_DEFAULT);
    router_link_close(&bench.link);
    return uv_loop_close(&bench.loop) != 0 || close(bench.medium) != 0;
}

/* Runs the router until it sends a frame. The payload is not kept. */
static struct lowpan_frame next_frame(void)
{
    struct lowpan_frame frame = {0};
    for (int i = 0; i < PATIENCE_MS; i++) {
        uint8_t bytes[ZEP_MAX_SIZE];
        struct zep_message message;
        (void)uv_run(&bench.loop, UV_RUN_NOWAIT);
        if (poll(&(struct pollfd){.fd = bench.medium, .events = POLLIN}, 1, 1) > 0 &&
            zep_decode(&message, bytes, (size_t)read(bench.medium, bytes, sizeof bytes)) ==
                ZEP_OK &&
            message.type == ZEP_DATA) {
            assert_int_equal(lowpan_frame_parse(message.frame, message.length, &frame), LOWPAN_OK);
            frame.payload = NULL;
            return frame;
        }
    }
    fail();
    return frame;
}

static void await_result(enum hydro_outcome outcome, uint8_t attempts)
{
    while (!bench.has_result) {
        (void)uv_run(&bench.loop, UV_RUN_ONCE);
    }
    assert_int_equal(bench.outcome, outcome);
    assert_int_equal(bench.attempts, attempts);
}

static void play(const uint8_t *frame, size_t length, uint8_t channel)
{
    uint8_t bytes[ZEP_MAX_SIZE];
    const struct zep_message message = {
        .type = ZEP_DATA, .frame = frame, .length = length, .channel = channel, .quality = QUALITY};
    const size_t size = zep_encode(&message, bytes);
    assert_int_equal(
        sendto(bench.medium, bytes, size, 0, &bench.router.any, sizeof bench.router.v4), size);
}

static void play_ack(uint8_t sequence)
{
    uint8_t frame[LOWPAN_MAX_FRAME];
    play(frame, lowpan_frame_write_ack(frame, sequence), CHANNEL);
}

static struct hydro_packet datagram_of(uint16_t size)
{
    struct hydro_packet packet = {.data = bench.datagram, .capacity = sizeof bench.datagram};
    (void)hydro_packet_start_icmp(&packet, NULL, NEIGHBOUR, SELF, size - HYDRO_IPV6_HEADER);
    return packet;
}

/* Plays the first frame of a datagram of `size` octets. */
static void play_data(uint16_t destination, uint8_t channel, uint8_t sequence, uint16_t size)
{
    uint8_t frame[LOWPAN_MAX_FRAME];
    const struct lowpan_hop hop = {PAN, NEIGHBOUR, destination};
    struct lowpan_sender sender;
    assert_int_equal(lowpan_send_begin(&sender, &hop, NULL, 1, datagram_of(size).data, size),
                     LOWPAN_OK);
    play(frame, lowpan_send_next(&sender, sequence, frame), channel);
}

static void expect_ack(uint8_t sequence)
{
    const struct lowpan_frame frame = next_frame();
    assert_int_equal(frame.type, LOWPAN_FRAME_ACK);
    assert_int_equal(frame.sequence, sequence);
}

static void send_to(uint16_t neighbour)
{
    struct hydro_packet packet = datagram_of(SMALL);
    packet.next_hop = neighbour;
    bench.has_result = false;
    router_link_send(&bench.link, &packet);
    assert_false(bench.has_result);
}

static void a_repeat_is_acknowledged_but_not_passed_on(void **state)
{
    (void)state;
    play_data(SELF, CHANNEL, 7, SMALL);
    play_data(SELF, CHANNEL, 7, SMALL);
    expect_ack(7);
    expect_ack(7);
    assert_int_equal(bench.received.length, SMALL);
    assert_int_equal(bench.received.previous_hop, NEIGHBOUR);
    assert_int_equal(bench.received.quality, QUALITY);
    assert_int_equal(bench.link.lowpan.counts.received, 1);
    assert_int_equal(bench.link.lowpan.counts.drops[LOWPAN_REPEAT], 1);
}

static void only_our_own_frames_are_acknowledged(void **state)
{
    (void)state;
    play_data(LOWPAN_BROADCAST, CHANNEL, 1, SMALL);
    play_data(3, CHANNEL, 2, SMALL);
    play_data(SELF, CHANNEL - 1, 3, SMALL);
    play_data(SELF, CHANNEL, 4, SMALL);
    expect_ack(4);
    assert_int_equal(bench.link.lowpan.counts.received, 2);
    assert_int_equal(bench.link.lowpan.counts.drops[LOWPAN_NOT_FOR_US], 1);
    const struct radio *radio = bench.link.radio;
    for (size_t i = 0; i < radio->drop_count; i++) {
        assert_int_equal(radio->drops[i].count,
                         strcmp(radio->drops[i].cause, "other_channel") == 0);
    }
}

static void an_acknowledgement_names_its_frame(void **state)
{
    (void)state;
    send_to(NEIGHBOUR);
    const uint8_t sequence = next_frame().sequence;
    play_ack((uint8_t)(sequence + 1U));
    play_data(SELF, CHANNEL, 7, SMALL);
    expect_ack(7);
    assert_false(bench.has_result);
    play_ack(sequence);
    await_result(HYDRO_ACKED, 1);
}

static void silence_is_retried_unless_it_follows_a_broadcast(void **state)
{
    (void)state;
    bench.config.ack_timeout_ms = 1;
    send_to(HYDRO_BROADCAST);
    await_result(HYDRO_ACKED, 1);
    send_to(NEIGHBOUR);
    await_result(HYDRO_NO_ACK, LOWPAN_MAX_ATTEMPTS);
    assert_false(next_frame().ack_request);
    for (unsigned int i = 0; i < LOWPAN_MAX_ATTEMPTS; i++) {
        assert_int_equal(next_frame().destination.value, NEIGHBOUR);
    }
    assert_int_equal(bench.link.lowpan.counts.frames_sent, 1U + LOWPAN_MAX_ATTEMPTS);
    assert_int_equal(bench.link.lowpan.counts.retries, LOWPAN_MAX_ATTEMPTS - 1U);
    assert_int_equal(bench.link.lowpan.counts.unacknowledged, 1);
}

static void timeouts_count_beyond_32_bits(void **state)
{
    (void)state;
    bench.link.lowpan.counts.timed_out = UINT32_MAX;
    bench.link.lowpan.listener.receiver.timed_out = UINT32_MAX;
    play_data(SELF, CHANNEL, 7, HYDRO_IPV6_MTU);
    expect_ack(7);
    bench.link.lowpan.listener.receiver.timeout_ms = 0;
    router_link_expire(&bench.link);
    assert_int_equal(bench.link.lowpan.counts.timed_out, UINT64_C(1) << 32U);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_repeat_is_acknowledged_but_not_passed_on, start, stop),
        cmocka_unit_test_setup_teardown(only_our_own_frames_are_acknowledged, start, stop),
        cmocka_unit_test_setup_teardown(an_acknowledgement_names_its_frame, start, stop),
        cmocka_unit_test_setup_teardown(silence_is_retried_unless_it_follows_a_broadcast, start,
                                        stop),
        cmocka_unit_test_setup_teardown(timeouts_count_beyond_32_bits, start, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
