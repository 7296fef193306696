/* A router as a child: waiting for stability, asking for a range and keeping it (algorithms 1-3).
 */
#include "hydro_matrix_private.h"

/* A mesh that never comes to rest still needs addresses: wait 2^this quiet intervals at most. */
#define LONGEST_SETTLING_LOG2 3U
/* A renewal that takes this many attempts speaks of a link that is too poor to keep. */
#define POOR_ATTEMPTS 5U

static void restart_timer(struct hydro_matrix *node, uint32_t now)
{
    node->timer.exponent = node->params->min_log2;
    hydro_timer_hasten(&node->timer, &node->tree.random, node->timer.exponent, now);
}

static uint8_t quiet_log2(const struct hydro_matrix *node)
{
    return node->root != NULL ? node->params->root_log2 : node->params->parent_log2;
}

void hydro_matrix_lease_settle(struct hydro_matrix *node, uint32_t now)
{
    node->settled_by_ms = hydro_matrix_after(quiet_log2(node) + LONGEST_SETTLING_LOG2, now);
    node->timer.due_ms = node->settled_by_ms;
    restart_timer(node, now);
}

static void start_asking(struct hydro_matrix *node, uint32_t now)
{
    node->phase = HYDRO_MATRIX_ASKING;
    node->strikes = 0;
    restart_timer(node, now);
}

void hydro_matrix_lease_confirm_soon(struct hydro_matrix *node, unsigned int exponent, uint32_t now)
{
    hydro_timer_hasten(&node->timer, &node->tree.random, (uint8_t)exponent, now);
}

void hydro_matrix_lease_new_parent(struct hydro_matrix *node, uint32_t now)
{
    if (node->phase != HYDRO_MATRIX_HOLDING) {
        restart_timer(node, now);
    } else if (node->parent == node->grantor) {
        /* We have just left it: find out whether it is still there. */
        hydro_matrix_lease_confirm_soon(node, node->params->request_log2, now);
    }
}

void hydro_matrix_lease_new_count(struct hydro_matrix *node, uint32_t now)
{
    const bool counts = node->root != NULL ? node->phase == HYDRO_MATRIX_SETTLING
                                           : node->phase == HYDRO_MATRIX_ASKING;
    if (counts && node->refusals < HYDRO_MATRIX_MANY_REFUSALS) {
        restart_timer(node, now);
    }
}

static void set_range(struct hydro_matrix *node, struct hydro_matrix_range range, uint16_t grantor,
                      uint32_t now)
{
    node->grantor = grantor;
    if (!hydro_matrix_range_equals(range, node->range)) {
        node->range = range;
        hydro_matrix_children_renumber(node, now);
        hydro_timer_bring_forward(&node->beacon_ms, &node->tree.random, node->params->request_log2,
                                  now);
    }
}

static void give_up_range(struct hydro_matrix *node, uint32_t now)
{
    const struct hydro_matrix_range none = {0, 0};
    set_range(node, none, HYDRO_NO_NODE, now);
    start_asking(node, now);
}

void hydro_matrix_lease_granted(struct hydro_matrix *node, uint16_t sender,
                                const struct hydro_matrix_message *grant, uint32_t now)
{
    /* A grant that comes before we have asked is our range from before a restart. */
    const bool wanted =
        node->phase == HYDRO_MATRIX_SETTLING || sender == node->asked || sender == node->grantor;
    if (node->root != NULL || !wanted) {
        hydro_matrix_post(node, sender, HYDRO_MATRIX_RELEASE, 0);
        return;
    }
    node->phase = HYDRO_MATRIX_HOLDING;
    node->asked = sender;
    node->refused = 0;
    node->refusals = 0;
    node->strikes = 0;
    node->timer.due_ms = hydro_timer_pick(&node->tree.random, node->params->confirm_log2, now);
    /* A released grantor says nothing of a directory. A new range may be from another root. */
    if (grant->value != 0U || !hydro_matrix_range_equals(grant->range, node->range)) {
        node->directory.routers = grant->value;
    }
    set_range(node, grant->range, sender, now);
    hydro_matrix_post(node, sender, HYDRO_MATRIX_CONFIRM, hydro_matrix_table_count(&node->table));
}

static void count_refusal(struct hydro_matrix *node)
{
    /* It also picks the next neighbour to ask, so it wraps, but not back to few. */
    node->refusals = node->refusals < UINT8_MAX ? (uint8_t)(node->refusals + 1U) : 0x80U;
    node->strikes = hydro_matrix_has_range(node) ? node->strikes : 0U;
}

enum hydro_verdict hydro_matrix_lease_refused(struct hydro_matrix *node, uint16_t sender,
                                              uint16_t reason, uint32_t now)
{
    if (sender != node->asked && sender != node->grantor) {
        return HYDRO_OK;
    }
    node->asked = HYDRO_NO_NODE;
    if (sender == node->grantor) {
        give_up_range(node, now);
    }
    if (reason != HYDRO_MATRIX_NO_ADDRESSES && reason != HYDRO_MATRIX_NO_ENTRY) {
        return HYDRO_OK;
    }
    count_refusal(node);
    if (node->refusals < HYDRO_DEFAULT_ROUTES) {
        restart_timer(node, now);
    }
    node->refused =
        reason == HYDRO_MATRIX_NO_ENTRY ? HYDRO_DROP_TABLE_FULL : HYDRO_DROP_ADDRESS_SPACE;
    return (enum hydro_verdict)node->refused;
}

void hydro_matrix_lease_sent(struct hydro_matrix *node, uint16_t neighbour, bool acked,
                             uint8_t attempts, uint32_t now)
{
    if (node->phase != HYDRO_MATRIX_HOLDING || neighbour != node->grantor) {
        return;
    }
    if (acked && (attempts < POOR_ATTEMPTS || neighbour == node->tree.parent)) {
        node->strikes = 0;
    } else if (++node->strikes >= node->params->patience) {
        start_asking(node, now);
    } else {
        hydro_matrix_lease_confirm_soon(node, node->params->request_log2, now);
    }
}

/* Algorithms 1 and 3: stable once the longest interval has passed with no change. */
static void poll_settling(struct hydro_matrix *node, uint32_t now)
{
    const bool has_news =
        node->root != NULL ? node->table.used != 0U : node->parent != HYDRO_NO_NODE;
    if (!has_news) {
        node->settled_by_ms = hydro_matrix_after(quiet_log2(node) + LONGEST_SETTLING_LOG2, now);
    }
    const bool is_stable = has_news && (node->timer.exponent >= quiet_log2(node) ||
                                        hydro_timer_is_due(node->settled_by_ms, now));
    hydro_timer_advance(&node->timer, &node->tree.random, quiet_log2(node), now);
    if (is_stable && node->root != NULL) {
        node->phase = HYDRO_MATRIX_HOLDING;
        hydro_matrix_children_renumber(node, now);
    } else if (is_stable) {
        start_asking(node, now);
    }
}

/*
 * In a dense mesh a node's only way up may have a full table. One as deep as we are is no way up,
 * but may have a range to share.
 */
static bool may_ask(const struct hydro_matrix *node, const struct hydro_drt_entry *entry)
{
    const struct hydro_drt *const routes = &node->tree.routes;
    return hydro_drt_cost(routes, node->tree.params, entry) != HYDRO_MAX_COST ||
           (entry->advertised != HYDRO_MAX_COST && entry->hops <= routes->entries[0].hops + 1U &&
            entry->link.failures == 0U);
}

/* The collection parent or, after refusals, the other default routes in turn. */
static uint16_t whom_to_ask(const struct hydro_matrix *node, uint16_t favoured)
{
    const struct hydro_drt_entry *const entries = node->tree.routes.entries;
    const struct hydro_drt_entry *choices[HYDRO_DEFAULT_ROUTES] = {entries};
    size_t count = 1;
    for (size_t i = 1; node->refusals != 0U && i < HYDRO_DEFAULT_ROUTES; i++) {
        if (may_ask(node, &entries[i])) {
            if (entries[i].link.address == favoured) {
                return favoured;
            }
            choices[count++] = &entries[i];
        }
    }
    return choices[node->refusals % count]->link.address;
}

/* Routers of one depth may be waiting for one another, so silence then counts as a refusal. */
static bool may_wait_in_a_circle(struct hydro_matrix *node)
{
    const struct hydro_drt_entry *const asked = hydro_drt_find(&node->tree.routes, node->asked);
    return !hydro_matrix_has_range(node) && node->table.used != 0U && asked != NULL &&
           hydro_drt_cost(&node->tree.routes, node->tree.params, asked) == HYDRO_MAX_COST;
}

/* Algorithm 2. */
static void poll_asking(struct hydro_matrix *node, uint32_t now)
{
    const struct hydro_matrix_params *const params = node->params;
    const bool gives_up = may_wait_in_a_circle(node) && node->strikes++ >= params->patience;
    if (gives_up) {
        count_refusal(node);
    }
    const uint16_t neighbour = whom_to_ask(node, gives_up ? (uint16_t)HYDRO_NO_NODE : node->asked);
    const uint16_t earlier = node->asked;
    node->asked = neighbour;
    if (earlier != neighbour && earlier != HYDRO_NO_NODE && earlier != node->grantor) {
        /* Or we would be counted twice. The request follows at the next poll. */
        hydro_matrix_post(node, earlier, HYDRO_MATRIX_RELEASE, 0);
        return;
    }
    if (hydro_matrix_has_range(node) && node->strikes++ >= params->patience) {
        /* The only way out may lead through our own subtree, which must then renumber first. */
        give_up_range(node, now);
    }
    hydro_timer_advance(
        &node->timer, &node->tree.random,
        node->refusals < HYDRO_DEFAULT_ROUTES ? params->request_log2 : params->confirm_log2, now);
    hydro_matrix_post(node, neighbour, HYDRO_MATRIX_REQUEST,
                      hydro_matrix_table_count(&node->table));
}

void hydro_matrix_lease_poll(struct hydro_matrix *node, uint32_t now)
{
    if (!hydro_timer_is_due(node->timer.due_ms, now)) {
        return;
    }
    if (node->phase == HYDRO_MATRIX_SETTLING) {
        poll_settling(node, now);
    } else if (node->phase == HYDRO_MATRIX_ASKING && node->parent != HYDRO_NO_NODE) {
        poll_asking(node, now);
    } else {
        node->timer.due_ms = hydro_timer_pick(&node->tree.random, node->params->confirm_log2, now);
        /* With no route at all, a failure would say nothing about the grantor. */
        if (node->parent != HYDRO_NO_NODE) {
            hydro_matrix_post(node, node->grantor, HYDRO_MATRIX_CONFIRM,
                              hydro_matrix_table_count(&node->table));
        }
    }
}
