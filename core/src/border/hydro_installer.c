/* Decides which routes to install, and sends the installs (draft §7.7, paper §III.F). */
#include "hydro_border_private.h"

/* hydro_border_flow::state */
#define CONFIGURED 0x01U
#define MATCH_SOURCE 0x02U
#define TELL_HEAD 0x04U
#define TELL_TAIL 0x08U
#define REPAIRED 0x10U

/* A pair that keeps coming back is being evicted from full Flow Tables, so it waits ever longer. */
#define MIN_BACKOFF_LOG2 12U
#define MAX_BACKOFF_LOG2 19U
#define BACKOFF_MEMORY_MS (UINT32_C(2) << MAX_BACKOFF_LOG2)
/* When pairs push each other out so soon, most never speak again, so a new one must come back to
 * get a route. A few need not, or those that come back too late to be remembered would never get
 * one. */
#define CROWDED_MS UINT32_C(120000)
#define TRUSTED_ONE_IN 8U
#define REPAIR_GAP_MS 500U
/* Most breaks are spells. After one repair, another must save more than one failure costs. */
#define REPAIR_GAIN (10U * HYDRO_METRIC_ETX)
/* Between any two searches or messages of ours, which bounds both processor and radio time. */
#define INSTALL_GAP_MS 20U
/* A route is kept up to date for so long after its traffic was last seen. */
#define REVIEW_MS UINT32_C(3600000)
#define REVIEW_GAIN (HYDRO_METRIC_ETX / 4U)

void hydro_installer_start(struct hydro_border *border, uint32_t now)
{
    border->install_ms = now;
    for (size_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        border->flows[i].head = HYDRO_NO_NODE;
    }
}

/* The pair's entry in either order, or a fresh one in place of the oldest; NULL if none may go. */
static struct hydro_border_flow *claim_flow(struct hydro_border *border, uint16_t first,
                                            uint16_t second, uint32_t now)
{
    struct hydro_border_flow *oldest = NULL;
    uint32_t oldest_age = 0;
    for (size_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        struct hydro_border_flow *const flow = &border->flows[i];
        if ((flow->head == first && flow->tail == second) ||
            (flow->head == second && flow->tail == first)) {
            return flow;
        }
        const uint32_t age = flow->head == HYDRO_NO_NODE ? UINT32_MAX : now - flow->decided_ms;
        if ((flow->state & (CONFIGURED | TELL_HEAD | TELL_TAIL)) == 0U && age > oldest_age) {
            oldest = flow;
            oldest_age = age;
        }
    }
    /* Forgetting a pair forgets its back-off, so a crowd of pairs must not push each other out. */
    if (oldest_age < UINT32_C(1) << (MIN_BACKOFF_LOG2 + 3U)) {
        return NULL;
    }
    memset(oldest, 0, sizeof *oldest);
    oldest->head = first;
    oldest->tail = second;
    oldest->decided_ms = now - BACKOFF_MEMORY_MS;
    if (oldest_age < CROWDED_MS &&
        hydro_timer_draw(&border->random) > UINT16_MAX / TRUSTED_ONE_IN) {
        oldest->decided_ms = now;
        oldest->backoff_log2 = MIN_BACKOFF_LOG2;
    }
    oldest->state = border->config.install == HYDRO_INSTALL_MODE_HOP ? MATCH_SOURCE : 0U;
    return oldest;
}

static uint32_t cost_from_border(struct hydro_border *border, uint16_t node, uint32_t now)
{
    struct hydro_linkdb_path path;
    return hydro_linkdb_route_down(&border->links, node, &path, now) == HYDRO_OK ? path.cost
                                                                                 : HYDRO_MAX_COST;
}

/* Asks the policy about a direct route and, if it agrees and the cost is below `limit`, keeps it.
 */
static bool plan(struct hydro_border *border, struct hydro_border_flow *flow, uint16_t source,
                 uint16_t destination, uint32_t limit, uint32_t now)
{
    const struct hydro_border_config *const config = &border->config;
    const bool per_hop = config->install == HYDRO_INSTALL_MODE_HOP;
    struct hydro_linkdb_path direct;
    /* Packets for a lost node must pass here, where its search is rationed. */
    if (hydro_linkdb_is_lost(&border->links, destination) ||
        hydro_linkdb_route(&border->links, source, destination, &direct) != HYDRO_OK ||
        direct.count > HYDRO_FLOW_HOPS || direct.cost >= limit) {
        return false;
    }
    const uint32_t border_cost =
        cost_from_border(border, source, now) + cost_from_border(border, destination, now);
    struct hydro_install_offer offer = {
        &direct, (uint16_t)(border_cost < HYDRO_MAX_COST ? border_cost : HYDRO_MAX_COST),
        per_hop ? HYDRO_INSTALL_REVERSE : HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_FULL_PATH, per_hop};
    if (config->install_policy != NULL ? !config->install_policy(config->policy_context, &offer)
                                       : direct.cost > border_cost) {
        return false;
    }
    flow->flags = offer.flags & (HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_FULL_PATH);
    flow->state =
        (uint8_t)((flow->state & REPAIRED) | (offer.match_source ? MATCH_SOURCE : 0U) | TELL_HEAD);
    flow->count = direct.count;
    if ((flow->flags & HYDRO_INSTALL_REVERSE) != 0U) {
        /* Either end will do, and the destination is about to get a packet anyway. */
        flow->head = destination;
        flow->tail = source;
        hydro_path_reverse(flow->path, direct.hops, direct.count, source);
    } else {
        flow->head = source;
        flow->tail = destination;
        memcpy(flow->path, direct.hops, (size_t)2U * direct.count);
    }
    return true;
}

/* What `receiver`, one of the two ends, is to be told. */
static struct hydro_install message_for(const struct hydro_border_flow *flow, uint16_t receiver)
{
    const struct hydro_install install = {
        flow->path, receiver == flow->head ? flow->tail : flow->head,
        (flow->state & MATCH_SOURCE) != 0U ? receiver : HYDRO_NO_NODE, flow->count,
        flow->count != 0U ? flow->flags : HYDRO_INSTALL_REMOVE};
    return install;
}

static void withdraw(struct hydro_border_flow *flow)
{
    flow->state = (uint8_t)((flow->state & (MATCH_SOURCE | REPAIRED)) | TELL_HEAD | TELL_TAIL);
    flow->count = 0;
}

static void ride(struct hydro_border *border, struct hydro_border_flow *flow,
                 struct hydro_packet *packet, uint32_t now)
{
    const struct hydro_install install = message_for(flow, flow->head);
    struct hydro_linkdb_path path;
    if (hydro_linkdb_route_down(&border->links, flow->head, &path, now) != HYDRO_OK) {
        return;
    }
    /* The option's own header and padding, the routing header to come, and a notice after it. */
    const size_t growth = hydro_install_size(&install) + 8U + HYDRO_ROUTE_SIZE((size_t)path.count);
    const size_t length = packet->length + growth;
    if (length <= border->config.params->ride_limit && length <= packet->capacity &&
        packet->layout.payload + growth <= HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS &&
        hydro_install_attach(packet, HYDRO_PROTOCOL_DESTINATION_OPTIONS, &install)) {
        flow->state &= (uint8_t)~TELL_HEAD;
        border->installs++;
    }
}

static bool is_border(const struct hydro_border *border, uint16_t address)
{
    return address == border->config.address || hydro_backhaul_is_peer(border, address);
}

/* Replaces a route if another would save `gain`. */
static void improve(struct hydro_border *border, struct hydro_border_flow *flow, uint32_t gain,
                    uint32_t now)
{
    const uint32_t cost =
        hydro_linkdb_path_cost(&border->links, flow->head, flow->path, flow->count);
    /* A link that has only dropped out of the reports still works, or we would have heard. */
    if (flow->count != 0U && cost != HYDRO_MAX_COST && cost > gain &&
        plan(border, flow, flow->head, flow->tail,
             cost - gain < HYDRO_LAST_RESORT_COST ? cost - gain : HYDRO_LAST_RESORT_COST, now)) {
        border->flows_pending = true;
    }
}

static void back_off(struct hydro_border_flow *flow, bool repairs, uint32_t now)
{
    const unsigned int longer = flow->backoff_log2 + (repairs ? 2U : 1U);
    flow->backoff_log2 = (uint8_t)(longer < MAX_BACKOFF_LOG2 ? longer : MAX_BACKOFF_LOG2);
    if (now - flow->decided_ms >= BACKOFF_MEMORY_MS) {
        flow->backoff_log2 = MIN_BACKOFF_LOG2;
        flow->state &= (uint8_t)~REPAIRED;
    }
    flow->state |= repairs ? REPAIRED : 0U;
    flow->decided_ms = now;
}

void hydro_installer_observe(struct hydro_border *border, struct hydro_packet *packet,
                             uint16_t source, uint16_t destination, bool broken, uint32_t now)
{
    if (!HYDRO_ROUTE_INSTALL || source == destination || is_border(border, source) ||
        is_border(border, destination) ||
        (!broken && !hydro_timer_is_due(border->install_ms, now))) {
        return;
    }
    struct hydro_border_flow *const flow = claim_flow(border, source, destination, now);
    if (flow == NULL) {
        return;
    }
    const uint32_t since_ms = now - flow->decided_ms;
    const bool repairs = broken && (flow->state & CONFIGURED) == 0U;
    const bool is_first_repair = repairs && (flow->state & REPAIRED) == 0U;
    if (since_ms < (is_first_repair ? REPAIR_GAP_MS : UINT32_C(1) << flow->backoff_log2)) {
        if (repairs && since_ms >= REPAIR_GAP_MS && hydro_timer_is_due(border->install_ms, now)) {
            border->install_ms = now + INSTALL_GAP_MS;
            improve(border, flow, REPAIR_GAIN, now);
        }
        return;
    }
    border->install_ms = now + INSTALL_GAP_MS;
    back_off(flow, repairs, now);
    if ((flow->state & CONFIGURED) != 0U) {
        if (!broken && (source == flow->head || (flow->flags & HYDRO_INSTALL_REVERSE) != 0U)) {
            flow->state |= TELL_HEAD;
        }
    } else if ((border->config.install == HYDRO_INSTALL_MODE_OFF ||
                !plan(border, flow, source, destination, HYDRO_LAST_RESORT_COST, now)) &&
               repairs) {
        withdraw(flow);
    }
    if ((flow->state & TELL_HEAD) != 0U && flow->head == destination && flow->count != 0U) {
        ride(border, flow, packet, now);
    }
    border->flows_pending = border->flows_pending || (flow->state & (TELL_HEAD | TELL_TAIL)) != 0U;
}

void hydro_installer_review(struct hydro_border *border, uint16_t end, uint32_t now)
{
    if (end == HYDRO_NO_NODE) {
        /* Following the clock keeps it from seeming to lie ahead again, weeks later. */
        border->install_ms = now;
    } else if (border->must_forgive) {
        return; /* A failure that will soon be forgiven must not move a route. */
    }
    for (size_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        struct hydro_border_flow *const flow = &border->flows[i];
        /* After a repair, a report may only repeat an estimate from before the break. */
        const bool has_news = end != HYDRO_NO_NODE && (end == flow->head || end == flow->tail) &&
                              (flow->state & REPAIRED) == 0U;
        if (flow->count == 0U) {
            if (has_news && flow->backoff_log2 > MIN_BACKOFF_LOG2) {
                /* Its next packet may find a route at last. */
                flow->backoff_log2 = MIN_BACKOFF_LOG2;
            }
        } else if ((has_news || end == HYDRO_NO_NODE) && (flow->state & CONFIGURED) == 0U &&
                   now - flow->decided_ms < REVIEW_MS) {
            improve(border, flow, REVIEW_GAIN, now);
        }
    }
}

static enum hydro_verdict tell(struct hydro_border *border, struct hydro_border_flow *flow,
                               struct hydro_packet *packet, uint32_t now)
{
    const bool to_head = (flow->state & TELL_HEAD) != 0U;
    const uint16_t receiver = to_head ? flow->head : flow->tail;
    const struct hydro_install install = message_for(flow, receiver);
    flow->state &= (uint8_t) ~(to_head ? TELL_HEAD : TELL_TAIL);
    border->install_ms = now + INSTALL_GAP_MS;
    if (flow->count != 0U) {
        border->installs++;
    } else {
        border->uninstalls++;
    }
    (void)hydro_packet_start_icmp(packet, border->config.prefix, border->config.address, receiver,
                                  HYDRO_CARRIER_SIZE);
    hydro_packet_seal_icmp(packet);
    (void)hydro_install_attach(packet, HYDRO_PROTOCOL_DESTINATION_OPTIONS, &install);
    return hydro_downward_route(border, packet, receiver, now);
}

enum hydro_verdict hydro_installer_poll(struct hydro_border *border, struct hydro_packet *packet,
                                        uint32_t now)
{
    if (!border->flows_pending || !hydro_timer_is_due(border->install_ms, now)) {
        return HYDRO_OK;
    }
    for (size_t i = 0; i < HYDRO_BORDER_FLOWS; i++) {
        if ((border->flows[i].state & (TELL_HEAD | TELL_TAIL)) != 0U) {
            return tell(border, &border->flows[i], packet, now);
        }
    }
    border->flows_pending = false;
    return HYDRO_OK;
}

static enum hydro_verdict check_configured(const struct hydro_border *border, uint16_t head,
                                           const struct hydro_install *install)
{
    const bool removes = (install->flags & HYDRO_INSTALL_REMOVE) != 0U;
    if (!HYDRO_ROUTE_INSTALL || border->config.params == NULL) {
        return HYDRO_DROP_NO_ROUTE;
    }
    if (!hydro_is_node(head) || !hydro_is_node(install->destination) ||
        head == install->destination || is_border(border, head) ||
        install->destination == border->config.address ||
        (install->source != head && install->source != HYDRO_NO_NODE)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    if (!removes &&
        (install->count == 0U || !hydro_path_is_sound(install->path, install->count, head) ||
         hydro_path_at(install->path, install->count - 1U) != install->destination)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    return removes || install->count <= HYDRO_FLOW_HOPS ? HYDRO_OK : HYDRO_DROP_TOO_DEEP;
}

enum hydro_verdict hydro_border_configure_route(struct hydro_border *border, uint16_t head,
                                                const struct hydro_install *install, uint32_t now)
{
    const enum hydro_verdict verdict = check_configured(border, head, install);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    struct hydro_border_flow *const flow = claim_flow(border, head, install->destination, now);
    if (flow == NULL) {
        return HYDRO_DROP_TABLE_FULL;
    }
    flow->head = head;
    flow->tail = install->destination;
    flow->state = install->source == head ? MATCH_SOURCE : 0U;
    if ((install->flags & HYDRO_INSTALL_REMOVE) != 0U) {
        withdraw(flow);
    } else {
        flow->state |= CONFIGURED | TELL_HEAD;
        flow->flags = install->flags & (HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_FULL_PATH);
        flow->count = install->count;
        memcpy(flow->path, install->path, (size_t)2U * install->count);
    }
    border->flows_pending = true;
    return HYDRO_OK;
}
