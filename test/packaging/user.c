/* Somebody else's program: a new node must solicit a router, and stay within its struct. */
#include <hydro/node.h>

#include <stdio.h>

#define UNTOUCHED 0xA5A5A5A5U

int main(void)
{
    /* A library built with larger tables than ours would write over `guard`. */
    static struct {
        struct hydro_node node;
        uint32_t guard;
    } state = {.guard = UNTOUCHED};
    uint8_t buffer[HYDRO_CONTROL_SIZE];
    struct hydro_packet packet = {.data = buffer, .capacity = sizeof buffer};

    if (hydro_node_init(&state.node, &hydro_params_default, 7, 1, 0) != HYDRO_OK ||
        hydro_node_poll(&state.node, &packet, hydro_node_deadline(&state.node, 0)) != HYDRO_SEND ||
        hydro_packet_icmp_type(&packet) != HYDRO_ICMP_SOLICIT || state.guard != UNTOUCHED) {
        return 1;
    }
    printf("hydro %s flows %d multicast %d\n", HYDRO_VERSION, HYDRO_FLOWS, HYDRO_MULTICAST);
    return 0;
}
