/* The simulation's clock and its pending timers. */
#ifndef SIM_AGENDA_H
#define SIM_AGENDA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef void (*sim_handler)(void *context);

/** All zeros is a timer that is not set. */
struct sim_timer {
    sim_handler fire;
    void *context;
    uint32_t position; /**< In the heap, from 1. */
};

struct sim_appointment {
    uint64_t time;
    uint64_t order;
    struct sim_timer *timer;
};

struct sim_agenda {
    uint64_t now; /**< Microseconds. */
    uint64_t next_order;
    struct sim_appointment *heap;
    uint32_t count;
};

/** `timers` is how many exist. */
bool sim_agenda_init(struct sim_agenda *agenda, size_t timers);
void sim_agenda_free(struct sim_agenda *agenda);

/** Sets or moves `timer`. Timers due at the same time fire in the order in which they were set. */
void sim_agenda_set(struct sim_agenda *agenda, struct sim_timer *timer, uint64_t time,
                    sim_handler fire, void *context);

void sim_agenda_cancel(struct sim_agenda *agenda, struct sim_timer *timer);

/** Fires all that is due before `time`, and moves the clock there. */
void sim_agenda_run(struct sim_agenda *agenda, uint64_t time);

static inline bool sim_timer_is_set(const struct sim_timer *timer)
{
    return timer->position != 0U;
}

static inline bool sim_agenda_is_set_for(const struct sim_agenda *agenda,
                                         const struct sim_timer *timer, uint64_t time)
{
    return sim_timer_is_set(timer) && agenda->heap[timer->position].time == time;
}

#endif
