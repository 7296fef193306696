/*
 * Fits an engine's typed functions to struct hydro_engine, as static functions whose names begin
 * with `face`. The file adds its own `face`_engine_status().
 */
#ifndef HYDRO_ENGINE_PRIVATE_H
#define HYDRO_ENGINE_PRIVATE_H

#include "hydro/hydro.h"

#define HYDRO_ENGINE_EVENT(face, engine, event)                                                    \
    static enum hydro_verdict face##_engine_##event(void *state, struct hydro_packet *packet,      \
                                                    uint32_t now)                                  \
    {                                                                                              \
        return engine##_##event(state, packet, now);                                               \
    }

#define HYDRO_ENGINE_EVENTS(face, engine)                                                          \
    HYDRO_ENGINE_EVENT(face, engine, receive)                                                      \
    HYDRO_ENGINE_EVENT(face, engine, send)                                                         \
    HYDRO_ENGINE_EVENT(face, engine, resume)                                                       \
    HYDRO_ENGINE_EVENT(face, engine, poll)                                                         \
    static enum hydro_verdict face##_engine_sent(void *state, struct hydro_packet *packet,         \
                                                 enum hydro_outcome outcome, uint8_t attempts,     \
                                                 uint32_t now)                                     \
    {                                                                                              \
        return engine##_sent(state, packet, outcome, attempts, now);                               \
    }                                                                                              \
    static uint32_t face##_engine_deadline(const void *state, uint32_t now)                        \
    {                                                                                              \
        return engine##_deadline(state, now);                                                      \
    }                                                                                              \
    static struct hydro_counters *face##_engine_counters(void *state)                              \
    {                                                                                              \
        return &((struct engine *)state)->counters;                                                \
    }

/* Only a listing that the table names is linked. */
#if HYDRO_LISTINGS
#define HYDRO_ENGINE_LISTING(face, function)                                                       \
    static bool face##_engine_describe(const void *state, struct hydro_describe *listing)          \
    {                                                                                              \
        return function(listing, state);                                                           \
    }
#define HYDRO_ENGINE_DESCRIBE(face) face##_engine_describe
#else
#define HYDRO_ENGINE_LISTING(face, function)
#define HYDRO_ENGINE_DESCRIBE(face) NULL
#endif

#define HYDRO_ENGINE_MEMBERS(face)                                                                 \
    .receive = face##_engine_receive, .send = face##_engine_send, .sent = face##_engine_sent,      \
    .resume = face##_engine_resume, .poll = face##_engine_poll,                                    \
    .deadline = face##_engine_deadline, .status = face##_engine_status,                            \
    .counters = face##_engine_counters, .describe = HYDRO_ENGINE_DESCRIBE(face)

/* The name of a member that asks for what only Hydro's own engines have, or NULL. */
static inline const char *hydro_engine_lacks(const struct hydro_config *config)
{
    if (config->chooses_address) {
        return "chooses_address";
    }
    if (config->eui64 != NULL) {
        return "eui64";
    }
    if (!config->engine->is_border) {
        return NULL;
    }
    if (config->route_count != 0U) {
        return "routes";
    }
    if (config->install == HYDRO_INSTALL_MODE_HOP) {
        return "install";
    }
    if (config->install_policy != NULL) {
        return "install_policy";
    }
    if (config->cost_policy != NULL) {
        return "cost_policy";
    }
    if (config->link_lifetime_ms != 0U) {
        return "link_lifetime_ms";
    }
    return config->on_event != NULL ? "on_event" : NULL;
}

/* The tables that end a border router's state. */
static inline void *hydro_engine_tables(const struct hydro_config *config)
{
    return (uint8_t *)config->state + config->engine->state_size;
}

/* How many routers they have room for. */
static inline uint16_t hydro_engine_room(const struct hydro_config *config)
{
    const uint32_t routers =
        (uint32_t)((config->state_size - config->engine->state_size) / config->engine->router_size);
    return (uint16_t)(routers < HYDRO_ANY_BORDER ? routers : HYDRO_ANY_BORDER);
}

#endif
