/* The part of hydro-ns3 that runs in ns-3. */
#ifndef EXAMPLE_NETWORK_H
#define EXAMPLE_NETWORK_H

#include "hydro/types.h"

#include <stdio.h>

HYDRO_BEGIN_DECLS

#include "accounts.h"
#include "sim/protocol.h"
#include "sim/report/capture.h"

/**
 * Sets one of ns-3's default attributes or global values. ns-3 aborts on some malformed ones.
 * @return Whether ns-3 took it.
 */
bool example_network_configure(const char *name, const char *value);

/** Starts one border router. ns-3 aborts if what has been set does not allow it. */
void example_network_rehearse(void);

/** ns-3's run number. */
uint64_t example_network_run_number(void);

/** By ns-3's models, the share of data frames that arrive when nothing else is on the air. */
double example_network_ratio(double metres);

/** Carries out the accounts' plan. `kill_relay` is as in the settings; the outputs may be NULL. */
void example_network_run(struct example_accounts *accounts, double kill_relay,
                         struct sim_capture *capture, FILE *routes);

HYDRO_END_DECLS

#endif
