/* The parts of hydro-lwip. Every function runs in lwIP's context. */
#ifndef EXAMPLE_PARTS_H
#define EXAMPLE_PARTS_H

#include "hydro_lwip.h"

/* radio.c: frames in ZEP, over a socket that is connected to `hydro medium`. */
struct hydro_lwip_radio radio_open(int descriptor, struct hydro_lwip *mesh, uint64_t eui64);
void radio_read(void);

/* uplink.c: a border router's way out, through a TUN device. Gives its descriptor, or -1. */
int uplink_open(const char *name, netif_input_fn input);
void uplink_read(void);

/* echo.c: UDP and TCP on port 7. */
bool echo_start(void);

#endif
