/* A pseudo-terminal with a name that the user chose. */
#ifndef MEDIUM_TERMINAL_H
#define MEDIUM_TERMINAL_H

#include "input/error.h"

struct medium_terminal {
    const char *path; /**< Becomes a symbolic link. */

    /* Private. */
    char device[32]; /* Empty while it is closed. */
    int far_end;
};

/**
 * Replaces nothing but a link that a killed medium left.
 * @return Our end, which does not block and is the caller's to close; or -1.
 */
int medium_terminal_open(struct medium_terminal *terminal, struct input_error *error);

/** Removes the link. Harmless if it is closed. */
void medium_terminal_close(struct medium_terminal *terminal);

#endif
