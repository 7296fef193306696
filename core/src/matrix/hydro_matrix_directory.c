/* Which router has which Matrix address: the root knows all, and a node its peers. */
#include "../common/hydro_directory_private.h"
#include "hydro_matrix_private.h"

/* A round is the interval between renewals of a range. A registration lasts 2^this of them. */
#define REFRESH_ROUNDS_LOG2 4U
/* A peer's address must expire: a packet that went astray may not have reached the root. */
#define CACHE_ROUNDS 1U
/* In the shortest intervals: between the first two tries, and the share of each router when all
 * register at once. */
#define FIRST_RETRY_DOUBLINGS 2U
#define SHARE_HALVINGS 3U

void hydro_matrix_directory_start(struct hydro_matrix *node, struct hydro_record *records,
                                  uint16_t capacity, uint32_t now)
{
    node->directory.records = records;
    node->directory.capacity = capacity;
    node->directory.round_ms = hydro_matrix_after(node->params->confirm_log2, now);
}

uint16_t hydro_matrix_directory_find(const struct hydro_matrix *node, uint16_t router)
{
    const struct hydro_record *const record =
        hydro_directory_find(node->directory.records, node->directory.count, router);
    return record != NULL ? record->place : (uint16_t)HYDRO_NO_NODE;
}

bool hydro_matrix_directory_learn(struct hydro_matrix *node, uint16_t router, uint16_t address)
{
    struct hydro_matrix_directory *const directory = &node->directory;
    if (node->root == NULL && directory->count == directory->capacity &&
        hydro_matrix_directory_find(node, router) == HYDRO_NO_NODE) {
        /* At random, so that a node which polls many peers in turn still finds some. */
        HYDRO_ASSERT(directory->count != 0U);
        const size_t index = hydro_timer_draw(&node->tree.random) % directory->count--;
        memmove(&directory->records[index], &directory->records[index + 1U],
                (directory->count - index) * sizeof *directory->records);
    }
    return hydro_directory_store(directory->records, &directory->count, directory->capacity, router,
                                 address) != NULL;
}

uint16_t hydro_matrix_directory_routers(const struct hydro_matrix *node)
{
    return node->root != NULL && hydro_matrix_is_fixed(node)
               ? hydro_matrix_table_count(&node->table)
               : node->directory.routers;
}

static enum hydro_verdict send_binding(struct hydro_matrix *node, struct hydro_packet *packet,
                                       uint16_t destination, uint16_t router, uint32_t now)
{
    struct hydro_matrix_binding binding = {router, node->range.first, 0, HYDRO_MATRIX_REGISTER};
    if (node->root != NULL) {
        binding.address = hydro_matrix_directory_find(node, router);
        binding.routers = hydro_matrix_directory_routers(node);
        binding.code = HYDRO_MATRIX_ANSWER;
    }
    hydro_matrix_binding_encode(packet, node->tree.prefix, node->range.first, destination,
                                &binding);
    return hydro_matrix_forward_route(node, packet, now);
}

static void take_own_answer(struct hydro_matrix *node, uint16_t address, uint32_t now)
{
    struct hydro_matrix_directory *const directory = &node->directory;
    const uint8_t round_log2 = node->params->confirm_log2;
    if (address != directory->address || directory->is_registered) {
        return;
    }
    directory->is_registered = true;
    /* A late packet from our former address would undo a move, so that is registered twice. */
    directory->timer.due_ms = hydro_timer_pick(
        &node->tree.random,
        (uint8_t)(directory->has_moved ? round_log2 - 2U : round_log2 + REFRESH_ROUNDS_LOG2), now);
    directory->timer.exponent = (uint8_t)(node->params->min_log2 + FIRST_RETRY_DOUBLINGS);
    directory->has_moved = false;
}

enum hydro_verdict hydro_matrix_directory_receive(struct hydro_matrix *node,
                                                  struct hydro_packet *packet, uint32_t now)
{
    struct hydro_matrix_binding binding;
    const enum hydro_verdict verdict = hydro_matrix_binding_decode(&binding, packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (binding.code != (node->root != NULL ? HYDRO_MATRIX_REGISTER : HYDRO_MATRIX_ANSWER)) {
        return HYDRO_DROP_BAD_MESSAGE;
    }
    if (node->root != NULL) {
        if (binding.node == node->tree.address || binding.address == node->range.first ||
            !hydro_matrix_range_has(node->range, binding.address)) {
            return HYDRO_DROP_BAD_ADDRESS;
        }
        return hydro_matrix_directory_learn(node, binding.node, binding.address)
                   ? send_binding(node, packet, binding.address, binding.node, now)
                   : HYDRO_DROP_TABLE_FULL;
    }
    node->directory.routers = binding.routers;
    if (binding.node == node->tree.address) {
        take_own_answer(node, binding.address, now);
    } else {
        (void)hydro_matrix_directory_learn(node, binding.node, binding.address);
    }
    return HYDRO_OK;
}

static bool can_register(const struct hydro_matrix *node)
{
    return node->root == NULL && hydro_matrix_has_range(node) && node->parent != HYDRO_NO_NODE;
}

void hydro_matrix_directory_review(struct hydro_matrix *node, uint32_t now)
{
    struct hydro_matrix_directory *const directory = &node->directory;
    const bool is_new = !directory->has_address || directory->version != node->tree.version;
    if (!can_register(node) || (!is_new && directory->address == node->range.first)) {
        return;
    }
    /* A subtree moves alone, but after a start, ours or the root's, all may be registering. */
    unsigned int spread = node->params->min_log2 - SHARE_HALVINGS;
    for (unsigned int left = is_new ? directory->routers : 1U << SHARE_HALVINGS; left > 1U;
         left >>= 1U) {
        spread++;
    }
    spread = spread < node->params->confirm_log2 ? spread : node->params->confirm_log2;
    /* The first half of the interval is as good as the second. */
    directory->timer.due_ms =
        hydro_timer_pick(&node->tree.random, (uint8_t)(spread + 1U), now - (UINT32_C(1) << spread));
    directory->timer.exponent = (uint8_t)(node->params->min_log2 + FIRST_RETRY_DOUBLINGS);
    directory->has_moved = directory->has_address && directory->address != node->range.first;
    directory->has_address = true;
    directory->is_registered = false;
    directory->address = node->range.first;
    directory->version = node->tree.version;
}

enum hydro_verdict hydro_matrix_directory_poll(struct hydro_matrix *node,
                                               struct hydro_packet *packet, uint32_t now)
{
    struct hydro_matrix_directory *const directory = &node->directory;
    const uint8_t round_log2 = node->params->confirm_log2;
    if (directory->must_answer) {
        directory->must_answer = false;
        return send_binding(node, packet, directory->asker, directory->wanted, now);
    }
    if (hydro_timer_is_due(directory->round_ms, now)) {
        directory->round_ms = hydro_matrix_after(round_log2, now);
        hydro_directory_age(directory->records, &directory->count,
                            node->root != NULL ? HYDRO_DIRECTORY_REFRESHES << REFRESH_ROUNDS_LOG2
                                               : CACHE_ROUNDS);
    }
    if (!directory->has_address || !hydro_timer_is_due(directory->timer.due_ms, now)) {
        return HYDRO_OK;
    }
    if (!can_register(node)) {
        /* Following the clock keeps it from seeming to lie ahead again, weeks later. */
        directory->timer.due_ms = now;
        return HYDRO_OK;
    }
    /* A root that has shown no sign of a directory probably has none. */
    hydro_timer_advance(
        &directory->timer, &node->tree.random,
        (uint8_t)(round_log2 + (directory->routers != 0U ? 0U : REFRESH_ROUNDS_LOG2)), now);
    directory->is_registered = false;
    return send_binding(node, packet, HYDRO_ANY_BORDER, node->tree.address, now);
}

uint32_t hydro_matrix_directory_deadline(const struct hydro_matrix *node, uint32_t now)
{
    const struct hydro_matrix_directory *const directory = &node->directory;
    if (directory->must_answer) {
        return now;
    }
    return can_register(node) ? hydro_timer_earlier(directory->timer.due_ms, directory->round_ms)
                              : directory->round_ms;
}
