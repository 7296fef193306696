/* Folds topology reports into the link database (draft §7.4). */
#include "hydro_linkdb_private.h"

/* The draft's SEQ_ROLLOVER_THRESH: a report further behind than this is no straggler. */
#define STRAGGLER_WINDOW 64U
/* A start-up sequence number this long after the last report means a restart. */
#define RESTART_GAP_MS UINT32_C(10000)
/* No packet is under way for this long. */
#define STRAGGLER_LIFETIME_MS UINT32_C(600000)
#define MAX_WEIGHT 32U

static bool is_stale(const struct hydro_linkdb_slot *slot, uint16_t sequence, uint32_t now)
{
    if ((slot->flags & HYDRO_SLOT_REPORTED) == 0U || slot->sequence == HYDRO_NO_SEQUENCE) {
        return false;
    }
    const bool starting = sequence < HYDRO_SEQUENCE_RESTART;
    const unsigned int behind = (unsigned int)(slot->sequence - sequence) % HYDRO_SEQUENCE_SPAN;
    return behind < STRAGGLER_WINDOW &&
           now - slot->reported_ms < (starting ? RESTART_GAP_MS : STRAGGLER_LIFETIME_MS);
}

/* How little an edge would be missed. */
static unsigned int edge_dispensability(const struct hydro_linkdb_edge *edge)
{
    const unsigned int confidence = edge->confidence;
    return edge->metric + edge->state / HYDRO_EDGE_AGE_STEP +
           (confidence < HYDRO_EDGE_TWO_WAY ? HYDRO_METRIC_ETX / 4U : 0U) +
           (confidence <= HYDRO_EDGE_TWO_WAY ? HYDRO_METRIC_ETX / 4U : 0U);
}

/* Keeps `edge` with `owner`, if need be in place of a side link that is worth less. */
static void store_edge(struct hydro_linkdb *db, uint16_t owner, struct hydro_linkdb_edge edge)
{
    struct hydro_linkdb_edge *place = hydro_linkdb_owned_edge(db, owner, HYDRO_NO_SLOT);
    if (place == NULL) {
        unsigned int worst =
            (edge.state & HYDRO_EDGE_OWNER_ROUTE) != 0U ? 0U : edge_dispensability(&edge);
        for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
            struct hydro_linkdb_edge *const other = &db->slots[owner].edges[i];
            if ((other->state & (HYDRO_EDGE_OWNER_ROUTE | HYDRO_EDGE_PEER_ROUTE)) == 0U &&
                edge_dispensability(other) > worst) {
                place = other;
                worst = edge_dispensability(other);
            }
        }
        if (place == NULL) {
            return;
        }
        hydro_linkdb_remove_edge(db, owner, place);
    }
    hydro_linkdb_attach_edge(db, owner, place, edge);
}

/* Hands an edge to the end whose default route it is, where no side link can displace it. */
static void hand_over(struct hydro_linkdb *db, uint16_t owner, struct hydro_linkdb_edge *edge)
{
    struct hydro_linkdb_edge moved = *edge;
    const uint16_t new_owner = edge->peer;
    hydro_linkdb_remove_edge(db, owner, edge);
    moved.peer = owner;
    moved.state = (uint8_t)((moved.state & ~HYDRO_EDGE_PEER_ROUTE) | HYDRO_EDGE_OWNER_ROUTE);
    store_edge(db, new_owner, moved);
}

static void merge_estimate(struct hydro_linkdb_edge *edge, const struct hydro_report_link *link,
                           bool from_peer)
{
    const unsigned int known = edge->confidence & ~HYDRO_EDGE_TWO_WAY;
    const unsigned int told = link->confidence & ~HYDRO_REPORT_SIDE;
    unsigned int old_weight = (known < MAX_WEIGHT ? known : MAX_WEIGHT) / 2U;
    unsigned int new_weight = told < MAX_WEIGHT ? told : MAX_WEIGHT;
    if (told != 0U) {
        edge->confidence = (uint8_t)(HYDRO_EDGE_TWO_WAY | (told > known ? told : known));
    } else if (known != 0U) {
        return;
    } else {
        /* Each end hears one direction, and the worse of the two rules the link. */
        old_weight = link->metric < edge->metric ? 3U : 1U;
        new_weight = 1;
        if (from_peer) {
            edge->confidence = HYDRO_EDGE_TWO_WAY;
        }
    }
    const unsigned int weight = old_weight + new_weight;
    edge->metric =
        (uint8_t)((edge->metric * old_weight + link->metric * new_weight + weight / 2U) / weight);
}

static void apply_link(struct hydro_linkdb *db, uint16_t reporter,
                       const struct hydro_report_link *link)
{
    const bool down = link->metric == HYDRO_METRIC_DOWN;
    const bool is_route = (link->confidence & HYDRO_REPORT_SIDE) == 0U;
    const uint16_t neighbour =
        down ? hydro_linkdb_slot_of(db, link->address) : hydro_linkdb_claim_slot(db, link->address);
    /* Only a sleeper knows who holds its packets. */
    if (neighbour == HYDRO_NO_SLOT || hydro_linkdb_sleeps(&db->slots[neighbour])) {
        return;
    }
    struct hydro_linkdb_edge *edge = hydro_linkdb_owned_edge(db, reporter, neighbour);
    const bool from_peer = edge == NULL;
    if (from_peer) {
        edge = hydro_linkdb_owned_edge(db, neighbour, reporter);
    }
    if (edge == NULL) {
        struct hydro_linkdb_edge fresh = {.peer = neighbour, .metric = link->metric};
        merge_estimate(&fresh, link, false);
        fresh.state = is_route ? HYDRO_EDGE_OWNER_ROUTE : 0U;
        if (!down) {
            store_edge(db, reporter, fresh);
        }
        return;
    }
    const unsigned int own_route = from_peer ? HYDRO_EDGE_PEER_ROUTE : HYDRO_EDGE_OWNER_ROUTE;
    edge->state = (uint8_t)(edge->state & ~own_route);
    if (down) {
        /* The other end may know better, so the link stays as a last resort until it ages out. */
        edge->state |= HYDRO_EDGE_FAILURES;
        edge->metric = HYDRO_METRIC_DOWN;
        return;
    }
    if (edge->metric == HYDRO_METRIC_DOWN && (link->confidence & ~HYDRO_REPORT_SIDE) != 0U) {
        edge->metric = link->metric;
        edge->state &= (uint8_t)~HYDRO_EDGE_FAILURES;
    }
    merge_estimate(edge, link, from_peer);
    edge->state = (uint8_t)(edge->state % HYDRO_EDGE_AGE_STEP | (is_route ? own_route : 0U));
    if ((edge->state & (HYDRO_EDGE_OWNER_ROUTE | HYDRO_EDGE_PEER_ROUTE)) == HYDRO_EDGE_PEER_ROUTE) {
        hand_over(db, from_peer ? neighbour : reporter, edge);
    }
}

static bool names(const struct hydro_report *report, uint16_t address)
{
    for (size_t i = 0; i < report->count; i++) {
        if (hydro_path_at(report->links, 2U * i + 1U) == address) {
            return true;
        }
    }
    return false;
}

static void drop_former_routes(struct hydro_linkdb *db, uint16_t reporter,
                               const struct hydro_report *report)
{
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        struct hydro_linkdb_edge *const edge = &db->slots[reporter].edges[i];
        if (edge->peer == HYDRO_NO_SLOT || (edge->state & HYDRO_EDGE_OWNER_ROUTE) == 0U ||
            names(report, db->slots[edge->peer].address)) {
            continue;
        }
        if ((edge->state & HYDRO_EDGE_PEER_ROUTE) != 0U) {
            hand_over(db, reporter, edge);
        } else {
            hydro_linkdb_remove_edge(db, reporter, edge);
        }
    }
}

bool hydro_linkdb_report_is_sound(const struct hydro_linkdb *db, uint16_t originator,
                                  const struct hydro_report *report)
{
    return hydro_is_node(originator) && originator != db->slots[HYDRO_OWN_SLOT].address &&
           !names(report, originator);
}

enum hydro_verdict hydro_linkdb_report(struct hydro_linkdb *db, uint16_t originator,
                                       const struct hydro_report *report, uint32_t now)
{
    if (!hydro_linkdb_report_is_sound(db, originator, report)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint16_t reporter = hydro_linkdb_claim_slot(db, originator);
    if (reporter == HYDRO_NO_SLOT) {
        return HYDRO_DROP_TABLE_FULL;
    }
    struct hydro_linkdb_slot *const slot = &db->slots[reporter];
    if (is_stale(slot, report->sequence, now)) {
        return HYDRO_DROP_DUPLICATE;
    }
    slot->reported_ms = now;
    slot->sequence = report->sequence;
    slot->age = 0;
    slot->flags = (slot->flags & HYDRO_SLOT_ALIVE) != 0U ? slot->flags : HYDRO_SLOT_REPORTED;
    if (report->has_willingness) {
        slot->willingness = report->willingness;
    }
    slot->role = hydro_report_role(report);
    if (hydro_linkdb_sleeps(slot)) {
        hydro_linkdb_cut_off(db, reporter,
                             hydro_linkdb_slot_of(db, hydro_report_link_at(report, 0).address));
    }
    drop_former_routes(db, reporter, report);
    const size_t links = report->count - (slot->role != HYDRO_ROLE_RELAY ? 1U : 0U);
    for (size_t i = 0; i < links; i++) {
        const struct hydro_report_link link = hydro_report_link_at(report, i);
        apply_link(db, reporter, &link);
    }
    hydro_linkdb_touch(db);
    return HYDRO_OK;
}
