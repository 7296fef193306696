/* A pcap file of IEEE 802.15.4 frames with their checksums. */
#ifndef SIM_CAPTURE_H
#define SIM_CAPTURE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct sim_capture;

/** Writes the file header to `out`, which stays the caller's to check and close. NULL on failure.
 */
struct sim_capture *sim_capture_start(FILE *out);

/** A sim_tap, whose context is the capture. */
void sim_capture_frame(void *capture, uint64_t time, const uint8_t *frame, size_t size);

#endif
