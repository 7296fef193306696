/* The Matrix engine behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_matrix_private.h"

/* Lower addresses are left out, so that a short address is seldom a Matrix address too. */
#define FIRST_MATRIX_ADDRESS 0x1000U

HYDRO_ENGINE_EVENTS(matrix, hydro_matrix)
HYDRO_ENGINE_LISTING(matrix, hydro_describe_matrix)

static void matrix_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_matrix *const node = state;
    hydro_engine_node.status(&node->tree, status);
    hydro_address_make(status->ipv6, node->tree.prefix, hydro_matrix_host_address(node));
    status->has_address =
        status->has_address && (hydro_matrix_is_fixed(node) || hydro_matrix_has_range(node));
    status->entries = (uint16_t)(status->entries + node->table.used);
    if (node->root != NULL) {
        status->cost = 0;
        status->hops = 0;
    }
}

static const struct hydro_matrix_params *matrix_params_of(const struct hydro_config *config)
{
    return config->matrix != NULL ? config->matrix : &hydro_matrix_params_default;
}

static const char *matrix_engine_fault(const struct hydro_config *config)
{
    if (config->engine->is_border && config->backhaul) {
        return "backhaul";
    }
    if (config->matrix_addresses >= HYDRO_ANY_BORDER) {
        return "matrix_addresses";
    }
    const char *const lacked = hydro_engine_lacks(config);
    return lacked != NULL ? lacked : hydro_matrix_params_fault(matrix_params_of(config));
}

static bool matrix_engine_restore(const void *state, struct hydro_packet *packet)
{
    return hydro_matrix_fixed_restore(state, packet);
}

static void matrix_engine_start(const struct hydro_config *config,
                                const struct hydro_params *params, uint32_t now)
{
    struct hydro_matrix *const node = config->state;
    (void)hydro_matrix_init(node, matrix_params_of(config), params, config->address, config->seed,
                            now);
    hydro_matrix_directory_start(node, node->cache, HYDRO_MATRIX_CACHE, now);
    if (config->has_willingness) {
        node->tree.willingness = config->willingness;
    }
    if (config->pin_prefix) {
        (void)hydro_node_pin(&node->tree, config->prefix, now);
    }
}

typedef HYDRO_MATRIX_ROOT_STATE(1) root_state;

static void start_root(const struct hydro_config *config, const struct hydro_params *params,
                       uint32_t now)
{
    struct hydro_matrix_root *const root =
        (void *)((uint8_t *)config->state + offsetof(root_state, root));
    matrix_engine_start(config, params, now);
    root->entries = hydro_engine_tables(config);
    root->capacity = hydro_engine_room(config);
    root->space.first = 1;
    root->space.size = config->matrix_addresses;
    if (root->space.size == 0U) {
        root->space.first = FIRST_MATRIX_ADDRESS;
        root->space.size = HYDRO_ANY_BORDER - FIRST_MATRIX_ADDRESS;
    }
    hydro_matrix_directory_start(config->state, (void *)(root->entries + root->capacity),
                                 root->capacity, now);
    memcpy(root->prefix, config->prefix, sizeof root->prefix);
    (void)hydro_matrix_serve(config->state, root, now);
}

const struct hydro_engine hydro_engine_matrix = {
    HYDRO_ENGINE_MEMBERS(matrix), .start = matrix_engine_start, .fault = matrix_engine_fault,
    .restore = matrix_engine_restore, .state_size = sizeof(struct hydro_matrix)};

const struct hydro_engine hydro_engine_matrix_root = {
    HYDRO_ENGINE_MEMBERS(matrix),
    .start = start_root,
    .fault = matrix_engine_fault,
    .state_size = offsetof(root_state, entries),
    .router_size = sizeof(struct hydro_matrix_entry) + sizeof(struct hydro_record),
    .restore = matrix_engine_restore,
    .is_border = true};
