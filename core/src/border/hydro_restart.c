/* Saves and restores what a border router knows. docs/wire-format.md has the octets. */
#include "hydro/restart.h"

#include "hydro_border_private.h"

#define FORMAT 1U
#define MS_PER_S UINT32_C(1000)

enum head {
    HEAD_ADDRESS = 1,
    HEAD_PREFIX = 3,
    HEAD_VERSION = 11,
    HEAD_ROUTERS = 13,
    HEAD_SIZE = 15
};

enum router {
    ROUTER_FLAGS = 2,
    ROUTER_WILLINGNESS = 3,
    ROUTER_AGE = 4,
    ROUTER_REPORTED = 5,
    ROUTER_LINKS = 7,
    ROUTER_SIZE = 8
};

enum link {
    LINK_METRIC = 2,
    LINK_CONFIDENCE = 3,
    LINK_STATE = 4,
    LINK_SIZE = 5
};

/* The role stands above the age. */
#define ROLE_STEP (HYDRO_LINKDB_AGES + 1U)

/* A router with this flag has its tenure and EUI-64 behind its links. */
#define NAMED 0x80U
#define NAME_SIZE (1U + HYDRO_EUI64_SIZE)

/* The stored bits are the database's own, so renumbering those makes a new FORMAT. */
#define KEPT_FLAGS                                                                                 \
    (HYDRO_SLOT_REPORTED | HYDRO_SLOT_BORDER | HYDRO_SLOT_ALIVE | HYDRO_SLOT_SUSPECT |             \
     HYDRO_SLOT_LOST)
#define ROUTE_BITS (HYDRO_EDGE_OWNER_ROUTE | HYDRO_EDGE_PEER_ROUTE)

static uint16_t seconds_since(uint32_t then_ms, uint32_t now)
{
    const uint32_t seconds = (now - then_ms) / MS_PER_S;
    return (uint16_t)(seconds < UINT16_MAX ? seconds : UINT16_MAX);
}

/* @return The octets written, or 0 if they do not fit. */
static size_t save_router(const struct hydro_linkdb *db, const struct hydro_linkdb_slot *slot,
                          uint8_t *out, size_t size, uint32_t now)
{
    size_t used = ROUTER_SIZE;
    if (size < used) {
        return 0;
    }
    const bool has_reported = (slot->flags & HYDRO_SLOT_REPORTED) != 0U;
    hydro_wire_put16(out, slot->address);
    out[ROUTER_FLAGS] = slot->flags & KEPT_FLAGS;
    out[ROUTER_WILLINGNESS] = slot->willingness;
    out[ROUTER_AGE] = (uint8_t)(slot->role * ROLE_STEP + slot->age);
    hydro_wire_put16(out + ROUTER_REPORTED,
                     has_reported ? seconds_since(slot->reported_ms, now) : 0U);
    out[ROUTER_LINKS] = 0;
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        const struct hydro_linkdb_edge *const edge = &slot->edges[i];
        if (edge->peer == HYDRO_NO_SLOT) {
            continue;
        }
        if (size - used < LINK_SIZE) {
            return 0;
        }
        hydro_wire_put16(out + used, db->slots[edge->peer].address);
        out[used + LINK_METRIC] = edge->metric;
        out[used + LINK_CONFIDENCE] = edge->confidence;
        out[used + LINK_STATE] = edge->state & (uint8_t)~HYDRO_EDGE_FAILURES;
        out[ROUTER_LINKS]++;
        used += LINK_SIZE;
    }
    return used;
}

/* Adds to the `used` octets of a router. @return As save_router(). */
static size_t save_name(const struct hydro_name *name, uint8_t *out, size_t used, size_t size)
{
    if (used == 0U || size - used < NAME_SIZE) {
        return 0;
    }
    out[ROUTER_FLAGS] |= NAMED;
    out[used] = name->tenure;
    memcpy(out + used + 1U, name->eui64, HYDRO_EUI64_SIZE);
    return used + NAME_SIZE;
}

static size_t save(const struct hydro_border *border, const struct hydro_name *names, uint8_t *out,
                   size_t size, uint32_t now)
{
    const struct hydro_linkdb *const db = &border->links;
    size_t used = HEAD_SIZE;
    if (border->config.params == NULL || size < used) {
        return 0;
    }
    out[0] = FORMAT;
    hydro_wire_put16(out + HEAD_ADDRESS, border->config.address);
    memcpy(out + HEAD_PREFIX, border->config.prefix, HYDRO_PREFIX_SIZE);
    hydro_wire_put16(out + HEAD_VERSION, border->version);
    hydro_wire_put16(out + HEAD_ROUTERS, db->count);
    for (size_t i = 0; i < db->used; i++) {
        if (db->slots[i].address == HYDRO_NO_NODE) {
            continue;
        }
        size_t written = save_router(db, &db->slots[i], out + used, size - used, now);
        if (names != NULL && names[i].address == db->slots[i].address) {
            written = save_name(&names[i], out + used, written, size - used);
        }
        if (written == 0U) {
            return 0;
        }
        used += written;
    }
    return used;
}

size_t hydro_border_save(const struct hydro_border *border, uint8_t *out, size_t size, uint32_t now)
{
    return save(border, NULL, out, size, now);
}

size_t hydro_named_border_save(const struct hydro_named_border *named, uint8_t *out, size_t size,
                               uint32_t now)
{
    return save(&named->border, named->names, out, size, now);
}

struct restoring {
    struct hydro_border *border;
    struct hydro_name *names; /* NULL without a register. */
    uint32_t saved_ms;        /* On our clock. */
    bool is_recent; /* So little can have changed that running on would have been no better. */
};

static uint16_t claim_saved_slot(struct hydro_linkdb *db, const uint8_t *in)
{
    const uint16_t address = hydro_wire_get16(in);
    return hydro_is_node(address) ? hydro_linkdb_claim_slot(db, address) : HYDRO_NO_SLOT;
}

static bool restore_link(const struct restoring *restoring, uint16_t owner, const uint8_t *in)
{
    struct hydro_linkdb *const db = &restoring->border->links;
    struct hydro_linkdb_edge edge = {.peer = claim_saved_slot(db, in),
                                     .metric = in[LINK_METRIC],
                                     .confidence = in[LINK_CONFIDENCE],
                                     .state = in[LINK_STATE]};
    if (edge.peer == HYDRO_NO_SLOT || edge.peer == owner || edge.metric == 0U ||
        hydro_linkdb_edge_between(db, owner, edge.peer) != NULL) {
        return false;
    }
    if (edge.metric == HYDRO_METRIC_DOWN) {
        edge.state |= HYDRO_EDGE_FAILURES;
    }
    /* A report replaces default routes, but a side link that has gone would mislead for long. */
    struct hydro_linkdb_edge *const place = hydro_linkdb_owned_edge(db, owner, HYDRO_NO_SLOT);
    if (place != NULL && (restoring->is_recent || (edge.state & ROUTE_BITS) != 0U)) {
        hydro_linkdb_attach_edge(db, owner, place, edge);
    }
    return true;
}

static bool restore_name(const struct restoring *restoring, uint16_t index, const uint8_t *in)
{
    if (restoring->names != NULL) {
        struct hydro_name *const name = &restoring->names[index];
        *name = (struct hydro_name){.address = restoring->border->links.slots[index].address,
                                    .tenure = in[0]};
        memcpy(name->eui64, in + 1, HYDRO_EUI64_SIZE);
    }
    return in[0] <= HYDRO_TENURE_FIXED;
}

static bool restore_router(const struct restoring *restoring, const uint8_t *in)
{
    struct hydro_linkdb *const db = &restoring->border->links;
    const uint16_t index = claim_saved_slot(db, in);
    if (index == HYDRO_NO_SLOT || (in[ROUTER_FLAGS] & ~(KEPT_FLAGS | NAMED)) != 0U) {
        return false;
    }
    struct hydro_linkdb_slot *const slot = &db->slots[index];
    if (index != HYDRO_OWN_SLOT) {
        slot->flags =
            (in[ROUTER_FLAGS] & KEPT_FLAGS) | (restoring->is_recent ? 0U : HYDRO_SLOT_SUSPECT);
        slot->willingness = in[ROUTER_WILLINGNESS];
        slot->role = in[ROUTER_AGE] / ROLE_STEP;
        slot->age = restoring->is_recent ? in[ROUTER_AGE] % ROLE_STEP : HYDRO_LINKDB_AGES;
        slot->reported_ms = restoring->saved_ms - hydro_wire_get16(in + ROUTER_REPORTED) * MS_PER_S;
        /* It may have restarted meanwhile, so any report is news. */
        slot->sequence = HYDRO_NO_SEQUENCE;
        /* Its joining has been told, and its loss has yet to be. */
        if ((slot->flags & (HYDRO_SLOT_REPORTED | HYDRO_SLOT_LOST)) == HYDRO_SLOT_REPORTED) {
            slot->announced = slot->address;
        }
        slot->losses = 0;
        slot->retry_ms = restoring->saved_ms;
    }
    for (size_t i = 0; i < in[ROUTER_LINKS]; i++) {
        if (!restore_link(restoring, index, in + ROUTER_SIZE + i * LINK_SIZE)) {
            return false;
        }
    }
    return (in[ROUTER_FLAGS] & NAMED) == 0U ||
           restore_name(restoring, index, in + ROUTER_SIZE + (size_t)in[ROUTER_LINKS] * LINK_SIZE);
}

static bool restore_routers(const struct restoring *restoring, const uint8_t *in, size_t size,
                            uint16_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (size < ROUTER_SIZE) {
            return false;
        }
        const size_t taken = ROUTER_SIZE + (size_t)in[ROUTER_LINKS] * LINK_SIZE +
                             ((in[ROUTER_FLAGS] & NAMED) != 0U ? NAME_SIZE : 0U);
        if (size < taken || !restore_router(restoring, in)) {
            return false;
        }
        in += taken;
        size -= taken;
    }
    return size == 0U && restoring->border->links.count == count;
}

/* A peer that does not speak up within its usual time is then taken for dead. */
static void restore_peers(const struct restoring *restoring, uint32_t now)
{
    struct hydro_border *const border = restoring->border;
    const size_t room = restoring->is_recent && border->config.backhaul ? HYDRO_BORDER_PEERS : 0U;
    size_t count = 0;
    for (size_t i = HYDRO_OWN_SLOT + 1U; i < border->links.used; i++) {
        const struct hydro_linkdb_slot *const slot = &border->links.slots[i];
        if ((slot->flags & HYDRO_SLOT_ALIVE) == 0U) {
            continue;
        }
        (void)hydro_linkdb_set_border(&border->links, slot->address, count < room);
        if (count < room) {
            border->peers[count++] =
                (struct hydro_border_peer){.heard_ms = now, .address = slot->address};
        }
    }
}

static enum hydro_restored check_head(const struct hydro_border *border, const uint8_t *saved,
                                      size_t size, uint32_t age_ms)
{
    if (border->config.params == NULL || border->links.used != 1U) {
        return HYDRO_SAVED_OUT_OF_TURN;
    }
    if (size != 0U && saved[0] != FORMAT) {
        return HYDRO_SAVED_UNKNOWN;
    }
    if (size < HEAD_SIZE) {
        return HYDRO_SAVED_DAMAGED;
    }
    if (hydro_wire_get16(saved + HEAD_ADDRESS) != border->config.address ||
        memcmp(saved + HEAD_PREFIX, border->config.prefix, HYDRO_PREFIX_SIZE) != 0) {
        return HYDRO_SAVED_FOREIGN;
    }
    if (age_ms != HYDRO_SAVED_AGE_UNKNOWN &&
        age_ms / HYDRO_LINKDB_AGES >= hydro_border_age_step_ms(border)) {
        return HYDRO_SAVED_STALE;
    }
    return hydro_wire_get16(saved + HEAD_ROUTERS) > border->links.capacity ? HYDRO_SAVED_NO_ROOM
                                                                           : HYDRO_RESTORED;
}

static enum hydro_restored restore(struct hydro_border *border, struct hydro_name *names,
                                   const uint8_t *saved, size_t size, uint32_t age_ms, uint32_t now)
{
    const enum hydro_restored result = check_head(border, saved, size, age_ms);
    if (result != HYDRO_RESTORED) {
        return result;
    }
    const uint32_t step_ms = hydro_border_age_step_ms(border);
    const struct restoring restoring = {
        border, names, now - (age_ms != HYDRO_SAVED_AGE_UNKNOWN ? age_ms : step_ms),
        age_ms < step_ms};
    const struct hydro_linkdb before = border->links;
    if (!restore_routers(&restoring, saved + HEAD_SIZE, size - HEAD_SIZE,
                         hydro_wire_get16(saved + HEAD_ROUTERS))) {
        hydro_linkdb_init(&border->links, before.slots, before.capacity, border->config.address);
        border->links = before;
        if (names != NULL) {
            memset(names, 0xFF, before.capacity * sizeof *names);
        }
        return HYDRO_SAVED_DAMAGED;
    }
    restore_peers(&restoring, now);
    border->links.tree_state = HYDRO_TREE_INVALID;
    border->version = hydro_wire_get16(saved + HEAD_VERSION);
    return HYDRO_RESTORED;
}

enum hydro_restored hydro_border_restore(struct hydro_border *border, const uint8_t *saved,
                                         size_t size, uint32_t age_ms, uint32_t now)
{
    return restore(border, NULL, saved, size, age_ms, now);
}

enum hydro_restored hydro_named_border_restore(struct hydro_named_border *named,
                                               const uint8_t *saved, size_t size, uint32_t age_ms,
                                               uint32_t now)
{
    return restore(&named->border, named->names, saved, size, age_ms, now);
}
