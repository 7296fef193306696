/* A node that claims its address, and moves if it may and the address is another's. */
#include "../common/hydro_engine_private.h"
#include "hydro_node_private.h"

/* A newcomer borrows one of the last addresses, so that a twin's traffic is never disturbed. */
#define FIRST_BORROWED 0xFC00U

/* Each is over advert_min_log2. A border router that keeps no register never answers. */
#define PATIENCE_DOUBLINGS 3U
#define RETRY_DOUBLINGS 2U
/* The whole mesh hears of a new version with us. */
#define REFRESH_DOUBLINGS 6U

enum claim_step {
    STEP_UNJOINED,
    STEP_CLAIMING,
    STEP_ANSWERED,
    STEP_LEAVING, /* Our children have yet to hear that the address is going. */
    STEP_MOVING
};

HYDRO_ENGINE_LISTING(named_node, hydro_describe_node)

/* The engine that this one adds to: a relay's or a leaf's. */
static const struct hydro_engine *plain_engine(const void *state)
{
    return ((const struct hydro_named_node *)state)->plain;
}

static enum hydro_verdict named_node_engine_send(void *state, struct hydro_packet *packet,
                                                 uint32_t now)
{
    return plain_engine(state)->send(state, packet, now);
}

static enum hydro_verdict named_node_engine_resume(void *state, struct hydro_packet *packet,
                                                   uint32_t now)
{
    return plain_engine(state)->resume(state, packet, now);
}

static uint8_t exponent_of(const struct hydro_named_node *named, unsigned int doublings)
{
    return (uint8_t)(named->node.params->advert_min_log2 + doublings);
}

static void claim_within(struct hydro_named_node *named, unsigned int doublings, uint32_t now)
{
    const uint8_t exponent = exponent_of(named, doublings);
    /* Over the whole interval, and not its second half. */
    const uint32_t due_ms = hydro_timer_pick(&named->node.random, (uint8_t)(exponent + 1U),
                                             now - (UINT32_C(1) << exponent));
    named->due_ms =
        named->step == STEP_CLAIMING ? hydro_timer_earlier(named->due_ms, due_ms) : due_ms;
    named->exponent = exponent_of(named, RETRY_DOUBLINGS + doublings / 2U);
    named->step = STEP_CLAIMING;
}

static void follow_mesh(struct hydro_named_node *named, uint32_t now)
{
    struct hydro_node *const node = &named->node;
    /* A borrowed address would linger in the border router's tables. */
    for (size_t i = 0; !hydro_is_leaf(node) && i < HYDRO_SIDE_LINKS; i++) {
        if (node->own.side_links[i].address >= FIRST_BORROWED) {
            memset(&node->own.side_links[i], 0xFF, sizeof node->own.side_links[i]);
        }
    }
    if (node->parent == HYDRO_NO_NODE || named->step >= STEP_LEAVING) {
        return;
    }
    if (named->step == STEP_UNJOINED) {
        named->patience_ms = now + (UINT32_C(1) << exponent_of(named, PATIENCE_DOUBLINGS));
        claim_within(named, named->is_borrowing ? 0U : PATIENCE_DOUBLINGS, now);
    } else if (named->version != node->version) {
        /* The border router may have forgotten us, or doubt our claim. */
        claim_within(named, REFRESH_DOUBLINGS, now);
    }
    named->version = node->version;
}

/* The routes stay, but neighbours and the border router have yet to hear of this address. */
static void move(struct hydro_named_node *named, uint32_t now)
{
    struct hydro_node *const node = &named->node;
    if (node->sequence != 0U) {
        node->sequence = 0;
        node->report_timer.exponent = (uint8_t)(node->params->report_min_log2 + 1U);
        hydro_timer_hasten(&node->report_timer, &node->random, node->report_timer.exponent, now);
    }
    node->advert_timer.exponent = node->params->advert_min_log2;
    node->advert_timer.due_ms = hydro_timer_pick(&node->random, node->advert_timer.exponent, now);
    node->address = named->wanted;
    named->is_borrowing = false;
}

static void lose_patience(struct hydro_named_node *named, uint32_t now)
{
    while (hydro_drt_find(&named->node.routes, named->wanted) != NULL) {
        named->wanted = hydro_name_next(named->eui64, named->wanted);
    }
    move(named, now);
}

static void take_answer(struct hydro_named_node *named, const struct hydro_claim *answer,
                        uint32_t now)
{
    if (named->step != STEP_CLAIMING) {
        return;
    }
    named->step = STEP_ANSWERED;
    if (named->tenure == HYDRO_TENURE_FIXED) {
        return;
    }
    named->tenure = HYDRO_TENURE_GRANTED;
    named->wanted = answer->address;
    if (named->is_borrowing) {
        move(named, now);
    } else if (named->wanted != named->node.address) {
        named->step = STEP_LEAVING;
        named->due_ms = now;
    }
}

/* The claimant's twin may be on our way up, and even be our parent. */
static enum hydro_verdict help_child(struct hydro_node *node, struct hydro_packet *packet,
                                     const struct hydro_claim *claim, uint32_t now)
{
    if (claim->is_answer) {
        hydro_claim_encode(packet, claim, NULL, node->address, claim->sender);
        packet->next_hop = claim->sender;
        return HYDRO_SEND;
    }
    const enum hydro_verdict verdict = hydro_forward_spend_hop(packet);
    hydro_forward_reset(packet);
    packet->previous_hop = HYDRO_NO_NODE;
    return verdict == HYDRO_OK ? named_node_engine_resume(node, packet, now)
                               : hydro_verdict_count(&node->counters, verdict);
}

static bool is_childs(const struct hydro_node *node, const struct hydro_packet *packet,
                      const struct hydro_claim *claim)
{
    if (claim->parent != node->address || hydro_is_leaf(node)) {
        return false;
    }
    return claim->is_answer
               ? hydro_address_node(hydro_packet_destination(packet), node->prefix) == node->address
               : packet->previous_hop == claim->sender && claim->sender == node->parent;
}

static enum hydro_verdict named_node_engine_receive(void *state, struct hydro_packet *packet,
                                                    uint32_t now)
{
    struct hydro_named_node *const named = state;
    struct hydro_node *const node = &named->node;
    struct hydro_claim claim;
    if (hydro_packet_parse(packet) == HYDRO_OK && hydro_claim_decode(&claim, packet) &&
        hydro_packet_checksum(packet) == 0U) {
        if (memcmp(claim.eui64, named->eui64, HYDRO_EUI64_SIZE) == 0) {
            if (claim.is_answer) {
                take_answer(named, &claim, now);
            }
            return HYDRO_OK;
        }
        if (is_childs(node, packet, &claim)) {
            return help_child(node, packet, &claim, now);
        }
    }
    const enum hydro_verdict verdict = named->plain->receive(node, packet, now);
    follow_mesh(named, now);
    return verdict;
}

static enum hydro_verdict named_node_engine_sent(void *state, struct hydro_packet *packet,
                                                 enum hydro_outcome outcome, uint8_t attempts,
                                                 uint32_t now)
{
    const enum hydro_verdict verdict =
        plain_engine(state)->sent(state, packet, outcome, attempts, now);
    follow_mesh(state, now);
    return verdict;
}

static enum hydro_verdict send_claim(struct hydro_named_node *named, struct hydro_packet *packet,
                                     uint32_t now)
{
    struct hydro_node *const node = &named->node;
    const unsigned int metric = node->routes.entries[0].link.cost / (HYDRO_ETX / HYDRO_METRIC_ETX);
    struct hydro_claim claim = {
        .address = named->wanted,
        .sender = node->address,
        .parent = node->parent,
        .tenure = named->tenure,
        .metric = (uint8_t)(metric < HYDRO_METRIC_DOWN ? metric : HYDRO_METRIC_DOWN - 1U)};
    memcpy(claim.eui64, named->eui64, HYDRO_EUI64_SIZE);
    named->due_ms = hydro_timer_pick(&node->random, named->exponent, now);
    if (named->exponent < node->params->report_max_log2) {
        named->exponent++;
    }
    hydro_claim_encode(packet, &claim, node->prefix, node->address, HYDRO_ANY_BORDER);
    return named_node_engine_resume(node, packet, now);
}

static bool is_waiting(const struct hydro_named_node *named)
{
    return named->is_borrowing && named->step == STEP_CLAIMING;
}

static bool has_timer(const struct hydro_named_node *named)
{
    return named->step != STEP_UNJOINED && named->step != STEP_ANSWERED;
}

/* An address that is about to go must not be advertised or reported. */
static bool is_muted(const struct hydro_named_node *named)
{
    return named->step >= STEP_LEAVING ||
           (named->is_borrowing && named->node.parent != HYDRO_NO_NODE);
}

static enum hydro_verdict take_step(struct hydro_named_node *named, struct hydro_packet *packet,
                                    uint32_t now)
{
    struct hydro_node *const node = &named->node;
    if (named->step == STEP_LEAVING) {
        /* A solicitation withdraws our route, and makes the neighbours advertise theirs. */
        named->step = STEP_MOVING;
        named->due_ms = hydro_timer_pick(&node->random, node->params->advert_min_log2, now);
        hydro_discovery_encode(packet, node->address, HYDRO_BROADCAST, NULL);
        return HYDRO_SEND;
    }
    if (named->step == STEP_MOVING) {
        move(named, now);
        claim_within(named, RETRY_DOUBLINGS, now);
    } else if (node->parent != HYDRO_NO_NODE) {
        return send_claim(named, packet, now);
    } else {
        named->step = STEP_UNJOINED;
    }
    return HYDRO_OK;
}

static enum hydro_verdict named_node_engine_poll(void *state, struct hydro_packet *packet,
                                                 uint32_t now)
{
    struct hydro_named_node *const named = state;
    enum hydro_verdict verdict = HYDRO_OK;
    if (packet->capacity < HYDRO_CONTROL_SIZE) {
        return named->plain->poll(state, packet, now);
    }
    if (is_waiting(named) && hydro_timer_is_due(named->patience_ms, now)) {
        lose_patience(named, now);
    }
    if (has_timer(named) && hydro_timer_is_due(named->due_ms, now)) {
        verdict = take_step(named, packet, now);
    }
    if (verdict == HYDRO_OK && !is_muted(named)) {
        verdict = named->plain->poll(state, packet, now);
    }
    follow_mesh(named, now);
    return verdict;
}

static uint32_t named_node_engine_deadline(const void *state, uint32_t now)
{
    const struct hydro_named_node *const named = state;
    uint32_t due_ms = is_muted(named) ? now + UINT16_MAX : named->plain->deadline(state, now);
    if (is_waiting(named)) {
        due_ms = hydro_timer_earlier(due_ms, named->patience_ms);
    }
    if (has_timer(named)) {
        due_ms = hydro_timer_earlier(due_ms, named->due_ms);
    }
    return hydro_timer_is_due(due_ms, now) ? now : due_ms;
}

static void named_node_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_named_node *const named = state;
    named->plain->status(state, status);
    /* No parent holds the answer for an address that is only borrowed. */
    status->may_sleep = status->may_sleep && !is_muted(named);
    status->has_address = status->has_address && !named->is_borrowing;
}

static struct hydro_counters *named_node_engine_counters(void *state)
{
    return &((struct hydro_node *)state)->counters;
}

static const char *named_node_engine_fault(const struct hydro_config *config)
{
    return config->eui64 == NULL ? "eui64" : NULL;
}

static void start_named(const struct hydro_engine *plain, const struct hydro_config *config,
                        const struct hydro_params *params, uint32_t now)
{
    struct hydro_named_node *const named = config->state;
    memset(named, 0, sizeof *named);
    named->plain = plain;
    plain->start(config, params, now);
    memcpy(named->eui64, config->eui64, HYDRO_EUI64_SIZE);
    named->tenure = config->chooses_address ? HYDRO_TENURE_NEW : HYDRO_TENURE_FIXED;
    named->wanted = config->address;
    named->is_borrowing = config->chooses_address;
    if (named->is_borrowing) {
        /* Twins' generators start from one address, and perhaps from one seed. */
        named->node.random ^= hydro_name_next(named->eui64, config->address);
        named->node.address = (uint16_t)(FIRST_BORROWED + hydro_timer_draw(&named->node.random) %
                                                              (HYDRO_ANY_BORDER - FIRST_BORROWED));
    }
}

static void named_node_engine_start(const struct hydro_config *config,
                                    const struct hydro_params *params, uint32_t now)
{
    start_named(&hydro_engine_node, config, params, now);
}

static void named_leaf_engine_start(const struct hydro_config *config,
                                    const struct hydro_params *params, uint32_t now)
{
    start_named(&hydro_engine_leaf, config, params, now);
}

static void named_leaf_engine_set_sleep(void *state, uint32_t interval_ms, uint32_t now)
{
    hydro_engine_leaf.set_sleep(state, interval_ms, now);
}

const struct hydro_engine hydro_engine_named_node = {
    HYDRO_ENGINE_MEMBERS(named_node), .start = named_node_engine_start,
    .fault = named_node_engine_fault, .state_size = sizeof(struct hydro_named_node),
    .tend = HYDRO_PARENT ? hydro_parent_at_node : NULL};

const struct hydro_engine hydro_engine_named_leaf = {HYDRO_ENGINE_MEMBERS(named_node),
                                                     .start = named_leaf_engine_start,
                                                     .fault = named_node_engine_fault,
                                                     .state_size = sizeof(struct hydro_named_node),
                                                     .is_leaf = true,
                                                     .set_sleep = named_leaf_engine_set_sleep};
