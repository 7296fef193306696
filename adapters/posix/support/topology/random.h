/* A small seeded generator (SplitMix64). Not for secrets. */
#ifndef TOPOLOGY_RANDOM_H
#define TOPOLOGY_RANDOM_H

#include <stdint.h>

struct topology_random {
    uint64_t state;
};

/** Streams of one seed are unrelated, so draws for one purpose do not disturb another's. */
void topology_random_seed(struct topology_random *random, uint64_t seed, uint64_t stream);

static inline uint64_t topology_random_next(struct topology_random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30U)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27U)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31U);
}

/** Uniform in [0, 1). */
static inline double topology_random_uniform(struct topology_random *random)
{
    return (double)(topology_random_next(random) >> 11U) * 0x1p-53;
}

/** Uniform in [0, bound); 0 if `bound` is. */
static inline uint32_t topology_random_below(struct topology_random *random, uint32_t bound)
{
    return (uint32_t)(topology_random_uniform(random) * bound);
}

/** Normal, with mean 0 and standard deviation 1. */
double topology_random_gaussian(struct topology_random *random);

#endif
