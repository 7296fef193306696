/* An OpenThread radio co-processor: one request at a time, and a fresh start after any fault. */
#include "router/log.h"
#include "router/radio/serial.h"
#include "router/radio/setup.h"
#include "spinel/line.h"

#include <stdlib.h>
#include <string.h>

#define REPLY_MS 2000U
#define IDLE_MS 2000U /* A stick that has died, or been reset unheard, is found by asking. */
#define HOLD_MS 250U  /* A frame waits this long for the stick, so that a reset loses nothing. */
#define FIRST_START_MS 3000U
#define FIRST_PAUSE_MS 100U
#define LAST_PAUSE_MS 5000U
#define STEADY_MS 10000U /* After working this long, a stick starts again with the first pause. */
#define MAX_GARBLED 8U   /* In a row. */
#define MAX_RESETS 4U    /* In one start: opening the device may cause one beside ours. */
#define CSMA_BACKOFFS 4U

enum phase {
    CLOSED,
    RESETTING,
    SETTING_UP,
    IDLE,
    CHECKING,
    SENDING
};

enum drop {
    CHANNEL_BUSY,
    STICK_DOWN,
    SEND_FAILED,
    RECEIVE_FAILED,
    GARBLED,
    DROP_CAUSES
};

struct spinel_radio {
    struct radio face;
    struct radio_stick stick;
    struct radio_drop drops[DROP_CAUSES];
    const struct router_config *config;
    struct radio_events events;
    struct input_error *first_error; /* NULL once the stick has worked. */
    struct spinel_line line;
    struct radio_setup setup;
    uv_timer_t timer; /* Ends the phase. */
    uv_timer_t hold_timer;
    const uint8_t *frame; /* NULL if there is none to send. */
    size_t length;
    uint64_t since_ms; /* When the stick last came up; before that, when we first tried. */
    uint32_t pause_ms;
    enum phase phase;
    uint8_t tid;
    uint8_t garbled;
    uint8_t resets;
    char name[RADIO_DEVICE_SIZE];
};

static void on_timer(uv_timer_t *timer);

static void enter(struct spinel_radio *radio, enum phase phase, uint32_t for_ms)
{
    radio->phase = phase;
    uv_update_time(radio->timer.loop);
    (void)uv_timer_start(&radio->timer, on_timer, for_ms, 0);
}

static uint8_t next_tid(struct spinel_radio *radio)
{
    radio->tid = (uint8_t)(radio->tid % SPINEL_LAST_TID + 1U);
    return radio->tid;
}

/* A request that the line will not take ends as any other without a reply. */
static void ask(struct spinel_radio *radio, enum phase phase, const struct spinel_writer *request)
{
    (void)spinel_line_write(radio->line.descriptor, request);
    enter(radio, phase, REPLY_MS);
}

static void end_attempt(struct spinel_radio *radio, enum hydro_outcome outcome)
{
    radio->frame = NULL;
    radio->events.attempted(radio->events.owner, outcome);
}

static void on_held_too_long(uv_timer_t *timer)
{
    struct spinel_radio *radio = timer->data;
    radio->drops[STICK_DOWN].count++;
    end_attempt(radio, HYDRO_NOT_SENT);
}

static void hang_up(struct spinel_radio *radio)
{
    if (radio->line.is_open) {
        /* A stick that is left on acknowledges frames that nobody will read. */
        radio_serial_reset(radio->line.descriptor);
        radio_serial_drain(radio->line.descriptor);
        spinel_line_close(&radio->line);
    }
}

/* A stick that has never worked is a fault in the settings or the hardware, for a person to mend.
 */
static void give_up(struct spinel_radio *radio, const struct input_error *error)
{
    *radio->first_error = *error;
    if (radio->phase == RESETTING) {
        radio_serial_explain(&radio->config->radio, radio->line.has_heard, radio->first_error);
    }
    radio->phase = CLOSED;
    radio->face.has_given_up = true;
    (void)uv_timer_stop(&radio->timer);
    uv_stop(radio->timer.loop);
}

static void fail(struct spinel_radio *radio, const struct input_error *error)
{
    struct radio_stick *stick = &radio->stick;
    const uint64_t age_ms = uv_now(radio->timer.loop) - radio->since_ms;
    char fault[sizeof stick->fault];
    hang_up(radio);
    if (radio->first_error != NULL && age_ms >= FIRST_START_MS) {
        give_up(radio, error);
        return;
    }
    radio_copy_text(fault, sizeof fault, error->message, sizeof error->message);
    if (radio->first_error == NULL && (stick->is_up || strcmp(fault, stick->fault) != 0)) {
        router_log(radio->config, "%s; reopening it", error->message);
    }
    memcpy(stick->fault, fault, sizeof fault);
    if (stick->is_up && age_ms >= STEADY_MS) {
        radio->pause_ms = FIRST_PAUSE_MS;
    }
    stick->is_up = false;
    if (radio->phase == SENDING) {
        (void)uv_timer_start(&radio->hold_timer, on_held_too_long, HOLD_MS, 0);
    }
    enter(radio, CLOSED, radio->pause_ms);
    radio->pause_ms = 2U * radio->pause_ms < LAST_PAUSE_MS ? 2U * radio->pause_ms : LAST_PAUSE_MS;
}

static void fail_as(struct spinel_radio *radio, const char *cause)
{
    struct input_error error;
    (void)input_fail(&error, INPUT_IO, radio->config->radio.device, 0, "the stick %s", cause);
    fail(radio, &error);
}

/* Sends the frame that waits, if there is one. */
static void carry_on(struct spinel_radio *radio)
{
    struct spinel_writer request;
    if (radio->setup.address != radio->face.address) {
        radio_setup_readdress(&radio->setup, radio->face.address);
        (void)radio_setup_ask(&radio->setup, next_tid(radio), &request);
        ask(radio, SETTING_UP, &request);
        return;
    }
    if (radio->frame == NULL) {
        enter(radio, IDLE, IDLE_MS);
        return;
    }
    /* A stick does not say how often it tried, so it must try once. */
    const struct spinel_transmission transmission = {.frame = radio->frame,
                                                     .length = radio->length,
                                                     .channel = radio->config->channel,
                                                     .backoffs = CSMA_BACKOFFS,
                                                     .retries = 0,
                                                     .uses_csma = true,
                                                     .is_final = true};
    spinel_begin(&request, next_tid(radio), SPINEL_SET, SPINEL_FRAME);
    spinel_put_transmission(&request, &transmission);
    (void)uv_timer_stop(&radio->hold_timer);
    ask(radio, SENDING, &request);
}

static void set_up(struct spinel_radio *radio)
{
    struct spinel_writer request;
    if (radio_setup_ask(&radio->setup, next_tid(radio), &request)) {
        ask(radio, SETTING_UP, &request);
        return;
    }
    if (radio->stick.is_up) {
        carry_on(radio); /* Only its address has changed. */
        return;
    }
    router_log(radio->config, "%s is up: %s, sensitivity %d dBm", radio->name,
               radio->stick.firmware, radio->stick.sensitivity_dbm);
    radio->stick.is_up = true;
    radio->stick.reopened += radio->first_error == NULL ? 1U : 0U;
    radio->first_error = NULL;
    radio->since_ms = uv_now(radio->timer.loop);
    carry_on(radio);
}

static void take_reset(struct spinel_radio *radio)
{
    if (radio->stick.is_up || ++radio->resets > MAX_RESETS) {
        fail_as(radio, "has reset itself");
        return;
    }
    radio->setup = (struct radio_setup){
        .config = radio->config, .stick = &radio->stick, .address = radio->face.address};
    set_up(radio);
}

static void take_result(struct spinel_radio *radio, struct spinel_message *reply)
{
    const uint32_t status = spinel_take_packed(&reply->value);
    if (reply->property != SPINEL_STATUS || reply->value.failed || status == SPINEL_WRONG_STATE) {
        fail_as(radio, "will not send");
        return;
    }
    enum hydro_outcome outcome = HYDRO_NOT_SENT;
    if (status == SPINEL_OK || status == SPINEL_NO_ACK) {
        outcome = status == SPINEL_OK ? HYDRO_ACKED : HYDRO_NO_ACK;
        radio_record(&radio->face, radio->config, radio->frame, radio->length);
    } else {
        radio->drops[status == SPINEL_CHANNEL_BUSY ? CHANNEL_BUSY : SEND_FAILED].count++;
    }
    struct spinel_reception ack;
    (void)spinel_take(&reply->value, 2); /* Frame-pending and header-updated. */
    if (status == SPINEL_OK && spinel_take_reception(&reply->value, &ack) && ack.length > 0U) {
        radio_record(&radio->face, radio->config, ack.frame, ack.length);
    }
    enter(radio, IDLE, IDLE_MS);
    end_attempt(radio, outcome);
}

static void take_reply(struct spinel_radio *radio, struct spinel_message *reply)
{
    struct input_error error;
    if (radio->phase == SENDING) {
        take_result(radio, reply);
    } else if (radio->phase == CHECKING) {
        if (reply->property == SPINEL_ENABLED && spinel_take(&reply->value, 1) != 0U) {
            carry_on(radio);
        } else {
            fail_as(radio, "has turned its radio off");
        }
    } else if (radio->phase == SETTING_UP) {
        if (radio_setup_take(&radio->setup, reply, &error)) {
            set_up(radio);
        } else if (radio->first_error != NULL) {
            hang_up(radio);
            give_up(radio, &error);
        } else {
            fail(radio, &error);
        }
    }
}

static void take_frame(struct spinel_radio *radio, struct spinel_reader *value)
{
    struct spinel_reception heard;
    if (!spinel_take_reception(value, &heard) || heard.error != 0U || heard.length == 0U) {
        radio->drops[RECEIVE_FAILED].count++;
        return;
    }
    const int32_t low = (int32_t)radio->stick.sensitivity_dbm;
    const uint8_t quality =
        heard.rssi_dbm == SPINEL_NO_RSSI
            ? UINT8_MAX / 2U
            : hydro_radio_quality(heard.rssi_dbm, low, low + (HYDRO_RSSI_HIGH - HYDRO_RSSI_LOW));
    struct lowpan_frame frame;
    radio_record(&radio->face, radio->config, heard.frame, heard.length);
    if (lowpan_frame_parse(heard.frame, heard.length, &frame) != LOWPAN_OK ||
        frame.type != LOWPAN_FRAME_ACK) {
        radio->events.received(radio->events.owner, heard.frame, heard.length, quality);
    }
}

static void on_message(void *owner, struct spinel_message *message)
{
    struct spinel_radio *radio = owner;
    radio->garbled = 0;
    if (message->command != SPINEL_VALUE_IS) {
        return;
    }
    if (spinel_is_reset(message)) {
        take_reset(radio);
    } else if (message->tid != SPINEL_UNSOLICITED && message->tid == radio->tid) {
        take_reply(radio, message);
    } else if (message->property == SPINEL_FRAME && radio->stick.is_up) {
        take_frame(radio, &message->value);
    }
}

static void on_garbled(void *owner)
{
    struct spinel_radio *radio = owner;
    radio->drops[GARBLED].count++;
    /* Until it answers the reset, a boot loader may say what it likes. */
    if (radio->phase != RESETTING && ++radio->garbled >= MAX_GARBLED) {
        fail_as(radio, "sends noise");
    }
}

static void on_lost(void *owner)
{
    struct spinel_radio *radio = owner;
    radio->phase = radio->phase == RESETTING ? CLOSED : radio->phase; /* No fault of the speed. */
    fail_as(radio, "has been unplugged");
}

static bool start(struct spinel_radio *radio, struct input_error *error)
{
    const struct spinel_line_events events = {radio, on_message, on_garbled, on_lost};
    const int descriptor = radio_serial_open(&radio->config->radio, error);
    if (descriptor < 0) {
        return false;
    }
    const int status = spinel_line_open(&radio->line, radio->timer.loop, descriptor, events);
    if (status != 0) {
        return router_fail(error, -status, "cannot watch %s", radio->name);
    }
    radio->resets = 0;
    radio_serial_reset(descriptor);
    enter(radio, RESETTING, REPLY_MS);
    return true;
}

static void on_timer(uv_timer_t *timer)
{
    struct spinel_radio *radio = timer->data;
    struct input_error error;
    struct spinel_writer request;
    if (radio->phase == IDLE) {
        spinel_begin(&request, next_tid(radio), SPINEL_GET, SPINEL_ENABLED);
        ask(radio, CHECKING, &request);
    } else if (radio->phase != CLOSED) {
        const bool is_noisy =
            radio->phase == RESETTING ? radio->line.has_heard : radio->garbled > 0U;
        fail_as(radio, is_noisy ? "sends noise" : "has fallen silent");
    } else if (!start(radio, &error)) {
        fail(radio, &error);
    }
}

static void send_frame(struct radio *face, const uint8_t *frame, size_t length)
{
    struct spinel_radio *radio = (struct spinel_radio *)face;
    radio->frame = frame;
    radio->length = length;
    (void)uv_timer_start(&radio->hold_timer, on_held_too_long, HOLD_MS, 0);
    if (radio->phase == IDLE) {
        carry_on(radio);
    }
}

static bool open_radio(struct radio **face, uv_loop_t *loop, const struct router_config *config,
                       struct radio_events events, struct input_error *error)
{
    struct spinel_radio *radio = malloc(sizeof *radio);
    if (radio == NULL) {
        return input_out_of_memory(error);
    }
    *radio = (struct spinel_radio){
        .face = {.name = radio->name,
                 .medium = "air",
                 .drops = radio->drops,
                 .drop_count = DROP_CAUSES,
                 .stick = &radio->stick},
        .drops = {[CHANNEL_BUSY] = {"channel_busy", 0},
                  [STICK_DOWN] = {"stick_down", 0},
                  [SEND_FAILED] = {"send_failed", 0},
                  [RECEIVE_FAILED] = {"receive_failed", 0},
                  [GARBLED] = {"garbled", 0}},
        .config = config,
        .events = events,
        .first_error = error,
        .timer.data = radio,
        .hold_timer.data = radio,
        .since_ms = uv_now(loop),
        .pause_ms = FIRST_PAUSE_MS,
    };
    *face = &radio->face;
    radio_copy_text(radio->name, sizeof radio->name, config->radio.device, RADIO_DEVICE_SIZE);
    (void)uv_timer_init(loop, &radio->timer);
    (void)uv_timer_init(loop, &radio->hold_timer);
    return start(radio, error);
}

static void close_radio(struct radio *face)
{
    hang_up((struct spinel_radio *)face);
    free(face);
}

const struct radio_driver radio_spinel = {open_radio, send_frame, close_radio};
