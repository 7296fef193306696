/* The UDP socket to the medium, and the MAC's sending half: pacing, acknowledgements, retries. */
#include "router/state.h"

#include <poll.h>

#define MAX_ATTEMPTS 8U
/* From this attempt on we wait four times as long: the neighbour may be busy rather than gone. */
#define PATIENT_ATTEMPT 6U
#define PATIENCE 4U
#define MAX_REPRIEVES 4U
/* A medium that starts after us, or starts again, learns of us from these. */
#define HELLO_MS 1000U
#define OCTET_US 32U
#define PHY_OCTETS 6U
#define US_PER_MS 1000U
#define NS_PER_US 1000U

static void begin_frame(struct router *router);

static void note_refusal(struct router *router)
{
    struct router_radio *radio = &router->radio;
    if (!radio->medium_is_down) {
        router_log(router, "no medium at %s; still trying", radio->medium_name);
    }
    radio->medium_is_down = true;
    radio->refused_ms = uv_now(&router->loop);
}

static void emit(struct router *router, struct zep_message message)
{
    struct router_radio *radio = &router->radio;
    uint8_t bytes[ZEP_MAX_SIZE];
    uv_timeval64_t now = {0};
    (void)uv_gettimeofday(&now);
    message.time = zep_time((uint64_t)now.tv_sec * US_PER_MS * US_PER_MS + (uint64_t)now.tv_usec);
    message.sequence = radio->zep_sequence++;
    message.device = router->config->id;
    message.channel = router->config->channel;
    message.quality = UINT8_MAX;
    const uv_buf_t buffer = uv_buf_init((char *)bytes, (unsigned int)zep_encode(&message, bytes));
    const int result = uv_udp_try_send(&radio->socket, &buffer, 1, NULL);
    if (result < 0) {
        router->counts[ROUTER_RADIO_REFUSED]++;
    }
    if (result == UV_ECONNREFUSED || result == UV_ENETUNREACH || result == UV_EHOSTUNREACH) {
        note_refusal(router);
    }
}

static void emit_frame(struct router *router, const uint8_t *frame, size_t length)
{
    emit(router, (struct zep_message){.type = ZEP_DATA, .frame = frame, .length = length});
}

static void on_hello(uv_timer_t *timer)
{
    struct router *router = timer->data;
    struct router_radio *radio = &router->radio;
    if (radio->medium_is_down && uv_now(&router->loop) - radio->refused_ms > 2U * HELLO_MS) {
        radio->medium_is_down = false;
        router_log(router, "the medium at %s no longer refuses us", radio->medium_name);
    }
    emit(router,
         (struct zep_message){.type = ZEP_HELLO, .eui64 = zep_node_eui64(router->config->id)});
}

static void finish(struct router *router, enum hydro_outcome outcome, uint32_t attempts)
{
    router->radio.awaits_ack = false;
    hydro_host_sent(&router->host, outcome, (uint8_t)attempts, router_now(router));
    router_work(router);
}

static void complete_frame(struct router *router)
{
    struct router_radio *radio = &router->radio;
    (void)uv_timer_stop(&radio->timer);
    radio->awaits_ack = false;
    radio->frames++;
    radio->transmissions += radio->attempts;
    if (lowpan_send_done(&radio->sender)) {
        finish(router, HYDRO_ACKED, (radio->transmissions + radio->frames / 2U) / radio->frames);
    } else {
        begin_frame(router);
    }
}

static bool has_unread(const struct router_radio *radio)
{
    struct pollfd socket = {.fd = -1, .events = POLLIN};
    (void)uv_fileno((const uv_handle_t *)&radio->socket, &socket.fd);
    return poll(&socket, 1, 0) > 0;
}

static void on_timer(uv_timer_t *timer)
{
    struct router *router = timer->data;
    struct router_radio *radio = &router->radio;
    /* If it is we who were kept waiting, the acknowledgement is already in the socket. */
    if (radio->awaits_ack && radio->reprieves < MAX_REPRIEVES && has_unread(radio)) {
        radio->reprieves++;
        (void)uv_timer_start(timer, on_timer, 1, 0);
        return;
    }
    if (radio->attempts == MAX_ATTEMPTS) {
        router->counts[ROUTER_UNACKNOWLEDGED]++;
        finish(router, HYDRO_NO_ACK, MAX_ATTEMPTS);
        return;
    }
    router->counts[ROUTER_FRAMES_SENT]++;
    router->counts[ROUTER_RETRIES] += radio->attempts > 0U ? 1U : 0U;
    radio->attempts++;
    radio->reprieves = 0;
    radio->free_at_us =
        uv_hrtime() / NS_PER_US + (PHY_OCTETS + radio->length + LOWPAN_FCS_SIZE) * OCTET_US;
    emit_frame(router, radio->frame, radio->length);
    if (radio->broadcast) {
        complete_frame(router);
        return;
    }
    const uint64_t patience = radio->attempts >= PATIENT_ATTEMPT ? PATIENCE : 1U;
    radio->awaits_ack = true;
    uv_update_time(&router->loop);
    (void)uv_timer_start(timer, on_timer, router->config->ack_timeout_ms * patience, 0);
}

/* Other stacks hold one frame at a time, so frames leave no faster than 250 kbit/s would allow. */
static void begin_frame(struct router *router)
{
    struct router_radio *radio = &router->radio;
    const uint64_t now_us = uv_hrtime() / NS_PER_US;
    const uint64_t wait_us = radio->free_at_us > now_us ? radio->free_at_us - now_us : 0U;
    radio->length = lowpan_send_next(&radio->sender, ++radio->sequence, radio->frame);
    radio->attempts = 0;
    (void)uv_timer_start(&radio->timer, on_timer, (wait_us + US_PER_MS - 1U) / US_PER_MS, 0);
}

static const uint8_t *mesh_prefix(const struct router *router)
{
    return router->tun.has_address ? router->tun.address : NULL;
}

static void on_unsendable(uv_timer_t *timer)
{
    finish(timer->data, HYDRO_NOT_SENT, 0);
}

void router_radio_send(struct router *router, const struct hydro_packet *packet)
{
    const struct router_config *config = router->config;
    struct router_radio *radio = &router->radio;
    const struct lowpan_hop hop = {config->pan, config->id, packet->next_hop};
    if (lowpan_send_begin(&radio->sender, &hop,
                          config->compress_prefix ? mesh_prefix(router) : NULL, ++radio->tag,
                          packet->data, packet->length) != LOWPAN_OK) {
        (void)uv_timer_start(&radio->timer, on_unsendable, 1, 0);
        return;
    }
    router->counts[ROUTER_TO_RADIO]++;
    radio->broadcast = packet->next_hop == HYDRO_BROADCAST;
    radio->frames = 0;
    radio->transmissions = 0;
    begin_frame(router);
}

static void on_datagram(uv_udp_t *socket, ssize_t size, const uv_buf_t *buffer,
                        const struct sockaddr *from, unsigned int flags)
{
    (void)flags;
    struct router *router = socket->data;
    struct router_radio *radio = &router->radio;
    struct listener_news news;
    if (size < 0) {
        note_refusal(router);
    }
    if (size < 0 || from == NULL) {
        return;
    }
    listener_hear(&radio->listener, (const uint8_t *)buffer->base, (size_t)size,
                  mesh_prefix(router), router_now(router), &news);
    if (news.is_ack && radio->awaits_ack && news.sequence == radio->sequence) {
        complete_frame(router);
    }
    if (news.owes_ack) {
        uint8_t ack[LOWPAN_MAX_FRAME];
        emit_frame(router, ack, lowpan_frame_write_ack(ack, news.sequence));
    }
    if (news.packet.length > 0U) {
        router->counts[ROUTER_FROM_RADIO]++;
        router_dispose(router, &news.packet,
                       hydro_host_receive(&router->host, &news.packet, router_now(router)));
    }
}

bool router_radio_open(struct router *router)
{
    const struct router_config *config = router->config;
    struct router_radio *radio = &router->radio;
    union zep_endpoint local = config->bind;
    int size = sizeof local;
    listener_init(&radio->listener, config->id, config->pan, config->channel);
    /* Neighbours still remember the numbers of our last run. */
    radio->sequence = (uint8_t)uv_hrtime();
    radio->tag = (uint16_t)(uv_hrtime() / NS_PER_US);
    (void)zep_endpoint_format(&config->medium, radio->medium_name);

    radio->socket.data = router;
    int result = uv_udp_init(&router->loop, &radio->socket);
    result = result != 0 ? result : uv_udp_bind(&radio->socket, &local.any, 0);
    /* Once connected, the socket hears the medium alone. */
    result = result != 0 ? result : uv_udp_connect(&radio->socket, &config->medium.any);
    result = result != 0 ? result : uv_udp_getsockname(&radio->socket, &local.any, &size);
    if (result == 0) {
        result = uv_udp_recv_start(&radio->socket, router_lend_inbox, on_datagram);
    }
    (void)zep_endpoint_format(&local, radio->local_name);
    if (result != 0) {
        return router_fail(router, -result, "cannot reach the medium %s from %s",
                           radio->medium_name, radio->local_name);
    }
    radio->timer.data = router;
    radio->hello_timer.data = router;
    (void)uv_timer_init(&router->loop, &radio->timer);
    (void)uv_timer_init(&router->loop, &radio->hello_timer);
    (void)uv_timer_start(&radio->hello_timer, on_hello, 0, HELLO_MS);
    router_log(router, "radio %s, medium %s, channel %u, PAN 0x%04x", radio->local_name,
               radio->medium_name, config->channel, config->pan);
    return true;
}
