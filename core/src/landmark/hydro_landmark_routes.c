/*
 * Routes to cluster heads and gateways. A rising sequence number, by whatever path, shows that a
 * head lives; the neighbours' hop counts show the way. Tying the two together, as DSDV does, would
 * make routes follow the fastest news instead of the shortest path.
 */
#include "hydro_landmark_private.h"

/* News of a far head comes in fits: a route gets one more round for every so many hops. */
#define HOPS_PER_ROUND 6U
#define FRESH_ROUNDS 1U

static bool is_gateway_route(const struct hydro_landmark_advert *advert)
{
    return advert->level == HYDRO_LANDMARK_GATEWAY;
}

/* The hops over which a head is known. */
static unsigned int reach(const struct hydro_landmark_params *params,
                          const struct hydro_landmark_advert *advert)
{
    if (is_gateway_route(advert)) {
        return HYDRO_LANDMARK_FAR - 1U;
    }
    if (advert->level == 0U) {
        return 0;
    }
    /* The heads of two clusters that touch can be two radii apart, and must find each other. */
    return params->radius[advert->level] * (advert->parent == HYDRO_NO_NODE ? 2U : 1U);
}

static uint8_t index_of(const struct hydro_landmark_table *table, uint16_t head, bool is_gateway)
{
    uint8_t index = 0;
    while (index < table->route_count &&
           (table->routes[index].advert.head != head ||
            is_gateway_route(&table->routes[index].advert) != is_gateway)) {
        index++;
    }
    return index;
}

const struct hydro_landmark_route *
hydro_landmark_find_route(const struct hydro_landmark_table *table, uint16_t head, bool is_gateway)
{
    const uint8_t index = index_of(table, head, is_gateway);
    return index < table->route_count && hydro_landmark_is_live(&table->routes[index])
               ? &table->routes[index]
               : NULL;
}

const struct hydro_landmark_route *
hydro_landmark_find_gateway(const struct hydro_landmark_table *table)
{
    const struct hydro_landmark_route *nearest = NULL;
    for (size_t i = 0; i < table->route_count; i++) {
        const struct hydro_landmark_route *const route = &table->routes[i];
        if (is_gateway_route(&route->advert) &&
            route->advert.hops < (nearest != NULL ? nearest->advert.hops : HYDRO_LANDMARK_FAR)) {
            nearest = route;
        }
    }
    return nearest;
}

uint16_t hydro_landmark_count_entries(const struct hydro_landmark_table *table)
{
    unsigned int count = 0;
    for (size_t i = 0; i < table->neighbour_count; i++) {
        count += hydro_landmark_is_linked(&table->neighbours[i]) ? 1U : 0U;
    }
    for (size_t i = 0; i < table->route_count; i++) {
        count += hydro_landmark_is_live(&table->routes[i]) ? 1U : 0U;
    }
    return (uint16_t)count;
}

bool hydro_landmark_routes_extends(const struct hydro_landmark_params *params,
                                   const struct hydro_landmark_route *route)
{
    return route->advert.hops < reach(params, &route->advert);
}

/* Drops the choices of more than `limit` hops, and those that lead away; sets the distance. */
static void settle(struct hydro_landmark_route *route, unsigned int limit)
{
    uint8_t least = HYDRO_LANDMARK_FAR;
    for (size_t i = 0; i < HYDRO_NEXT_CHOICES; i++) {
        if (route->choices[i].hops < least) {
            least = route->choices[i].hops;
        }
    }
    route->advert.hops = least <= limit ? least : (uint8_t)HYDRO_LANDMARK_FAR;
    for (size_t i = 0; i < HYDRO_NEXT_CHOICES; i++) {
        if (route->choices[i].hops > limit || route->choices[i].hops > least + 1U) {
            route->choices[i].hops = HYDRO_LANDMARK_FAR;
        }
    }
}

static uint32_t burden(const struct hydro_landmark_table *table,
                       const struct hydro_landmark_choice *choice)
{
    return (uint32_t)choice->hops << 16U | table->neighbours[choice->neighbour].link.cost;
}

static void offer(const struct hydro_landmark_table *table, struct hydro_landmark_route *route,
                  const struct hydro_landmark_choice *offered)
{
    struct hydro_landmark_choice *worst = route->choices;
    for (size_t i = 0; i < HYDRO_NEXT_CHOICES; i++) {
        struct hydro_landmark_choice *const choice = &route->choices[i];
        if (choice->neighbour == offered->neighbour && choice->hops != HYDRO_LANDMARK_FAR) {
            *choice = *offered;
            return;
        }
        if (burden(table, choice) > burden(table, worst)) {
            worst = choice;
        }
    }
    if (burden(table, offered) < burden(table, worst)) {
        *worst = *offered;
    }
}

/* What a full table loses by dropping a route: high levels serve most destinations. */
static unsigned int worth(const struct hydro_landmark *node,
                          const struct hydro_landmark_advert *advert)
{
    if (advert->hops == HYDRO_LANDMARK_FAR) {
        return advert->head != HYDRO_NO_NODE ? 1U : 0U;
    }
    /* Nothing else leads to a child, or keeps us in the hierarchy. */
    const bool is_kin = advert->parent == node->address || advert->head == node->parent;
    const unsigned int level =
        is_kin || is_gateway_route(advert) ? HYDRO_LANDMARK_LEVELS : advert->level;
    return (level + 1U) * 256U - advert->hops;
}

static struct hydro_landmark_route *add(struct hydro_landmark *node,
                                        const struct hydro_landmark_advert *advert)
{
    struct hydro_landmark_table *const table = &node->table;
    struct hydro_landmark_route *route = NULL;
    unsigned int least = worth(node, advert);
    for (size_t i = 0; i < table->route_count; i++) {
        const unsigned int value = worth(node, &table->routes[i].advert);
        if (value < least) {
            least = value;
            route = &table->routes[i];
        }
    }
    if (least != 0U && table->route_count < HYDRO_LANDMARK_ROUTES) {
        route = &table->routes[table->route_count++];
    }
    if (route != NULL) {
        memset(route, 0, sizeof *route);
        route->advert = *advert;
        for (size_t i = 0; i < HYDRO_NEXT_CHOICES; i++) {
            route->choices[i].hops = HYDRO_LANDMARK_FAR;
        }
    }
    return route;
}

static bool has_expired(const struct hydro_landmark_params *params,
                        const struct hydro_landmark_route *route)
{
    const unsigned int hops = hydro_landmark_is_live(route) ? route->advert.hops : 0U;
    return route->age > params->lifetime + hops / HOPS_PER_ROUND;
}

void hydro_landmark_routes_learn(struct hydro_landmark *node,
                                 const struct hydro_landmark_advert *advert, uint8_t neighbour,
                                 unsigned int urgent)
{
    struct hydro_landmark_table *const table = &node->table;
    const uint8_t index = index_of(table, advert->head, is_gateway_route(advert));
    struct hydro_landmark_advert ours = *advert;
    hydro_landmark_count_up(&ours.hops);
    struct hydro_landmark_route *route = NULL;
    unsigned int news = 0;
    if (index == table->route_count) {
        route = ours.hops <= reach(node->params, &ours) ? add(node, &ours) : NULL;
        if (route == NULL) {
            return;
        }
        news = HYDRO_LANDMARK_NEWER | HYDRO_LANDMARK_CHANGED;
    } else {
        route = &table->routes[index];
        if (hydro_landmark_is_newer(ours.sequence, route->advert.sequence)) {
            const bool same =
                ours.level == route->advert.level && ours.parent == route->advert.parent;
            news = HYDRO_LANDMARK_NEWER | (same ? 0U : HYDRO_LANDMARK_CHANGED);
            route->advert.level = ours.level;
            route->advert.parent = ours.parent;
            route->advert.sequence = ours.sequence;
            route->age = 0;
        } else if (has_expired(node->params, route)) {
            return; /* An echo of a dead head. */
        }
    }
    const uint8_t before = route->advert.hops;
    const struct hydro_landmark_choice choice = {neighbour, ours.hops, 0};
    offer(table, route, &choice);
    settle(route, reach(node->params, &route->advert));
    news |= route->advert.hops < before ? HYDRO_LANDMARK_NEARER : 0U;
    /* Distances count up in a loop until they meet a true one, which a dead head does not have. */
    news |= route->advert.hops > before && route->age <= FRESH_ROUNDS ? HYDRO_LANDMARK_FURTHER : 0U;
    if ((news & urgent) != 0U &&
        (route->repeats != 0U || hydro_landmark_routes_extends(node->params, route))) {
        route->is_urgent = true;
        node->must_beacon = true;
    }
}

bool hydro_landmark_routes_rely_on(const struct hydro_landmark_table *table, uint8_t neighbour)
{
    for (size_t i = 0; i < table->route_count; i++) {
        const struct hydro_landmark_route *const route = &table->routes[i];
        for (size_t j = 0; hydro_landmark_is_live(route) && j < HYDRO_NEXT_CHOICES; j++) {
            if (route->choices[j].neighbour == neighbour &&
                route->choices[j].hops == route->advert.hops) {
                return true;
            }
        }
    }
    return false;
}

void hydro_landmark_routes_forget(struct hydro_landmark_table *table, uint8_t neighbour)
{
    for (size_t i = 0; i < table->route_count; i++) {
        struct hydro_landmark_route *const route = &table->routes[i];
        for (size_t j = 0; j < HYDRO_NEXT_CHOICES; j++) {
            if (route->choices[j].neighbour == neighbour) {
                route->choices[j].hops = HYDRO_LANDMARK_FAR;
            }
        }
        settle(route, HYDRO_LANDMARK_FAR);
    }
}

void hydro_landmark_routes_age(struct hydro_landmark *node)
{
    const struct hydro_landmark_params *const params = node->params;
    for (size_t i = 0; i < node->table.route_count; i++) {
        struct hydro_landmark_route *const route = &node->table.routes[i];
        if (node->rounds % hydro_landmark_period(params, route->advert.level) != 0U) {
            continue;
        }
        hydro_landmark_count_up(&route->age);
        const bool expired = has_expired(params, route);
        for (size_t j = 0; j < HYDRO_NEXT_CHOICES; j++) {
            struct hydro_landmark_choice *const choice = &route->choices[j];
            hydro_landmark_count_up(&choice->age);
            if (expired || choice->age > params->lifetime) {
                choice->hops = HYDRO_LANDMARK_FAR;
            }
        }
        settle(route, HYDRO_LANDMARK_FAR);
        if (expired && route->age > 3U * params->lifetime) {
            route->advert.head = HYDRO_NO_NODE;
            route->repeats = 0;
            route->is_urgent = false;
        }
    }
}
