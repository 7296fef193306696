/* What befalls the mesh: first boots, events, churn and random deaths. */
#ifndef SIM_FAULTS_H
#define SIM_FAULTS_H

#include "sim/router.h"

struct sim_faults {
    const struct sim_plan *plan;
    struct sim_agenda *agenda;
    struct sim_mesh *mesh;
    struct sim_air *air;
    const struct sim_log *log;

    size_t next_event;
    struct sim_event *history;
    size_t history_count;
    struct sim_timer event_timer, churn_timer, kill_timer;
    struct topology_random churn_random, kill_random;
};

bool sim_faults_start(struct sim_faults *faults);
void sim_faults_free(struct sim_faults *faults);

#endif
