#include "input/text.h"
#include "sim/fields.h"
#include "sim/protocol.h"

#include <string.h>
#include <strings.h>

enum {
    LONGEST_FLOOD_LOG2 = 12
};

struct param {
    const char *name;
    size_t offset;
    size_t size;
    uint32_t min, max;
};

#define PARAM(member, min, max)                                                                    \
    {                                                                                              \
#member, offsetof(struct hydro_params, member), sizeof hydro_params_default.member, min,   \
            max                                                                                    \
    }
#define INTERVAL(member) PARAM(member, 4, 28)
#define FIRST_INTERVAL(member) PARAM(member, 4, 18)

/* The ranges are those of hydro/params.h. */
static const struct param params[] = {
    PARAM(switch_cost_diff, 0, UINT16_MAX),
    PARAM(path_cost_diff, 0, UINT16_MAX),
    PARAM(willingness_cost_thresh, 0, UINT16_MAX),
    PARAM(route_cost_notif_diff, 0, UINT16_MAX),
    PARAM(ride_limit, 0, UINT16_MAX),
    PARAM(willingness_thresh, 0, UINT8_MAX),
    PARAM(link_admit_quality, 0, UINT8_MAX),
    PARAM(conf_evict, 0, UINT8_MAX),
    PARAM(conf_promote, 0, UINT8_MAX),
    PARAM(max_consec_failures, 1, UINT8_MAX),
    PARAM(explore_chance, 0, UINT8_MAX),
    INTERVAL(period_log2),
    FIRST_INTERVAL(probe_log2),
    FIRST_INTERVAL(advert_min_log2),
    INTERVAL(advert_max_log2),
    INTERVAL(solicit_max_log2),
    FIRST_INTERVAL(report_min_log2),
    INTERVAL(report_max_log2),
    INTERVAL(report_wait_log2),
    FIRST_INTERVAL(retry_log2),
    PARAM(retry_rounds, 0, 12),
    FIRST_INTERVAL(flood_log2),
    PARAM(flood_rounds, 1, 8),
    PARAM(flood_redundancy, 1, 7),
};

const struct sim_protocol *sim_param_owner(const char *param)
{
    param += strspn(param, " \t");
    if (strncasecmp(param, "matrix.", strlen("matrix.")) == 0) {
        return &sim_protocol_matrix;
    }
    return strncasecmp(param, "landmark.", strlen("landmark.")) == 0 ? &sim_protocol_landmark
                                                                     : NULL;
}

static bool read_param(struct sim_plan *plan, struct sim_fields *fields)
{
    if (!sim_fields_next(fields, '=')) {
        return false;
    }
    const struct sim_protocol *owner = sim_param_owner(fields->field);
    if (owner == &sim_protocol_matrix) {
        return sim_plan_read_matrix(plan, fields);
    }
    if (owner == &sim_protocol_landmark) {
        return sim_plan_read_landmark(plan, fields);
    }
    for (size_t i = 0; i < sizeof params / sizeof *params; i++) {
        const struct param *param = &params[i];
        uint32_t value = 0;
        if (!input_same_name(fields->field, param->name)) {
            continue;
        }
        if (!sim_fields_uint(fields, param->min, param->max, &value)) {
            return false;
        }
        uint8_t *member = (uint8_t *)&plan->params + param->offset;
        if (param->size == sizeof(uint8_t)) {
            *member = (uint8_t)value;
        } else {
            const uint16_t wide = (uint16_t)value;
            memcpy(member, &wide, sizeof wide);
        }
        return sim_fields_end(fields);
    }
    return sim_fields_fail(fields, INPUT_UNKNOWN, "hydro/params.h has no parameter '%s'",
                           fields->field);
}

bool sim_plan_read_params(struct sim_plan *plan, const struct input_list *list,
                          struct input_error *error)
{
    plan->params = hydro_params_default;
    plan->matrix = hydro_matrix_params_default;
    plan->matrix_addresses = SIM_MATRIX_ADDRESSES;
    plan->landmark = hydro_landmark_params_default;
    for (size_t i = 0; i < list->count; i++) {
        struct sim_fields fields =
            sim_fields_start("param", "NAME=VALUE", &list->items[i], NULL, error);
        if (!read_param(plan, &fields)) {
            return false;
        }
        if (i + 1U == list->count &&
            plan->params.flood_log2 + plan->params.flood_rounds > LONGEST_FLOOD_LOG2) {
            return sim_fields_fail(&fields, INPUT_VALUE,
                                   "flood_log2 and flood_rounds must add up to at most %d",
                                   LONGEST_FLOOD_LOG2);
        }
    }
    return sim_plan_check_landmark(plan, list, error);
}
