/** @file
 * ETX link estimation with confidence (draft §7.1).
 */
#ifndef HYDRO_LINK_H
#define HYDRO_LINK_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

#define HYDRO_MAX_CONFIDENCE 127U /**< Confidence saturates here. */

/** What is known about the link to one neighbour. */
struct hydro_link {
    uint16_t address;   /**< The neighbour, or HYDRO_NO_NODE in an unused entry. */
    uint16_t cost;      /**< Expected transmissions, in 1/HYDRO_ETX. */
    uint8_t confidence; /**< Transmissions measured; at 0, `cost` is a guess from link quality. */
    uint8_t failures;   /**< Attempts since the last acknowledgement, saturating. */
};

/** Starts an estimate from one frame's quality, supposing that the link is symmetric. */
void hydro_link_init(struct hydro_link *link, uint16_t address, uint8_t quality);

/** Refines the guess with another frame's quality. A measured estimate is left alone. */
void hydro_link_heard(struct hydro_link *link, uint8_t quality);

/** Adds a unicast of `attempts` attempts, 0 counting as 1. A failure never lowers the cost. */
void hydro_link_sent(struct hydro_link *link, bool acked, uint8_t attempts);

/** The sum of two costs, saturating at HYDRO_MAX_COST. */
static inline uint16_t hydro_link_add(uint16_t first, uint16_t second)
{
    const uint32_t sum = (uint32_t)first + second;
    return (uint16_t)(sum < HYDRO_MAX_COST ? sum : HYDRO_MAX_COST);
}

HYDRO_END_DECLS

#endif
