/* RFC 6282 decompression, of every form that needs no context but 0. */
#include "lowpan/iphc.h"
#include "lowpan_format.h"
#include "lowpan_reader.h"

#define OPTION_PADN 1U

struct expansion {
    struct reader in;
    uint8_t *out;
    size_t capacity;
    size_t length;
    const uint8_t *context;
    /* What elided addresses come from: the frame, or the enclosing IPv6 header. May be NULL. */
    const uint8_t *source_identifier;
    const uint8_t *destination_identifier;
    /* The Next Header field that the coming compressed header fills; NULL when none comes. */
    uint8_t *open_protocol;
    size_t elided_checksum;
};

/*@ predicate half_or_none(uint8_t *at) = at == \null || source(at, HALF_ADDRESS);

    predicate expanding(struct expansion *state) =
        \valid(state) && reading(&state->in) && target(state->out, state->capacity) &&
        state->length <= state->capacity && apart(state->out, state->in.at) &&
        half_or_none(state->context) && half_or_none(state->source_identifier) &&
        half_or_none(state->destination_identifier);

    predicate inside(struct expansion *state, uint8_t *at, integer size) =
        !apart(at, state->out) && 0 <= at - state->out <= state->capacity - size &&
        target(at, size);

    predicate is_open(struct expansion *state) =
        state->open_protocol == \null || inside(state, state->open_protocol, 1);

    predicate went_on{Then, Now}(struct expansion *state) =
        \at(expanding(state), Now) && read_on{Then, Now}(\at(&state->in, Now)) &&
        \at(state->out, Now) == \at(state->out, Then) &&
        \at(state->capacity, Now) == \at(state->capacity, Then); */

/*@ requires expanding(state);
    assigns state->length, state->out[0 .. state->capacity - 1];
    ensures state->length <= state->capacity;
    ensures \result == \null || inside(state, \result, size); */
static uint8_t *claim(struct expansion *state, size_t size)
{
    if (size > state->capacity - state->length) {
        return NULL;
    }
    uint8_t *header = state->out + state->length;
    state->length += size;
    return memset(header, 0, size);
}

/*@ requires reading(in) && target(ipv6, IPV6_SIZE) && apart(ipv6, in->at);
    assigns *in, ipv6[0 .. IPV6_SIZE - 1];
    ensures read_on{Pre, Here}(in); */
static void expand_traffic(struct reader *in, unsigned iphc, uint8_t *ipv6)
{
    unsigned ecn_dscp = iphc & IPHC_NO_DSCP ? 0 : reader_octet(in);
    if (!(iphc & IPHC_NO_FLOW_LABEL)) {
        reader_copy(in, ipv6 + 1, 3);
        ecn_dscp |= iphc & IPHC_NO_DSCP ? ipv6[1] & 0xC0U : 0;
    }
    const unsigned traffic_class = (ecn_dscp << 2 | ecn_dscp >> 6) & 0xFFU;
    put16(ipv6, 0x6000U | traffic_class << 4 | (ipv6[1] & 0x0FU));
}

/*@ requires half_or_none(context) && half_or_none(derived);
    requires reading(in) && target(address, ADDRESS_SIZE) && apart(address, in->at);
    assigns *in, address[0 .. ADDRESS_SIZE - 1];
    ensures read_on{Pre, Here}(in); */
static enum lowpan_status expand_unicast(struct reader *in, unsigned bits, const uint8_t *context,
                                         const uint8_t *derived, uint8_t *address)
{
    const unsigned mode = bits & IPHC_MODE_MASK;
    if (mode == UNICAST_128) {
        if (!(bits & IPHC_STATEFUL)) {
            reader_copy(in, address, ADDRESS_SIZE);
        }
        return LOWPAN_OK;
    }
    const uint8_t *prefix = bits & IPHC_STATEFUL ? context : link_local_prefix;
    if (prefix == NULL) {
        return LOWPAN_UNKNOWN_CONTEXT;
    }
    memmove(address, prefix, HALF_ADDRESS);
    uint8_t *identifier = address + HALF_ADDRESS;
    if (mode == UNICAST_64) {
        reader_copy(in, identifier, HALF_ADDRESS);
    } else if (mode == UNICAST_16) {
        memmove(identifier, short_identifier_start, sizeof short_identifier_start);
        reader_copy(in, identifier + sizeof short_identifier_start, 2);
    } else if (derived != NULL) {
        memmove(identifier, derived, HALF_ADDRESS);
    } else {
        return LOWPAN_BAD_COMPRESSION;
    }
    return LOWPAN_OK;
}

/*@ requires half_or_none(context);
    requires reading(in) && target(address, ADDRESS_SIZE) && apart(address, in->at);
    assigns *in, address[0 .. ADDRESS_SIZE - 1];
    ensures read_on{Pre, Here}(in); */
static enum lowpan_status expand_multicast(struct reader *in, unsigned bits, const uint8_t *context,
                                           uint8_t *address)
{
    const unsigned mode = bits & IPHC_MODE_MASK;
    address[0] = 0xFF;
    if (bits & IPHC_STATEFUL) {
        if (mode != 0) {
            return LOWPAN_BAD_COMPRESSION;
        }
        if (context == NULL) {
            return LOWPAN_UNKNOWN_CONTEXT;
        }
        /* RFC 3306: flags and scope, a reserved octet, the prefix's length, the prefix, a group. */
        reader_copy(in, address + 1, 2);
        address[3] = 64;
        memmove(address + 4, context, HALF_ADDRESS);
        reader_copy(in, address + 12, 4);
    } else if (mode == MULTICAST_128) {
        reader_copy(in, address, ADDRESS_SIZE);
    } else if (mode == MULTICAST_8) {
        address[1] = 0x02;
        address[15] = reader_octet(in);
    } else {
        const size_t tail = mode == MULTICAST_32 ? 3 : 5;
        address[1] = reader_octet(in);
        reader_copy(in, address + ADDRESS_SIZE - tail, tail);
    }
    return LOWPAN_OK;
}

/*@ requires expanding(state) && inside(state, ipv6, IPV6_SIZE);
    assigns state->in, ipv6[0 .. IPV6_SIZE - 1];
    ensures read_on{Pre, Here}(&state->in); */
static enum lowpan_status expand_addresses(struct expansion *state, unsigned bits,
                                           unsigned context_ids, uint8_t *ipv6)
{
    const uint8_t *context = context_ids >> 4 == 0 ? state->context : NULL;
    const enum lowpan_status status = expand_unicast(&state->in, bits >> IPHC_SOURCE_SHIFT, context,
                                                     state->source_identifier, ipv6 + IPV6_SOURCE);
    if (status != LOWPAN_OK) {
        return status;
    }
    context = (context_ids & 0x0FU) == 0 ? state->context : NULL;
    if (bits & IPHC_MULTICAST) {
        return expand_multicast(&state->in, bits, context, ipv6 + IPV6_DESTINATION);
    }
    /* Only a source may be the unspecified address. */
    if ((bits & (IPHC_STATEFUL | IPHC_MODE_MASK)) == IPHC_STATEFUL) {
        return LOWPAN_BAD_COMPRESSION;
    }
    return expand_unicast(&state->in, bits, context, state->destination_identifier,
                          ipv6 + IPV6_DESTINATION);
}

/*@ requires expanding(state);
    assigns *state, state->out[0 .. state->capacity - 1];
    ensures went_on{Pre, Here}(state);
    ensures \result == LOWPAN_OK ==> is_open(state); */
static enum lowpan_status expand_ipv6(struct expansion *state)
{
    static const uint8_t hop_limits[] = {0, 1, 64, 255};
    struct reader *in = &state->in;
    const unsigned first = reader_octet(in);
    if ((first & DISPATCH_IPHC_MASK) != DISPATCH_IPHC) {
        return LOWPAN_BAD_DISPATCH;
    }
    uint8_t *ipv6 = claim(state, IPV6_SIZE);
    if (ipv6 == NULL) {
        return LOWPAN_TOO_LONG;
    }
    const unsigned second = reader_octet(in);
    const unsigned context_ids = second & IPHC_CONTEXT_IDS ? reader_octet(in) : 0;
    expand_traffic(in, first, ipv6);
    state->open_protocol = first & IPHC_NEXT_COMPRESSED ? ipv6 + IPV6_NEXT : NULL;
    if (state->open_protocol == NULL) {
        ipv6[IPV6_NEXT] = reader_octet(in);
    }
    const unsigned hop_limit = first & IPHC_HOP_LIMIT_MASK;
    ipv6[IPV6_HOP_LIMIT] = hop_limit != 0 ? hop_limits[hop_limit] : reader_octet(in);

    /*@ assert went_on{Pre, Here}(state); */
    const enum lowpan_status status = expand_addresses(state, second, context_ids, ipv6);
    state->source_identifier = ipv6 + IPV6_SOURCE + HALF_ADDRESS;
    state->destination_identifier = ipv6 + IPV6_DESTINATION + HALF_ADDRESS;
    /*@ assert expanding(state); */
    return status;
}

/*@ requires expanding(state) && inside(state, state->open_protocol, 1);
    assigns *state, state->out[0 .. state->capacity - 1];
    ensures went_on{Pre, Here}(state);
    ensures \result == LOWPAN_OK ==> is_open(state); */
static enum lowpan_status expand_udp(struct expansion *state, unsigned nhc)
{
    struct reader *in = &state->in;
    *state->open_protocol = PROTOCOL_UDP;
    state->open_protocol = NULL;
    uint8_t *udp = claim(state, UDP_SIZE);
    if (udp == NULL) {
        return LOWPAN_TOO_LONG;
    }
    udp[0] = nhc & NHC_UDP_SHORT_SOURCE ? PORT_HIGH_OCTET : reader_octet(in);
    udp[1] = reader_octet(in);
    udp[2] = nhc & NHC_UDP_SHORT_DESTINATION ? PORT_HIGH_OCTET : reader_octet(in);
    if ((nhc & NHC_UDP_NIBBLES) == NHC_UDP_NIBBLES) {
        udp[3] = (uint8_t)(PORT_THIRD_NIBBLE | (udp[1] & 0x0FU));
        udp[1] = (uint8_t)(PORT_THIRD_NIBBLE | udp[1] >> 4U);
    } else {
        udp[3] = reader_octet(in);
    }
    if (nhc & NHC_UDP_NO_CHECKSUM) {
        state->elided_checksum = state->length - UDP_SIZE;
    } else {
        reader_copy(in, udp + UDP_CHECKSUM, 2);
    }
    return LOWPAN_OK;
}

/*@ requires expanding(state) && inside(state, state->open_protocol, 1);
    assigns *state, state->out[0 .. state->capacity - 1];
    ensures went_on{Pre, Here}(state);
    ensures \result == LOWPAN_OK ==> is_open(state); */
static enum lowpan_status expand_extension(struct expansion *state, unsigned nhc, uint8_t protocol)
{
    const bool more = nhc & NHC_NEXT_COMPRESSED;
    const uint8_t next = more ? 0 : reader_octet(&state->in);
    const size_t stated = reader_octet(&state->in);
    /* A Fragment header has no length, so senders put either 6 or its reserved octet here. */
    const size_t used = protocol == PROTOCOL_FRAGMENT ? UNIT : 2 + stated;
    const size_t padding = (UNIT - used % UNIT) % UNIT;
    if (padding > 0 && protocol != PROTOCOL_HOP_BY_HOP && protocol != PROTOCOL_DESTINATION) {
        return LOWPAN_BAD_COMPRESSION;
    }
    uint8_t *header = claim(state, used + padding);
    if (header == NULL) {
        return LOWPAN_TOO_LONG;
    }
    header[0] = next;
    header[1] = (uint8_t)((used + padding) / UNIT - 1);
    reader_copy(&state->in, header + 2, used - 2);
    if (padding > 1) { /* A single zero is Pad1 already. */
        header[used] = OPTION_PADN;
        header[used + 1] = (uint8_t)(padding - 2);
    }
    *state->open_protocol = protocol;
    state->open_protocol = more ? header : NULL;
    return LOWPAN_OK;
}

/*@ requires expanding(state) && inside(state, state->open_protocol, 1);
    assigns *state, state->out[0 .. state->capacity - 1];
    ensures went_on{Pre, Here}(state);
    ensures \result == LOWPAN_OK ==> is_open(state); */
static enum lowpan_status expand_next(struct expansion *state)
{
    static const uint8_t protocols[] = {
        [EXTENSION_HOP_BY_HOP] = PROTOCOL_HOP_BY_HOP,
        [EXTENSION_ROUTING] = PROTOCOL_ROUTING,
        [EXTENSION_FRAGMENT] = PROTOCOL_FRAGMENT,
        [EXTENSION_DESTINATION] = PROTOCOL_DESTINATION,
        [EXTENSION_MOBILITY] = PROTOCOL_MOBILITY,
    };
    const unsigned nhc = reader_octet(&state->in);
    if ((nhc & NHC_UDP_MASK) == NHC_UDP) {
        return expand_udp(state, nhc);
    }
    if ((nhc & NHC_EXTENSION_MASK) != NHC_EXTENSION) {
        return LOWPAN_BAD_COMPRESSION;
    }
    const unsigned id = nhc >> 1 & 7U;
    if (id == EXTENSION_IPV6) {
        *state->open_protocol = PROTOCOL_IPV6;
        return expand_ipv6(state);
    }
    return id < sizeof protocols ? expand_extension(state, nhc, protocols[id])
                                 : LOWPAN_BAD_COMPRESSION;
}

/*@ requires target(datagram, headers_size) && headers_size <= LOWPAN_MAX_DATAGRAM;
    assigns datagram[0 .. headers_size - 1]; */
static void fill_lengths(uint8_t *datagram, size_t headers_size, size_t datagram_size)
{
    uint8_t protocol = PROTOCOL_IPV6;
    /*@ loop invariant at <= headers_size + 256 * UNIT;
        loop assigns at, protocol, datagram[0 .. headers_size - 1]; */
    for (size_t at = 0; at + UNIT <= headers_size; at += step_over(datagram + at, &protocol)) {
        if (protocol == PROTOCOL_UDP) {
            put16(datagram + at + UDP_LENGTH, datagram_size - at);
            return;
        }
        if (protocol == PROTOCOL_IPV6) {
            put16(datagram + at + IPV6_LENGTH, datagram_size - at - IPV6_SIZE);
        }
    }
}

/*@ requires \valid_read(shared) && half_or_none(shared->context) && \valid(headers);
    requires source(bytes, length) && target(out, capacity) && apart(bytes, out);
    requires length <= INT16_MAX && capacity <= INT16_MAX;
    assigns out[0 .. capacity - 1], *headers;
    ensures \result == LOWPAN_OK ==> headers->compressed <= length &&
        headers->expanded + length - headers->compressed <= capacity; */
enum lowpan_status lowpan_iphc_expand(const struct lowpan_shared *shared, const uint8_t *bytes,
                                      size_t length, size_t datagram_size, uint8_t *out,
                                      size_t capacity, struct lowpan_headers *headers)
{
    uint8_t source[HALF_ADDRESS];
    uint8_t destination[HALF_ADDRESS];
    struct expansion state = {
        .in = {bytes, length, false},
        .out = out,
        .capacity = capacity,
        .context = shared->context,
        .source_identifier = link_identifier(shared->source, source),
        .destination_identifier = link_identifier(shared->destination, destination),
    };
    enum lowpan_status status = expand_ipv6(&state);
    /*@ loop invariant expanding(&state) && (status == LOWPAN_OK ==> is_open(&state));
        loop invariant state.out == out && state.capacity == capacity && state.in.left <= length;
        loop assigns status, state, out[0 .. capacity - 1]; */
    while (status == LOWPAN_OK && state.open_protocol != NULL) {
        status = expand_next(&state);
    }
    if (state.in.truncated) {
        return LOWPAN_TRUNCATED;
    }
    if (status != LOWPAN_OK) {
        return status;
    }

    const size_t present = state.length + state.in.left;
    if (present > capacity || present > LOWPAN_MAX_DATAGRAM ||
        datagram_size > LOWPAN_MAX_DATAGRAM) {
        return LOWPAN_TOO_LONG;
    }
    if (datagram_size != 0 && datagram_size < present) {
        return LOWPAN_BAD_FRAGMENT;
    }
    memcpy(out + state.length, state.in.at, state.in.left);
    fill_lengths(out, state.length, datagram_size != 0 ? datagram_size : present);
    *headers = (struct lowpan_headers){length - state.in.left, state.length, state.elided_checksum};
    return LOWPAN_OK;
}
