#include "hydro/icmp.h"

#include "hydro/wire.h"
#include "hydro_host_private.h"

#define BURST 10U
#define REFILL_MS 200U
#define ERROR_HEADER 8U
#define QUOTE (HYDRO_IPV6_HEADER + ERROR_HEADER)
#define REDIRECT 137U
#define AUTHENTICATION 51U
#define SMALLEST_HEADER 8U

/* Type and code. The last is RFC 8883's. */
#define ADDRESS_UNREACHABLE 0x0103U
#define PACKET_TOO_BIG 0x0200U
#define TIME_EXCEEDED 0x0300U
#define CHAIN_TOO_LONG 0x0407U

static bool take_token(struct hydro_icmp_limit *limit, uint32_t now)
{
    /* Each error is a debt of REFILL_MS. More than a whole burst was paid long ago. */
    uint32_t debt_ms = limit->paid_ms - now;
    if (debt_ms > BURST * REFILL_MS || !limit->used) {
        debt_ms = 0;
    }
    if (debt_ms > (BURST - 1U) * REFILL_MS) {
        return false;
    }
    limit->paid_ms = now + debt_ms + REFILL_MS;
    limit->used = true;
    return true;
}

/* Where the extension headers end; 0 if what follows them is or may be an error or control. */
static size_t find_answerable(const struct hydro_packet *packet)
{
    unsigned int protocol = packet->data[HYDRO_IPV6_NEXT_HEADER];
    size_t offset = HYDRO_IPV6_HEADER;
    size_t readable = packet->length;
    while (protocol == HYDRO_PROTOCOL_HOP_OPTIONS || protocol == HYDRO_PROTOCOL_ROUTING ||
           protocol == HYDRO_PROTOCOL_DESTINATION_OPTIONS || protocol == HYDRO_PROTOCOL_FRAGMENT ||
           protocol == AUTHENTICATION) {
        if (offset + SMALLEST_HEADER > readable) {
            return 0;
        }
        const uint8_t *const header = packet->data + offset;
        offset += SMALLEST_HEADER;
        if (protocol != HYDRO_PROTOCOL_FRAGMENT) {
            offset += (size_t)header[1] * (protocol == AUTHENTICATION ? 4U : 8U);
        } else if (hydro_wire_get16(header + 2) >> 3U != 0U) {
            readable = 0; /* A later fragment shows only the protocol. */
        }
        protocol = header[0];
    }
    if (protocol != HYDRO_PROTOCOL_ICMP) {
        return offset;
    }
    const uint8_t type = offset < readable ? packet->data[offset] : 0U;
    return type < HYDRO_ICMP_FIRST_INFORMATIONAL || type == REDIRECT || type == HYDRO_ICMP_TYPE
               ? 0U
               : offset;
}

static bool is_between_two(const struct hydro_packet *packet, const uint8_t *prefix)
{
    return packet->addressee != HYDRO_BROADCAST &&
           hydro_address_scope(hydro_packet_source(packet)) == HYDRO_SCOPE_GLOBAL &&
           hydro_address_scope(hydro_packet_destination(packet)) == HYDRO_SCOPE_GLOBAL &&
           hydro_address_node(hydro_packet_source(packet), prefix) != HYDRO_ANY_BORDER;
}

/* The error's type and code in the upper half, and its MTU or pointer in the lower; 0 for none. */
static uint32_t choose_error(const struct hydro_packet *dropped, enum hydro_verdict cause,
                             size_t longest)
{
    const size_t end = find_answerable(dropped);
    size_t allowed = HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS;
    if (end == 0U) {
        return 0;
    }
    if (cause == HYDRO_DROP_HOP_LIMIT) {
        return (uint32_t)TIME_EXCEEDED << 16U;
    }
    if (cause == HYDRO_DROP_NO_ROOM) {
        if (dropped->length > longest - HYDRO_MAX_HEADERS) {
            return (uint32_t)PACKET_TOO_BIG << 16U | (uint32_t)(longest - HYDRO_MAX_HEADERS);
        }
        allowed = HYDRO_IPV6_HEADER;
    } else if (cause != HYDRO_DROP_BAD_HEADER) {
        return (uint32_t)ADDRESS_UNREACHABLE << 16U;
    }
    return end > allowed ? (uint32_t)CHAIN_TOO_LONG << 16U | (uint32_t)allowed : 0U;
}

static void build(struct hydro_packet *error, const struct hydro_packet *dropped, uint32_t kind,
                  const uint8_t *source, size_t room)
{
    size_t length = QUOTE + (size_t)dropped->length;
    /* The error needs room for Hydro's headers too. */
    room = room > HYDRO_CONTROL_SIZE + HYDRO_MAX_HEADERS ? room - HYDRO_MAX_HEADERS
                                                         : HYDRO_CONTROL_SIZE;
    length = length < room ? length : room;
    length = length < HYDRO_IPV6_MTU ? length : HYDRO_IPV6_MTU;
    uint8_t *const quote = memmove(error->data + QUOTE, dropped->data, length - QUOTE);

    uint8_t *const message = hydro_packet_start_icmp(error, source, 0, 0, ERROR_HEADER);
    hydro_wire_put16(message, (uint16_t)(kind >> 16U));
    hydro_wire_put16(message + ERROR_HEADER - 2U, (uint16_t)kind);
    memcpy(error->data + HYDRO_IPV6_SOURCE, source, HYDRO_ADDRESS_SIZE);
    memcpy(error->data + HYDRO_IPV6_DESTINATION, quote + HYDRO_IPV6_SOURCE, HYDRO_ADDRESS_SIZE);
    hydro_wire_put16(error->data + HYDRO_IPV6_PAYLOAD_LENGTH,
                     (uint16_t)(length - HYDRO_IPV6_HEADER));
    error->length = (uint16_t)length;
    hydro_packet_seal_icmp(error);
}

bool hydro_icmp_answer(struct hydro_icmp_limit *limit, struct hydro_packet *error,
                       struct hydro_packet *dropped, enum hydro_verdict cause,
                       const uint8_t *source, struct hydro_icmp_room room, uint32_t now)
{
    if (!(cause == HYDRO_DROP_HOP_LIMIT || cause == HYDRO_DROP_UNKNOWN_NODE ||
          cause == HYDRO_DROP_TOO_DEEP || cause == HYDRO_DROP_NO_ROOM ||
          cause == HYDRO_DROP_BAD_HEADER)) {
        return false;
    }
    /* The layout of a chain that is too long covers its start, which is sound. */
    const enum hydro_verdict verdict = hydro_packet_parse(dropped);
    if ((verdict != HYDRO_OK && verdict != cause) || dropped->layout.payload == 0U ||
        !is_between_two(dropped, source)) {
        return false;
    }
    hydro_packet_strip(dropped);
    const uint32_t kind = choose_error(dropped, cause, room.longest);
    if (kind == 0U || !take_token(limit, now)) {
        return false;
    }
    build(error, dropped, kind, source, room.free);
    return true;
}

bool hydro_icmp_error(struct hydro_icmp_limit *limit, struct hydro_packet *error,
                      struct hydro_packet *dropped, enum hydro_verdict cause, const uint8_t *source,
                      uint32_t now)
{
    const struct hydro_icmp_room room = {error->capacity, HYDRO_BUFFER_SIZE};
    return error->capacity >= HYDRO_CONTROL_SIZE &&
           hydro_icmp_answer(limit, error, dropped, cause, source, room, now);
}
