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
};

void decoder_init(struct decoder *decoder, const uint8_t *prefix, bool show_all)
{
    lowpan_receiver_init(&decoder->receiver, decoder->slots, DECODE_SLOTS);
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

static enum lowpan_status read_frame(struct decoder *decoder, struct decode_content content,
                                     uint64_t time_us, struct findings *found)
{
    enum lowpan_status status = strip_fcs(&content);
    if (status != LOWPAN_OK) {
        return status;
    }
    struct lowpan_frame frame;
    status = lowpan_frame_parse(content.octets, content.size, &frame);
    if (status != LOWPAN_OK) {
        return status;
    }
    found->from = frame.source;
    found->to = frame.destination;
    status = lowpan_receive(&decoder->receiver, &frame, decoder->prefix, (uint32_t)(time_us / 1000),
                            decoder->datagram, &found->datagram.size);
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

static json_t *make_record(const struct decode_packet *packet, const struct findings *found)
{
    return json_pack("{sI so* so* so* so* so* sO ss*}", "frame", (json_int_t)packet->number, "time",
                     packet->timed ? json_real((double)packet->time_us / 1e6) : NULL, "from",
                     link_address(found->from), "to", link_address(found->to), "source",
                     ip_address(&found->datagram, HYDRO_IPV6_SOURCE), "destination",
                     ip_address(&found->datagram, HYDRO_IPV6_DESTINATION), "messages",
                     found->datagram.messages, "error", found->error);
}

bool decoder_take(struct decoder *decoder, const struct decode_packet *packet, json_t **record)
{
    *record = NULL;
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
    if (datagram->prefix != NULL && !decoder->prefix_is_given) {
        memcpy(decoder->prefix, datagram->prefix, sizeof decoder->prefix);
        decoder->prefix_is_known = true;
    }
    if (shown && !datagram->out_of_memory) {
        *record = make_record(packet, &found);
    }
    json_decref(datagram->messages);
    return !shown || *record != NULL;
}
