/* What the link database makes of failures, of signs of life, and of time. */
#include "hydro_linkdb_private.h"

/* What each failure in a row adds to a link's metric. */
#define FAILURE_METRIC 4U

void hydro_linkdb_link_failed(struct hydro_linkdb *db, uint16_t from, uint16_t to)
{
    const uint16_t silent = hydro_linkdb_slot_of(db, to);
    struct hydro_linkdb_edge *const edge =
        hydro_linkdb_edge_between(db, hydro_linkdb_slot_of(db, from), silent);
    if (edge != NULL && (edge->state & HYDRO_EDGE_FAILURES) < HYDRO_LINKDB_FAILURES) {
        /* The count is soon forgiven. The metric keeps its rise until a report says otherwise. */
        edge->state++;
        const unsigned int metric =
            edge->metric + FAILURE_METRIC * (edge->state & HYDRO_EDGE_FAILURES);
        if (metric < HYDRO_METRIC_DOWN) {
            edge->metric = (uint8_t)metric;
        }
    }
    if (silent != HYDRO_NO_SLOT) {
        /* If the node itself has died, its other links would fail one by one. */
        uint8_t *const flags = &db->slots[silent].flags;
        *flags |= (*flags & HYDRO_SLOT_MISSED) != 0U ? HYDRO_SLOT_SUSPECT : HYDRO_SLOT_MISSED;
        db->tree_state = HYDRO_TREE_INVALID;
    }
}

void hydro_linkdb_heard(struct hydro_linkdb *db, uint16_t address)
{
    const uint16_t index = hydro_linkdb_slot_of(db, address);
    const unsigned int doubts = HYDRO_SLOT_MISSED | HYDRO_SLOT_SUSPECT | HYDRO_SLOT_LOST;
    if (index != HYDRO_NO_SLOT && (db->slots[index].flags & doubts) != 0U) {
        db->slots[index].flags &= (uint8_t)~doubts;
        hydro_linkdb_touch(db);
    }
}

bool hydro_linkdb_mark_lost(struct hydro_linkdb *db, uint16_t address)
{
    const uint16_t index = hydro_linkdb_slot_of(db, address);
    if (index == HYDRO_NO_SLOT || (db->slots[index].flags & HYDRO_SLOT_LOST) != 0U) {
        return false;
    }
    db->slots[index].flags |= HYDRO_SLOT_LOST;
    db->slots[index].losses = 0;
    return true;
}

bool hydro_linkdb_is_lost(const struct hydro_linkdb *db, uint16_t address)
{
    const uint16_t index = hydro_linkdb_slot_of(db, address);
    return index != HYDRO_NO_SLOT && (db->slots[index].flags & HYDRO_SLOT_LOST) != 0U;
}

bool hydro_linkdb_forgive(struct hydro_linkdb *db)
{
    bool any = false;
    for (struct hydro_linkdb_slot *slot = db->slots; slot < db->slots + db->used; slot++) {
        slot->flags &= (uint8_t)~HYDRO_SLOT_MISSED;
        for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
            struct hydro_linkdb_edge *const edge = &slot->edges[i];
            if (edge->peer != HYDRO_NO_SLOT && (edge->state & HYDRO_EDGE_FAILURES) != 0U) {
                edge->state--;
                any = true;
            }
        }
    }
    db->tree_state = HYDRO_TREE_INVALID;
    return any;
}

bool hydro_linkdb_evict(struct hydro_linkdb *db, bool has_asked, uint32_t asked_ms)
{
    for (uint16_t index = 0; index < db->used; index++) {
        const struct hydro_linkdb_slot *const slot = &db->slots[index];
        const bool is_silent = has_asked && asked_ms - slot->reported_ms - 1U < INT32_MAX;
        if (slot->address != HYDRO_NO_NODE && (slot->flags & HYDRO_SLOT_ALIVE) == 0U &&
            (is_silent ||
             (slot->flags & (HYDRO_SLOT_REPORTED | HYDRO_SLOT_LOST)) != HYDRO_SLOT_REPORTED)) {
            hydro_linkdb_release_slot(db, index);
            return true;
        }
    }
    return false;
}

static void age_edges(struct hydro_linkdb *db, uint16_t owner)
{
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        struct hydro_linkdb_edge *const edge = &db->slots[owner].edges[i];
        if (edge->peer == HYDRO_NO_SLOT) {
            continue;
        }
        if (edge->state / HYDRO_EDGE_AGE_STEP >= HYDRO_LINKDB_AGES) {
            hydro_linkdb_remove_edge(db, owner, edge);
        } else {
            edge->state = (uint8_t)(edge->state + HYDRO_EDGE_AGE_STEP);
        }
    }
}

void hydro_linkdb_age(struct hydro_linkdb *db)
{
    for (uint16_t index = 0; index < db->used; index++) {
        struct hydro_linkdb_slot *const slot = &db->slots[index];
        if (slot->address == HYDRO_NO_NODE) {
            continue;
        }
        age_edges(db, index);
        if ((slot->flags & (HYDRO_SLOT_MISSED | HYDRO_SLOT_LOST)) == 0U) {
            slot->flags &= (uint8_t)~HYDRO_SLOT_SUSPECT;
        }
        /* Only its own reports keep a router: neighbours go on naming one that has died. */
        if (slot->age < HYDRO_LINKDB_AGES) {
            slot->age++;
        } else if ((slot->flags & HYDRO_SLOT_ALIVE) == 0U) {
            hydro_linkdb_release_slot(db, index);
        }
    }
    (void)hydro_linkdb_forgive(db);
}
