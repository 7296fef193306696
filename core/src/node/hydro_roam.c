/*
 * Keeps a node in one mesh. All its routes lead to border routers of its prefix, as it takes none
 * from a router with another, and forgets them all when it changes mesh.
 */
#include "hydro_node_private.h"

/* Solicitations that must bring no answer with our prefix, before we believe that it has gone. */
#define QUESTIONS 6U
/* A dead border router's routes go round for minutes, ever longer. One so much longer is no way. */
#define STALE_HOPS 6U
/* Less is needed to doubt a route when a neighbour has given our mesh up. */
#define DESERTED_HOPS 3U

/* In another mesh, the same short addresses are other routers. */
static void enter(struct hydro_node *node, const uint8_t *prefix)
{
    memcpy(node->prefix, prefix, HYDRO_PREFIX_SIZE);
    if (!node->has_prefix) {
        return;
    }
    hydro_drt_init(&node->routes);
    memset(node->own.side_links, 0xFF, sizeof node->own.side_links);
    node->recheck = HYDRO_NO_NODE;
    node->former_version = 0;
    node->least_hops = UINT8_MAX;
    hydro_installs_forget(node);
}

enum hydro_verdict hydro_node_pin(struct hydro_node *node, const uint8_t *prefix, uint32_t now)
{
    if (node->params == NULL || hydro_is_leaf(node)) {
        return HYDRO_DROP_NO_ROUTE;
    }
    if (prefix != NULL && hydro_address_scope(prefix) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    node->is_pinned = prefix != NULL;
    if (hydro_prefix_is_foreign(prefix, node->prefix)) {
        enter(node, prefix);
        hydro_upkeep_review(node, now);
    }
    return HYDRO_OK;
}

static void ask_soon(struct hydro_node *node, uint32_t now)
{
    hydro_timer_bring_forward(&node->probe_ms, &node->random,
                              (uint8_t)(node->params->advert_min_log2 + 1U), now);
}

static void doubt_parent(struct hydro_node *node, uint32_t now)
{
    if (node->doubt == 0U && node->parent != HYDRO_NO_NODE) {
        node->doubt = 1;
        ask_soon(node, now);
    }
}

/* @return Whether we have moved to the mesh of the advertisement. */
static bool hear_foreign(struct hydro_node *node, const struct hydro_advert *advert,
                         uint16_t neighbour, uint32_t now)
{
    const bool is_parent = neighbour == node->parent;
    const bool has_deserted = hydro_drt_find(&node->routes, neighbour) != NULL;
    const bool is_heir = advert->former_version != 0U && advert->former_version == node->version;
    if (is_parent && !is_heir && node->doubt <= QUESTIONS) {
        /* Our parent has a new prefix, or a stranger has its short address. */
        doubt_parent(node, now);
        return false;
    }
    const bool may_move = !node->is_pinned && advert->cost != HYDRO_MAX_COST;
    /* Our border router has been renumbered. Any other route to it is stale, and would go round. */
    const bool follows = may_move && (is_parent ? is_heir || advert->hops == 0U
                                                : is_heir && node->parent == HYDRO_NO_NODE);
    const bool is_stale = may_move && node->parent != HYDRO_NO_NODE &&
                          node->routes.entries[0].hops + 1U >=
                              node->least_hops + (has_deserted ? DESERTED_HOPS : STALE_HOPS);
    if (follows || is_stale) {
        hydro_drt_init(&node->routes);
    }
    hydro_drt_withdraw(&node->routes, node->params, neighbour);
    hydro_upkeep_review(node, now);
    if (has_deserted) {
        /* Our parent may have gone too, unheard. */
        doubt_parent(node, now);
    }
    if (!may_move || node->parent != HYDRO_NO_NODE ||
        !(follows || is_stale || is_parent || node->patience == 0U)) {
        return false;
    }
    enter(node, advert->prefix);
    if (follows) {
        node->former_version = node->version;
    }
    return true;
}

bool hydro_roam_admits(struct hydro_node *node, const struct hydro_advert *advert,
                       uint16_t neighbour, uint32_t now)
{
    if (hydro_prefix_is_foreign(advert->prefix, node->prefix)) {
        return hear_foreign(node, advert, neighbour, now);
    }
    if (neighbour == node->parent && advert->prefix != NULL) {
        node->doubt = 0;
    }
    return true;
}

enum hydro_verdict hydro_roam_ask(struct hydro_node *node, struct hydro_packet *packet,
                                  uint32_t now)
{
    hydro_discovery_encode(packet, node->address, node->parent, NULL);
    node->probe_ms = now + UINT16_MAX;
    ask_soon(node, now);
    if (++node->doubt == 2U * QUESTIONS) {
        /* What is left in the table are the neighbours whose going we missed. */
        hydro_drt_withdraw(&node->routes, node->params, node->parent);
        hydro_upkeep_review(node, now);
        doubt_parent(node, now);
    }
    return HYDRO_SEND;
}

enum hydro_verdict hydro_roam_tell(struct hydro_node *node, const struct hydro_advert *advert,
                                   struct hydro_packet *packet, uint32_t now)
{
    if (node->parent == HYDRO_NO_NODE || !hydro_prefix_is_foreign(advert->prefix, node->prefix)) {
        return HYDRO_OK;
    }
    uint8_t body[HYDRO_SIGHTING_SIZE] = {HYDRO_ICMP_TYPE, HYDRO_CODE_SIGHTING};
    unsigned int sum = 0;
    for (size_t i = 0; i < HYDRO_PREFIX_SIZE; i++) {
        body[HYDRO_SIGHTING_PREFIX + i] = advert->prefix[i];
        sum += advert->prefix[i];
    }
    const uint8_t mark = (uint8_t)(1U << (sum % 8U));
    if ((node->sightings & mark) != 0U) {
        return HYDRO_OK;
    }
    node->sightings |= mark;
    hydro_wire_put16(body + HYDRO_SIGHTING_ROUTER, packet->previous_hop);
    memcpy(
        hydro_packet_start_icmp(packet, node->prefix, node->address, HYDRO_ANY_BORDER, sizeof body),
        body, sizeof body);
    hydro_packet_seal_icmp(packet);
    /* Our neighbours have heard the same. */
    packet->next_hop = HYDRO_NO_NODE;
    packet->wake_ms = hydro_timer_pick(&node->random, node->params->report_min_log2, now);
    return HYDRO_HOLD;
}

bool hydro_roam_refuses(struct hydro_node *node, const struct hydro_packet *packet, uint32_t now)
{
    if (!node->has_prefix || !hydro_address_is_foreign(hydro_packet_source(packet), node->prefix) ||
        !hydro_prefix_is_foreign(hydro_packet_destination(packet), node->prefix)) {
        return false;
    }
    hydro_timer_hasten(&node->advert_timer, &node->random,
                       (uint8_t)(node->params->advert_min_log2 + HYDRO_CORRECTION_DOUBLINGS), now);
    return true;
}
