/* The route install option. */
#include "../common/hydro_private.h"
#include "hydro/wire.h"

#define FIXED_SIZE 4U
#define KNOWN_FLAGS (HYDRO_INSTALL_FULL_PATH | HYDRO_INSTALL_REVERSE | HYDRO_INSTALL_REMOVE)

static size_t match_size(const struct hydro_install *install)
{
    return install->source == HYDRO_NO_NODE ? 2U : 4U;
}

size_t hydro_install_size(const struct hydro_install *install)
{
    return FIXED_SIZE + match_size(install) + (size_t)2U * install->count;
}

size_t hydro_install_encode(const struct hydro_install *install, uint8_t *out, size_t size)
{
    const size_t needed = hydro_install_size(install);
    const size_t match = match_size(install);
    if (size < needed) {
        return 0;
    }
    out[0] = HYDRO_OPTION_INSTALL;
    out[1] = (uint8_t)(needed - 2U);
    out[2] = (uint8_t)(match << 4U | install->flags);
    out[3] = install->count;
    /* In a short match the destination takes the source's place. */
    hydro_wire_put16(out + FIXED_SIZE + match - 2U, install->source);
    hydro_wire_put16(out + FIXED_SIZE, install->destination);
    if (install->count != 0U) {
        memcpy(out + FIXED_SIZE + match, install->path, (size_t)2U * install->count);
    }
    return needed;
}

enum hydro_verdict hydro_install_decode(struct hydro_install *install, const uint8_t *in,
                                        size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    const size_t match = in[2] >> 4U;
    const size_t count = in[3];
    const unsigned int flags = in[2] & 0x0FU;
    if (in[0] != HYDRO_OPTION_INSTALL || (match != 2U && match != 4U) ||
        (flags & ~(unsigned int)KNOWN_FLAGS) != 0U || in[1] != 2U + match + 2U * count) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint8_t *const path = in + FIXED_SIZE + match;
    install->path = path;
    install->destination = hydro_wire_get16(in + FIXED_SIZE);
    install->source = match == 4U ? hydro_wire_get16(in + FIXED_SIZE + 2U) : HYDRO_NO_NODE;
    install->count = (uint8_t)count;
    install->flags = (uint8_t)flags;
    if (!hydro_path_is_sound(in + FIXED_SIZE, match / 2U, HYDRO_NO_NODE) ||
        !hydro_path_is_sound(path, count, install->source) ||
        (count != 0U && hydro_path_at(path, count - 1U) != install->destination)) {
        return HYDRO_DROP_BAD_ROUTE;
    }
    return HYDRO_OK;
}

bool hydro_install_attach(struct hydro_packet *packet, enum hydro_protocol protocol,
                          const struct hydro_install *install)
{
    const size_t size = hydro_install_size(install);
    uint8_t *const option = hydro_packet_insert_option(packet, protocol, size);
    if (option == NULL) {
        return false;
    }
    (void)hydro_install_encode(install, option, size);
    (void)hydro_packet_parse(packet);
    return true;
}
