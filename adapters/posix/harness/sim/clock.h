/* A router's own clock, in milliseconds that may wrap. */
#ifndef SIM_CLOCK_H
#define SIM_CLOCK_H

#include "sim/plan.h"

struct sim_clock {
    const uint64_t *now; /**< The simulation's time. */
    uint32_t phase;      /**< Microseconds by which it ticks early. */
    uint32_t start_ms;
};

static inline uint32_t sim_clock_read(const struct sim_clock *clock)
{
    return (uint32_t)((*clock->now + clock->phase) / SIM_MS + clock->start_ms);
}

/** The simulation's time when it has ticked `ticks` more times. */
static inline uint64_t sim_clock_after(const struct sim_clock *clock, uint32_t ticks)
{
    return ((*clock->now + clock->phase) / SIM_MS + ticks) * SIM_MS - clock->phase;
}

#endif
