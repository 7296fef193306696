/*
 * The radio between motes, at 250 kbit/s. A frame arrives with its link's ratio, whatever its
 * length. Any audible link is sensed and interferes, and frames that overlap are all lost.
 */
#ifndef PEER_AIR_H
#define PEER_AIR_H

#include "mote.h"
#include "sim/spells.h"
#include "topology/random.h"
#include "topology/topology.h"

#define AIR_CHANNELS 27U

/* A node of the topology. Its mote may be replaced. */
struct station {
    struct mote mote;
    uint64_t due_us; /* The end of its frame, or else its next tick. */
    uint64_t ticked_us, on_us;
    uint64_t frames, octets; /* Acknowledgements aside. */
    uint32_t sender;         /* Whose frame it is receiving, or TOPOLOGY_NONE. */
    int id;
    uint16_t heard[AIR_CHANNELS]; /* Frames in the air here. */
    uint8_t out_channel;
    bool is_alive, is_sending, is_spoilt, was_on;
};

/* By the index of a link. */
struct air_link {
    struct sim_spells spells;
    double good_dbm; /* Its mean strength while it delivers 95% or more. */
    double bias_db;
    bool carries; /* Its sender's frame. */
};

struct air {
    struct topology *topology;
    struct station *stations;
    struct air_link *links;
    struct topology_random random;
    uint64_t now_us;
    uint64_t burst_us; /* A link's mean silence; 0 for no spells. */
    double offset_db;  /* Added to every reading. */
    bool counts;
};

/* Draws each link's strength and spells, once the first four members and `burst_us` are set. */
void air_start(struct air *air, uint64_t seed);

void air_set_ratio(struct air *air, uint32_t link, double ratio);

/* Runs the station whose time has come, or ends its frame. */
void air_serve(struct air *air, uint32_t node);

void air_kill(struct air *air, uint32_t node);

#endif
