#include "decode/message.h"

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
