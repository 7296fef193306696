/* Paths and the routing header. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

bool hydro_path_is_sound(const uint8_t *path, size_t count, uint16_t excluded)
{
    for (size_t i = 0; i < count; i++) {
        const uint16_t address = hydro_path_at(path, i);
        if (!hydro_is_node(address) || address == excluded) {
            return false;
        }
        for (size_t j = 0; j < i; j++) {
            if (hydro_path_at(path, j) == address) {
                return false;
            }
        }
    }
    return true;
}

void hydro_path_reverse(uint8_t *out, const uint8_t *path, size_t count, uint16_t source)
{
    for (size_t i = count; i > 1U; i--) {
        memcpy(out, path + 2U * (i - 2U), 2);
        out += 2;
    }
    hydro_wire_put16(out, source);
}

size_t hydro_route_encode(const struct hydro_route *route, uint8_t *out, size_t size)
{
    const size_t needed = HYDRO_ROUTE_SIZE((size_t)route->count);
    if (size < needed) {
        return 0;
    }
    memset(out + 1, 0xFF, needed - 1U);
    out[1] = (uint8_t)(needed / 8U - 1U);
    out[2] = HYDRO_ROUTING_TYPE;
    out[HYDRO_ROUTE_SEGMENTS_LEFT] = route->segments_left;
    memcpy(out + HYDRO_ROUTE_ADDRESSES, route->path, (size_t)2U * route->count);
    return needed;
}

enum hydro_verdict hydro_route_decode(struct hydro_route *route, const uint8_t *in, size_t size)
{
    if (size < 2U || hydro_header_size(in) > size) {
        return HYDRO_DROP_TRUNCATED;
    }
    const uint8_t *const path = in + HYDRO_ROUTE_ADDRESSES;
    size_t count = (hydro_header_size(in) - HYDRO_ROUTE_ADDRESSES) / 2U;
    while (count > 0U && hydro_path_at(path, count - 1U) == HYDRO_NO_NODE) {
        count--;
    }
    if (in[2] != HYDRO_ROUTING_TYPE || in[HYDRO_ROUTE_SEGMENTS_LEFT] >= count ||
        count > HYDRO_MAX_HOPS || !hydro_path_is_sound(path, count, HYDRO_NO_NODE)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    route->path = path;
    route->count = (uint8_t)count;
    route->segments_left = in[HYDRO_ROUTE_SEGMENTS_LEFT];
    return HYDRO_OK;
}

enum hydro_verdict hydro_route_apply(struct hydro_packet *packet, const uint8_t *path, size_t count)
{
    if (count > 1U) {
        const struct hydro_route route = {path, (uint8_t)count, (uint8_t)(count - 1U)};
        const size_t size = HYDRO_ROUTE_SIZE(count);
        uint8_t *const header = hydro_packet_insert_header(packet, HYDRO_PROTOCOL_ROUTING, size);
        if (header == NULL) {
            return HYDRO_DROP_NO_ROOM;
        }
        (void)hydro_route_encode(&route, header, size);
        (void)hydro_packet_parse(packet);
    }
    packet->next_hop = hydro_path_at(path, 0);
    return HYDRO_SEND;
}
