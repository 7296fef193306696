/* Spots a frame that was sent again because its acknowledgement was lost. */
#ifndef LOWPAN_REPEAT_H
#define LOWPAN_REPEAT_H

#include "lowpan/frame.h"

/** Longer than a frame's retries, shorter than a restart or 256 frames at 250 kbit/s. */
#define LOWPAN_REPEAT_MS 500U

/** The last frame of one sender. The members are private. */
struct lowpan_heard {
    struct lowpan_address source;
    uint32_t at_ms;
    uint8_t sequence;
};

struct lowpan_repeats {
    struct lowpan_heard *heard; /**< Private. */
    size_t capacity;            /**< Private. */
    size_t count;               /**< Private. */
    uint32_t lifetime_ms;       /**< How long a frame is remembered. May be changed. */
};

/** Keeps `heard`, which needs no initialising. Beyond `capacity` senders, the oldest goes. */
void lowpan_repeats_init(struct lowpan_repeats *repeats, struct lowpan_heard *heard,
                         size_t capacity);

/**
 * Notes a data frame, and says whether it repeats its sender's last. Acknowledge it either way.
 * Frames that request no acknowledgement are sent once, so they are never repeats.
 * @param now Milliseconds on a clock that may wrap.
 */
bool lowpan_is_repeat(struct lowpan_repeats *repeats, const struct lowpan_frame *frame,
                      uint32_t now);

#endif
