#include "decode/decoder.h"

#include "decode/datagram.h"
#include "zep/zep.h"

#include <arpa/inet.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

#define CRC32_RESIDUE 0x2144DF1CU /* Of any octets with their own CRC after them. */

/* What has been found in one packet. */
struct findings {
    struct lowpan_address from, to;
    struct decode_datagram datagram;
    const char *error;
    bool is_plain, is_authentic; /**< Of a data frame. */
};

void decoder_init(struct decoder *decoder, const uint8_t *prefix, bool show_all)
{
    decoder->cipher = NULL;
    decoder->senders = NULL;
    decoder->has_shared_address = false;
    decoder->introductions = 0;
    decoder->tally = (struct decode_tally){0};
    lowpan_receiver_init(&decoder->plain, decoder->slots[0], DECODE_SLOTS);
    lowpan_receiver_init(&decoder->authentic, decoder->slots[1], DECODE_SLOTS);
    memset(decoder->prefix, 0, sizeof decoder->prefix);
    if (prefix != NULL) {
        memcpy(decoder->prefix, prefix, sizeof decoder->prefix);
    }
    decoder->prefix_is_known = decoder->prefix_is_given = prefix != NULL;
    decoder->show_all = show_all;
}

static enum lowpan_status strip_fcs(struct decode_content *frame)
{
    const size_t size = frame->size;
    if (frame->form == DECODE_FRAME) {
        return LOWPAN_OK;
    }
    const size_t fcs_size = frame->form == DECODE_FRAME_FCS ? LOWPAN_FCS_SIZE : sizeof(uint32_t);
    if (size < fcs_size) {
        return LOWPAN_TRUNCATED;
    }
    frame->size -= fcs_size;
    if (frame->form == DECODE_FRAME_FCS) {
        return lowpan_fcs_check(frame->octets, size);
    }
    return crc32_z(0, frame->octets, size) == CRC32_RESIDUE ? LOWPAN_OK : LOWPAN_BAD_FCS;
}

static void keep_frame(struct decoder *decoder, const uint8_t *octets, size_t size)
{
    decoder->frame_size = size <= sizeof decoder->frame ? size : 0;
    memcpy(decoder->frame, octets, decoder->frame_size);
}

static struct lowpan_acquaintances acquaintances(const struct decoder *decoder)
{
    const size_t count = decoder->introductions;
    return (struct lowpan_acquaintances){decoder->introduced,
                                         count < DECODE_SENDERS ? count : DECODE_SENDERS};
}

static void remember(struct decoder *decoder, uint16_t address, const uint8_t *eui64)
{
    const struct lowpan_acquaintances known = acquaintances(decoder);
    for (size_t i = 0; i < known.count; i++) {
        if (known.neighbours[i].address == address &&
            memcmp(known.neighbours[i].sender, eui64, LOWPAN_SENDER_SIZE) == 0) {
            return;
        }
    }
    struct lowpan_neighbour *entry =
        &decoder->introduced[decoder->introductions++ % DECODE_SENDERS];
    memcpy(entry->sender, eui64, LOWPAN_SENDER_SIZE);
    entry->address = address;
}

/* @return False if memory ran out. */
static bool note_sender(struct decoder *decoder, const struct lowpan_frame *frame,
                        const uint8_t *eui64)
{
    if (frame->source.mode != LOWPAN_ADDRESS_SHORT) {
        return true;
    }
    remember(decoder, (uint16_t)frame->source.value, eui64);
    if (decoder->senders == NULL) {
        return true;
    }
    char name[sizeof "00050023"];
    (void)snprintf(name, sizeof name, "%04x%04x", (uint16_t)frame->source.value, frame->pan);
    json_t *digits =
        json_sprintf("%04x%04x%04x%04x", hydro_wire_get16(eui64), hydro_wire_get16(eui64 + 2),
                     hydro_wire_get16(eui64 + 4), hydro_wire_get16(eui64 + 6));
    const json_t *former = json_object_get(decoder->senders, name);
    decoder->has_shared_address |= former != NULL && !json_equal(former, digits);
    return json_object_set_new(decoder->senders, name, digits) == 0;
}

/* Leaves the plain frame in `copy`. */
static enum lowpan_status open_frame(struct decoder *decoder, struct decode_content content,
                                     uint8_t copy[LOWPAN_MAX_FRAME], struct lowpan_frame *frame,
                                     struct findings *found)
{
    enum lowpan_status status = frame->type == LOWPAN_FRAME_DATA ? LOWPAN_SECURED : LOWPAN_NOT_DATA;
    struct lowpan_ccm ccm;
    if (decoder->cipher != NULL) {
        memcpy(copy, content.octets, content.size);
        status = lowpan_decrypt(decoder->cipher, acquaintances(decoder), copy, &content.size, frame,
                                &ccm);
    }
    if (status == LOWPAN_OK) {
        keep_frame(decoder, copy, content.size);
        found->datagram.out_of_memory = !note_sender(decoder, frame, ccm.nonce);
    }
    decoder->tally.authentic += status == LOWPAN_OK;
    decoder->tally.forged += status == LOWPAN_FORGED;
    decoder->tally.unread += status == LOWPAN_SECURED;
    decoder->tally.unknown += status == LOWPAN_UNKNOWN_SENDER;
    return status;
}

static enum lowpan_status read_frame(struct decoder *decoder, struct decode_content content,
                                     uint64_t time_us, struct findings *found)
{
    enum lowpan_status status = strip_fcs(&content);
    if (status != LOWPAN_OK) {
        return status;
    }
    keep_frame(decoder, content.octets, content.size);
    struct lowpan_frame frame;
    status = lowpan_frame_parse(content.octets, content.size, &frame);
    if (!lowpan_has_header(status)) {
        return status;
    }
    found->from = frame.source;
    found->to = frame.destination;
    uint8_t copy[LOWPAN_MAX_FRAME];
    if (status == LOWPAN_SECURED) {
        status = open_frame(decoder, content, copy, &frame, found);
        if (status != LOWPAN_OK) {
            return status;
        }
    }
    found->is_authentic = frame.is_authentic;
    found->is_plain = !frame.is_authentic && frame.type == LOWPAN_FRAME_DATA;
    status = lowpan_receive(frame.is_authentic ? &decoder->authentic : &decoder->plain, &frame,
                            decoder->prefix, (uint32_t)(time_us / 1000), decoder->datagram,
                            &found->datagram.size);
    if (status == LOWPAN_OK) {
        found->datagram.octets = decoder->datagram;
        found->datagram.exact_addresses = decoder->prefix_is_known;
    }
    return status;
}

/* Leaves a datagram in `found`, or an error, or neither. */
static void find_datagram(struct decoder *decoder, const struct decode_packet *packet,
                          struct findings *found)
{
    struct decode_content content = packet->content;
    if (content.form == DECODE_IPV6) {
        found->datagram.octets = content.octets;
        found->datagram.size = content.size;
        found->datagram.exact_addresses = true;
        return;
    }
    if (packet->is_cut || content.form == DECODE_BAD_TAP) {
        found->error = packet->is_cut ? "cut_by_capture" : "bad_tap_header";
        return;
    }
    if (content.form == DECODE_ZEP) {
        struct zep_message zep;
        const enum zep_status status = zep_decode(&zep, content.octets, content.size);
        if (status != ZEP_OK || zep.type != ZEP_DATA) {
            found->error = status != ZEP_OK ? zep_status_name(status) : NULL;
            return;
        }
        content = (struct decode_content){DECODE_FRAME, zep.frame, zep.length};
    }
    const enum lowpan_status status = read_frame(decoder, content, packet->time_us, found);
    if (lowpan_is_error(status) && status != LOWPAN_NOT_DATA && status != LOWPAN_REPEAT) {
        found->error = lowpan_status_name(status);
    }
}

static json_t *link_address(struct lowpan_address address)
{
    if (address.mode == LOWPAN_ADDRESS_LONG) {
        return json_sprintf("%016" PRIx64, address.value);
    }
    return address.mode == LOWPAN_ADDRESS_SHORT ? json_integer((json_int_t)address.value) : NULL;
}

static json_t *ip_address(const struct decode_datagram *datagram, enum hydro_ipv6_field field)
{
    char text[INET6_ADDRSTRLEN];
    if (datagram->octets == NULL || datagram->size < HYDRO_IPV6_HEADER) {
        return NULL;
    }
    return json_string(inet_ntop(AF_INET6, datagram->octets + field, text, sizeof text));
}

static json_t *make_record(const struct decoder *decoder, const struct decode_packet *packet,
                           const struct findings *found)
{
    const bool tells_security = found->is_authentic || (found->is_plain && decoder->cipher != NULL);
    return json_pack("{sI so* so* so* so* so* so* sO ss*}", "frame", (json_int_t)packet->number,
                     "time", packet->timed ? json_real((double)packet->time_us / 1e6) : NULL,
                     "from", link_address(found->from), "to", link_address(found->to), "source",
                     ip_address(&found->datagram, HYDRO_IPV6_SOURCE), "destination",
                     ip_address(&found->datagram, HYDRO_IPV6_DESTINATION), "secured",
                     tells_security ? json_boolean(found->is_authentic) : NULL, "messages",
                     found->datagram.messages, "error", found->error);
}

bool decoder_take(struct decoder *decoder, const struct decode_packet *packet, json_t **record)
{
    *record = NULL;
    decoder->frame_size = 0;
    if (packet->content.form == DECODE_OTHER) {
        return true;
    }
    struct findings found = {.datagram.messages = json_array()};
    struct decode_datagram *datagram = &found.datagram;
    find_datagram(decoder, packet, &found);
    bool shown = !packet->timed || found.error != NULL;
    if (datagram->octets != NULL) {
        decode_datagram(datagram);
        found.error = datagram->verdict != HYDRO_OK ? hydro_verdict_name(datagram->verdict) : NULL;
        /* Off the radio, a datagram without Hydro's headers is not ours to fault. */
        shown = shown || decoder->show_all || datagram->is_hydro ||
                (found.error != NULL && packet->content.form != DECODE_IPV6);
    }
    const bool is_stranger = found.is_plain && decoder->tally.authentic > 0;
    if (datagram->prefix != NULL && !decoder->prefix_is_given && !is_stranger) {
        memcpy(decoder->prefix, datagram->prefix, sizeof decoder->prefix);
        decoder->prefix_is_known = true;
    }
    if (shown && !datagram->out_of_memory) {
        *record = make_record(decoder, packet, &found);
    }
    json_decref(datagram->messages);
    return !datagram->out_of_memory && (!shown || *record != NULL);
}
