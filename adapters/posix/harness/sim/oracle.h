/* What perfect routing could do. The core never sees any of it. */
#ifndef SIM_ORACLE_H
#define SIM_ORACLE_H

#include "sim/results.h"

struct sim_oracle {
    const struct sim_plan *plan;
    const struct topology *network; /**< With the links as they are now. */
    struct input_error *failure;

    bool *present;          /**< By router: whether it is alive, with its radio on. */
    bool *leaves;           /**< By router. */
    struct topology usable; /**< The network without the others. */
    uint64_t epoch;         /**< Raised by every change; each cache notes the one that it is of. */
    uint64_t usable_epoch;
    uint32_t *group; /**< By router: equal where good links or the backhaul join them. */
    uint32_t *queue;
    double *to_border;
    double *from_source;
    uint32_t source; /**< Of `from_source`, or TOPOLOGY_NONE. */
    struct sim_flow_limit *flows;
};

/** No router is present at first. */
bool sim_oracle_init(struct sim_oracle *oracle);
void sim_oracle_free(struct sim_oracle *oracle);

void sim_oracle_set_present(struct sim_oracle *oracle, uint32_t router, bool present);

/** Call when a link's ratio has changed. */
void sim_oracle_links_changed(struct sim_oracle *oracle);

/** Fills in `reachable` and `limit`. A ping's `serial` must be set. */
void sim_oracle_assess(struct sim_oracle *oracle, struct sim_packet *packet);

#endif
