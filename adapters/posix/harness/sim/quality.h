/* The link quality that a receiver's port passes to the core with a frame. */
#ifndef SIM_QUALITY_H
#define SIM_QUALITY_H

#include "sim/plan.h"
#include "topology/random.h"

/**
 * Draws it for one frame between two routers, whose link has `ratio` at this moment. What is fixed
 * for the pair follows from the plan's seed, and the rest from `random`.
 */
uint8_t sim_quality_draw(const struct sim_plan *plan, uint32_t from, uint32_t to, double ratio,
                         struct topology_random *random);

#endif
