/* The multicast option. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

size_t hydro_flood_encode(const struct hydro_flood_id *id, uint8_t *out, size_t size)
{
    if (size < HYDRO_FLOOD_SIZE) {
        return 0;
    }
    out[0] = HYDRO_OPTION_REPORT;
    out[1] = HYDRO_FLOOD_SIZE - 2U;
    hydro_wire_put16(out + 2, (uint16_t)((unsigned int)HYDRO_SUBTYPE_FLOOD << 12U | id->sequence));
    hydro_wire_put16(out + 4, id->origin);
    return HYDRO_FLOOD_SIZE;
}

enum hydro_verdict hydro_flood_decode(struct hydro_flood_id *id, const uint8_t *in, size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (in[0] != HYDRO_OPTION_REPORT || in[1] != HYDRO_FLOOD_SIZE - 2U ||
        in[2] >> 4U != HYDRO_SUBTYPE_FLOOD) {
        return HYDRO_DROP_BAD_OPTION;
    }
    id->sequence = hydro_wire_get16(in + 2) % HYDRO_SEQUENCE_SPAN;
    id->origin = hydro_wire_get16(in + 4);
    return hydro_is_node(id->origin) ? HYDRO_OK : HYDRO_DROP_BAD_OPTION;
}
