/* An interface's state, addresses and routes. An int result is 0 or an errno value. */
#ifndef ROUTER_NETLINK_H
#define ROUTER_NETLINK_H

#include "hydro/hydro.h"

/** Sets the MTU, stops the kernel from making up addresses, and brings the interface up. */
int netlink_bring_up(unsigned int interface, uint32_t mtu);

enum netlink_address_state {
    NETLINK_ABSENT,
    NETLINK_PREFERRED,
    NETLINK_DEPRECATED /**< It answers, but is never chosen as a source. */
};

/** Adds or removes a /64 address, with the route to its prefix. It is usable at once. */
int netlink_set_address(unsigned int interface, const uint8_t address[HYDRO_ADDRESS_SIZE],
                        enum netlink_address_state state);

/** Adds a route through the interface, beside any others to the same destination. */
int netlink_add_route(unsigned int interface, const uint8_t destination[HYDRO_ADDRESS_SIZE],
                      uint8_t bits, uint32_t metric);

/** The first hop of a route. */
struct netlink_hop {
    unsigned int interface;
    uint8_t gateway[HYDRO_ADDRESS_SIZE]; /**< All zeros unless `has_gateway`. */
    bool has_gateway;
    bool is_local; /**< The destination is this host. */
};

/** Where the kernel would send a packet. After a failure `hop` is all zeros. */
int netlink_find_hop(const uint8_t destination[HYDRO_ADDRESS_SIZE], struct netlink_hop *hop);

bool netlink_has_carrier(unsigned int interface);

/** What Neighbor Discovery knows so far. Asking keeps it checking, as traffic would. */
bool netlink_gateway_answers(const struct netlink_hop *hop);

#endif
