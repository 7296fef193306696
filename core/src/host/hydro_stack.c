#include "hydro/stack.h"

#include "../common/hydro_private.h"

#define MLD_QUERY 130U
#define ND_REDIRECT 137U
#define MLD2_REPORT 143U

bool hydro_stack_is_chatter(const struct hydro_packet *packet)
{
    struct hydro_packet parsed = *packet;
    if (hydro_packet_parse(&parsed) != HYDRO_OK || parsed.layout.has_hydro) {
        return false;
    }
    const uint8_t type = hydro_packet_icmp_type(&parsed);
    return (type >= MLD_QUERY && type <= ND_REDIRECT) || type == MLD2_REPORT;
}

uint8_t hydro_stack_hop_limit(const struct hydro_packet *packet, const uint8_t *address)
{
    const uint8_t limit = packet->data[HYDRO_IPV6_HOP_LIMIT];
    const uint16_t source = hydro_address_node(hydro_packet_source(packet), address);
    const bool is_forwarded =
        source != hydro_address_node(address, address) && source != HYDRO_ANY_BORDER &&
        hydro_address_scope(hydro_packet_destination(packet)) == HYDRO_SCOPE_GLOBAL;
    return is_forwarded && limit < UINT8_MAX ? (uint8_t)(limit + 1U) : limit;
}
