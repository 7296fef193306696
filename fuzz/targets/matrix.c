/* The Matrix engine, as a node or the root, played by a script. */
#include "hydro/matrix.h"
#include "support/play.h"

#include <string.h>

#define ROOT_ENTRIES 5U
/* Bits of the variant. The lowest two shorten the fallback. */
#define IS_ROOT 0x04U
#define IS_PATIENT 0x08U
#define HAS_FEW_ADDRESSES 0x10U

struct state {
    struct hydro_matrix node;
    struct hydro_matrix_params params;
    struct hydro_matrix_root root;
    struct hydro_matrix_entry entries[ROOT_ENTRIES];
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
    state->params = hydro_matrix_params_default;
    state->params.fallback = (uint8_t)(2U - variant % 4U % 3U);
    if ((variant & IS_PATIENT) == 0U) {
        state->params.parent_log2 = state->params.root_log2 = state->params.min_log2;
        state->params.confirm_log2 = state->params.request_log2;
        state->params.patience = 1;
    }
    FUZZ_CHECK(hydro_matrix_init(&state->node, &state->params, shared, FUZZ_SELF, seed, now) ==
               HYDRO_OK);
    if ((variant & IS_ROOT) != 0U) {
        state->root.entries = state->entries;
        state->root.capacity = ROOT_ENTRIES;
        state->root.space.first = FUZZ_SELF;
        state->root.space.size = (variant & HAS_FEW_ADDRESSES) != 0U ? 4U : FUZZ_ADDRESSES;
        memcpy(state->root.prefix, fuzz_prefix, HYDRO_PREFIX_SIZE);
        FUZZ_CHECK(hydro_matrix_serve(&state->node, &state->root, now) == HYDRO_OK);
    }
}

static bool is_granted(const struct hydro_matrix_entry *entry)
{
    return (entry->kind == HYDRO_MATRIX_OFFERED || entry->kind == HYDRO_MATRIX_CHILD) &&
           entry->range.size != 0U;
}

/* Above all, no address is given twice. */
static void check_tables(void *memory, uint32_t now)
{
    const struct hydro_matrix *const node = memory;
    const struct hydro_matrix_table *const table = &node->table;
    const uint32_t end = (uint32_t)node->range.first + node->range.size;
    (void)now;
    FUZZ_CHECK(table->used <= table->capacity && end <= HYDRO_ANY_BORDER);
    FUZZ_CHECK(node->phase != HYDRO_MATRIX_HOLDING || node->range.size != 0U);
    for (size_t i = 0; i < table->used; i++) {
        const struct hydro_matrix_entry *const entry = &table->entries[i];
        FUZZ_CHECK(hydro_is_node(entry->neighbour) && entry->neighbour != FUZZ_SELF);
        FUZZ_CHECK(!hydro_matrix_entry_is_child(entry) ||
                   hydro_matrix_table_child(table, entry->neighbour) == entry);
        if (!is_granted(entry)) {
            continue;
        }
        FUZZ_CHECK(entry->range.first > node->range.first &&
                   (uint32_t)entry->range.first + entry->range.size <= end);
        for (size_t j = 0; j < table->used; j++) {
            FUZZ_CHECK(j == i || !is_granted(&table->entries[j]) ||
                       !hydro_matrix_range_has(entry->range, table->entries[j].range.first));
        }
    }
}

static void take_message(struct fuzz_input *input, struct hydro_packet *packet, uint16_t sender)
{
    const unsigned int shape = fuzz_take8(input);
    struct hydro_matrix_message message = {.code = (uint8_t)(HYDRO_MATRIX_REQUEST + shape % 8U)};
    if (shape >= 0xE0U) {
        message.range.first = fuzz_take16(input);
        message.range.size = fuzz_take16(input);
        message.value = fuzz_take16(input);
    } else {
        message.range.size = fuzz_take8(input) % FUZZ_ADDRESSES;
        message.range.first = message.range.size != 0U ? fuzz_take_address(input) : 0U;
        message.value = (uint16_t)(shape / 8U % 4U + 1U);
    }
    message.searcher = message.code == HYDRO_MATRIX_CLAIM ? fuzz_take_address(input) : 0U;
    hydro_matrix_message_encode(packet, sender, FUZZ_SELF, &message);
}

static void take_marked(struct fuzz_input *input, struct hydro_packet *packet)
{
    uint8_t encoded[HYDRO_MATRIX_OPTION_SIZE];
    const unsigned int shape = fuzz_take8(input);
    struct hydro_matrix_option option = {.mode = shape % 4U, .serial = shape / 4U % 4U};
    option.origin = fuzz_take_address(input);
    option.span = fuzz_take8(input);
    hydro_matrix_option_encode(&option, encoded);
    fuzz_take_packet(input, packet);
    if (hydro_packet_parse(packet) == HYDRO_OK && packet->layout.part[HYDRO_PART_ENGINE] == 0U) {
        (void)hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, encoded);
    }
}

/* Matrix's own messages, which the common builder does not know. */
static void special(struct fuzz_play *play)
{
    const unsigned int choice = fuzz_take8(&play->input);
    const uint16_t sender = fuzz_take_address(&play->input);
    if (choice % 4U != 0U) {
        take_message(&play->input, &play->packet, sender);
    } else {
        take_marked(&play->input, &play->packet);
    }
    play->packet.previous_hop = sender;
    play->packet.quality = (uint8_t)~choice;
    fuzz_play_offer(play, fuzz_watch_engine.receive);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct fuzz_subject matrix = {
        .engine = &hydro_engine_matrix,
        .size = state_size,
        .start = start,
        .check_tables = check_tables,
        .special = special,
        .control_size = HYDRO_CONTROL_SIZE,
    };
    fuzz_play(&matrix, data, size);
    return 0;
}
