/* Claims to short addresses, their answers, and the addresses that an EUI-64 tries. */
#include "../common/hydro_private.h"
#include "hydro/names.h"

enum {
    CLAIM_CODE = 1,
    TENURE = 4,
    METRIC = 5,
    ADDRESS = 6,
    SENDER = 8,
    PARENT = 10,
    EUI64 = 12
};

#define UNIVERSAL_BIT 0x02U

void hydro_claim_encode(struct hydro_packet *packet, const struct hydro_claim *claim,
                        const uint8_t *prefix, uint16_t from, uint16_t to)
{
    uint8_t *const message = hydro_packet_start_icmp(packet, prefix, from, to, HYDRO_CLAIM_SIZE);
    if (!claim->is_answer) {
        /* A relay that has the claimed address, or routes through it, would suspect a loop. */
        uint8_t *const identifier = packet->data + HYDRO_IPV6_SOURCE + HYDRO_PREFIX_SIZE;
        memcpy(identifier, claim->eui64, HYDRO_EUI64_SIZE);
        identifier[0] ^= UNIVERSAL_BIT;
    }
    message[CLAIM_CODE] = claim->is_answer ? HYDRO_CODE_ANSWER : HYDRO_CODE_CLAIM;
    message[TENURE] = claim->tenure;
    message[METRIC] = claim->metric;
    hydro_wire_put16(message + ADDRESS, claim->address);
    hydro_wire_put16(message + PARENT, claim->parent);
    hydro_wire_put16(message + SENDER, claim->sender);
    memcpy(message + EUI64, claim->eui64, HYDRO_EUI64_SIZE);
    hydro_packet_seal_icmp(packet);
}

/*@ requires \valid(claim) && parsed(packet);
    requires \separated(claim, packet, packet->data + (0 .. packet->length - 1));
    assigns *claim; */
bool hydro_claim_decode(struct hydro_claim *claim, const struct hydro_packet *packet)
{
    const uint8_t *const message = packet->data + packet->layout.payload;
    if (hydro_packet_icmp_type(packet) != HYDRO_ICMP_TYPE ||
        packet->length < packet->layout.payload + HYDRO_CLAIM_SIZE ||
        (message[CLAIM_CODE] != HYDRO_CODE_CLAIM && message[CLAIM_CODE] != HYDRO_CODE_ANSWER)) {
        return false;
    }
    claim->is_answer = message[CLAIM_CODE] == HYDRO_CODE_ANSWER;
    claim->tenure = message[TENURE];
    claim->metric = message[METRIC];
    claim->address = hydro_wire_get16(message + ADDRESS);
    claim->parent = hydro_wire_get16(message + PARENT);
    claim->sender = hydro_wire_get16(message + SENDER);
    memcpy(claim->eui64, message + EUI64, HYDRO_EUI64_SIZE);
    return claim->tenure <= HYDRO_TENURE_FIXED && claim->metric != 0U &&
           hydro_is_node(claim->address) && hydro_is_node(claim->parent) &&
           hydro_is_node(claim->sender) && claim->parent != claim->sender;
}

/* To some stacks, 0 is the broadcast address. */
static bool may_be_chosen(uint16_t address)
{
    return address != 0U && hydro_is_node(address);
}

uint16_t hydro_name_first(const uint8_t *eui64)
{
    const uint16_t ending = hydro_wire_get16(eui64 + HYDRO_EUI64_SIZE - 2U);
    return may_be_chosen(ending) ? ending : hydro_name_next(eui64, ending);
}

uint16_t hydro_name_next(const uint8_t *eui64, uint16_t taken)
{
    uint32_t state = 0;
    uint16_t stride = 0;
    for (size_t i = 0; i < HYDRO_EUI64_SIZE; i++) {
        state += (uint32_t)stride << 8U | eui64[i];
        stride = hydro_timer_draw(&state);
    }
    /* An odd stride visits every address before it comes round. */
    do {
        taken = (uint16_t)(taken + (stride | 1U));
    } while (!may_be_chosen(taken));
    return taken;
}
