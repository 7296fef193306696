#include "hydro/param_list.h"

#include "hydro_private.h"

#define LONGEST_FLOOD_LOG2 12U

#if defined(HYDRO_PARAM_VALUES) && defined(__GNUC__)
#pragma GCC diagnostic ignored "-Woverride-init"
#endif

const struct hydro_params hydro_params_default = {.switch_cost_diff = HYDRO_ETX / 3U,
                                                  .path_cost_diff = HYDRO_ETX / 4U,
                                                  .willingness_cost_thresh = 2U * HYDRO_ETX,
                                                  .route_cost_notif_diff = HYDRO_ETX / 2U,
                                                  .ride_limit = 136,
                                                  .willingness_thresh = 32,
                                                  .link_admit_quality = 80,
                                                  .conf_evict = 5,
                                                  .conf_promote = 3,
                                                  .max_consec_failures = 20,
                                                  .explore_chance = 64,
                                                  .period_log2 = 16,
                                                  .probe_log2 = 13,
                                                  .advert_min_log2 = 9,
                                                  .advert_max_log2 = 20,
                                                  .solicit_max_log2 = 16,
                                                  .report_min_log2 = 12,
                                                  .report_max_log2 = 20,
                                                  .report_wait_log2 = 19,
                                                  .retry_log2 = 7,
                                                  .retry_rounds = 12,
                                                  .flood_log2 = 7,
                                                  .flood_rounds = 4,
                                                  .flood_redundancy = 3,
#ifdef HYDRO_PARAM_VALUES
                                                  HYDRO_PARAM_VALUES
#endif
};

/* These take any value. */
#define WIDE_MEMBERS(X)                                                                            \
    X(switch_cost_diff, 0, UINT16_MAX, NULL)                                                       \
    X(path_cost_diff, 0, UINT16_MAX, NULL)                                                         \
    X(willingness_cost_thresh, 0, UINT16_MAX, NULL)                                                \
    X(route_cost_notif_diff, 0, UINT16_MAX, NULL)                                                  \
    X(ride_limit, 0, UINT16_MAX, NULL)

/* In the order of the struct. First intervals end at 18 because the engines scale them. */
#define OCTET_MEMBERS(X)                                                                           \
    X(willingness_thresh, 0, UINT8_MAX, NULL)                                                      \
    X(link_admit_quality, 0, UINT8_MAX, NULL)                                                      \
    X(conf_evict, 0, UINT8_MAX, NULL)                                                              \
    X(conf_promote, 0, UINT8_MAX, NULL)                                                            \
    X(max_consec_failures, 1, UINT8_MAX, NULL)                                                     \
    X(explore_chance, 0, UINT8_MAX, NULL)                                                          \
    X(period_log2, 4, 28, NULL)                                                                    \
    X(probe_log2, 4, 18, NULL)                                                                     \
    X(advert_min_log2, 4, 18,                                                                      \
      "advert_min_log2 must not exceed advert_max_log2 or solicit_max_log2")                       \
    X(advert_max_log2, 4, 28, NULL)                                                                \
    X(solicit_max_log2, 4, 28, NULL)                                                               \
    X(report_min_log2, 4, 18, "report_min_log2 must not exceed report_max_log2")                   \
    X(report_max_log2, 4, 28, NULL)                                                                \
    X(report_wait_log2, 4, 28, NULL)                                                               \
    X(retry_log2, 4, 18, NULL)                                                                     \
    X(retry_rounds, 0, 12, NULL)                                                                   \
    X(flood_log2, 4, 11, NULL)                                                                     \
    X(flood_rounds, 1, 8, "flood_log2 and flood_rounds must add up to at most 12")                 \
    X(flood_redundancy, 1, 7, NULL)                                                                \
    X(pace_log2, 0, 6, NULL)

#define OFFSET(member) offsetof(struct hydro_params, member)
#define FIRST_OCTET OFFSET(willingness_thresh)

/* Apart from the listing, so that firmware which never asks for a name links none. */
size_t hydro_params_check(const struct hydro_params *params)
{
#define RANGE(member, min, max, rule) {min, max},
    static const uint8_t ranges[][2] = {OCTET_MEMBERS(RANGE)};
#if HYDRO_FIXED_PARAMS
    for (size_t i = 0; i < FIRST_OCTET + sizeof ranges / sizeof *ranges; i++) {
        if (((const uint8_t *)params)[i] != ((const uint8_t *)&hydro_params_default)[i]) {
            return i != 0U ? i : 1U;
        }
    }
#ifndef HYDRO_PARAM_VALUES
    return 0;
#endif
#endif
    const uint8_t *const octets = (const uint8_t *)params + FIRST_OCTET;
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        if (octets[i] < ranges[i][0] || octets[i] > ranges[i][1]) {
            return FIRST_OCTET + i;
        }
    }
    if (params->advert_min_log2 > params->advert_max_log2 ||
        params->advert_min_log2 > params->solicit_max_log2) {
        return OFFSET(advert_min_log2);
    }
    if (params->report_min_log2 > params->report_max_log2) {
        return OFFSET(report_min_log2);
    }
    return (unsigned int)params->flood_log2 + params->flood_rounds > LONGEST_FLOOD_LOG2
               ? OFFSET(flood_rounds)
               : 0U;
}

const struct hydro_param *hydro_params_member(size_t index)
{
#define LISTED(member, min, max, rule) {#member, rule, min, max, OFFSET(member)},
    static const struct hydro_param members[] = {WIDE_MEMBERS(LISTED) OCTET_MEMBERS(LISTED)};
    return index < sizeof members / sizeof *members ? &members[index] : NULL;
}

uint16_t hydro_params_get(const struct hydro_params *params, const struct hydro_param *member)
{
    const uint8_t *const place = (const uint8_t *)params + member->offset;
    uint16_t value = *place;
    if (member->offset < FIRST_OCTET) {
        memcpy(&value, place, sizeof value);
    }
    return value;
}

bool hydro_params_set(struct hydro_params *params, const struct hydro_param *member, uint16_t value)
{
    uint8_t *const place = (uint8_t *)params + member->offset;
    if (value < member->min || value > member->max) {
        return false;
    }
    if (member->offset < FIRST_OCTET) {
        memcpy(place, &value, sizeof value);
    } else {
        *place = (uint8_t)value;
    }
    return true;
}

const struct hydro_param *hydro_params_culprit(const struct hydro_params *params)
{
    const size_t offset = hydro_params_check(params);
    const struct hydro_param *member = hydro_params_member(0);
    while (member->offset + (member->offset < FIRST_OCTET ? 1U : 0U) < offset) {
        member++;
    }
    return offset != 0U ? member : NULL;
}

const char *hydro_params_fault(const struct hydro_params *params)
{
    const struct hydro_param *const member = hydro_params_culprit(params);
    return member != NULL ? member->name : NULL;
}
