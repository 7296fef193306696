#include "hydro/icmp.h"

#include "../common/hydro_private.h"
#include "hydro/wire.h"

#define BURST 10U
#define REFILL_MS 200U
#define ERROR_HEADER 8U
/* Enough for the sender to find its socket, and short enough to spare the radio. */
#define MAX_QUOTE (HYDRO_CONTROL_SIZE - HYDRO_IPV6_HEADER - ERROR_HEADER)
#define DESTINATION_UNREACHABLE 1U
#define ADDRESS_UNREACHABLE 3U
#define TIME_EXCEEDED 3U
#define FIRST_INFORMATIONAL 128U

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

static bool deserves_error(const struct hydro_packet *dropped)
{
    const uint8_t type = hydro_packet_icmp_type(dropped);
    if (dropped->layout.protocol == HYDRO_PROTOCOL_ICMP &&
        (type < FIRST_INFORMATIONAL || type == HYDRO_ICMP_TYPE)) {
        return false;
    }
    return hydro_address_scope(hydro_packet_source(dropped)) == HYDRO_SCOPE_GLOBAL &&
           hydro_address_scope(hydro_packet_destination(dropped)) == HYDRO_SCOPE_GLOBAL;
}

bool hydro_icmp_error(struct hydro_icmp_limit *limit, struct hydro_packet *error,
                      struct hydro_packet *dropped, enum hydro_verdict cause, const uint8_t *source,
                      uint32_t now)
{
    const bool expired = cause == HYDRO_DROP_HOP_LIMIT;
    if (!(expired || cause == HYDRO_DROP_UNKNOWN_NODE || cause == HYDRO_DROP_TOO_DEEP) ||
        error->capacity < HYDRO_CONTROL_SIZE || hydro_packet_parse(dropped) != HYDRO_OK ||
        !deserves_error(dropped) || !take_token(limit, now)) {
        return false;
    }
    hydro_packet_strip(dropped);
    const size_t quoted = dropped->length < MAX_QUOTE ? dropped->length : MAX_QUOTE;
    uint8_t *const quote = error->data + HYDRO_IPV6_HEADER + ERROR_HEADER;
    memmove(quote, dropped->data, quoted);

    uint8_t *const message = hydro_packet_start_icmp(error, source, 0, 0, ERROR_HEADER);
    message[0] = expired ? TIME_EXCEEDED : DESTINATION_UNREACHABLE;
    message[1] = expired ? 0U : ADDRESS_UNREACHABLE;
    memcpy(error->data + HYDRO_IPV6_SOURCE, source, HYDRO_ADDRESS_SIZE);
    memcpy(error->data + HYDRO_IPV6_DESTINATION, quote + HYDRO_IPV6_SOURCE, HYDRO_ADDRESS_SIZE);
    hydro_wire_put16(error->data + HYDRO_IPV6_PAYLOAD_LENGTH, (uint16_t)(ERROR_HEADER + quoted));
    error->length = (uint16_t)(error->length + quoted);
    hydro_packet_seal_icmp(error);
    return true;
}
