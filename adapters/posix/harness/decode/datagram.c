#include "decode/datagram.h"

#include "hydro/matrix_wire.h"
#define SHORTEST_MESSAGE 4U
#define ADVERT_OPTIONS 16U
#define INSTALL_RESERVED_METHOD 0x02U
#define PAD1 0U

static enum hydro_verdict read_message(struct decode_datagram *datagram,
                                       enum decode_carrier carrier, uint8_t key,
                                       struct decode_message message)
{
    const struct decode_kind *kind = decode_find_kind(carrier, key);
    datagram->is_hydro = true;
    message.fields = json_pack("{ss}", "type", kind->type);
    const enum hydro_verdict verdict = kind->read != NULL ? kind->read(&message) : HYDRO_OK;
    if (verdict == HYDRO_OK) {
        decode_append(&message, datagram->messages, message.fields);
        datagram->prefix = message.prefix;
    } else {
        json_decref(message.fields);
    }
    datagram->out_of_memory |= message.out_of_memory;
    return verdict;
}

static enum hydro_verdict read_option(struct decode_datagram *datagram,
                                      struct decode_message option)
{
    if (option.size < SHORTEST_MESSAGE) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint8_t head = option.octets[2];
    const uint8_t subtype = head >> 4U;
    if (option.octets[0] == HYDRO_OPTION_REPORT) {
        return read_message(datagram, DECODE_REPORT_OPTION, subtype, option);
    }
    const bool reserved = (head & INSTALL_RESERVED_METHOD) != 0 || subtype == 3 || subtype > 4;
    return read_message(datagram, DECODE_INSTALL_OPTION,
                        reserved ? UINT8_MAX : head & HYDRO_INSTALL_REMOVE, option);
}

static enum hydro_verdict read_options(struct decode_datagram *datagram,
                                       struct decode_message header)
{
    enum hydro_verdict verdict = HYDRO_OK;
    struct decode_message option = header;
    for (size_t at = 2; verdict == HYDRO_OK && at < header.size; at += option.size) {
        option.octets = header.octets + at;
        const uint8_t type = option.octets[0];
        const bool ours = type == HYDRO_OPTION_REPORT || type == HYDRO_OPTION_INSTALL;
        datagram->is_hydro |= ours;
        if (type != PAD1 && (header.size - at < 2 || option.octets[1] > header.size - at - 2)) {
            return HYDRO_DROP_TRUNCATED;
        }
        option.size = type == PAD1 ? 1 : option.octets[1] + 2U;
        verdict = ours ? read_option(datagram, option) : HYDRO_OK;
    }
    return verdict;
}

/* Other routers advertise too. */
static bool has_cost_option(const struct decode_message *advert)
{
    for (size_t at = ADVERT_OPTIONS; at + 1 < advert->size; at += 8U * advert->octets[at + 1]) {
        if (advert->octets[at] == HYDRO_ND_OPTION) {
            return true;
        }
        if (advert->octets[at + 1] == 0) {
            break;
        }
    }
    return false;
}

static enum hydro_verdict read_icmp(struct decode_datagram *datagram, struct decode_message message)
{
    const uint8_t type = message.size != 0 ? message.octets[0] : 0;
    /* Others may experiment with the directory's type, so only its own codes are read. */
    const bool is_binding =
        type == HYDRO_MATRIX_ICMP_TYPE && message.size > 1 &&
        (message.octets[1] == HYDRO_MATRIX_REGISTER || message.octets[1] == HYDRO_MATRIX_ANSWER);
    if (type != HYDRO_ICMP_TYPE && !is_binding && type != HYDRO_ICMP_SOLICIT &&
        (type != HYDRO_ICMP_ADVERT || !has_cost_option(&message))) {
        return HYDRO_OK;
    }
    datagram->is_hydro = true;
    if (datagram->verdict != HYDRO_OK) {
        return datagram->verdict;
    }
    if (message.size < SHORTEST_MESSAGE) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (type != HYDRO_ICMP_TYPE && !is_binding) {
        return read_message(datagram, DECODE_DISCOVERY, type, message);
    }
    if (datagram->exact_addresses && hydro_packet_checksum(message.packet) != 0) {
        return HYDRO_DROP_BAD_CHECKSUM;
    }
    return read_message(datagram, is_binding ? DECODE_DIRECTORY : DECODE_CONTROL, message.octets[1],
                        message);
}

/* The core's own walk stops at a fault and keeps one part of a kind; this one shows the rest. */
static enum hydro_verdict read_chain(struct decode_datagram *datagram,
                                     const struct hydro_packet *packet)
{
    uint8_t protocol = packet->data[HYDRO_IPV6_NEXT_HEADER];
    size_t at = HYDRO_IPV6_HEADER;
    while (protocol == HYDRO_PROTOCOL_HOP_OPTIONS || protocol == HYDRO_PROTOCOL_ROUTING ||
           protocol == HYDRO_PROTOCOL_DESTINATION_OPTIONS) {
        const uint8_t *octets = packet->data + at;
        const size_t left = packet->length - at;
        const bool is_route =
            protocol == HYDRO_PROTOCOL_ROUTING && left > 2 && octets[2] == HYDRO_ROUTING_TYPE;
        datagram->is_hydro |= is_route;
        if (left < 2 || 8U * (octets[1] + 1U) > left) {
            return HYDRO_DROP_TRUNCATED;
        }
        const struct decode_message header = {.octets = octets,
                                              .size = 8U * (octets[1] + 1U),
                                              .packet = packet,
                                              .per_hop = protocol == HYDRO_PROTOCOL_HOP_OPTIONS};
        enum hydro_verdict verdict = HYDRO_OK;
        if (is_route) {
            verdict = read_message(datagram, DECODE_ROUTING_HEADER, octets[2], header);
        } else if (protocol != HYDRO_PROTOCOL_ROUTING) {
            verdict = read_options(datagram, header);
        }
        if (verdict != HYDRO_OK) {
            return verdict;
        }
        protocol = octets[0];
        at += header.size;
    }
    const struct decode_message payload = {
        .octets = packet->data + at, .size = packet->length - at, .packet = packet};
    return protocol == HYDRO_PROTOCOL_ICMP ? read_icmp(datagram, payload) : HYDRO_OK;
}

void decode_datagram(struct decode_datagram *datagram)
{
    /* Parsing changes no octet. */
    struct hydro_packet packet = {
        .data = (uint8_t *)datagram->octets,
        .length = datagram->size < UINT16_MAX ? (uint16_t)datagram->size : UINT16_MAX,
    };
    datagram->verdict = hydro_packet_parse(&packet);
    if (packet.length >= HYDRO_IPV6_HEADER && packet.data[0] >> 4U == 6) {
        const enum hydro_verdict verdict = read_chain(datagram, &packet);
        datagram->verdict = datagram->verdict != HYDRO_OK ? datagram->verdict : verdict;
    }
}
