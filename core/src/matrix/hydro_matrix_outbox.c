/* What events leave for the next poll. */
#include "hydro_matrix_private.h"

void hydro_matrix_post(struct hydro_matrix *node, uint16_t neighbour, enum hydro_matrix_code code,
                       uint16_t value)
{
    node->outbox_to = neighbour;
    node->outbox.code = (uint8_t)code;
    node->outbox.range = node->range;
    node->outbox.value = value;
    node->outbox.searcher = 0;
}

void hydro_matrix_schedule(struct hydro_matrix *node, struct hydro_matrix_entry *entry,
                           uint32_t due_ms)
{
    entry->due_ms = due_ms;
    node->sweep_ms = hydro_timer_earlier(node->sweep_ms, due_ms);
}
