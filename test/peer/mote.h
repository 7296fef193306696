/* A Contiki-NG program built with TARGET=cooja: a shared library that is run a tick at a time. */
#ifndef PEER_MOTE_H
#define PEER_MOTE_H

#include "input/error.h"

/* The mote's own variables, which Cooja names sim… Times in microseconds end in _us. */
struct mote {
    void (*tick)(void);
    uint64_t *now_ms, *now_us, *etimer_ms, *rtimer_us, *frame_began_us;
    int *is_busy, *has_etimer, *has_rtimer;
    int *in_size, *out_size, *signal_dbm, *frame_dbm, *channel, *log_size;
    char *is_receiving, *radio_is_on, *log;
    uint8_t *in, *out;
};

/* Loads and initialises a copy that has variables of its own. It is never unloaded. */
bool mote_boot(struct mote *mote, const char *path, int id, int seed, struct input_error *error);

/* Runs it once, and prints each whole line that it has written, after the time and `id`. */
void mote_tick(const struct mote *mote, int id, uint64_t now_us);

/* When it must next run; UINT64_MAX if only a frame can wake it. */
uint64_t mote_deadline(const struct mote *mote, uint64_t now_us);

#endif
