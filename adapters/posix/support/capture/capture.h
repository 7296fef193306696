/* Frames as they pass, in a pcap file that can be read while it grows. */
#ifndef CAPTURE_CAPTURE_H
#define CAPTURE_CAPTURE_H

#include "input/error.h"

#include <stdio.h>

/** As zeros, it records nothing. */
struct capture {
    struct pcap_dumper *dumper;
    const char *path;
    int error; /**< The errno of the write that ended it, or 0. */
};

/** `out` stays the caller's to close. Keeps `path`, for messages. */
bool capture_start(struct capture *capture, FILE *out, const char *path, struct input_error *error);

/** Records a frame with the time, and adds its FCS. @return False if this write ended it. */
bool capture_frame(struct capture *capture, const uint8_t *frame, size_t length);

/** @return Whether everything was written. */
bool capture_check(const struct capture *capture, struct input_error *error);

#endif
