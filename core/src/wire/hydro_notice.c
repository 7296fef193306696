/* The notice option. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

size_t hydro_notice_encode(const struct hydro_notice *notice, uint8_t *out, size_t size)
{
    const size_t needed = hydro_notice_size(notice);
    if (size < needed) {
        return 0;
    }
    out[0] = HYDRO_OPTION_REPORT;
    out[1] = (uint8_t)(needed - 2U);
    out[2] = (uint8_t)(HYDRO_SUBTYPE_NOTICE << 4U | notice->flags);
    out[3] = notice->detours;
    if (notice->from != HYDRO_NO_NODE) {
        hydro_wire_put16(out + 4, notice->from);
        hydro_wire_put16(out + 6, notice->to);
    }
    return needed;
}

static void clear(struct hydro_notice *notice)
{
    notice->from = HYDRO_NO_NODE;
    notice->to = HYDRO_NO_NODE;
    notice->flags = 0;
    notice->detours = 0;
}

enum hydro_verdict hydro_notice_decode(struct hydro_notice *notice, const uint8_t *in, size_t size)
{
    clear(notice);
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    notice->flags = in[2] & 0x0FU;
    notice->detours = in[3];
    if (in[1] == 6U) {
        notice->from = hydro_wire_get16(in + 4);
        notice->to = hydro_wire_get16(in + 6);
    }
    const bool sound = in[0] == HYDRO_OPTION_REPORT && in[2] >> 4U == HYDRO_SUBTYPE_NOTICE &&
                       (in[1] == 2U || hydro_is_node(notice->from));
    return sound ? HYDRO_OK : HYDRO_DROP_BAD_OPTION;
}

void hydro_notice_read(struct hydro_notice *notice, const struct hydro_packet *packet)
{
    /* Decoding no octets leaves an empty notice. */
    (void)hydro_notice_decode(notice, hydro_packet_part(packet, HYDRO_PART_NOTICE),
                              hydro_packet_has(packet, HYDRO_PART_NOTICE) ? 8U : 0U);
}

bool hydro_notice_attach(struct hydro_packet *packet, const struct hydro_notice *notice)
{
    const size_t size = hydro_notice_size(notice);
    uint8_t *const option = hydro_packet_insert_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, size);
    if (option == NULL) {
        return false;
    }
    (void)hydro_notice_encode(notice, option, size);
    (void)hydro_packet_parse(packet);
    return true;
}

bool hydro_notice_mark(struct hydro_packet *packet, enum hydro_notice_flag flag)
{
    static const struct hydro_notice empty = {HYDRO_NO_NODE, HYDRO_NO_NODE, 0, 0};
    if (!hydro_packet_has(packet, HYDRO_PART_NOTICE) && !hydro_notice_attach(packet, &empty)) {
        return false;
    }
    hydro_packet_part(packet, HYDRO_PART_NOTICE)[2] |= (uint8_t)flag;
    return true;
}
