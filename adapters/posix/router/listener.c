#include "router/listener.h"

#include <string.h>

void listener_init(struct listener *listener, uint16_t id, uint16_t pan, uint8_t channel)
{
    memset(listener, 0, sizeof *listener);
    listener->id = id;
    listener->pan = pan;
    listener->channel = channel;
    lowpan_receiver_init(&listener->receiver, listener->slots, LISTENER_SLOTS);
    lowpan_repeats_init(&listener->repeats, listener->heard, LISTENER_SENDERS);
}

static void widen_counters(struct listener *listener)
{
    listener->timed_out += listener->receiver.timed_out - (uint32_t)listener->timed_out;
    listener->superseded += listener->receiver.superseded - (uint32_t)listener->superseded;
}

void listener_expire(struct listener *listener, uint32_t now)
{
    (void)lowpan_receiver_expire(&listener->receiver, now);
    widen_counters(listener);
}

static void take_data(struct listener *listener, const struct lowpan_frame *frame,
                      const uint8_t *context, uint32_t now, struct listener_news *news)
{
    const bool to_us = lowpan_same_address(frame->destination, lowpan_short_address(listener->id));
    const bool to_all =
        lowpan_same_address(frame->destination, lowpan_short_address(LOWPAN_BROADCAST));
    if (!(to_us || to_all) || (frame->pan != listener->pan && frame->pan != LOWPAN_BROADCAST)) {
        listener->not_for_us++;
        return;
    }
    news->owes_ack = to_us && frame->ack_request && frame->has_sequence;
    size_t length = 0;
    const enum lowpan_status status =
        lowpan_is_repeat(&listener->repeats, frame, now)
            ? LOWPAN_REPEAT
            : lowpan_receive(&listener->receiver, frame, context, now, news->datagram, &length);
    widen_counters(listener);
    if (lowpan_is_error(status)) {
        listener->drops[status]++;
    } else if (status == LOWPAN_OK) {
        news->packet.length = (uint16_t)length;
        news->packet.previous_hop = frame->source.mode == LOWPAN_ADDRESS_SHORT
                                        ? (uint16_t)frame->source.value
                                        : HYDRO_NO_NODE;
    }
}

void listener_hear(struct listener *listener, const uint8_t *bytes, size_t size,
                   const uint8_t *context, uint32_t now, struct listener_news *news)
{
    struct zep_message message;
    struct lowpan_frame frame;
    news->packet = (struct hydro_packet){.data = news->datagram, .capacity = sizeof news->datagram};
    news->is_ack = false;
    news->owes_ack = false;

    const enum zep_status decoded = zep_decode(&message, bytes, size);
    if (decoded != ZEP_OK) {
        listener->zep_drops[decoded]++;
        return;
    }
    if (message.type != ZEP_DATA) {
        return;
    }
    if (message.channel != listener->channel) {
        listener->other_channel++;
        return;
    }
    const enum lowpan_status parsed = lowpan_frame_parse(message.frame, message.length, &frame);
    if (parsed != LOWPAN_OK) {
        listener->drops[parsed]++;
        return;
    }
    news->sequence = frame.sequence;
    news->packet.quality = message.quality;
    if (frame.type == LOWPAN_FRAME_ACK) {
        news->is_ack = frame.has_sequence;
    } else {
        take_data(listener, &frame, context, now, news);
    }
}
