/* The landmark engine behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_landmark_private.h"

HYDRO_ENGINE_EVENTS(hydro_landmark)

static void engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_landmark *const node = state;
    memset(status, 0, sizeof *status);
    status->parent = HYDRO_NO_NODE;
    status->cost = node->gateway != NULL ? 0U : HYDRO_MAX_COST;
    hydro_address_make(status->ipv6, node->prefix, node->address);
    status->has_address = node->has_prefix;
    status->address = node->address;
    status->entries = hydro_landmark_count_entries(&node->table);
    const struct hydro_landmark_choice *const choice =
        hydro_landmark_forward_choice(node, hydro_landmark_find_gateway(&node->table), NULL);
    if (choice != NULL && node->gateway == NULL) {
        /* Only the first link's cost is known; each further hop counts as one transmission. */
        const struct hydro_link *const link = &node->table.neighbours[choice->neighbour].link;
        status->parent = link->address;
        status->hops = choice->hops;
        status->cost = hydro_link_add(link->cost, (uint16_t)((choice->hops - 1U) * HYDRO_ETX));
    }
}

const struct hydro_engine hydro_engine_landmark = HYDRO_ENGINE_TABLE;
