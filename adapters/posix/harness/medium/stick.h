/* A pretend OpenThread radio co-processor: spinel on a pseudo-terminal, frames on the hub. */
#ifndef MEDIUM_STICK_H
#define MEDIUM_STICK_H

#include "medium/hub.h"
#include "medium/terminal.h"
#include "spinel/line.h"

#include <termios.h>

/** What can be done to a stick. All but the first two last until the next is done. */
enum medium_mishap {
    MEDIUM_RESTORE,
    MEDIUM_RESET,
    MEDIUM_SILENCE,
    MEDIUM_GARBLE,
    MEDIUM_JAM,
    MEDIUM_UNPLUG,
    MEDIUM_MISHAPS
};

/** It starts as zeros but for the public members, and must not move once open. */
struct medium_stick {
    struct medium_hub *hub;
    const uint64_t *start_ms; /**< The hub's time 0, on the loop's clock. */
    struct medium_terminal terminal;
    uint32_t node;
    speed_t speed; /**< The only one that it understands; B0 for any, as on USB. */

    /* Private. */
    struct medium_chip chip;
    struct spinel_line line;
    uv_timer_t timer;
    struct spinel_transmission sending; /* Its length is 0 if there is none. */
    enum medium_mishap mishap;
    uint8_t frame[LOWPAN_MAX_FRAME];
    uint8_t tid;
    uint8_t awaited_sequence;
    bool awaits_ack;
};

/** Takes the node's place in the hub, and plugs it in. Close it whatever the result. */
bool medium_stick_open(struct medium_stick *stick, uv_loop_t *loop, struct input_error *error);

/** A frame has reached its antenna. */
enum medium_hearing medium_stick_hear(struct medium_stick *stick, const struct zep_message *message,
                                      const struct lowpan_frame *frame);

/** The loop must make a turn between two calls. @return False if it cannot be plugged in. */
bool medium_stick_suffer(struct medium_stick *stick, enum medium_mishap mishap,
                         struct input_error *error);

void medium_stick_close(struct medium_stick *stick);

#endif
