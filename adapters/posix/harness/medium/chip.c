#include "medium/chip.h"

#include "hydro/types.h"

#define FIRMWARE "HYDRO/" HYDRO_VERSION "; PRETEND STICK"
#define NO_SHORT_ADDRESS 0xFFFEU

void medium_chip_write_status(struct spinel_writer *reply, uint8_t tid, enum spinel_status status)
{
    spinel_begin(reply, tid, SPINEL_VALUE_IS, SPINEL_STATUS);
    spinel_put_packed(reply, status);
}

void medium_chip_reset(struct medium_chip *chip, struct spinel_writer *notice)
{
    *chip = (struct medium_chip){.eui64 = chip->eui64,
                                 .short_address = NO_SHORT_ADDRESS,
                                 .pan = LOWPAN_BROADCAST,
                                 .channel = SPINEL_FIRST_CHANNEL};
    medium_chip_write_status(notice, SPINEL_UNSOLICITED, SPINEL_POWER_ON);
}

static bool get_constant(uint32_t property, struct spinel_writer *reply)
{
    static const struct {
        enum spinel_property property;
        uint32_t number;
    } packed[] = {
        {SPINEL_PROTOCOL, SPINEL_MAJOR},
        {SPINEL_PROTOCOL, SPINEL_MINOR},
        {SPINEL_CAPABILITIES, SPINEL_IS_RADIO},
        {SPINEL_CAPABILITIES, SPINEL_HAS_RAW_FRAMES},
        {SPINEL_CAPABILITIES, SPINEL_HAS_API_VERSION},
        {SPINEL_CAPABILITIES, SPINEL_HAS_OLDEST_HOST},
        {SPINEL_API_VERSION, SPINEL_API},
        {SPINEL_OLDEST_HOST, SPINEL_OLDEST_API},
        {SPINEL_ABILITIES, SPINEL_AWAITS_ACKS | SPINEL_RETRIES | SPINEL_DOES_CSMA},
    };
    const size_t before = reply->size;
    for (size_t i = 0; i < sizeof packed / sizeof *packed; i++) {
        if (packed[i].property == property) {
            spinel_put_packed(reply, packed[i].number);
        }
    }
    if (property == SPINEL_FIRMWARE) {
        spinel_put_bytes(reply, FIRMWARE, sizeof FIRMWARE);
    } else if (property == SPINEL_SENSITIVITY) {
        spinel_put(reply, (uint8_t)MEDIUM_CHIP_SENSITIVITY, 1);
    }
    return reply->size != before;
}

static bool get(const struct medium_chip *chip, uint32_t property, struct spinel_writer *reply)
{
    switch (property) {
    case SPINEL_EUI64:
    case SPINEL_LONG_ADDRESS:
        spinel_put_eui64(reply, property == SPINEL_EUI64 ? chip->eui64 : chip->long_address);
        return true;
    case SPINEL_PAN:
    case SPINEL_SHORT_ADDRESS:
        spinel_put(reply, property == SPINEL_PAN ? chip->pan : chip->short_address, 2);
        return true;
    case SPINEL_CHANNEL:
        spinel_put(reply, chip->channel, 1);
        return true;
    case SPINEL_ENABLED:
        spinel_put(reply, chip->is_enabled, 1);
        return true;
    case SPINEL_RECEIVING:
    case SPINEL_PROMISCUOUS:
        spinel_put(reply, property == SPINEL_RECEIVING ? chip->is_receiving : chip->is_promiscuous,
                   1);
        return true;
    default:
        return get_constant(property, reply);
    }
}

static enum spinel_status set(struct medium_chip *chip, uint32_t property,
                              struct spinel_reader *value)
{
    struct medium_chip next = *chip;
    switch (property) {
    case SPINEL_ENABLED:
        next.is_enabled = spinel_take(value, 1) != 0U;
        break;
    case SPINEL_RECEIVING:
        next.is_receiving = spinel_take(value, 1) != 0U;
        break;
    case SPINEL_PROMISCUOUS:
        next.is_promiscuous = spinel_take(value, 1) != 0U;
        break;
    case SPINEL_CHANNEL:
        next.channel = (uint8_t)spinel_take(value, 1);
        break;
    case SPINEL_PAN:
        next.pan = (uint16_t)spinel_take(value, 2);
        break;
    case SPINEL_SHORT_ADDRESS:
        next.short_address = (uint16_t)spinel_take(value, 2);
        break;
    case SPINEL_LONG_ADDRESS:
        next.long_address = spinel_take_eui64(value);
        break;
    default:
        return SPINEL_UNKNOWN_PROPERTY;
    }
    if (value->failed) {
        return SPINEL_PARSE_ERROR;
    }
    if (!chip->is_enabled && property != SPINEL_ENABLED) {
        return SPINEL_WRONG_STATE;
    }
    if (next.channel < SPINEL_FIRST_CHANNEL || next.channel > SPINEL_LAST_CHANNEL) {
        return SPINEL_BAD_ARGUMENT;
    }
    *chip = next;
    return SPINEL_OK;
}

void medium_chip_answer(struct medium_chip *chip, struct spinel_message *request,
                        struct spinel_writer *reply)
{
    enum spinel_status status = request->command == SPINEL_GET ? SPINEL_OK : SPINEL_BAD_COMMAND;
    if (request->command == SPINEL_SET) {
        status = set(chip, request->property, &request->value);
    }
    spinel_begin(reply, request->tid, SPINEL_VALUE_IS, request->property);
    if (status != SPINEL_OK || !get(chip, request->property, reply)) {
        medium_chip_write_status(reply, request->tid,
                                 status != SPINEL_OK ? status : SPINEL_UNKNOWN_PROPERTY);
    }
}

enum medium_hearing medium_chip_filter(const struct medium_chip *chip,
                                       const struct lowpan_frame *frame, uint8_t channel)
{
    const struct lowpan_address to = frame->destination;
    const bool is_for_all = lowpan_same_address(to, lowpan_short_address(LOWPAN_BROADCAST));
    const bool is_for_us =
        lowpan_same_address(to, lowpan_short_address(chip->short_address)) ||
        lowpan_same_address(to, (struct lowpan_address){chip->long_address, LOWPAN_ADDRESS_LONG});
    if (!chip->is_enabled || !chip->is_receiving || channel != chip->channel ||
        frame->type == LOWPAN_FRAME_ACK) {
        return MEDIUM_UNHEARD;
    }
    if (chip->is_promiscuous) {
        return MEDIUM_HEARD;
    }
    if ((frame->pan != chip->pan && frame->pan != LOWPAN_BROADCAST) || !(is_for_all || is_for_us)) {
        return MEDIUM_UNHEARD;
    }
    return !is_for_all && frame->ack_request ? MEDIUM_ACKNOWLEDGED : MEDIUM_HEARD;
}
