#include "router/link.h"

#include "router/log.h"

#include <sodium.h>

#define US_PER_MS 1000U

static void attempt(struct router_link *link)
{
    const struct lowpan_transmitter *out = &link->lowpan.transmitter;
    link->driver->send(link->radio, out->frame, out->length);
}

static void finish(struct router_link *link)
{
    const struct lowpan_transmitter *out = &link->lowpan.transmitter;
    if (out->status == LOWPAN_COUNTER_SPENT) {
        link->events.spent(link->events.owner);
    }
    link->events.sent(link->events.owner, out->result.outcome, hydro_radio_attempts(&out->result));
}

static void on_pause_over(uv_timer_t *timer)
{
    attempt(timer->data);
}

static void on_unsendable(uv_timer_t *timer)
{
    finish(timer->data);
}

static void on_attempted(void *owner, enum hydro_outcome outcome)
{
    struct router_link *link = owner;
    switch (lowpan_link_attempted(&link->lowpan, outcome)) {
    case LOWPAN_RETRY: {
        const uint32_t pause_us =
            randombytes_uniform(lowpan_transmit_pause_us(&link->lowpan.transmitter));
        (void)uv_timer_start(&link->timer, on_pause_over, pause_us / US_PER_MS, 0);
        break;
    }
    case LOWPAN_NEXT_FRAME:
        attempt(link);
        break;
    case LOWPAN_FINISHED:
        finish(link);
        break;
    }
}

void router_link_send(struct router_link *link, const struct hydro_packet *packet)
{
    if (lowpan_link_send(&link->lowpan, packet) == LOWPAN_FINISHED) {
        (void)uv_timer_start(&link->timer, on_unsendable, 1, 0);
    } else {
        attempt(link);
    }
}

void router_link_expire(struct router_link *link)
{
    lowpan_link_expire(&link->lowpan, (uint32_t)uv_now(link->timer.loop));
}

static void on_frame(void *owner, const uint8_t *frame, size_t length, uint8_t quality)
{
    struct router_link *link = owner;
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    struct hydro_packet packet = {
        .data = datagram, .capacity = sizeof datagram, .quality = quality};
    const uint32_t now = (uint32_t)uv_now(link->timer.loop);
    if (lowpan_link_receive(&link->lowpan, frame, length, now, &packet) == LOWPAN_OK) {
        link->events.received(link->events.owner, &packet);
    }
}

void router_link_follow(struct router_link *link, const struct hydro_status *status)
{
    if (link->radio != NULL) {
        link->radio->address = status->address;
        lowpan_link_follow(&link->lowpan, status);
    }
}

bool router_link_open(struct router_link *link, const struct radio_driver *driver, uv_loop_t *loop,
                      const struct router_config *config, const struct router_state *state,
                      struct router_link_events events, struct input_error *error)
{
    const struct lowpan_listener_config listener = {.pan = config->pan,
                                                    .address = config->id,
                                                    .slots = link->slots,
                                                    .slot_count = ROUTER_LINK_SLOTS,
                                                    .heard = link->heard,
                                                    .heard_count = ROUTER_LINK_SENDERS};
    link->driver = driver;
    link->events = events;
    lowpan_link_init(&link->lowpan, &listener, randombytes_random());
    link->lowpan.spells_out_prefix = !config->compress_prefix;
    if (config->security.has_key) {
        if (!router_security_open(&link->security, config, state, error)) {
            return false;
        }
        lowpan_listen_secure(&link->lowpan.listener, &link->security.frames);
        lowpan_transmit_secure(&link->lowpan.transmitter, &link->security.frames);
    }
    link->timer.data = link;
    (void)uv_timer_init(loop, &link->timer);
    const struct radio_events from_radio = {link, on_frame, on_attempted};
    if (!driver->open(&link->radio, loop, config, from_radio, error)) {
        return false;
    }
    link->radio->address = config->id;
    router_log(config, "radio %s, medium %s, channel %u, PAN 0x%04x", link->radio->name,
               link->radio->medium, config->channel, config->pan);
    return true;
}

void router_link_close(struct router_link *link)
{
    if (link->radio != NULL) {
        link->driver->close(link->radio);
    }
    router_security_close(&link->security);
}
