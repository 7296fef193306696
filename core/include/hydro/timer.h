/** @file
 * Jittered binary exponential timers, and the seeded generator behind them.
 */
#ifndef HYDRO_TIMER_H
#define HYDRO_TIMER_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

/** Advances the generator, whose `state` may start at any value. Not for secrets. */
uint16_t hydro_timer_draw(uint32_t *state);

/** Whether `due_ms` has come. The two must lie within 24 days of each other. */
static inline bool hydro_timer_is_due(uint32_t due_ms, uint32_t now)
{
    return (uint32_t)(now - due_ms) < UINT32_C(0x80000000);
}

/** The earlier of two times. */
static inline uint32_t hydro_timer_earlier(uint32_t first_ms, uint32_t second_ms)
{
    return hydro_timer_is_due(first_ms, second_ms) ? first_ms : second_ms;
}

/** A random time in the second half of the 2^`exponent` ms after `now`; `exponent` is 1 to 30. */
uint32_t hydro_timer_pick(uint32_t *random, uint8_t exponent, uint32_t now);

/** A timer whose interval doubles each time that it fires. */
struct hydro_timer {
    uint32_t due_ms;  /**< When it fires next. */
    uint8_t exponent; /**< The interval is 2^exponent ms. */
};

/** Doubles the interval, up to 2^`limit` ms, and starts it at `now`. */
void hydro_timer_advance(struct hydro_timer *timer, uint32_t *random, uint8_t limit, uint32_t now);

/** Makes `due_ms` fall within 2^`exponent` ms. An earlier time stays. */
void hydro_timer_bring_forward(uint32_t *due_ms, uint32_t *random, uint8_t exponent, uint32_t now);

/** The same for a timer, whose interval stays. */
static inline void hydro_timer_hasten(struct hydro_timer *timer, uint32_t *random, uint8_t exponent,
                                      uint32_t now)
{
    hydro_timer_bring_forward(&timer->due_ms, random, exponent, now);
}

HYDRO_END_DECLS

#endif
