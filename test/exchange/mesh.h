/*
 * Seven routers on a lossy radio, small enough for an AVR. Every datagram and verdict is printed.
 *
 *       1 - 3 - 5
 *     /     |   |
 *    0      |   |
 *     \     |   |
 *       2 - 4 - 6
 */
#ifndef EXCHANGE_MESH_H
#define EXCHANGE_MESH_H

#include "engines.h"

#define EVERYONE ROUTERS      /* As a destination: a mesh-wide multicast. */
#define NOBODY (ROUTERS + 1U) /* As a destination: an address in the mesh that no router has. */

/* What has happened since the last mesh_send(). */
struct mesh_tally {
    uint8_t intact[ROUTERS];  /* Deliveries of that datagram, with its octets as sent. */
    uint8_t errors[ROUTERS];  /* Deliveries of ICMPv6 errors. */
    uint8_t carried[ROUTERS]; /* Transmissions of that datagram. */
};

/* Empties the mesh, a little before the clock wraps. */
void mesh_reset(const struct mesh_kind *kind);

/* Starts or restarts a router; false if its engine refused. */
bool mesh_boot(uint8_t index);

void mesh_kill(uint8_t index);

void mesh_run(uint16_t seconds);

/* Sends a UDP datagram, and runs the mesh for `seconds`. */
const struct mesh_tally *mesh_send(uint8_t from, uint8_t to, uint16_t seconds);

/* Prints each router's status and counters. */
void mesh_print(void);

#endif
