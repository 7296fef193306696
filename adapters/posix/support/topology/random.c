#include "topology/random.h"

#include <math.h>

void topology_random_seed(struct topology_random *random, uint64_t seed, uint64_t stream)
{
    random->state = seed;
    random->state = topology_random_next(random) ^ stream;
    random->state = topology_random_next(random);
}

/* Marsaglia's polar method. */
double topology_random_gaussian(struct topology_random *random)
{
    for (;;) {
        const double x = 2 * topology_random_uniform(random) - 1;
        const double y = 2 * topology_random_uniform(random) - 1;
        const double square = x * x + y * y;
        if (square > 0 && square < 1) {
            return x * sqrt(-2 * log(square) / square);
        }
    }
}
