#include "mesh.h"

#define DELIVERY_MS 10000U

struct router routers[MESH_SIZE];
static bool linked[MESH_SIZE][MESH_SIZE];
static unsigned int data_frames;

void mesh_reset(void)
{
    memset(routers, 0, sizeof routers);
    memset(linked, 0, sizeof linked);
    reset_params();
    now = BEFORE_WRAP;
}

static void start_host(struct router *router, const struct hydro_engine *engine, void *state)
{
    hydro_host_init(&router->host, engine, state, router->slots, MESH_SLOTS, router->buffers,
                    HYDRO_BUFFER_SIZE);
    router->running = true;
}

void mesh_start_border(uint16_t address, struct hydro_border_config config)
{
    struct router *const router = &routers[address];
    config.address = address;
    config.memory = router->memory;
    config.memory_size = sizeof router->memory;
    assert_int_equal(hydro_border_init(&router->border, &config, now), HYDRO_OK);
    start_host(router, &hydro_engine_border, &router->border);
}

void mesh_start_node(uint16_t address)
{
    struct router *const router = &routers[address];
    assert_int_equal(hydro_node_init(&router->node, &params, address, now, now), HYDRO_OK);
    start_host(router, &hydro_engine_node, &router->node);
}

void mesh_start(uint16_t address, struct hydro_config config)
{
    struct router *const router = &routers[address];
    config.address = address;
    config.seed = now;
    config.params = &params;
    if (config.state == NULL) {
        const bool is_border = config.engine->is_border;
        config.state = is_border ? (void *)&router->border : &router->node;
        config.state_size =
            is_border ? sizeof router->border + sizeof router->memory : sizeof router->node;
    }
    memcpy(config.prefix, mesh_prefix, sizeof config.prefix);
    config.slots = router->slots;
    config.slot_count = MESH_SLOTS;
    config.pool = router->buffers;
    config.pool_size = HYDRO_QUEUE_BYTES;
    assert_int_equal(hydro_host_start(&router->host, &config, now), HYDRO_OK);
    router->running = true;
}

void mesh_start_engine(uint16_t address, const struct hydro_engine *engine, void *state)
{
    start_host(&routers[address], engine, state);
}

void mesh_link(uint16_t first, uint16_t second, bool works)
{
    linked[first][second] = works;
    linked[second][first] = works;
}

void mesh_start_line(uint16_t last, struct hydro_border_config config)
{
    mesh_reset();
    mesh_start_border(BORDER, config);
    for (uint16_t address = 2; address <= last; address++) {
        mesh_start_node(address);
        mesh_link(address, (uint16_t)(address - 1U), true);
    }
}

static void pass_to_peer(const struct hydro_packet *packet)
{
    struct router *const peer = &routers[packet->next_hop];
    struct hydro_packet *const copy = copy_of(packet);
    if (peer->running) {
        const enum hydro_verdict verdict = hydro_border_relay(&peer->border, copy, now);
        peer->delivered += hydro_host_accept(&peer->host, copy, verdict, now) == HYDRO_DELIVER;
    }
}

static void finish(struct router *router, const struct hydro_packet *packet,
                   enum hydro_verdict verdict)
{
    if (verdict == HYDRO_DELIVER || verdict == HYDRO_EGRESS) {
        assert_false(packet->layout.has_hydro);
        memcpy(router->last.data, packet->data, packet->length);
        router->last.size = packet->length;
        router->delivered += packet->layout.protocol == UDP;
        router->errors += packet->layout.protocol == HYDRO_PROTOCOL_ICMP;
    } else if (verdict == HYDRO_BACKHAUL) {
        pass_to_peer(packet);
    }
}

static void transmit(uint16_t sender, const struct hydro_packet *packet)
{
    const bool broadcast = packet->next_hop == HYDRO_BROADCAST;
    bool acked = broadcast;
    routers[sender].frames++;
    data_frames += packet->layout.protocol == UDP;
    assert_true(packet->layout.payload <= HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS);
    for (size_t i = 0; i < MESH_SIZE; i++) {
        if (linked[sender][i] && routers[i].running && !hydro_host_may_sleep(&routers[i].host) &&
            (broadcast || packet->next_hop == i)) {
            struct hydro_packet *const copy = copy_of(packet);
            copy->previous_hop = sender;
            copy->quality = PERFECT;
            finish(&routers[i], copy, hydro_host_receive(&routers[i].host, copy, now));
            acked = true;
        }
    }
    hydro_host_sent(&routers[sender].host, acked ? HYDRO_ACKED : HYDRO_NO_ACK, acked ? 1 : 4, now);
}

static void share(const struct hydro_packet *package)
{
    for (size_t i = 0; i < MESH_SIZE; i++) {
        if (routers[i].running && routers[i].border.config.backhaul) {
            assert_int_equal(
                hydro_border_merge(&routers[i].border, package->data, package->length, now),
                HYDRO_OK);
        }
    }
}

/* Returns whether the router had anything to do. */
static bool step(uint16_t address)
{
    const struct hydro_packet *packet = NULL;
    const enum hydro_verdict verdict = hydro_host_next(&routers[address].host, &packet, now);
    if (verdict == HYDRO_SEND) {
        transmit(address, packet);
    } else if (verdict == HYDRO_SHARE) {
        share(packet);
    } else {
        finish(&routers[address], packet, verdict);
    }
    return verdict != HYDRO_OK;
}

void mesh_run(uint32_t duration_ms)
{
    const uint32_t end_ms = now + duration_ms;
    while (now != end_ms) {
        uint32_t next_ms = end_ms;
        for (uint16_t address = 0; address < MESH_SIZE; address++) {
            if (routers[address].running) {
                next_ms = hydro_timer_earlier(
                    next_ms,
                    step(address) ? now + 1U : hydro_host_deadline(&routers[address].host, now));
            }
        }
        now = next_ms;
    }
}

enum hydro_verdict mesh_send(uint16_t origin, struct hydro_packet *packet)
{
    const enum hydro_verdict verdict = hydro_host_send(&routers[origin].host, packet, now);
    finish(&routers[origin], packet, verdict);
    return verdict;
}

unsigned int mesh_deliver(uint16_t origin, struct hydro_packet *packet, uint16_t target)
{
    const unsigned int delivered = routers[target].delivered;
    data_frames = 0;
    (void)mesh_send(origin, packet);
    mesh_run(DELIVERY_MS);
    assert_int_equal(routers[target].delivered, delivered + 1U);
    return data_frames;
}
