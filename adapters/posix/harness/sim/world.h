/* The state of a simulation, and how its parts call each other. Private to this folder. */
#ifndef SIM_WORLD_H
#define SIM_WORLD_H

#include "hydro/hydro.h"
#include "lowpan/receive.h"
#include "lowpan/repeat.h"
#include "lowpan/transmit.h"
#include "sim/agenda.h"
#include "sim/protocol.h"
#include "topology/random.h"

/** fd00::/64: the mesh's prefix at the start, and 6LoWPAN's context 0 throughout. */
extern const uint8_t sim_default_prefix[HYDRO_PREFIX_SIZE];

extern const uint8_t sim_outside_host[HYDRO_ADDRESS_SIZE];

/*
 * A tag travels beside the frames, for accounting only. It holds the packet's row in the ledger,
 * from 1, above the radio hops that this copy has made. The core's own packets have tag 0.
 */
enum {
    SIM_TAG_HOP_BITS = 7,
    SIM_TAG_MAX_HOPS = (1 << SIM_TAG_HOP_BITS) - 1
};

/* --- air.c: which signals reach whom --- */

/** Kept apart from the routers, because every signal touches those of all its hearers. */
struct sim_antenna {
    uint64_t busy_until; /**< The end of the last signal that is audible here, or of our own. */
    uint32_t receiving;  /**< The signal that has been undisturbed here so far, or 0. */
    bool on;
};

struct sim_air {
    struct topology network; /**< Borrows all but its links from the caller's topology. */
    double *measured;        /**< By link: the ratio that the trace gives now. */
    bool *forced;            /**< By link: whether an event overrides that. */
    struct sim_antenna *antennas;
    uint32_t last_signal;
    size_t next_change;
    struct sim_timer change_timer;
};

bool sim_air_init(struct sim *sim);
void sim_air_free(struct sim_air *air);

/** Overrides one direction of a link, which the plan's events must name if the network lacks it. */
void sim_air_force(struct sim *sim, uint32_t from, uint32_t to, double ratio);
void sim_air_release(struct sim *sim, uint32_t from, uint32_t to);

/** Makes a radio deaf from now until `time`. */
void sim_air_occupy(struct sim *sim, uint32_t router, uint64_t time);

/** Starts a signal that lasts until `end`. @return Its number, never 0. */
uint32_t sim_air_transmit(struct sim *sim, uint32_t router, uint64_t end);

/** Draws whether a signal that is ending got over `link`. `addressed` counts a collision. */
bool sim_air_arrives(struct sim *sim, uint32_t link, uint32_t signal, bool addressed);

/** Draws the link quality of one frame. */
uint8_t sim_air_quality(struct sim *sim, uint32_t link);

/* --- mac.c: CSMA-CA, acknowledgements and retries --- */

enum {
    SIM_REMEMBERED_SENDERS = 16
};

struct sim_mac {
    struct sim_timer timer;
    uint64_t free_at; /**< No channel access starts before this. */
    uint32_t signal;  /**< Of the frame that is on the air or awaits its acknowledgement, or 0. */
    uint32_t link;    /**< To the next hop, or TOPOLOGY_NONE. */
    uint32_t tag;
    enum sim_control control_type;
    uint16_t next_hop;
    uint8_t backoffs;
    bool taken; /**< Whether the next hop has had the whole datagram; for accounting. */
    struct lowpan_transmitter out;

    struct {
        struct sim_timer timer;
        uint32_t link;    /**< Back to the frame's sender. */
        uint32_t answers; /**< The frame's signal. */
        uint32_t signal;
        uint8_t sequence;
    } ack;

    struct lowpan_receiver receiver;
    struct lowpan_repeats repeats;
    struct lowpan_heard heard[SIM_REMEMBERED_SENDERS];
};

void sim_mac_start(struct sim *sim, struct sim_router *router);
void sim_mac_stop(struct sim *sim, struct sim_router *router);

/** Turns the radio off or on. While it is off, every channel access fails. */
void sim_mac_switch(struct sim *sim, struct sim_router *router, bool on);

/** Ends, later, in sim_router_sent(). */
void sim_mac_send(struct sim *sim, struct sim_router *router, const struct hydro_packet *packet);

/* --- router.c: a host around an engine --- */

struct sim_router {
    struct sim_router_view view;
    struct hydro_host host;
    uint32_t index;
    uint16_t id;
    bool is_border;
    bool live;
    uint32_t clock_phase; /**< Microseconds by which its milliseconds tick early. */
    uint32_t installs_seen;
    uint8_t prefix[HYDRO_PREFIX_SIZE]; /**< What a border router starts with. */

    uint64_t loop_since;   /**< While it is on a cycle of primary routes; else SIM_NEVER. */
    uint64_t radio_off_to; /**< The end of its churn. */
    struct sim_timer deadline_timer;
    struct sim_timer boot_timer;
    struct sim_timer churn_timer;

    void *state;
    size_t state_size;
    struct hydro_host_slot *slots;
    uint8_t *pool;
    struct lowpan_slot *reassembly;
    size_t reassembly_count;
    struct sim_mac mac;
};

bool sim_router_init(struct sim *sim, uint32_t index);
void sim_router_free(struct sim_router *router);

/** Starts it with no state, whether it was dead or not. */
void sim_router_boot(struct sim *sim, struct sim_router *router);
void sim_router_kill(struct sim *sim, struct sim_router *router);

/** Its clock. */
uint32_t sim_router_now(const struct sim *sim, const struct sim_router *router);

/** A datagram from the radio. */
void sim_router_receive(struct sim *sim, struct sim_router *router, struct hydro_packet *packet);

/** A datagram from an application. */
void sim_router_send(struct sim *sim, struct sim_router *router, struct hydro_packet *packet);

/** A HYDRO_SHARE or HYDRO_BACKHAUL of another border router. */
void sim_router_relay(struct sim *sim, struct sim_router *router, enum hydro_verdict kind,
                      struct hydro_packet *packet);

void sim_router_sent(struct sim *sim, struct sim_router *router, enum hydro_outcome outcome,
                     uint8_t attempts);

/* --- backhaul.c: the wire between border routers --- */

struct sim_backhaul {
    struct sim_parcel *first, *last;
    struct sim_timer timer;
};

void sim_backhaul_send(struct sim *sim, const struct sim_router *from, enum hydro_verdict kind,
                       const struct hydro_packet *packet);
void sim_backhaul_free(struct sim_backhaul *backhaul);

/* --- traffic.c: the applications --- */

struct sim_traffic {
    struct sim_source *sources;
    struct topology_random random;
};

bool sim_traffic_init(struct sim *sim);

/** Takes a HYDRO_DELIVER or HYDRO_EGRESS. @return Whether `reply` was filled, to be sent. */
bool sim_traffic_arrive(struct sim *sim, const struct sim_router *router,
                        enum hydro_verdict verdict, const struct hydro_packet *packet,
                        struct hydro_packet *reply);

/* --- ledger.c: what became of each packet --- */

struct sim_ledger {
    struct sim_packet *packets;
    size_t count;
    uint64_t last_data_frame;
};

/** Adds a packet that is being sent now. @return Its row. */
struct sim_packet *sim_ledger_add(struct sim *sim, enum sim_kind kind, uint32_t source,
                                  uint32_t destination);

uint32_t sim_ledger_tag(const struct sim *sim, const struct sim_packet *packet);

/** The row, or a multicast's first; NULL for tag 0. */
struct sim_packet *sim_ledger_find(const struct sim *sim, uint32_t tag);

/** Notes that `router` has a copy. */
void sim_ledger_held(struct sim *sim, const struct sim_router *router, uint32_t tag);

/** @return Whether this is the first copy. */
bool sim_ledger_deliver(struct sim *sim, struct sim_packet *packet, uint32_t tag);

/** `cause` is an enum sim_cause or a core's verdict. `router` may be NULL. */
void sim_ledger_drop(struct sim *sim, const struct sim_router *router, uint32_t tag,
                     unsigned int cause);

void sim_ledger_frame(struct sim *sim, struct sim_router *router, uint32_t tag,
                      enum sim_control control_type);

void sim_ledger_killed(struct sim *sim, const struct sim_router *router);
bool sim_ledger_is_settled(const struct sim *sim);
void sim_ledger_close(struct sim *sim);

/* --- oracle.c: what perfect routing could do. The core never sees any of it. --- */

struct sim_oracle {
    struct topology usable; /**< The network without its dead and silent routers. */
    uint64_t epoch;         /**< Raised by every change; each cache notes the one that it is of. */
    uint64_t usable_epoch;
    uint32_t *group; /**< By router: equal where good links or the backhaul join them. */
    uint32_t *queue;
    double *to_border;
    double *from_source;
    uint32_t source; /**< Of `from_source`, or TOPOLOGY_NONE. */
    struct sim_flow_limit *flows;
};

bool sim_oracle_init(struct sim *sim);
void sim_oracle_free(struct sim_oracle *oracle);

/** Fills in `reachable` and `limit`. */
void sim_oracle_assess(struct sim *sim, struct sim_packet *packet);

/* --- watch.c: loops, joining and table sizes --- */

struct sim_watch {
    struct sim_timer join_timer;
    struct sim_timer sample_timer;
    uint64_t entry_sum, entry_samples;
};

void sim_watch_start(struct sim *sim);

/** Call after anything that may have changed the router. */
void sim_watch_router(struct sim *sim, struct sim_router *router);
void sim_watch_close(struct sim *sim);

/* --- faults.c: boots, events, churn and random deaths --- */

struct sim_faults {
    size_t next_event;
    struct sim_event *history;
    size_t history_count;
    uint32_t booting; /**< Routers whose first boot is still to come in the first second. */
    struct sim_timer event_timer, churn_timer, kill_timer;
    struct topology_random churn_random, kill_random;
};

bool sim_faults_init(struct sim *sim);

/* --- sim.c --- */

struct sim {
    const struct topology *topology;
    struct sim_plan plan;
    struct sim_agenda agenda;
    struct sim_router *routers;
    uint32_t router_count;
    struct sim_air air;
    struct sim_backhaul backhaul;
    struct sim_traffic traffic;
    struct sim_ledger ledger;
    struct sim_oracle oracle;
    struct sim_watch watch;
    struct sim_faults faults;
    struct sim_results results;
    struct topology_random radio_random, boot_random;
    sim_tap tap;
    void *tap_context;
    FILE *log;
    bool out_of_memory;
};

static inline bool sim_is_counting(const struct sim *sim)
{
    return sim->agenda.now >= sim->plan.warmup;
}

/** Writes a line of the log, if there is one. `router` may be NULL. */
void sim_log(const struct sim *sim, const struct sim_router *router, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

enum {
    SIM_LABEL_SIZE = 64
};

/** Names a packet for the log. @return `label`. */
const char *sim_log_label(const struct sim *sim, uint32_t tag, char label[SIM_LABEL_SIZE]);

#endif
