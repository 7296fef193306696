/* Keeps a node's default routes alive: advertisements, solicitations, probes and their timers. */
#include "hydro_node_private.h"

/* Withdrawals that a node sends before it trusts neighbours that may have routed through it. */
#define HOLD_DOWN_ADVERTS 3U
/* Solicitations that it sends after those, before it takes an answer from another mesh. */
#define LOYAL_SOLICITATIONS 5U
/* Recent probes, counted in `unrest`; every two double the wait for what else can wait. */
#define MAX_UNREST 8U
#define ONLY_LINKS_IN_DOUBT 0xFFFFU
/* After so many neighbours have said the same, we keep quiet; but only while intervals are short.
 */
#define CROWD 8U
#define CROWD_DOUBLINGS 7U
#define WARY_DOUBLINGS 6U
/* A correspondent that is heard so well is worth a probe. */
#define SHORTCUT_QUALITY 190U

/* Restarts the advertisement back-off, with the first one due within 2^`exponent` ms. */
static void restart_adverts(struct hydro_node *node, unsigned int exponent, uint32_t now)
{
    node->advert_timer.exponent = (uint8_t)exponent;
    hydro_timer_hasten(&node->advert_timer, &node->random, (uint8_t)exponent, now);
}

void hydro_upkeep_start(struct hydro_node *node, uint32_t now)
{
    hydro_drt_init(&node->routes);
    memset(node->own.side_links, 0xFF, sizeof node->own.side_links);
    node->parent = HYDRO_NO_NODE;
    node->recheck = HYDRO_NO_NODE;
    node->least_hops = UINT8_MAX;
    node->advert_timer.exponent = node->params->advert_min_log2;
    node->advert_timer.due_ms = hydro_timer_pick(&node->random, node->params->advert_min_log2, now);
    node->report_timer.due_ms = now + UINT16_MAX;
    node->probe_ms = now + UINT16_MAX;
    node->aged_ms = now;
}

static void change_parent(struct hydro_node *node, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    const bool joins = node->parent == HYDRO_NO_NODE;
    const struct hydro_drt_entry *const former = hydro_drt_find(&node->routes, node->parent);
    /* The border router may know only links that are gone. */
    node->must_report =
        node->must_report || joins ||
        (node->routes.entries[0].link.confidence < params->conf_promote &&
         (former == NULL || hydro_drt_cost(&node->routes, params, former) == HYDRO_MAX_COST));
    node->parent = node->routes.primary;
    node->doubt = 0;
    if (node->parent == HYDRO_NO_NODE) {
        node->hold_down = HOLD_DOWN_ADVERTS;
        node->patience = HOLD_DOWN_ADVERTS + LOYAL_SOLICITATIONS;
        restart_adverts(node, params->advert_min_log2 - 2U, now);
        return;
    }
    if (joins) {
        node->report_timer.exponent = (uint8_t)(params->report_min_log2 + 2U);
        restart_adverts(node, params->advert_min_log2, now);
    }
    if (node->sequence != 0U) {
        /* A route that leads sideways or down could close a loop, which the report would show. */
        const uint8_t hops = node->routes.entries[0].hops;
        unsigned int doublings = node->unrest / 2U + (hops < node->advertised_hops ? 4U : 0U);
        if (node->must_report || hops > node->advertised_hops) {
            doublings = node->unrest == HYDRO_CROWDED ? 2U : 0U;
        }
        hydro_timer_hasten(&node->report_timer, &node->random,
                           (uint8_t)(params->report_min_log2 + doublings), now);
    } else if (joins) {
        /* The whole mesh may be starting with us, so first reports use all of their interval. */
        const uint8_t exponent = node->report_timer.exponent;
        node->report_timer.due_ms = hydro_timer_pick(&node->random, (uint8_t)(exponent + 1U),
                                                     now - (UINT32_C(1) << exponent));
    }
}

void hydro_upkeep_review(struct hydro_node *node, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    const struct hydro_drt_entry *const primary = node->routes.entries;
    if (node->routes.primary != node->parent) {
        change_parent(node, now);
    }
    if (node->parent != HYDRO_NO_NODE) {
        const int32_t change =
            (int32_t)primary->advertised + primary->link.cost - (int32_t)node->advertised_cost;
        if ((change < 0 ? -change : change) > (int32_t)params->route_cost_notif_diff ||
            primary->hops + 1 != node->advertised_hops) {
            const unsigned int doublings = (change < 0 ? 4U : 3U) + node->unrest / 2U;
            hydro_timer_hasten(&node->advert_timer, &node->random,
                               (uint8_t)(params->advert_min_log2 + doublings), now);
        }
    }
    if (node->recheck != HYDRO_NO_NODE ||
        hydro_drt_explore(&node->routes, params, ONLY_LINKS_IN_DOUBT) != HYDRO_NO_NODE) {
        /* A route taken up after an outage may close a loop, which a failing link would hide. */
        const bool is_wary = node->unrest < MAX_UNREST && node->sequence != 0U &&
                             primary->link.failures != 0U &&
                             node->advert_timer.exponent < params->advert_min_log2 + WARY_DOUBLINGS;
        hydro_timer_bring_forward(
            &node->probe_ms, &node->random,
            (uint8_t)(is_wary ? params->probe_log2 - 2U : params->probe_log2 + node->unrest / 2U),
            now);
    }
}

static void learn_version(struct hydro_node *node, const struct hydro_advert *advert, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    const bool newer = hydro_advert_is_newer(advert->version, node->version);
    if (node->parent == HYDRO_NO_NODE ? advert->cost != HYDRO_MAX_COST : newer) {
        if (advert->version != node->version) {
            node->least_hops = UINT8_MAX; /* Only a live border router raises the version. */
        }
        node->version = advert->version;
        node->has_prefix = true;
    }
    if (node->parent == HYDRO_NO_NODE) {
        return;
    }
    if (newer) {
        restart_adverts(node, params->advert_min_log2 + 1U, now);
        node->report_timer.exponent = (uint8_t)(params->report_min_log2 + 3U);
        hydro_timer_hasten(&node->report_timer, &node->random, node->report_timer.exponent, now);
    } else if (advert->cost == HYDRO_MAX_COST || advert->version != node->version) {
        hydro_timer_hasten(&node->advert_timer, &node->random,
                           (uint8_t)(params->advert_min_log2 + 1U), now);
    }
}

static void count_crowd(struct hydro_node *node, const struct hydro_advert *advert)
{
    const uint16_t cost = hydro_drt_cost(&node->routes, node->params, node->routes.entries);
    const bool says_the_same =
        node->parent == HYDRO_NO_NODE
            ? advert->cost == HYDRO_MAX_COST
            : advert->version == node->version && advert->cost < (uint32_t)cost + HYDRO_ETX / 2U;
    if (says_the_same && node->crowd < CROWD) {
        node->crowd++;
    }
}

enum hydro_verdict hydro_upkeep_discovery(struct hydro_node *node, struct hydro_advert *advert,
                                          const struct hydro_packet *packet, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    const uint16_t neighbour = packet->previous_hop;
    const enum hydro_verdict verdict = hydro_discovery_decode(advert, packet);
    if (verdict != HYDRO_OK || !hydro_roam_admits(node, advert, neighbour, now)) {
        return verdict;
    }
    learn_version(node, advert, now);
    if (hydro_packet_destination(packet)[0] == 0xFFU) {
        count_crowd(node, advert);
        if (packet->quality >= SHORTCUT_QUALITY && hydro_installs_shortcut(node, neighbour)) {
            /* The probe comes first, so that the report has the link as measured. */
            node->recheck = neighbour;
            hydro_timer_hasten(&node->report_timer, &node->random,
                               (uint8_t)(params->probe_log2 + node->unrest / 2U + 1U), now);
        }
    }
    if (!hydro_drt_advertised(&node->routes, params, neighbour, advert, packet->quality)) {
        hydro_survey_heard(node, neighbour, packet->quality);
    } else if (hydro_drt_find(&node->routes, neighbour)->link.failures >=
                   params->max_consec_failures &&
               (uint32_t)advert->cost + HYDRO_ETX <
                   hydro_drt_cost(&node->routes, params, node->routes.entries)) {
        /* A dead link that we miss shows signs of life. */
        node->recheck = neighbour;
        if (node->parent == HYDRO_NO_NODE) {
            hydro_timer_bring_forward(&node->probe_ms, &node->random, params->advert_min_log2, now);
        }
    }
    hydro_upkeep_review(node, now);
    return HYDRO_OK;
}

enum hydro_verdict hydro_upkeep_advertise(struct hydro_node *node, struct hydro_packet *packet,
                                          uint16_t destination, enum hydro_custody custody)
{
    const struct hydro_drt_entry *const primary = node->routes.entries;
    const struct hydro_advert advert = {
        node->prefix,
        hydro_drt_cost(&node->routes, node->params, primary),
        node->version,
        node->willingness,
        node->parent != HYDRO_NO_NODE ? (uint8_t)(primary->hops + 1U) : UINT8_MAX,
        node->former_version,
        (uint8_t)custody};
    bool solicits = false;
    if (destination == HYDRO_BROADCAST) {
        node->advertised_cost = advert.cost;
        node->advertised_hops = advert.hops;
        if (advert.hops < node->least_hops) {
            node->least_hops = advert.hops;
        }
        solicits = node->parent == HYDRO_NO_NODE && node->hold_down == 0U;
        if (node->hold_down != 0U) {
            node->hold_down--;
        }
    }
    hydro_discovery_encode(packet, node->address, destination, solicits ? NULL : &advert);
    return HYDRO_SEND;
}

/* @return Whether the advertisement or solicitation that is due should be sent. */
static bool turn_to_speak(struct hydro_node *node, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    if (node->parent == HYDRO_NO_NODE && node->hold_down == 0U) {
        hydro_drt_relax(&node->routes, params);
        hydro_upkeep_review(node, now);
    }
    if (node->patience != 0U) {
        node->patience--;
    }
    hydro_timer_advance(
        &node->advert_timer, &node->random,
        node->parent != HYDRO_NO_NODE ? params->advert_max_log2 : params->solicit_max_log2, now);
    const bool is_crowded =
        node->crowd >= CROWD && node->hold_down == 0U &&
        node->advert_timer.exponent < params->advert_min_log2 + CROWD_DOUBLINGS &&
        node->advert_timer.exponent < params->advert_max_log2;
    if (is_crowded) {
        /* The channel is as crowded for all else that can wait. */
        node->unrest = HYDRO_CROWDED;
        node->probe_ms = hydro_timer_pick(&node->random, params->period_log2, now);
    }
    node->crowd = 0;
    return !is_crowded;
}

/* @return The neighbour to probe, or HYDRO_NO_NODE. */
static uint16_t end_period(struct hydro_node *node, uint32_t now)
{
    const struct hydro_params *const params = node->params;
    uint16_t neighbour = node->recheck;
    node->recheck = HYDRO_NO_NODE;
    node->probe_ms = hydro_timer_pick(&node->random, params->period_log2, now);
    if ((now - node->aged_ms) >> params->advert_max_log2 != 0U) {
        /* Every neighbour that lives has advertised since the last time. */
        node->aged_ms = now;
        hydro_drt_age(&node->routes, params);
        hydro_upkeep_review(node, now);
    }
    if (neighbour == HYDRO_NO_NODE) {
        neighbour = hydro_drt_explore(&node->routes, params, hydro_timer_draw(&node->random));
    }
    if (neighbour != HYDRO_NO_NODE) {
        node->unrest = (uint8_t)(node->unrest + (node->unrest < MAX_UNREST ? 1U : 0U));
        return neighbour;
    }
    node->unrest = node->unrest / 2U;
    if (node->parent != HYDRO_NO_NODE) {
        /* All has been quiet for a period, so our children know our cost by now. */
        hydro_drt_relax(&node->routes, params);
        hydro_upkeep_review(node, now);
    }
    return HYDRO_NO_NODE;
}

enum hydro_verdict hydro_upkeep_poll(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now)
{
    const struct hydro_params *const params = node->params;
    const enum hydro_custody offer =
        node->kind == HYDRO_KIND_PARENT ? HYDRO_CUSTODY_OFFERED : HYDRO_CUSTODY_NONE;
    if (hydro_timer_is_due(node->advert_timer.due_ms, now) && turn_to_speak(node, now)) {
        return hydro_upkeep_advertise(node, packet, HYDRO_BROADCAST, offer);
    }
    if (hydro_timer_is_due(node->probe_ms, now)) {
        if (node->doubt != 0U) {
            return hydro_roam_ask(node, packet, now);
        }
        const uint16_t neighbour = end_period(node, now);
        if (neighbour != HYDRO_NO_NODE) {
            return hydro_upkeep_advertise(node, packet, neighbour, offer);
        }
    }
    if (hydro_timer_is_due(node->report_timer.due_ms, now)) {
        if (node->parent != HYDRO_NO_NODE) {
            hydro_survey_report(node, packet, now);
            return hydro_relay_route(node, packet, now);
        }
        node->report_timer.due_ms = hydro_timer_pick(&node->random, params->report_max_log2, now);
    }
    return HYDRO_OK;
}
