#include "fields/params.h"

#include "input/text.h"

#include <string.h>
#include <strings.h>

const char *params_owner(const char *item)
{
    static const char *const owners[] = {"matrix", "landmark"};
    item += strspn(item, " \t");
    for (size_t i = 0; i < sizeof owners / sizeof *owners; i++) {
        const size_t length = strlen(owners[i]);
        if (strncasecmp(item, owners[i], length) == 0 && item[length] == '.') {
            return owners[i];
        }
    }
    return NULL;
}

static bool is_owned_by(const char *item, const char *owner)
{
    const char *const found = params_owner(item);
    return found == NULL || owner == NULL ? found == owner : strcmp(found, owner) == 0;
}

static bool read_item(struct params *params, struct fields *fields)
{
    if (!fields_next(fields, '=')) {
        return false;
    }
    if (is_owned_by(fields->field, "matrix")) {
        return params_read_matrix(params, fields);
    }
    if (is_owned_by(fields->field, "landmark")) {
        return params_read_landmark(params, fields);
    }
    const struct hydro_param *member = NULL;
    for (size_t i = 0; (member = hydro_params_member(i)) != NULL; i++) {
        uint32_t value = 0;
        if (input_same_name(fields->field, member->name)) {
            return fields_uint(fields, member->min, member->max, &value) &&
                   hydro_params_set(&params->hydro, member, (uint16_t)value) && fields_end(fields);
        }
    }
    return fields_fail(fields, INPUT_UNKNOWN, "hydro/params.h has no parameter '%s'",
                       fields->field);
}

/* The last item that sets `name`. If none does, another of its owner's has moved its range. */
static const struct input_value *culprit(const struct input_list *list, const char *owner,
                                         const char *name, struct input_error *error)
{
    static const struct input_value by_default = {.text = "(default)"};
    const struct input_value *other = &by_default;
    for (size_t i = 0; i < list->count; i++) {
        const struct input_value *item = &list->items[list->count - 1U - i];
        struct fields fields = fields_start("param", "", item, NULL, error);
        if (!fields_next(&fields, '=') || !is_owned_by(fields.field, owner)) {
            continue;
        }
        if (input_same_name(fields.field + (owner != NULL ? strlen(owner) + 1U : 0U), name)) {
            return item;
        }
        other = other != &by_default ? other : item;
    }
    return other;
}

/* Some ranges depend on other members, so they can be checked only when all have been read. */
static bool check_together(const struct params *params, const struct input_list *list,
                           struct input_error *error)
{
    const struct hydro_param *member = hydro_params_culprit(&params->hydro);
    if (member != NULL) {
        const struct fields fields =
            fields_start("param", "", culprit(list, NULL, member->name, error), NULL, error);
        return fields_fail(&fields, INPUT_VALUE, "%s", member->rule);
    }
    const char *fault = hydro_landmark_params_fault(&params->landmark);
    if (fault == NULL) {
        return true;
    }
    const struct input_value *value = culprit(list, "landmark", fault, error);
    return input_fail(error, INPUT_VALUE, value->file, value->line,
                      "%sparam landmark.%s is outside the range that hydro/landmark_table.h gives",
                      value->file != NULL ? "" : "--", fault);
}

bool params_read(struct params *params, const struct input_list *list, struct input_error *error)
{
    *params = (struct params){.hydro = hydro_params_default,
                              .matrix = hydro_matrix_params_default,
                              .landmark = hydro_landmark_params_default};
    for (size_t i = 0; i < list->count; i++) {
        struct fields fields = fields_start("param", "NAME=VALUE", &list->items[i], NULL, error);
        if (!read_item(params, &fields)) {
            return false;
        }
    }
    return check_together(params, list, error);
}
