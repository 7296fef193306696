/* INI files: scenarios and routers' settings. */
#ifndef INPUT_SETTINGS_H
#define INPUT_SETTINGS_H

#include "input/text.h"

/** One `key = value`. Its strings last only for the handler's call. */
struct input_setting {
    const char *key;   /**< As written; compare it with input_same_name(). */
    const char *value; /**< Without quotes or comment; NULL if the key stands alone. */
    uint32_t line;
    bool may_be_title; /**< The first line with text, and without '='. */
};

typedef bool input_setting_handler(void *context, const struct input_setting *setting,
                                   struct input_error *error);

/** Hands over each setting in order, until the handler fails. Sections are only headings. */
bool input_settings_read(struct input_text *text, input_setting_handler *handler, void *context,
                         struct input_error *error);

#endif
