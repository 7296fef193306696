/* What a run measures, and the names that outputs give it. */
#ifndef SIM_RESULTS_H
#define SIM_RESULTS_H

#include "hydro/engine.h"
#include "sim/plan.h"

#define SIM_NEVER UINT64_MAX

enum sim_kind {
    SIM_UP,
    SIM_DOWN,
    SIM_P2P,
    SIM_MULTICAST,
    SIM_KINDS
};

enum sim_control {
    SIM_ADVERTISEMENT,
    SIM_SOLICITATION,
    SIM_PROBE,
    SIM_REPORT,
    SIM_INSTALL,
    SIM_BEACON,
    SIM_LOOKUP,
    SIM_ASK,
    SIM_OTHER_CONTROL,
    SIM_CONTROL_TYPES
};

/** The simulator's own drop causes follow the core's, which keep their enum hydro_verdict value. */
enum sim_cause {
    SIM_NO_CAUSE = 0,
    SIM_NODE_KILLED = HYDRO_DROP_FIRST + HYDRO_DROP_CAUSES,
    SIM_NO_ADDRESS,
    SIM_NO_BORDER,
    SIM_LINK_LAYER,
    SIM_MISDELIVERED,
    SIM_CORRUPTED,
    SIM_FLOOD_MISSED,
    SIM_UNFINISHED,
    SIM_CAUSES
};

/** The ICMPv6 errors that reach an application. */
enum sim_error {
    SIM_NO_ERROR,
    SIM_ERROR_NO_ROUTE,
    SIM_ERROR_ADDRESS_UNREACHABLE,
    SIM_ERROR_PACKET_TOO_BIG,
    SIM_ERROR_TIME_EXCEEDED,
    SIM_ERROR_PARAMETER_PROBLEM,
    SIM_ERROR_OTHER,
    SIM_ERRORS
};

/** One application packet, or one receiver of a multicast. */
struct sim_packet {
    uint64_t time;
    uint32_t delay;       /**< Until the first copy arrived, if one did. */
    float limit;          /**< The best path's cost when it was sent; 0 without a path. */
    uint32_t source;      /**< TOPOLOGY_NONE is the outside host. */
    uint32_t destination; /**< Likewise. */
    uint32_t frames;      /**< A multicast's are shared out among its receivers at the end. */
    uint32_t serial;      /**< Determines the payload. A ping's is its identifier and sequence. */
    uint32_t holder;      /**< The router that took it in last. */
    uint16_t receivers;   /**< In the first row of a multicast, its rows; else 1. */
    uint8_t kind;         /**< An enum sim_kind. */
    uint8_t cause;        /**< An enum sim_cause: why it was lost, if it was. */
    uint8_t hops;         /**< Radio hops of the copy delivered first, or else of the furthest. */
    bool wants_reply;
    bool is_reply;
    bool is_resent; /**< It repeats an earlier packet's octets. */
    bool refused;   /**< Its first router would not take it. */
    bool got_error; /**< An ICMPv6 error that quotes it reached its sender. */
    bool counted;   /**< Sent after the warm-up. */
    bool alive;     /**< Neither end was dead when it was sent. */
    bool reachable;
    bool delivered;
};

/** A ping's serial holds the index of its flow, above its sequence number. */
enum {
    SIM_SERIAL_FLOW_SHIFT = 16
};

/** Of delivered packets, by nearest rank. */
struct sim_delays {
    uint32_t median, p99, max;
};

struct sim_tally {
    uint64_t sent, delivered, duplicates, frames;
    uint64_t alive, delivered_alive, frames_to_dead;
    uint64_t refused, errors;
    uint64_t reachable, delivered_reachable;
    double limit;
    struct sim_delays delay;
};

enum {
    SIM_TIME_BINS = 120
};

/** Counts start after the warm-up, unless they say otherwise. */
struct sim_results {
    struct sim_tally kinds[SIM_KINDS];
    uint64_t data_frames;
    uint64_t control_frames;
    uint64_t control_by_type[SIM_CONTROL_TYPES];
    uint64_t control_by_time[SIM_TIME_BINS]; /**< In equal parts of the run, from time 0. */
    uint64_t frames_with_warmup;
    uint64_t drops[SIM_CAUSES];  /**< Every copy and control message that was dropped. */
    uint64_t losses[SIM_CAUSES]; /**< Counted packets that never arrived. */
    uint64_t errors[SIM_ERRORS];
    uint64_t parent_changes;
    uint64_t installs;
    uint64_t collisions;
    uint64_t joined;       /**< From time 0, or SIM_NEVER. */
    uint64_t longest_loop; /**< From time 0. */
    double mean_entries;
    uint32_t max_entries;
};

/** A router now. Its counts start after the warm-up. */
struct sim_router_view {
    struct hydro_status status;
    bool live;
    const void *state; /**< The engine's struct, or NULL while the router is dead. */
    uint32_t parent;   /**< Or TOPOLOGY_NONE. */
    struct hydro_landmark_label label; /**< Empty, unless the protocol has labels. */
    uint64_t data_frames, control_frames, parent_changes;
    double radio_on; /**< The share of the time in which it listened or sent; set at the end. */
};

/** The index into sim_results::control_by_time. */
size_t sim_time_bin(const struct sim_plan *plan, uint64_t time);

/** Counted packets of all kinds whose receiver was dead when they were sent. */
struct sim_waste {
    uint64_t packets;
    double percent_of_frames; /**< Of all, control included. */
};

struct sim_waste sim_waste_on_dead(const struct sim_results *results);

const char *sim_kind_name(enum sim_kind kind);
const char *sim_control_name(enum sim_control type);
const char *sim_error_name(enum sim_error error);
const char *sim_cause_name(unsigned int cause);

#endif
