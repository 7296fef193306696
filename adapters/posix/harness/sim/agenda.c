#include "sim/agenda.h"

#include <stdlib.h>

bool sim_agenda_init(struct sim_agenda *agenda, size_t timers)
{
    *agenda = (struct sim_agenda){.heap = calloc(timers + 1U, sizeof *agenda->heap)};
    return agenda->heap != NULL;
}

void sim_agenda_free(struct sim_agenda *agenda)
{
    free(agenda->heap);
}

static bool is_before(const struct sim_appointment *a, const struct sim_appointment *b)
{
    return a->time != b->time ? a->time < b->time : a->order < b->order;
}

static void put(struct sim_agenda *agenda, uint32_t position, struct sim_appointment appointment)
{
    agenda->heap[position] = appointment;
    appointment.timer->position = position;
}

/* Moves the hole at `position` to where `appointment` belongs, and fills it. */
static void settle(struct sim_agenda *agenda, uint32_t position, struct sim_appointment appointment)
{
    const struct sim_appointment *heap = agenda->heap;
    while (position > 1U && is_before(&appointment, &heap[position / 2U])) {
        put(agenda, position, heap[position / 2U]);
        position /= 2U;
    }
    for (uint32_t child = 2U * position; child <= agenda->count; child = 2U * position) {
        if (child < agenda->count && is_before(&heap[child + 1U], &heap[child])) {
            child++;
        }
        if (!is_before(&heap[child], &appointment)) {
            break;
        }
        put(agenda, position, heap[child]);
        position = child;
    }
    put(agenda, position, appointment);
}

void sim_agenda_set(struct sim_agenda *agenda, struct sim_timer *timer, uint64_t time,
                    sim_handler fire, void *context)
{
    timer->fire = fire;
    timer->context = context;
    const uint32_t position = timer->position != 0U ? timer->position : ++agenda->count;
    settle(agenda, position, (struct sim_appointment){time, agenda->next_order++, timer});
}

void sim_agenda_cancel(struct sim_agenda *agenda, struct sim_timer *timer)
{
    const uint32_t position = timer->position;
    if (position == 0U) {
        return;
    }
    timer->position = 0;
    const struct sim_appointment last = agenda->heap[agenda->count--];
    if (position <= agenda->count) {
        settle(agenda, position, last);
    }
}

void sim_agenda_run(struct sim_agenda *agenda, uint64_t time)
{
    while (agenda->count > 0U && agenda->heap[1].time < time) {
        struct sim_timer *timer = agenda->heap[1].timer;
        agenda->now = agenda->heap[1].time;
        sim_agenda_cancel(agenda, timer);
        timer->fire(timer->context);
    }
    if (agenda->now < time) {
        agenda->now = time;
    }
}
