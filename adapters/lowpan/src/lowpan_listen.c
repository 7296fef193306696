#include "lowpan/listen.h"

#include "lowpan_memory.h"

static bool is_for(const struct lowpan_frame *frame, uint16_t pan, uint16_t address)
{
    return lowpan_same_address(frame->destination, lowpan_short_address(address)) &&
           (frame->pan == pan || frame->pan == LOWPAN_BROADCAST);
}

void lowpan_listen_init(struct lowpan_listener *listener,
                        const struct lowpan_listener_config *config)
{
    *listener = (struct lowpan_listener){.pan = config->pan, .address = config->address};
    lowpan_receiver_init(&listener->receiver, config->slots, config->slot_count);
    lowpan_repeats_init(&listener->repeats, config->heard, config->heard_count);
}

static enum lowpan_status deliver(struct lowpan_listener *listener,
                                  const struct lowpan_frame *frame, const uint8_t *context,
                                  uint32_t now, struct hydro_packet *packet)
{
    size_t size = 0;
    const enum lowpan_status status =
        lowpan_receive(&listener->receiver, frame, context, now, packet->data, &size);
    if (status == LOWPAN_OK) {
        packet->length = (uint16_t)size;
        packet->addressee = is_for(frame, frame->pan, LOWPAN_BROADCAST) ? HYDRO_BROADCAST : 0U;
        packet->previous_hop = frame->source.mode == LOWPAN_ADDRESS_SHORT
                                   ? (uint16_t)frame->source.value
                                   : HYDRO_NO_NODE;
    }
    return status;
}

enum lowpan_status lowpan_listen(struct lowpan_listener *listener, const uint8_t *bytes,
                                 size_t length, const uint8_t *context, uint32_t now,
                                 struct hydro_packet *packet)
{
    if (packet->capacity < LOWPAN_MAX_DATAGRAM) {
        return LOWPAN_TOO_LONG;
    }
    struct lowpan_frame frame;
    enum lowpan_status status = lowpan_frame_parse(bytes, length, &frame);
    if (status != LOWPAN_OK && (status != LOWPAN_SECURED || listener->unseal == NULL)) {
        return status;
    }
    if (frame.type != LOWPAN_FRAME_DATA) {
        return LOWPAN_NOT_DATA;
    }
    if (!is_for(&frame, listener->pan, listener->address) &&
        !is_for(&frame, listener->pan, LOWPAN_BROADCAST)) {
        return LOWPAN_NOT_FOR_US;
    }
    uint8_t plain[LOWPAN_MAX_FRAME];
    if (listener->unseal != NULL) {
        memcpy(plain, bytes, length);
        status = listener->unseal(listener->security, plain, &length, &frame);
        if (status == LOWPAN_OK && frame.payload_length == 0U) {
            return LOWPAN_INCOMPLETE; /* It came only to introduce its sender. */
        }
    } else if (lowpan_is_repeat(&listener->repeats, &frame, now)) {
        status = LOWPAN_REPEAT;
    }
    return status == LOWPAN_OK ? deliver(listener, &frame, context, now, packet) : status;
}

bool lowpan_owes_ack(const struct lowpan_frame *frame, uint16_t pan, uint16_t address)
{
    return frame->type == LOWPAN_FRAME_DATA && frame->ack_request && frame->has_sequence &&
           is_for(frame, pan, address);
}
