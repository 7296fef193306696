/* The notice option. */
#include "hydro_options.h"

static const uint8_t empty[HYDRO_NOTICE_SHORT] = {HYDRO_OPTION_REPORT, HYDRO_NOTICE_SHORT - 2U,
                                                  HYDRO_SUBTYPE_NOTICE << 4U, 0};

size_t hydro_notice_encode(const struct hydro_notice *notice, uint8_t *out, size_t size)
{
    const size_t needed = hydro_notice_size(notice);
    if (size < needed) {
        return 0;
    }
    hydro_option_start(out, needed, HYDRO_SUBTYPE_NOTICE,
                       (unsigned int)notice->flags << 8U | notice->detours);
    if (needed == HYDRO_NOTICE_LONG) {
        hydro_wire_put16(out + HYDRO_NOTICE_FROM, notice->from);
        hydro_wire_put16(out + HYDRO_NOTICE_TO, notice->to);
    }
    return needed;
}

/*@ requires \valid(notice) && readable(in, size) && \separated(notice, in + (0 .. size - 1));
    assigns *notice; */
enum hydro_verdict hydro_notice_decode(struct hydro_notice *notice, const uint8_t *in, size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    const bool is_long = hydro_option_names_node(in, HYDRO_NOTICE_LONG);
    if (in[0] != HYDRO_OPTION_REPORT || hydro_option_subtype(in) != HYDRO_SUBTYPE_NOTICE ||
        !(is_long || in[1] == HYDRO_NOTICE_SHORT - 2U)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    notice->flags = in[HYDRO_OPTION_KIND] & HYDRO_NOTICE_FLAGS;
    notice->detours = in[HYDRO_NOTICE_DETOURS];
    notice->from = is_long ? hydro_wire_get16(in + HYDRO_NOTICE_FROM) : HYDRO_NO_NODE;
    notice->to = is_long ? hydro_wire_get16(in + HYDRO_NOTICE_TO) : HYDRO_NO_NODE;
    return HYDRO_OK;
}

/*@ requires \valid(notice) && parsed(packet) && notice_fits(packet);
    requires \separated(notice, packet->data + (0 .. packet->length - 1));
    assigns *notice; */
void hydro_notice_read(struct hydro_notice *notice, const struct hydro_packet *packet)
{
    const uint8_t *const option = hydro_packet_has(packet, HYDRO_PART_NOTICE)
                                      ? hydro_packet_part(packet, HYDRO_PART_NOTICE)
                                      : empty;
    (void)hydro_notice_decode(notice, option, hydro_option_size(option));
}

bool hydro_notice_attach(struct hydro_packet *packet, const struct hydro_notice *notice)
{
    uint8_t option[HYDRO_NOTICE_LONG];
    (void)hydro_notice_encode(notice, option, sizeof option);
    return hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, option);
}

bool hydro_notice_mark(struct hydro_packet *packet, enum hydro_notice_flag flag)
{
    if (!hydro_packet_has(packet, HYDRO_PART_NOTICE) &&
        !hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, empty)) {
        return false;
    }
    hydro_packet_part(packet, HYDRO_PART_NOTICE)[HYDRO_OPTION_KIND] |= (uint8_t)flag;
    packet->layout.notice |= (uint8_t)flag;
    return true;
}
