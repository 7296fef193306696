#include "engines.h"

uint32_t now;
struct hydro_node node;
struct hydro_border border;
struct hydro_linkdb_slot border_memory[ROUTERS];

static const struct hydro_engine *engine;
static void *engine_state;
static struct hydro_node node_before;
static struct hydro_border border_before;
static struct hydro_linkdb_slot memory_before[ROUTERS];

void start_node(void)
{
    reset_params();
    now = BEFORE_WRAP;
    engine = &hydro_engine_node;
    engine_state = &node;
    assert_int_equal(hydro_node_init(&node, &params, NODE, 1, now), HYDRO_OK);
}

void start_joined_node(void)
{
    start_node();
    for (uint16_t neighbour = 2; neighbour <= 4U; neighbour++) {
        const uint16_t cost = (uint16_t)(HYDRO_ETX + 8U * (neighbour - 2U));
        assert_int_equal(receive(advert_from(neighbour, cost, 1, 1), neighbour), HYDRO_OK);
    }
    assert_int_equal(node.parent, 2);
    node.must_report = false;
}

struct hydro_border_config border_config(void)
{
    struct hydro_border_config config = {.params = &params,
                                         .memory = border_memory,
                                         .memory_size = HYDRO_BORDER_MEMORY(ROUTERS),
                                         .address = BORDER};
    memcpy(config.prefix, mesh_prefix, sizeof config.prefix);
    return config;
}

void start_border(const struct hydro_border_config *config)
{
    reset_params();
    now = BEFORE_WRAP;
    engine = &hydro_engine_border;
    engine_state = &border;
    assert_int_equal(hydro_border_init(&border, config, now), HYDRO_OK);
}

void tell_border(uint16_t originator, uint16_t sequence, const char *links)
{
    const struct hydro_report report = report_of(sequence, links);
    struct hydro_packet *const packet = control(originator, HYDRO_ANY_BORDER);
    uint8_t option[HYDRO_MAX_HEADERS];
    assert_true(hydro_report_encode(&report, option, sizeof option) > 0U);
    assert_true(hydro_packet_add_option(packet, HOP, option));
    assert_int_equal(receive(packet, originator), HYDRO_OK);
}

void start_informed_border(const struct hydro_border_config *config)
{
    start_border(config);
    tell_border(2, 10, "10 20 0001");
    tell_border(3, 10, "10 20 0002");
    tell_border(6, 10, "10 20 0001");
    tell_border(4, 10, "10 20 0003  38 20 0006");
}

void drive(const struct hydro_engine *other, void *state)
{
    engine = other;
    engine_state = state;
}

enum hydro_verdict receive(struct hydro_packet *packet, uint16_t previous_hop)
{
    packet->previous_hop = previous_hop;
    return engine->receive(engine_state, packet, now);
}

enum hydro_verdict originate(struct hydro_packet *packet)
{
    return engine->send(engine_state, packet, now);
}

enum hydro_verdict lose(struct hydro_packet *packet)
{
    enum hydro_verdict verdict = engine->sent(engine_state, packet, HYDRO_NO_ACK, 4, now);
    while (verdict == HYDRO_HOLD) {
        now = packet->wake_ms;
        verdict = engine->resume(engine_state, packet, now);
    }
    return verdict;
}

void assert_sent_to(enum hydro_verdict verdict, const struct hydro_packet *packet, uint16_t hop)
{
    assert_string_equal(hydro_verdict_name(verdict), "send");
    assert_int_equal(packet->next_hop, hop);
}

static enum message kind_of(const struct hydro_packet *packet, enum hydro_verdict verdict)
{
    if (verdict == HYDRO_SHARE) {
        return PACKAGE;
    }
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_ADVERT) {
        return packet->next_hop == HYDRO_BROADCAST ? ADVERT : PROBE;
    }
    return hydro_packet_icmp_type(packet) == HYDRO_ICMP_SOLICIT ? SOLICIT : CONTROL;
}

struct hydro_packet *await(enum message kind, uint32_t within_ms)
{
    const uint32_t end_ms = now + within_ms;
    struct hydro_packet *const packet = empty_packet();
    while (hydro_timer_is_due(engine->deadline(engine_state, now), end_ms)) {
        assert_true(hydro_timer_is_due(now, engine->deadline(engine_state, now)));
        now = engine->deadline(engine_state, now);
        const enum hydro_verdict verdict = engine->poll(engine_state, packet, now);
        if (verdict == HYDRO_OK) {
            assert_int_not_equal(engine->deadline(engine_state, now), now);
        } else if (!hydro_is_drop(verdict)) {
            if (kind_of(packet, verdict) == kind) {
                return packet;
            }
            if (verdict == HYDRO_SEND) {
                (void)engine->sent(engine_state, packet, HYDRO_ACKED, 1, now);
            }
        }
    }
    now = end_ms;
    return NULL;
}

struct hydro_packet *expect(enum message kind, uint32_t within_ms)
{
    struct hydro_packet *const packet = await(kind, within_ms);
    assert_non_null(packet);
    return packet;
}

unsigned int count_messages(enum message kind, uint32_t within_ms)
{
    const uint32_t end_ms = now + within_ms;
    unsigned int count = 0;
    while (await(kind, end_ms - now) != NULL) {
        count++;
    }
    return count;
}

struct hydro_advert advert_in(const struct hydro_packet *packet)
{
    struct hydro_advert advert;
    assert_int_equal(hydro_discovery_decode(&advert, packet), HYDRO_OK);
    return advert;
}

void remember_state(void)
{
    memcpy(&node_before, &node, sizeof node);
    memcpy(&border_before, &border, sizeof border);
    memcpy(memory_before, border_memory, sizeof border_memory);
}

void assert_only_counted(enum hydro_verdict verdict, enum hydro_verdict cause)
{
    struct hydro_counters *const counters =
        engine_state == &node ? &node_before.counters : &border_before.counters;
    assert_string_equal(hydro_verdict_name(verdict), hydro_verdict_name(cause));
    counters->drops[cause - HYDRO_DROP_FIRST]++;
    /* To have noted a packet that never left costs only a needless serial number. */
    memcpy(border_before.sent, border.sent, sizeof border.sent);
    assert_memory_equal(&node, &node_before, sizeof node);
    assert_memory_equal(&border, &border_before, sizeof border);
    assert_memory_equal(border_memory, memory_before, sizeof border_memory);
}

void assert_refused(const struct hydro_packet *packet, uint16_t previous_hop,
                    enum hydro_verdict cause)
{
    struct hydro_packet exact = *packet;
    exact.data = exact_copy(packet->data, packet->length);
    exact.capacity = packet->length;
    remember_state();
    const enum hydro_verdict verdict = receive(&exact, previous_hop);
    free(exact.data);
    assert_only_counted(verdict, cause);
}

void assert_not_originated(struct hydro_packet *packet, enum hydro_verdict cause)
{
    remember_state();
    assert_only_counted(originate(packet), cause);
}
