#include "medium/hub.h"

#include <stdlib.h>

#define QUALITY_NOISE 0.1 /* As in the simulator. */
#define RANDOM_STREAM 0x6D656469U

/* The acknowledgement that a node is waiting for. A radio waits for one at a time. */
struct medium_wait {
    uint64_t until_ms; /* 0 if none. */
    uint64_t order;
    uint32_t from;
    uint8_t sequence;
};

bool medium_hub_init(struct medium_hub *hub, struct topology *topology, double loss, uint64_t seed,
                     const struct medium_hooks *hooks)
{
    *hub = (struct medium_hub){
        .topology = topology,
        .hooks = *hooks,
        .waits = calloc(topology->node_count, sizeof *hub->waits),
        .loss = loss,
    };
    topology_random_seed(&hub->random, seed, RANDOM_STREAM);
    return hub->waits != NULL && medium_roster_init(&hub->roster, topology);
}

void medium_hub_free(struct medium_hub *hub)
{
    medium_roster_free(&hub->roster);
    free(hub->waits);
    hub->waits = NULL;
}

static void apply_changes(struct medium_hub *hub, uint64_t now_ms)
{
    struct topology *topology = hub->topology;
    while (hub->next_change < topology->change_count &&
           topology->changes[hub->next_change].time_ms <= now_ms) {
        const struct topology_change *change = &topology->changes[hub->next_change++];
        topology->links[change->link].ratio = change->ratio;
    }
}

static uint8_t draw_quality(struct medium_hub *hub, double ratio)
{
    const double quality = ratio + QUALITY_NOISE * topology_random_gaussian(&hub->random);
    if (quality <= 0) {
        return 0;
    }
    return quality >= 1 ? UINT8_MAX : (uint8_t)(quality * (UINT8_MAX + 1));
}

static enum medium_hearing carry(struct medium_hub *hub, const struct topology_link *link,
                                 struct zep_message message, const struct lowpan_frame *frame)
{
    const struct medium_seat *seat = &hub->roster.seats[link->to];
    if (!seat->taken || link->ratio <= 0) {
        return MEDIUM_UNHEARD;
    }
    if (topology_random_uniform(&hub->random) >= link->ratio * (1 - hub->loss)) {
        hub->counters[MEDIUM_LOST]++;
        return MEDIUM_UNHEARD;
    }
    uint8_t datagram[ZEP_MAX_SIZE];
    message.quality = draw_quality(hub, link->ratio);
    if (seat->stick != NULL) {
        hub->counters[MEDIUM_DELIVERED]++;
        return hub->hooks.hear(seat->stick, &message, frame);
    }
    const size_t size = zep_encode(&message, datagram);
    const bool sent = hub->hooks.send(hub->hooks.context, &seat->peer, datagram, size);
    hub->counters[sent ? MEDIUM_DELIVERED : MEDIUM_SEND_FAILED]++;
    return sent ? MEDIUM_HEARD : MEDIUM_UNHEARD;
}

static bool is_addressed(const struct medium_seat *seat, const struct lowpan_frame *frame)
{
    return frame->destination.mode != LOWPAN_ADDRESS_NONE &&
           (lowpan_same_address(frame->destination, seat->short_address) ||
            lowpan_same_address(frame->destination, seat->long_address));
}

/* An acknowledgement has no address, and RIOT takes any that it hears for its own. */
static void acknowledge(struct medium_hub *hub, uint32_t sender, const struct zep_message *message,
                        uint8_t sequence, uint64_t now_ms)
{
    const struct topology *topology = hub->topology;
    const struct topology_link *back = NULL;
    for (uint32_t i = topology->first_link[sender]; i < topology->first_link[sender + 1]; i++) {
        const struct medium_wait *wait = &hub->waits[topology->links[i].to];
        if (now_ms < wait->until_ms && wait->from == sender && wait->sequence == sequence &&
            (back == NULL || wait->order < hub->waits[back->to].order)) {
            back = &topology->links[i];
        }
    }
    hub->counters[MEDIUM_ACKS]++;
    if (back == NULL) {
        hub->counters[MEDIUM_STRAY_ACKS]++;
        return;
    }
    hub->waits[back->to].until_ms = 0;
    carry(hub, back, *message,
          &(const struct lowpan_frame){.type = LOWPAN_FRAME_ACK, .sequence = sequence});
}

static void acknowledge_for_stick(struct medium_hub *hub, uint32_t node, struct zep_message message,
                                  uint8_t sequence, uint64_t now_ms)
{
    uint8_t ack[LOWPAN_MAX_FRAME];
    message.frame = ack;
    message.length = lowpan_frame_write_ack(ack, sequence);
    hub->hooks.tap(hub->hooks.context, message.frame, message.length);
    acknowledge(hub, node, &message, sequence, now_ms);
}

static void spread(struct medium_hub *hub, uint32_t sender, const struct zep_message *message,
                   const struct lowpan_frame *frame, uint64_t now_ms)
{
    const struct topology *topology = hub->topology;
    struct medium_wait *wait = &hub->waits[sender];
    /* A slow receiver may yet answer the first copy of a frame whose repeat is lost. */
    if (!frame->ack_request || wait->sequence != frame->sequence) {
        wait->until_ms = 0;
    }
    hub->counters[MEDIUM_FRAMES]++;
    for (uint32_t i = topology->first_link[sender]; i < topology->first_link[sender + 1]; i++) {
        const struct topology_link *link = &topology->links[i];
        const enum medium_hearing hearing = carry(hub, link, *message, frame);
        if (hearing == MEDIUM_ACKNOWLEDGED || (hearing == MEDIUM_HEARD && frame->ack_request &&
                                               is_addressed(&hub->roster.seats[link->to], frame))) {
            *wait = (struct medium_wait){.until_ms = now_ms + MEDIUM_ACK_WINDOW_MS,
                                         .order = hub->counters[MEDIUM_FRAMES],
                                         .from = link->to,
                                         .sequence = frame->sequence};
        }
        if (hearing == MEDIUM_ACKNOWLEDGED) {
            acknowledge_for_stick(hub, link->to, *message, frame->sequence, now_ms);
        }
    }
}

static bool read_frame(struct medium_hub *hub, const struct zep_message *message,
                       struct lowpan_frame *frame)
{
    const enum lowpan_status parsed = lowpan_frame_parse(message->frame, message->length, frame);
    if (parsed == LOWPAN_NOT_DATA) {
        /* The air carries these too, though we cannot tell whom they are from or for. */
        *frame = (struct lowpan_frame){.type = LOWPAN_FRAME_DATA};
    } else if (!lowpan_has_header(parsed)) {
        hub->bad_frames[parsed]++;
        return false;
    }
    return true;
}

static void radiate(struct medium_hub *hub, uint32_t sender, const struct zep_message *message,
                    const struct lowpan_frame *frame, uint64_t now_ms)
{
    hub->hooks.tap(hub->hooks.context, message->frame, message->length);
    apply_changes(hub, now_ms);
    if (frame->type == LOWPAN_FRAME_ACK) {
        acknowledge(hub, sender, message, frame->sequence, now_ms);
    } else {
        spread(hub, sender, message, frame, now_ms);
    }
}

bool medium_hub_transmit(struct medium_hub *hub, uint32_t sender, const struct zep_message *message,
                         uint64_t now_ms)
{
    struct lowpan_frame frame;
    if (read_frame(hub, message, &frame)) {
        radiate(hub, sender, message, &frame, now_ms);
    }
    return now_ms < hub->waits[sender].until_ms;
}

static uint32_t identify(struct medium_hub *hub, const struct medium_peer *peer,
                         struct lowpan_address address)
{
    const uint64_t joins = hub->roster.joins;
    const uint32_t node = medium_roster_identify(&hub->roster, peer, address);
    if (node == TOPOLOGY_NONE) {
        hub->counters[MEDIUM_UNKNOWN_SENDER]++;
    } else if (hub->roster.joins != joins) {
        hub->waits[node].until_ms = 0;
    } else {
        return node;
    }
    hub->hooks.joined(hub->hooks.context, peer, node, address);
    return node;
}

void medium_hub_receive(struct medium_hub *hub, const struct medium_peer *peer,
                        const uint8_t *datagram, size_t size, uint64_t now_ms)
{
    struct zep_message message;
    const enum zep_status decoded = zep_decode(&message, datagram, size);
    if (decoded != ZEP_OK) {
        hub->bad_datagrams[decoded]++;
        return;
    }
    if (message.type == ZEP_HELLO) {
        hub->counters[MEDIUM_HELLOS]++;
        identify(hub, peer, (struct lowpan_address){message.eui64, LOWPAN_ADDRESS_LONG});
        return;
    }
    struct lowpan_frame frame;
    const uint32_t sender =
        read_frame(hub, &message, &frame) ? identify(hub, peer, frame.source) : TOPOLOGY_NONE;
    if (sender != TOPOLOGY_NONE) {
        radiate(hub, sender, &message, &frame, now_ms);
    }
}
