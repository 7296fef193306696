#include "hydro/link.h"

/* The guess from link quality weighs as much as this many transmissions. */
#define GUESS_WEIGHT 2U
/* A mature estimate averages over about this many. */
#define WINDOW 64U
#define MAX_LINK_COST (32U * HYDRO_ETX)
/* A link that has been measured so often, at less than this cost, is known to be good. */
#define GOOD_CONFIDENCE 8U
#define GOOD_COST (2U * HYDRO_ETX)

static void blend(struct hydro_link *link, uint32_t sample, uint32_t weight)
{
    const uint32_t cost = (link->cost * (weight - 1U) + sample) / weight;
    link->cost = (uint16_t)(cost < MAX_LINK_COST ? cost : MAX_LINK_COST);
}

static uint32_t guess(uint8_t quality)
{
    const uint32_t ratio = quality + UINT32_C(1);
    return ((uint32_t)HYDRO_ETX << 16U) / (ratio * ratio);
}

void hydro_link_init(struct hydro_link *link, uint16_t address, uint8_t quality)
{
    link->address = address;
    link->cost = 0;
    link->confidence = 0;
    link->failures = 0;
    blend(link, guess(quality), 1);
}

void hydro_link_heard(struct hydro_link *link, uint8_t quality)
{
    if (link->confidence == 0U && link->failures == 0U) {
        blend(link, guess(quality), 3);
    }
}

void hydro_link_sent(struct hydro_link *link, bool acked, uint8_t attempts)
{
    const uint32_t count = attempts == 0U ? 1U : attempts;
    uint32_t sample = count * HYDRO_ETX;
    uint32_t failures = 0;
    if (!acked) {
        /* A good link fails in spells, and one spell must not count again at each try. */
        const bool in_spell =
            link->failures != 0U && link->cost < GOOD_COST && link->confidence >= GOOD_CONFIDENCE;
        /* Getting through would have taken these attempts, and then the usual number. */
        sample = in_spell ? link->cost : sample + link->cost;
        failures = link->failures + count;
    } else if (link->failures == UINT8_MAX && link->cost > GOOD_COST && count == 1U) {
        /* After so long an outage, the past says little about a link that works again. */
        link->confidence = 0;
    }
    link->failures = (uint8_t)(failures < UINT8_MAX ? failures : UINT8_MAX);
    if (link->confidence < HYDRO_MAX_CONFIDENCE) {
        link->confidence++;
    }
    const uint32_t weight = link->confidence + GUESS_WEIGHT;
    if (!acked && link->confidence <= 1U) {
        /* The guess was wrong, and must not make us try the link again and again. */
        link->cost = (uint16_t)(sample < MAX_LINK_COST ? sample : MAX_LINK_COST);
        return;
    }
    blend(link, sample, weight < WINDOW ? weight : WINDOW);
}
