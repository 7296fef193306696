/* Who is there. Each node's `joined` and `lost` events come in turn. */
#ifndef HYDRO_PRESENCE_H
#define HYDRO_PRESENCE_H

#include "hydro/border.h"

/* hydro_linkdb_heard(), with the time and the event. A router that is unknown is ignored. */
void hydro_presence_heard(struct hydro_border *border, uint16_t address, uint32_t now);

/* Announces the nodes that the link database has marked as lost, or forgotten, since the last call.
 * It must come before a freed slot is used again. */
void hydro_presence_review(struct hydro_border *border, uint32_t now);

#endif
