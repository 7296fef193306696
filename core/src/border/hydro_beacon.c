/* The border router's advertisements, and the version number by which it asks for reports. */
#include "../common/hydro_foreign_private.h"
#include "hydro_border_private.h"

#define WILLINGNESS 128U
/* A border router that has just started asks for the mesh's version, with its own at 0, so long. */
#define LISTEN_LOG2_OVER_MIN 2U
/* A narrow range, within which "newer" is never circular. */
#define FIRST_VERSIONS 0x2000U
/* After a start, a mesh with another prefix may be ours, for so many advertisement intervals. */
#define RENUMBER_DOUBLINGS 7U
#define RENUMBER_LEAP 0x100U
/* Between requests for reports: this, and a little for each router that must answer. */
#define REFRESH_GAP_MS UINT32_C(60000)
#define REFRESH_GAP_PER_ROUTER_MS UINT32_C(1000)

static void restart_beacons(struct hydro_border *border, uint32_t now)
{
    const uint8_t exponent = border->config.params->advert_min_log2;
    border->advert_timer.exponent = (uint8_t)(exponent - 1U);
    hydro_timer_hasten(&border->advert_timer, &border->random, border->advert_timer.exponent, now);
}

static void supersede(struct hydro_border *border, uint16_t version, uint32_t now)
{
    border->version = version == UINT16_MAX ? 1U : (uint16_t)(version + 1U);
    border->refresh_wanted = false;
    border->refresh_urgent = false;
    border->refresh_ms = now + REFRESH_GAP_MS + REFRESH_GAP_PER_ROUTER_MS * border->links.count;
    restart_beacons(border, now);
}

void hydro_beacon_start(struct hydro_border *border, uint32_t now)
{
    const uint8_t exponent = border->config.params->advert_min_log2;
    border->advert_timer.due_ms = now;
    border->may_outbid_foreign = true;
    border->refresh_wanted = true;
    border->refresh_urgent = true;
    border->refresh_ms = now + (UINT32_C(1) << (exponent + LISTEN_LOG2_OVER_MIN));
    restart_beacons(border, now);
}

void hydro_beacon_want_reports(struct hydro_border *border, bool urgent, uint32_t now)
{
    if (urgent && border->version != 0U) {
        border->refresh_ms = now;
    }
    border->refresh_wanted = true;
    border->refresh_urgent = border->refresh_urgent || urgent;
}

static bool any_node_is_lost(const struct hydro_linkdb *db)
{
    for (size_t i = 0; i < db->used; i++) {
        if (db->slots[i].address != HYDRO_NO_NODE && (db->slots[i].flags & HYDRO_SLOT_LOST) != 0U) {
            return true;
        }
    }
    return false;
}

void hydro_beacon_correct(struct hydro_border *border, uint32_t now)
{
    hydro_timer_hasten(
        &border->advert_timer, &border->random,
        (uint8_t)(border->config.params->advert_min_log2 + HYDRO_CORRECTION_DOUBLINGS), now);
}

/*
 * Released nodes take a new prefix only with a newer version. Outbidding more than once could go on
 * for ever, and without the leap we could land on our own mesh's version, and get no reports.
 */
static void outbid_foreign(struct hydro_border *border, uint16_t version, uint32_t now)
{
    if (border->may_outbid_foreign && version != 0U &&
        !hydro_advert_is_newer(border->version, version)) {
        border->may_outbid_foreign = false;
        supersede(border, (uint16_t)(version + hydro_timer_draw(&border->random) % RENUMBER_LEAP),
                  now);
    }
}

enum hydro_verdict hydro_beacon_discovery(struct hydro_border *border,
                                          const struct hydro_packet *packet, uint32_t now)
{
    struct hydro_advert advert;
    const enum hydro_verdict verdict = hydro_discovery_decode(&advert, packet);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (hydro_prefix_is_foreign(advert.prefix, border->config.prefix)) {
        hydro_foreign_note(border, advert.prefix, packet->previous_hop, now);
        outbid_foreign(border, advert.version, now);
        if (advert.cost == HYDRO_MAX_COST) {
            /* Its border router may be the one that we replace. */
            hydro_timer_hasten(&border->advert_timer, &border->random,
                               border->config.params->advert_min_log2, now);
        }
        return HYDRO_OK;
    }
    hydro_linkdb_heard(&border->links, packet->previous_hop);
    if (!hydro_advert_is_newer(advert.version, border->version)) {
        if (advert.cost == HYDRO_MAX_COST || advert.version != border->version) {
            hydro_timer_hasten(&border->advert_timer, &border->random,
                               border->config.params->advert_min_log2, now);
        }
    } else if (border->version_settled) {
        /* Another border router has asked for reports. Outbidding it would never end. */
        border->version = advert.version;
        restart_beacons(border, now);
    } else {
        /* The mesh may have had this version since before we started. */
        border->version_settled = true;
        supersede(border, advert.version, now);
    }
    return HYDRO_OK;
}

enum hydro_verdict hydro_beacon_advertise(const struct hydro_border *border,
                                          struct hydro_packet *packet, uint16_t destination,
                                          enum hydro_custody custody)
{
    const struct hydro_advert advert = {.prefix = border->config.prefix,
                                        .version = border->version,
                                        .willingness = WILLINGNESS,
                                        .custody = (uint8_t)custody};
    hydro_discovery_encode(packet, border->config.address, destination, &advert);
    return HYDRO_SEND;
}

enum hydro_verdict hydro_beacon_poll(struct hydro_border *border, struct hydro_packet *packet,
                                     uint32_t now)
{
    if (hydro_timer_is_due(border->refresh_ms, now)) {
        /* Following the clock keeps it from seeming to lie ahead again, weeks later. */
        border->refresh_ms = now;
        /* Whoever was missed may have turned up while the rate limit held us back. */
        border->refresh_wanted =
            border->refresh_wanted && (border->refresh_urgent || any_node_is_lost(&border->links));
        if (border->refresh_wanted) {
            /* If the answers were lost, a fixed first version could be the mesh's present one. */
            const uint16_t first = hydro_timer_draw(&border->random) % FIRST_VERSIONS;
            supersede(border, border->version != 0U ? border->version : first, now);
        }
    }
    if (!hydro_timer_is_due(border->advert_timer.due_ms, now)) {
        return HYDRO_OK;
    }
    hydro_timer_advance(&border->advert_timer, &border->random,
                        border->config.params->advert_max_log2, now);
    if (border->advert_timer.exponent >=
            border->config.params->advert_min_log2 + RENUMBER_DOUBLINGS ||
        border->advert_timer.exponent == border->config.params->advert_max_log2) {
        border->may_outbid_foreign = false;
    }
    return hydro_beacon_advertise(border, packet, HYDRO_BROADCAST,
                                  border->is_parent ? HYDRO_CUSTODY_OFFERED : HYDRO_CUSTODY_NONE);
}
