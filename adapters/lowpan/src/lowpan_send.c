#include "lowpan/send.h"

#include "lowpan_format.h"

#define FIRST_ROOM (LOWPAN_MAX_PAYLOAD - FIRST_FRAGMENT_HEADER)

/* Contiki-NG keeps 148 octets of a first fragment, expanded, and 110 of each later one. */
#define NEXT_ROOM 110U
#define MAX_FIRST_EXPANDED 144U

static bool fits_one_frame(size_t compressed, size_t rest)
{
    return compressed + rest <= LOWPAN_MAX_PAYLOAD;
}

/* Contiki-NG also wants data after the compressed headers, hence the spare unit. */
static bool fits_first_fragment(const struct lowpan_headers *headers)
{
    return headers->compressed + UNIT <= FIRST_ROOM &&
           headers->expanded + UNIT <= MAX_FIRST_EXPANDED;
}

enum lowpan_status lowpan_send_begin(struct lowpan_sender *sender, const struct lowpan_hop *hop,
                                     const uint8_t *context, uint16_t tag, const uint8_t *datagram,
                                     size_t length)
{
    sender->length = 0;
    sender->offset = 0;
    sender->header_length = 0;
    if (length > LOWPAN_MAX_DATAGRAM) {
        return LOWPAN_TOO_LONG;
    }
    const struct lowpan_shared shared = {lowpan_short_address(hop->source),
                                         lowpan_short_address(hop->destination), context};
    struct lowpan_headers headers = {.compressed = sizeof sender->header + 1};
    do { /* Each further round leaves one more header inline. */
        const enum lowpan_status status = lowpan_iphc_compress(
            &shared, datagram, length, sender->header, headers.compressed - 1, &headers);
        if (status != LOWPAN_OK) {
            return status;
        }
    } while (!fits_one_frame(headers.compressed, length - headers.expanded) &&
             !fits_first_fragment(&headers));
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
        count = count <= NEXT_ROOM ? count : NEXT_ROOM / UNIT * UNIT;
    } else if (!fits_one_frame(sender->header_length, count)) {
        write_fragment_header(sender, DISPATCH_FIRST_FRAGMENT, frame + at);
        at += FIRST_FRAGMENT_HEADER;
        const size_t room = (FIRST_ROOM - sender->header_length) / UNIT * UNIT;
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
