/* The statistics of spells, and of the link qualities. */
#include "sim/quality.h"
#include "sim/spells.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    SAMPLES = 20000
};

static void assert_near(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance)) {
        fail_msg("%g is not %g, give or take %g", value, expected, tolerance);
    }
}

static void silences_are_exponential_and_the_ratio_is_kept(void **state)
{
    (void)state;
    struct sim_spells spells;
    sim_spells_init(&spells, SIM_SECOND, 1, 2);
    sim_spells_set_ratio(&spells, 0.8, 0);
    double off = 0;
    double long_silences = 0;
    uint64_t now = 0;
    for (int i = 0; i < 2 * SAMPLES; i++) {
        if (!sim_spells_is_on(&spells, now)) {
            off += (double)(spells.until - now);
            long_silences += spells.until - now > 2U * SIM_SECOND ? 1 : 0;
        }
        now = spells.until;
    }
    assert_near(off / SAMPLES / SIM_SECOND, 1, 0.03);
    assert_near(long_silences / SAMPLES, exp(-2), 0.01);
    assert_near(off / (double)now, 0.2, 0.01);
}

static void a_new_ratio_holds_at_once_and_switches_few_links(void **state)
{
    (void)state;
    static const double ratios[] = {0.3, 0.9, 0.8, 0, 0.5, 1, 0.1};
    static struct sim_spells links[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        sim_spells_init(&links[i], SIM_SECOND, 1, i);
    }
    double earlier = 0;
    for (size_t step = 0; step < sizeof ratios / sizeof *ratios; step++) {
        double on = 0;
        double switched = 0;
        for (size_t i = 0; i < SAMPLES; i++) {
            const bool was_on = sim_spells_is_on(&links[i], step * SIM_SECOND);
            sim_spells_set_ratio(&links[i], ratios[step], step * SIM_SECOND);
            on += links[i].on ? 1 : 0;
            switched += links[i].on != was_on ? 1 : 0;
        }
        assert_near(on / SAMPLES, ratios[step], 0.015);
        assert_near(switched / SAMPLES, fabs(ratios[step] - earlier), 0.015);
        earlier = ratios[step];
    }
}

/* Over many pairs of routers, or else many frames between one pair. */
static double mean_quality(const struct sim_plan *plan, double ratio, uint32_t from, uint32_t to)
{
    struct topology_random random = {from};
    double sum = 0;
    for (uint32_t i = 0; i < SAMPLES; i++) {
        sum += sim_quality_draw(plan, from, to == TOPOLOGY_NONE ? i : to, ratio, &random);
    }
    return sum / SAMPLES;
}

static void a_signal_follows_the_ratio_and_the_offset(void **state)
{
    (void)state;
    struct sim_plan plan = {.quality = SIM_QUALITY_RSSI};
    /* -91 dBm, the middle of the scale. */
    assert_near(mean_quality(&plan, 0.475, 0, TOPOLOGY_NONE), 127, 2);
    assert_near(mean_quality(&plan, 1, 0, TOPOLOGY_NONE), 253, 2);
    plan.rssi_offset = -10;
    assert_near(mean_quality(&plan, 0.475, 0, TOPOLOGY_NONE), 2, 2);
    plan.rssi_offset = 10;
    assert_near(mean_quality(&plan, 0.475, 0, TOPOLOGY_NONE), 253, 2);
}

static void each_pair_has_its_own_error_both_ways(void **state)
{
    (void)state;
    const struct sim_plan plan = {.quality = SIM_QUALITY_RSSI};
    double squares = 0;
    for (uint32_t peer = 1; peer <= 30U; peer++) {
        const double there = mean_quality(&plan, 0.475, 0, peer);
        assert_near(mean_quality(&plan, 0.475, peer, 0), there, 2);
        squares += (there - 127) * (there - 127);
    }
    assert_near(sqrt(squares / 30), 2 * 255.0 / 12, 14);
}

static void an_absent_quality_says_nothing(void **state)
{
    (void)state;
    const struct sim_plan plan = {.quality = SIM_QUALITY_NONE, .fixed_quality = 77};
    assert_near(mean_quality(&plan, 0.1, 0, TOPOLOGY_NONE), 77, 0);
    assert_near(mean_quality(&plan, 1, 0, TOPOLOGY_NONE), 77, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silences_are_exponential_and_the_ratio_is_kept),
        cmocka_unit_test(a_new_ratio_holds_at_once_and_switches_few_links),
        cmocka_unit_test(a_signal_follows_the_ratio_and_the_offset),
        cmocka_unit_test(each_pair_has_its_own_error_both_ways),
        cmocka_unit_test(an_absent_quality_says_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
