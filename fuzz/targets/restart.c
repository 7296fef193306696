/* A border router's saved state. The input's first octet says how old it is. */
#include "hydro/hydro.h"
#include "support/packets.h"

#include <string.h>

#define ROUTERS 24U

static HYDRO_NAMED_BORDER_STATE(ROUTERS) state;
static struct hydro_border *const border = &state.border.border;

static enum hydro_restored restart(const uint8_t *saved, size_t size, uint32_t age_ms)
{
    struct hydro_config config = {.engine = &hydro_engine_named_border,
                                  .state = &state,
                                  .state_size = sizeof state,
                                  .address = FUZZ_SELF,
                                  .backhaul = true};
    memcpy(config.prefix, fuzz_prefix, sizeof config.prefix);
    config.engine->start(&config, &hydro_params_default, 0);
    return hydro_named_border_restore(&state.border, saved, size, age_ms, 0);
}

static void check_paths(void)
{
    for (size_t i = 0; i < border->links.used; i++) {
        struct hydro_linkdb_router router;
        struct hydro_linkdb_path path;
        if (hydro_linkdb_router_at(&border->links, i, &router) &&
            hydro_linkdb_route_down(&border->links, router.address, &path, 0) == HYDRO_OK) {
            FUZZ_CHECK(hydro_path_is_sound(path.hops, path.count, path.source));
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t saved[HYDRO_SAVED_SIZE(ROUTERS)];
    struct fuzz_input input = {data, size};
    const uint32_t age_ms = fuzz_take8(&input) * UINT32_C(20000);
    if (restart(input.data, input.size, age_ms) != HYDRO_RESTORED) {
        FUZZ_CHECK(border->links.count == 1U && border->version == 0U);
        FUZZ_CHECK(border->peers[0].address == HYDRO_NO_NODE);
        return 0;
    }
    check_paths();
    const size_t saved_size = hydro_named_border_save(&state.border, saved, sizeof saved, 0);
    FUZZ_CHECK(restart(saved, saved_size, 0) == HYDRO_RESTORED);
    /* Forgetting takes apart every chain that restoring has made. */
    for (size_t i = 0; i <= HYDRO_LINKDB_AGES; i++) {
        hydro_linkdb_age(&border->links);
    }
    FUZZ_CHECK(border->links.count <= 1U + HYDRO_BORDER_PEERS);
    check_paths();
    return 0;
}
