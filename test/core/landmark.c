#include "landmark.h"

struct hydro_landmark self;
struct hydro_landmark_gateway gateway;
struct hydro_landmark_params rules;
uint8_t tick;

static struct hydro_landmark_record records[RECORDS];

static void start_as(uint16_t address)
{
    reset_params();
    rules = hydro_landmark_params_default;
    now = BEFORE_WRAP;
    tick = 250;
    drive(&hydro_engine_landmark, &self);
    assert_int_equal(hydro_landmark_init(&self, &rules, &params, address, 1, now), HYDRO_OK);
}

void start_router(void)
{
    start_as(NODE);
}

void start_gateway(uint16_t capacity, bool backhaul)
{
    start_as(BORDER);
    memset(&gateway, 0xA5, sizeof gateway);
    gateway.records = records;
    gateway.capacity = capacity;
    gateway.backhaul = backhaul;
    memcpy(gateway.prefix, mesh_prefix, sizeof gateway.prefix);
    assert_int_equal(hydro_landmark_serve(&self, &gateway, now), HYDRO_OK);
}

void hear_surroundings(void)
{
    HEAR(HEAD(2, 7, 1, 0), HEAD(7, NOBODY, 3, 1), GATEWAY(BORDER, 1));
    HEAR(HEAD(3, 2, 0, 0));
    HEAR(HEAD(4, 2, 0, 0));
}

void start_member(void)
{
    start_router();
    hear_surroundings();
    (void)next_round();
    assert_int_equal(self.parent, 2);
}

static void receive_update(uint16_t sender, uint8_t quality, struct hydro_landmark_update *update,
                           const struct hydro_landmark_advert *adverts)
{
    uint8_t encoded[8U * HYDRO_LANDMARK_ADVERT_SIZE];
    assert_true(update->advert_count <= 8U);
    for (size_t i = 0; i < update->advert_count; i++) {
        hydro_landmark_advert_put(encoded + i * HYDRO_LANDMARK_ADVERT_SIZE, &adverts[i]);
    }
    struct hydro_landmark_update whole = *update;
    whole.adverts = encoded;
    whole.prefix = mesh_prefix;
    struct hydro_packet *const packet = empty_packet();
    const size_t size = hydro_landmark_update_size(&whole);
    uint8_t *const message = hydro_packet_start_icmp(packet, NULL, sender, HYDRO_BROADCAST, size);
    assert_int_equal(hydro_landmark_update_encode(&whole, message, size), size);
    packet->quality = quality;
    assert_int_equal(receive(resealed(packet), sender), HYDRO_OK);
}

void hear(uint8_t quality, bool lists_us, const struct hydro_landmark_advert *adverts, size_t count)
{
    uint8_t listed[4] = {0x30, 0x00};
    hydro_wire_put16(listed + 2, self.address);
    struct hydro_landmark_update update = {.neighbours = listed,
                                           .code = HYDRO_LANDMARK_HEARTBEAT,
                                           .neighbour_count = lists_us ? 2U : 1U,
                                           .advert_count = (uint8_t)count};
    receive_update(adverts[0].head, quality, &update, adverts);
}

void hear_beacon(uint16_t sender, const struct hydro_landmark_advert *adverts, size_t count)
{
    struct hydro_landmark_update update = {.code = HYDRO_LANDMARK_BEACON,
                                           .advert_count = (uint8_t)count};
    receive_update(sender, PERFECT, &update, adverts);
}

static struct hydro_packet *wrapped(const uint8_t *prefix, uint16_t source, uint16_t destination,
                                    const char *message)
{
    struct hydro_packet *const packet = empty_packet();
    const struct octets *const octets = hex(message);
    memcpy(hydro_packet_start_icmp(packet, prefix, source, destination, octets->size), octets->data,
           octets->size);
    return resealed(packet);
}

struct hydro_packet *local_message(uint16_t source, const char *message)
{
    return wrapped(NULL, source, HYDRO_BROADCAST, message);
}

struct hydro_packet *routed_message(uint16_t source, uint16_t destination, const char *message)
{
    return with_option(wrapped(mesh_prefix, source, destination, message), HOP, "1e02 d000");
}

struct hydro_packet *await_code(enum hydro_landmark_code code, uint32_t within_ms)
{
    const uint32_t end_ms = now + within_ms;
    struct hydro_packet *const packet = empty_packet();
    while (hydro_timer_is_due(hydro_landmark_deadline(&self, now), end_ms)) {
        now = hydro_landmark_deadline(&self, now);
        const enum hydro_verdict verdict = hydro_landmark_poll(&self, packet, now);
        if (verdict == HYDRO_OK) {
            assert_int_not_equal(hydro_landmark_deadline(&self, now), now);
        } else if (!hydro_is_drop(verdict)) {
            assert_in_range(packet->length, 0, HYDRO_CONTROL_SIZE);
            assert_int_equal(hydro_packet_checksum(packet), 0);
            if (packet->data[packet->layout.payload + 1U] == code) {
                return packet;
            }
        }
    }
    now = end_ms;
    return NULL;
}

struct hydro_packet *expect_code(enum hydro_landmark_code code, uint32_t within_ms)
{
    struct hydro_packet *const packet = await_code(code, within_ms);
    assert_non_null(packet);
    return packet;
}

struct hydro_packet *next_round(void)
{
    const uint16_t rounds = self.rounds;
    struct hydro_packet *packet = NULL;
    do {
        packet = expect_code(HYDRO_LANDMARK_HEARTBEAT, 2U * ROUND_MS);
    } while (self.rounds == rounds);
    tick++;
    return packet;
}

struct hydro_landmark_update update_in(const struct hydro_packet *packet)
{
    struct hydro_landmark_update update;
    assert_int_equal(hydro_landmark_update_decode(&update, packet->data + HYDRO_IPV6_HEADER,
                                                  packet->length - HYDRO_IPV6_HEADER),
                     HYDRO_OK);
    return update;
}

void assert_body(const struct hydro_packet *packet, const char *body)
{
    const size_t start = packet->layout.payload + 4U;
    assert_octets(packet->data + start, packet->length - start, body);
}

void assert_option(const struct hydro_packet *packet, const char *option)
{
    const uint8_t *const found = part_of(packet, HYDRO_PART_ENGINE);
    assert_octets(found, found[1] + 2U, option);
}

unsigned int hops_to(uint16_t head)
{
    const struct hydro_landmark_route *const route =
        hydro_landmark_find_route(&self.table, head, false);
    return route != NULL ? route->advert.hops : HYDRO_LANDMARK_FAR;
}

void assert_rejected(landmark_event event, const struct hydro_packet *packet, uint16_t previous_hop,
                     enum hydro_verdict cause)
{
    static struct hydro_landmark self_before;
    static struct hydro_landmark_gateway gateway_before;
    static struct hydro_landmark_record records_before[RECORDS];
    memcpy(&self_before, &self, sizeof self);
    memcpy(&gateway_before, &gateway, sizeof gateway);
    memcpy(records_before, records, sizeof records);
    struct hydro_packet exact = *packet;
    exact.data = exact_copy(packet->data, packet->length);
    exact.capacity = packet->length;
    exact.previous_hop = previous_hop;
    const enum hydro_verdict verdict = event(&self, &exact, now);
    free(exact.data);
    assert_string_equal(hydro_verdict_name(verdict), hydro_verdict_name(cause));
    self_before.counters.drops[cause - HYDRO_DROP_FIRST]++;
    assert_memory_equal(&self, &self_before, sizeof self);
    assert_memory_equal(&gateway, &gateway_before, sizeof gateway);
    assert_memory_equal(records, records_before, sizeof records);
}
