#include "router/link.h"

#include "router/log.h"

#include <sodium.h>
#include <string.h>

#define US_PER_MS 1000U

static const uint8_t *context_of(const struct router_link *link)
{
    return link->has_prefix ? link->prefix : NULL;
}

static void attempt(struct router_link *link)
{
    link->driver->send(link->radio, link->transmitter.frame, link->transmitter.length);
}

static void finish(struct router_link *link)
{
    const struct hydro_radio_result *result = &link->transmitter.result;
    link->counts.unacknowledged += result->outcome == HYDRO_NO_ACK ? 1U : 0U;
    const enum lowpan_status status = link->transmitter.status;
    link->counts.drops[status] += lowpan_is_error(status) ? 1U : 0U;
    if (status == LOWPAN_COUNTER_SPENT) {
        link->events.spent(link->events.owner);
    }
    link->events.sent(link->events.owner, result->outcome, hydro_radio_attempts(result));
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
    if (outcome != HYDRO_NOT_SENT) {
        link->counts.frames_sent++;
        link->counts.retries += link->transmitter.transmissions > 0U ? 1U : 0U;
    }
    switch (lowpan_transmit_attempted(&link->transmitter, outcome)) {
    case LOWPAN_RETRY: {
        const uint32_t pause_us = randombytes_uniform(lowpan_transmit_pause_us(&link->transmitter));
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
    const struct router_config *config = link->config;
    const struct lowpan_hop hop = {config->pan, link->listener.address, packet->next_hop};
    const uint8_t *context = config->compress_prefix ? context_of(link) : NULL;
    if (lowpan_transmit_begin(&link->transmitter, &hop, context, packet->data, packet->length) !=
        LOWPAN_OK) {
        (void)uv_timer_start(&link->timer, on_unsendable, 1, 0);
        return;
    }
    link->counts.sent++;
    attempt(link);
}

static void widen_counters(struct router_link *link)
{
    const struct lowpan_receiver *receiver = &link->listener.receiver;
    link->counts.timed_out += receiver->timed_out - (uint32_t)link->counts.timed_out;
    link->counts.superseded += receiver->superseded - (uint32_t)link->counts.superseded;
}

void router_link_expire(struct router_link *link)
{
    (void)lowpan_receiver_expire(&link->listener.receiver, (uint32_t)uv_now(link->timer.loop));
    widen_counters(link);
}

static void on_frame(void *owner, const uint8_t *frame, size_t length, uint8_t quality)
{
    struct router_link *link = owner;
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    struct hydro_packet packet = {
        .data = datagram, .capacity = sizeof datagram, .quality = quality};
    const enum lowpan_status status =
        lowpan_listen(&link->listener, frame, length, context_of(link),
                      (uint32_t)uv_now(link->timer.loop), &packet);
    widen_counters(link);
    if (lowpan_is_error(status)) {
        link->counts.drops[status]++;
    } else if (status == LOWPAN_OK) {
        link->counts.received++;
        link->events.received(link->events.owner, &packet);
    }
}

void router_link_follow(struct router_link *link, const struct hydro_status *status)
{
    if (link->radio != NULL) {
        link->radio->address = link->listener.address = status->address;
    }
    if (status->has_address || status->parent != HYDRO_NO_NODE) {
        memcpy(link->prefix, status->ipv6, sizeof link->prefix);
        link->has_prefix = true;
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
    link->config = config;
    link->events = events;
    lowpan_listen_init(&link->listener, &listener);
    lowpan_transmit_init(&link->transmitter, randombytes_random());
    if (config->security.has_key) {
        if (!router_security_open(&link->security, config, state, error)) {
            return false;
        }
        lowpan_listen_secure(&link->listener, &link->security.frames);
        lowpan_transmit_secure(&link->transmitter, &link->security.frames);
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
