/* A link that is on or off in spells of exponential length. Times are microseconds. */
#ifndef SIM_SPELLS_H
#define SIM_SPELLS_H

#include "topology/random.h"

#include <stdbool.h>

struct sim_spells {
    struct topology_random random; /**< Its own, so that asking changes no spell. */
    double silence;                /**< The mean length of a spell off. */
    double ratio;                  /**< The share of the time that it is on. */
    uint64_t until;                /**< The end of this spell. */
    bool on;
};

/** It is off until it is given a ratio. */
void sim_spells_init(struct sim_spells *spells, uint64_t silence, uint64_t seed, uint64_t stream);

/** In both, `now` must not go back. */
void sim_spells_set_ratio(struct sim_spells *spells, double ratio, uint64_t now);
bool sim_spells_is_on(struct sim_spells *spells, uint64_t now);

#endif
