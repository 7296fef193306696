/* Either end of a serial line that carries spinel, on libuv. */
#ifndef SPINEL_LINE_H
#define SPINEL_LINE_H

#include "spinel/hdlc.h"
#include "spinel/spinel.h"

#include <uv.h>

/** Each may close the line. */
struct spinel_line_events {
    void *owner;
    /** The message lasts for the call. */
    void (*received)(void *owner, struct spinel_message *message);
    /** Octets that were no message. */
    void (*garbled)(void *owner);
    /** The other end has gone, and the line is closed. */
    void (*lost)(void *owner);
};

/** It starts as zeros, and must not move once open. */
struct spinel_line {
    bool is_open;
    bool has_heard; /**< Any octet, since it was opened. */
    int descriptor;

    /* Private. */
    struct spinel_line_events events;
    struct hdlc_decoder decoder;
    uv_poll_t poll;
};

/**
 * Takes over `descriptor`, after a failure too. A line that was closed can be opened again once
 * the loop has made a turn. @return libuv's status.
 */
int spinel_line_open(struct spinel_line *line, uv_loop_t *loop, int descriptor,
                     struct spinel_line_events events);

/** Never waits: a line that is full loses the message. @return Whether all of it went. */
bool spinel_line_write(int descriptor, const struct spinel_writer *message);

/** Harmless if it is not open, and after the loop's handles have been closed. */
void spinel_line_close(struct spinel_line *line);

#endif
