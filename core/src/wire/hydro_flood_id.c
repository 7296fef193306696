/* The multicast option. */
#include "hydro_options.h"

size_t hydro_flood_encode(const struct hydro_flood_id *id, uint8_t *out, size_t size)
{
    if (size < HYDRO_FLOOD_SIZE) {
        return 0;
    }
    hydro_option_start(out, HYDRO_FLOOD_SIZE, HYDRO_SUBTYPE_FLOOD, id->sequence);
    hydro_wire_put16(out + HYDRO_FLOOD_ORIGIN, id->origin);
    return HYDRO_FLOOD_SIZE;
}

/*@ requires \valid(id) && readable(in, size) && \separated(id, in + (0 .. size - 1));
    assigns *id; */
enum hydro_verdict hydro_flood_decode(struct hydro_flood_id *id, const uint8_t *in, size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    if (in[0] != HYDRO_OPTION_REPORT || hydro_option_subtype(in) != HYDRO_SUBTYPE_FLOOD ||
        !hydro_option_names_node(in, HYDRO_FLOOD_SIZE)) {
        return HYDRO_DROP_BAD_OPTION;
    }
    id->sequence = hydro_wire_get16(in + HYDRO_OPTION_KIND) % HYDRO_SEQUENCE_SPAN;
    id->origin = hydro_wire_get16(in + HYDRO_FLOOD_ORIGIN);
    return HYDRO_OK;
}
