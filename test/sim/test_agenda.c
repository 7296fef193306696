#include "sim/agenda.h"
#include "topology/random.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    TIMERS = 200,
    SPAN = 50 /* Short, so that many timers are due together. */
};

static struct {
    struct sim_agenda agenda;
    struct sim_timer timers[TIMERS];
    uint64_t due[TIMERS];
    uint32_t set_at[TIMERS]; /* 0 while not set. */
} sim;

static void fire(void *context)
{
    const ptrdiff_t timer = (struct sim_timer *)context - sim.timers;
    assert_int_not_equal(sim.set_at[timer], 0);
    assert_int_equal(sim.agenda.now, sim.due[timer]);
    for (uint32_t other = 0; other < TIMERS; other++) {
        assert_true(sim.set_at[other] == 0U || sim.due[other] > sim.due[timer] ||
                    (sim.due[other] == sim.due[timer] && sim.set_at[other] >= sim.set_at[timer]));
    }
    sim.set_at[timer] = 0;
}

static void timers_fire_by_time_and_then_in_the_order_set(void **state)
{
    (void)state;
    struct topology_random random = {1};
    assert_true(sim_agenda_init(&sim.agenda, TIMERS));
    for (uint32_t step = 1; step < 20000U; step++) {
        const uint32_t timer = topology_random_below(&random, TIMERS);
        if (step % 5U == 0U) {
            sim.set_at[timer] = 0;
            sim_agenda_cancel(&sim.agenda, &sim.timers[timer]);
        } else {
            sim.set_at[timer] = step;
            sim.due[timer] = sim.agenda.now + topology_random_below(&random, SPAN);
            sim_agenda_set(&sim.agenda, &sim.timers[timer], sim.due[timer], fire,
                           &sim.timers[timer]);
        }
        sim_agenda_run(&sim.agenda, step / 10U);
    }
    sim_agenda_run(&sim.agenda, UINT64_MAX);
    for (uint32_t timer = 0; timer < TIMERS; timer++) {
        assert_int_equal(sim.set_at[timer], 0);
    }
    sim_agenda_free(&sim.agenda);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(timers_fire_by_time_and_then_in_the_order_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
