/* Fits an engine's typed functions to struct hydro_engine. The file adds engine_status(). */
#ifndef HYDRO_ENGINE_PRIVATE_H
#define HYDRO_ENGINE_PRIVATE_H

#include "hydro/engine.h"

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

#define HYDRO_ENGINE_TABLE                                                                         \
    {                                                                                              \
        engine_receive, engine_send, engine_sent, engine_resume, engine_poll, engine_deadline,     \
            engine_status, engine_counters                                                         \
    }

#endif
