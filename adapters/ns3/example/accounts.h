/*
 * Enters what happens in ns-3 in the simulator's ledger. No tag travels beside a packet here, so
 * its payload names its row. Routers are short addresses, and times are microseconds.
 */
#ifndef EXAMPLE_ACCOUNTS_H
#define EXAMPLE_ACCOUNTS_H

#include "sim/ledger.h"
#include "sim/oracle.h"

enum {
    EXAMPLE_SERIAL_SIZE = 4 /**< Octets at the start of a payload that name its row. */
};

struct example_accounts {
    const struct sim_plan *plan;
    const struct topology *grid;
    uint64_t now; /**< The caller keeps it up to date. */
    struct sim_results results;
    struct sim_router_view *views; /**< By router. */
    uint32_t killed_relay;         /**< TOPOLOGY_NONE if --kill-relay took none. */
    uint32_t orphans;              /**< The nodes that were below it. */
    struct input_error failure;    /**< Its cause is INPUT_OK while all is well. */

    struct sim_log log; /**< Never written. */
    struct sim_ledger ledger;
    struct sim_oracle oracle;
    uint32_t *replies; /**< By row: the tag of an echo request's reply, or 0. */
};

/** Every router starts live. Call example_accounts_free() whatever the result. */
bool example_accounts_init(struct example_accounts *accounts, const struct sim_plan *plan,
                           const struct topology *grid);
void example_accounts_free(struct example_accounts *accounts);

void example_accounts_set_live(struct example_accounts *accounts, uint32_t router, bool live);

/** Enters a packet of SIM_UP or SIM_DOWN as sent, and writes the plan's length of payload. */
void example_accounts_send_udp(struct example_accounts *accounts, enum sim_kind kind, uint32_t node,
                               uint8_t *payload);

/** The same for an echo request of the plan's flow number `flow`. */
void example_accounts_send_ping(struct example_accounts *accounts, uint32_t flow, uint8_t *payload);

/** An application at `place` has received a UDP payload. */
void example_accounts_receive_udp(struct example_accounts *accounts, uint32_t place,
                                  const uint8_t *payload, size_t size);

/** The same for an ICMPv6 message. The stack will answer an echo request. */
void example_accounts_receive_icmp(struct example_accounts *accounts, uint32_t place,
                                   const uint8_t *message, size_t size);

/** A hop of `datagram`, which may be a control message, has taken `frames` at `router`. */
void example_accounts_frames(struct example_accounts *accounts, uint32_t router,
                             struct hydro_packet *datagram, uint32_t frames);

#endif
