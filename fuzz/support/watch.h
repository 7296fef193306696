/* An engine that passes each call on to the one under test, and checks what comes of it. */
#ifndef FUZZ_WATCH_H
#define FUZZ_WATCH_H

#include "hydro/engine.h"

/** The state that fuzz_watch_engine takes. */
struct fuzz_watch {
    const struct hydro_engine *engine;
    void (*check_tables)(void *state, uint32_t now);
    void *state;   /**< One block with all that the engine can change. */
    void *earlier; /**< A block as large, for `state` as it was before the call. */
    size_t size;
    uint32_t awaited; /**< The tag of a packet; 0 once the engine has finished with it. */
    bool is_foreign;  /* The packet at hand is from another mesh, which may be noted. */
};

extern const struct hydro_engine fuzz_watch_engine;

typedef enum hydro_verdict (*fuzz_event)(void *state, struct hydro_packet *packet, uint32_t now);

/** Checks an event that brings a packet, as fuzz_watch_engine does for receive and send. */
enum hydro_verdict fuzz_watch_input(struct fuzz_watch *watch, fuzz_event event,
                                    struct hydro_packet *packet, uint32_t now);

/** Call before an event that does not go through the above. */
void fuzz_watch_begin(struct fuzz_watch *watch);

/** Call after it: checks counters, tables and deadline, and that bad input changed nothing else. */
void fuzz_watch_end(struct fuzz_watch *watch, enum hydro_verdict verdict, uint32_t now);

/** The time lies ahead, and no further than the longest interval that a timer can have. */
void fuzz_check_deadline(uint32_t due_ms, uint32_t now);

#endif
