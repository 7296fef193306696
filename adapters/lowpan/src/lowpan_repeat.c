#include "lowpan/repeat.h"

#include "lowpan_memory.h"

void lowpan_repeats_init(struct lowpan_repeats *repeats, struct lowpan_heard *heard,
                         size_t capacity)
{
    *repeats = (struct lowpan_repeats){
        .heard = heard, .capacity = capacity, .lifetime_ms = LOWPAN_REPEAT_MS};
}

bool lowpan_is_repeat(struct lowpan_repeats *repeats, const struct lowpan_frame *frame,
                      uint32_t now)
{
    if (!frame->ack_request || !frame->has_sequence || repeats->capacity == 0) {
        return false;
    }
    /* Entries are kept oldest first. The sender's moves to the end and expired ones go, so the
     * walk covers only those who spoke lately, whatever the capacity. */
    struct lowpan_heard *heard = repeats->heard;
    bool is_repeat = false;
    size_t kept = 0;
    for (size_t i = 0; i < repeats->count; i++) {
        if (now - heard[i].at_ms >= repeats->lifetime_ms) {
            continue;
        }
        if (lowpan_same_address(heard[i].source, frame->source)) {
            is_repeat = heard[i].sequence == frame->sequence;
        } else {
            heard[kept++] = heard[i];
        }
    }
    if (kept == repeats->capacity) {
        memmove(heard, heard + 1, --kept * sizeof *heard);
    }
    heard[kept] = (struct lowpan_heard){frame->source, now, frame->sequence};
    repeats->count = kept + 1;
    return is_repeat;
}
