/* A router's tables and counters as JSON. docs/monitoring.md lists the keys, which are public. */
#ifndef ROUTER_SNAPSHOT_H
#define ROUTER_SNAPSHOT_H

#include "router/backhaul.h"
#include "router/events.h"
#include "router/link.h"
#include "router/tun.h"

#include <jansson.h>

/** The engine's counters, in 64 bits. It starts as zeros. */
struct router_totals {
    uint64_t drops[HYDRO_DROP_CAUSES];
    uint64_t installs;
    uint64_t uninstalls;
};

/** What a snapshot is taken of. */
struct router_view {
    const struct router_config *config;
    const struct hydro_host *host;
    const struct router_totals *totals;
    const struct router_events *events;
    const struct router_tun *tun;
    const struct router_link *link;
    const struct router_backhaul_counts *backhaul;
    uint64_t uptime_ms;
    uint32_t now; /**< On the host's clock. */
};

/** Call it after every event: none can wrap a counter of the core, so nothing is lost. */
void router_totals_update(struct router_totals *totals, const struct hydro_host *host);

/** @return NULL if memory ran out. */
json_t *router_snapshot(const struct router_view *view);

#endif
