/* The route install option. */
#include "hydro_options.h"

size_t hydro_install_size(const struct hydro_install *install)
{
    return HYDRO_INSTALL_MATCH + (install->source == HYDRO_NO_NODE ? 2U : 4U) +
           (size_t)2U * install->count;
}

size_t hydro_install_encode(const struct hydro_install *install, uint8_t *out, size_t size)
{
    const size_t needed = hydro_install_size(install);
    if (size < needed) {
        return 0;
    }
    uint8_t *const path = hydro_install_start(out, install->destination, install->source,
                                              install->count, install->flags);
    if (install->count != 0U) {
        memcpy(path, install->path, (size_t)2U * install->count);
    }
    return needed;
}

/*@ requires \valid(install) && readable(in, size) && \separated(install, in + (0 .. size - 1));
    assigns *install;
    ensures \result == HYDRO_OK ==> readable(install->path, 2 * install->count); */
enum hydro_verdict hydro_install_decode(struct hydro_install *install, const uint8_t *in,
                                        size_t size)
{
    if (!hydro_option_fits(in, size)) {
        return HYDRO_DROP_TRUNCATED;
    }
    const size_t match = hydro_option_subtype(in);
    const size_t count = in[HYDRO_INSTALL_COUNT];
    const unsigned int flags = in[HYDRO_OPTION_KIND] & 0x0FU;
    if (in[0] != HYDRO_OPTION_INSTALL || (match != 2U && match != 4U) ||
        (flags & HYDRO_INSTALL_RESERVED_METHOD) != 0U || in[1] != 2U + match + 2U * count) {
        return HYDRO_DROP_BAD_OPTION;
    }
    const uint8_t *const path = in + HYDRO_INSTALL_MATCH + match;
    install->path = path;
    install->destination = hydro_wire_get16(in + HYDRO_INSTALL_MATCH);
    install->source = match == 4U ? hydro_wire_get16(in + HYDRO_INSTALL_MATCH + 2U) : HYDRO_NO_NODE;
    install->count = (uint8_t)count;
    install->flags = (uint8_t)flags;
    if (!hydro_path_is_sound(in + HYDRO_INSTALL_MATCH, match / 2U, HYDRO_NO_NODE) ||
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
