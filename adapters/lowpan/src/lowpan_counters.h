/* Private: frame counters, ours and the neighbours', and when they are stored. */
#ifndef LOWPAN_COUNTERS_H
#define LOWPAN_COUNTERS_H

#include "lowpan/security.h"

/** Gives a counter that has never been used, and never will be again. */
enum lowpan_status lowpan_counters_take(struct lowpan_security *security, uint32_t *counter);

/** Notes an authentic frame's counter and short source, unless it is stale. */
enum lowpan_status lowpan_counters_admit(struct lowpan_security *security,
                                         const uint8_t sender[LOWPAN_SENDER_SIZE], uint16_t address,
                                         uint32_t counter);

#endif
