/*
 * The folder of --state: small files that outlast a power cut. Each is "HYDRO", a version octet,
 * its content, and a 16-octet BLAKE2b hash of all that. Needs sodium_init().
 */
#ifndef ROUTER_STATE_H
#define ROUTER_STATE_H

#include "input/error.h"

/** It starts as zeros. */
struct router_state {
    const char *path; /**< NULL unless it is open. */
    int folder;
};

struct router_state_file {
    const char *name;
    uint8_t version;
    uint8_t *content;
    size_t size;
};

/** Makes the folder if its parent exists, and locks it against other processes. Keeps `path`. */
bool router_state_open(struct router_state *state, const char *path, struct input_error *error);

void router_state_close(struct router_state *state);

/**
 * Reads at most `file->size` octets of content, and sets that to their number.
 * @return False with INPUT_MISSING if there is no such file, INPUT_VALUE if it is damaged,
 *         INPUT_UNKNOWN if it has another version, or INPUT_IO.
 */
bool router_state_read(const struct router_state *state, struct router_state_file *file,
                       struct input_error *error);

/** Returns once it is on the disk. A failure or a crash leaves the old file or the new, whole. */
bool router_state_write(const struct router_state *state, const struct router_state_file *file,
                        struct input_error *error);

#endif
