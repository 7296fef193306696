#include "hydro/matrix.h"

#define SHORTEST_LOG2 6U
#define LONGEST_LOG2 22U

const struct hydro_matrix_params hydro_matrix_params_default = {
    .min_log2 = 10,
    .parent_log2 = 14,
    .request_log2 = 15,
    .root_log2 = 14,
    .confirm_log2 = 18,
    .beacon_log2 = 17,
    .bypass_log2 = 15,
    .reserve = 16,
    .patience = 6,
    .fallback = 2,
};

const char *hydro_matrix_params_fault(const struct hydro_matrix_params *params)
{
    static const char names[][13] = {"min_log2",     "parent_log2", "request_log2", "root_log2",
                                     "confirm_log2", "beacon_log2", "bypass_log2"};
    const uint8_t intervals[] = {params->min_log2,   params->parent_log2,  params->request_log2,
                                 params->root_log2,  params->confirm_log2, params->beacon_log2,
                                 params->bypass_log2};
    for (size_t i = 0; i < sizeof intervals; i++) {
        if (intervals[i] < SHORTEST_LOG2 || intervals[i] > LONGEST_LOG2) {
            return names[i];
        }
    }
    if (params->patience == 0U) {
        return "patience";
    }
    return params->fallback > 2U ? "fallback" : NULL;
}
