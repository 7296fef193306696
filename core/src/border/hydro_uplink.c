/* A border router without a way out of the mesh uses another's. */
#include "hydro_border_private.h"

void hydro_border_set_uplink(struct hydro_border *border, bool works)
{
    border->has_uplink = works;
}

uint16_t hydro_border_stand_in(const struct hydro_border *border, const struct hydro_packet *packet)
{
    uint16_t lowest = HYDRO_NO_NODE;
    /* Two that have just lost their uplinks must not pass it to and fro. */
    if (!border->config.backhaul || packet->previous_hop == HYDRO_FROM_BACKHAUL) {
        return lowest;
    }
    /* Always the same one, as a firewall behind it may keep state. */
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        const struct hydro_border_peer *const peer = &border->peers[i];
        if (peer->address < lowest && peer->has_uplink) {
            lowest = peer->address;
        }
    }
    return lowest;
}
