#include "lowpan/send.h"

#include "lowpan_format.h"

#define MIN_ROOM 64U

/* Contiki-NG keeps 148 octets of a first fragment, expanded, and 110 of each later one. */
#define NEXT_ROOM 110U
#define MAX_FIRST_EXPANDED 144U

static bool fits_one_frame(const struct lowpan_sender *sender, size_t compressed, size_t rest)
{
    return compressed + rest <= sender->room;
}

/* Contiki-NG also wants data after the compressed headers, hence the spare unit. */
static bool fits_first_fragment(const struct lowpan_sender *sender,
                                const struct lowpan_headers *headers)
{
    return FIRST_FRAGMENT_HEADER + headers->compressed + UNIT <= sender->room &&
           headers->expanded + UNIT <= MAX_FIRST_EXPANDED;
}

enum lowpan_status lowpan_send_begin(struct lowpan_sender *sender, const struct lowpan_hop *hop,
                                     const uint8_t *context, uint16_t tag, const uint8_t *datagram,
                                     size_t length)
{
    return lowpan_send_begin_within(sender, hop, context, tag, datagram, length,
                                    LOWPAN_MAX_PAYLOAD);
}

enum lowpan_status lowpan_send_begin_within(struct lowpan_sender *sender,
                                            const struct lowpan_hop *hop, const uint8_t *context,
                                            uint16_t tag, const uint8_t *datagram, size_t length,
                                            uint8_t room)
{
    sender->room = room;
    sender->length = 0;
    sender->offset = 0;
    sender->header_length = 0;
    if (length > LOWPAN_MAX_DATAGRAM || room < MIN_ROOM || room > LOWPAN_MAX_PAYLOAD) {
        return LOWPAN_TOO_LONG;
    }
    const struct lowpan_shared shared = {lowpan_short_address(hop->source),
                                         lowpan_short_address(hop->destination), context};
    struct lowpan_headers headers = {.compressed = room + 1U};
    do { /* Each further round leaves one more header inline. */
        const enum lowpan_status status = lowpan_iphc_compress(
            &shared, datagram, length, sender->header, headers.compressed - 1, &headers);
        if (status != LOWPAN_OK) {
            return status;
        }
    } while (!fits_one_frame(sender, headers.compressed, length - headers.expanded) &&
             !fits_first_fragment(sender, &headers));
    if (length == IPV6_SIZE) { /* Contiki-NG refuses IPHC with nothing after it. */
        sender->header[0] = DISPATCH_IPV6;
        headers = (struct lowpan_headers){.compressed = 1};
    }
    sender->datagram = datagram;
    sender->hop = *hop;
    sender->length = (uint16_t)length;
    sender->offset = (uint16_t)headers.expanded;
    sender->tag = tag;
    sender->header_length = (uint8_t)headers.compressed;
    return LOWPAN_OK;
}

static void write_fragment_header(const struct lowpan_sender *sender, unsigned dispatch,
                                  uint8_t *out)
{
    put16(out, dispatch << 8 | sender->length);
    put16(out + 2, sender->tag);
}

size_t lowpan_send_next(struct lowpan_sender *sender, uint8_t sequence,
                        uint8_t frame[LOWPAN_MAX_FRAME])
{
    if (lowpan_send_done(sender)) {
        return 0;
    }
    size_t at = lowpan_frame_write_header(frame, &sender->hop, sequence);
    size_t count = (size_t)sender->length - sender->offset;
    if (sender->header_length == 0) {
        write_fragment_header(sender, DISPATCH_NEXT_FRAGMENT, frame + at);
        frame[at + FIRST_FRAGMENT_HEADER] = (uint8_t)(sender->offset / UNIT);
        at += NEXT_FRAGMENT_HEADER;
        const size_t left = (size_t)sender->room - NEXT_FRAGMENT_HEADER;
        const size_t room = left < NEXT_ROOM ? left : NEXT_ROOM;
        count = count <= room ? count : room / UNIT * UNIT;
    } else if (!fits_one_frame(sender, sender->header_length, count)) {
        write_fragment_header(sender, DISPATCH_FIRST_FRAGMENT, frame + at);
        at += FIRST_FRAGMENT_HEADER;
        const size_t room =
            ((size_t)sender->room - FIRST_FRAGMENT_HEADER - sender->header_length) / UNIT * UNIT;
        const size_t allowed = MAX_FIRST_EXPANDED - sender->offset;
        count = room < allowed ? room : allowed;
    }
    memcpy(frame + at, sender->header, sender->header_length);
    at += sender->header_length;
    memcpy(frame + at, sender->datagram + sender->offset, count);
    sender->header_length = 0;
    sender->offset = (uint16_t)(sender->offset + count);
    return at + count;
}

bool lowpan_send_done(const struct lowpan_sender *sender)
{
    return sender->header_length == 0 && sender->offset == sender->length;
}
