/*
 * A radio acknowledges what its owner cannot read, so we never learn that a neighbour knows us.
 * Frames 0, 1, 2, 4, 8 and so on introduce us: however many are lost, no more than as many again go
 * unread.
 */
#include "lowpan_introduction.h"

static bool is_turn(uint8_t sent)
{
    return (sent & (sent - 1U)) == 0U;
}

/* A turn lasts until a frame has room. */
static void count_frame(uint8_t *sent, bool introduces)
{
    if ((introduces || !is_turn(*sent)) && ++*sent == 2U * LOWPAN_INTRODUCTION_PERIOD) {
        *sent = LOWPAN_INTRODUCTION_PERIOD;
    }
}

bool lowpan_introduction_is_due(const struct lowpan_security *security,
                                const struct lowpan_hop *hop)
{
    if (hop->source != security->address) {
        return true;
    }
    if (hop->destination == LOWPAN_BROADCAST) {
        return is_turn(security->broadcasts);
    }
    bool is_known = false;
    for (size_t i = 0; i < security->known; i++) {
        const struct lowpan_neighbour *neighbour = &security->config.neighbours[i];
        if (neighbour->address == hop->destination) {
            if (is_turn(neighbour->sent)) {
                return true;
            }
            is_known = true;
        }
    }
    return !is_known;
}

bool lowpan_introduction_take(struct lowpan_security *security, const struct lowpan_hop *hop,
                              size_t payload)
{
    const bool has_moved = hop->source != security->address;
    const bool is_broadcast = hop->destination == LOWPAN_BROADCAST;
    const bool introduces = lowpan_introduction_fits(payload) &&
                            (is_broadcast || lowpan_introduction_is_due(security, hop));
    security->address = hop->source;
    if (has_moved) {
        security->broadcasts = 0;
    }
    if (is_broadcast) {
        count_frame(&security->broadcasts, introduces);
    }
    for (size_t i = 0; i < security->known; i++) {
        struct lowpan_neighbour *neighbour = &security->config.neighbours[i];
        if (has_moved) {
            neighbour->sent = 0;
        }
        if (neighbour->address == hop->destination) {
            count_frame(&neighbour->sent, introduces);
        }
    }
    return introduces;
}
