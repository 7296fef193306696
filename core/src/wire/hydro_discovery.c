/* Router Solicitations and Advertisements. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

#define SOLICIT_FIXED 8U
#define ADVERT_FIXED 16U
#define PREFIX_OPTION 3U
#define PREFIX_OPTION_SIZE 32U
#define CUSTODY_OFFSET 13U
#define CUSTODY_BITS 0x03U
#define FORMER_VERSION_OFFSET 14U
#define PREFIX_OFFSET 16U
#define PREFIX_AUTONOMOUS 0x40U

size_t hydro_advert_encode(const struct hydro_advert *advert, uint8_t *out, size_t size)
{
    if (size < HYDRO_ADVERT_SIZE) {
        return 0;
    }
    out[0] = HYDRO_ND_OPTION;
    out[1] = HYDRO_ADVERT_SIZE / 8U;
    hydro_wire_put16(out + 2, advert->cost);
    out[4] = advert->willingness;
    out[5] = advert->hops;
    hydro_wire_put16(out + 6, advert->version);
    return HYDRO_ADVERT_SIZE;
}

/*@ requires \valid(advert) && readable(in, size) && \separated(advert, in + (0 .. size - 1));
    assigns advert->cost, advert->willingness, advert->hops, advert->version; */
enum hydro_verdict hydro_advert_decode(struct hydro_advert *advert, const uint8_t *in, size_t size)
{
    if (size < HYDRO_ADVERT_SIZE) {
        return HYDRO_DROP_TRUNCATED;
    }
    /* A later release may make the option longer. */
    if (in[0] != HYDRO_ND_OPTION || in[1] == 0U) {
        return HYDRO_DROP_BAD_OPTION;
    }
    advert->cost = hydro_wire_get16(in + 2);
    advert->willingness = in[4];
    advert->hops = in[5];
    advert->version = hydro_wire_get16(in + 6);
    return HYDRO_OK;
}

void hydro_discovery_encode(struct hydro_packet *packet, uint16_t source, uint16_t destination,
                            const struct hydro_advert *advert)
{
    const size_t size =
        advert == NULL ? SOLICIT_FIXED : ADVERT_FIXED + HYDRO_ADVERT_SIZE + PREFIX_OPTION_SIZE;
    uint8_t *const message = hydro_packet_start_icmp(packet, NULL, source, destination, size);
    message[0] = HYDRO_ICMP_SOLICIT;
    if (advert != NULL) {
        uint8_t *const prefix = message + ADVERT_FIXED + HYDRO_ADVERT_SIZE;
        message[0] = HYDRO_ICMP_ADVERT;
        (void)hydro_advert_encode(advert, message + ADVERT_FIXED, HYDRO_ADVERT_SIZE);
        prefix[0] = PREFIX_OPTION;
        prefix[1] = PREFIX_OPTION_SIZE / 8U;
        prefix[2] = 8U * HYDRO_PREFIX_SIZE;
        prefix[3] = PREFIX_AUTONOMOUS;
        memset(prefix + 4, 0xFF, 8); /* Both lifetimes are infinite. */
        prefix[CUSTODY_OFFSET] = advert->custody;
        hydro_wire_put16(prefix + FORMER_VERSION_OFFSET, advert->former_version);
        memcpy(prefix + PREFIX_OFFSET, advert->prefix, HYDRO_PREFIX_SIZE);
    }
    hydro_packet_seal_icmp(packet);
    packet->next_hop = destination;
}

/*@ requires \valid(advert) && parsed(packet);
    requires \separated(advert, packet, packet->data + (0 .. packet->length - 1));
    assigns *advert; */
enum hydro_verdict hydro_discovery_decode(struct hydro_advert *advert,
                                          const struct hydro_packet *packet)
{
    const uint8_t *const message = packet->data + packet->layout.payload;
    const size_t size = (size_t)packet->length - packet->layout.payload;
    const uint8_t type = hydro_packet_icmp_type(packet);
    const bool solicits = type == HYDRO_ICMP_SOLICIT;
    size_t offset = solicits ? SOLICIT_FIXED : ADVERT_FIXED;
    bool has_cost = false;
    bool has_prefix = false;

    memset(advert, 0, sizeof *advert);
    advert->cost = HYDRO_MAX_COST;
    if (size < offset || size % 8U != 0U) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (hydro_packet_checksum(packet) != 0U) {
        return HYDRO_DROP_BAD_CHECKSUM;
    }
    if (message[1] != 0U || packet->data[HYDRO_IPV6_HOP_LIMIT] != 255U) {
        return HYDRO_DROP_BAD_MESSAGE;
    }
    /*@ loop invariant offset <= size;
        loop assigns offset, has_cost, has_prefix, *advert;
        loop variant size - offset; */
    while (size - offset >= 8U) {
        const uint8_t *const option = message + offset;
        const size_t option_size = (size_t)8U * option[1];
        if (option_size == 0U || option_size > size - offset) {
            return HYDRO_DROP_BAD_OPTION;
        }
        if (!solicits) {
            has_cost = has_cost || hydro_advert_decode(advert, option, option_size) == HYDRO_OK;
            if (option[0] == PREFIX_OPTION && option_size == PREFIX_OPTION_SIZE &&
                option[2] == 8U * HYDRO_PREFIX_SIZE &&
                hydro_address_scope(option + PREFIX_OFFSET) == HYDRO_SCOPE_GLOBAL) {
                has_prefix = true;
                advert->prefix = option + PREFIX_OFFSET;
                advert->custody = option[CUSTODY_OFFSET] & CUSTODY_BITS;
                advert->former_version = hydro_wire_get16(option + FORMER_VERSION_OFFSET);
            }
        }
        offset += option_size;
    }
    const bool complete = type == HYDRO_ICMP_ADVERT && has_cost && has_prefix &&
                          hydro_wire_get16(hydro_packet_source(packet)) == 0xFE80U;
    return solicits || complete ? HYDRO_OK : HYDRO_DROP_BAD_MESSAGE;
}
