/* The Matrix engine behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_matrix_private.h"

HYDRO_ENGINE_EVENTS(matrix, hydro_matrix)
HYDRO_ENGINE_LISTING(matrix, hydro_describe_matrix)

static void matrix_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_matrix *const node = state;
    hydro_engine_node.status(&node->tree, status);
    hydro_address_make(status->ipv6, node->tree.prefix, node->range.first);
    status->has_address = status->has_address && hydro_matrix_has_range(node);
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
    return config->matrix_addresses >= HYDRO_ANY_BORDER
               ? "matrix_addresses"
               : hydro_matrix_params_fault(matrix_params_of(config));
}

static void matrix_engine_start(const struct hydro_config *config,
                                const struct hydro_params *params, uint32_t now)
{
    struct hydro_matrix *const node = config->state;
    (void)hydro_matrix_init(node, matrix_params_of(config), params, config->address, config->seed,
                            now);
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
    root->space.size =
        config->matrix_addresses != 0U ? config->matrix_addresses : HYDRO_ANY_BORDER - 1U;
    memcpy(root->prefix, config->prefix, sizeof root->prefix);
    (void)hydro_matrix_serve(config->state, root, now);
}

const struct hydro_engine hydro_engine_matrix = {
    HYDRO_ENGINE_MEMBERS(matrix), .start = matrix_engine_start, .fault = matrix_engine_fault,
    .state_size = sizeof(struct hydro_matrix)};

const struct hydro_engine hydro_engine_matrix_root = {HYDRO_ENGINE_MEMBERS(matrix),
                                                      .start = start_root,
                                                      .fault = matrix_engine_fault,
                                                      .state_size = offsetof(root_state, entries),
                                                      .router_size =
                                                          sizeof(struct hydro_matrix_entry),
                                                      .is_border = true};
