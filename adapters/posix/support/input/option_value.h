/* Private: checking one option's value and storing it in its field. */
#ifndef INPUT_OPTION_VALUE_H
#define INPUT_OPTION_VALUE_H

#include "input/options.h"

/** For every type but a list. A string field is left pointing at the value's text. */
bool input_option_store(const struct input_option *option, const struct input_value *value,
                        void *field, struct input_error *error);

/** What goes before an option's name in a message about `value`. */
static inline const char *input_option_dashes(const struct input_value *value)
{
    return value->file == NULL ? "--" : "";
}

#endif
