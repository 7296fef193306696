#include "hydro/drt.h"

#include "../common/hydro_private.h"

#define UNUSABLE UINT32_C(0x20000)
#define SHUNNED_COST (4U * HYDRO_ETX)
#define MAX_SILENCE 3U
/* From this cost on, runs of failures are usual. */
#define WEAK_COST (3U * HYDRO_ETX)
/* The most attempts of one datagram that count against a last route. */
#define LAST_ROUTE_ATTEMPTS 3U
/* So many measurements halve the hope that a link is better than it has been. */
#define HOPE_CONFIDENCE 4U

/* The share, in 1/256, of a quality's distance from the best that is put down to the radio. */
#define FIRST_OPTIMISM 128U
#define MAX_OPTIMISM 200U
/* Until one good quality has been heard, the radio may give none at all. */
#define BLIND_OPTIMISM 204U
#define OPTIMISM_GAIN 80U
#define OPTIMISM_LOSS 60U
#define DOUBTFUL_COST (4U * HYDRO_ETX / 3U)

void hydro_drt_init(struct hydro_drt *table)
{
    /* No address, no route, and a cost that ranks below every real entry. */
    memset(table, 0xFF, sizeof *table);
    table->optimism = BLIND_OPTIMISM;
}

struct hydro_drt_entry *hydro_drt_find(struct hydro_drt *table, uint16_t neighbour)
{
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        if (table->entries[i].link.address == neighbour) {
            return &table->entries[i];
        }
    }
    return NULL;
}

/* The Overall Route Cost, put beyond every usable entry's if this one cannot be used. */
static uint32_t rank(const struct hydro_drt *table, const struct hydro_params *params,
                     const struct hydro_drt_entry *entry)
{
    const uint32_t cost = (uint32_t)entry->advertised + entry->link.cost;
    const bool loop_safe =
        !HYDRO_RELAY || entry->advertised < table->ceiling || entry->link.address == table->primary;
    return loop_safe && entry->link.failures < params->max_consec_failures ? cost : cost + UNUSABLE;
}

uint16_t hydro_drt_cost(const struct hydro_drt *table, const struct hydro_params *params,
                        const struct hydro_drt_entry *entry)
{
    const uint32_t cost = rank(table, params, entry);
    return (uint16_t)(cost < HYDRO_MAX_COST ? cost : HYDRO_MAX_COST);
}

/* The promotion rules. A clearly more willing neighbour is worth `willingness_cost_thresh`. */
static bool outranks(const struct hydro_drt *table, const struct hydro_params *params,
                     const struct hydro_drt_entry *lower, const struct hydro_drt_entry *upper)
{
    uint32_t lower_cost = rank(table, params, lower);
    uint32_t upper_cost = rank(table, params, upper);
    if (lower_cost < HYDRO_MAX_COST && upper_cost < HYDRO_MAX_COST) {
        if (upper->link.address == table->primary) {
            lower_cost += params->switch_cost_diff;
        }
        if (lower->willingness > upper->willingness + params->willingness_thresh) {
            upper_cost += params->willingness_cost_thresh;
        } else if (upper->willingness > lower->willingness + params->willingness_thresh) {
            lower_cost += params->willingness_cost_thresh;
        }
    }
    return lower_cost < upper_cost;
}

/* A working primary that has been measured yields only to a link that has been too. */
static bool lacks_confidence(const struct hydro_drt *table, const struct hydro_params *params,
                             const struct hydro_drt_entry *lower,
                             const struct hydro_drt_entry *upper)
{
    return upper->link.address == table->primary && upper->link.confidence != 0U &&
           lower->link.confidence < params->conf_promote &&
           rank(table, params, upper) < HYDRO_MAX_COST;
}

static void choose_primary(struct hydro_drt *table, const struct hydro_params *params)
{
    const uint32_t cost = rank(table, params, table->entries);
    table->primary = cost < HYDRO_MAX_COST ? table->entries[0].link.address : HYDRO_NO_NODE;
    /* Babel's feasibility test (RFC 8966): nobody below our lowest cost can route through us. */
    if (cost < table->ceiling) {
        table->ceiling = (uint16_t)cost;
    }
}

static void reorder(struct hydro_drt *table, const struct hydro_params *params)
{
    for (size_t i = 1; i < HYDRO_DEFAULT_ROUTES; i++) {
        for (struct hydro_drt_entry *entry = &table->entries[i];
             entry != table->entries && outranks(table, params, entry, entry - 1) &&
             !lacks_confidence(table, params, entry, entry - 1);
             entry--) {
            hydro_bytes_swap(entry, entry - 1, sizeof *entry);
        }
    }
    choose_primary(table, params);
}

/* Lets `newcomer` take the bottom entry's place if it is better, and clearly so if that is young.
 */
static bool admit(struct hydro_drt *table, const struct hydro_params *params,
                  struct hydro_drt_entry *newcomer)
{
    struct hydro_drt_entry *const bottom = &table->entries[HYDRO_DEFAULT_ROUTES - 1U];
    const uint32_t margin =
        bottom->link.confidence < params->conf_evict ? params->path_cost_diff : 0U;
    if (newcomer->link.address == table->shunned) {
        /* Hearing it again says nothing of the direction that failed. */
        newcomer->link.cost = hydro_link_add(newcomer->link.cost, SHUNNED_COST);
        newcomer->link.failures = UINT8_MAX;
    }
    if (rank(table, params, newcomer) + margin >= rank(table, params, bottom)) {
        return false;
    }
    if (newcomer->link.address == table->shunned) {
        table->shunned = HYDRO_NO_NODE;
    }
    if (bottom->link.failures != 0U && bottom->link.address != HYDRO_NO_NODE) {
        table->shunned = bottom->link.address;
    }
    *bottom = *newcomer;
    return true;
}

bool hydro_drt_advertised(struct hydro_drt *table, const struct hydro_params *params,
                          uint16_t neighbour, const struct hydro_advert *advert, uint8_t quality)
{
    if (table->optimism == BLIND_OPTIMISM && quality > FIRST_OPTIMISM) {
        table->optimism = FIRST_OPTIMISM;
    }
    const uint8_t calibrated = hydro_drt_calibrate(table, quality);
    struct hydro_drt_entry newcomer;
    struct hydro_drt_entry *const known = hydro_drt_find(table, neighbour);
    struct hydro_drt_entry *const entry = known != NULL ? known : &newcomer;
    entry->advertised = advert->hops < HYDRO_MAX_HOPS ? advert->cost : HYDRO_MAX_COST;
    entry->hops = advert->hops;
    entry->willingness = advert->willingness;
    entry->silence = 0;
    if (known != NULL) {
        hydro_link_heard(&known->link, calibrated);
    } else {
        /* With no route at all, a poor link is better than none. */
        const bool too_weak =
            calibrated < params->link_admit_quality && table->primary != HYDRO_NO_NODE;
        hydro_link_init(&newcomer.link, neighbour, calibrated);
        if (too_weak || newcomer.advertised == HYDRO_MAX_COST || !admit(table, params, &newcomer)) {
            return false;
        }
    }
    reorder(table, params);
    return true;
}

/* The first transmission over a link that looked doubtful shows how far looks can be trusted. */
static void test_guess(struct hydro_drt *table, bool acked, uint8_t attempts)
{
    const unsigned int optimism = table->optimism;
    if (acked && attempts <= 1U) {
        table->optimism =
            (uint8_t)(optimism + OPTIMISM_GAIN < MAX_OPTIMISM ? optimism + OPTIMISM_GAIN
                                                              : MAX_OPTIMISM);
    } else if (!acked || attempts > 2U) {
        table->optimism = (uint8_t)(optimism > OPTIMISM_LOSS ? optimism - OPTIMISM_LOSS : 0U);
    }
}

/* Whether every other neighbour that has a route is further out than we are. */
static bool is_last_route(const struct hydro_drt *table, const struct hydro_params *params)
{
    for (size_t i = 1; i < HYDRO_DEFAULT_ROUTES; i++) {
        const struct hydro_drt_entry *const other = &table->entries[i];
        if (other->advertised != HYDRO_MAX_COST && other->hops <= table->entries[0].hops + 1U &&
            other->link.failures < params->max_consec_failures) {
            return false;
        }
    }
    return true;
}

bool hydro_drt_sent(struct hydro_drt *table, const struct hydro_params *params, uint16_t neighbour,
                    bool acked, uint8_t attempts)
{
    struct hydro_drt_entry *const entry = hydro_drt_find(table, neighbour);
    if (entry == NULL) {
        return false;
    }
    const struct hydro_link before = entry->link;
    if (before.confidence == 0U && before.cost > DOUBTFUL_COST) {
        test_guess(table, acked, attempts);
    }
    hydro_link_sent(&entry->link, acked, attempts);
    if (acked) {
        entry->silence = 0;
    } else if (neighbour == table->primary && is_last_route(table, params)) {
        /* Giving it up would upset all who route through us, and a weak link is better than none.
         */
        const unsigned int failures =
            before.failures + (before.cost > WEAK_COST ? 1U : LAST_ROUTE_ATTEMPTS);
        if (failures < entry->link.failures) {
            entry->link.failures = (uint8_t)failures;
        }
    }
    /* The common case: a primary that got through at once can only have gained. */
    if (neighbour == table->primary && acked && attempts <= 1U) {
        choose_primary(table, params);
    } else {
        reorder(table, params);
    }
    return true;
}

void hydro_drt_withdraw(struct hydro_drt *table, const struct hydro_params *params,
                        uint16_t neighbour)
{
    struct hydro_drt_entry *const entry = hydro_drt_find(table, neighbour);
    if (entry != NULL && entry->advertised != HYDRO_MAX_COST) {
        entry->advertised = HYDRO_MAX_COST;
        reorder(table, params);
    }
}

void hydro_drt_age(struct hydro_drt *table, const struct hydro_params *params)
{
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        struct hydro_drt_entry *const entry = &table->entries[i];
        if (entry->link.address != table->primary && ++entry->silence >= MAX_SILENCE) {
            memset(entry, 0xFF, sizeof *entry);
        }
    }
    reorder(table, params);
}

void hydro_drt_relax(struct hydro_drt *table, const struct hydro_params *params)
{
    table->ceiling = hydro_drt_cost(table, params, table->entries);
    reorder(table, params);
}

uint16_t hydro_drt_explore(const struct hydro_drt *table, const struct hydro_params *params,
                           uint16_t random)
{
    const struct hydro_drt_entry *const primary = table->entries;
    if (table->primary == HYDRO_NO_NODE) {
        return HYDRO_NO_NODE;
    }
    if (outranks(table, params, primary + 1, primary)) {
        return primary[1].link.address;
    }
    if (primary->link.failures != 0U || primary->link.confidence < params->conf_promote) {
        return table->primary;
    }
    if (random >> 8U >= params->explore_chance) {
        return HYDRO_NO_NODE;
    }
    /* From a random start, the first entry that would win if its link were as good as it may be. */
    const uint32_t cost = rank(table, params, primary);
    for (size_t i = 0; i < HYDRO_DEFAULT_ROUTES - 1U; i++) {
        const struct hydro_drt_entry *const entry =
            primary + 1 + ((random & 0xFFU) + i) % (HYDRO_DEFAULT_ROUTES - 1U);
        /* One that is failing may come back, so what is known of it counts for less. */
        const uint32_t known = entry->link.confidence / (entry->link.failures != 0U ? 2U : 1U);
        const uint32_t hope = HYDRO_ETX + ((uint32_t)entry->link.cost - HYDRO_ETX) * known /
                                              (known + HOPE_CONFIDENCE);
        if (entry->advertised + hope + params->switch_cost_diff < cost) {
            return entry->link.address;
        }
    }
    return HYDRO_NO_NODE;
}
