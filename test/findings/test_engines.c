/* Faults that fuzzing found in the engines, each cut down to the events that matter. */
#include "hydro/border.h"
#include "hydro/node.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define SELF 1U
#define ECHO_REQUEST 128U

static const uint8_t prefix[HYDRO_PREFIX_SIZE] = {0xFD};

static struct hydro_packet link_local_ping(uint8_t *buffer, uint16_t destination)
{
    struct hydro_packet packet = {.capacity = HYDRO_BUFFER_SIZE};
    packet.data = buffer;
    hydro_packet_start_icmp(&packet, NULL, SELF, destination, 8)[0] = ECHO_REQUEST;
    hydro_packet_seal_icmp(&packet);
    return packet;
}

/* It went on the air, and the node then reported a link to itself, which cost the whole report. */
static void a_node_keeps_a_packet_to_its_own_link_local_address(void **state)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_node node;
    (void)state;
    assert_int_equal(hydro_node_init(&node, &hydro_params_default, SELF, 0, 0), HYDRO_OK);
    struct hydro_packet packet = link_local_ping(buffer, SELF);
    assert_int_equal(hydro_node_send(&node, &packet, 0), HYDRO_DELIVER);
    packet = link_local_ping(buffer, 2);
    assert_int_equal(hydro_node_send(&node, &packet, 0), HYDRO_SEND);
    assert_int_equal(packet.next_hop, 2);
}

static void a_border_router_keeps_a_packet_to_its_own_link_local_address(void **state)
{
    static struct hydro_border border;
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_linkdb_slot slots[2];
    struct hydro_border_config config = {
        .memory = slots, .memory_size = sizeof slots, .address = SELF};
    (void)state;
    memcpy(config.prefix, prefix, sizeof prefix);
    assert_int_equal(hydro_border_init(&border, &config, 0), HYDRO_OK);
    struct hydro_packet packet = link_local_ping(buffer, SELF);
    assert_int_equal(hydro_border_send(&border, &packet, 0), HYDRO_DELIVER);
    packet = link_local_ping(buffer, 2);
    assert_int_equal(hydro_border_send(&border, &packet, 0), HYDRO_SEND);
    assert_int_equal(packet.next_hop, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_keeps_a_packet_to_its_own_link_local_address),
        cmocka_unit_test(a_border_router_keeps_a_packet_to_its_own_link_local_address),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
