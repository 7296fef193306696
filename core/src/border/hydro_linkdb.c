/* The link database's storage: slots found by a chained hash, and the edges between them. */
#include "hydro_linkdb_private.h"

#define DEFAULT_WILLINGNESS 128U

static uint16_t *bucket_of(const struct hydro_linkdb *db, uint16_t address)
{
    /* The multiplier spreads addresses that differ only in their high octet. */
    const uint32_t mixed = (uint16_t)(address * UINT32_C(40503));
    return &db->slots[mixed * db->capacity >> 16U].bucket;
}

uint16_t hydro_linkdb_slot_of(const struct hydro_linkdb *db, uint16_t address)
{
    uint16_t index = *bucket_of(db, address);
    while (index != HYDRO_NO_SLOT && db->slots[index].address != address) {
        index = db->slots[index].bucket_next;
    }
    return index;
}

uint16_t hydro_linkdb_claim_slot(struct hydro_linkdb *db, uint16_t address)
{
    uint16_t index = hydro_linkdb_slot_of(db, address);
    if (index != HYDRO_NO_SLOT || db->count == db->capacity) {
        return index;
    }
    if (db->free_slot != HYDRO_NO_SLOT) {
        index = db->free_slot;
        db->free_slot = db->slots[index].bucket_next;
    } else {
        HYDRO_ASSERT(db->used < db->capacity);
        index = db->used++;
    }
    struct hydro_linkdb_slot *const slot = &db->slots[index];
    HYDRO_ASSERT(slot->address == HYDRO_NO_NODE);
    uint16_t *const bucket = bucket_of(db, address);
    slot->address = address;
    slot->bucket_next = *bucket;
    slot->cost[HYDRO_SEARCH_TREE] = HYDRO_MAX_COST;
    slot->parent[HYDRO_SEARCH_TREE] = HYDRO_NO_SLOT;
    slot->willingness = DEFAULT_WILLINGNESS;
    slot->flags = 0;
    slot->age = 0;
    slot->role = HYDRO_ROLE_RELAY;
    slot->has_been_heard = false;
    *bucket = index;
    db->count++;
    return index;
}

void hydro_linkdb_cut_off(struct hydro_linkdb *db, uint16_t index, uint16_t kept)
{
    struct hydro_linkdb_slot *const slot = &db->slots[index];
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        if (slot->edges[i].peer != HYDRO_NO_SLOT && slot->edges[i].peer != kept) {
            hydro_linkdb_remove_edge(db, index, &slot->edges[i]);
        }
    }
    uint16_t owner = slot->first_owner;
    uint8_t place = slot->first_slot;
    while (owner != HYDRO_NO_SLOT) {
        struct hydro_linkdb_edge *const edge = &db->slots[owner].edges[place];
        if (owner != kept) {
            hydro_linkdb_remove_edge(db, owner, edge);
        }
        owner = edge->next_owner;
        place = edge->next_slot;
    }
}

void hydro_linkdb_release_slot(struct hydro_linkdb *db, uint16_t index)
{
    struct hydro_linkdb_slot *const slot = &db->slots[index];
    HYDRO_ASSERT(index < db->used && slot->address != HYDRO_NO_NODE);
    hydro_linkdb_cut_off(db, index, HYDRO_NO_SLOT);
    uint16_t *link = bucket_of(db, slot->address);
    while (*link != index) {
        HYDRO_ASSERT(*link != HYDRO_NO_SLOT);
        link = &db->slots[*link].bucket_next;
    }
    *link = slot->bucket_next;
    slot->address = HYDRO_NO_NODE;
    slot->bucket_next = db->free_slot;
    db->free_slot = index;
    db->count--;
}

void hydro_linkdb_init(struct hydro_linkdb *db, struct hydro_linkdb_slot *slots, size_t count,
                       uint16_t self)
{
    memset(db, 0, sizeof *db);
    db->slots = slots;
    db->capacity = (uint16_t)(count < HYDRO_ANY_BORDER ? count : HYDRO_ANY_BORDER);
    db->free_slot = HYDRO_NO_SLOT;
    db->backhaul_cost = HYDRO_METRIC_ETX / 4U;
    memset(slots, 0xFF, db->capacity * sizeof *slots);
    (void)hydro_linkdb_set_border(db, self, true);
}

void hydro_linkdb_set_policy(struct hydro_linkdb *db, hydro_linkdb_policy policy, void *context)
{
    db->policy = policy;
    db->policy_context = context;
    db->tree_state = HYDRO_TREE_INVALID;
}

struct hydro_linkdb_edge *hydro_linkdb_owned_edge(const struct hydro_linkdb *db, uint16_t owner,
                                                  uint16_t peer)
{
    struct hydro_linkdb_edge *const edges = db->slots[owner].edges;
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        if (edges[i].peer == peer) {
            return &edges[i];
        }
    }
    return NULL;
}

struct hydro_linkdb_edge *hydro_linkdb_edge_between(const struct hydro_linkdb *db, uint16_t first,
                                                    uint16_t second)
{
    if (first == HYDRO_NO_SLOT || second == HYDRO_NO_SLOT) {
        return NULL;
    }
    struct hydro_linkdb_edge *const edge = hydro_linkdb_owned_edge(db, first, second);
    return edge != NULL ? edge : hydro_linkdb_owned_edge(db, second, first);
}

void hydro_linkdb_attach_edge(struct hydro_linkdb *db, uint16_t owner,
                              struct hydro_linkdb_edge *place, struct hydro_linkdb_edge edge)
{
    struct hydro_linkdb_slot *const peer = &db->slots[edge.peer];
    HYDRO_ASSERT(edge.peer < db->used && edge.peer != owner);
    edge.next_owner = peer->first_owner;
    edge.next_slot = peer->first_slot;
    *place = edge;
    peer->first_owner = owner;
    peer->first_slot = (uint8_t)(place - db->slots[owner].edges);
}

void hydro_linkdb_remove_edge(struct hydro_linkdb *db, uint16_t owner,
                              struct hydro_linkdb_edge *edge)
{
    HYDRO_ASSERT(edge->peer < db->used);
    struct hydro_linkdb_slot *const peer = &db->slots[edge->peer];
    uint16_t *next_owner = &peer->first_owner;
    uint8_t *next_slot = &peer->first_slot;
    while (*next_owner != owner) {
        struct hydro_linkdb_edge *const before = &db->slots[*next_owner].edges[*next_slot];
        next_owner = &before->next_owner;
        next_slot = &before->next_slot;
    }
    *next_owner = edge->next_owner;
    *next_slot = edge->next_slot;
    if (peer->parent[HYDRO_SEARCH_TREE] == owner ||
        db->slots[owner].parent[HYDRO_SEARCH_TREE] == edge->peer) {
        db->tree_state = HYDRO_TREE_INVALID;
    }
    edge->peer = HYDRO_NO_SLOT;
}

enum hydro_verdict hydro_linkdb_set_border(struct hydro_linkdb *db, uint16_t address, bool alive)
{
    const uint16_t index = hydro_linkdb_claim_slot(db, address);
    if (index == HYDRO_NO_SLOT) {
        return HYDRO_DROP_TABLE_FULL;
    }
    db->slots[index].flags = alive ? HYDRO_SLOT_BORDER | HYDRO_SLOT_ALIVE : HYDRO_SLOT_BORDER;
    db->tree_state = HYDRO_TREE_INVALID;
    return HYDRO_OK;
}

bool hydro_linkdb_router_at(const struct hydro_linkdb *db, size_t index,
                            struct hydro_linkdb_router *router)
{
    if (index >= db->used || db->slots[index].address == HYDRO_NO_NODE) {
        return false;
    }
    const struct hydro_linkdb_slot *const slot = &db->slots[index];
    router->has_reported = (slot->flags & HYDRO_SLOT_REPORTED) != 0U;
    router->reported_ms = router->has_reported ? slot->reported_ms : 0U;
    router->address = slot->address;
    router->willingness = slot->willingness;
    router->role = slot->role;
    router->is_border = (slot->flags & HYDRO_SLOT_ALIVE) != 0U;
    router->has_been_heard = slot->has_been_heard || router->has_reported;
    router->heard_ms = slot->has_been_heard ? slot->heard_ms : router->reported_ms;
    router->is_lost =
        !router->is_border && (slot->flags & (HYDRO_SLOT_LOST | HYDRO_SLOT_BORDER)) != 0U;
    return true;
}

bool hydro_linkdb_link_at(const struct hydro_linkdb *db, size_t index, size_t link_index,
                          struct hydro_linkdb_link *link)
{
    if (index >= db->used || link_index >= HYDRO_BORDER_LINKS ||
        db->slots[index].edges[link_index].peer == HYDRO_NO_SLOT) {
        return false;
    }
    const struct hydro_linkdb_slot *const slot = &db->slots[index];
    const struct hydro_linkdb_edge *const edge = &slot->edges[link_index];
    *link = hydro_linkdb_view(slot, &db->slots[edge->peer], edge, true);
    return true;
}
