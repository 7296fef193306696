/* Lets an engine learn from frames that it did not send. */
#include "hydro_host_private.h"

void hydro_host_observe(struct hydro_host *host, uint16_t neighbour, enum hydro_outcome outcome,
                        uint8_t attempts, uint32_t now)
{
    if (!hydro_is_node(neighbour)) {
        return;
    }
    /* Engines probe with advertisements, and neither retry those nor count their loss. */
    uint8_t data[HYDRO_IPV6_HEADER + HYDRO_CARRIER_SIZE];
    struct hydro_packet probe = {.data = data, .capacity = sizeof data};
    struct hydro_status status;
    hydro_host_status(host, &status);
    hydro_packet_start_icmp(&probe, NULL, status.address, neighbour, HYDRO_CARRIER_SIZE)[0] =
        HYDRO_ICMP_ADVERT;
    hydro_packet_seal_icmp(&probe);
    probe.next_hop = neighbour;
    (void)host->engine->sent(host->state, &probe, outcome, attempts, now);
}
