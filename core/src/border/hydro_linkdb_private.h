/* What the link database and its path search share. Slots are named by their index. */
#ifndef HYDRO_LINKDB_PRIVATE_H
#define HYDRO_LINKDB_PRIVATE_H

#include "../common/hydro_private.h"
#include "hydro/linkdb.h"

#define HYDRO_NO_SLOT 0xFFFFU
#define HYDRO_OWN_SLOT 0U
/* In hydro_linkdb_slot::sequence: the last report came before a restart. */
#define HYDRO_NO_SEQUENCE 0xFFFFU

/* hydro_linkdb_slot::flags */
#define HYDRO_SLOT_REPORTED 0x01U
#define HYDRO_SLOT_BORDER 0x02U
#define HYDRO_SLOT_ALIVE 0x04U /* Of a border router. */
#define HYDRO_SLOT_SUSPECT 0x08U
#define HYDRO_SLOT_LOST 0x10U
#define HYDRO_SLOT_BACKWARD 0x40U /* In the last pair search: reached from the destination. */
#define HYDRO_SLOT_MISSED 0x20U   /* A link to it has failed, and is not yet forgiven. */

/* hydro_linkdb_edge::state: an age in the top four bits, and these. */
#define HYDRO_EDGE_FAILURES 0x03U
#define HYDRO_EDGE_OWNER_ROUTE 0x04U
#define HYDRO_EDGE_PEER_ROUTE 0x08U
#define HYDRO_EDGE_AGE_STEP 0x10U
/* The top bit of hydro_linkdb_edge::confidence. */
#define HYDRO_EDGE_TWO_WAY 0x80U

/* What a link costs once it has failed HYDRO_LINKDB_FAILURES times. */
#define HYDRO_LAST_RESORT_COST (100U * HYDRO_METRIC_ETX)

/* The two sets of hydro_linkdb_slot::cost and ::parent. */
enum hydro_search_kind {
    HYDRO_SEARCH_TREE,
    HYDRO_SEARCH_PAIR
};

enum hydro_tree_state {
    HYDRO_TREE_INVALID,
    HYDRO_TREE_STALE,
    HYDRO_TREE_FRESH
};

uint16_t hydro_linkdb_slot_of(const struct hydro_linkdb *db, uint16_t address);
bool hydro_linkdb_is_lost(const struct hydro_linkdb *db, uint16_t address);

static inline unsigned int hydro_linkdb_flags_of(const struct hydro_linkdb *db, uint16_t address)
{
    const uint16_t index = hydro_linkdb_slot_of(db, address);
    return index != HYDRO_NO_SLOT ? db->slots[index].flags : 0U;
}

/* The edge that `owner` keeps to `peer`, or NULL. */
struct hydro_linkdb_edge *hydro_linkdb_owned_edge(const struct hydro_linkdb *db, uint16_t owner,
                                                  uint16_t peer);

/* The edge between two slots, whichever keeps it, or NULL. */
struct hydro_linkdb_edge *hydro_linkdb_edge_between(const struct hydro_linkdb *db, uint16_t first,
                                                    uint16_t second);

/* The slot for `address`, made if need be; HYDRO_NO_SLOT if there is no room. */
uint16_t hydro_linkdb_claim_slot(struct hydro_linkdb *db, uint16_t address);

/* Removes every edge at a slot, but the one to slot `kept`. */
void hydro_linkdb_cut_off(struct hydro_linkdb *db, uint16_t index, uint16_t kept);

static inline bool hydro_linkdb_sleeps(const struct hydro_linkdb_slot *slot)
{
    return slot->role > HYDRO_ROLE_LEAF;
}

/* Frees a slot, and every edge at it. */
void hydro_linkdb_release_slot(struct hydro_linkdb *db, uint16_t index);

/* Copies `edge` into the unused entry `place` of slot `owner`. */
void hydro_linkdb_attach_edge(struct hydro_linkdb *db, uint16_t owner,
                              struct hydro_linkdb_edge *place, struct hydro_linkdb_edge edge);

void hydro_linkdb_remove_edge(struct hydro_linkdb *db, uint16_t owner,
                              struct hydro_linkdb_edge *edge);

/* Whether the report could be applied as far as its own content goes. */
bool hydro_linkdb_report_is_sound(const struct hydro_linkdb *db, uint16_t originator,
                                  const struct hydro_report *report);

static inline void hydro_linkdb_touch(struct hydro_linkdb *db)
{
    if (db->tree_state == HYDRO_TREE_FRESH) {
        db->tree_state = HYDRO_TREE_STALE;
    }
}

static inline struct hydro_linkdb_link hydro_linkdb_view(const struct hydro_linkdb_slot *from,
                                                         const struct hydro_linkdb_slot *to,
                                                         const struct hydro_linkdb_edge *edge,
                                                         bool relays)
{
    const struct hydro_linkdb_link link = {
        .from = from->address,
        .to = to->address,
        .metric = edge->metric,
        .confidence = edge->confidence & (uint8_t)~HYDRO_EDGE_TWO_WAY,
        .failures = edge->state & HYDRO_EDGE_FAILURES,
        .willingness = relays ? from->willingness : UINT8_MAX,
        .two_way = (edge->confidence & HYDRO_EDGE_TWO_WAY) != 0U,
        .is_route = (edge->state & (HYDRO_EDGE_OWNER_ROUTE | HYDRO_EDGE_PEER_ROUTE)) != 0U,
        .suspect = relays && (from->flags & HYDRO_SLOT_SUSPECT) != 0U,
    };
    return link;
}

#endif
