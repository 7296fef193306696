/* The links as they are now, and which signals reach whom. */
#ifndef SIM_AIR_H
#define SIM_AIR_H

#include "sim/agenda.h"
#include "sim/oracle.h"
#include "sim/spells.h"

/** Kept apart from the MACs, because every signal touches those of all its hearers. */
struct sim_antenna {
    uint64_t busy_until; /**< The end of the last signal that is audible here, or of our own. */
    uint32_t receiving;  /**< The signal that has been undisturbed here so far, or 0. */
    bool on;
    bool dozes; /**< It is on, but its router has put it to sleep. */
    uint64_t changed_at;
    uint64_t counted_time; /**< For which it had been awake by `changed_at`. */
};

struct sim_air {
    const struct sim_plan *plan;
    const struct topology *topology; /**< As measured, with its changes to come. */
    struct sim_agenda *agenda;
    struct sim_oracle *oracle; /**< Is told of every change. */
    uint64_t *collisions;

    struct topology network;   /**< With mean ratios. Borrows all but its links from `topology`. */
    double *measured;          /**< By link: the ratio that the trace gives now. */
    bool *forced;              /**< By link: whether an event overrides that. */
    struct sim_spells *spells; /**< By link; NULL if frames are lost independently. */
    struct sim_antenna *antennas;
    struct topology_random random; /**< The MACs draw from it too. */
    uint32_t last_signal;
    size_t next_change;
    struct sim_timer change_timer;
};

bool sim_air_init(struct sim_air *air);
void sim_air_free(struct sim_air *air);

/** Starts to follow the trace's changes. */
void sim_air_start(struct sim_air *air);

/** Overrides one direction of a link, which the plan's events must name if the network lacks it. */
void sim_air_force(struct sim_air *air, uint32_t from, uint32_t to, double ratio);
void sim_air_release(struct sim_air *air, uint32_t from, uint32_t to);

/** Turns an antenna off or on. It loses what it was receiving. */
void sim_air_switch(struct sim_air *air, uint32_t router, bool on);

/** Puts an antenna to sleep, or wakes it. For the oracle, it stays present. */
void sim_air_doze(struct sim_air *air, uint32_t router, bool dozes);

/** The share of the counted time so far in which the router has listened or sent. */
double sim_air_radio_on(const struct sim_air *air, uint32_t router);

/** Makes a radio deaf from now until `time`. */
void sim_air_occupy(struct sim_air *air, uint32_t router, uint64_t time);

/** Starts a signal that lasts until `end`. @return Its number, never 0. */
uint32_t sim_air_transmit(struct sim_air *air, uint32_t router, uint64_t end);

/** Draws whether a signal that is ending got over `link`. `addressed` counts a collision. */
bool sim_air_arrives(struct sim_air *air, uint32_t link, uint32_t signal, bool addressed);

/** Draws the link quality of one frame. */
uint8_t sim_air_quality(struct sim_air *air, uint32_t link);

#endif
