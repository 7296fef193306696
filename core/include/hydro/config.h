/** @file
 * Compile-time settings. Override any of them with -D, with the same value in every file that
 * includes a Hydro header: most change the size of a struct, and a mismatch in those does not link.
 */
#ifndef HYDRO_CONFIG_H
#define HYDRO_CONFIG_H

/** 0 leaves out the Flow Table. Such a node still relays source-routed packets. */
#ifndef HYDRO_ROUTE_INSTALL
#define HYDRO_ROUTE_INSTALL 1
#endif

/** 0 leaves out mesh-wide multicast. Link-local multicast is always there. */
#ifndef HYDRO_MULTICAST
#define HYDRO_MULTICAST 1
#endif

/** 0 is the leaf-only build: the host lacks what only relays need, and starts only leaves. */
#ifndef HYDRO_RELAY
#define HYDRO_RELAY 1
#endif

/** 0 leaves out the holding of packets for sleeping leaves, which then choose other parents. */
#ifndef HYDRO_PARENT
#define HYDRO_PARENT HYDRO_RELAY
#endif

/** 0 leaves the listings out of the engines' face, for firmware that has no shell. */
#ifndef HYDRO_LISTINGS
#define HYDRO_LISTINGS 1
#endif

/**
 * 1 fixes struct hydro_params at hydro_params_default, and refuses any other value. In the hydro.c
 * of `make amalgam`, the values are then compiled in. To change the defaults, define
 * HYDRO_PARAM_VALUES as a list such as `.ride_limit = 100, .retry_rounds = 8`.
 */
#ifndef HYDRO_FIXED_PARAMS
#define HYDRO_FIXED_PARAMS 0
#endif

/** Entries in the Default Route Table (the draft's NUM_DEFAULT_ENTRIES), 2 to 12. */
#ifndef HYDRO_DEFAULT_ROUTES
#define HYDRO_DEFAULT_ROUTES 8
#endif

/** Other neighbours that a node remembers for its next report, 1 to 4. */
#ifndef HYDRO_SIDE_LINKS
#define HYDRO_SIDE_LINKS 4
#endif

/** Next hops tried in turn for one packet before a pause (NUM_NEXT_CHOICES), at least 1. */
#ifndef HYDRO_NEXT_CHOICES
#define HYDRO_NEXT_CHOICES 3
#endif

/** Entries in the Flow Table, 1 to 255. */
#ifndef HYDRO_FLOWS
#define HYDRO_FLOWS 6
#endif

/** Hops in the longest installed route, 2 to 16. */
#ifndef HYDRO_FLOW_HOPS
#define HYDRO_FLOW_HOPS 10
#endif

/** Next hops that a hop-by-hop flow keeps (NUM_FLOW_CHOICES), at least 2. */
#ifndef HYDRO_FLOW_CHOICES
#define HYDRO_FLOW_CHOICES 2
#endif

/** Delivered packets that a node remembers, to drop their duplicates. */
#ifndef HYDRO_RECENT_PACKETS
#define HYDRO_RECENT_PACKETS 3
#endif

/** Short mesh-wide multicasts that can start at once. Four times as many are remembered. */
#ifndef HYDRO_RECENT_FLOODS
#define HYDRO_RECENT_FLOODS 5
#endif

/** Links that the border router keeps per reporting node; more than HYDRO_DEFAULT_ROUTES. */
#ifndef HYDRO_BORDER_LINKS
#define HYDRO_BORDER_LINKS 15
#endif

/** Pairs of nodes whose installed route the border router remembers. */
#ifndef HYDRO_BORDER_FLOWS
#define HYDRO_BORDER_FLOWS 64
#endif

/** Packets that the border router remembers, to drop their duplicates; at most 255. */
#ifndef HYDRO_BORDER_RECENT
#define HYDRO_BORDER_RECENT 64
#endif

/** Other border routers on the backhaul. */
#ifndef HYDRO_BORDER_PEERS
#define HYDRO_BORDER_PEERS 15
#endif

/** Children and reverse entries of a Matrix node, 1 to 255. With its default routes, 20 in all. */
#ifndef HYDRO_MATRIX_ENTRIES
#define HYDRO_MATRIX_ENTRIES 12
#endif

/** Local broadcasts that a Matrix router remembers, to act on each only once; at least 1. */
#ifndef HYDRO_MATRIX_SEARCHES
#define HYDRO_MATRIX_SEARCHES 6
#endif

/** Peers whose Matrix addresses a node remembers, 1 to 255. */
#ifndef HYDRO_MATRIX_CACHE
#define HYDRO_MATRIX_CACHE 8
#endif

/** Neighbours that a landmark router keeps, which are its level-0 entries; 4 to 254. */
#ifndef HYDRO_LANDMARK_NEIGHBOURS
#define HYDRO_LANDMARK_NEIGHBOURS 48
#endif

/** Cluster heads and gateways that a landmark router keeps routes to, 8 to 254. */
#ifndef HYDRO_LANDMARK_ROUTES
#define HYDRO_LANDMARK_ROUTES 56
#endif

/** Destinations whose labels a landmark router remembers, 1 to 254. */
#ifndef HYDRO_LANDMARK_CACHE
#define HYDRO_LANDMARK_CACHE 8
#endif

/** Routing Type of the source route. This and the next four are RFC 4727 experimental values. */
#ifndef HYDRO_ROUTING_TYPE
#define HYDRO_ROUTING_TYPE 253
#endif

/** IPv6 option that carries topology reports and their sub-types. */
#ifndef HYDRO_OPTION_REPORT
#define HYDRO_OPTION_REPORT 0x1E
#endif

/** IPv6 option that carries route installs. */
#ifndef HYDRO_OPTION_INSTALL
#define HYDRO_OPTION_INSTALL 0x3E
#endif

/** Neighbor Discovery option that carries the route cost. */
#ifndef HYDRO_ND_OPTION
#define HYDRO_ND_OPTION 253
#endif

/** ICMPv6 type of control messages. */
#ifndef HYDRO_ICMP_TYPE
#define HYDRO_ICMP_TYPE 200
#endif

#if HYDRO_DEFAULT_ROUTES < 2 || HYDRO_DEFAULT_ROUTES > 12 || HYDRO_SIDE_LINKS < 1 ||               \
    HYDRO_SIDE_LINKS > 4
#error "A topology report holds 2 to 12 default routes and 1 to 4 side links"
#endif
#if HYDRO_FLOWS < 1 || HYDRO_FLOWS > 255 || HYDRO_FLOW_HOPS < 2 || HYDRO_FLOW_HOPS > 16 ||         \
    HYDRO_FLOW_CHOICES < 2 || HYDRO_NEXT_CHOICES < 1
#error "A Flow Table or next-hop setting is outside the range that hydro/config.h gives"
#endif
#if HYDRO_BORDER_LINKS <= HYDRO_DEFAULT_ROUTES || HYDRO_BORDER_LINKS > 255 ||                      \
    HYDRO_BORDER_RECENT > 255
#error "A border router setting is outside the range that hydro/config.h gives"
#endif
#if HYDRO_MATRIX_ENTRIES < 1 || HYDRO_MATRIX_ENTRIES > 255 || HYDRO_MATRIX_SEARCHES < 1 ||         \
    HYDRO_MATRIX_CACHE < 1 || HYDRO_MATRIX_CACHE > 255
#error "A Matrix setting is outside the range that hydro/config.h gives"
#endif
#if HYDRO_LANDMARK_NEIGHBOURS < 4 || HYDRO_LANDMARK_NEIGHBOURS > 254 ||                            \
    HYDRO_LANDMARK_ROUTES < 8 || HYDRO_LANDMARK_ROUTES > 254 || HYDRO_LANDMARK_CACHE < 1 ||        \
    HYDRO_LANDMARK_CACHE > 254
#error "A landmark setting is outside the range that hydro/config.h gives"
#endif

#include "hydro/config_guard.h"

#endif
