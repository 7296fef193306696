/* The landmark engine, as a node or a gateway, played by a script. */
#include "hydro/landmark.h"
#include "support/play.h"

#include <string.h>

#define RECORDS 12U
#define MAX_ADVERTS 12U
/* Bits of the variant. The lowest two choose the way of propagation. */
#define IS_GATEWAY 0x04U
#define IS_HASTY 0x08U

struct state {
    struct hydro_landmark node;
    struct hydro_landmark_params params;
    struct hydro_landmark_gateway gateway;
    struct hydro_landmark_record records[RECORDS];
};

static size_t state_size(uint8_t variant)
{
    (void)variant;
    return sizeof(struct state);
}

static void start(void *memory, const struct hydro_params *shared, uint8_t variant, uint32_t seed,
                  uint32_t now)
{
    struct state *const state = memory;
    state->params = hydro_landmark_params_default;
    state->params.propagation = variant % 4U;
    if ((variant & IS_HASTY) != 0U) {
        state->params.round_s = 1;
        state->params.slots = 1;
        state->params.lifetime = 2;
        state->params.beacon_log2 = 1;
        state->params.refresh_rounds = 1;
        state->params.cache_rounds = 1;
    }
    FUZZ_CHECK(hydro_landmark_init(&state->node, &state->params, shared, FUZZ_SELF, seed, now) ==
               HYDRO_OK);
    if ((variant & IS_GATEWAY) != 0U) {
        state->gateway.records = state->records;
        state->gateway.capacity = RECORDS;
        state->gateway.backhaul = true;
        memcpy(state->gateway.prefix, fuzz_prefix, HYDRO_PREFIX_SIZE);
        FUZZ_CHECK(hydro_landmark_serve(&state->node, &state->gateway, now) == HYDRO_OK);
    }
}

static void check_route(const struct hydro_landmark_table *table,
                        const struct hydro_landmark_route *route)
{
    unsigned int least = HYDRO_LANDMARK_FAR;
    for (size_t i = 0; i < HYDRO_NEXT_CHOICES; i++) {
        const struct hydro_landmark_choice *const choice = &route->choices[i];
        if (choice->hops != HYDRO_LANDMARK_FAR) {
            FUZZ_CHECK(choice->hops != 0U && choice->neighbour < table->neighbour_count);
            FUZZ_CHECK(hydro_landmark_is_linked(&table->neighbours[choice->neighbour]));
            least = choice->hops < least ? choice->hops : least;
        }
    }
    FUZZ_CHECK(route->advert.hops == least && route->advert.head != FUZZ_SELF);
    FUZZ_CHECK(!hydro_landmark_is_live(route) ||
               hydro_landmark_find_route(table, route->advert.head,
                                         route->advert.level == HYDRO_LANDMARK_GATEWAY) == route);
}

static void check_tables(void *memory, uint32_t now)
{
    const struct state *const state = memory;
    const struct hydro_landmark *const node = &state->node;
    const struct hydro_landmark_table *const table = &node->table;
    (void)now;
    if (node->params == NULL) {
        return;
    }
    FUZZ_CHECK(node->level <= node->height && node->height < HYDRO_LANDMARK_LEVELS);
    FUZZ_CHECK(node->parent == (node->label.count != 0U ? node->label.heads[0] : HYDRO_NO_NODE));
    uint8_t heads[2U * HYDRO_LANDMARK_LEVELS];
    for (size_t i = 0; i < node->label.count; i++) {
        hydro_wire_put16(heads + 2U * i, node->label.heads[i]);
    }
    FUZZ_CHECK(hydro_path_is_sound(heads, node->label.count, FUZZ_SELF));
    for (size_t i = 0; i < table->neighbour_count; i++) {
        const struct hydro_landmark_neighbour *const neighbour = &table->neighbours[i];
        FUZZ_CHECK(!hydro_landmark_is_linked(neighbour) ||
                   hydro_landmark_find_link(table, neighbour->link.address) == neighbour);
    }
    for (size_t i = 0; i < table->route_count; i++) {
        check_route(table, &table->routes[i]);
    }
    for (size_t i = 1; node->gateway != NULL && i < state->gateway.count; i++) {
        FUZZ_CHECK(i < RECORDS && state->records[i - 1U].node < state->records[i].node);
    }
}

static struct hydro_landmark_label take_label(struct fuzz_input *input)
{
    struct hydro_landmark_label label = {.count = fuzz_take8(input) % HYDRO_LANDMARK_LEVELS};
    for (size_t i = 0; i < label.count; i++) {
        label.heads[i] = fuzz_take_address(input);
    }
    return label;
}

static size_t take_update(struct fuzz_play *play, uint8_t *out, size_t size)
{
    struct fuzz_input *const input = &play->input;
    const unsigned int shape = fuzz_take8(input);
    const bool is_beacon = shape % 4U == 3U;
    uint8_t adverts[MAX_ADVERTS * HYDRO_LANDMARK_ADVERT_SIZE];
    const uint8_t listed[2] = {0, FUZZ_SELF};
    const struct hydro_landmark_update update = {
        .neighbours = listed,
        .adverts = adverts,
        .prefix = fuzz_prefix,
        .code = is_beacon ? HYDRO_LANDMARK_BEACON : HYDRO_LANDMARK_HEARTBEAT,
        .neighbour_count = shape % 4U < 2U ? 1U : 0U,
        .advert_count = (uint8_t)(shape / 4U % MAX_ADVERTS + 1U),
    };
    for (size_t i = 0; i < update.advert_count; i++) {
        const bool is_own = i == 0U && !is_beacon;
        const unsigned int kind = fuzz_take8(input);
        struct hydro_landmark_advert advert = {.parent = HYDRO_NO_NODE};
        advert.head = is_own ? play->packet.previous_hop : fuzz_take_address(input);
        if (kind >= 0x80U) {
            advert.parent = fuzz_take_address(input);
        }
        advert.level = (uint8_t)(kind % 16U >= 12U && !is_own ? HYDRO_LANDMARK_GATEWAY : kind % 8U);
        advert.hops = is_own ? 0U : (uint8_t)(fuzz_take8(input) >> (kind / 16U % 8U));
        /* Mostly rising, as a live head's does. */
        advert.sequence = (uint8_t)(play->now / 1024U + fuzz_take8(input) / 64U);
        hydro_landmark_advert_put(adverts + i * HYDRO_LANDMARK_ADVERT_SIZE, &advert);
    }
    return hydro_landmark_update_encode(&update, out, size);
}

static size_t take_binding(struct fuzz_input *input, uint8_t *out, size_t size)
{
    const unsigned int shape = fuzz_take8(input);
    struct hydro_landmark_binding binding = {.label = take_label(input)};
    binding.node = fuzz_take_address(input);
    binding.code = (uint8_t)(HYDRO_LANDMARK_REGISTER + shape % 4U);
    binding.is_unknown = shape >= 0xC0U;
    return hydro_landmark_binding_encode(&binding, out, size);
}

static size_t take_share(struct fuzz_input *input, uint8_t *out, size_t size)
{
    uint8_t records[4U * HYDRO_LANDMARK_SHARED_SIZE];
    const unsigned int shape = fuzz_take8(input);
    const struct hydro_landmark_share share = {records, (uint8_t)(shape % 5U), shape >= 0x80U};
    for (size_t i = 0; i < 2U * share.count; i++) {
        hydro_wire_put16(records + 2U * i, fuzz_take_address(input));
    }
    return hydro_landmark_share_encode(&share, out, size);
}

static void add_label(struct fuzz_play *play)
{
    uint8_t encoded[HYDRO_LANDMARK_MAX_OPTION];
    struct hydro_landmark_option option = {.label = take_label(&play->input)};
    const unsigned int shape = fuzz_take8(&play->input);
    option.flags = shape % 4U;
    option.aim = (uint8_t)(shape / 4U % (option.label.count + 1U));
    option.detours = (uint8_t)(shape / 32U);
    FUZZ_CHECK(hydro_landmark_option_encode(&option, encoded, sizeof encoded) != 0U);
    if (hydro_packet_parse(&play->packet) == HYDRO_OK &&
        play->packet.layout.part[HYDRO_PART_ENGINE] == 0U) {
        (void)hydro_packet_add_option(&play->packet, HYDRO_PROTOCOL_HOP_OPTIONS, encoded);
    }
}

static void wrap(struct hydro_packet *packet, const uint8_t *prefix, uint16_t source,
                 uint16_t destination, const uint8_t *message, size_t size)
{
    const uint16_t previous_hop = packet->previous_hop;
    memcpy(hydro_packet_start_icmp(packet, prefix, source, destination, size), message, size);
    hydro_packet_seal_icmp(packet);
    packet->previous_hop = previous_hop;
}

static enum hydro_verdict from_backhaul(void *state, struct hydro_packet *packet, uint32_t now)
{
    return hydro_landmark_from_backhaul(state, packet, now);
}

/* Landmark routing's own messages, which the common builder does not know. */
static void special(struct fuzz_play *play)
{
    struct fuzz_input *const input = &play->input;
    struct hydro_packet *const packet = &play->packet;
    uint8_t message[2U * HYDRO_LANDMARK_MAX_MESSAGE];
    const unsigned int choice = fuzz_take8(input) % 8U;
    const uint16_t sender = fuzz_take_address(input);
    packet->previous_hop = sender;
    packet->quality = (uint8_t)~fuzz_take8(input);
    if (choice < 3U) {
        wrap(packet, NULL, sender, HYDRO_BROADCAST, message,
             take_update(play, message, sizeof message));
    } else if (choice == 3U || choice == 4U) {
        wrap(packet, fuzz_prefix, sender, FUZZ_SELF, message,
             take_binding(input, message, sizeof message));
        add_label(play);
    } else if (choice == 5U) {
        wrap(packet, NULL, sender, HYDRO_BROADCAST, message,
             take_share(input, message, sizeof message));
    } else {
        fuzz_take_packet(input, packet);
        add_label(play);
    }
    fuzz_play_offer(play, choice == 5U || choice == 6U ? from_backhaul : fuzz_watch_engine.receive);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct fuzz_subject landmark = {
        .engine = &hydro_engine_landmark,
        .size = state_size,
        .start = start,
        .check_tables = check_tables,
        .special = special,
        .control_size = HYDRO_CONTROL_SIZE,
    };
    fuzz_play(&landmark, data, size);
    return 0;
}
