/* Positions for drawing a network. */
#ifndef PAGE_EMBEDDING_H
#define PAGE_EMBEDDING_H

#include "topology/topology.h"

/**
 * The network's own positions or, if it has none, ones whose distances follow its hop counts, with
 * the long side level. @return An array by node, to be freed; NULL if memory ran out.
 */
struct topology_position *page_embed(const struct topology *network);

#endif
