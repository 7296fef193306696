/** @file
 * What a border router tells its operator: who has joined, who has gone, and what is amiss.
 *
 * Set `on_event` in struct hydro_config, or in struct hydro_border_config for an engine without a
 * host. Only hydro_engine_border raises events, so a node links none of this.
 */
#ifndef HYDRO_EVENT_H
#define HYDRO_EVENT_H

#include "hydro/types.h"

HYDRO_BEGIN_DECLS

#define HYDRO_EUI64_SIZE 8U /**< Octets in an EUI-64. */

/** What happened, and what `address` means for it. Later releases may add kinds. */
enum hydro_event_kind {
    HYDRO_EVENT_JOINED,         /**< A node has been heard for the first time, or is back. */
    HYDRO_EVENT_LOST,           /**< Packets to a node have failed, or it has been forgotten. */
    HYDRO_EVENT_CLASH,          /**< Two routers use the address. */
    HYDRO_EVENT_FOREIGN_PREFIX, /**< The router uses or advertises a prefix that is not ours. */
    HYDRO_EVENT_PEER_FOUND,     /**< Another border router has been heard on the backhaul. */
    HYDRO_EVENT_PEER_LOST,      /**< It has fallen silent there. */
    HYDRO_EVENT_KINDS           /**< How many kinds there are. */
};

/** One event. An EUI-64 that is unknown, or a member that the kind does not use, is all zeros. */
struct hydro_event {
    enum hydro_event_kind kind;            /**< What happened. */
    uint32_t time_ms;                      /**< The `now` of the call that raised it. */
    uint16_t address;                      /**< The router concerned, or HYDRO_NO_NODE. */
    uint8_t eui64[HYDRO_EUI64_SIZE];       /**< Its EUI-64; in a clash, that of the first holder. */
    uint8_t other_eui64[HYDRO_EUI64_SIZE]; /**< In a clash, that of the newcomer. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];     /**< The foreign /64. */
};

/**
 * Takes each event as it happens, from inside a call on the router, so it must make no such call
 * itself. `event` lasts until it returns.
 */
typedef void (*hydro_event_handler)(void *context, const struct hydro_event *event);

/** A static name such as "joined" or "foreign_prefix"; "unknown" for no kind. */
const char *hydro_event_name(enum hydro_event_kind kind);

HYDRO_END_DECLS

#endif
