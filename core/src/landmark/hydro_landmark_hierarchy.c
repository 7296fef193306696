/*
 * A router's place in the hierarchy (paper §4.2). It chooses only its own level and parent. The
 * rest of its label follows from its heads' parents, which makes the hierarchy recursive.
 */
#include "hydro_landmark_private.h"

/* Rounds in which links are found. A router that promoted itself sooner would miss a head. */
#define LISTENING_ROUNDS 3U
/* Rounds for which a parent may be out of reach: distances waver while routes mend. */
#define MAX_STRAYS 2U

/* The live route `index` if it leads to a cluster head of `level` or above, or NULL. */
static const struct hydro_landmark_advert *head_at(const struct hydro_landmark *node, size_t index,
                                                   unsigned int level)
{
    const struct hydro_landmark_route *const route = &node->table.routes[index];
    return hydro_landmark_is_live(route) && route->advert.level >= level &&
                   route->advert.level != HYDRO_LANDMARK_GATEWAY
               ? &route->advert
               : NULL;
}

/* The nearest head that a cluster below `level` may join, or HYDRO_NO_NODE. */
static uint16_t find_parent(const struct hydro_landmark *node, unsigned int level)
{
    uint16_t best = HYDRO_NO_NODE;
    unsigned int least = UINT8_MAX + 1U;
    for (size_t i = 0; level <= HYDRO_LANDMARK_TOP && i < node->table.route_count; i++) {
        const struct hydro_landmark_advert *const head = head_at(node, i, level);
        if (head == NULL || head->hops > node->params->join[level]) {
            continue;
        }
        unsigned int distance = head->hops;
        if (level == 1U) {
            /* That one link will carry all that comes for us. */
            const struct hydro_landmark_neighbour *const link =
                hydro_landmark_find_link(&node->table, head->head);
            if (link == NULL || link->quality < node->params->join_quality) {
                continue;
            }
            distance = UINT8_MAX - link->quality;
        }
        if (distance < least) {
            least = distance;
            best = head->head;
        }
    }
    return best;
}

/* Whether some other cluster stands as high as ours, so that ours cannot be the top. */
static bool has_peer(const struct hydro_landmark *node)
{
    for (size_t i = 0; i < node->table.route_count; i++) {
        if (head_at(node, i, node->level) != NULL) {
            return true;
        }
    }
    return node->level == 0U && hydro_landmark_count_entries(&node->table) != 0U;
}

/* Whether a head like us, with no parent and a lower address, is near enough to be joined. */
static bool has_rival(const struct hydro_landmark *node, unsigned int hops)
{
    for (size_t i = 0; i < node->table.route_count; i++) {
        const struct hydro_landmark_advert *const head = head_at(node, i, node->level);
        if (head != NULL && head->parent == HYDRO_NO_NODE && head->head < node->address &&
            head->hops <= hops) {
            return true;
        }
    }
    return false;
}

/* Whether anyone else has joined our highest cluster. */
static bool has_child(const struct hydro_landmark *node)
{
    for (size_t i = 0; i < node->table.route_count; i++) {
        const struct hydro_landmark_advert *const head = head_at(node, i, node->level - 1U);
        if (head != NULL && head->parent == node->address) {
            return true;
        }
    }
    for (size_t i = 0; node->level == 1U && i < node->table.neighbour_count; i++) {
        if (node->table.neighbours[i].is_child) {
            return true;
        }
    }
    return false;
}

static void cut_if_lost(struct hydro_landmark *node)
{
    const struct hydro_landmark_route *const route =
        hydro_landmark_find_route(&node->table, node->parent, false);
    /* From further away, the parent would have no route to us. */
    if (route != NULL && route->advert.level > node->level &&
        route->advert.hops <= node->params->radius[node->level]) {
        node->strays = 0;
    } else if (++node->strays >= MAX_STRAYS) {
        node->strays = 0;
        node->parent = HYDRO_NO_NODE;
    }
}

/* Rounds that news of a promotion to `level` needs to reach those who could join. */
static unsigned int slot_rounds(const struct hydro_landmark_params *params, unsigned int level)
{
    /* The next heartbeat on the way is half a round off, on average. */
    return params->propagation == HYDRO_LANDMARK_VECTOR ? params->join[level] / 2U + 1U : 1U;
}

static void join_or_promote(struct hydro_landmark *node)
{
    const struct hydro_landmark_params *const params = node->params;
    const unsigned int above = node->level + 1U;
    node->parent = find_parent(node, above);
    if (node->parent != HYDRO_NO_NODE || node->level == HYDRO_LANDMARK_TOP || !has_peer(node) ||
        (node->level == 0U && node->rounds < LISTENING_ROUNDS)) {
        node->deferral = 0;
        return;
    }
    if (node->deferral == 0U) {
        unsigned int slot = hydro_timer_draw(&node->random) % params->slots;
        /* Long slots are few, so that two heads would often draw the same, level after level. */
        if (params->propagation == HYDRO_LANDMARK_VECTOR && node->level != 0U &&
            has_rival(node, params->join[above])) {
            slot += params->slots;
        }
        node->deferral = (uint16_t)(slot * slot_rounds(params, above) + 1U);
    }
    if (--node->deferral == 0U) {
        node->level++;
        node->idle = 0;
    }
}

/* Gives up a cluster that nobody needs. Otherwise every fault would leave heads behind. */
static void step_down_if_spare(struct hydro_landmark *node)
{
    const struct hydro_landmark_params *const params = node->params;
    hydro_landmark_count_up(&node->idle);
    if (has_child(node)) {
        node->idle = 0;
    }
    const bool is_idle = node->idle > 2U * (params->lifetime + slot_rounds(params, node->level));
    if (is_idle ||
        (node->level == HYDRO_LANDMARK_TOP && has_rival(node, params->join[HYDRO_LANDMARK_TOP]))) {
        const uint16_t parent = find_parent(node, node->level);
        if (parent != HYDRO_NO_NODE || (node->parent == HYDRO_NO_NODE && !has_peer(node))) {
            node->level--;
            node->parent = parent;
            node->idle = 0;
            node->deferral = 0;
        }
    }
}

void hydro_landmark_hierarchy_relabel(struct hydro_landmark *node)
{
    struct hydro_landmark_label label;
    memset(&label, 0, sizeof label);
    node->height = node->level;
    /* Levels rise along the chain, which bounds it. */
    for (uint16_t head = node->parent; head != HYDRO_NO_NODE && head != node->address &&
                                       node->height < HYDRO_LANDMARK_TOP &&
                                       !hydro_landmark_label_has(&label, head);) {
        label.heads[label.count++] = head;
        const struct hydro_landmark_route *const route =
            hydro_landmark_find_route(&node->table, head, false);
        if (route == NULL || route->advert.level <= node->height) {
            break;
        }
        node->height = route->advert.level;
        head = route->advert.parent;
    }
    if (label.count != node->label.count ||
        memcmp(label.heads, node->label.heads, sizeof label.heads) != 0) {
        node->label = label;
        node->settled = 0;
    }
}

bool hydro_landmark_hierarchy_review(struct hydro_landmark *node)
{
    const uint16_t parent = node->parent;
    const uint8_t level = node->level;
    if (node->parent != HYDRO_NO_NODE) {
        cut_if_lost(node);
    }
    if (node->level != 0U) {
        step_down_if_spare(node);
    }
    if (node->parent == HYDRO_NO_NODE) {
        join_or_promote(node);
    }
    hydro_landmark_count_up(&node->settled);
    hydro_landmark_hierarchy_relabel(node);
    return node->parent != parent || node->level != level;
}
