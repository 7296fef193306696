/* --param matrix.NAME=VALUE. */
#include "input/text.h"
#include "sim/fields.h"

#include <string.h>

#define MEMBER(name)                                                                               \
    {                                                                                              \
        "matrix." #name, offsetof(struct hydro_matrix_params, name)                                \
    }

static const struct {
    const char *name;
    size_t offset;
} members[] = {
    MEMBER(min_log2),     MEMBER(parent_log2), MEMBER(request_log2), MEMBER(root_log2),
    MEMBER(confirm_log2), MEMBER(beacon_log2), MEMBER(bypass_log2),  MEMBER(reserve),
    MEMBER(patience),     MEMBER(fallback),
};

bool sim_plan_read_matrix(struct sim_plan *plan, struct sim_fields *fields)
{
    uint32_t value = 0;
    if (input_same_name(fields->field, "matrix.addresses")) {
        const bool ok = sim_fields_uint(fields, 1, SIM_MATRIX_ADDRESSES, &value);
        plan->matrix_addresses = (uint16_t)value;
        return ok && sim_fields_end(fields);
    }
    for (size_t i = 0; i < sizeof members / sizeof *members; i++) {
        if (!input_same_name(fields->field, members[i].name)) {
            continue;
        }
        if (!sim_fields_uint(fields, 0, UINT8_MAX, &value)) {
            return false;
        }
        ((uint8_t *)&plan->matrix)[members[i].offset] = (uint8_t)value;
        return hydro_matrix_params_fault(&plan->matrix) == NULL
                   ? sim_fields_end(fields)
                   : sim_fields_fail(fields, INPUT_VALUE,
                                     "outside the range that hydro/matrix.h gives");
    }
    return sim_fields_fail(fields, INPUT_UNKNOWN, "hydro/matrix.h has no parameter '%s'",
                           strchr(fields->field, '.') + 1);
}
