/* Every packet's fate, counted by the rules of docs/simulator.md. Times are microseconds. */
#ifndef EXAMPLE_LEDGER_H
#define EXAMPLE_LEDGER_H

#include "hydro/engine.h"
#include "sim/sim.h"

enum {
    EXAMPLE_SERIAL_SIZE = 4 /**< Octets at the start of a payload that name its row. */
};

struct example_row {
    double limit;
    uint32_t source, destination; /**< TOPOLOGY_NONE is the outside host. */
    uint32_t reply;               /**< A delivered echo request's; else TOPOLOGY_NONE. */
    enum sim_kind kind;
    bool counted, reachable, delivered;
};

struct example_router {
    struct hydro_status status; /**< At the end. */
    bool live;
};

struct example_ledger {
    const struct sim_plan *plan;
    const struct topology *grid;
    struct example_row *rows;
    uint32_t row_count;
    struct example_router *routers;

    struct sim_tally kinds[SIM_KINDS];
    uint64_t data_frames, control_frames, parent_changes, installs;
    uint64_t drops[HYDRO_DROP_CAUSES];
    uint32_t killed_relay; /**< TOPOLOGY_NONE if --kill-relay took none. */
    uint32_t orphans;      /**< The nodes that were below it. */
    bool out_of_memory;

    /* Private: the links among live routers, and the best ways over them. */
    struct topology usable;
    double *to_border, *cost;
    uint32_t *hops;
    bool *joined;
    bool stale;
};

/** Every router starts live. Call example_ledger_free() whatever the result. */
bool example_ledger_init(struct example_ledger *ledger, const struct sim_plan *plan,
                         const struct topology *grid);
void example_ledger_free(struct example_ledger *ledger);

void example_ledger_set_live(struct example_ledger *ledger, uint32_t router, bool live);

/** Records a packet as sent. @return Its serial. */
uint32_t example_ledger_add(struct example_ledger *ledger, enum sim_kind kind, uint32_t source,
                            uint32_t destination, uint64_t now);

/** Writes the payload that packet `serial` carries. */
void example_ledger_fill(uint8_t *payload, size_t size, uint32_t serial);

/** An application at `place` has received a UDP payload. */
void example_ledger_receive_udp(struct example_ledger *ledger, uint32_t place,
                                const uint8_t *payload, size_t size);

/** The same for an ICMPv6 message. The stack will answer an echo request. */
void example_ledger_receive_icmp(struct example_ledger *ledger, uint32_t place,
                                 const uint8_t *message, size_t size, uint64_t now);

/** A hop of `datagram`, which may be a control message, has taken `frames`. */
void example_ledger_frames(struct example_ledger *ledger, struct hydro_packet *datagram,
                           uint32_t frames, uint64_t now);

#endif
