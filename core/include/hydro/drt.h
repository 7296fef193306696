/** @file
 * The Default Route Table (draft §5.1, §7.3, §7.5).
 */
#ifndef HYDRO_DRT_H
#define HYDRO_DRT_H

#include "hydro/link.h"
#include "hydro/params.h"
#include "hydro/wire.h"

HYDRO_BEGIN_DECLS

/** A route to a border router through one neighbour. */
struct hydro_drt_entry {
    struct hydro_link link; /**< The first hop. */
    uint16_t advertised;    /**< The neighbour's own cost; HYDRO_MAX_COST if it has no route. */
    uint8_t hops;           /**< The neighbour's hops to a border router. */
    uint8_t willingness;    /**< The neighbour's willingness. */
    uint8_t silence;        /**< Private. */
};

/** The table, best entry first. Read it freely; change it through the functions here. */
struct hydro_drt {
    struct hydro_drt_entry entries[HYDRO_DEFAULT_ROUTES]; /**< Unused ones have no address. */
    uint16_t primary; /**< The first entry's neighbour if it is usable, else HYDRO_NO_NODE. */
    uint16_t ceiling; /**< A neighbour advertising this or more may be routing through us. */
    uint16_t shunned; /**< The last neighbour evicted while its link was failing. */
    uint8_t optimism; /**< Private. */
};

/** Empties the table. */
void hydro_drt_init(struct hydro_drt *table);

/** The entry for `neighbour`, or NULL. Any change to the table moves entries. */
struct hydro_drt_entry *hydro_drt_find(struct hydro_drt *table, uint16_t neighbour);

/** The Overall Route Cost through `entry`; HYDRO_MAX_COST if withdrawn, dead or not loop-safe. */
uint16_t hydro_drt_cost(const struct hydro_drt *table, const struct hydro_params *params,
                        const struct hydro_drt_entry *entry);

/**
 * Applies an advertisement heard with `quality`: update, poisoning, admission, eviction and
 * insertion. @return Whether the neighbour now has an entry.
 */
bool hydro_drt_advertised(struct hydro_drt *table, const struct hydro_params *params,
                          uint16_t neighbour, const struct hydro_advert *advert, uint8_t quality);

/** Applies a unicast's result, and promotes or demotes. @return Whether there was an entry. */
bool hydro_drt_sent(struct hydro_drt *table, const struct hydro_params *params, uint16_t neighbour,
                    bool acked, uint8_t attempts);

/** Stops using `neighbour` until it advertises again. Its link estimate stays. */
void hydro_drt_withdraw(struct hydro_drt *table, const struct hydro_params *params,
                        uint16_t neighbour);

/**
 * The quality that the table goes by. Radios read too low as often as not, so it raises low ones,
 * by as much as links that were judged poor have turned out to be good.
 */
static inline uint8_t hydro_drt_calibrate(const struct hydro_drt *table, uint8_t quality)
{
    const unsigned int raised = table->optimism + quality / 5U;
    return raised > quality ? (uint8_t)raised : quality;
}

/** Forgets neighbours that have not been heard since the third call before. The primary stays. */
void hydro_drt_age(struct hydro_drt *table, const struct hydro_params *params);

/** Lets `ceiling` follow a cost that has risen; with no route, admits every neighbour again. */
void hydro_drt_relax(struct hydro_drt *table, const struct hydro_params *params);

/**
 * The neighbour to probe, or HYDRO_NO_NODE. A link in doubt comes first: a primary that is untested
 * or failing, or an entry that lacks only the confidence to replace it. Otherwise, with
 * `explore_chance`, it is an entry that could prove better. `random` is 16 random bits; 0xFFFF asks
 * only for links in doubt.
 */
uint16_t hydro_drt_explore(const struct hydro_drt *table, const struct hydro_params *params,
                           uint16_t random);

HYDRO_END_DECLS

#endif
