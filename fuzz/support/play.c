#include "support/play.h"

#include "support/output.h"

#include <stdlib.h>
#include <string.h>

/* A host that is asked more often than this at one instant is spinning. */
#define MAX_CALLS_AT_ONCE 100U
/* A packet that is still queued after this many results and deadlines never leaves. */
#define MAX_ROUNDS_PER_PACKET 2000U
/* Keeps a script quick, whatever it asks for. */
#define MAX_ROUNDS_PER_STEP 32U
#define BURST_BYTES 32U
#define ALL_FAIL 0xFFU

/* Does what the queue asks until it has nothing more for now. */
static void serve(struct fuzz_play *play)
{
    for (unsigned int calls = 0;; calls++) {
        const struct hydro_packet *packet = NULL;
        const enum hydro_verdict verdict = hydro_host_next(&play->host, &packet, play->now);
        FUZZ_CHECK(calls < MAX_CALLS_AT_ONCE);
        if (verdict == HYDRO_OK) {
            const uint32_t due_ms = hydro_host_deadline(&play->host, play->now);
            fuzz_check_deadline(due_ms, play->now);
            if (due_ms != play->now) {
                return;
            }
            continue;
        }
        FUZZ_CHECK(verdict != HYDRO_HOLD && verdict != HYDRO_FLOOD);
        fuzz_check_output(packet, verdict, FUZZ_SELF);
        if (hydro_is_drop(verdict) && packet->tag == play->watch.awaited) {
            play->watch.awaited = 0; /* The queue's own drops pass no engine. */
        }
        if (verdict == HYDRO_SEND) {
            FUZZ_CHECK(play->on_air == NULL);
            play->on_air = packet;
            play->last_sent.length = packet->length;
            memcpy(play->last_sent.data, packet->data, packet->length);
        }
    }
}

static void end_transmission(struct fuzz_play *play, enum hydro_outcome outcome, uint8_t attempts)
{
    if (play->on_air != NULL) {
        /* The radio may read the packet at any time until now. */
        FUZZ_CHECK(play->on_air->length == play->last_sent.length);
        FUZZ_CHECK(memcmp(play->on_air->data, play->last_sent.data, play->on_air->length) == 0);
    }
    play->on_air = NULL;
    hydro_host_sent(&play->host, outcome, attempts, play->now);
    serve(play);
}

/* Ends a transmission, or else moves the clock to the deadline but by no more than `limit_ms`. */
static void advance(struct fuzz_play *play, uint8_t broken_links, uint32_t limit_ms)
{
    if (play->on_air != NULL) {
        const uint16_t next_hop = play->on_air->next_hop;
        const bool fails = next_hop != HYDRO_BROADCAST && (broken_links >> next_hop % 8U & 1) != 0;
        end_transmission(play, fails ? HYDRO_NO_ACK : HYDRO_ACKED, fails ? 4U : 1U);
        return;
    }
    const uint32_t wait_ms = hydro_host_deadline(&play->host, play->now) - play->now;
    play->now += wait_ms < limit_ms ? wait_ms : limit_ms;
    serve(play);
}

static void offer(struct fuzz_play *play, const struct hydro_packet *original, fuzz_event event)
{
    /* Headers come in eights, so these are just enough, or one short. */
    static const uint8_t tight[] = {0, 7, 7, 8, 15, 16, 23, 24};
    const unsigned int choice = fuzz_take8(&play->input);
    const size_t room = choice < 0x80U ? HYDRO_MAX_HEADERS : tight[choice % sizeof tight];
    /* The members that the caller need not set are rubbish. */
    struct hydro_packet packet;
    uint8_t buffer[HYDRO_BUFFER_SIZE + HYDRO_MAX_HEADERS];
    memset(&packet, 0xA5, sizeof packet);
    packet.data = memcpy(buffer, original->data, original->length);
    packet.length = original->length;
    packet.capacity = (uint16_t)(original->length + room);
    packet.previous_hop = play->packet.previous_hop;
    packet.quality = play->packet.quality;
    packet.tag = ++play->tag;

    const bool is_watched = event == fuzz_watch_engine.receive || event == fuzz_watch_engine.send;
    const enum hydro_verdict verdict =
        is_watched ? event(&play->watch, &packet, play->now)
                   : fuzz_watch_input(&play->watch, event, &packet, play->now);
    const enum hydro_verdict left = hydro_host_accept(&play->host, &packet, verdict, play->now);
    FUZZ_CHECK(left != HYDRO_SEND && left != HYDRO_HOLD && left != HYDRO_FLOOD);
    fuzz_check_output(&packet, left, FUZZ_SELF);
    if (left == HYDRO_OK && verdict != HYDRO_OK) {
        play->watch.awaited = packet.tag;
    }
    serve(play);
}

void fuzz_play_offer(struct fuzz_play *play, fuzz_event event)
{
    offer(play, &play->packet, event);
}

static void already_started(const struct hydro_config *config, const struct hydro_params *params,
                            uint32_t now)
{
    (void)config, (void)params, (void)now;
}

static size_t pool_size(const struct fuzz_play *play)
{
    return play->is_pooled ? 2U * (size_t)play->subject->control_size + play->buffer_size / 2U
                           : (size_t)play->slot_count * play->buffer_size;
}

static void start_host(struct fuzz_play *play)
{
    static struct hydro_engine engine;
    engine = fuzz_watch_engine;
    engine.start = already_started;
    engine.is_border = play->subject->control_size == HYDRO_PACKAGE_SIZE;
    const struct hydro_config config = {.engine = &engine,
                                        .state = &play->watch,
                                        .slots = play->slots,
                                        .slot_count = play->slot_count,
                                        .pool = play->buffers,
                                        .pool_size = pool_size(play),
                                        .prefix = {0xFD},
                                        .backhaul = engine.is_border};
    if (play->is_pooled) {
        FUZZ_CHECK(hydro_host_start(&play->host, &config, play->now) == HYDRO_OK);
    } else {
        hydro_host_init(&play->host, &engine, &play->watch, play->slots, play->slot_count,
                        play->buffers, play->buffer_size);
    }
}

static void restart(struct fuzz_play *play, bool initialise)
{
    if (initialise) {
        play->subject->start(play->watch.state, &play->params, play->variant,
                             fuzz_take8(&play->input), play->now);
    } else {
        memset(play->watch.state, 0, play->watch.size);
    }
    start_host(play);
    play->on_air = NULL;
    play->watch.awaited = 0;
    serve(play);
}

static void wait(struct fuzz_play *play)
{
    const uint32_t until_ms = play->now + fuzz_take16(&play->input);
    const uint8_t broken_links = fuzz_take8(&play->input);
    for (unsigned int i = 0; i < MAX_ROUNDS_PER_STEP && play->now != until_ms; i++) {
        advance(play, broken_links, until_ms - play->now);
    }
}

/* Pauses can last days, and other deadlines may come every second meanwhile. */
static void stride(struct fuzz_play *play, uint8_t broken_links)
{
    if (play->on_air == NULL) {
        play->now += (UINT32_C(1) << (play->params.retry_log2 + play->params.retry_rounds)) / 64U;
        serve(play);
    }
    advance(play, broken_links, UINT32_MAX);
}

/* A host that wakes up to 6 days late. The timers then catch up, even behind a full queue. */
static void jump(struct fuzz_play *play)
{
    play->now += UINT32_C(1) << fuzz_take8(&play->input) % 30U;
    serve(play);
    for (unsigned int i = 0; fuzz_watch_engine.deadline(&play->watch, play->now) == play->now;
         i++) {
        FUZZ_CHECK(i < MAX_ROUNDS_PER_PACKET);
        stride(play, 0);
    }
    for (unsigned int i = 0; i < MAX_ROUNDS_PER_STEP && play->on_air != NULL; i++) {
        advance(play, 0, 0);
    }
}

/* An early poll is harmless, and one with too small a buffer is refused. */
static void poll_early(struct fuzz_play *play)
{
    struct hydro_packet packet = {.data = play->packet.data};
    packet.capacity = (uint16_t)(play->subject->control_size - fuzz_take8(&play->input) % 2U);
    const enum hydro_verdict verdict = fuzz_watch_engine.poll(&play->watch, &packet, play->now);
    play->packet.length = 0;
    (void)hydro_host_accept(&play->host, &packet, verdict, play->now);
    serve(play);
}

/* The queue may displace a multicast without a word to the engine. */
static bool is_queued(const struct fuzz_play *play)
{
    for (size_t i = 0; i < play->host.slot_count; i++) {
        const struct hydro_host_slot *const slot = &play->host.slots[i];
        if (slot->verdict != HYDRO_OK && slot->packet.tag == play->watch.awaited) {
            return true;
        }
    }
    return false;
}

/* The packet that was queued last leaves in the end, even if every link fails. */
static void drain(struct fuzz_play *play)
{
    for (unsigned int i = 0; play->watch.awaited != 0U && is_queued(play); i++) {
        FUZZ_CHECK(i < MAX_ROUNDS_PER_PACKET);
        stride(play, ALL_FAIL);
    }
}

static void play_rare(struct fuzz_play *play)
{
    const unsigned int choice = fuzz_take8(&play->input) % 16U;
    if (choice < 3U) {
        restart(play, choice != 0U);
    } else if (choice < 8U) {
        poll_early(play);
    } else {
        drain(play);
    }
}

static void play_rounds(struct fuzz_play *play, uint32_t limit_ms)
{
    const unsigned int rounds = fuzz_take8(&play->input) % MAX_ROUNDS_PER_STEP + 1U;
    const uint8_t broken_links = fuzz_take8(&play->input);
    for (unsigned int i = 0; i < rounds && (limit_ms != 0U || play->on_air != NULL); i++) {
        advance(play, broken_links, limit_ms);
    }
}

static void play_step(struct fuzz_play *play)
{
    struct fuzz_input *const input = &play->input;
    struct hydro_status status;
    switch (fuzz_take8(input) % FUZZ_STEPS) {
    case FUZZ_STEP_WAIT:
        wait(play);
        break;
    case FUZZ_STEP_SEND:
        fuzz_take_packet(input, &play->packet);
        fuzz_play_offer(play, fuzz_watch_engine.send);
        break;
    case FUZZ_STEP_RESULT: {
        const enum hydro_outcome outcome = fuzz_take8(input) % (HYDRO_NOT_SENT + 1U);
        end_transmission(play, outcome, fuzz_take8(input));
        break;
    }
    case FUZZ_STEP_RESULTS:
        play_rounds(play, 0);
        break;
    case FUZZ_STEP_DEADLINES:
        play_rounds(play, UINT32_MAX);
        break;
    case FUZZ_STEP_JUMP:
        jump(play);
        break;
    case FUZZ_STEP_RECEIVE_AGAIN:
        play->packet.previous_hop = fuzz_take_address(input);
        fuzz_play_offer(play, fuzz_watch_engine.receive);
        break;
    case FUZZ_STEP_RECEIVE_OWN:
        play->packet.previous_hop = fuzz_take_address(input);
        offer(play, &play->last_sent, fuzz_watch_engine.receive);
        break;
    case FUZZ_STEP_SPECIAL:
        if (play->subject->special != NULL) {
            play->subject->special(play);
            serve(play);
        }
        break;
    case FUZZ_STEP_RARE:
        play_rare(play);
        break;
    default:
        play->packet.previous_hop = fuzz_take_address(input);
        play->packet.quality = fuzz_take8(input);
        fuzz_take_packet(input, &play->packet);
        fuzz_play_offer(play, fuzz_watch_engine.receive);
        break;
    }
    fuzz_watch_engine.status(&play->watch, &status);
}

/* Repeats the next step or two with one byte counting up, which fills tables and exhausts limits.
 */
static void play_burst(struct fuzz_play *play)
{
    uint8_t steps[BURST_BYTES] = {0};
    (void)fuzz_take8(&play->input);
    const unsigned int shape = fuzz_take8(&play->input);
    const unsigned int count = shape % (shape < 0xF0U ? 12U : 80U) + 1U;
    const size_t counter = fuzz_take8(&play->input) % BURST_BYTES;
    const bool both = fuzz_take8(&play->input) >= 0x80U;
    struct fuzz_input rest = play->input;
    memcpy(steps, rest.data, rest.size < sizeof steps ? rest.size : sizeof steps);
    for (unsigned int i = 0; i < count; i++, steps[counter]++) {
        play->input = (struct fuzz_input){steps, sizeof steps};
        play_step(play);
        if (both) {
            play_step(play);
        }
    }
    (void)fuzz_take_bytes(&rest, sizeof steps - play->input.size);
    play->input = rest;
}

/* The defaults, with each bit of `choice` moving some to an edge. */
static struct hydro_params choose_params(unsigned int choice)
{
    struct hydro_params params = hydro_params_default;
    if ((choice & 0x01U) != 0U) {
        params.max_consec_failures = 1;
    }
    if ((choice & 0x02U) != 0U) {
        params.switch_cost_diff = 0;
        params.path_cost_diff = 0;
        params.conf_evict = 0;
        params.conf_promote = 0;
    }
    if ((choice & 0x04U) != 0U) {
        params.ride_limit = UINT16_MAX;
    }
    if ((choice & 0x08U) != 0U) {
        params.explore_chance = UINT8_MAX;
        params.link_admit_quality = 0;
    }
    if ((choice & 0x10U) != 0U) {
        params.retry_rounds = 0;
        params.flood_rounds = 1;
    }
    if ((choice & 0x20U) != 0U) {
        params.flood_log2 = 4;
        params.flood_rounds = 8;
        params.flood_redundancy = 1;
    }
    if (choice >= 0xC0U) {
        /* The ends of the ranges in hydro/params.h. */
        const bool longest = (choice & 0x08U) != 0U;
        params.advert_min_log2 = params.report_min_log2 = longest ? 18U : 4U;
        params.probe_log2 = params.retry_log2 = longest ? 18U : 4U;
        params.retry_rounds = 12;
        if (longest) {
            params.advert_max_log2 = params.solicit_max_log2 = params.period_log2 = 28;
            params.report_max_log2 = params.report_wait_log2 = 28;
        }
    }
    return params;
}

void fuzz_play(const struct fuzz_subject *subject, const uint8_t *script, size_t size)
{
    /* Shortly before the clock wraps, before it would as a signed number, and at zero. */
    static const uint32_t starts_ms[] = {0xFFFFF000U, 0xFFFE0000U, 0x7FFFF000U, 0};
    uint8_t offered[HYDRO_BUFFER_SIZE];
    uint8_t sent[HYDRO_BUFFER_SIZE];
    struct fuzz_play play = {.input = {script, size}, .subject = subject};
    play.packet = (struct hydro_packet){.data = offered, .capacity = sizeof offered};
    play.last_sent = (struct hydro_packet){.data = sent, .capacity = sizeof sent};

    play.now = starts_ms[fuzz_take8(&play.input) % 4U];
    const unsigned int queue = fuzz_take8(&play.input);
    play.slot_count = (uint8_t)(8U - queue % 7U);
    play.buffer_size = queue < 0x80U ? HYDRO_BUFFER_SIZE : subject->control_size;
    play.is_pooled = (queue & 0x40U) == 0U;
    play.params = choose_params(fuzz_take8(&play.input));
    play.variant = fuzz_take8(&play.input);

    play.slots = fuzz_allocate(play.slot_count * sizeof *play.slots);
    play.buffers = fuzz_allocate(pool_size(&play));
    play.watch.engine = subject->engine;
    play.watch.check_tables = subject->check_tables;
    play.watch.size = subject->size(play.variant);
    play.watch.state = fuzz_allocate(play.watch.size);
    play.watch.earlier = fuzz_allocate(play.watch.size);
    /* The caller's memory need not be clean. */
    memset(play.watch.state, 0xA5, play.watch.size);

    restart(&play, true);
    while (play.input.size > 0U) {
        if (play.input.data[0] % FUZZ_STEPS == FUZZ_STEP_BURST) {
            play_burst(&play);
        } else {
            play_step(&play);
        }
    }
    free(play.watch.earlier);
    free(play.watch.state);
    free(play.buffers);
    free(play.slots);
}
