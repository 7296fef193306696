/* --param landmark.NAME=VALUE. The core knows the ranges, and checks them once all are read. */
#include "fields/params.h"
#include "input/text.h"

#include <string.h>

#define OCTET(member)                                                                              \
    {                                                                                              \
        "landmark." #member, offsetof(struct hydro_landmark_params, member)                        \
    }

static const struct {
    const char *name;
    size_t offset;
} octets[] = {
    OCTET(slots),        OCTET(lifetime),     OCTET(beacon_log2),    OCTET(admit_quality),
    OCTET(keep_quality), OCTET(join_quality), OCTET(refresh_rounds), OCTET(cache_rounds),
};

static bool read_octet(struct fields *fields, uint8_t *octet)
{
    uint32_t value = 0;
    const bool ok = fields_uint(fields, 0, UINT8_MAX, &value);
    *octet = (uint8_t)value;
    return ok;
}

static bool read_levels(struct fields *fields, uint8_t *by_level)
{
    fields->shape = "a number of hops for each level from 1 to 7, such as 2:4:8:16:32:64:127";
    for (size_t level = 1; level < HYDRO_LANDMARK_LEVELS; level++) {
        if (!read_octet(fields, &by_level[level])) {
            return false;
        }
    }
    return true;
}

static bool read_propagation(struct fields *fields, uint8_t *propagation)
{
    /* In the order of enum hydro_landmark_propagation. */
    static const char *const names[] = {"hybrid", "vector", "constant", "exponential"};
    fields->shape = "hybrid, vector, constant or exponential";
    if (!fields_next(fields, '\0')) {
        return false;
    }
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (input_same_name(fields->field, names[i])) {
            *propagation = (uint8_t)i;
            return true;
        }
    }
    return fields_fail(fields, INPUT_VALUE, "expected %s", fields->shape);
}

static bool read_value(struct hydro_landmark_params *params, struct fields *fields)
{
    if (input_same_name(fields->field, "landmark.propagation")) {
        return read_propagation(fields, &params->propagation);
    }
    if (input_same_name(fields->field, "landmark.radius")) {
        return read_levels(fields, params->radius);
    }
    if (input_same_name(fields->field, "landmark.join")) {
        return read_levels(fields, params->join);
    }
    if (input_same_name(fields->field, "landmark.round_s")) {
        uint32_t seconds = 0;
        const bool ok = fields_uint(fields, 0, UINT16_MAX, &seconds);
        params->round_s = (uint16_t)seconds;
        return ok;
    }
    for (size_t i = 0; i < sizeof octets / sizeof *octets; i++) {
        if (input_same_name(fields->field, octets[i].name)) {
            return read_octet(fields, (uint8_t *)params + octets[i].offset);
        }
    }
    return fields_fail(fields, INPUT_UNKNOWN, "hydro/landmark_table.h has no parameter '%s'",
                       strchr(fields->field, '.') + 1);
}

bool params_read_landmark(struct params *params, struct fields *fields)
{
    return read_value(&params->landmark, fields) && fields_end(fields);
}
