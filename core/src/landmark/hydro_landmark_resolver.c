/* The directory's client: keeps our own record there, and looks up others' labels. */
#include "hydro_landmark_private.h"

#define ASK_AGAIN_MS 2000U
/* Rounds for which "no such node" is believed. */
#define UNKNOWN_ROUNDS 2U
/* Rounds for which a label must hold before its first registration. */
#define SETTLING_ROUNDS 2U
#define MOVE_LOG2 11U
#define FIRST_LOG2 12U
#define MAX_FIRST_LOG2 17U
#define RETRY_LOG2 13U
#define MAX_RETRY_LOG2 18U

enum state {
    UNUSED,
    WANTED,
    KNOWN,
    UNKNOWN
};

/* The entry of `address`, or else the last, which has been used least lately. */
static size_t place_in_cache(const struct hydro_landmark *node, uint16_t address)
{
    size_t index = 0;
    while (index + 1U < HYDRO_LANDMARK_CACHE &&
           (node->cache[index].node != address || node->cache[index].state == UNUSED)) {
        index++;
    }
    return index;
}

enum hydro_verdict hydro_landmark_resolver_find(struct hydro_landmark *node, uint16_t destination,
                                                struct hydro_landmark_label *label, uint32_t now)
{
    struct hydro_landmark_cached *const entry = node->cache;
    for (size_t i = place_in_cache(node, destination); i > 0U; i--) {
        hydro_bytes_swap(&node->cache[i], &node->cache[i - 1U], sizeof *entry);
    }
    if (entry->node != destination || entry->state == UNUSED) {
        memset(entry, 0, sizeof *entry);
        entry->node = destination;
        entry->state = WANTED;
        entry->asked_ms = now - ASK_AGAIN_MS;
    }
    if (entry->state == UNKNOWN) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    /* Lookups that go unanswered come ever more seldom, but the gap must grow slower than time. */
    const uint32_t growth_ms = node->params->round_s * UINT32_C(250);
    const bool is_wanted = entry->state == WANTED;
    if (is_wanted
            ? now - entry->asked_ms >=
                  ASK_AGAIN_MS + entry->age * (growth_ms < ASK_AGAIN_MS ? growth_ms : ASK_AGAIN_MS)
            : entry->age >= node->params->cache_rounds &&
                  now - entry->asked_ms >= node->params->round_s * UINT32_C(1000)) {
        entry->must_ask = true;
        entry->asked_ms = now;
    }
    *label = entry->label;
    return is_wanted ? HYDRO_HOLD : HYDRO_OK;
}

static void take_confirmation(struct hydro_landmark *node, const struct hydro_landmark_label *label,
                              uint16_t gateway)
{
    struct hydro_landmark_registration *const registration = &node->registration;
    const struct hydro_landmark_route *const route =
        hydro_landmark_find_route(&node->table, gateway, true);
    if (route != NULL) {
        registration->gateway = gateway;
        registration->epoch = route->advert.parent;
        /* If it is not our parent now, a late registration has won, and the next round mends it. */
        registration->parent = hydro_landmark_label_parent(label);
        registration->age =
            (uint8_t)(hydro_timer_draw(&node->random) % (node->params->refresh_rounds / 2U + 1U));
        registration->is_under_way = false;
    }
}

enum hydro_verdict hydro_landmark_resolver_receive(struct hydro_landmark *node,
                                                   const struct hydro_landmark_binding *binding,
                                                   uint16_t gateway)
{
    if (binding->code == HYDRO_LANDMARK_CONFIRM && binding->node == node->address) {
        take_confirmation(node, &binding->label, gateway);
        return HYDRO_OK;
    }
    if (binding->code != HYDRO_LANDMARK_ANSWER) {
        return HYDRO_DROP_BAD_MESSAGE;
    }
    struct hydro_landmark_cached *const entry = &node->cache[place_in_cache(node, binding->node)];
    /* A directory that has just restarted knows less than we do. */
    if (entry->node == binding->node && entry->state != UNUSED &&
        !(binding->is_unknown && entry->state == KNOWN)) {
        entry->label = binding->label;
        entry->state = binding->is_unknown ? UNKNOWN : KNOWN;
        entry->age = 0;
        entry->must_ask = false;
    }
    return HYDRO_OK;
}

static void age_cache(struct hydro_landmark *node)
{
    const bool can_ask = hydro_landmark_find_gateway(&node->table) != NULL;
    for (size_t i = 0; i < HYDRO_LANDMARK_CACHE; i++) {
        struct hydro_landmark_cached *const entry = &node->cache[i];
        hydro_landmark_count_up(&entry->age);
        /* Without a directory, an old label is the best that there is. */
        if (entry->state == UNKNOWN ? entry->age >= UNKNOWN_ROUNDS
                                    : can_ask && entry->age > 2U * node->params->cache_rounds) {
            memset(entry, 0, sizeof *entry);
        }
    }
}

void hydro_landmark_resolver_round(struct hydro_landmark *node, bool moved, uint32_t now)
{
    struct hydro_landmark_registration *const registration = &node->registration;
    const struct hydro_landmark_route *const home =
        hydro_landmark_find_route(&node->table, registration->gateway, true);
    age_cache(node);
    hydro_landmark_count_up(&registration->age);
    if (home == NULL || home->advert.parent != registration->epoch) {
        moved = moved || registration->gateway != HYDRO_NO_NODE;
        registration->gateway = HYDRO_NO_NODE;
    }
    const bool is_first = registration->gateway == HYDRO_NO_NODE;
    if (!node->has_prefix || hydro_landmark_find_gateway(&node->table) == NULL || moved) {
        registration->is_under_way = false;
    }
    if (registration->is_under_way || !node->has_prefix ||
        hydro_landmark_find_gateway(&node->table) == NULL ||
        (is_first ? node->settled < SETTLING_ROUNDS
                  : registration->parent == node->parent && !moved &&
                        registration->age < node->params->refresh_rounds)) {
        return;
    }
    /* The whole mesh may be registering with us. Its height tells its size; heads go first. */
    unsigned int spread = is_first ? FIRST_LOG2 + node->height - node->level : MOVE_LOG2;
    spread = spread < MAX_FIRST_LOG2 ? spread : MAX_FIRST_LOG2;
    registration->is_under_way = true;
    registration->timer.exponent = RETRY_LOG2;
    registration->timer.due_ms = now + hydro_landmark_delay(node, UINT32_C(1) << spread);
}

bool hydro_landmark_resolver_must_ask(const struct hydro_landmark *node)
{
    bool must_ask = false;
    for (size_t i = 0; i < HYDRO_LANDMARK_CACHE; i++) {
        must_ask = must_ask || node->cache[i].must_ask;
    }
    return must_ask;
}

enum hydro_verdict hydro_landmark_resolver_poll(struct hydro_landmark *node,
                                                struct hydro_packet *packet, uint32_t now)
{
    struct hydro_landmark_registration *const registration = &node->registration;
    struct hydro_landmark_binding binding = {node->label, node->address, HYDRO_LANDMARK_REGISTER,
                                             false};
    if (registration->is_under_way && hydro_timer_is_due(registration->timer.due_ms, now)) {
        hydro_timer_advance(&registration->timer, &node->random, MAX_RETRY_LOG2, now);
        return hydro_landmark_forward_binding(node, packet, &binding, HYDRO_ANY_BORDER, NULL);
    }
    for (size_t i = 0; i < HYDRO_LANDMARK_CACHE; i++) {
        if (node->cache[i].must_ask) {
            node->cache[i].must_ask = false;
            binding.code = HYDRO_LANDMARK_LOOKUP;
            binding.node = node->cache[i].node;
            return hydro_landmark_forward_binding(node, packet, &binding, HYDRO_ANY_BORDER, NULL);
        }
    }
    return HYDRO_OK;
}
