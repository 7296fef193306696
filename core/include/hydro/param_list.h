/** @file
 * The members of struct hydro_params, for programs that let users set them by name.
 */
#ifndef HYDRO_PARAM_LIST_H
#define HYDRO_PARAM_LIST_H

#include "hydro/params.h"

HYDRO_BEGIN_DECLS

/** One member. */
struct hydro_param {
    const char *name; /**< As in the struct. */
    const char *rule; /**< How other members narrow its range, as a sentence; or NULL. */
    uint16_t min;     /**< Its lowest value. */
    uint16_t max;     /**< Its highest. */
    uint8_t offset;   /**< Private. */
};

/** The member at `index`, counted from 0, or NULL after the last. It is static. */
const struct hydro_param *hydro_params_member(size_t index);

/** The member that hydro_params_fault() names, or NULL. */
const struct hydro_param *hydro_params_culprit(const struct hydro_params *params);

/** The value of `member`. */
uint16_t hydro_params_get(const struct hydro_params *params, const struct hydro_param *member);

/** Sets `member`, without regard to its `rule`. @return False if `value` is out of its range. */
bool hydro_params_set(struct hydro_params *params, const struct hydro_param *member,
                      uint16_t value);

HYDRO_END_DECLS

#endif
