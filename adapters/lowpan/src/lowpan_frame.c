#include "lowpan/frame.h"

#include "lowpan_reader.h"

/* The frame control field, IEEE 802.15.4-2015 section 7.2.1. */
#define TYPE_MASK 0x0007U
#define SECURITY 0x0008U
#define ACK_REQUEST 0x0020U
#define PAN_COMPRESSION 0x0040U
#define NO_SEQUENCE 0x0100U
#define HAS_ELEMENTS 0x0200U
#define DESTINATION_SHIFT 10U
#define VERSION_SHIFT 12U
#define SOURCE_SHIFT 14U
#define RESERVED_MODE 1U
#define VERSION_2006 1U
#define VERSION_2015 2U

/* Information elements, section 7.4. */
#define PAYLOAD_ELEMENT 0x8000U
#define END_BEFORE_PAYLOAD_ELEMENTS 0x7EU
#define END_BEFORE_PAYLOAD 0x7FU
#define END_OF_PAYLOAD_ELEMENTS 0x0FU

struct pans {
    bool destination;
    bool source;
};

/* Table 7-2. For the frames that earlier versions allow, only two long addresses differ. */
/*@ requires \valid_read(frame); assigns \nothing; */
static struct pans pans_present(const struct lowpan_frame *frame, bool compressed, bool is_2015)
{
    const bool to = frame->destination.mode != LOWPAN_ADDRESS_NONE;
    const bool from = frame->source.mode != LOWPAN_ADDRESS_NONE;
    if (to && from) {
        const bool one_at_most = is_2015 && frame->destination.mode == LOWPAN_ADDRESS_LONG &&
                                 frame->source.mode == LOWPAN_ADDRESS_LONG;
        return one_at_most ? (struct pans){!compressed, false} : (struct pans){true, !compressed};
    }
    if (!to && !from) {
        return (struct pans){compressed, false};
    }
    return (struct pans){to && !compressed, from && !compressed};
}

/*@ requires \valid_read(frame); assigns \nothing; */
static bool is_valid_before_2015(const struct lowpan_frame *frame, bool compressed)
{
    const bool to = frame->destination.mode != LOWPAN_ADDRESS_NONE;
    const bool from = frame->source.mode != LOWPAN_ADDRESS_NONE;
    if (frame->type == LOWPAN_FRAME_ACK) {
        return !to && !from && !compressed;
    }
    return compressed ? to && from : to || from;
}

/*@ requires reading(reader); assigns *reader; ensures read_on{Pre, Here}(reader); */
static uint64_t read_address(struct reader *reader, enum lowpan_address_mode mode)
{
    if (mode == LOWPAN_ADDRESS_NONE) {
        return 0;
    }
    uint64_t value = reader_little16(reader);
    /*@ loop invariant read_on{Pre, Here}(reader); loop assigns shift, value, *reader; */
    for (unsigned shift = 16; mode == LOWPAN_ADDRESS_LONG && shift < 64; shift += 16) {
        value |= (uint64_t)reader_little16(reader) << shift;
    }
    return value;
}

/*@ requires reading(reader); assigns *reader; ensures read_on{Pre, Here}(reader); */
static bool skip_elements(struct reader *reader)
{
    bool in_payload = false;
    /*@ loop invariant read_on{Pre, Here}(reader); loop assigns in_payload, *reader; */
    while (reader->left > 0) {
        const unsigned descriptor = reader_little16(reader);
        if (!reader->truncated && ((descriptor & PAYLOAD_ELEMENT) != 0) != in_payload) {
            return false;
        }
        const unsigned id = in_payload ? descriptor >> 11 & 0x0FU : descriptor >> 7;
        reader_skip(reader, descriptor & (in_payload ? 0x07FFU : 0x007FU));
        if (id == (in_payload ? END_OF_PAYLOAD_ELEMENTS : END_BEFORE_PAYLOAD)) {
            break;
        }
        in_payload = in_payload || id == END_BEFORE_PAYLOAD_ELEMENTS;
    }
    return true;
}

/*@ requires \valid(frame); assigns *frame; */
static enum lowpan_status read_control(unsigned control, struct lowpan_frame *frame)
{
    const unsigned type = control & TYPE_MASK;
    const unsigned version = control >> VERSION_SHIFT & 3U;
    const unsigned destination = control >> DESTINATION_SHIFT & 3U;
    const unsigned source = control >> SOURCE_SHIFT;
    if (type != LOWPAN_FRAME_DATA && type != LOWPAN_FRAME_ACK) {
        return LOWPAN_NOT_DATA;
    }
    if (version > VERSION_2015 || destination == RESERVED_MODE || source == RESERVED_MODE) {
        return LOWPAN_BAD_FRAME;
    }
    frame->type = (enum lowpan_frame_type)type;
    frame->destination.mode = (enum lowpan_address_mode)destination;
    frame->source.mode = (enum lowpan_address_mode)source;
    frame->ack_request = control & ACK_REQUEST;
    frame->is_authentic = false;
    frame->has_sequence = version < VERSION_2015 || !(control & NO_SEQUENCE);
    if (version < VERSION_2015 && !is_valid_before_2015(frame, control & PAN_COMPRESSION)) {
        return LOWPAN_BAD_FRAME;
    }
    return LOWPAN_OK;
}

/*@ requires source(bytes, length) && \valid(frame);
    assigns *frame;
    ensures \result == LOWPAN_OK ==> source(frame->payload, frame->payload_length); */
enum lowpan_status lowpan_frame_parse(const uint8_t *bytes, size_t length,
                                      struct lowpan_frame *frame)
{
    if (length > LOWPAN_MAX_FRAME - LOWPAN_FCS_SIZE) {
        return LOWPAN_TOO_LONG;
    }
    struct reader reader = {bytes, length, false};
    const unsigned control = reader_little16(&reader);
    const enum lowpan_status status =
        reader.truncated ? LOWPAN_TRUNCATED : read_control(control, frame);
    if (status != LOWPAN_OK) {
        return status;
    }

    const bool is_2015 = (control >> VERSION_SHIFT & 3U) == VERSION_2015;
    const struct pans pans = pans_present(frame, control & PAN_COMPRESSION, is_2015);
    frame->sequence = frame->has_sequence ? reader_octet(&reader) : 0;
    frame->pan = pans.destination ? reader_little16(&reader) : LOWPAN_BROADCAST;
    frame->destination.value = read_address(&reader, frame->destination.mode);
    if (pans.source) {
        const uint16_t pan = reader_little16(&reader);
        frame->pan = pans.destination ? frame->pan : pan;
    }
    frame->source.value = read_address(&reader, frame->source.mode);
    const bool is_plain = !(control & SECURITY);
    if (is_plain && is_2015 && (control & HAS_ELEMENTS) && !skip_elements(&reader)) {
        return LOWPAN_BAD_FRAME;
    }
    if (!is_2015 && frame->type == LOWPAN_FRAME_ACK && reader.left > 0) {
        return LOWPAN_BAD_FRAME;
    }
    frame->payload = reader.at;
    frame->payload_length = reader.left;
    if (reader.truncated) {
        return LOWPAN_TRUNCATED;
    }
    return is_plain ? LOWPAN_OK : LOWPAN_SECURED;
}

static void put_little16(uint8_t *at, unsigned value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
}

size_t lowpan_frame_write_header(uint8_t *bytes, const struct lowpan_hop *hop, uint8_t sequence)
{
    const unsigned control = LOWPAN_FRAME_DATA | PAN_COMPRESSION | VERSION_2006 << VERSION_SHIFT |
                             LOWPAN_ADDRESS_SHORT << DESTINATION_SHIFT |
                             LOWPAN_ADDRESS_SHORT << SOURCE_SHIFT;
    put_little16(bytes, hop->destination == LOWPAN_BROADCAST ? control : control | ACK_REQUEST);
    bytes[2] = sequence;
    put_little16(bytes + 3, hop->pan);
    put_little16(bytes + 5, hop->destination);
    put_little16(bytes + 7, hop->source);
    return LOWPAN_HEADER_SIZE;
}

size_t lowpan_frame_write_ack(uint8_t *bytes, uint8_t sequence)
{
    put_little16(bytes, LOWPAN_FRAME_ACK);
    bytes[2] = sequence;
    return LOWPAN_ACK_SIZE;
}

/* CRC-16/KERMIT, x^16 + x^12 + x^5 + 1 reflected, an octet at a time without a table. */
/*@ requires source(bytes, length); assigns \nothing; */
static unsigned crc(const uint8_t *bytes, size_t length)
{
    unsigned sum = 0;
    /*@ loop assigns i, sum; */
    for (size_t i = 0; i < length; i++) {
        unsigned octet = sum ^ bytes[i];
        octet = (octet ^ octet << 4) & 0xFFU;
        sum = sum >> 8 ^ octet << 8 ^ octet << 3 ^ octet >> 4;
    }
    return sum;
}

size_t lowpan_fcs_append(uint8_t *bytes, size_t length)
{
    put_little16(bytes + length, crc(bytes, length));
    return length + LOWPAN_FCS_SIZE;
}

/*@ requires source(bytes, length); assigns \nothing; */
enum lowpan_status lowpan_fcs_check(const uint8_t *bytes, size_t length)
{
    if (length < LOWPAN_FCS_SIZE) {
        return LOWPAN_TRUNCATED;
    }
    if (length > LOWPAN_MAX_FRAME) {
        return LOWPAN_TOO_LONG;
    }
    return crc(bytes, length) == 0 ? LOWPAN_OK : LOWPAN_BAD_FCS;
}
