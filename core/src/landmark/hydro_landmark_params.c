#include "hydro_landmark_private.h"

const struct hydro_landmark_params hydro_landmark_params_default = {
    .radius = {1, 2, 4, 8, 16, 32, 64, 127},
    .join = {0, 1, 2, 3, 6, 12, 24, 48},
    .round_s = 20,
    .propagation = HYDRO_LANDMARK_HYBRID,
    .slots = 2,
    .lifetime = 6,
    .beacon_log2 = 8,
    .admit_quality = 150,
    .keep_quality = 115,
    .join_quality = 180,
    .refresh_rounds = 60,
    .cache_rounds = 30,
};

static bool is_outside(unsigned int value, unsigned int least, unsigned int most)
{
    return value < least || value > most;
}

static const char *radius_fault(const struct hydro_landmark_params *params)
{
    if (params->radius[0] != 1U) {
        return "radius";
    }
    /* A node can be this far from a head of its own, and must still hear of it. */
    unsigned int below = 0;
    for (size_t level = 1; level < HYDRO_LANDMARK_LEVELS; level++) {
        below += params->radius[level - 1U];
        if (is_outside(params->radius[level],
                       below < HYDRO_LANDMARK_MAX_RADIUS ? below : HYDRO_LANDMARK_MAX_RADIUS,
                       HYDRO_LANDMARK_MAX_RADIUS)) {
            return "radius";
        }
        if (is_outside(params->join[level], 1, params->radius[level - 1U])) {
            return "join";
        }
    }
    return NULL;
}

const char *hydro_landmark_params_fault(const struct hydro_landmark_params *params)
{
    const struct {
        const char *name;
        bool is_wrong;
    } checks[] = {
        {"round_s", is_outside(params->round_s, 1, 3600)},
        {"propagation", params->propagation > HYDRO_LANDMARK_EXPONENTIAL},
        {"slots", is_outside(params->slots, 1, 16)},
        {"lifetime", is_outside(params->lifetime, 2, 30)},
        {"beacon_log2", is_outside(params->beacon_log2, 1, 16)},
        {"keep_quality", params->keep_quality > params->admit_quality},
        {"refresh_rounds", is_outside(params->refresh_rounds, 1, 80)},
        {"cache_rounds", is_outside(params->cache_rounds, 1, 120)},
    };
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
        if (checks[i].is_wrong) {
            return checks[i].name;
        }
    }
    return radius_fault(params);
}
