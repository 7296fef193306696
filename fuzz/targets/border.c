/* The border router engine, played by a script. */
#include "hydro/border.h"
#include "support/play.h"

#include <stdlib.h>
#include <string.h>

/* The slots come last, where ASan sees an index beyond them. */
struct router {
    struct hydro_border border;
    struct hydro_linkdb_slot slots[];
};

static size_t slot_count(uint8_t variant)
{
    static const uint8_t counts[] = {FUZZ_ADDRESSES, 20, 6, 2};
    return counts[variant % 4U];
}

static size_t router_size(uint8_t variant)
{
    return sizeof(struct router) + HYDRO_BORDER_MEMORY(slot_count(variant));
}

/* Gives every kind of answer, by the path's cost. */
static bool install_policy(void *context, struct hydro_install_offer *offer)
{
    const struct hydro_linkdb_path *const direct = offer->direct;
    (void)context;
    FUZZ_CHECK(direct->count != 0U && direct->count <= HYDRO_FLOW_HOPS);
    FUZZ_CHECK(hydro_path_is_sound(direct->hops, direct->count, direct->source));
    offer->flags = direct->cost & (HYDRO_INSTALL_FULL_PATH | HYDRO_INSTALL_REVERSE);
    offer->match_source = (direct->cost & 2U) != 0U;
    return (direct->cost & 8U) == 0U;
}

/* Ranges from free, which must not hang the search, to forbidden. */
static uint16_t cost_policy(void *context, const struct hydro_linkdb_link *link)
{
    (void)context;
    return link->metric > 250U ? HYDRO_MAX_COST : (uint16_t)(link->metric / 4U * link->metric);
}

static void start(void *state, const struct hydro_params *params, uint8_t variant, uint32_t seed,
                  uint32_t now)
{
    struct router *const router = state;
    struct hydro_border_config config = {
        .params = params,
        .memory = router->slots,
        .memory_size = HYDRO_BORDER_MEMORY(slot_count(variant)),
        .address = FUZZ_SELF,
        .seed = seed,
        .install = variant / 4U % 4U % (HYDRO_INSTALL_MODE_OFF + 1U),
        .backhaul = (variant & 0x10U) != 0U,
        .install_policy = (variant & 0x20U) != 0U ? install_policy : NULL,
        .cost_policy = (variant & 0x40U) != 0U ? cost_policy : NULL,
        .link_lifetime_ms = (variant & 0x80U) != 0U ? 15000U : 0U,
    };
    memcpy(config.prefix, fuzz_prefix, sizeof config.prefix);
    FUZZ_CHECK(hydro_border_init(&router->border, &config, now) == HYDRO_OK);
}

static void check_links(const struct hydro_linkdb *db, size_t index, uint16_t owner)
{
    for (size_t i = 0; i < HYDRO_BORDER_LINKS; i++) {
        struct hydro_linkdb_link link;
        if (hydro_linkdb_link_at(db, index, i, &link)) {
            FUZZ_CHECK(link.from == owner && hydro_is_node(link.to) && link.to != owner);
            FUZZ_CHECK(link.metric != 0U && link.failures <= HYDRO_LINKDB_FAILURES);
        }
    }
}

static void check_database(const struct hydro_linkdb *db)
{
    uint16_t addresses[FUZZ_ADDRESSES];
    size_t count = 0;
    bool has_self = false;
    FUZZ_CHECK(db->count <= db->used && db->used <= db->capacity);
    for (size_t index = 0; index < db->used; index++) {
        struct hydro_linkdb_router router;
        if (!hydro_linkdb_router_at(db, index, &router)) {
            continue;
        }
        FUZZ_CHECK(hydro_is_node(router.address) && count < FUZZ_ADDRESSES);
        for (size_t i = 0; i < count; i++) {
            FUZZ_CHECK(addresses[i] != router.address);
        }
        addresses[count++] = router.address;
        has_self = has_self || (router.address == FUZZ_SELF && router.is_border);
        check_links(db, index, router.address);
    }
    FUZZ_CHECK(has_self && count == db->count);
}

static void check_flows(const struct hydro_border_flow *flows)
{
    for (const struct hydro_border_flow *flow = flows; flow < flows + HYDRO_BORDER_FLOWS; flow++) {
        if (flow->head == HYDRO_NO_NODE) {
            continue;
        }
        FUZZ_CHECK(hydro_is_node(flow->head) && hydro_is_node(flow->tail));
        FUZZ_CHECK(flow->head != flow->tail && flow->count <= HYDRO_FLOW_HOPS);
        FUZZ_CHECK(hydro_path_is_sound(flow->path, flow->count, flow->head));
        FUZZ_CHECK(flow->count == 0U || hydro_path_at(flow->path, flow->count - 1U) == flow->tail);
    }
}

static void check_tables(void *state, uint32_t now)
{
    const struct hydro_border *const border = state;
    (void)now;
    if (border->config.params == NULL) {
        return;
    }
    check_database(&border->links);
    check_flows(border->flows);
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        const uint16_t peer = border->peers[i].address;
        FUZZ_CHECK(peer == HYDRO_NO_NODE || (hydro_is_node(peer) && peer != FUZZ_SELF));
        for (size_t j = 0; j < i && peer != HYDRO_NO_NODE; j++) {
            FUZZ_CHECK(border->peers[j].address != peer);
        }
    }
}

static enum hydro_verdict relay(void *state, struct hydro_packet *packet, uint32_t now)
{
    return hydro_border_relay(state, packet, now);
}

static size_t take_record(struct fuzz_input *input, uint8_t *out, size_t size, bool first)
{
    uint8_t links[FUZZ_MAX_LINKS * HYDRO_REPORT_LINK_SIZE];
    uint8_t option[UINT8_MAX];
    struct hydro_package_record record = {.option = option, .originator = fuzz_take_address(input)};
    const unsigned int shape = fuzz_take8(input);
    if (shape >= 0xC0U) {
        const struct hydro_notice notice = fuzz_take_notice(input);
        record.size = (uint16_t)hydro_notice_encode(&notice, option, sizeof option);
    } else {
        const struct hydro_report report = first && shape < 0xB0U
                                               ? (struct hydro_report){.sequence = shape % 16U}
                                               : fuzz_take_report(input, links);
        record.size = (uint16_t)hydro_report_encode(&report, option, sizeof option);
    }
    return hydro_package_encode(&record, out, size);
}

static void merge_package(struct fuzz_play *play)
{
    uint8_t built[HYDRO_PACKAGE_SIZE];
    const unsigned int shape = fuzz_take8(&play->input);
    size_t size = 0;
    for (unsigned int i = 0; i <= shape % 4U; i++) {
        size += take_record(&play->input, built + size, sizeof built - size, i == 0U);
    }
    if (shape >= 0xE0U && size != 0U) {
        const size_t index = fuzz_take8(&play->input) % size;
        built[index] = fuzz_take8(&play->input);
        size = shape >= 0xF0U ? index : size;
    }
    uint8_t *const package = fuzz_copy(built, size, 0);
    fuzz_watch_begin(&play->watch);
    fuzz_watch_end(&play->watch, hydro_border_merge(play->watch.state, package, size, play->now),
                   play->now);
    free(package);
}

static void configure_route(struct fuzz_play *play)
{
    uint8_t path[2U * HYDRO_MAX_HOPS];
    const uint16_t head = fuzz_take_address(&play->input);
    const struct hydro_install install = fuzz_take_install(&play->input, path);
    fuzz_watch_begin(&play->watch);
    if (hydro_border_configure_route(play->watch.state, head, &install, play->now) == HYDRO_OK) {
        fuzz_watch_end(&play->watch, HYDRO_OK, play->now);
    } else {
        FUZZ_CHECK(memcmp(play->watch.earlier, play->watch.state, play->watch.size) == 0);
    }
}

/* Reports from a line of nodes: long paths and full tables take too long to grow by chance. */
static void report_line(struct fuzz_play *play)
{
    struct hydro_report_link link = {.address = fuzz_take_address(&play->input), .confidence = 9};
    const unsigned int length = fuzz_take8(&play->input) % FUZZ_ADDRESSES;
    const uint16_t first = fuzz_take_address(&play->input);
    uint8_t links[HYDRO_REPORT_LINK_SIZE];
    const struct hydro_report report = {
        .links = links, .count = 1, .sequence = fuzz_take8(&play->input)};
    const size_t size = hydro_report_size(&report);
    const struct fuzz_input rest = play->input;
    link.metric = HYDRO_METRIC_ETX;
    for (uint16_t node = first; node < first + length && node < FUZZ_ADDRESSES; node++) {
        struct hydro_packet *const packet = &play->packet;
        hydro_report_put_link(links, &link);
        (void)hydro_packet_start_icmp(packet, fuzz_prefix, node, HYDRO_ANY_BORDER, 8);
        hydro_packet_seal_icmp(packet);
        (void)hydro_report_encode(
            &report, hydro_packet_insert_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, size), size);
        packet->previous_hop = first;
        fuzz_play_offer(play, fuzz_watch_engine.receive);
        play->input = rest;
        link.address = node;
    }
}

/* A path that the search finds is made of known links, and costs what it says. */
static void check_search(struct fuzz_play *play)
{
    struct hydro_border *const border = play->watch.state;
    struct hydro_linkdb_path path;
    const uint16_t source = fuzz_take_address(&play->input);
    const uint16_t destination = fuzz_take_address(&play->input);
    if (border->config.params != NULL &&
        hydro_linkdb_route(&border->links, source, destination, &path) == HYDRO_OK) {
        FUZZ_CHECK(path.source == source && hydro_path_is_sound(path.hops, path.count, source));
        FUZZ_CHECK((path.count != 0U ? hydro_path_at(path.hops, path.count - 1U) : source) ==
                   destination);
        FUZZ_CHECK(hydro_linkdb_path_cost(&border->links, source, path.hops, path.count) ==
                   path.cost);
    }
}

static void special(struct fuzz_play *play)
{
    switch (fuzz_take8(&play->input) % 8U) {
    case 0:
        fuzz_take_packet(&play->input, &play->packet);
        fuzz_play_offer(play, relay);
        break;
    case 1:
        configure_route(play);
        break;
    case 2:
        check_search(play);
        break;
    case 3:
    case 4:
        report_line(play);
        break;
    default:
        merge_package(play);
        break;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct fuzz_subject border = {
        .engine = &hydro_engine_border,
        .size = router_size,
        .start = start,
        .check_tables = check_tables,
        .special = special,
        .control_size = HYDRO_PACKAGE_SIZE,
    };
    fuzz_play(&border, data, size);
    return 0;
}
