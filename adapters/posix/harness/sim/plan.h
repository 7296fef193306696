/* The settings, checked against a network. Routers are topology indices; times are microseconds. */
#ifndef SIM_PLAN_H
#define SIM_PLAN_H

#include "fields/params.h"
#include "hydro/names.h"
#include "sim/settings.h"

#define SIM_MS UINT64_C(1000)
#define SIM_SECOND UINT64_C(1000000)
#define SIM_MAX_SECONDS 1e7
#define SIM_MIN_INTERVAL 0.001

/** fd00::/64: a border router's prefix unless it is given one, and 6LoWPAN's context 0 throughout.
 */
#define SIM_DEFAULT_PREFIX ((const uint8_t[HYDRO_PREFIX_SIZE]){0xFD})

enum {
    SIM_MAX_FLOWS = 30000,
    SIM_MAX_PAYLOAD = 1232,
    SIM_USUAL_HEADERS = 64, /**< Octets of IPv6, UDP and a source route. */
    SIM_MAX_PACKETS = 30 * 1000 * 1000
};

/** Each purpose draws from its own stream, so a protocol's choices never move traffic or faults. */
enum sim_stream {
    SIM_STREAM_PAIRS = 0x100,
    SIM_STREAM_RADIO,
    SIM_STREAM_BOOT,
    SIM_STREAM_TRAFFIC,
    SIM_STREAM_CHURN,
    SIM_STREAM_KILLS,
    SIM_STREAM_SPELLS,
    SIM_STREAM_SIGNAL,
    SIM_STREAM_NAMES,
    SIM_STREAM_LEAVES
};

/** For a purpose that has a stream for each link. */
static inline uint64_t sim_link_stream(enum sim_stream purpose, uint32_t from, uint32_t to)
{
    return (uint64_t)from << 48U | (uint64_t)to << 32U | purpose;
}

/** In the order of --quality. */
enum sim_quality {
    SIM_QUALITY_RATIO,
    SIM_QUALITY_RSSI,
    SIM_QUALITY_NONE
};

enum sim_action {
    SIM_KILL,
    SIM_BOOT,
    SIM_REBOOT,
    SIM_CUT,
    SIM_HEAL,
    SIM_LINK,
    SIM_PREFIX,
    SIM_ACTIONS
};

struct sim_event {
    uint64_t time;
    enum sim_action action;
    uint32_t router;
    uint32_t peer;                     /**< A link's other end, or TOPOLOGY_NONE. */
    uint32_t order;                    /**< Among events at the same time. */
    double ratio;                      /**< For SIM_LINK. */
    uint8_t prefix[HYDRO_PREFIX_SIZE]; /**< For SIM_PREFIX. */
};

struct sim_role {
    bool is_border;
    bool is_pinned; /**< A node, to `prefix`. */
    bool is_leaf;
    bool ends_flow;
    bool chooses_address;
    uint32_t sleep_ms; /**< Between a sleeping leaf's asks; else 0. */
    uint16_t address;  /**< The one that it starts with. */
    uint8_t eui64[HYDRO_EUI64_SIZE];
    uint8_t willingness;
    uint8_t prefix[HYDRO_PREFIX_SIZE];
};

struct sim_flow {
    uint32_t from;
    uint32_t to; /**< TOPOLOGY_NONE is the outside host. */
};

struct sim_route {
    uint32_t routers[HYDRO_FLOW_HOPS + 1]; /**< Both ends included. */
    uint32_t count;
};

typedef void (*sim_route_visitor)(void *context, const struct sim_route *route);

struct sim_plan {
    const struct sim_protocol *protocol;
    struct params params;
    enum hydro_install_mode install;
    bool has_names; /**< Whether routers run the engines of hydro/names.h. */
    uint64_t seed;
    uint32_t clock_start_ms;
    uint32_t payload;
    uint32_t queue_bytes; /**< Of each node's pool. */
    uint32_t longest_sleep_ms;
    uint32_t border_room; /**< Routers in a border router's tables. */
    uint32_t kill_count;
    uint64_t warmup, end;
    uint64_t up, down, flow_interval, multicast, resend; /**< 0 for none. */
    uint64_t together;  /**< The part of each interval in use; 0 is all. */
    size_t max_packets; /**< That this traffic can come to. */

    uint64_t burst;     /**< A link's mean silence; 0 if frames are lost independently. */
    double rssi_offset; /**< In dB. */
    enum sim_quality quality;
    uint8_t fixed_quality;

    struct sim_role *roles; /**< By router. */
    uint32_t borders[HYDRO_BORDER_PEERS + 1];
    uint32_t border_count;
    struct sim_flow *flows; /**< The pings', then the requests'. */
    uint32_t flow_count, request_count;
    struct hydro_config_route routes[HYDRO_BORDER_FLOWS];
    uint32_t route_count;

    struct sim_event *events; /**< In order of time. */
    size_t event_count;
    double churn_chance;
    uint64_t churn_length;
    uint64_t kill_interval;
};

/** Call sim_plan_free() whatever the result. */
bool sim_plan_make(struct sim_plan *plan, const struct sim_settings *settings,
                   const struct topology *topology, struct input_error *error);

void sim_plan_free(struct sim_plan *plan);

/** Reads the rest of `fields` as a /64. */
bool sim_plan_read_prefix(struct fields *fields, uint8_t prefix[HYDRO_PREFIX_SIZE]);

/** Reads --event, --churn and --kill-random, once the plan has its border routers. */
bool sim_plan_read_faults(struct sim_plan *plan, const struct sim_settings *settings,
                          const struct topology *topology, struct input_error *error);

/** Reads the flags that give addresses, likewise. */
bool sim_plan_read_names(struct sim_plan *plan, const struct sim_settings *settings,
                         const struct topology *topology, struct input_error *error);

/** Reads --leaf and --sleepy, likewise. */
bool sim_plan_read_leaves(struct sim_plan *plan, const struct sim_settings *settings,
                          const struct topology *topology, struct input_error *error);

/** Whether what happens at `time` counts in the results. */
static inline bool sim_is_counted(const struct sim_plan *plan, uint64_t time)
{
    return time >= plan->warmup;
}

static inline uint64_t sim_microseconds(double seconds)
{
    return (uint64_t)(seconds * 2e6 + 1) / 2U;
}

/** As in --event. */
const char *sim_action_name(enum sim_action action);

#endif
