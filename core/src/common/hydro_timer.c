#include "hydro/timer.h"

#include "hydro_private.h"

uint16_t hydro_timer_draw(uint32_t *state)
{
    /* A counter through a mixing function: seeds that differ by one give unrelated draws. */
    uint32_t mixed = *state += UINT32_C(0x9E3779B9);
    mixed = (mixed ^ mixed >> 16U) * UINT32_C(0x9E3779B9);
    mixed = (mixed ^ mixed >> 15U) * UINT32_C(0x9E3779B9);
    return (uint16_t)(mixed >> 16U);
}

uint32_t hydro_timer_pick(uint32_t *random, uint8_t exponent, uint32_t now)
{
    HYDRO_ASSERT(exponent <= 30U);
    /* From 2^29 up to 2^30, then scaled down to the interval. */
    const uint32_t longest = (UINT32_C(0x10000) | hydro_timer_draw(random)) << 13U;
    return now + (longest >> (30U - exponent));
}

void hydro_timer_advance(struct hydro_timer *timer, uint32_t *random, uint8_t limit, uint32_t now)
{
    timer->exponent = timer->exponent < limit ? (uint8_t)(timer->exponent + 1U) : limit;
    timer->due_ms = hydro_timer_pick(random, timer->exponent, now);
}

void hydro_timer_bring_forward(uint32_t *due_ms, uint32_t *random, uint8_t exponent, uint32_t now)
{
    /* Drawing again while it is soon enough would bunch neighbours at the start of the interval. */
    if (!hydro_timer_is_due(*due_ms, now + (UINT32_C(1) << exponent))) {
        *due_ms = hydro_timer_pick(random, exponent, now);
    }
}
