#include "hydro/matrix_wire.h"

#include "../wire/hydro_options.h"

enum {
    MESSAGE_CODE = 1,
    MESSAGE_FIRST = 4,
    MESSAGE_SIZE = 6,
    MESSAGE_VALUE = 8,
    MESSAGE_SEARCHER = 10,
    OPTION_SERIAL = 3,
    OPTION_ORIGIN = 4,
    OPTION_SPAN = 6
};

void hydro_matrix_message_encode(struct hydro_packet *packet, uint16_t source, uint16_t destination,
                                 const struct hydro_matrix_message *message)
{
    uint8_t *const out =
        hydro_packet_start_icmp(packet, NULL, source, destination, HYDRO_MATRIX_MESSAGE_SIZE);
    out[MESSAGE_CODE] = message->code;
    hydro_wire_put16(out + MESSAGE_FIRST, message->range.first);
    hydro_wire_put16(out + MESSAGE_SIZE, message->range.size);
    hydro_wire_put16(out + MESSAGE_VALUE, message->value);
    hydro_wire_put16(out + MESSAGE_SEARCHER, message->searcher);
    hydro_packet_seal_icmp(packet);
    packet->next_hop = destination;
}

static bool fields_suit_code(const struct hydro_matrix_message *message)
{
    switch (message->code) {
    case HYDRO_MATRIX_REQUEST:
        return message->value != 0U;
    case HYDRO_MATRIX_CONFIRM:
        return message->value != 0U && message->range.size != 0U;
    case HYDRO_MATRIX_GRANT:
    case HYDRO_MATRIX_BEACON:
        return message->range.size != 0U;
    case HYDRO_MATRIX_CLAIM:
        return message->value < HYDRO_MATRIX_SERIALS && hydro_is_node(message->searcher);
    default:
        return true;
    }
}

enum hydro_verdict hydro_matrix_message_decode(struct hydro_matrix_message *message,
                                               const struct hydro_packet *packet)
{
    const uint8_t *const in = packet->data + packet->layout.payload;
    if ((size_t)packet->length - packet->layout.payload < HYDRO_MATRIX_MESSAGE_SIZE) {
        return HYDRO_DROP_TRUNCATED;
    }
    message->code = in[MESSAGE_CODE];
    message->range.first = hydro_wire_get16(in + MESSAGE_FIRST);
    message->range.size = hydro_wire_get16(in + MESSAGE_SIZE);
    message->value = hydro_wire_get16(in + MESSAGE_VALUE);
    message->searcher = hydro_wire_get16(in + MESSAGE_SEARCHER);
    const uint32_t end = (uint32_t)message->range.first + message->range.size;
    const bool range_is_sound = end <= (message->range.size != 0U ? HYDRO_ANY_BORDER : 0U);
    /* No router has forwarded a datagram whose hop limit is still 255. */
    return range_is_sound && packet->data[HYDRO_IPV6_HOP_LIMIT] == 255U && fields_suit_code(message)
               ? HYDRO_OK
               : HYDRO_DROP_BAD_MESSAGE;
}

void hydro_matrix_option_encode(const struct hydro_matrix_option *option, uint8_t *out)
{
    hydro_option_start(out, HYDRO_MATRIX_OPTION_SIZE, HYDRO_SUBTYPE_MATRIX,
                       (unsigned int)option->mode << 8U | option->serial);
    hydro_wire_put16(out + OPTION_ORIGIN, option->origin);
    hydro_wire_put16(out + OPTION_SPAN, option->span);
}

enum hydro_verdict hydro_matrix_option_decode(struct hydro_matrix_option *option, const uint8_t *in,
                                              size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (in[0] != HYDRO_OPTION_REPORT || hydro_option_subtype(in) != HYDRO_SUBTYPE_MATRIX ||
        !hydro_option_names_node(in, HYDRO_MATRIX_OPTION_SIZE)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    option->mode = in[HYDRO_OPTION_KIND] & 0x0FU;
    option->serial = in[OPTION_SERIAL];
    option->origin = hydro_wire_get16(in + OPTION_ORIGIN);
    option->span = hydro_wire_get16(in + OPTION_SPAN);
    return option->mode <= HYDRO_MATRIX_RETURN && option->serial < HYDRO_MATRIX_SERIALS
               ? HYDRO_OK
               : HYDRO_DROP_BAD_OPTION;
}
