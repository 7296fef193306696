/* Runs an engine between a TUN device and a radio. */
#ifndef ROUTER_ROUTER_H
#define ROUTER_ROUTER_H

#include "router/config.h"

/** Runs until SIGTERM or SIGINT, and cleans up. Needs sodium_init(). @return Whether all went well.
 */
bool router_run(const struct router_config *config, struct input_error *error);

#endif
