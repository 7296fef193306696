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
    OPTION_SPAN = 6,
    BINDING_NODE = 4,
    BINDING_ADDRESS = 6,
    BINDING_ROUTERS = 8,
    ENDS_FIRST = 4
};

enum {
    ENDS_HAS_SOURCE = 0x01,
    ENDS_HAS_DESTINATION = 0x02,
    ENDS_CHECKED = 0x04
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

size_t hydro_matrix_ends_encode(const struct hydro_matrix_ends *ends, uint8_t *out)
{
    unsigned int flags = ends->is_checked ? ENDS_CHECKED : 0U;
    size_t size = ENDS_FIRST;
    if (ends->source != HYDRO_NO_NODE) {
        flags |= ENDS_HAS_SOURCE;
        hydro_wire_put16(out + size, ends->source);
        size += 2U;
    }
    if (ends->destination != HYDRO_NO_NODE) {
        flags |= ENDS_HAS_DESTINATION;
        hydro_wire_put16(out + size, ends->destination);
        size += 2U;
    }
    hydro_option_start(out, size, HYDRO_SUBTYPE_MATRIX_ENDS, flags << 8U);
    return size;
}

enum hydro_verdict hydro_matrix_ends_decode(struct hydro_matrix_ends *ends, const uint8_t *in,
                                            size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    const bool has_source = (in[HYDRO_OPTION_KIND] & ENDS_HAS_SOURCE) != 0U;
    const bool has_destination = (in[HYDRO_OPTION_KIND] & ENDS_HAS_DESTINATION) != 0U;
    const size_t end = has_source && has_destination ? HYDRO_MATRIX_ENDS_SIZE : ENDS_FIRST + 2U;
    if (in[0] != HYDRO_OPTION_REPORT || hydro_option_subtype(in) != HYDRO_SUBTYPE_MATRIX_ENDS ||
        !(has_source || has_destination) || !hydro_option_names_node(in, end) ||
        !hydro_is_node(hydro_wire_get16(in + end - 2U))) {
        return HYDRO_DROP_BAD_OPTION;
    }
    ends->source = has_source ? hydro_wire_get16(in + ENDS_FIRST) : (uint16_t)HYDRO_NO_NODE;
    ends->destination = has_destination ? hydro_wire_get16(in + end - 2U) : (uint16_t)HYDRO_NO_NODE;
    ends->is_checked = (in[HYDRO_OPTION_KIND] & ENDS_CHECKED) != 0U;
    return HYDRO_OK;
}

void hydro_matrix_binding_encode(struct hydro_packet *packet, const uint8_t *prefix,
                                 uint16_t source, uint16_t destination,
                                 const struct hydro_matrix_binding *binding)
{
    uint8_t *const out =
        hydro_packet_start_icmp(packet, prefix, source, destination, HYDRO_MATRIX_BINDING_SIZE);
    out[0] = HYDRO_MATRIX_ICMP_TYPE;
    out[MESSAGE_CODE] = binding->code;
    hydro_wire_put16(out + BINDING_NODE, binding->node);
    hydro_wire_put16(out + BINDING_ADDRESS, binding->address);
    hydro_wire_put16(out + BINDING_ROUTERS, binding->routers);
    hydro_packet_seal_icmp(packet);
}

enum hydro_verdict hydro_matrix_binding_decode(struct hydro_matrix_binding *binding,
                                               const struct hydro_packet *packet)
{
    const uint8_t *const in = packet->data + packet->layout.payload;
    if ((size_t)packet->length - packet->layout.payload < HYDRO_MATRIX_BINDING_SIZE) {
        return HYDRO_DROP_TRUNCATED;
    }
    binding->code = in[MESSAGE_CODE];
    binding->node = hydro_wire_get16(in + BINDING_NODE);
    binding->address = hydro_wire_get16(in + BINDING_ADDRESS);
    binding->routers = hydro_wire_get16(in + BINDING_ROUTERS);
    const bool suits_code = binding->code == HYDRO_MATRIX_ANSWER
                                ? binding->routers != 0U
                                : binding->code == HYDRO_MATRIX_REGISTER;
    return suits_code && hydro_is_node(binding->node) && hydro_is_node(binding->address)
               ? HYDRO_OK
               : HYDRO_DROP_BAD_MESSAGE;
}
