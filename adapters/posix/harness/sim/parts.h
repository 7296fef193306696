/*
 * The parts of a simulation, for sim.c and for tests; no part includes this.
 *
 * Each part's struct begins with all that it may touch, which sim.c fills in before it starts the
 * part; the rest is the part's own. A part calls only those listed before it. To tell a later one,
 * it has a callback.
 */
#ifndef SIM_PARTS_H
#define SIM_PARTS_H

#include "sim/faults.h"
#include "sim/sim.h"
#include "sim/traffic.h"
#include "sim/watch.h"

struct sim {
    struct sim_plan plan;
    struct sim_results results;
    struct sim_router_view *views; /**< By router. */
    struct input_error failure;    /**< Its cause is INPUT_OK while all is well. */

    struct sim_agenda agenda;
    struct sim_log log;
    struct sim_ledger ledger;
    struct sim_oracle oracle;
    struct sim_air air;
    struct sim_channel channel;
    struct sim_backhaul backhaul;
    struct sim_mesh mesh;
    struct sim_watch watch;
    struct sim_faults faults;
    struct sim_traffic traffic;
};

#endif
