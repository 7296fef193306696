/*
 * One face for every radio. A driver moves single frames, without their FCS. It sees to channel
 * access and to acknowledgements, both ways; retries and all else are router/link.h's.
 */
#ifndef ROUTER_RADIO_RADIO_H
#define ROUTER_RADIO_RADIO_H

#include "capture/capture.h"
#include "router/config.h"

#include <uv.h>

/** Called from the loop, and never from within a call to the driver. */
struct radio_events {
    void *owner;
    /** Any frame but an acknowledgement, unchecked; it lasts for the call. 255 is the best. */
    void (*received)(void *owner, const uint8_t *frame, size_t length, uint8_t quality);
    /** Ends a `send`: HYDRO_ACKED, as is a broadcast; HYDRO_NO_ACK; or HYDRO_NOT_SENT. */
    void (*attempted)(void *owner, enum hydro_outcome outcome);
};

/** A count of what the driver has dropped for one cause. */
struct radio_drop {
    const char *cause;
    uint64_t count;
};

/** What is known of a stick. The texts are printable ASCII. */
struct radio_stick {
    char firmware[128];
    char fault[512]; /**< The last one; empty if there was none. */
    uint64_t eui64;
    uint64_t reopened; /**< Times that it came up again. */
    int8_t sensitivity_dbm;
    bool is_up;
};

/** An open radio, as `hydro status` shows it. It is the first member of its driver's state. */
struct radio {
    const char *name;   /**< Our end. */
    const char *medium; /**< What it is attached to. */
    const struct radio_drop *drops;
    size_t drop_count;
    const struct radio_stick *stick; /**< NULL if it is none. */
    struct capture capture;          /**< Whoever opened the radio may start it. */
    uint16_t address; /**< The short address that it answers to. Its owner may change it. */
    bool is_asleep;   /**< Its owner expects no data frame: ZEP then takes and acknowledges none. */
    bool has_given_up; /**< It never worked: see `open`. */
};

struct radio_driver {
    /**
     * Keeps `loop` and `config`. Whatever it has put in `radio` needs closing, after a failure too.
     * @return False, with `error` filled, if there is no radio to use. A driver that finds that
     *         out later keeps `error`, fills it, sets `has_given_up` and stops the loop.
     */
    bool (*open)(struct radio **radio, uv_loop_t *loop, const struct router_config *config,
                 struct radio_events events, struct input_error *error);
    /** Makes one attempt. Until `attempted`, the frame stays in place and no other is sent. */
    void (*send)(struct radio *radio, const uint8_t *frame, size_t length);
    /** Frees it, after the loop's handles have been closed. */
    void (*close)(struct radio *radio);
};

/** Frames in ZEP over UDP, to a medium that stands for the air. */
extern const struct radio_driver radio_zep;

/** An OpenThread radio co-processor on a serial line. Once it has worked, it is never given up. */
extern const struct radio_driver radio_spinel;

/** For drivers: a frame has left, or arrived. */
void radio_record(struct radio *radio, const struct router_config *config, const uint8_t *frame,
                  size_t length);

/** For drivers: copies up to `length` octets or a NUL, with '?' for all but printable ASCII. */
void radio_copy_text(char *out, size_t size, const char *text, size_t length);

#endif
