/** @file
 * Turns what a radio reports into what the host takes. It needs nothing linked.
 */
#ifndef HYDRO_RADIO_H
#define HYDRO_RADIO_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

#define HYDRO_RSSI_LOW (-97)  /**< dBm at which a typical 2.4 GHz radio hears hardly any frame. */
#define HYDRO_RSSI_HIGH (-85) /**< dBm at which it hears nearly every one. */

/**
 * A frame's link quality from its signal strength: 0 up to `low`, 255 from `high` on, and a
 * straight line between. `low` is the radio's sensitivity. Any other rising scale, such as an LQI,
 * will do for all three.
 */
static inline uint8_t hydro_radio_quality(int32_t signal, int32_t low, int32_t high)
{
    if (signal <= low || signal >= high) {
        return signal <= low ? 0U : UINT8_MAX;
    }
    return (uint8_t)(UINT8_MAX * (signal - low) / (high - low));
}

/** The results of one datagram's frames so far. All zeros is a fresh one. */
struct hydro_radio_result {
    enum hydro_outcome outcome; /**< The datagram's: the first failure, if there was one. */
    uint16_t transmissions;     /**< Private. */
    uint8_t frames;             /**< Private. */
};

/** Adds a frame that took `attempts` transmissions. Those after a failure change nothing. */
static inline void hydro_radio_add_frame(struct hydro_radio_result *result,
                                         enum hydro_outcome outcome, uint8_t attempts)
{
    if (result->outcome != HYDRO_ACKED || (outcome == HYDRO_ACKED && result->frames == UINT8_MAX)) {
        return;
    }
    if (outcome != HYDRO_ACKED) {
        result->outcome = outcome;
        result->transmissions = 0;
        result->frames = 0;
    }
    result->transmissions = (uint16_t)(result->transmissions + attempts);
    result->frames++;
}

/** The attempts for hydro_host_sent(): the mean over the frames, or those of the one that failed.
 */
static inline uint8_t hydro_radio_attempts(const struct hydro_radio_result *result)
{
    const unsigned int frames = result->frames;
    return (uint8_t)(frames != 0U ? (result->transmissions + frames / 2U) / frames : 0U);
}

HYDRO_END_DECLS

#endif
