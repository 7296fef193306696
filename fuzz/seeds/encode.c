/* Seeds from the encoders of Hydro's messages. */
#include "hydro/restart.h"
#include "seeds/seed.h"
#include "support/packets.h"

#include <string.h>

static const uint8_t path[] = {0, 2, 0, 3, 0, 4};
static const uint8_t links[] = {16, 9, 0, 1, 40, HYDRO_REPORT_SIDE, 0, 3};

static void write_option(const uint8_t *option, size_t size)
{
    uint8_t package[UINT8_MAX];
    const struct hydro_package_record record = {option, (uint16_t)size, 2};
    seed_write("messages", option, size);
    seed_write("messages", package, hydro_package_encode(&record, package, sizeof package));
}

static void write_saved_state(void)
{
    static struct hydro_border border;
    static struct hydro_linkdb_slot slots[4];
    uint8_t out[1U + HYDRO_SAVED_SIZE(4)] = {0};
    struct hydro_border_config config = {
        .memory = slots, .memory_size = sizeof slots, .address = FUZZ_SELF};
    const struct hydro_report report = {.links = links, .count = 2};
    memcpy(config.prefix, fuzz_prefix, sizeof config.prefix);
    FUZZ_CHECK(hydro_border_init(&border, &config, 0) == HYDRO_OK);
    FUZZ_CHECK(hydro_linkdb_report(&border.links, 2, &report, 0) == HYDRO_OK);
    seed_write("restart", out, 1U + hydro_border_save(&border, out + 1, sizeof out - 1U, 0));
}

void seeds_encode(void)
{
    uint8_t out[UINT8_MAX] = {0};
    const struct hydro_route route = {.path = path, .count = 3, .segments_left = 2};
    const struct hydro_flood_id flood = {.origin = 2, .sequence = 7};
    const struct hydro_advert advert = {.cost = HYDRO_ETX, .version = 1, .hops = 1};
    seed_write("messages", out, hydro_route_encode(&route, out, sizeof out));
    seed_write("messages", out, hydro_advert_encode(&advert, out, sizeof out));
    write_saved_state();
    write_option(out, hydro_flood_encode(&flood, out, sizeof out));
    for (unsigned int form = 0; form < 2U; form++) {
        const uint16_t optional = form != 0U ? 5U : HYDRO_NO_NODE;
        const struct hydro_install install = {
            .path = path, .destination = 4, .source = optional, .count = 3};
        const struct hydro_notice notice = {.from = optional, .to = optional};
        const struct hydro_report report = {
            .links = links, .count = 2, .has_willingness = form != 0U};
        write_option(out, hydro_install_encode(&install, out, sizeof out));
        write_option(out, hydro_notice_encode(&notice, out, sizeof out));
        write_option(out, hydro_report_encode(&report, out, sizeof out));
    }
}
