/* A listener to all that goes on the air. */
#ifndef SIM_TAP_H
#define SIM_TAP_H

#include <stddef.h>
#include <stdint.h>

/** Sees each frame and acknowledgement, checksum included, as it goes on the air. */
typedef void (*sim_tap)(void *context, uint64_t time, const uint8_t *frame, size_t size);

#endif
