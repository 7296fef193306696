/* Plays the fuzzer's bytes to an engine, as a script of packets, link results, time and restarts.
 */
#ifndef FUZZ_PLAY_H
#define FUZZ_PLAY_H

#include "hydro/hydro.h"
#include "support/packets.h"
#include "support/watch.h"

/** A script starts with this many bytes that choose the clock, queue, thresholds and variant. */
#define FUZZ_SETUP_SIZE 5U

/** Then each step starts with one of these, modulo FUZZ_STEPS. Others mean FUZZ_STEP_RECEIVE. */
enum fuzz_step {
    FUZZ_STEP_RECEIVE, /**< Previous hop, link quality, a packet, and its buffer's spare room. */
    FUZZ_STEP_WAIT,    /**< Milliseconds in 16 bits, and how the radio fares meanwhile. */
    FUZZ_STEP_SEND,
    FUZZ_STEP_RESULT,
    FUZZ_STEP_RESULTS,
    FUZZ_STEP_DEADLINES,
    FUZZ_STEP_JUMP,
    FUZZ_STEP_RECEIVE_AGAIN,
    FUZZ_STEP_RECEIVE_OWN,
    FUZZ_STEP_SPECIAL,
    FUZZ_STEP_RARE,
    FUZZ_STEP_BURST,
    FUZZ_STEPS = 15
};

struct fuzz_play;

/** All that a target says about its engine. `variant` is a byte for it to choose settings by. */
struct fuzz_subject {
    const struct hydro_engine *engine;
    /** The size of one block that holds the engine and all of its memory. */
    size_t (*size)(uint8_t variant);
    /** Starts or restarts it as FUZZ_SELF. */
    void (*start)(void *state, const struct hydro_params *params, uint8_t variant, uint32_t seed,
                  uint32_t now);
    /** Checks its tables, after every event. Must change nothing that the engine relies on. */
    void (*check_tables)(void *state, uint32_t now);
    /** Plays an event that only this engine has. May be NULL. */
    void (*special)(struct fuzz_play *play);
    /** The smallest buffer that it can be polled with. */
    uint16_t control_size;
};

/** A run. A subject's `special` may use `input`, `watch`, `now` and `packet`. */
struct fuzz_play {
    struct fuzz_input input;
    struct fuzz_watch watch;
    uint32_t now;
    struct hydro_packet packet; /**< The last one offered, in a buffer of HYDRO_BUFFER_SIZE. */

    const struct fuzz_subject *subject;
    struct hydro_params params;
    struct hydro_host host;
    struct hydro_host_slot *slots;
    uint8_t *buffers;
    const struct hydro_packet *on_air;
    struct hydro_packet last_sent;
    uint32_t tag;
    uint16_t buffer_size;
    uint8_t slot_count;
    uint8_t variant;
    bool is_pooled; /**< Whether packets share a small pool, or each has a buffer. */
};

void fuzz_play(const struct fuzz_subject *subject, const uint8_t *script, size_t size);

/** Gives a copy of `play->packet` to the engine's function `event`, and the verdict to the queue.
 */
void fuzz_play_offer(struct fuzz_play *play, fuzz_event event);

#endif
