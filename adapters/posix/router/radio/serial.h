/* A stick's serial device. */
#ifndef ROUTER_RADIO_SERIAL_H
#define ROUTER_RADIO_SERIAL_H

#include "router/radio/url.h"

/** Opens and locks it, raw and not blocking. @return The descriptor; or -1, with the cause. */
int radio_serial_open(const struct radio_url *url, struct input_error *error);

/** Resets the stick, which turns its radio off. */
void radio_serial_reset(int descriptor);

/** Drops what the stick will not take within a moment, for close() would wait 30 s on it. */
void radio_serial_drain(int descriptor);

/**
 * Says why a stick has not answered a reset, after trying the other common settings. That blocks
 * for up to 2 s. `was_noisy`: it sent something else.
 */
void radio_serial_explain(const struct radio_url *url, bool was_noisy, struct input_error *error);

#endif
