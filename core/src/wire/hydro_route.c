/* Paths and the routing header. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

/*@ requires count <= UINT16_MAX && readable(path, 2 * count); assigns \nothing; */
bool hydro_path_is_sound(const uint8_t *path, size_t count, uint16_t excluded)
{
    /*@ loop assigns i; loop variant count - i; */
    for (size_t i = 0; i < count; i++) {
        const uint16_t address = hydro_path_at(path, i);
        if (!hydro_is_node(address) || address == excluded) {
            return false;
        }
        /*@ loop assigns j; loop variant i - j; */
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
    for (size_t i = 2U * count - 2U; i > 0U; i -= 2U) {
        *out++ = path[i - 2U];
        *out++ = path[i - 1U];
    }
    hydro_wire_put16(out, source);
}

/* Everything after the header's first two octets. */
static void fill(uint8_t *header, const uint8_t *path, size_t count, size_t segments_left)
{
    memset(header + 2, 0xFF, hydro_header_size(header) - 2U);
    header[2] = HYDRO_ROUTING_TYPE;
    header[HYDRO_ROUTE_SEGMENTS_LEFT] = (uint8_t)segments_left;
    memcpy(header + HYDRO_ROUTE_ADDRESSES, path, 2U * count);
}

size_t hydro_route_encode(const struct hydro_route *route, uint8_t *out, size_t size)
{
    const size_t needed = HYDRO_ROUTE_SIZE((size_t)route->count);
    if (size < needed) {
        return 0;
    }
    out[1] = (uint8_t)(needed / 8U - 1U);
    fill(out, route->path, route->count, route->segments_left);
    return needed;
}

/*@ requires readable(header, 8 * (header[1] + 1));
    assigns \nothing;
    ensures HYDRO_ROUTE_ADDRESSES + 2 * \result <= 8 * (header[1] + 1); */
size_t hydro_route_count(const uint8_t *header)
{
    const uint8_t *const path = header + HYDRO_ROUTE_ADDRESSES;
    size_t count = (hydro_header_size(header) - HYDRO_ROUTE_ADDRESSES) / 2U;
    /*@ loop invariant count <= \at(count, LoopEntry); loop assigns count; loop variant count; */
    while (count > 0U && hydro_path_at(path, count - 1U) == HYDRO_NO_NODE) {
        count--;
    }
    return header[HYDRO_ROUTE_SEGMENTS_LEFT] < count && count <= HYDRO_MAX_HOPS &&
                   hydro_path_is_sound(path, count, HYDRO_NO_NODE)
               ? count
               : 0U;
}

/*@ requires \valid(route) && readable(in, size) && \separated(route, in + (0 .. size - 1));
    assigns *route;
    ensures \result == HYDRO_OK ==> readable(route->path, 2 * route->count); */
enum hydro_verdict hydro_route_decode(struct hydro_route *route, const uint8_t *in, size_t size)
{
    if (size < 2U || hydro_header_size(in) > size) {
        return HYDRO_DROP_TRUNCATED;
    }
    route->path = in + HYDRO_ROUTE_ADDRESSES;
    route->count = (uint8_t)hydro_route_count(in);
    route->segments_left = in[HYDRO_ROUTE_SEGMENTS_LEFT];
    return in[2] == HYDRO_ROUTING_TYPE && route->count != 0U ? HYDRO_OK : HYDRO_DROP_BAD_ROUTE;
}

enum hydro_verdict hydro_route_apply(struct hydro_packet *packet, const uint8_t *path, size_t count)
{
    packet->next_hop = hydro_path_at(path, 0);
    if (count > 1U) {
        uint8_t *const header =
            hydro_packet_insert_header(packet, HYDRO_PROTOCOL_ROUTING, HYDRO_ROUTE_SIZE(count));
        if (header == NULL) {
            return HYDRO_DROP_NO_ROOM;
        }
        fill(header, path, count, count - 1U);
        (void)hydro_packet_parse(packet);
    }
    return HYDRO_SEND;
}
