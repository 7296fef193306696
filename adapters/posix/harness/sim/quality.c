#include "sim/quality.h"

#include "hydro/radio.h"

#include <math.h>

#define RATIO_NOISE 0.1
#define STRONG_RATIO 0.95 /* From here on, the ratio says nothing of the signal. */

/* In dBm and dB. */
#define WEAK_FLOOR (-95.0)
#define WEAK_SPAN 8.0
#define STRONG_FLOOR (-85.0)
#define STRONG_SPAN 25.0
#define SIGNAL_NOISE 2.0 /* Once for the pair, and again for each frame. */

static uint8_t from_ratio(double ratio, struct topology_random *random)
{
    const double quality = ratio + RATIO_NOISE * topology_random_gaussian(random);
    if (quality <= 0) {
        return 0;
    }
    return quality >= 1 ? UINT8_MAX : (uint8_t)(quality * (UINT8_MAX + 1));
}

static double mean_signal(uint64_t seed, uint32_t low, uint32_t high, double ratio)
{
    struct topology_random pair;
    topology_random_seed(&pair, seed, sim_link_stream(SIM_STREAM_SIGNAL, low, high));
    const double strong = STRONG_FLOOR + STRONG_SPAN * topology_random_uniform(&pair);
    const double weak = WEAK_FLOOR + WEAK_SPAN * ratio / STRONG_RATIO;
    return (ratio < STRONG_RATIO ? weak : strong) + SIGNAL_NOISE * topology_random_gaussian(&pair);
}

uint8_t sim_quality_draw(const struct sim_plan *plan, uint32_t from, uint32_t to, double ratio,
                         struct topology_random *random)
{
    if (plan->quality == SIM_QUALITY_RATIO) {
        return from_ratio(ratio, random);
    }
    if (plan->quality == SIM_QUALITY_NONE) {
        return plan->fixed_quality;
    }
    const double mean =
        mean_signal(plan->seed, from < to ? from : to, from < to ? to : from, ratio);
    const double reading =
        mean + plan->rssi_offset + SIGNAL_NOISE * topology_random_gaussian(random);
    return hydro_radio_quality((int32_t)lround(reading), HYDRO_RSSI_LOW, HYDRO_RSSI_HIGH);
}
