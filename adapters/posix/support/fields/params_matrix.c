/* --param matrix.NAME=VALUE. */
#include "fields/params.h"
#include "input/text.h"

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

bool params_read_matrix(struct params *params, struct fields *fields)
{
    uint32_t value = 0;
    if (input_same_name(fields->field, "matrix.addresses")) {
        const bool ok = fields_uint(fields, 1, HYDRO_ANY_BORDER - 1U, &value);
        params->matrix_addresses = (uint16_t)value;
        return ok && fields_end(fields);
    }
    for (size_t i = 0; i < sizeof members / sizeof *members; i++) {
        if (!input_same_name(fields->field, members[i].name)) {
            continue;
        }
        if (!fields_uint(fields, 0, UINT8_MAX, &value)) {
            return false;
        }
        ((uint8_t *)&params->matrix)[members[i].offset] = (uint8_t)value;
        return hydro_matrix_params_fault(&params->matrix) == NULL
                   ? fields_end(fields)
                   : fields_fail(fields, INPUT_VALUE,
                                 "outside the range that hydro/matrix.h gives");
    }
    return fields_fail(fields, INPUT_UNKNOWN, "hydro/matrix.h has no parameter '%s'",
                       strchr(fields->field, '.') + 1);
}
