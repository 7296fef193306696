/* Has a node with full tables relay packets on its default route, for callgrind to count. */
#include "hydro/node.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SELF = 100,
    CHILD = 200,
    FAR_NODE = 300,
    FIRST_PARENT = 1,
    FIRST_FLOW = 400,
    UDP = 17,
    UDP_SIZE = 8 + 20,
    SETTLING_PACKETS = 200,
    NOW_MS = 1000
};

static const uint8_t prefix[HYDRO_PREFIX_SIZE] = {0xFD};
static const uint8_t outside_host[HYDRO_ADDRESS_SIZE] = {0x20, 0x01, 0x0D, 0xB8, [15] = 1};

static bool fill_tables(struct hydro_node *node)
{
    uint8_t buffer[HYDRO_CONTROL_SIZE];
    for (unsigned int i = 0; i < HYDRO_DEFAULT_ROUTES; i++) {
        const uint16_t neighbour = (uint16_t)(FIRST_PARENT + i);
        const struct hydro_advert advert = {.prefix = prefix,
                                            .cost = (uint16_t)(2U * HYDRO_ETX + 8U * i),
                                            .version = 1,
                                            .willingness = HYDRO_DEFAULT_WILLINGNESS,
                                            .hops = 2};
        struct hydro_packet packet = {.data = buffer, .capacity = sizeof buffer};
        hydro_discovery_encode(&packet, neighbour, HYDRO_BROADCAST, &advert);
        packet.previous_hop = neighbour;
        packet.quality = 250;
        if (hydro_node_receive(node, &packet, NOW_MS) != HYDRO_OK) {
            return false;
        }
    }
    for (unsigned int i = 0; i < HYDRO_FLOWS; i++) {
        uint8_t path[2];
        const struct hydro_install install = {.path = path,
                                              .count = 1,
                                              .destination = (uint16_t)(FIRST_FLOW + i),
                                              .source = HYDRO_NO_NODE};
        hydro_wire_put16(path, install.destination);
        if (hydro_flow_install(&node->flows, &install) == NULL) {
            return false;
        }
    }
    return node->routes.entries[HYDRO_DEFAULT_ROUTES - 1].link.address != HYDRO_NO_NODE;
}

static bool relay(struct hydro_node *node, const uint8_t *destination)
{
    uint8_t buffer[HYDRO_CONTROL_SIZE] = {0x60};
    struct hydro_packet packet = {.data = buffer,
                                  .length = HYDRO_IPV6_HEADER + UDP_SIZE,
                                  .capacity = sizeof buffer,
                                  .previous_hop = CHILD,
                                  .quality = 250};
    hydro_wire_put16(buffer + HYDRO_IPV6_PAYLOAD_LENGTH, UDP_SIZE);
    buffer[HYDRO_IPV6_NEXT_HEADER] = UDP;
    buffer[HYDRO_IPV6_HOP_LIMIT] = 64;
    hydro_address_make(buffer + HYDRO_IPV6_SOURCE, prefix, CHILD);
    memcpy(buffer + HYDRO_IPV6_DESTINATION, destination, HYDRO_ADDRESS_SIZE);
    return hydro_node_receive(node, &packet, NOW_MS) == HYDRO_SEND &&
           packet.next_hop == FIRST_PARENT &&
           hydro_node_sent(node, &packet, HYDRO_ACKED, 1, NOW_MS) == HYDRO_OK;
}

int main(int argc, char **argv)
{
    char *end = NULL;
    const long packets = argc == 3 ? strtol(argv[2], &end, 10) : -1;
    if (packets < 0 || packets > INT32_MAX || *end != '\0' ||
        (strcmp(argv[1], "outside") != 0 && strcmp(argv[1], "node") != 0)) {
        fputs("Usage: bench_forward outside|node PACKETS\n", stderr);
        return 2;
    }
    uint8_t destination[HYDRO_ADDRESS_SIZE];
    memcpy(destination, outside_host, sizeof destination);
    if (strcmp(argv[1], "node") == 0) {
        hydro_address_make(destination, prefix, FAR_NODE);
    }
    struct hydro_node node;
    bool works =
        hydro_node_init(&node, &hydro_params_default, SELF, 1, 0) == HYDRO_OK && fill_tables(&node);
    for (long i = -SETTLING_PACKETS; works && i < packets; i++) {
        works = relay(&node, destination);
    }
    if (!works) {
        fputs("bench_forward: the node did not relay to its primary route\n", stderr);
    }
    return works ? 0 : 1;
}
