/* Private: when a frame tells our EUI-64. */
#ifndef LOWPAN_INTRODUCTION_H
#define LOWPAN_INTRODUCTION_H

#include "lowpan/security.h"
#include "lowpan/send.h"

static inline bool lowpan_introduction_fits(size_t payload)
{
    return payload <= LOWPAN_SECURED_PAYLOAD - LOWPAN_INTRODUCTION_SIZE;
}

bool lowpan_introduction_is_due(const struct lowpan_security *security,
                                const struct lowpan_hop *hop);

/** Counts a frame of `payload` octets. @return Whether it is to be an introduction. */
bool lowpan_introduction_take(struct lowpan_security *security, const struct lowpan_hop *hop,
                              size_t payload);

#endif
