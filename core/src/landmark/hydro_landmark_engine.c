/* The landmark engine behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_landmark_private.h"

HYDRO_ENGINE_EVENTS(landmark, hydro_landmark)
HYDRO_ENGINE_LISTING(landmark, hydro_describe_landmark)

static void landmark_engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_landmark *const node = state;
    memset(status, 0, sizeof *status);
    status->parent = HYDRO_NO_NODE;
    status->cost = node->gateway != NULL ? 0U : HYDRO_MAX_COST;
    hydro_address_make(status->ipv6, node->prefix, node->address);
    status->has_address = node->has_prefix;
    status->address = node->address;
    status->entries = hydro_landmark_count_entries(&node->table);
    const struct hydro_landmark_choice *const choice =
        hydro_landmark_forward_choice(node, hydro_landmark_find_gateway(&node->table), NULL);
    if (choice != NULL && node->gateway == NULL) {
        /* Only the first link's cost is known; each further hop counts as one transmission. */
        const struct hydro_link *const link = &node->table.neighbours[choice->neighbour].link;
        status->parent = link->address;
        status->hops = choice->hops;
        status->cost = hydro_link_add(link->cost, (uint16_t)((choice->hops - 1U) * HYDRO_ETX));
    }
}

static const struct hydro_landmark_params *landmark_params_of(const struct hydro_config *config)
{
    return config->landmark != NULL ? config->landmark : &hydro_landmark_params_default;
}

static const char *landmark_engine_fault(const struct hydro_config *config)
{
    if (config->pin_prefix && !config->engine->is_border) {
        return "pin_prefix";
    }
    if (config->has_willingness && config->willingness != HYDRO_DEFAULT_WILLINGNESS) {
        return "willingness";
    }
    const char *const lacked = hydro_engine_lacks(config);
    return lacked != NULL ? lacked : hydro_landmark_params_fault(landmark_params_of(config));
}

static void landmark_engine_start(const struct hydro_config *config,
                                  const struct hydro_params *params, uint32_t now)
{
    (void)hydro_landmark_init(config->state, landmark_params_of(config), params, config->address,
                              config->seed, now);
}

typedef HYDRO_LANDMARK_GATEWAY_STATE(1) gateway_state;

static void start_gateway(const struct hydro_config *config, const struct hydro_params *params,
                          uint32_t now)
{
    struct hydro_landmark_gateway *const gateway =
        (void *)((uint8_t *)config->state + offsetof(gateway_state, gateway));
    landmark_engine_start(config, params, now);
    memset(gateway, 0, sizeof *gateway);
    gateway->records = hydro_engine_tables(config);
    gateway->capacity = hydro_engine_room(config);
    gateway->backhaul = config->backhaul;
    memcpy(gateway->prefix, config->prefix, sizeof gateway->prefix);
    (void)hydro_landmark_serve(config->state, gateway, now);
}

static enum hydro_verdict landmark_engine_backhaul(void *state, enum hydro_verdict kind,
                                                   struct hydro_packet *packet, uint32_t now)
{
    (void)kind;
    return hydro_landmark_from_backhaul(state, packet, now);
}

const struct hydro_engine hydro_engine_landmark = {
    HYDRO_ENGINE_MEMBERS(landmark), .start = landmark_engine_start, .fault = landmark_engine_fault,
    .state_size = sizeof(struct hydro_landmark)};

const struct hydro_engine hydro_engine_landmark_gateway = {
    HYDRO_ENGINE_MEMBERS(landmark),
    .start = start_gateway,
    .fault = landmark_engine_fault,
    .backhaul = landmark_engine_backhaul,
    .state_size = offsetof(gateway_state, records),
    .router_size = sizeof(struct hydro_landmark_record),
    .is_border = true};
