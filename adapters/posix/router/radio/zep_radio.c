/* A UDP socket to the medium, and what a radio chip would do: pacing and acknowledgements. */
#include "lowpan/listen.h"
#include "router/log.h"
#include "router/radio/radio.h"
#include "zep/zep.h"

#include <poll.h>
#include <stdlib.h>

#define MAX_REPRIEVES 4U
/* A medium that starts after us, or starts again, learns of us from these. */
#define HELLO_MS 1000U
#define OCTET_US 32U
#define PHY_OCTETS 6U
#define US_PER_MS 1000U
#define NS_PER_US 1000U

/* These follow the values of enum zep_status. */
enum {
    OTHER_CHANNEL = ZEP_STATUS_COUNT,
    WRITE_FAILED,
    DROP_CAUSES
};

struct zep_radio {
    struct radio face;
    const struct router_config *config;
    struct radio_events events;
    uv_udp_t socket;
    uv_timer_t timer;
    uv_timer_t hello_timer;
    struct radio_drop drops[DROP_CAUSES];
    uint64_t free_at_us; /* When the last frame would have left a real radio. */
    uint64_t refused_ms; /* When the medium's port was last found closed. */
    const uint8_t *frame;
    size_t length;
    uint32_t zep_sequence;
    uint8_t awaited_sequence;
    uint8_t reprieves;
    bool awaits_ack;
    bool medium_is_down;
    char local_name[ZEP_ENDPOINT_TEXT_SIZE];
    char medium_name[ZEP_ENDPOINT_TEXT_SIZE];
    char inbox[2U * ZEP_MAX_SIZE]; /* Longer than any datagram that is valid. */
};

static void note_refusal(struct zep_radio *radio)
{
    if (!radio->medium_is_down) {
        router_log(radio->config, "no medium at %s; still trying", radio->medium_name);
    }
    radio->medium_is_down = true;
    radio->refused_ms = uv_now(radio->socket.loop);
}

static void emit(struct zep_radio *radio, struct zep_message message)
{
    uint8_t bytes[ZEP_MAX_SIZE];
    uv_timeval64_t now = {0};
    (void)uv_gettimeofday(&now);
    message.time = zep_time((uint64_t)now.tv_sec * US_PER_MS * US_PER_MS + (uint64_t)now.tv_usec);
    message.sequence = radio->zep_sequence++;
    message.device = radio->config->id;
    message.channel = radio->config->channel;
    message.quality = UINT8_MAX;
    const uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned int)zep_encode(&message, bytes));
    const int result = uv_udp_try_send(&radio->socket, &buffer, 1, NULL);
    if (result < 0) {
        radio->drops[WRITE_FAILED].count++;
    }
    if (result == UV_ECONNREFUSED || result == UV_ENETUNREACH || result == UV_EHOSTUNREACH) {
        note_refusal(radio);
    }
}

static void emit_frame(struct zep_radio *radio, const uint8_t *frame, size_t length)
{
    radio_record(&radio->face, radio->config, frame, length);
    emit(radio, (struct zep_message){.type = ZEP_DATA, .frame = frame, .length = length});
}

/* It tells the medium which of its nodes we are. */
static uint64_t eui64_of(const struct router_config *config)
{
    uint64_t eui64 = 0;
    for (size_t i = 0; i < HYDRO_EUI64_SIZE; i++) {
        eui64 = eui64 << 8U | config->eui64[i];
    }
    return config->chooses_id || config->has_given_eui64 ? eui64 : zep_node_eui64(config->id);
}

static void on_hello(uv_timer_t *timer)
{
    struct zep_radio *radio = timer->data;
    if (radio->medium_is_down && uv_now(timer->loop) - radio->refused_ms > 2U * HELLO_MS) {
        radio->medium_is_down = false;
        router_log(radio->config, "the medium at %s no longer refuses us", radio->medium_name);
    }
    emit(radio, (struct zep_message){.type = ZEP_HELLO, .eui64 = eui64_of(radio->config)});
}

static void end_attempt(struct zep_radio *radio, enum hydro_outcome outcome)
{
    (void)uv_timer_stop(&radio->timer);
    radio->awaits_ack = false;
    radio->events.attempted(radio->events.owner, outcome);
}

static bool has_unread(const struct zep_radio *radio)
{
    struct pollfd socket = {.fd = -1, .events = POLLIN};
    (void)uv_fileno((const uv_handle_t *)&radio->socket, &socket.fd);
    return poll(&socket, 1, 0) > 0;
}

static void on_silence(uv_timer_t *timer)
{
    struct zep_radio *radio = timer->data;
    /* If it is we who were kept waiting, the acknowledgement is already in the socket. */
    if (radio->reprieves < MAX_REPRIEVES && has_unread(radio)) {
        radio->reprieves++;
        (void)uv_timer_start(timer, on_silence, 1, 0);
    } else {
        end_attempt(radio, HYDRO_NO_ACK);
    }
}

static void on_air_free(uv_timer_t *timer)
{
    struct zep_radio *radio = timer->data;
    struct lowpan_frame frame;
    radio->free_at_us =
        uv_hrtime() / NS_PER_US + (PHY_OCTETS + radio->length + LOWPAN_FCS_SIZE) * OCTET_US;
    emit_frame(radio, radio->frame, radio->length);
    if (!lowpan_has_header(lowpan_frame_parse(radio->frame, radio->length, &frame)) ||
        !frame.ack_request) {
        end_attempt(radio, HYDRO_ACKED);
        return;
    }
    radio->awaits_ack = true;
    radio->awaited_sequence = frame.sequence;
    radio->reprieves = 0;
    uv_update_time(timer->loop);
    (void)uv_timer_start(timer, on_silence, radio->config->ack_timeout_ms, 0);
}

/* Other stacks hold one frame at a time, so frames leave no faster than 250 kbit/s would allow. */
static void send_frame(struct radio *face, const uint8_t *frame, size_t length)
{
    struct zep_radio *radio = (struct zep_radio *)face;
    const uint64_t now_us = uv_hrtime() / NS_PER_US;
    const uint64_t wait_us = radio->free_at_us > now_us ? radio->free_at_us - now_us : 0U;
    radio->frame = frame;
    radio->length = length;
    (void)uv_timer_start(&radio->timer, on_air_free, (wait_us + US_PER_MS - 1U) / US_PER_MS, 0);
}

static void hear(struct zep_radio *radio, const struct zep_message *message)
{
    struct lowpan_frame frame;
    const bool parsed =
        lowpan_has_header(lowpan_frame_parse(message->frame, message->length, &frame));
    if (parsed && frame.type == LOWPAN_FRAME_ACK) {
        if (radio->awaits_ack && frame.has_sequence && frame.sequence == radio->awaited_sequence) {
            end_attempt(radio, HYDRO_ACKED);
        }
        return;
    }
    if (radio->face.is_asleep) {
        return;
    }
    if (parsed && lowpan_owes_ack(&frame, radio->config->pan, radio->face.address)) {
        uint8_t ack[LOWPAN_MAX_FRAME];
        emit_frame(radio, ack, lowpan_frame_write_ack(ack, frame.sequence));
    }
    radio->events.received(radio->events.owner, message->frame, message->length, message->quality);
}

static void lend_inbox(uv_handle_t *socket, size_t suggested, uv_buf_t *buffer)
{
    (void)suggested;
    struct zep_radio *radio = socket->data;
    *buffer = uv_buf_init(radio->inbox, sizeof radio->inbox);
}

static void on_datagram(uv_udp_t *socket, ssize_t size, const uv_buf_t *buffer,
                        const struct sockaddr *from, unsigned int flags)
{
    (void)flags;
    struct zep_radio *radio = socket->data;
    struct zep_message message;
    if (size < 0) {
        note_refusal(radio);
    }
    if (size < 0 || from == NULL) {
        return;
    }
    const enum zep_status status =
        zep_decode(&message, (const uint8_t *)buffer->base, (size_t)size);
    if (status != ZEP_OK) {
        radio->drops[status].count++;
    } else if (message.type == ZEP_DATA && message.channel != radio->config->channel) {
        radio->drops[OTHER_CHANNEL].count++;
    } else if (message.type == ZEP_DATA) {
        radio_record(&radio->face, radio->config, message.frame, message.length);
        hear(radio, &message);
    }
}

static bool connect_socket(struct zep_radio *radio, uv_loop_t *loop, struct input_error *error)
{
    const struct router_config *config = radio->config;
    union zep_endpoint local = config->bind;
    int size = sizeof local;
    radio->socket.data = radio;
    int result = uv_udp_init(loop, &radio->socket);
    result = result != 0 ? result : uv_udp_bind(&radio->socket, &local.any, 0);
    /* Once connected, the socket hears the medium alone. */
    result = result != 0 ? result : uv_udp_connect(&radio->socket, &config->medium.any);
    result = result != 0 ? result : uv_udp_getsockname(&radio->socket, &local.any, &size);
    result = result != 0 ? result : uv_udp_recv_start(&radio->socket, lend_inbox, on_datagram);
    radio->face.name = zep_endpoint_format(&local, radio->local_name);
    radio->face.medium = zep_endpoint_format(&config->medium, radio->medium_name);
    return result == 0 || router_fail(error, -result, "cannot reach the medium %s from %s",
                                      radio->medium_name, radio->local_name);
}

static void name_drops(struct zep_radio *radio)
{
    for (unsigned int i = 0; i < ZEP_STATUS_COUNT; i++) {
        radio->drops[i].cause = zep_status_name((enum zep_status)i);
    }
    radio->drops[OTHER_CHANNEL].cause = "other_channel";
    radio->drops[WRITE_FAILED].cause = "write_failed";
    radio->face.drops = &radio->drops[ZEP_OK + 1];
    radio->face.drop_count = DROP_CAUSES - (ZEP_OK + 1);
}

static bool open_radio(struct radio **face, uv_loop_t *loop, const struct router_config *config,
                       struct radio_events events, struct input_error *error)
{
    struct zep_radio *radio = calloc(1, sizeof *radio);
    if (radio == NULL) {
        return input_out_of_memory(error);
    }
    *face = &radio->face;
    radio->config = config;
    radio->events = events;
    name_drops(radio);
    if (!connect_socket(radio, loop, error)) {
        return false;
    }
    radio->timer.data = radio;
    radio->hello_timer.data = radio;
    (void)uv_timer_init(loop, &radio->timer);
    (void)uv_timer_init(loop, &radio->hello_timer);
    (void)uv_timer_start(&radio->hello_timer, on_hello, 0, HELLO_MS);
    return true;
}

static void close_radio(struct radio *face)
{
    free(face);
}

const struct radio_driver radio_zep = {open_radio, send_frame, close_radio};
