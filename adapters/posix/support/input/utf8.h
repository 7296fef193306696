/* Checks of UTF-8, which messages need as well as files. */
#ifndef INPUT_UTF8_H
#define INPUT_UTF8_H

#include <stdbool.h>
#include <stddef.h>

/** The bytes in the UTF-8 character that `string` starts with; 0 if it is not one. */
size_t input_character_size(const char *string);

/** Lines are not checked, since a title or a comment in a legacy code page does no harm. */
bool input_is_utf8(const char *string);

#endif
