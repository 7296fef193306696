#include "medium/stick.h"

#include "hydro/radio.h"

#include <string.h>
#include <unistd.h>

#define OCTET_US 32U
#define PHY_OCTETS 6U
#define US_PER_MS 1000U
#define ZEP_ACK_MS 40U /* A ZEP radio is a program, and answers far later than a chip. */
#define NOISE_MASK 0x55U

static bool is_garbled(const struct medium_stick *stick)
{
    struct termios line;
    return stick->mishap == MEDIUM_GARBLE ||
           (stick->speed != B0 && tcgetattr(stick->line.descriptor, &line) == 0 &&
            cfgetospeed(&line) != stick->speed);
}

static void tell(struct medium_stick *stick, const struct spinel_writer *message)
{
    if (!stick->line.is_open || stick->mishap == MEDIUM_SILENCE) {
        return;
    }
    if (!is_garbled(stick)) {
        (void)spinel_line_write(stick->line.descriptor, message);
        return;
    }
    uint8_t octets[HDLC_ENCODED_SIZE(SPINEL_MAX_WRITTEN)];
    const size_t size = hdlc_encode(message->bytes, message->size, octets);
    for (size_t i = 1; i + 1U < size; i++) {
        octets[i] ^= NOISE_MASK;
    }
    /* Noise that nobody reads is no loss. */
    (void)!write(stick->line.descriptor, octets, size);
}

static void stop_sending(struct medium_stick *stick)
{
    (void)uv_timer_stop(&stick->timer);
    stick->sending.length = 0;
    stick->awaits_ack = false;
}

static void reset(struct medium_stick *stick)
{
    struct spinel_writer notice;
    stop_sending(stick);
    medium_chip_reset(&stick->chip, &notice);
    tell(stick, &notice);
}

/* The signal that hydro_radio_quality() turns back into the hub's quality. */
static struct spinel_reception reception_of(const struct medium_stick *stick,
                                            const struct zep_message *message)
{
    const int margin_db =
        ((HYDRO_RSSI_HIGH - HYDRO_RSSI_LOW) * message->quality + UINT8_MAX / 2) / UINT8_MAX;
    return (struct spinel_reception){.frame = message->frame,
                                     .length = message->length,
                                     .time_us =
                                         (uv_now(stick->timer.loop) - *stick->start_ms) * US_PER_MS,
                                     .rssi_dbm = (int8_t)(MEDIUM_CHIP_SENSITIVITY + margin_db),
                                     .channel = message->channel,
                                     .lqi = message->quality};
}

static void finish(struct medium_stick *stick, enum spinel_status status,
                   const struct spinel_reception *ack)
{
    struct spinel_writer reply;
    medium_chip_write_status(&reply, stick->tid, status);
    spinel_put(&reply, 0, 1); /* Frame-pending. */
    spinel_put(&reply, stick->sending.is_final, 1);
    if (ack != NULL) {
        spinel_put_reception(&reply, ack);
    }
    stop_sending(stick);
    if (stick->tid != SPINEL_UNSOLICITED) {
        tell(stick, &reply);
    }
}

static void on_sent(uv_timer_t *timer);

static void start_attempt(struct medium_stick *stick)
{
    const uint64_t airtime_us = (PHY_OCTETS + stick->sending.length + LOWPAN_FCS_SIZE) * OCTET_US;
    stick->awaits_ack = false;
    (void)uv_timer_start(&stick->timer, on_sent, (airtime_us + US_PER_MS - 1U) / US_PER_MS, 0);
}

static void on_no_ack(uv_timer_t *timer)
{
    struct medium_stick *stick = timer->data;
    if (stick->sending.retries == 0U) {
        finish(stick, SPINEL_NO_ACK, NULL);
    } else {
        stick->sending.retries--;
        start_attempt(stick);
    }
}

static void on_sent(uv_timer_t *timer)
{
    struct medium_stick *stick = timer->data;
    if (stick->mishap == MEDIUM_JAM && stick->sending.uses_csma) {
        finish(stick, SPINEL_CHANNEL_BUSY, NULL);
        return;
    }
    const struct zep_message message = {.type = ZEP_DATA,
                                        .frame = stick->frame,
                                        .length = stick->sending.length,
                                        .channel = stick->sending.channel};
    struct lowpan_frame frame;
    const bool wants_ack =
        lowpan_has_header(lowpan_frame_parse(message.frame, message.length, &frame)) &&
        frame.ack_request;
    stick->awaits_ack = wants_ack;
    stick->awaited_sequence = wants_ack ? frame.sequence : 0U;
    /* Another stick's acknowledgement arrives within this call. */
    const bool may_be_answered = medium_hub_transmit(stick->hub, stick->node, &message,
                                                     uv_now(timer->loop) - *stick->start_ms);
    if (!wants_ack) {
        finish(stick, SPINEL_OK, &(const struct spinel_reception){.length = 0});
    } else if (stick->awaits_ack) {
        (void)uv_timer_start(timer, on_no_ack, may_be_answered ? ZEP_ACK_MS : 1U, 0);
    }
}

/* As on a real one, this overwrites a frame that is under way, whose reply then never comes. */
static enum spinel_status start_sending(struct medium_stick *stick, struct spinel_message *request)
{
    struct spinel_transmission sending;
    if (!stick->chip.is_enabled) {
        return SPINEL_WRONG_STATE;
    }
    if (!spinel_take_transmission(&request->value, &sending)) {
        return SPINEL_PARSE_ERROR;
    }
    sending.frame = memcpy(stick->frame, sending.frame, sending.length);
    stick->sending = sending;
    stick->tid = request->tid;
    start_attempt(stick);
    return SPINEL_OK;
}

static void on_request(void *owner, struct spinel_message *request)
{
    struct medium_stick *stick = owner;
    struct spinel_writer reply;
    if (stick->mishap == MEDIUM_SILENCE) {
        return;
    }
    if (request->command == SPINEL_RESET) {
        reset(stick);
    } else if (request->command == SPINEL_SET && request->property == SPINEL_FRAME) {
        const enum spinel_status status = start_sending(stick, request);
        if (status != SPINEL_OK) {
            medium_chip_write_status(&reply, request->tid, status);
            tell(stick, &reply);
        }
    } else {
        medium_chip_answer(&stick->chip, request, &reply);
        tell(stick, &reply);
    }
}

enum medium_hearing medium_stick_hear(struct medium_stick *stick, const struct zep_message *message,
                                      const struct lowpan_frame *frame)
{
    const struct spinel_reception reception = reception_of(stick, message);
    if (frame->type == LOWPAN_FRAME_ACK && stick->awaits_ack &&
        frame->sequence == stick->awaited_sequence) {
        finish(stick, SPINEL_OK, &reception);
    }
    const enum medium_hearing hearing = medium_chip_filter(&stick->chip, frame, message->channel);
    if (hearing != MEDIUM_UNHEARD) {
        struct spinel_writer notice;
        spinel_begin(&notice, SPINEL_UNSOLICITED, SPINEL_VALUE_IS, SPINEL_FRAME);
        spinel_put_reception(&notice, &reception);
        tell(stick, &notice);
    }
    return hearing;
}

static void on_garbled(void *owner)
{
    (void)owner;
}

static void unplug(void *owner)
{
    struct medium_stick *stick = owner;
    medium_stick_close(stick);
    reset(stick);
}

static bool plug(struct medium_stick *stick, struct input_error *error)
{
    const struct spinel_line_events events = {stick, on_request, on_garbled, unplug};
    const int descriptor = medium_terminal_open(&stick->terminal, error);
    if (descriptor < 0) {
        return false;
    }
    const int status = spinel_line_open(&stick->line, stick->timer.loop, descriptor, events);
    return status == 0 || input_fail(error, INPUT_IO, stick->terminal.path, 0,
                                     "cannot watch the stick: %s", uv_strerror(status));
}

bool medium_stick_suffer(struct medium_stick *stick, enum medium_mishap mishap,
                         struct input_error *error)
{
    stick->mishap = mishap;
    if (mishap == MEDIUM_UNPLUG) {
        unplug(stick);
        return true;
    }
    if (mishap == MEDIUM_RESET || mishap == MEDIUM_SILENCE) {
        reset(stick);
    }
    return stick->line.is_open || plug(stick, error);
}

bool medium_stick_open(struct medium_stick *stick, uv_loop_t *loop, struct input_error *error)
{
    stick->chip.eui64 = zep_node_eui64(stick->hub->roster.topology->ids[stick->node]);
    stick->timer.data = stick;
    (void)uv_timer_init(loop, &stick->timer);
    medium_roster_reserve(&stick->hub->roster, stick->node, stick);
    return medium_stick_suffer(stick, MEDIUM_RESET, error);
}

void medium_stick_close(struct medium_stick *stick)
{
    medium_terminal_close(&stick->terminal);
    spinel_line_close(&stick->line);
}
