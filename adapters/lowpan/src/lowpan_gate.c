#include "lowpan/gate.h"

#define NO_DIGIT 16U

static enum lowpan_status count(struct lowpan_gate *gate, enum lowpan_status status)
{
    if (status != LOWPAN_OK) {
        gate->drops[status]++;
    }
    return status;
}

enum lowpan_status lowpan_gate_out(struct lowpan_gate *gate, uint8_t bytes[LOWPAN_MAX_FRAME],
                                   size_t *length)
{
    if (!lowpan_gate_is_open(gate)) {
        *length = 0;
        return LOWPAN_CIPHER_FAILED;
    }
    return count(gate, lowpan_seal(&gate->security, bytes, length));
}

static bool is_ours(const struct lowpan_frame *frame, uint16_t pan, uint16_t address)
{
    return (frame->pan == pan || frame->pan == LOWPAN_BROADCAST) &&
           frame->destination.mode == LOWPAN_ADDRESS_SHORT &&
           (frame->destination.value == address || frame->destination.value == LOWPAN_BROADCAST);
}

enum lowpan_status lowpan_gate_in(struct lowpan_gate *gate, uint16_t pan, uint16_t address,
                                  uint8_t *bytes, size_t *length)
{
    struct lowpan_frame frame;
    const enum lowpan_status status = lowpan_frame_parse(bytes, *length, &frame);
    if (!lowpan_has_header(status) || !lowpan_gate_is_open(gate)) {
        return count(gate, status == LOWPAN_OK ? LOWPAN_UNSECURED : status);
    }
    if (!is_ours(&frame, pan, address)) {
        return LOWPAN_NOT_FOR_US;
    }
    return count(gate, lowpan_unseal(&gate->security, bytes, length, &frame));
}

static unsigned digit_value(char digit)
{
    if (digit >= '0' && digit <= '9') {
        return (unsigned)(digit - '0');
    }
    const unsigned letter = ((unsigned char)digit | 0x20U) - (unsigned)'a';
    return letter < 6U ? letter + 10U : NO_DIGIT;
}

static const char *skip_space(const char *text)
{
    while (*text == ' ' || *text == '\t' || *text == '\r' || *text == '\n') {
        text++;
    }
    return text;
}

bool lowpan_key_parse(const char *text, uint8_t key[LOWPAN_KEY_SIZE])
{
    unsigned bits = 0;
    for (size_t i = 0; i < LOWPAN_KEY_SIZE; i++, text += 2) {
        text = skip_space(text);
        if (digit_value(text[0]) == NO_DIGIT || digit_value(text[1]) == NO_DIGIT) {
            return false;
        }
        key[i] = (uint8_t)(digit_value(text[0]) << 4U | digit_value(text[1]));
        bits |= key[i];
    }
    return bits != 0U && *skip_space(text) == '\0';
}
