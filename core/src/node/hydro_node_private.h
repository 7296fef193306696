/* What the node engine's files share. */
#ifndef HYDRO_NODE_PRIVATE_H
#define HYDRO_NODE_PRIVATE_H

#include "../common/hydro_foreign_private.h"
#include "hydro/engine.h"
#include "hydro/node.h"

/* In `unrest`, above what probes make it, until a quiet period: hasty reports would jam a crowd. */
#define HYDRO_CROWDED 9U

/* hydro_node::kind */
enum hydro_node_kind {
    HYDRO_KIND_RELAY,
    HYDRO_KIND_PARENT, /* A relay whose host holds packets for sleepers. */
    HYDRO_KIND_LEAF
};

/* A constant in the leaf-only build. */
static inline bool hydro_is_leaf(const struct hydro_node *node)
{
    return !HYDRO_RELAY || node->kind == HYDRO_KIND_LEAF;
}

/* hydro_node.c */
/* All that precedes the routing of the host's datagram. @return HYDRO_OK if that is to follow. */
enum hydro_verdict hydro_origin_prepare(struct hydro_node *node, struct hydro_packet *packet,
                                        uint32_t now);

/* hydro_engine_node.c: as the members of struct hydro_engine. */
void hydro_status_of_node(const void *state, struct hydro_status *status);
enum hydro_verdict hydro_parent_at_node(void *state, uint16_t child, enum hydro_custody custody,
                                        struct hydro_packet *packet, uint32_t now);

/* hydro_relay.c */
/* Keeps a packet on its source route or flow. @return HYDRO_OK if it has none, or has left it. */
enum hydro_verdict hydro_relay_follow(struct hydro_node *node, struct hydro_packet *packet,
                                      uint16_t destination, uint32_t now);
enum hydro_verdict hydro_relay_deliver(struct hydro_node *node, struct hydro_packet *packet,
                                       uint32_t now);
/* Picks the next hop of a global unicast, or delivers, pauses or drops it. */
enum hydro_verdict hydro_relay_route(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now);

/* hydro_upkeep.c */
void hydro_upkeep_start(struct hydro_node *node, uint32_t now);
/* Acts on a change to the Default Route Table. */
void hydro_upkeep_review(struct hydro_node *node, uint32_t now);
/* Leaves in `advert` what the packet said. */
enum hydro_verdict hydro_upkeep_discovery(struct hydro_node *node, struct hydro_advert *advert,
                                          const struct hydro_packet *packet, uint32_t now);
enum hydro_verdict hydro_upkeep_poll(struct hydro_node *node, struct hydro_packet *packet,
                                     uint32_t now);

enum hydro_verdict hydro_upkeep_advertise(struct hydro_node *node, struct hydro_packet *packet,
                                          uint16_t destination, enum hydro_custody custody);

/* hydro_roam.c */
/* Whether the advertisement is of our mesh, which it may just have become. */
bool hydro_roam_admits(struct hydro_node *node, const struct hydro_advert *advert,
                       uint16_t neighbour, uint32_t now);
/* Takes a probe's place while `doubt` is set: asks the parent what prefix it has. */
enum hydro_verdict hydro_roam_ask(struct hydro_node *node, struct hydro_packet *packet,
                                  uint32_t now);
/* May turn another mesh's advertisement into news for the border router, which is to be held. */
enum hydro_verdict hydro_roam_tell(struct hydro_node *node, const struct hydro_advert *advert,
                                   struct hydro_packet *packet, uint32_t now);
/* Whether a packet on default routes is from a node that takes us for one of its mesh. */
bool hydro_roam_refuses(struct hydro_node *node, const struct hydro_packet *packet, uint32_t now);

/* hydro_node_listing.c: the line of one default route, if it is in use. */
void hydro_listing_route(char *out, const struct hydro_node *node, size_t index);

/* hydro_survey.c */
/* Each notes a link to a neighbour that is no default route, for the next report. */
void hydro_survey_heard(struct hydro_node *node, uint16_t neighbour, uint8_t quality);
void hydro_survey_sent(struct hydro_node *node, uint16_t neighbour, bool acked, uint8_t attempts);
/* Adds a topology report, if the datagram then stays within `limit` octets. */
void hydro_survey_attach(struct hydro_node *node, struct hydro_packet *packet, size_t limit,
                         uint32_t now);

/* Builds a message for any border router, and adds a report to it. */
void hydro_survey_report(struct hydro_node *node, struct hydro_packet *packet, uint32_t now);

static inline void hydro_carrier_start(const struct hydro_node *node, struct hydro_packet *packet,
                                       uint16_t destination)
{
    (void)hydro_packet_start_icmp(packet, node->prefix, node->address, destination,
                                  HYDRO_CARRIER_SIZE);
    hydro_packet_seal_icmp(packet);
}

/* hydro_installs.c, and what stands in for it. */
#if HYDRO_ROUTE_INSTALL
/* In hydro_flow::flags: the rest of the path has yet to be told. */
#define HYDRO_FLOW_UNANNOUNCED 0x80U

enum hydro_verdict hydro_installs_accept(struct hydro_node *node, const struct hydro_packet *packet,
                                         uint16_t source, bool for_us);
enum hydro_verdict hydro_installs_announce(struct hydro_node *node, struct hydro_packet *packet);
/*
 * In a dense mesh the border router knows few of the links. So two nodes that keep talking each
 * advertise once, and one that hears the other measures the link and reports it.
 */
void hydro_installs_note_peer(struct hydro_node *node, const uint8_t *address, uint32_t now);
/* Whether to do so for `neighbour`, which has just been heard well. */
bool hydro_installs_shortcut(struct hydro_node *node, uint16_t neighbour);

static inline void hydro_installs_forget(struct hydro_node *node)
{
    memset(&node->flows, 0, sizeof node->flows);
}

static inline const struct hydro_flow *hydro_installs_match(struct hydro_node *node,
                                                            const struct hydro_packet *packet,
                                                            uint16_t destination)
{
    return hydro_flow_match(&node->flows,
                            hydro_address_node(hydro_packet_source(packet), node->prefix),
                            destination, packet->previous_hop == HYDRO_NO_NODE);
}
#else
#define hydro_installs_accept(node, packet, source, for_us) HYDRO_OK
#define hydro_installs_announce(node, packet) HYDRO_OK
#define hydro_installs_note_peer(node, address, now) (void)0
#define hydro_installs_forget(node) (void)0
#define hydro_installs_shortcut(node, neighbour) false
#define hydro_installs_match(node, packet, destination) NULL
#endif

static inline bool hydro_multicast_is_flood(const struct hydro_packet *packet)
{
    return HYDRO_MULTICAST && hydro_packet_has(packet, HYDRO_PART_FLOOD) &&
           hydro_packet_destination(packet)[0] == 0xFFU;
}

#if HYDRO_MULTICAST
static inline enum hydro_verdict hydro_multicast_accept(struct hydro_node *node,
                                                        struct hydro_packet *packet, uint32_t now)
{
    if (node->has_prefix && hydro_flood_is_foreign(packet, node->prefix)) {
        return HYDRO_OK;
    }
    return hydro_flood_accept(&node->flood, node->params, packet, node->address, &node->random,
                              now);
}

static inline enum hydro_verdict hydro_multicast_resume(struct hydro_node *node,
                                                        struct hydro_packet *packet, bool sent,
                                                        uint32_t now)
{
    return hydro_flood_resume(&node->flood, node->params, packet, sent, &node->random, now);
}

static inline void hydro_multicast_expire(struct hydro_node *node, uint32_t now)
{
    hydro_recent_expire(node->flood.seen, HYDRO_RECENT_FLOODS, now);
}
#else
#define hydro_multicast_expire(node, now)
#define hydro_multicast_accept(node, packet, now) HYDRO_DROP_NO_ROUTE
#define hydro_multicast_resume(node, packet, sent, now) HYDRO_OK
#endif

#endif
