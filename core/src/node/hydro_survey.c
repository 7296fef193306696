/* What a node tells the border router: its default routes, and side links in turn. */
#include "hydro_node_private.h"

/* The draft's DEFAULT_TOP_THRESH. Lower entries come and go, so they go as side links. */
#define TOP_ROUTES (HYDRO_DEFAULT_ROUTES < 4 ? HYDRO_DEFAULT_ROUTES : 4)
#define MAX_LINKS (HYDRO_DEFAULT_ROUTES + HYDRO_SIDE_LINKS)
#define COST_PER_METRIC (HYDRO_ETX / HYDRO_METRIC_ETX)
/* Stands in for a first hearing when all that we know of a link is that a route uses it. */
#define ASSUMED_QUALITY 232U

/* The entry of a neighbour that is no default route; NULL if the list holds only better ones. */
static struct hydro_link *side_link(struct hydro_node *node, uint16_t neighbour, uint8_t quality,
                                    bool is_measured)
{
    struct hydro_link heard;
    struct hydro_link *worst = NULL;
    hydro_link_init(&heard, neighbour, quality);
    uint16_t worst_cost = is_measured ? 0U : heard.cost;
    for (struct hydro_link *link = node->own.side_links;
         link < node->own.side_links + HYDRO_SIDE_LINKS; link++) {
        if (link->address == neighbour) {
            return link;
        }
        /* Measurements are kept until they are reported; guesses give way to better ones. */
        if ((link->confidence == 0U || link->address == HYDRO_NO_NODE) && link->cost > worst_cost) {
            worst = link;
            worst_cost = link->cost;
        }
    }
    if (worst != NULL) {
        *worst = heard;
    }
    return worst;
}

void hydro_survey_heard(struct hydro_node *node, uint16_t neighbour, uint8_t quality)
{
    (void)side_link(node, neighbour, hydro_drt_calibrate(&node->routes, quality), false);
}

void hydro_survey_sent(struct hydro_node *node, uint16_t neighbour, bool acked, uint8_t attempts)
{
    struct hydro_link *const link = side_link(node, neighbour, ASSUMED_QUALITY, true);
    if (link != NULL) {
        hydro_link_sent(link, acked, attempts);
    }
}

static uint8_t leaf_role(const struct hydro_node *node)
{
    HYDRO_ASSERT(node->own.sleep.interval_ms <= HYDRO_MAX_SLEEP_MS);
    uint8_t role = HYDRO_ROLE_LEAF;
    const uint32_t interval_ms = node->own.sleep.interval_ms;
    if (interval_ms != 0U) {
        do {
            role++;
        } while (interval_ms > UINT32_C(1) << (role + HYDRO_ROLE_SLEEP_LOG2));
    }
    return role;
}

/* Writes the links in use to `out`, unless that is NULL, and returns their octets. */
static size_t list_links(const struct hydro_node *node, uint8_t *out)
{
    /* A sleeper is reached only through its parent, which comes first. */
    const size_t count = !hydro_is_leaf(node)                ? MAX_LINKS
                         : node->own.sleep.interval_ms == 0U ? TOP_ROUTES
                                                             : 1U;
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        const struct hydro_link *const link = !HYDRO_RELAY || i < HYDRO_DEFAULT_ROUTES
                                                  ? &node->routes.entries[i].link
                                                  : &node->own.side_links[i - HYDRO_DEFAULT_ROUTES];
        if (link->address == HYDRO_NO_NODE) {
            continue;
        }
        const unsigned int metric = link->cost / COST_PER_METRIC;
        struct hydro_report_link reported = {link->address, HYDRO_METRIC_DOWN, link->confidence};
        if (link->failures < node->params->max_consec_failures) {
            reported.metric =
                (uint8_t)(metric < HYDRO_METRIC_DOWN ? metric : HYDRO_METRIC_DOWN - 1U);
        }
        if (HYDRO_RELAY && i >= TOP_ROUTES) {
            reported.confidence |= HYDRO_REPORT_SIDE;
        }
        if (out != NULL) {
            hydro_report_put_link(out + size, &reported);
        }
        size += HYDRO_REPORT_LINK_SIZE;
    }
    return size;
}

void hydro_survey_attach(struct hydro_node *node, struct hydro_packet *packet, size_t limit,
                         uint32_t now)
{
    const size_t size = HYDRO_REPORT_FIXED + 1U + list_links(node, NULL) +
                        (hydro_is_leaf(node) ? HYDRO_REPORT_LINK_SIZE : 0U);
    if (packet->length + size + 2U > limit) {
        return;
    }
    uint8_t *const report = hydro_packet_insert_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, size);
    if (report == NULL) {
        return;
    }
    hydro_option_start(report, size, HYDRO_SUBTYPE_REPORT_WILLINGNESS, node->sequence);
    report[HYDRO_REPORT_FIXED] = node->willingness;
    (void)list_links(node, report + HYDRO_REPORT_FIXED + 1U);
    if (!hydro_is_leaf(node)) {
        node->sightings = 0;
        memset(node->own.side_links, 0xFF, sizeof node->own.side_links);
    } else {
        hydro_report_put_link(report + size - HYDRO_REPORT_LINK_SIZE,
                              &(struct hydro_report_link){node->parent, leaf_role(node), 0});
    }
    node->must_report = false;
    node->sequence = hydro_report_next_sequence(node->sequence);
    hydro_timer_advance(&node->report_timer, &node->random, node->params->report_max_log2, now);
    (void)hydro_packet_parse(packet);
}

void hydro_survey_report(struct hydro_node *node, struct hydro_packet *packet, uint32_t now)
{
    hydro_carrier_start(node, packet, HYDRO_ANY_BORDER);
    hydro_survey_attach(node, packet, HYDRO_CONTROL_SIZE, now);
}
