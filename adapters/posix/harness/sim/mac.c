/*
 * The IEEE 802.15.4 MAC at 2.4 GHz, without beacons. A frame goes through:
 * begin_attempt, back_off, assess_channel, begin_signal, end_signal, then end_ack or miss_ack.
 */
#include "sim/mac.h"

#include <stdlib.h>

/* Times are in microseconds; a symbol lasts 16. */
enum {
    OCTET = 32,
    PHY_OCTETS = 6, /* Preamble, delimiter and length. */
    BACKOFF_PERIOD = 320,
    CCA = 128,
    TURNAROUND = 192,
    ACK_WAIT = 864,
    SHORT_SPACING = 192,
    LONG_SPACING = 640,
    MAX_SHORT_FRAME = 18, /* Octets. */
    MIN_EXPONENT = 3,
    MAX_EXPONENT = 5,
    MAX_BACKOFFS = 4
};

static void assess_channel(void *context);

static uint64_t airtime(size_t length)
{
    return (PHY_OCTETS + length + LOWPAN_FCS_SIZE) * OCTET;
}

static uint64_t now(const struct sim_mac *mac)
{
    return mac->channel->agenda->now;
}

static const struct sim_antenna *antenna_of(const struct sim_mac *mac)
{
    return &mac->channel->air->antennas[mac->router];
}

static struct sim_mac *far_end(const struct sim_channel *channel, uint32_t link)
{
    return &channel->macs[channel->air->network.links[link].to];
}

static uint32_t draw_below(struct sim_mac *mac, uint32_t bound)
{
    return topology_random_below(&mac->channel->air->random, bound);
}

static void after(struct sim_mac *mac, struct sim_timer *timer, uint64_t delay, sim_handler step)
{
    sim_agenda_set(mac->channel->agenda, timer, now(mac) + delay, step, mac);
}

static uint32_t transmit(struct sim_mac *mac, uint8_t *frame, size_t length)
{
    const struct sim_channel *channel = mac->channel;
    if (channel->tap != NULL) {
        channel->tap(channel->tap_context, now(mac), frame, lowpan_fcs_append(frame, length));
    }
    return sim_air_transmit(channel->air, mac->router, now(mac) + airtime(length));
}

static void back_off(struct sim_mac *mac, uint64_t pause)
{
    const unsigned int raised = MIN_EXPONENT + (unsigned int)mac->backoffs;
    const unsigned int exponent = raised < MAX_EXPONENT ? raised : MAX_EXPONENT;
    const uint64_t periods = draw_below(mac, 1U << exponent);
    const uint64_t wait = now(mac) + pause > mac->free_at ? pause : mac->free_at - now(mac);
    after(mac, &mac->timer, wait + periods * BACKOFF_PERIOD + CCA, assess_channel);
}

static void begin_attempt(struct sim_mac *mac, uint64_t pause)
{
    mac->backoffs = 0;
    back_off(mac, pause);
}

static void finish(void *context)
{
    const struct sim_mac *mac = context;
    const struct sim_channel *channel = mac->channel;
    const enum hydro_outcome outcome = mac->out.result.outcome;
    const uint8_t attempts = hydro_radio_attempts(&mac->out.result);
    char label[SIM_LABEL_SIZE];
    if (outcome == HYDRO_ACKED && mac->next_hop != HYDRO_BROADCAST && !mac->taken) {
        sim_ledger_drop(channel->ledger, mac->router, mac->tag, SIM_LINK_LAYER);
    }
    if (outcome != HYDRO_ACKED && channel->log->out != NULL) {
        sim_log_line(channel->log, mac->router, "%s to %u after %u transmissions: %s",
                     outcome == HYDRO_NO_ACK ? "no_ack" : "not_sent", mac->next_hop, attempts,
                     mac->tag != 0U ? sim_ledger_label(channel->ledger, mac->tag, label)
                                    : sim_control_name(mac->control_type));
    }
    mac->owner.sent(mac->owner.context, outcome, attempts);
}

static void end_attempt(struct sim_mac *mac, enum hydro_outcome outcome)
{
    mac->signal = 0;
    if (outcome == HYDRO_ACKED) {
        const bool is_short = mac->out.length + LOWPAN_FCS_SIZE <= MAX_SHORT_FRAME;
        mac->free_at = now(mac) + (is_short ? SHORT_SPACING : LONG_SPACING);
    }
    const enum lowpan_step step = lowpan_transmit_attempted(&mac->out, outcome);
    if (step == LOWPAN_FINISHED) {
        finish(mac);
    } else if (step == LOWPAN_NEXT_FRAME) {
        begin_attempt(mac, 0);
    } else {
        begin_attempt(mac, draw_below(mac, lowpan_transmit_pause_us(&mac->out)));
    }
}

static void miss_ack(void *context)
{
    end_attempt(context, HYDRO_NO_ACK);
}

static void end_ack(void *context)
{
    struct sim_mac *mac = context;
    sim_mac_let_sleep(mac, mac->may_sleep);
    struct sim_mac *waiting = far_end(mac->channel, mac->ack.link);
    if (waiting->signal == mac->ack.answers &&
        sim_air_arrives(mac->channel->air, mac->ack.link, mac->ack.signal, true)) {
        sim_agenda_cancel(mac->channel->agenda, &waiting->timer);
        end_attempt(waiting, HYDRO_ACKED);
    }
}

static void begin_ack(void *context)
{
    struct sim_mac *mac = context;
    uint8_t frame[LOWPAN_MAX_FRAME];
    const size_t length = lowpan_frame_write_ack(frame, mac->ack.sequence);
    mac->ack.signal = transmit(mac, frame, length);
    after(mac, &mac->ack.timer, airtime(length), end_ack);
}

/* Turning the radio round takes time in both directions, and it hears nothing meanwhile. */
static void occupy(struct sim_mac *mac, size_t length)
{
    mac->free_at = now(mac) + TURNAROUND + airtime(length) + TURNAROUND;
    sim_air_occupy(mac->channel->air, mac->router, mac->free_at);
}

static void receive_frame(struct sim_mac *from, uint32_t link, const struct lowpan_frame *frame)
{
    struct sim_air *air = from->channel->air;
    struct sim_mac *mac = far_end(from->channel, link);
    const uint32_t now_ms = sim_clock_read(mac->owner.clock);
    if (frame->ack_request) {
        mac->ack.link = air->network.links[link].reverse;
        mac->ack.answers = from->signal;
        mac->ack.sequence = frame->sequence;
        occupy(mac, LOWPAN_ACK_SIZE);
        after(mac, &mac->ack.timer, TURNAROUND, begin_ack);
    }
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    size_t length = 0;
    if (lowpan_is_repeat(&mac->repeats, frame, now_ms) ||
        lowpan_receive(&mac->receiver, frame, SIM_DEFAULT_PREFIX, now_ms, datagram, &length) !=
            LOWPAN_OK) {
        return;
    }
    from->taken = true;
    struct hydro_packet packet = {
        .data = datagram,
        .length = (uint16_t)length,
        .capacity = sizeof datagram,
        .previous_hop = (uint16_t)frame->source.value,
        .addressee = from->next_hop,
        .quality = sim_air_quality(air, link),
        .tag = sim_tag_after_hop(from->tag),
    };
    mac->owner.receive(mac->owner.context, &packet);
}

static void offer_frame(struct sim_mac *mac)
{
    struct sim_air *air = mac->channel->air;
    struct lowpan_frame frame;
    if (mac->signal == 0U ||
        lowpan_frame_parse(mac->out.frame, mac->out.length, &frame) != LOWPAN_OK) {
        return;
    }
    const bool is_unicast = mac->next_hop != HYDRO_BROADCAST;
    const uint32_t *first_link = &air->network.first_link[mac->router];
    for (uint32_t link = first_link[0]; link < first_link[1]; link++) {
        if ((!is_unicast || far_end(mac->channel, link)->address == mac->next_hop) &&
            sim_air_arrives(air, link, mac->signal, is_unicast)) {
            receive_frame(mac, link, &frame);
        }
    }
}

static void end_signal(void *context)
{
    struct sim_mac *mac = context;
    offer_frame(mac);
    if (mac->next_hop == HYDRO_BROADCAST) {
        end_attempt(mac, HYDRO_ACKED);
    } else {
        after(mac, &mac->timer, ACK_WAIT, miss_ack);
    }
}

static void begin_signal(void *context)
{
    struct sim_mac *mac = context;
    if (!antenna_of(mac)->on) {
        end_attempt(mac, HYDRO_NOT_SENT);
        return;
    }
    mac->signal = transmit(mac, mac->out.frame, mac->out.length);
    sim_ledger_frame(mac->channel->ledger, mac->router, mac->tag, mac->control_type);
    after(mac, &mac->timer, airtime(mac->out.length), end_signal);
}

static void assess_channel(void *context)
{
    struct sim_mac *mac = context;
    const struct sim_antenna *antenna = antenna_of(mac);
    if (antenna->on && antenna->busy_until + CCA <= now(mac)) {
        occupy(mac, mac->out.length);
        after(mac, &mac->timer, TURNAROUND, begin_signal);
    } else if (mac->backoffs++ < MAX_BACKOFFS) {
        back_off(mac, 0);
    } else {
        end_attempt(mac, HYDRO_NOT_SENT);
    }
}

void sim_mac_send(struct sim_mac *mac, const struct hydro_packet *packet,
                  enum sim_control control_type)
{
    const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, mac->address, packet->next_hop};
    sim_mac_let_sleep(mac, false);
    mac->next_hop = packet->next_hop;
    mac->tag = packet->tag;
    mac->control_type = control_type;
    mac->taken = false;
    if (lowpan_transmit_begin(&mac->out, &hop, SIM_DEFAULT_PREFIX, packet->data, packet->length) ==
        LOWPAN_OK) {
        begin_attempt(mac, 0);
    } else {
        after(mac, &mac->timer, SIM_MS, finish);
    }
}

void sim_mac_let_sleep(struct sim_mac *mac, bool may_sleep)
{
    mac->may_sleep = may_sleep;
    sim_air_doze(mac->channel->air, mac->router, may_sleep && !sim_timer_is_set(&mac->ack.timer));
}

void sim_mac_switch(struct sim_mac *mac, bool on)
{
    if (antenna_of(mac)->on != on) {
        sim_air_switch(mac->channel->air, mac->router, on);
        mac->signal = 0;
        sim_agenda_cancel(mac->channel->agenda, &mac->ack.timer);
    }
}

struct sim_mac *sim_mac_start(struct sim_channel *channel, uint32_t router,
                              const struct sim_mac_owner *owner, uint32_t seed)
{
    struct sim_mac *mac = &channel->macs[router];
    *mac = (struct sim_mac){
        .channel = channel, .router = router, .owner = *owner, .address = mac->address};
    lowpan_transmit_init(&mac->out, seed);
    lowpan_receiver_init(&mac->receiver, owner->reassembly, owner->reassembly_count);
    lowpan_repeats_init(&mac->repeats, mac->heard, SIM_REMEMBERED_SENDERS);
    return mac;
}

void sim_mac_stop(struct sim_mac *mac)
{
    sim_mac_switch(mac, false);
    sim_agenda_cancel(mac->channel->agenda, &mac->timer);
}

bool sim_channel_init(struct sim_channel *channel)
{
    channel->macs = calloc(channel->air->network.node_count, sizeof *channel->macs);
    for (uint32_t i = 0; channel->macs != NULL && i < channel->air->network.node_count; i++) {
        channel->macs[i].address = channel->air->network.ids[i];
    }
    return channel->macs != NULL;
}

void sim_channel_free(struct sim_channel *channel)
{
    free(channel->macs);
}
