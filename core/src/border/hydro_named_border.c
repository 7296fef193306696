/* A border router that answers claims, and routes round two nodes that keep one address. */
#include "../common/hydro_engine_private.h"
#include "../wire/hydro_options.h"
#include "hydro_border_private.h"
#include "hydro_register.h"

/* No first report after a start is a straggler behind this number. */
#define CLAIM_SEQUENCE (HYDRO_SEQUENCE_SPAN / 2U)

HYDRO_ENGINE_EVENT(named_border, hydro_border, send)
HYDRO_ENGINE_EVENT(named_border, hydro_border, resume)
HYDRO_ENGINE_EVENT(named_border, hydro_border, poll)
HYDRO_ENGINE_LISTING(named_border, hydro_describe_border)

/* Its children's answers need a way down before its first report comes. */
static void learn_link(struct hydro_border *border, const struct hydro_claim *claim, uint32_t now)
{
    uint8_t option[HYDRO_REPORT_FIXED + HYDRO_REPORT_LINK_SIZE];
    const struct hydro_report_link link = {claim->parent, claim->metric, 1};
    const struct hydro_report report = {option + HYDRO_REPORT_FIXED, CLAIM_SEQUENCE, 1, 0, false};
    hydro_option_start(option, sizeof option, HYDRO_SUBTYPE_REPORT, CLAIM_SEQUENCE);
    hydro_report_put_link(option + HYDRO_REPORT_FIXED, &link);
    if ((hydro_linkdb_flags_of(&border->links, claim->address) & HYDRO_SLOT_REPORTED) == 0U &&
        hydro_linkdb_report(&border->links, claim->address, &report, now) == HYDRO_OK) {
        hydro_backhaul_share(border, option, claim->address, now);
    }
}

/* It goes by way of the claimant's parent, since the address alone may lead to its twin. */
static enum hydro_verdict answer_claim(struct hydro_border *border, struct hydro_packet *packet,
                                       const struct hydro_claim *claim)
{
    const uint16_t self = border->config.address;
    struct hydro_linkdb_path path = {0};
    if (claim->parent != self &&
        hydro_linkdb_route(&border->links, self, claim->parent, &path) != HYDRO_OK) {
        return HYDRO_OK;
    }
    /* Where the twin is on that way, the parent passes it on. */
    if (claim->sender != self && path.count < HYDRO_MAX_HOPS &&
        hydro_path_is_sound(path.hops, path.count, claim->sender)) {
        hydro_wire_put16(path.hops + (size_t)2U * path.count++, claim->sender);
    }
    hydro_claim_encode(packet, claim, border->config.prefix, self,
                       hydro_path_at(path.hops, path.count - 1U));
    return hydro_verdict_count(&border->counters, hydro_route_apply(packet, path.hops, path.count));
}

static enum hydro_verdict take_claim(struct hydro_named_border *named, struct hydro_packet *packet,
                                     struct hydro_claim *claim, uint32_t now)
{
    if (!hydro_register_claim(named, claim, now) || packet->capacity < HYDRO_CONTROL_SIZE) {
        return HYDRO_OK;
    }
    learn_link(&named->border, claim, now);
    claim->is_answer = true;
    return answer_claim(&named->border, packet, claim);
}

/* Neither twin's report may replace the other's, or pass for a straggler. */
static void keep_both_twins(struct hydro_named_border *named, struct hydro_packet *packet,
                            uint32_t now)
{
    struct hydro_linkdb *const db = &named->border.links;
    const uint16_t source =
        hydro_address_node(hydro_packet_source(packet), named->border.config.prefix);
    if (!hydro_packet_has(packet, HYDRO_PART_REPORT) || !hydro_is_node(source) ||
        !hydro_register_is_contested(named, source, now)) {
        return;
    }
    struct hydro_linkdb_slot *const slot = &db->slots[hydro_linkdb_slot_of(db, source)];
    slot->sequence = (uint16_t)(hydro_wire_get16(hydro_packet_part(packet, HYDRO_PART_REPORT) +
                                                 HYDRO_OPTION_KIND) -
                                1U) %
                     HYDRO_SEQUENCE_SPAN;
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        slot->edges[i].state &= (uint8_t)~HYDRO_EDGE_OWNER_ROUTE;
    }
}

/* Both twins may have children, so the way in that failed longest ago is the next to try. */
static void shun_way_in(struct hydro_linkdb *db, uint16_t address, uint16_t failed)
{
    const uint16_t twin = hydro_linkdb_slot_of(db, address);
    for (uint16_t other = 0; other < db->used; other++) {
        struct hydro_linkdb_edge *const edge = hydro_linkdb_edge_between(db, twin, other);
        if (edge != NULL && db->slots[other].address == failed) {
            edge->state |= HYDRO_EDGE_FAILURES;
        } else if (edge != NULL && (edge->state & HYDRO_EDGE_FAILURES) != 0U) {
            edge->state--;
        }
    }
    db->tree_state = HYDRO_TREE_INVALID;
}

/* A twin that cannot pass a packet on is the wrong one, so the fault is in the way that led to it.
 */
static void blame_way_in(struct hydro_named_border *named, struct hydro_packet *packet,
                         uint32_t now)
{
    struct hydro_linkdb_path path;
    struct hydro_notice notice;
    hydro_notice_read(&notice, packet);
    if (notice.to == HYDRO_NO_NODE || !hydro_register_is_contested(named, notice.from, now) ||
        hydro_linkdb_route_down(&named->border.links, notice.from, &path, now) != HYDRO_OK ||
        path.count == 0U) {
        return;
    }
    const uint16_t way_in =
        path.count > 1U ? hydro_path_at(path.hops, path.count - 2U) : path.source;
    uint8_t *const option = hydro_packet_part(packet, HYDRO_PART_NOTICE);
    shun_way_in(&named->border.links, notice.from, way_in);
    hydro_wire_put16(option + HYDRO_NOTICE_FROM, way_in);
    hydro_wire_put16(option + HYDRO_NOTICE_TO, notice.from);
}

static enum hydro_verdict named_border_engine_receive(void *state, struct hydro_packet *packet,
                                                      uint32_t now)
{
    struct hydro_named_border *const named = state;
    struct hydro_claim claim;
    if (hydro_forward_admit(packet, named->border.config.address) == HYDRO_OK) {
        if (hydro_claim_decode(&claim, packet) && !claim.is_answer &&
            hydro_address_node(hydro_packet_destination(packet), named->border.config.prefix) ==
                HYDRO_ANY_BORDER) {
            return take_claim(named, packet, &claim, now);
        }
        keep_both_twins(named, packet, now);
        blame_way_in(named, packet, now);
    }
    return hydro_border_receive(state, packet, now);
}

static enum hydro_verdict named_border_engine_sent(void *state, struct hydro_packet *packet,
                                                   enum hydro_outcome outcome, uint8_t attempts,
                                                   uint32_t now)
{
    return hydro_border_sent(state, packet, outcome, attempts, now);
}

static uint32_t named_border_engine_deadline(const void *state, uint32_t now)
{
    return hydro_border_deadline(state, now);
}

static void named_border_engine_status(const void *state, struct hydro_status *status)
{
    hydro_engine_border.status(state, status);
}

static struct hydro_counters *named_border_engine_counters(void *state)
{
    return hydro_engine_border.counters(state);
}

static const char *named_border_engine_fault(const struct hydro_config *config)
{
    return config->chooses_address ? "chooses_address" : hydro_engine_border.fault(config);
}

/* A name outlasts its slot, so a node that has just been forgotten can still be named. */
static const uint8_t *eui64_at(const struct hydro_border *border, uint16_t slot, uint16_t address)
{
    const struct hydro_named_border *const named = (const struct hydro_named_border *)border;
    return named->names[slot].address == address ? named->names[slot].eui64 : NULL;
}

static void named_border_engine_start(const struct hydro_config *config,
                                      const struct hydro_params *params, uint32_t now)
{
    struct hydro_named_border *const named = config->state;
    hydro_engine_border.start(config, params, now);
    named->border.eui64_at = eui64_at;
    const size_t routers = named->border.links.capacity;
    void *const after_links = named->border.links.slots + routers;
    named->names = memset(after_links, 0xFF, routers * sizeof *named->names);
    memset(named->eui64, 0, HYDRO_EUI64_SIZE);
    if (config->eui64 != NULL) {
        memcpy(named->eui64, config->eui64, HYDRO_EUI64_SIZE);
    }
}

static enum hydro_verdict named_border_engine_backhaul(void *state, enum hydro_verdict kind,
                                                       struct hydro_packet *packet, uint32_t now)
{
    const enum hydro_verdict verdict = hydro_engine_border.backhaul(state, kind, packet, now);
    if (kind == HYDRO_SHARE && verdict == HYDRO_OK) {
        hydro_register_merge(state, packet->data, packet->length, now);
    }
    return verdict;
}

typedef HYDRO_NAMED_BORDER_STATE(1) named_state;

const struct hydro_engine hydro_engine_named_border = {
    HYDRO_ENGINE_MEMBERS(named_border),
    .start = named_border_engine_start,
    .fault = named_border_engine_fault,
    .backhaul = named_border_engine_backhaul,
    .state_size = offsetof(named_state, links),
    .router_size = sizeof(struct hydro_linkdb_slot) + sizeof(struct hydro_name),
    .is_border = true,
    .tend = HYDRO_PARENT ? hydro_parent_at_border : NULL};
