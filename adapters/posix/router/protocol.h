/* The engines that a router can run. */
#ifndef ROUTER_PROTOCOL_H
#define ROUTER_PROTOCOL_H

#include "hydro/hydro.h"

#define ROUTER_PROTOCOL_NAMES "hydro|matrix|landmark"

/** In the order of ROUTER_PROTOCOL_NAMES. */
enum router_protocol {
    ROUTER_HYDRO,
    ROUTER_MATRIX,
    ROUTER_LANDMARK
};

const char *router_protocol_name(enum router_protocol protocol);

const struct hydro_engine *router_protocol_engine(enum router_protocol protocol, bool is_border);

#endif
