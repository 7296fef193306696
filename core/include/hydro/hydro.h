/** @file
 * Hydro: routing for low-power IPv6 meshes. This is the only header that a port includes.
 *
 * A router is an *engine*, which decides, inside a *host*, which queues packets and runs timers.
 * Neither allocates, blocks, calls back unasked or reads a clock. A port moves bytes, time and link
 * feedback between the host and its own radio and IPv6 stack, with six functions:
 *
 * | When                                      | Call                                    |
 * |-------------------------------------------|-----------------------------------------|
 * | At boot                                   | hydro_host_start()                      |
 * | The radio has a datagram                  | hydro_host_receive()                    |
 * | The IPv6 stack has one                    | hydro_host_send()                       |
 * | A transmission has ended                  | hydro_host_sent()                       |
 * | After each of those, and at the deadline  | hydro_host_next(), until it is HYDRO_OK |
 * | Before sleeping                           | hydro_host_deadline()                   |
 *
 * @code
 * static struct hydro_host host;
 * static struct hydro_node state;
 * static struct hydro_host_slot slots[HYDRO_QUEUE_SLOTS(HYDRO_QUEUE_BYTES)];
 * static uint8_t pool[HYDRO_QUEUE_BYTES];
 *
 * const struct hydro_config config = {
 *     .engine = &hydro_engine_node, .address = 7, .seed = noise(),
 *     HYDRO_MEMORY(state, slots, pool)};
 * if (hydro_host_start(&host, &config, now()) != HYDRO_OK) {
 *     fail(hydro_config_fault(&config));
 * }
 * for (;;) {
 *     const struct hydro_packet *packet;
 *     enum hydro_verdict verdict;
 *     while ((verdict = hydro_host_next(&host, &packet, now())) != HYDRO_OK) {
 *         act_on(verdict, packet);
 *     }
 *     await_event_until(hydro_host_deadline(&host, now()));
 * }
 * @endcode
 *
 * Each call that takes or gives a packet returns a verdict, which says what is left to do with it:
 *
 * | Verdict        | The port                                                              |
 * |----------------|-----------------------------------------------------------------------|
 * | HYDRO_OK       | Has nothing to do                                                     |
 * | HYDRO_SEND     | Transmits it to `next_hop`, which may be HYDRO_BROADCAST, and reports |
 * | HYDRO_DELIVER  | Gives it to its IPv6 stack. Hydro's headers are gone                  |
 * | HYDRO_EGRESS   | Forwards it out of the mesh                                           |
 * | HYDRO_BACKHAUL | Passes it to the border router `next_hop`                             |
 * | HYDRO_SHARE    | Passes it to all other border routers                                 |
 * | A drop cause   | May log hydro_verdict_name(). It has been counted                     |
 *
 * **Batteries.** hydro_engine_leaf never relays. With `sleep_ms` it sleeps, and its port switches
 * the radio as hydro_host_may_sleep() says. The ports of parents have nothing more to do.
 *
 * **Time.** `now` is milliseconds on a clock that may wrap, and must not go back.
 *
 * **Threads.** Calls on one host must not overlap, so make none from an interrupt. Hosts share
 * nothing.
 *
 * **Cost.** A call takes time in proportion to the octets in the queue and, at a border router, may
 * search the mesh for a path. docs/footprint.md has the code, RAM and stack.
 *
 * **Settings.** Table sizes are in hydro/config.h, and thresholds in hydro/params.h. A program
 * whose table sizes differ from its library's does not link.
 *
 * The other headers are the building blocks: codecs, tables, and engines without a host.
 */
#ifndef HYDRO_HYDRO_H
#define HYDRO_HYDRO_H

#include "hydro/describe.h"
#include "hydro/landmark.h"
#include "hydro/matrix.h"
#include "hydro/names.h"
#include "hydro/param_list.h"
#include "hydro/queue.h"
#include "hydro/radio.h"
#include "hydro/restart.h"
#include "hydro/stack.h"

HYDRO_BEGIN_DECLS

/**
 * @name Memory
 * An engine's state is a `struct hydro_node`, `hydro_matrix` or `hydro_landmark` at a node, and one
 * of the types below at a border router. hydro_engine_size() gives the octets at run time.
 * @{
 */

/** For hydro_engine_border, in a mesh of up to `routers`, at least 2, border routers included. */
#define HYDRO_BORDER_STATE(routers)                                                                \
    struct {                                                                                       \
        struct hydro_border border;                                                                \
        struct hydro_linkdb_slot links[routers];                                                   \
    }

/** For hydro_engine_matrix_root, in a mesh of up to `routers`, at least 2. */
#define HYDRO_MATRIX_ROOT_STATE(routers)                                                           \
    struct {                                                                                       \
        struct hydro_matrix node;                                                                  \
        struct hydro_matrix_root root;                                                             \
        struct hydro_matrix_entry entries[routers];                                                \
        struct hydro_record records[routers];                                                      \
    }

/** For hydro_engine_landmark_gateway, in a mesh of up to `routers`, at least 2. */
#define HYDRO_LANDMARK_GATEWAY_STATE(routers)                                                      \
    struct {                                                                                       \
        struct hydro_landmark node;                                                                \
        struct hydro_landmark_gateway gateway;                                                     \
        struct hydro_landmark_record records[routers];                                             \
    }

/** The pool with which the published figures were measured. It holds 888 octets of datagrams. */
#define HYDRO_QUEUE_BYTES 1024U

/** The smallest pool that holds a datagram of `length` octets, Hydro's headers included. */
#define HYDRO_QUEUE_FOR(length) ((length) + HYDRO_CONTROL_SIZE)

/** A number of slots that suits a pool of `bytes`, filled with datagrams of one frame each. */
#define HYDRO_QUEUE_SLOTS(bytes) ((bytes) < 25500U ? (bytes) / 100U : 255U)

/** Initialises the memory in a struct hydro_config from a state object and two arrays. */
#define HYDRO_MEMORY(state_object, slot_array, pool_array)                                         \
    .state = &(state_object), .state_size = sizeof(state_object), .slots = (slot_array),           \
    .slot_count = sizeof(slot_array) / sizeof *(slot_array), .pool = (pool_array),                 \
    .pool_size = sizeof(pool_array)

/** @} */

/** A route between two nodes, configured by hand and used both ways. */
struct hydro_config_route {
    uint16_t head;                      /**< The node at one end. */
    uint8_t count;                      /**< Addresses in `path`, 1 to HYDRO_FLOW_HOPS. */
    uint8_t path[2U * HYDRO_FLOW_HOPS]; /**< The hops after `head`; see hydro_wire_put16(). */
};

/**
 * All that any engine needs to start. Zero is the default from `params` on. An engine ignores
 * another's parameters, but Matrix and landmark routing refuse a feature that they lack. The struct
 * itself and `routes` are not kept; all else that it points to must outlive the router.
 */
struct hydro_config {
    /**
     * One of hydro_engine_node, hydro_engine_leaf and hydro_engine_border; hydro_engine_matrix and
     * hydro_engine_matrix_root; hydro_engine_landmark and hydro_engine_landmark_gateway. Only the
     * engines that a program names are linked.
     */
    const struct hydro_engine *engine;
    uint16_t address; /**< Our short address: below HYDRO_ANY_BORDER, and unique in the mesh. */
    uint32_t seed;    /**< Should differ between starts, as radio noise or a boot counter does. */

    void *state;       /**< The engine's memory, aligned as its struct. It needs no clearing. */
    size_t state_size; /**< Its octets. A border router's tables fill all that there are. */
    struct hydro_host_slot *slots; /**< One for each packet that may be queued. */
    uint8_t slot_count;            /**< At least 2: one is kept for control messages. */
    uint8_t *pool;                 /**< The queued packets' octets, shared by all slots. */
    /**
     * Octets in `pool`. HYDRO_CONTROL_SIZE of them are kept for control messages, or with
     * `backhaul` HYDRO_PACKAGE_SIZE; there must be at least twice that.
     */
    size_t pool_size;

    const struct hydro_params *params;            /**< NULL is hydro_params_default. */
    const struct hydro_matrix_params *matrix;     /**< NULL is Matrix's defaults. */
    const struct hydro_landmark_params *landmark; /**< NULL is landmark routing's defaults. */
    bool has_willingness;                         /**< If not, HYDRO_DEFAULT_WILLINGNESS. */
    uint8_t willingness;                          /**< A node's, to relay: 0 to 255. */

    /* Only border routers read this group, but for `prefix` with `pin_prefix`. */
    uint8_t prefix[HYDRO_PREFIX_SIZE];       /**< The mesh's /64, which must be global. */
    bool backhaul;                           /**< Whether the port reaches other border routers. */
    enum hydro_install_mode install;         /**< Which routes are installed between nodes. */
    hydro_install_policy install_policy;     /**< As in struct hydro_border_config. */
    hydro_linkdb_policy cost_policy;         /**< Likewise. */
    void *policy_context;                    /**< Passed to both policies. */
    uint32_t link_lifetime_ms;               /**< Of an unreported link; 0 is one hour. */
    const struct hydro_config_route *routes; /**< Routes configured by hand. */
    size_t route_count;                      /**< At most HYDRO_BORDER_FLOWS. */
    /** How many Matrix gives out, from 1 on; 0 is the 61,438 from 0x1000 on. */
    uint16_t matrix_addresses;

    /**
     * For every engine: the longest datagram that the port can take from the queue, Hydro's headers
     * included. At least the octets kept for control messages; 0 is whatever the pool holds.
     */
    uint16_t max_length;

    hydro_event_handler on_event; /**< A border router's joins, losses and faults: hydro/event.h. */
    void *event_context;          /**< Passed to it. */

    /* Only the engines of hydro/names.h read this group. */
    const uint8_t *eui64; /**< Our 8 octets, which are copied. A border router may give NULL. */
    bool chooses_address; /**< Whether a node may leave `address`; see hydro_name_first(). */

    /** A node joins only the mesh with `prefix`: see hydro_node_pin(). Not for landmark routing. */
    bool pin_prefix;

    /** For a leaf: as for hydro_host_set_sleep(). */
    uint32_t sleep_ms;
};

/**
 * Starts or restarts a router, with an empty queue. A transmission that is under way must not be
 * reported afterwards.
 * @return HYDRO_OK; or, with nothing changed, HYDRO_DROP_BAD_ADDRESS for the address or prefix,
 *         HYDRO_DROP_NO_ROOM for too little memory, and HYDRO_DROP_BAD_OPTION for anything else.
 */
enum hydro_verdict hydro_host_start(struct hydro_host *host, const struct hydro_config *config,
                                    uint32_t now);

/**
 * Why hydro_host_start() refuses: the name of a member of `config` or of its parameters, such as
 * "pool_size" or "advert_min_log2". The string is static. @return NULL if nothing is wrong.
 */
const char *hydro_config_fault(const struct hydro_config *config);

/**
 * A whole datagram from the radio. Set `data`, `length`, `capacity`, `previous_hop`, `quality` (see
 * hydro_radio_quality()), and `addressee` if its frames were for everyone, so that it gets no
 * ICMPv6 error. The datagram is edited in place, and may grow by HYDRO_MAX_HEADERS, so give it that
 * much `capacity` to spare. What must be kept is copied.
 * @return What is left to do with it in the caller's buffer: HYDRO_OK, HYDRO_DELIVER, HYDRO_EGRESS,
 *         HYDRO_BACKHAUL or a drop cause. HYDRO_DROP_QUEUE_FULL passes; HYDRO_DROP_NO_ROOM means
 *         that the datagram is too long for this pool or buffer.
 */
enum hydro_verdict hydro_host_receive(struct hydro_host *host, struct hydro_packet *packet,
                                      uint32_t now);

/**
 * A datagram from this router's IPv6 stack or, at a border router, from outside the mesh. Set
 * `data`, `length` and `capacity`. @return As hydro_host_receive().
 */
enum hydro_verdict hydro_host_send(struct hydro_host *host, struct hydro_packet *packet,
                                   uint32_t now);

/**
 * What another border router passed on; `kind` is its verdict there, HYDRO_BACKHAUL or HYDRO_SHARE.
 * Set `data`, `length` and `capacity`. It is trusted, so the port must keep others off the
 * backhaul. @return As hydro_host_receive(); HYDRO_DROP_NO_ROUTE if the engine has no backhaul.
 */
enum hydro_verdict hydro_host_backhaul(struct hydro_host *host, enum hydro_verdict kind,
                                       struct hydro_packet *packet, uint32_t now);

/**
 * The next thing for the port to do, and in `packet` what to do it with. Packets that the core made
 * have `tag` 0.
 * @return HYDRO_OK if there is nothing. HYDRO_SEND: the packet and its octets stay in place until
 *         hydro_host_sent(), and no other is sent before. Any other verdict: they stay until the
 *         next call of this function.
 */
enum hydro_verdict hydro_host_next(struct hydro_host *host, const struct hydro_packet **packet,
                                   uint32_t now);

/**
 * The result of the HYDRO_SEND under way, a broadcast's too; ignored if there is none. `attempts`
 * counts the first, and is per frame: struct hydro_radio_result adds up a datagram's fragments.
 *
 * After HYDRO_NO_ACK that neighbour rests, for 0.25 s at first and at most 2 s, and the packets for
 * it are routed anew. Other unicasts rest only if the channel is busy, which HYDRO_NOT_SENT
 * shows, and so do retries on links that work.
 */
void hydro_host_sent(struct hydro_host *host, enum hydro_outcome outcome, uint8_t attempts,
                     uint32_t now);

/**
 * The result of a unicast frame that the MAC sent of its own accord, such as a TSCH keep-alive. The
 * engine takes it as a probe of that link. Optional; the queue is not touched.
 */
void hydro_host_observe(struct hydro_host *host, uint16_t neighbour, enum hydro_outcome outcome,
                        uint8_t attempts, uint32_t now);

/** When to call hydro_host_next() if nothing else happens; ask after it has returned HYDRO_OK. */
uint32_t hydro_host_deadline(const struct hydro_host *host, uint32_t now);

/**
 * Whether the radio may be off until hydro_host_deadline() or the next call; ask after
 * hydro_host_next() has returned HYDRO_OK. Let it finish the acknowledgement of what it has just
 * received, and switch it on before any HYDRO_SEND. Only a sleeping leaf ever says yes.
 */
bool hydro_host_may_sleep(const struct hydro_host *host);

/**
 * Makes a leaf sleep, and ask its parent for packets every `interval_ms`; 0 keeps it awake. After
 * it has sent a datagram it asks sooner: within 128 ms, and then at growing gaps.
 * @return HYDRO_OK; or HYDRO_DROP_BAD_OPTION, with nothing changed, if the interval exceeds
 *         HYDRO_MAX_SLEEP_MS, or is not 0 and the engine is no leaf.
 */
enum hydro_verdict hydro_host_set_sleep(struct hydro_host *host, uint32_t interval_ms,
                                        uint32_t now);

/**
 * Our IPv6 address and place in the mesh. A node learns the prefix from the mesh, and it can change
 * at any event. A border router also answers to the prefix and HYDRO_ANY_BORDER: give its stack
 * both addresses. `host->engine->is_border` tells the two apart.
 */
static inline void hydro_host_status(const struct hydro_host *host, struct hydro_status *status)
{
    host->engine->status(host->state, status);
}

/** The drops since the start. A port adds its own with hydro_verdict_count(). */
static inline struct hydro_counters *hydro_host_counters(const struct hydro_host *host)
{
    return host->engine->counters(host->state);
}

/**
 * Writes the next line of the engine's tables and counters, for a shell. Start with `row` 0.
 * @return False after the last one, and at once if HYDRO_LISTINGS is 0.
 */
bool hydro_host_describe(const struct hydro_host *host, struct hydro_describe *listing);

/**
 * @name For ports that start an engine themselves
 * @{
 */

/**
 * Starts an empty queue around an engine's `state`. It takes `count` packets, at least 2, of up to
 * `buffer_size` octets each; one place is kept for control messages. `buffers` is `count` times
 * `buffer_size` octets. `buffer_size` must suit the engine's poll function, and HYDRO_BUFFER_SIZE
 * suits every datagram. All pointers are kept.
 */
void hydro_host_init(struct hydro_host *host, const struct hydro_engine *engine, void *state,
                     struct hydro_host_slot *slots, uint8_t count, uint8_t *buffers,
                     uint16_t buffer_size);

/** Takes over a packet on which the engine has given `verdict`. @return As hydro_host_receive(). */
enum hydro_verdict hydro_host_accept(struct hydro_host *host, struct hydro_packet *packet,
                                     enum hydro_verdict verdict, uint32_t now);

/** @} */

HYDRO_END_DECLS

#endif
