/* Checks a configuration, and starts a host from it. */
#include "hydro_host_private.h"

enum fault {
    NO_FAULT,
    FAULT_ADDRESS,
    FAULT_PREFIX,
    FAULT_STATE,
    FAULT_SLOTS,
    FAULT_POOL,
    FAULT_LENGTH,
    FAULT_ENGINE,
    FAULT_SLEEP,
    FAULT_PARAMS,
    FAULT_OF_ENGINE
};

static void start_queue(struct hydro_host *host, struct hydro_host_slot *slots, uint8_t count,
                        uint8_t *pool, size_t size)
{
    memset(host, 0, sizeof *host);
    memset(slots, 0, count * sizeof *slots);
    host->slots = slots;
    host->slot_count = count;
    host->pool = pool;
    host->gap = pool;
    host->gap_end = pool + size;
}

void hydro_host_init(struct hydro_host *host, const struct hydro_engine *engine, void *state,
                     struct hydro_host_slot *slots, uint8_t count, uint8_t *buffers,
                     uint16_t buffer_size)
{
    start_queue(host, slots, count, buffers, (size_t)count * buffer_size);
    host->engine = engine;
    host->state = state;
    host->longest = buffer_size;
    host->reserve = buffer_size;
}

static bool may_sleep_for(const struct hydro_engine *engine, uint32_t interval_ms)
{
    return interval_ms <= (engine->set_sleep != NULL ? HYDRO_MAX_SLEEP_MS : 0U);
}

static size_t reserve_of(const struct hydro_config *config)
{
    return config->engine->is_border && config->backhaul ? HYDRO_PACKAGE_SIZE : HYDRO_CONTROL_SIZE;
}

static const struct hydro_params *params_of(const struct hydro_config *config)
{
    return config->params != NULL ? config->params : &hydro_params_default;
}

static enum fault check(const struct hydro_config *config)
{
    const struct hydro_engine *const engine = config->engine;
    if (engine == NULL || engine->start == NULL || !(HYDRO_RELAY || engine->is_leaf)) {
        return FAULT_ENGINE;
    }
    if (!hydro_is_node(config->address)) {
        return FAULT_ADDRESS;
    }
    if ((engine->is_border || config->pin_prefix) &&
        hydro_address_scope(config->prefix) != HYDRO_SCOPE_GLOBAL) {
        return FAULT_PREFIX;
    }
    if (config->state == NULL || config->state_size < hydro_engine_size(engine, 2)) {
        return FAULT_STATE;
    }
    if (config->slots == NULL || config->slot_count < 2U) {
        return FAULT_SLOTS;
    }
    if (config->pool == NULL || config->pool_size < 2U * reserve_of(config)) {
        return FAULT_POOL;
    }
    if (config->max_length != 0U && config->max_length < reserve_of(config)) {
        return FAULT_LENGTH;
    }
    if (!may_sleep_for(engine, config->sleep_ms)) {
        return FAULT_SLEEP;
    }
    if (hydro_params_check(params_of(config)) != 0U) {
        return FAULT_PARAMS;
    }
    return engine->fault != NULL && engine->fault(config) != NULL ? FAULT_OF_ENGINE : NO_FAULT;
}

const char *hydro_config_fault(const struct hydro_config *config)
{
    static const char names[][11] = {"address",   "prefix",     "state_size", "slot_count",
                                     "pool_size", "max_length", "engine",     "sleep_ms"};
    const enum fault fault = check(config);
    switch (fault) {
    case NO_FAULT:
        return NULL;
    case FAULT_PARAMS:
        return hydro_params_fault(params_of(config));
    case FAULT_OF_ENGINE:
        return config->engine->fault(config);
    default:
        return names[fault - FAULT_ADDRESS];
    }
}

enum hydro_verdict hydro_host_start(struct hydro_host *host, const struct hydro_config *config,
                                    uint32_t now)
{
    const enum fault fault = check(config);
    if (fault != NO_FAULT) {
        if (fault <= FAULT_PREFIX) {
            return HYDRO_DROP_BAD_ADDRESS;
        }
        return fault <= FAULT_LENGTH ? HYDRO_DROP_NO_ROOM : HYDRO_DROP_BAD_OPTION;
    }
    const size_t reserve = reserve_of(config);
    const size_t room = config->pool_size - reserve;
    start_queue(host, config->slots, config->slot_count, config->pool, config->pool_size);
    host->engine = config->engine;
    host->state = config->state;
    host->burst_ms = host->kept_ms = host->pleaded_ms = now;
    host->longest = (uint16_t)(room < HYDRO_BUFFER_SIZE ? room : HYDRO_BUFFER_SIZE);
    if (config->max_length != 0U && config->max_length < host->longest) {
        host->longest = config->max_length;
    }
    host->reserve = (uint16_t)reserve;
    const struct hydro_params *const params = params_of(config);
    host->pace_log2 = params->pace_log2;
    config->engine->start(config, params, now);
    return hydro_host_set_sleep(host, config->sleep_ms, now);
}

enum hydro_verdict hydro_host_set_sleep(struct hydro_host *host, uint32_t interval_ms, uint32_t now)
{
    if (!may_sleep_for(host->engine, interval_ms)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    if (host->engine->set_sleep != NULL) {
        host->engine->set_sleep(host->state, interval_ms, now);
    }
    return HYDRO_OK;
}

bool hydro_host_describe(const struct hydro_host *host, struct hydro_describe *listing)
{
    listing->line[0] = '\0';
    return host->engine->describe != NULL && host->engine->describe(host->state, listing);
}
