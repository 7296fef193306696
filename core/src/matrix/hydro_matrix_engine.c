/* The Matrix engine behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_matrix_private.h"

HYDRO_ENGINE_EVENTS(hydro_matrix)

static void engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_matrix *const node = state;
    hydro_engine_node.status(&node->tree, status);
    hydro_address_make(status->ipv6, node->tree.prefix, node->range.first);
    status->has_address = status->has_address && hydro_matrix_has_range(node);
    status->entries = (uint16_t)(status->entries + node->table.used);
    if (node->root != NULL) {
        status->cost = 0;
        status->hops = 0;
    }
}

const struct hydro_engine hydro_engine_matrix = HYDRO_ENGINE_TABLE;
