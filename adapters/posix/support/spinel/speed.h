/* The speeds of a serial line. */
#ifndef SPINEL_SPEED_H
#define SPINEL_SPEED_H

#include <stdint.h>
#include <termios.h>

/** The terminal's code for `baud`; B0 if it has none, or none that a stick would use. */
speed_t spinel_speed(uint32_t baud);

#endif
