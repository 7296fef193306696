/* Fits an engine's typed functions to struct hydro_engine. The file adds engine_status(). */
#ifndef HYDRO_ENGINE_PRIVATE_H
#define HYDRO_ENGINE_PRIVATE_H

#include "hydro/hydro.h"

#define HYDRO_ENGINE_EVENT(engine, event)                                                          \
    static enum hydro_verdict engine_##event(void *state, struct hydro_packet *packet,             \
                                             uint32_t now)                                         \
    {                                                                                              \
        return engine##_##event(state, packet, now);                                               \
    }

#define HYDRO_ENGINE_EVENTS(engine)                                                                \
    HYDRO_ENGINE_EVENT(engine, receive)                                                            \
    HYDRO_ENGINE_EVENT(engine, send)                                                               \
    HYDRO_ENGINE_EVENT(engine, resume)                                                             \
    HYDRO_ENGINE_EVENT(engine, poll)                                                               \
    static enum hydro_verdict engine_sent(void *state, struct hydro_packet *packet,                \
                                          enum hydro_outcome outcome, uint8_t attempts,            \
                                          uint32_t now)                                            \
    {                                                                                              \
        return engine##_sent(state, packet, outcome, attempts, now);                               \
    }                                                                                              \
    static uint32_t engine_deadline(const void *state, uint32_t now)                               \
    {                                                                                              \
        return engine##_deadline(state, now);                                                      \
    }                                                                                              \
    static struct hydro_counters *engine_counters(void *state)                                     \
    {                                                                                              \
        return &((struct engine *)state)->counters;                                                \
    }

/* Only a listing that the table names is linked. */
#if HYDRO_LISTINGS
#define HYDRO_ENGINE_LISTING(function)                                                             \
    static bool engine_describe(const void *state, struct hydro_describe *listing)                 \
    {                                                                                              \
        return function(listing, state);                                                           \
    }
#else
#define HYDRO_ENGINE_LISTING(function)
#define engine_describe NULL
#endif

#define HYDRO_ENGINE_MEMBERS                                                                       \
    .receive = engine_receive, .send = engine_send, .sent = engine_sent, .resume = engine_resume,  \
    .poll = engine_poll, .deadline = engine_deadline, .status = engine_status,                     \
    .counters = engine_counters, .describe = engine_describe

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
