/* A router as a parent: counting its descendants, and handing out ranges (algorithm 4). */
#include "hydro_matrix_private.h"

#define MAX_OFFERS 5U
/* Between the first offers to two children, whose answers and own offers need the air too. */
#define OFFER_GAP_MS 64U

static void renew(struct hydro_matrix *node, struct hydro_matrix_entry *child, uint32_t now)
{
    /* A child with no range keeps asking, and so need not be remembered long. */
    const uint8_t interval =
        child->range.size != 0U ? node->params->confirm_log2 : node->params->request_log2;
    child->offers = 0;
    hydro_matrix_schedule(node, child,
                          hydro_matrix_after(interval + HYDRO_MATRIX_LIFETIME_LOG2, now));
}

void hydro_matrix_children_offer(struct hydro_matrix *node, struct hydro_matrix_entry *child,
                                 uint32_t now)
{
    if (child->kind == HYDRO_MATRIX_CHILD) {
        child->kind = HYDRO_MATRIX_OFFERED;
        hydro_matrix_schedule(node, child, now);
    }
}

/* Returns the children that got nothing. */
static uint16_t divide(struct hydro_matrix *node, bool late, uint32_t now)
{
    for (size_t i = 0; i < node->table.used; i++) {
        struct hydro_matrix_entry *const entry = &node->table.entries[i];
        if (entry->kind == HYDRO_MATRIX_WAITING) {
            entry->offers = 0;
            hydro_matrix_schedule(node, entry, now);
            now += OFFER_GAP_MS;
        }
    }
    return hydro_matrix_table_divide(&node->table, node->range, node->params->reserve, late);
}

void hydro_matrix_children_renumber(struct hydro_matrix *node, uint32_t now)
{
    for (size_t i = 0; i < node->table.used; i++) {
        if (hydro_matrix_entry_is_child(&node->table.entries[i])) {
            node->table.entries[i].kind = HYDRO_MATRIX_WAITING;
        }
    }
    const uint16_t starved = divide(node, false, now);
    if (hydro_matrix_has_range(node)) {
        uint16_t *const counter =
            &node->counters.drops[HYDRO_DROP_ADDRESS_SPACE - HYDRO_DROP_FIRST];
        *counter = (uint16_t)(*counter + starved);
    }
}

void hydro_matrix_children_forget(struct hydro_matrix *node, struct hydro_matrix_entry *entry,
                                  uint32_t now)
{
    if (hydro_matrix_entry_is_child(entry)) {
        hydro_matrix_lease_new_count(node, now);
    }
    hydro_matrix_table_remove(&node->table, entry);
}

/* The reason to turn a new child away before looking for an entry, or 0. */
static uint16_t objection(const struct hydro_matrix *node, struct hydro_matrix_range held)
{
    if (hydro_matrix_has_range(node)) {
        return hydro_matrix_range_has(held, node->range.first) ? HYDRO_MATRIX_NO_RANGE : 0U;
    }
    if (node->refusals < HYDRO_MATRIX_MANY_REFUSALS) {
        return 0;
    }
    return node->refused == HYDRO_DROP_TABLE_FULL ? HYDRO_MATRIX_NO_ENTRY
                                                  : HYDRO_MATRIX_NO_ADDRESSES;
}

static enum hydro_verdict answer(struct hydro_matrix *node, struct hydro_matrix_entry *child,
                                 const struct hydro_matrix_message *message, uint32_t now)
{
    if (child->kind == HYDRO_MATRIX_WAITING) {
        child->range = message->range;
        /* After our restart, a child keeps its range, and its subtree their addresses. */
        if (hydro_matrix_table_is_free(&node->table, node->range, child->range)) {
            child->kind = HYDRO_MATRIX_CHILD;
        } else if (node->phase == HYDRO_MATRIX_HOLDING) {
            return divide(node, true, now) == 0U ? HYDRO_OK : HYDRO_DROP_ADDRESS_SPACE;
        } else {
            renew(node, child, now);
            return HYDRO_OK;
        }
    }
    child->kind = HYDRO_MATRIX_CHILD;
    renew(node, child, now);
    if (message->code == HYDRO_MATRIX_REQUEST ||
        !hydro_matrix_range_equals(child->range, message->range)) {
        hydro_matrix_children_offer(node, child, now);
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_matrix_children_report(struct hydro_matrix *node, uint16_t sender,
                                                const struct hydro_matrix_message *message,
                                                uint32_t now)
{
    struct hydro_matrix_entry *child = hydro_matrix_table_child(&node->table, sender);
    if (child == NULL || child->kind == HYDRO_MATRIX_WAITING) {
        const uint16_t reason = objection(node, message->range);
        if (reason != 0U) {
            hydro_matrix_post(node, sender, HYDRO_MATRIX_REFUSAL, reason);
            return HYDRO_OK;
        }
    }
    if (child == NULL) {
        child = hydro_matrix_table_add(&node->table, HYDRO_MATRIX_WAITING, sender);
    }
    if (child == NULL) {
        hydro_matrix_post(node, sender, HYDRO_MATRIX_REFUSAL, HYDRO_MATRIX_NO_ENTRY);
        return HYDRO_DROP_TABLE_FULL;
    }
    if (child->count != message->value) {
        child->count = message->value;
        hydro_matrix_lease_new_count(node, now);
    }
    child->failures = 0;
    return answer(node, child, message, now);
}

/* A refusal goes once: a child that misses it is told again when it next reports. */
static void send_offer(struct hydro_matrix *node, struct hydro_matrix_entry *child, uint32_t now)
{
    if (child->range.size == 0U) {
        hydro_matrix_post(node, child->neighbour, HYDRO_MATRIX_REFUSAL,
                          hydro_matrix_has_range(node) ? HYDRO_MATRIX_NO_ADDRESSES
                                                       : HYDRO_MATRIX_NO_RANGE);
        hydro_matrix_children_forget(node, child, now);
        return;
    }
    hydro_matrix_post(node, child->neighbour, HYDRO_MATRIX_GRANT,
                      hydro_matrix_directory_routers(node));
    node->outbox.range = child->range;
    if (++child->offers < MAX_OFFERS) {
        child->due_ms = hydro_timer_pick(&node->tree.random,
                                         (uint8_t)(node->params->min_log2 + child->offers), now);
    } else {
        /* It may have heard one, so the range stays its own for a lease. */
        child->kind = HYDRO_MATRIX_CHILD;
        renew(node, child, now);
    }
}

void hydro_matrix_children_poll(struct hydro_matrix *node, uint32_t now)
{
    if (!hydro_timer_is_due(node->sweep_ms, now)) {
        return;
    }
    uint32_t next_ms = hydro_matrix_after(HYDRO_MATRIX_IDLE_LOG2, now);
    for (size_t i = node->table.used; i-- > 0U;) {
        struct hydro_matrix_entry *const entry = &node->table.entries[i];
        if (!hydro_timer_is_due(entry->due_ms, now)) {
            next_ms = hydro_timer_earlier(next_ms, entry->due_ms);
        } else if (entry->kind != HYDRO_MATRIX_OFFERED) {
            hydro_matrix_children_forget(node, entry, now);
        } else {
            /* The sweep stays due, and goes on at the next poll. */
            send_offer(node, entry, now);
            return;
        }
    }
    node->sweep_ms = next_ms;
}
