#include "hydro/flow.h"

#include "../common/hydro_private.h"

static struct hydro_flow *move_to_front(struct hydro_flow_table *table, size_t index)
{
    HYDRO_ASSERT(index < HYDRO_FLOWS);
    for (struct hydro_flow *flow = &table->entries[index]; flow != table->entries; flow--) {
        hydro_bytes_swap(flow, flow - 1, sizeof *flow);
    }
    return table->entries;
}

/* The entry with exactly this match; failing that the first unused one, or HYDRO_FLOWS. */
static size_t find_flow(const struct hydro_flow_table *table, uint16_t source, uint16_t destination)
{
    size_t index = 0;
    while (index < HYDRO_FLOWS && table->entries[index].count != 0U &&
           (table->entries[index].destination != destination ||
            table->entries[index].source != source)) {
        index++;
    }
    return index;
}

static bool is_used(const struct hydro_flow_table *table, size_t index)
{
    return index < HYDRO_FLOWS && table->entries[index].count != 0U;
}

/* Makes the present next hop the first of the older choices, unless it is `next_hop` itself. */
static void demote_next_hop(struct hydro_flow *flow, uint16_t next_hop)
{
    HYDRO_ASSERT(flow->count != 0U);
    uint16_t carried = hydro_path_at(flow->path, 0);
    for (size_t i = 0; i < HYDRO_FLOW_CHOICES - 1U && carried != next_hop; i++) {
        const uint16_t displaced = flow->older[i];
        flow->older[i] = carried;
        carried = displaced;
    }
}

struct hydro_flow *hydro_flow_install(struct hydro_flow_table *table,
                                      const struct hydro_install *install)
{
    const size_t index = find_flow(table, install->source, install->destination);
    const bool known = is_used(table, index);
    if ((install->flags & HYDRO_INSTALL_REMOVE) != 0U) {
        if (known) {
            memmove(table->entries + index, table->entries + index + 1U,
                    (HYDRO_FLOWS - 1U - index) * sizeof table->entries[0]);
            table->entries[HYDRO_FLOWS - 1U].count = 0;
        }
        return NULL;
    }
    if (install->count == 0U || install->count > HYDRO_FLOW_HOPS) {
        return NULL;
    }
    struct hydro_flow *const flow = move_to_front(table, known ? index : HYDRO_FLOWS - 1U);
    if (known && ((flow->flags | install->flags) & HYDRO_INSTALL_FULL_PATH) == 0U) {
        demote_next_hop(flow, hydro_path_at(install->path, 0));
    } else {
        memset(flow->older, 0xFF, sizeof flow->older);
    }
    flow->destination = install->destination;
    flow->source = install->source;
    flow->count = install->count;
    flow->flags = install->flags;
    memcpy(flow->path, install->path, (size_t)2U * install->count);
    return flow;
}

const struct hydro_flow *hydro_flow_match(struct hydro_flow_table *table, uint16_t source,
                                          uint16_t destination, bool local)
{
    size_t index = HYDRO_FLOWS;
    for (size_t i = 0; i < HYDRO_FLOWS; i++) {
        const struct hydro_flow *const flow = &table->entries[i];
        if (flow->destination == destination && flow->count != 0U &&
            (local || (flow->flags & HYDRO_INSTALL_FULL_PATH) == 0U) &&
            (flow->source == source || (flow->source == HYDRO_NO_NODE && index == HYDRO_FLOWS))) {
            index = i;
        }
    }
    if (index == HYDRO_FLOWS) {
        return NULL;
    }
    return move_to_front(table, index);
}
