/* The border router behind the common face. */
#include "../common/hydro_engine_private.h"
#include "hydro_border_private.h"

HYDRO_ENGINE_EVENTS(hydro_border)

static void engine_status(const void *state, struct hydro_status *status)
{
    const struct hydro_border *const border = state;
    memset(status, 0, sizeof *status);
    hydro_address_make(status->ipv6, border->config.prefix, border->config.address);
    status->has_address = border->config.params != NULL;
    status->address = border->config.address;
    status->parent = HYDRO_NO_NODE;
    status->entries = border->links.count;
}

const struct hydro_engine hydro_engine_border = HYDRO_ENGINE_TABLE;
