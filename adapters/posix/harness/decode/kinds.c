/* Finds a kind among the files in messages/, which message.c serves. */
#include "decode/message.h"

#include <stdlib.h>

static enum hydro_verdict read_unknown(struct decode_message *message)
{
    char *text = calloc(2 * message->size + 1, 1);
    for (size_t i = 0; text != NULL && i < message->size; i++) {
        snprintf(text + 2 * i, 3, "%02x", message->octets[i]);
    }
    decode_put(message, "octets", json_string(text));
    free(text);
    return HYDRO_OK;
}

const struct decode_kind *decode_find_kind(enum decode_carrier carrier, uint8_t key)
{
    static const struct decode_kind unknown = {.type = "unknown", .read = read_unknown};
    for (const struct decode_kind *const *family = decode_families; *family != NULL; family++) {
        for (const struct decode_kind *kind = *family; kind->type != NULL; kind++) {
            if (kind->carrier == carrier && kind->first_key <= key && key <= kind->last_key) {
                return kind;
            }
        }
    }
    return &unknown;
}
