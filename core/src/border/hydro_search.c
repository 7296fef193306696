/* Dijkstra's search over the link database, with its heap threaded through the slots. */
#include "hydro_linkdb_private.h"

#define TREE_LIFETIME_MS 2000U
#define NEUTRAL_WILLINGNESS 128U
#define WELL_MEASURED 4U

struct search {
    const struct hydro_linkdb *db;
    struct hydro_linkdb_slot *slots;
    enum hydro_search_kind kind;
    size_t queued;
};

static inline uint16_t default_cost(const struct hydro_linkdb_link *link)
{
    unsigned int cost = link->metric;
    /* Of many rough estimates, the lowest is usually too low. */
    if (link->confidence < WELL_MEASURED) {
        cost += link->confidence == 0U ? HYDRO_METRIC_ETX / 8U : HYDRO_METRIC_ETX / 16U;
    }
    if (!link->two_way) {
        cost += 2U * HYDRO_METRIC_ETX;
    }
    if (link->failures != 0U) {
        cost += link->failures < HYDRO_LINKDB_FAILURES ? 4U * HYDRO_METRIC_ETX * link->failures
                                                       : HYDRO_LAST_RESORT_COST;
    }
    if (link->suspect) {
        cost += 4U * HYDRO_METRIC_ETX;
    }
    if (link->willingness < NEUTRAL_WILLINGNESS) {
        cost += (NEUTRAL_WILLINGNESS - link->willingness) / 4U;
    }
    return (uint16_t)cost;
}

uint16_t hydro_linkdb_default_cost(void *context, const struct hydro_linkdb_link *link)
{
    (void)context;
    return default_cost(link);
}

static inline uint16_t edge_cost(const struct hydro_linkdb *db,
                                 const struct hydro_linkdb_slot *from,
                                 const struct hydro_linkdb_slot *to,
                                 const struct hydro_linkdb_edge *edge, bool relays)
{
    /* Two views, so that the compiler need not build the one that the default policy reads. */
    if (db->policy == NULL) {
        const struct hydro_linkdb_link link = hydro_linkdb_view(from, to, edge, relays);
        return default_cost(&link);
    }
    const struct hydro_linkdb_link link = hydro_linkdb_view(from, to, edge, relays);
    const uint16_t cost = db->policy(db->policy_context, &link);
    return cost != 0U ? cost : 1U;
}

static inline uint16_t cost_at(const struct search *search, size_t position)
{
    return search->slots[search->slots[position].heap].cost[search->kind];
}

static inline void put(const struct search *search, size_t position, uint16_t index)
{
    search->slots[position].heap = index;
    search->slots[index].heap_position = (uint16_t)position;
}

/* Records a cheaper way to `index`. */
static void lower(struct search *search, uint16_t index, uint16_t cost, uint16_t parent)
{
    struct hydro_linkdb_slot *const slot = &search->slots[index];
    size_t position =
        slot->cost[search->kind] == HYDRO_MAX_COST ? search->queued++ : slot->heap_position;
    slot->cost[search->kind] = cost;
    slot->parent[search->kind] = parent;
    while (position > 0U && cost_at(search, (position - 1U) / 2U) > cost) {
        put(search, position, search->slots[(position - 1U) / 2U].heap);
        position = (position - 1U) / 2U;
    }
    put(search, position, index);
}

static uint16_t take_cheapest(struct search *search)
{
    const uint16_t cheapest = search->slots[0].heap;
    const uint16_t last = search->slots[--search->queued].heap;
    const uint16_t cost = search->slots[last].cost[search->kind];
    size_t position = 0;
    while (position < search->queued / 2U) {
        size_t child = 2U * position + 1U;
        if (child + 1U < search->queued && cost_at(search, child + 1U) < cost_at(search, child)) {
            child++;
        }
        if (cost_at(search, child) >= cost) {
            break;
        }
        put(search, position, search->slots[child].heap);
        position = child;
    }
    put(search, position, last);
    return cheapest;
}

static inline void relax(struct search *search, uint16_t from, uint16_t to,
                         const struct hydro_linkdb_edge *edge)
{
    const struct hydro_linkdb_slot *const near = &search->slots[from];
    const struct hydro_linkdb_slot *const far = &search->slots[to];
    if (far->cost[search->kind] > near->cost[search->kind]) {
        const bool relays = near->parent[search->kind] != HYDRO_NO_SLOT;
        const uint32_t cost =
            (uint32_t)near->cost[search->kind] + edge_cost(search->db, near, far, edge, relays);
        if (cost < far->cost[search->kind]) {
            lower(search, to, (uint16_t)cost, from);
        }
    }
}

static struct search start(const struct hydro_linkdb *db, enum hydro_search_kind kind)
{
    const struct search search = {db, db->slots, kind, 0};
    for (size_t i = 0; i < db->used; i++) {
        db->slots[i].cost[kind] = HYDRO_MAX_COST;
        db->slots[i].parent[kind] = HYDRO_NO_SLOT;
    }
    return search;
}

/* Runs until `goal`, which may be HYDRO_NO_SLOT, is settled. */
static void run(struct search *search, uint16_t goal)
{
    while (search->queued > 0U) {
        const uint16_t index = take_cheapest(search);
        const struct hydro_linkdb_slot *const slot = &search->slots[index];
        if (index == goal) {
            return;
        }
        if ((slot->flags & HYDRO_SLOT_BORDER) != 0U &&
            slot->parent[search->kind] != HYDRO_NO_SLOT) {
            continue;
        }
        for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
            if (slot->edges[i].peer != HYDRO_NO_SLOT) {
                relax(search, index, slot->edges[i].peer, &slot->edges[i]);
            }
        }
        uint16_t owner = slot->first_owner;
        uint8_t place = slot->first_slot;
        while (owner != HYDRO_NO_SLOT) {
            const struct hydro_linkdb_edge *const edge = &search->slots[owner].edges[place];
            relax(search, index, owner, edge);
            owner = edge->next_owner;
            place = edge->next_slot;
        }
    }
}

static enum hydro_verdict trace(const struct hydro_linkdb *db, enum hydro_search_kind kind,
                                uint16_t goal, struct hydro_linkdb_path *path)
{
    size_t count = 0;
    uint16_t index = goal;
    if (db->slots[goal].cost[kind] == HYDRO_MAX_COST) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    for (; db->slots[index].parent[kind] != HYDRO_NO_SLOT; index = db->slots[index].parent[kind]) {
        if (++count > HYDRO_MAX_HOPS) {
            return HYDRO_DROP_TOO_DEEP;
        }
    }
    path->source = db->slots[index].address;
    path->cost = db->slots[goal].cost[kind];
    path->count = (uint8_t)count;
    for (index = goal; count > 0U; index = db->slots[index].parent[kind]) {
        hydro_wire_put16(path->hops + 2U * --count, db->slots[index].address);
    }
    return HYDRO_OK;
}

static void grow_tree(struct hydro_linkdb *db, uint32_t now)
{
    struct search search = start(db, HYDRO_SEARCH_TREE);
    for (uint16_t index = 0; index < db->used; index++) {
        if (db->slots[index].address != HYDRO_NO_NODE &&
            (db->slots[index].flags & HYDRO_SLOT_ALIVE) != 0U) {
            lower(&search, index, index == HYDRO_OWN_SLOT ? 0U : db->backhaul_cost, HYDRO_NO_SLOT);
        }
    }
    run(&search, HYDRO_NO_SLOT);
    db->tree_state = HYDRO_TREE_FRESH;
    db->tree_ms = now;
}

enum hydro_verdict hydro_linkdb_route_down(struct hydro_linkdb *db, uint16_t destination,
                                           struct hydro_linkdb_path *path, uint32_t now)
{
    const uint16_t goal = hydro_linkdb_slot_of(db, destination);
    if (goal == HYDRO_NO_SLOT) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    if (db->tree_state == HYDRO_TREE_INVALID ||
        (db->tree_state == HYDRO_TREE_STALE &&
         (now - db->tree_ms >= TREE_LIFETIME_MS ||
          db->slots[goal].cost[HYDRO_SEARCH_TREE] == HYDRO_MAX_COST))) {
        grow_tree(db, now);
    }
    return trace(db, HYDRO_SEARCH_TREE, goal, path);
}

enum hydro_verdict hydro_linkdb_route(struct hydro_linkdb *db, uint16_t source,
                                      uint16_t destination, struct hydro_linkdb_path *path)
{
    const uint16_t root = hydro_linkdb_slot_of(db, source);
    const uint16_t goal = hydro_linkdb_slot_of(db, destination);
    if (root == HYDRO_NO_SLOT || goal == HYDRO_NO_SLOT) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    struct search search = start(db, HYDRO_SEARCH_PAIR);
    lower(&search, root, 0, HYDRO_NO_SLOT);
    run(&search, goal);
    return trace(db, HYDRO_SEARCH_PAIR, goal, path);
}

uint16_t hydro_linkdb_path_cost(const struct hydro_linkdb *db, uint16_t source, const uint8_t *path,
                                size_t count)
{
    uint32_t cost = 0;
    uint16_t from = hydro_linkdb_slot_of(db, source);
    for (size_t i = 0; i < count; i++) {
        const uint16_t to = hydro_linkdb_slot_of(db, hydro_path_at(path, i));
        const struct hydro_linkdb_edge *const edge = hydro_linkdb_edge_between(db, from, to);
        if (edge == NULL) {
            return HYDRO_MAX_COST;
        }
        cost += edge_cost(db, &db->slots[from], &db->slots[to], edge, i != 0U);
        from = to;
    }
    return (uint16_t)(cost < HYDRO_MAX_COST ? cost : HYDRO_MAX_COST);
}
