/* Which relays to kill, by the links alone, so that no protocol is favoured. */
#ifndef PEER_RELAYS_H
#define PEER_RELAYS_H

#include "topology/topology.h"

/*
 * Sets up to `count` of `chosen`, by node: those on most best paths to `root`, passing over any
 * without which others would have no good path. False if memory ran out.
 */
bool relays_choose(struct topology *topology, uint32_t root, uint32_t count, bool *chosen);

#endif
