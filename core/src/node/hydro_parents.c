/*
 * A leaf's choice of parent. Nobody routes through a leaf, so it needs none of a relay's care for
 * loops, and may try a neighbour by simply making it the parent.
 */
#include "hydro_leaf_private.h"

/* For each attempt in a row that has failed. */
#define FAILED_ATTEMPT_COST (HYDRO_ETX + HYDRO_ETX / 2U)

static uint32_t parent_cost(const struct hydro_node *node, const struct hydro_drt_entry *entry)
{
    const uint32_t cost = hydro_drt_cost(&node->routes, node->params, entry);
    if (cost == HYDRO_MAX_COST) {
        return UINT32_MAX;
    }
    /* The first hop weighs most: it carries every ask, and its retries are paid from our battery.
     */
    return cost + 5U * entry->link.cost + FAILED_ATTEMPT_COST * entry->link.failures +
           2U * (UINT8_MAX - entry->willingness) +
           (entry->link.address != node->parent ? 6U * node->params->switch_cost_diff : 0U);
}

void hydro_parents_heard(struct hydro_node *node, uint16_t neighbour,
                         const struct hydro_advert *advert, uint8_t quality)
{
    struct hydro_drt_entry heard;
    struct hydro_drt_entry *entry = hydro_drt_find(&node->routes, neighbour);
    /* Radios read too low as often as not, and a guess that is too good is soon corrected. */
    hydro_link_init(&heard.link, neighbour, (uint8_t)((quality + 255U) / 2U));
    if (entry != NULL && entry->link.confidence != 0U) {
        heard.link = entry->link;
        heard.link.failures /= 2U;
    }
    heard.advertised = advert->hops < HYDRO_MAX_HOPS ? advert->cost : HYDRO_MAX_COST;
    heard.hops = advert->hops;
    heard.willingness = advert->willingness;
    heard.silence = 0;
    if (entry == NULL) {
        entry = &heard;
        for (size_t i = 1; i < HYDRO_DEFAULT_ROUTES; i++) {
            if (parent_cost(node, &node->routes.entries[i]) > parent_cost(node, entry)) {
                entry = &node->routes.entries[i];
            }
        }
    }
    *entry = heard;
}

bool hydro_parents_choose(struct hydro_node *node)
{
    struct hydro_drt_entry *const first = node->routes.entries;
    const uint16_t former = node->parent;
    for (size_t i = 1; i < HYDRO_DEFAULT_ROUTES; i++) {
        if (parent_cost(node, first + i) < parent_cost(node, first)) {
            hydro_bytes_swap(first, first + i, sizeof *first);
        }
    }
    node->parent = parent_cost(node, first) != UINT32_MAX ? first->link.address : HYDRO_NO_NODE;
    node->routes.primary = node->parent;
    return node->parent != former;
}
