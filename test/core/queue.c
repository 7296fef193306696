#include "queue.h"

struct hydro_host host;
const struct hydro_packet *current;
static struct hydro_config config;

int free_queue(__attribute__((unused)) void **state)
{
    free(config.slots);
    free(config.pool);
    memset(&config, 0, sizeof config);
    return 0;
}

void start_queue(uint8_t slot_count, size_t pool_size)
{
    (void)free_queue(NULL);
    start_joined_node();
    const struct hydro_node joined = node;
    config = (struct hydro_config){.engine = &hydro_engine_node,
                                   .address = NODE,
                                   .state = &node,
                                   .state_size = sizeof node,
                                   .slots = malloc(slot_count * sizeof *config.slots),
                                   .slot_count = slot_count,
                                   .pool = malloc(pool_size),
                                   .pool_size = pool_size};
    assert_int_equal(hydro_host_start(&host, &config, now), HYDRO_OK);
    node = joined;
    params.ride_limit = 0;
    node.advert_timer.due_ms = node.report_timer.due_ms = node.probe_ms = now + 60000U;
}

static struct hydro_packet *fill(struct hydro_packet *packet, uint32_t tag)
{
    packet->tag = tag;
    for (size_t i = packet->layout.payload; i < packet->length; i++) {
        packet->data[i] = (uint8_t)(tag + (packet->length - i));
    }
    return packet;
}

void assert_intact(const struct hydro_packet *packet)
{
    struct hydro_packet *const expected = copy_of(packet);
    assert_int_equal(hydro_packet_parse(expected), HYDRO_OK);
    assert_same_datagram(packet, fill(expected, packet->tag));
}

enum hydro_verdict enqueue(uint32_t tag, uint32_t destination, uint16_t length)
{
    struct hydro_packet *const packet = fill(grown_to(udp(NODE, destination), length), tag);
    const enum hydro_verdict verdict = hydro_host_send(&host, packet, now);
    memset(packet->data, 0, packet->length);
    return verdict;
}

enum hydro_verdict relay(uint32_t tag, uint16_t next_hop)
{
    struct hydro_packet *const packet = fill(udp(OUTSIDE, 20), tag);
    uint8_t path[] = {0, NODE, 0, (uint8_t)next_hop, 0, 20};
    assert_int_equal(hydro_route_apply(packet, path, 3), HYDRO_SEND);
    packet->previous_hop = 2;
    return hydro_host_receive(&host, packet, now);
}

enum hydro_verdict next(void)
{
    return hydro_host_next(&host, &current, now);
}

void expect_send(uint32_t tag, uint16_t next_hop)
{
    const enum hydro_verdict verdict = next();
    assert_sent_to(verdict, current, next_hop);
    assert_int_equal(current->tag, tag);
    assert_intact(current);
}

void finish(enum hydro_outcome outcome, uint8_t attempts)
{
    hydro_host_sent(&host, outcome, attempts, now);
}

enum hydro_verdict next_tagged(void)
{
    for (unsigned int i = 0; i < 1000U; i++) {
        const enum hydro_verdict verdict = next();
        if (verdict == HYDRO_OK) {
            now = hydro_host_deadline(&host, now);
        } else if (current->tag != 0U) {
            return verdict;
        } else {
            finish(HYDRO_ACKED, 1);
        }
    }
    return HYDRO_OK;
}
