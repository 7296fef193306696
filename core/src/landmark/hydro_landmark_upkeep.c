/* Rounds, and the heartbeats and beacons that carry the hierarchy (paper §4.4). */
#include "hydro_landmark_private.h"

/* A route that neighbours can use no longer is advertised this often more, to tell them so. */
#define REPEATS 2U
/* Between the frames of a heartbeat, so that they neither fill the queue nor are lost together. */
#define FRAME_GAP_LOG2 8U
#define MAX_BODY (HYDRO_LANDMARK_MAX_MESSAGE - HYDRO_LANDMARK_HEADER)

static bool sends_table(const struct hydro_landmark_params *params)
{
    return params->propagation == HYDRO_LANDMARK_HYBRID ||
           params->propagation == HYDRO_LANDMARK_VECTOR;
}

/* The news that is passed on in a beacon. A head's own heartbeat is its beacon's first hop. */
static unsigned int urgent_news(const struct hydro_landmark_params *params, uint8_t code)
{
    if (!sends_table(params)) {
        return HYDRO_LANDMARK_NEWER | HYDRO_LANDMARK_NEARER;
    }
    if (params->propagation == HYDRO_LANDMARK_VECTOR) {
        return 0;
    }
    return HYDRO_LANDMARK_CHANGED | HYDRO_LANDMARK_FURTHER |
           (code == HYDRO_LANDMARK_BEACON ? HYDRO_LANDMARK_NEARER : 0U);
}

/* After a restart our old sequence numbers are still about, and would hide the new. */
static void outrun(struct hydro_landmark *node, const struct hydro_landmark_advert *advert)
{
    uint8_t *sequence = &node->sequence;
    if (advert->level == HYDRO_LANDMARK_GATEWAY) {
        if (node->gateway == NULL) {
            return;
        }
        sequence = &node->gateway->sequence;
    }
    if (hydro_landmark_is_newer(advert->sequence, *sequence)) {
        *sequence = (uint8_t)(advert->sequence + 1U);
    }
}

static void learn(struct hydro_landmark *node, const struct hydro_landmark_update *update,
                  uint8_t neighbour)
{
    const unsigned int urgent = urgent_news(node->params, update->code);
    for (size_t i = 0; i < update->advert_count; i++) {
        const struct hydro_landmark_advert advert = hydro_landmark_advert_at(update, i);
        if (advert.head == node->address) {
            outrun(node, &advert);
            continue;
        }
        hydro_landmark_routes_learn(node, &advert, neighbour, urgent);
        if (advert.level != HYDRO_LANDMARK_GATEWAY || update->prefix == NULL ||
            node->gateway != NULL) {
            continue;
        }
        const struct hydro_landmark_route *const way = hydro_landmark_find_gateway(&node->table);
        if (way != NULL && way->advert.head == advert.head && way->advert.parent == advert.parent &&
            way->advert.hops > advert.hops) {
            memcpy(node->prefix, update->prefix, HYDRO_PREFIX_SIZE);
            node->has_prefix = true;
        }
    }
}

enum hydro_verdict hydro_landmark_upkeep_receive(struct hydro_landmark *node,
                                                 const struct hydro_packet *packet, uint32_t now)
{
    struct hydro_landmark_update update;
    const enum hydro_verdict verdict =
        hydro_landmark_update_decode(&update, packet->data + packet->layout.payload,
                                     (size_t)packet->length - packet->layout.payload);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    const struct hydro_landmark_advert first = hydro_landmark_advert_at(&update, 0);
    const bool is_heartbeat = update.code == HYDRO_LANDMARK_HEARTBEAT;
    if (packet->data[HYDRO_IPV6_HOP_LIMIT] != UINT8_MAX ||
        hydro_address_node(hydro_packet_source(packet), NULL) != packet->previous_hop ||
        (is_heartbeat && first.head != packet->previous_hop)) {
        return HYDRO_DROP_BAD_MESSAGE;
    }
    if (is_heartbeat) {
        bool lists_us = false;
        for (size_t i = 0; i < update.neighbour_count; i++) {
            lists_us = lists_us || hydro_path_at(update.neighbours, i) == node->address;
        }
        hydro_landmark_links_heard(node, &first, lists_us, packet->quality);
    }
    const struct hydro_landmark_neighbour *const sender =
        hydro_landmark_find_link(&node->table, packet->previous_hop);
    if (sender != NULL) {
        const bool was_due = node->must_beacon;
        learn(node, &update, (uint8_t)(sender - node->table.neighbours));
        hydro_landmark_hierarchy_relabel(node);
        if (node->must_beacon && !was_due) {
            node->beacon_ms = hydro_timer_pick(&node->random, node->params->beacon_log2, now);
        }
    }
    return HYDRO_OK;
}

/* An update as it fills. Advertisements grow from the start of `body`, neighbours from its end. */
struct draft {
    struct hydro_landmark_update update;
    uint8_t body[MAX_BODY];
};

static void start_draft(struct draft *draft, enum hydro_landmark_code code)
{
    memset(&draft->update, 0, sizeof draft->update);
    draft->update.code = (uint8_t)code;
    draft->update.adverts = draft->body;
}

static bool has_room(const struct draft *draft, size_t size)
{
    return hydro_landmark_update_size(&draft->update) + size <= HYDRO_LANDMARK_MAX_MESSAGE;
}

static bool add_advert(const struct hydro_landmark *node, struct draft *draft,
                       const struct hydro_landmark_advert *advert)
{
    /* The prefix travels with the routes to gateways. */
    const bool adds_prefix =
        advert->level == HYDRO_LANDMARK_GATEWAY && node->has_prefix && draft->update.prefix == NULL;
    if (!has_room(draft, HYDRO_LANDMARK_ADVERT_SIZE + (adds_prefix ? HYDRO_PREFIX_SIZE : 0U))) {
        return false;
    }
    if (adds_prefix) {
        draft->update.prefix = node->prefix;
    }
    hydro_landmark_advert_put(
        draft->body + HYDRO_LANDMARK_ADVERT_SIZE * draft->update.advert_count++, advert);
    return true;
}

/* Returns false if the route has to wait for another frame. */
static bool add_route(const struct hydro_landmark *node, struct draft *draft,
                      struct hydro_landmark_route *route)
{
    const bool extends = hydro_landmark_routes_extends(node->params, route);
    if (extends || route->repeats != 0U) {
        if (!add_advert(node, draft, &route->advert)) {
            return false;
        }
        route->repeats = (uint8_t)(extends ? REPEATS : route->repeats - 1U);
    }
    route->is_urgent = false;
    return true;
}

static bool add_neighbour(struct draft *draft, const struct hydro_landmark_neighbour *neighbour)
{
    if (neighbour->is_heard) {
        if (!has_room(draft, 2)) {
            return false;
        }
        uint8_t *const first = draft->body + MAX_BODY - 2U * ++draft->update.neighbour_count;
        hydro_wire_put16(first, neighbour->link.address);
        draft->update.neighbours = first;
    }
    return true;
}

static enum hydro_verdict broadcast(const struct hydro_landmark *node, struct hydro_packet *packet,
                                    const struct draft *draft)
{
    const size_t size = hydro_landmark_update_size(&draft->update);
    (void)hydro_landmark_update_encode(
        &draft->update, hydro_packet_start_icmp(packet, NULL, node->address, HYDRO_BROADCAST, size),
        size);
    hydro_packet_seal_icmp(packet);
    packet->next_hop = HYDRO_BROADCAST;
    return HYDRO_SEND;
}

/* Adds as much of the table as fits. Returns whether that was all. */
static bool continue_heartbeat(struct hydro_landmark *node, struct draft *draft)
{
    struct hydro_landmark_table *const table = &node->table;
    for (; node->next_neighbour < table->neighbour_count; node->next_neighbour++) {
        if (!add_neighbour(draft, &table->neighbours[node->next_neighbour])) {
            return false;
        }
    }
    for (; sends_table(node->params) && node->next_route < table->route_count; node->next_route++) {
        if (!add_route(node, draft, &table->routes[node->next_route])) {
            return false;
        }
    }
    return true;
}

static void fill_heartbeat(struct hydro_landmark *node, struct draft *draft, uint32_t now)
{
    struct hydro_landmark_advert own = {node->address, node->parent, node->level, 0,
                                        node->sequence};
    start_draft(draft, HYDRO_LANDMARK_HEARTBEAT);
    (void)add_advert(node, draft, &own);
    if (node->gateway != NULL) {
        own.parent = node->gateway->epoch;
        own.level = HYDRO_LANDMARK_GATEWAY;
        own.sequence = node->gateway->sequence;
        (void)add_advert(node, draft, &own);
    }
    node->in_heartbeat = !continue_heartbeat(node, draft);
    node->heartbeat_ms = hydro_timer_pick(&node->random, FRAME_GAP_LOG2, now);
}

/* All that has become urgent during the wait shares one frame, which spares a dense mesh. */
static void fill_beacon(struct hydro_landmark *node, struct draft *draft, uint32_t now)
{
    start_draft(draft, HYDRO_LANDMARK_BEACON);
    node->must_beacon = false;
    for (size_t i = 0; i < node->table.route_count; i++) {
        struct hydro_landmark_route *const route = &node->table.routes[i];
        if (route->is_urgent && !add_route(node, draft, route)) {
            node->must_beacon = true;
        }
    }
    node->beacon_ms = hydro_timer_pick(&node->random, node->params->beacon_log2, now);
}

static void start_round(struct hydro_landmark *node, uint32_t now)
{
    const uint32_t length_ms = node->params->round_s * UINT32_C(1000);
    /* Without jitter, two hidden neighbours that collide once would collide for ever. */
    node->round_ms = now + length_ms - length_ms / 16U + hydro_landmark_delay(node, length_ms / 8U);
    node->rounds++;
    hydro_landmark_links_age(node);
    hydro_landmark_routes_age(node);
    const uint16_t parent = node->parent;
    if (hydro_landmark_hierarchy_review(node) ||
        node->rounds % hydro_landmark_period(node->params, node->level) == 0U) {
        node->sequence++;
    }
    if (node->gateway != NULL) {
        hydro_landmark_directory_round(node, node->parent != parent, now);
    } else {
        hydro_landmark_resolver_round(node, node->parent != parent, now);
    }
    node->in_heartbeat = true;
    node->heartbeat_ms = now;
    node->next_neighbour = 0;
    node->next_route = 0;
}

enum hydro_verdict hydro_landmark_upkeep_poll(struct hydro_landmark *node,
                                              struct hydro_packet *packet, uint32_t now)
{
    struct draft draft;
    if (hydro_timer_is_due(node->round_ms, now)) {
        start_round(node, now);
    }
    if (node->in_heartbeat && hydro_timer_is_due(node->heartbeat_ms, now)) {
        fill_heartbeat(node, &draft, now);
        return broadcast(node, packet, &draft);
    }
    if (node->must_beacon && hydro_timer_is_due(node->beacon_ms, now)) {
        fill_beacon(node, &draft, now);
        if (draft.update.advert_count != 0U) {
            return broadcast(node, packet, &draft);
        }
    }
    return HYDRO_OK;
}
