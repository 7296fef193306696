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

void decode_put(struct decode_message *message, const char *name, json_t *value)
{
    message->out_of_memory |= json_object_set_new(message->fields, name, value) != 0;
}

void decode_append(struct decode_message *message, json_t *array, json_t *value)
{
    message->out_of_memory |= json_array_append_new(array, value) != 0;
}

void decode_put_node(struct decode_message *message, const char *name, uint16_t node)
{
    if (node != HYDRO_NO_NODE) {
        decode_put(message, name, json_integer(node));
    }
}

void decode_put_path(struct decode_message *message, const char *name, const uint8_t *path,
                     size_t count)
{
    json_t *nodes = json_array();
    for (size_t i = 0; i < count; i++) {
        decode_append(message, nodes, json_integer(hydro_path_at(path, i)));
    }
    decode_put(message, name, nodes);
}
