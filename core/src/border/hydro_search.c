/*
 * Dijkstra's search over the link database, with its heap threaded through the slots. A pair is
 * searched from both ends at once: each router joins the nearer end, and the cheapest path crosses
 * from one side to the other within half its cost of both.
 */
#include "hydro_linkdb_private.h"

#define TREE_LIFETIME_MS 2000U
#define ROUTERS_PER_REGROWTH_MS 64U
#define NEUTRAL_WILLINGNESS 128U
#define WELL_MEASURED 4U

struct search {
    const struct hydro_linkdb *db;
    struct hydro_linkdb_slot *slots;
    enum hydro_search_kind kind;
    size_t queued;
    /* A pair search: the cheapest link so far at which its two halves meet, and the path's cost. */
    uint16_t meeting[2];
    uint32_t best;
};

static inline uint16_t default_cost(const struct hydro_linkdb_link *link)
{
    unsigned int cost = link->metric;
    /* Of many rough estimates, the lowest is usually too low. */
    if (link->confidence < WELL_MEASURED) {
        cost++;
    }
    if (!link->two_way) {
        cost += 6U * HYDRO_METRIC_ETX;
    }
    if (link->failures != 0U) {
        cost += link->failures < HYDRO_LINKDB_FAILURES ? 4U * HYDRO_METRIC_ETX * link->failures
                                                       : HYDRO_LAST_RESORT_COST;
    }
    if (link->suspect) {
        cost += HYDRO_METRIC_ETX;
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

/* A heap entry is the cost above the slot's index. */
static inline void put(const struct search *search, size_t position, uint32_t entry)
{
    search->slots[position].heap = entry;
    search->slots[(uint16_t)entry].heap_position = (uint16_t)position;
}

/* Records a cheaper way to `index`. */
static void lower(struct search *search, uint16_t index, uint16_t cost, uint16_t parent,
                  bool backward)
{
    struct hydro_linkdb_slot *const slot = &search->slots[index];
    const uint32_t entry = (uint32_t)cost << 16U | index;
    size_t position =
        slot->cost[search->kind] == HYDRO_MAX_COST ? search->queued++ : slot->heap_position;
    slot->cost[search->kind] = cost;
    slot->parent[search->kind] = parent;
    slot->flags =
        (uint8_t)((slot->flags & ~HYDRO_SLOT_BACKWARD) | (backward ? HYDRO_SLOT_BACKWARD : 0U));
    while (position > 0U && search->slots[(position - 1U) / 2U].heap > entry) {
        put(search, position, search->slots[(position - 1U) / 2U].heap);
        position = (position - 1U) / 2U;
    }
    put(search, position, entry);
}

static uint16_t take_cheapest(struct search *search)
{
    const struct hydro_linkdb_slot *const slots = search->slots;
    const uint16_t cheapest = (uint16_t)slots[0].heap;
    const uint32_t last = slots[--search->queued].heap;
    size_t position = 0;
    while (position < search->queued / 2U) {
        /* The entry just taken off the end is still there, and stops the descent like any other. */
        size_t child = 2U * position + 1U;
        child += slots[child + 1U].heap < slots[child].heap ? 1U : 0U;
        if (slots[child].heap >= last) {
            break;
        }
        put(search, position, slots[child].heap);
        position = child;
    }
    put(search, position, last);
    return cheapest;
}

static inline bool is_end(const struct search *search, const struct hydro_linkdb_slot *slot)
{
    return slot->cost[search->kind] != HYDRO_MAX_COST &&
           slot->parent[search->kind] == HYDRO_NO_SLOT;
}

static inline bool may_relay(const struct search *search, const struct hydro_linkdb_slot *slot)
{
    return ((slot->flags & HYDRO_SLOT_BORDER) == 0U && slot->role == HYDRO_ROLE_RELAY) ||
           is_end(search, slot);
}

static void follow(struct search *search, uint16_t from, uint16_t to,
                   const struct hydro_linkdb_edge *edge)
{
    const struct hydro_linkdb_slot *const near = &search->slots[from];
    const struct hydro_linkdb_slot *const far = &search->slots[to];
    const bool backward = (near->flags & HYDRO_SLOT_BACKWARD) != 0U;
    const struct hydro_linkdb_slot *const sender = backward ? far : near;
    const uint32_t cost =
        (uint32_t)near->cost[search->kind] +
        edge_cost(search->db, sender, backward ? near : far, edge, !is_end(search, sender));
    if (cost < far->cost[search->kind]) {
        lower(search, to, (uint16_t)cost, from, backward);
    } else if (far->cost[search->kind] <= near->cost[search->kind] &&
               cost + far->cost[search->kind] < search->best && may_relay(search, far)) {
        search->best = cost + far->cost[search->kind];
        search->meeting[0] = backward ? to : from;
        search->meeting[1] = backward ? from : to;
    }
}

/* Most links lead nowhere new, and are passed over without asking the policy. */
static inline void consider(struct search *search, uint16_t from, uint16_t to,
                            const struct hydro_linkdb_edge *edge)
{
    const struct hydro_linkdb_slot *const near = &search->slots[from];
    const struct hydro_linkdb_slot *const far = &search->slots[to];
    const uint32_t near_cost = near->cost[search->kind];
    const uint32_t far_cost = far->cost[search->kind];
    const uint32_t at_least = search->db->policy == NULL ? edge->metric : 0U;
    if (far_cost > near_cost + at_least ||
        (((near->flags ^ far->flags) & HYDRO_SLOT_BACKWARD) != 0U && far_cost <= near_cost)) {
        follow(search, from, to, edge);
    }
}

static struct search start_search(const struct hydro_linkdb *db, enum hydro_search_kind kind)
{
    const struct search search = {db,        db->slots, kind, 0, {HYDRO_NO_SLOT, HYDRO_NO_SLOT},
                                  UINT32_MAX};
    for (size_t i = 0; i < db->used; i++) {
        db->slots[i].cost[kind] = HYDRO_MAX_COST;
        db->slots[i].parent[kind] = HYDRO_NO_SLOT;
    }
    return search;
}

static void run(struct search *search)
{
    while (search->queued > 0U && 2U * (search->slots[0].heap >> 16U) <= search->best) {
        const uint16_t index = take_cheapest(search);
        const struct hydro_linkdb_slot *const slot = &search->slots[index];
        if (!may_relay(search, slot)) {
            continue;
        }
        for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
            if (slot->edges[i].peer != HYDRO_NO_SLOT) {
                consider(search, index, slot->edges[i].peer, &slot->edges[i]);
            }
        }
        uint16_t owner = slot->first_owner;
        uint8_t place = slot->first_slot;
        while (owner != HYDRO_NO_SLOT) {
            const struct hydro_linkdb_edge *const edge = &search->slots[owner].edges[place];
            consider(search, index, owner, edge);
            owner = edge->next_owner;
            place = edge->next_slot;
        }
    }
}

/* The path from the root of `goal`'s tree to `goal`. */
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
    struct search search = start_search(db, HYDRO_SEARCH_TREE);
    for (uint16_t index = 0; index < db->used; index++) {
        if (db->slots[index].address != HYDRO_NO_NODE &&
            (db->slots[index].flags & HYDRO_SLOT_ALIVE) != 0U) {
            lower(&search, index, index == HYDRO_OWN_SLOT ? 0U : db->backhaul_cost, HYDRO_NO_SLOT,
                  false);
        }
    }
    run(&search);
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
    const uint32_t lifetime_ms = db->slots[goal].cost[HYDRO_SEARCH_TREE] == HYDRO_MAX_COST
                                     ? db->count / ROUTERS_PER_REGROWTH_MS
                                     : TREE_LIFETIME_MS;
    if (db->tree_state == HYDRO_TREE_INVALID ||
        (db->tree_state == HYDRO_TREE_STALE && now - db->tree_ms >= lifetime_ms)) {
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
    struct search search = start_search(db, HYDRO_SEARCH_PAIR);
    lower(&search, root, 0, HYDRO_NO_SLOT, false);
    if (root == goal) {
        return trace(db, HYDRO_SEARCH_PAIR, root, path);
    }
    lower(&search, goal, 0, HYDRO_NO_SLOT, true);
    run(&search);
    if (search.best >= HYDRO_MAX_COST) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    const enum hydro_verdict verdict = trace(db, HYDRO_SEARCH_PAIR, search.meeting[0], path);
    for (uint16_t index = search.meeting[1]; verdict == HYDRO_OK && index != HYDRO_NO_SLOT;
         index = db->slots[index].parent[HYDRO_SEARCH_PAIR]) {
        if (path->count == HYDRO_MAX_HOPS) {
            return HYDRO_DROP_TOO_DEEP;
        }
        hydro_wire_put16(path->hops + (size_t)2U * path->count++, db->slots[index].address);
    }
    path->cost = (uint16_t)search.best;
    return verdict;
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
