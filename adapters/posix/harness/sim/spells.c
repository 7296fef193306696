#include "sim/spells.h"

#include <math.h>

/* Longer than any run. */
#define LONGEST_SPELL 1e15

void sim_spells_init(struct sim_spells *spells, uint64_t silence, uint64_t seed, uint64_t stream)
{
    *spells = (struct sim_spells){.silence = (double)silence, .until = UINT64_MAX};
    topology_random_seed(&spells->random, seed, stream);
}

static void begin_spell(struct sim_spells *spells, bool on, uint64_t start)
{
    spells->on = on;
    if (spells->ratio <= 0 || spells->ratio >= 1) {
        spells->until = UINT64_MAX;
        return;
    }
    const double mean = spells->silence * (on ? spells->ratio / (1 - spells->ratio) : 1);
    const double length = -mean * log(1 - topology_random_uniform(&spells->random));
    spells->until = start + (uint64_t)(length < LONGEST_SPELL ? length : LONGEST_SPELL);
}

bool sim_spells_is_on(struct sim_spells *spells, uint64_t now)
{
    while (spells->until <= now) {
        begin_spell(spells, !spells->on, spells->until);
    }
    return spells->on;
}

/* It switches only as often as the new ratio demands, so a trace's small steps cut few spells. */
void sim_spells_set_ratio(struct sim_spells *spells, double ratio, uint64_t now)
{
    const bool was_on = sim_spells_is_on(spells, now);
    const double draw = topology_random_uniform(&spells->random);
    const bool stays =
        was_on ? draw * spells->ratio < ratio : draw * (1 - spells->ratio) < 1 - ratio;
    spells->ratio = ratio;
    begin_spell(spells, stays == was_on, now);
}
