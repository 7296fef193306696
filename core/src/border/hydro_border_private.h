/* What the border router's files share. */
#ifndef HYDRO_BORDER_PRIVATE_H
#define HYDRO_BORDER_PRIVATE_H

#include "hydro/border.h"
#include "hydro/forward.h"
#include "hydro_linkdb_private.h"
#include "hydro_presence.h"

/* In `previous_hop`: it came over the backhaul, and must not go straight back. */
#define HYDRO_FROM_BACKHAUL HYDRO_ANY_BORDER

/* hydro_downward.c */
/* Learns of the broken link that a notice names. @return Whether that was news. */
bool hydro_downward_broken(struct hydro_border *border, const struct hydro_notice *notice,
                           uint32_t now);
/* The same, and tells the other border routers. */
void hydro_downward_note(struct hydro_border *border, const struct hydro_notice *notice,
                         uint32_t now);
void hydro_downward_poll(struct hydro_border *border, uint32_t now);
/*
 * Source-routes a bare packet to a node, or passes it to a better border router. One that is held
 * has no `next_hop`, and must be routed again.
 */
enum hydro_verdict hydro_downward_route(struct hydro_border *border, struct hydro_packet *packet,
                                        uint16_t destination, uint32_t now);

#define HYDRO_DEFAULT_LIFETIME_MS UINT32_C(3600000)

static inline uint32_t hydro_border_age_step_ms(const struct hydro_border *border)
{
    const uint32_t lifetime_ms = border->config.link_lifetime_ms;
    return (lifetime_ms != 0U ? lifetime_ms : HYDRO_DEFAULT_LIFETIME_MS) / HYDRO_LINKDB_AGES + 1U;
}

/* hydro_beacon.c */
void hydro_beacon_start(struct hydro_border *border, uint32_t now);
enum hydro_verdict hydro_beacon_discovery(struct hydro_border *border,
                                          const struct hydro_packet *packet, uint32_t now);
/* Advertises before long, for a neighbour that takes us for a border router of another mesh. */
void hydro_beacon_correct(struct hydro_border *border, uint32_t now);
/* Asks the whole mesh for reports: at once if `urgent`, else when the rate limit allows. */
void hydro_beacon_want_reports(struct hydro_border *border, bool urgent, uint32_t now);
enum hydro_verdict hydro_beacon_poll(struct hydro_border *border, struct hydro_packet *packet,
                                     uint32_t now);

enum hydro_verdict hydro_beacon_advertise(const struct hydro_border *border,
                                          struct hydro_packet *packet, uint16_t destination,
                                          enum hydro_custody custody);

/* hydro_engine_border.c: as hydro_engine::tend. */
enum hydro_verdict hydro_parent_at_border(void *state, uint16_t child, enum hydro_custody custody,
                                          struct hydro_packet *packet, uint32_t now);

/* hydro_foreign.c */
/* `router` advertises `prefix`, which is not ours. */
void hydro_foreign_note(struct hydro_border *border, const uint8_t *prefix, uint16_t router,
                        uint32_t now);
/* Does the same if a packet for us is a node's word of such a router. */
void hydro_foreign_read(struct hydro_border *border, const struct hydro_packet *packet,
                        uint32_t now);

/* hydro_backhaul.c */
/* Queues an option for the other border routers. */
void hydro_backhaul_share(struct hydro_border *border, const uint8_t *option, uint16_t originator,
                          uint32_t now);
enum hydro_verdict hydro_backhaul_poll(struct hydro_border *border, struct hydro_packet *packet,
                                       uint32_t now);
bool hydro_backhaul_is_peer(const struct hydro_border *border, uint16_t address);

/* hydro_installer.c */
void hydro_installer_start(struct hydro_border *border, uint32_t now);
/* A packet between two nodes is passing; `broken` if it left an installed route at a failed link.
 */
void hydro_installer_observe(struct hydro_border *border, struct hydro_packet *packet,
                             uint16_t source, uint16_t destination, bool broken, uint32_t now);
/* Replaces routes that newer reports have left well behind: those of `end`, or all for nobody. */
void hydro_installer_review(struct hydro_border *border, uint16_t end, uint32_t now);
enum hydro_verdict hydro_installer_poll(struct hydro_border *border, struct hydro_packet *packet,
                                        uint32_t now);

#endif
