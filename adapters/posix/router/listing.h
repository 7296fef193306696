/* The tables of any engine, from the lines of hydro/describe.h, as members of a status. */
#ifndef ROUTER_LISTING_H
#define ROUTER_LISTING_H

#include "hydro/hydro.h"
#include "router/protocol.h"

#include <jansson.h>

/** Adds an array for each kind of line, empty or not, that `protocol` has. False without memory. */
bool router_listing_write(const struct hydro_host *host, enum router_protocol protocol,
                          json_t *status);

#endif
