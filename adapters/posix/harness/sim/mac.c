/*
 * The IEEE 802.15.4 MAC at 2.4 GHz, without beacons. A frame goes through:
 * begin_attempt, back_off, assess_channel, begin_signal, end_signal, then end_ack or miss_ack.
 */
#include "sim/world.h"

#include <string.h>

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

static void assess_channel(struct sim *sim, uint32_t index);

static uint64_t airtime(size_t length)
{
    return (PHY_OCTETS + length + LOWPAN_FCS_SIZE) * OCTET;
}

static void after(struct sim *sim, struct sim_timer *timer, uint64_t delay, sim_handler step,
                  uint32_t index)
{
    sim_agenda_set(&sim->agenda, timer, sim->agenda.now + delay, step, index);
}

static uint32_t transmit(struct sim *sim, uint32_t index, uint8_t *frame, size_t length)
{
    if (sim->tap != NULL) {
        sim->tap(sim->tap_context, sim->agenda.now, frame, lowpan_fcs_append(frame, length));
    }
    return sim_air_transmit(sim, index, sim->agenda.now + airtime(length));
}

static void back_off(struct sim *sim, struct sim_router *router, uint64_t pause)
{
    struct sim_mac *mac = &router->mac;
    const unsigned int raised = MIN_EXPONENT + (unsigned int)mac->backoffs;
    const unsigned int exponent = raised < MAX_EXPONENT ? raised : MAX_EXPONENT;
    const uint64_t periods = topology_random_below(&sim->radio_random, 1U << exponent);
    const uint64_t wanted = sim->agenda.now + pause;
    const uint64_t start = wanted > mac->free_at ? wanted : mac->free_at;
    sim_agenda_set(&sim->agenda, &mac->timer, start + periods * BACKOFF_PERIOD + CCA,
                   assess_channel, router->index);
}

static void begin_attempt(struct sim *sim, struct sim_router *router, uint64_t pause)
{
    router->mac.backoffs = 0;
    back_off(sim, router, pause);
}

static void finish(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    const struct sim_mac *mac = &router->mac;
    const enum hydro_outcome outcome = mac->out.result.outcome;
    const uint8_t attempts = hydro_radio_attempts(&mac->out.result);
    char label[SIM_LABEL_SIZE];
    if (outcome == HYDRO_ACKED && mac->next_hop != HYDRO_BROADCAST && !mac->taken) {
        sim_ledger_drop(sim, router, mac->tag, SIM_LINK_LAYER);
    }
    if (outcome != HYDRO_ACKED && sim->log != NULL) {
        sim_log(sim, router, "%s to %u after %u transmissions: %s",
                outcome == HYDRO_NO_ACK ? "no_ack" : "not_sent", mac->next_hop, attempts,
                mac->tag != 0U ? sim_log_label(sim, mac->tag, label)
                               : sim_control_name(mac->control_type));
    }
    sim_router_sent(sim, router, outcome, attempts);
}

static void end_attempt(struct sim *sim, struct sim_router *router, enum hydro_outcome outcome)
{
    struct sim_mac *mac = &router->mac;
    mac->signal = 0;
    if (outcome == HYDRO_ACKED) {
        const bool is_short = mac->out.length + LOWPAN_FCS_SIZE <= MAX_SHORT_FRAME;
        mac->free_at = sim->agenda.now + (is_short ? SHORT_SPACING : LONG_SPACING);
    }
    const enum lowpan_step step = lowpan_transmit_attempted(&mac->out, outcome);
    if (step == LOWPAN_FINISHED) {
        finish(sim, router->index);
    } else if (step == LOWPAN_NEXT_FRAME) {
        begin_attempt(sim, router, 0);
    } else {
        begin_attempt(
            sim, router,
            topology_random_below(&sim->radio_random, lowpan_transmit_pause_us(&mac->out)));
    }
}

static void miss_ack(struct sim *sim, uint32_t index)
{
    end_attempt(sim, &sim->routers[index], HYDRO_NO_ACK);
}

static void end_ack(struct sim *sim, uint32_t index)
{
    const struct sim_mac *mac = &sim->routers[index].mac;
    struct sim_router *waiting = &sim->routers[sim->air.network.links[mac->ack.link].to];
    if (waiting->mac.signal == mac->ack.answers &&
        sim_air_arrives(sim, mac->ack.link, mac->ack.signal, true)) {
        sim_agenda_cancel(&sim->agenda, &waiting->mac.timer);
        end_attempt(sim, waiting, HYDRO_ACKED);
    }
}

static void begin_ack(struct sim *sim, uint32_t index)
{
    struct sim_mac *mac = &sim->routers[index].mac;
    uint8_t frame[LOWPAN_MAX_FRAME];
    const size_t length = lowpan_frame_write_ack(frame, mac->ack.sequence);
    mac->ack.signal = transmit(sim, index, frame, length);
    after(sim, &mac->ack.timer, airtime(length), end_ack, index);
}

/* Turning the radio round takes time in both directions, and it hears nothing meanwhile. */
static void occupy(struct sim *sim, struct sim_router *router, size_t length)
{
    router->mac.free_at = sim->agenda.now + TURNAROUND + airtime(length) + TURNAROUND;
    sim_air_occupy(sim, router->index, router->mac.free_at);
}

static void receive_frame(struct sim *sim, struct sim_mac *from, uint32_t link,
                          const struct lowpan_frame *frame)
{
    const struct topology_link *way = &sim->air.network.links[link];
    struct sim_router *router = &sim->routers[way->to];
    struct sim_mac *mac = &router->mac;
    const uint32_t now = sim_router_now(sim, router);
    if (frame->ack_request) {
        mac->ack.link = way->reverse;
        mac->ack.answers = from->signal;
        mac->ack.sequence = frame->sequence;
        occupy(sim, router, LOWPAN_ACK_SIZE);
        after(sim, &mac->ack.timer, TURNAROUND, begin_ack, router->index);
    }
    uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    size_t length = 0;
    if (lowpan_is_repeat(&mac->repeats, frame, now) ||
        lowpan_receive(&mac->receiver, frame, sim_default_prefix, now, datagram, &length) !=
            LOWPAN_OK) {
        return;
    }
    from->taken = true;
    const bool counts_hop = from->tag != 0U && (from->tag & SIM_TAG_MAX_HOPS) < SIM_TAG_MAX_HOPS;
    struct hydro_packet packet = {
        .data = datagram,
        .length = (uint16_t)length,
        .capacity = sizeof datagram,
        .previous_hop = (uint16_t)frame->source.value,
        .quality = sim_air_quality(sim, link),
        .tag = from->tag + (counts_hop ? 1U : 0U),
    };
    sim_router_receive(sim, router, &packet);
}

static void offer_frame(struct sim *sim, struct sim_router *router)
{
    struct sim_mac *mac = &router->mac;
    struct lowpan_frame frame;
    if (mac->signal == 0U ||
        lowpan_frame_parse(mac->out.frame, mac->out.length, &frame) != LOWPAN_OK) {
        return;
    }
    if (mac->next_hop != HYDRO_BROADCAST) {
        if (mac->link != TOPOLOGY_NONE && sim_air_arrives(sim, mac->link, mac->signal, true)) {
            receive_frame(sim, mac, mac->link, &frame);
        }
        return;
    }
    const uint32_t *first_link = &sim->air.network.first_link[router->index];
    for (uint32_t link = first_link[0]; link < first_link[1]; link++) {
        if (sim_air_arrives(sim, link, mac->signal, false)) {
            receive_frame(sim, mac, link, &frame);
        }
    }
}

static void end_signal(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    offer_frame(sim, router);
    if (router->mac.next_hop == HYDRO_BROADCAST) {
        end_attempt(sim, router, HYDRO_ACKED);
    } else {
        after(sim, &router->mac.timer, ACK_WAIT, miss_ack, index);
    }
}

static void begin_signal(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    struct sim_mac *mac = &router->mac;
    if (!sim->air.antennas[index].on) {
        end_attempt(sim, router, HYDRO_NOT_SENT);
        return;
    }
    mac->signal = transmit(sim, index, mac->out.frame, mac->out.length);
    sim_ledger_frame(sim, router, mac->tag, mac->control_type);
    after(sim, &mac->timer, airtime(mac->out.length), end_signal, index);
}

static void assess_channel(struct sim *sim, uint32_t index)
{
    struct sim_router *router = &sim->routers[index];
    const struct sim_antenna *antenna = &sim->air.antennas[index];
    if (antenna->on && antenna->busy_until + CCA <= sim->agenda.now) {
        occupy(sim, router, router->mac.out.length);
        after(sim, &router->mac.timer, TURNAROUND, begin_signal, index);
    } else if (router->mac.backoffs++ < MAX_BACKOFFS) {
        back_off(sim, router, 0);
    } else {
        end_attempt(sim, router, HYDRO_NOT_SENT);
    }
}

void sim_mac_send(struct sim *sim, struct sim_router *router, const struct hydro_packet *packet)
{
    struct sim_mac *mac = &router->mac;
    const struct topology *network = &sim->air.network;
    const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, router->id, packet->next_hop};
    const uint32_t receiver = topology_find_node(network, packet->next_hop);
    mac->link = receiver == TOPOLOGY_NONE ? TOPOLOGY_NONE
                                          : topology_find_link(network, router->index, receiver);
    mac->next_hop = packet->next_hop;
    mac->tag = packet->tag;
    mac->control_type =
        packet->tag == 0U ? sim->plan.protocol->classify(packet) : SIM_OTHER_CONTROL;
    mac->taken = false;
    if (lowpan_transmit_begin(&mac->out, &hop, sim_default_prefix, packet->data, packet->length) ==
        LOWPAN_OK) {
        begin_attempt(sim, router, 0);
    } else {
        after(sim, &mac->timer, SIM_MS, finish, router->index);
    }
}

void sim_mac_switch(struct sim *sim, struct sim_router *router, bool on)
{
    struct sim_antenna *antenna = &sim->air.antennas[router->index];
    if (antenna->on == on) {
        return;
    }
    antenna->on = on;
    antenna->receiving = 0;
    router->mac.signal = 0;
    sim_agenda_cancel(&sim->agenda, &router->mac.ack.timer);
    sim->oracle.epoch++;
}

void sim_mac_start(struct sim *sim, struct sim_router *router)
{
    struct sim_mac *mac = &router->mac;
    const uint64_t random = topology_random_next(&sim->boot_random);
    memset(mac, 0, sizeof *mac);
    lowpan_transmit_init(&mac->out, (uint32_t)random);
    lowpan_receiver_init(&mac->receiver, router->reassembly, router->reassembly_count);
    lowpan_repeats_init(&mac->repeats, mac->heard, SIM_REMEMBERED_SENDERS);
    sim_mac_switch(sim, router, router->radio_off_to <= sim->agenda.now);
}

void sim_mac_stop(struct sim *sim, struct sim_router *router)
{
    sim_mac_switch(sim, router, false);
    sim_agenda_cancel(&sim->agenda, &router->mac.timer);
}
