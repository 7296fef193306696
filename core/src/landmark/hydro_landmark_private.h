/* What the landmark engine's files share. */
#ifndef HYDRO_LANDMARK_PRIVATE_H
#define HYDRO_LANDMARK_PRIVATE_H

#include "../common/hydro_private.h"
#include "hydro/forward.h"
#include "hydro/landmark.h"

#define HYDRO_LANDMARK_TOP (HYDRO_LANDMARK_LEVELS - 1U)
#define HYDRO_LANDMARK_MAX_RADIUS 127U

static inline void hydro_landmark_count_up(uint8_t *counter)
{
    if (*counter < UINT8_MAX) {
        ++*counter;
    }
}

/* Whether one sequence number supersedes another. */
static inline bool hydro_landmark_is_newer(uint8_t sequence, uint8_t known)
{
    return (uint8_t)(known - sequence) > 0x80U;
}

/* A random delay below `span_ms`, which is at most 2^24. */
static inline uint32_t hydro_landmark_delay(struct hydro_landmark *node, uint32_t span_ms)
{
    return hydro_timer_draw(&node->random) * (span_ms >> 8U) >> 8U;
}

/* Rounds between the advertisements of a head. */
static inline uint8_t hydro_landmark_period(const struct hydro_landmark_params *params,
                                            uint8_t level)
{
    return params->propagation == HYDRO_LANDMARK_EXPONENTIAL && level != HYDRO_LANDMARK_GATEWAY
               ? params->radius[level]
               : 1U;
}

static inline bool hydro_landmark_label_has(const struct hydro_landmark_label *label, uint16_t head)
{
    for (size_t i = 0; i < label->count; i++) {
        if (label->heads[i] == head) {
            return true;
        }
    }
    return false;
}

static inline uint16_t hydro_landmark_label_parent(const struct hydro_landmark_label *label)
{
    return label->count != 0U ? label->heads[0] : (uint16_t)HYDRO_NO_NODE;
}

/* hydro_landmark_links.c */

/* The index of the neighbour `address`, or `neighbour_count`. */
uint8_t hydro_landmark_links_index(const struct hydro_landmark_table *table, uint16_t address);
/* Learns from a heartbeat of `sender`, which is its own advertisement. */
void hydro_landmark_links_heard(struct hydro_landmark *node,
                                const struct hydro_landmark_advert *sender, bool lists_us,
                                uint8_t quality);
void hydro_landmark_links_age(struct hydro_landmark *node);

/* hydro_landmark_routes.c */

enum hydro_landmark_news {
    HYDRO_LANDMARK_NEWER = 1,   /* A higher sequence number. */
    HYDRO_LANDMARK_CHANGED = 2, /* Another level or parent, or a head not known before. */
    HYDRO_LANDMARK_NEARER = 4,
    HYDRO_LANDMARK_FURTHER = 8 /* Of a head that is known to live. */
};

/* Takes what a neighbour says of a head, and marks the route urgent if it brings `urgent` news. */
void hydro_landmark_routes_learn(struct hydro_landmark *node,
                                 const struct hydro_landmark_advert *advert, uint8_t neighbour,
                                 unsigned int urgent);
/* Whether neighbours can use the route: it is live, and we are not at the rim of its radius. */
bool hydro_landmark_routes_extends(const struct hydro_landmark_params *params,
                                   const struct hydro_landmark_route *route);
/* Whether a neighbour is a next hop on a shortest route. */
bool hydro_landmark_routes_rely_on(const struct hydro_landmark_table *table, uint8_t neighbour);
void hydro_landmark_routes_forget(struct hydro_landmark_table *table, uint8_t neighbour);
void hydro_landmark_routes_age(struct hydro_landmark *node);

/* hydro_landmark_hierarchy.c */

/* The end of a round: cuts, joins or promotes. Returns whether our level or parent changed. */
bool hydro_landmark_hierarchy_review(struct hydro_landmark *node);
void hydro_landmark_hierarchy_relabel(struct hydro_landmark *node);

/* hydro_landmark_upkeep.c */

enum hydro_verdict hydro_landmark_upkeep_receive(struct hydro_landmark *node,
                                                 const struct hydro_packet *packet, uint32_t now);
enum hydro_verdict hydro_landmark_upkeep_poll(struct hydro_landmark *node,
                                              struct hydro_packet *packet, uint32_t now);

/* hydro_landmark_forward.c */

/* The best next hop of a route, or NULL. With a `packet`, only among those that it may try. */
const struct hydro_landmark_choice *
hydro_landmark_forward_choice(const struct hydro_landmark *node,
                              const struct hydro_landmark_route *route,
                              const struct hydro_packet *packet);
/* Delivers, labels or forwards a unicast that has passed its checks. */
enum hydro_verdict hydro_landmark_forward(struct hydro_landmark *node, struct hydro_packet *packet,
                                          uint32_t now);
enum hydro_verdict hydro_landmark_forward_deliver(struct hydro_landmark *node,
                                                  struct hydro_packet *packet, uint32_t now);
/* Sends a binding to `destination` at `label`, or with a NULL `label` to the nearest gateway. */
enum hydro_verdict hydro_landmark_forward_binding(struct hydro_landmark *node,
                                                  struct hydro_packet *packet,
                                                  const struct hydro_landmark_binding *binding,
                                                  uint16_t destination,
                                                  const struct hydro_landmark_label *label);

/* hydro_landmark_resolver.c */

/* HYDRO_OK with the label, HYDRO_HOLD while it is looked up, or HYDRO_DROP_UNKNOWN_NODE. */
enum hydro_verdict hydro_landmark_resolver_find(struct hydro_landmark *node, uint16_t destination,
                                                struct hydro_landmark_label *label, uint32_t now);
/* A confirmation or an answer from `gateway`. */
enum hydro_verdict hydro_landmark_resolver_receive(struct hydro_landmark *node,
                                                   const struct hydro_landmark_binding *binding,
                                                   uint16_t gateway);
void hydro_landmark_resolver_round(struct hydro_landmark *node, bool moved, uint32_t now);
bool hydro_landmark_resolver_must_ask(const struct hydro_landmark *node);
enum hydro_verdict hydro_landmark_resolver_poll(struct hydro_landmark *node,
                                                struct hydro_packet *packet, uint32_t now);

/* hydro_landmark_directory.c: for gateways only. */

/* The gateway with which `address` registered, or HYDRO_NO_NODE and an empty label. */
uint16_t hydro_landmark_directory_find(const struct hydro_landmark *node, uint16_t address,
                                       struct hydro_landmark_label *label);
/* A registration or a lookup from `source`. The reply comes from the next poll. */
enum hydro_verdict hydro_landmark_directory_receive(struct hydro_landmark *node,
                                                    const struct hydro_landmark_binding *binding,
                                                    uint16_t source, uint32_t now);
/* Answers unasked a node whose packet came here for want of a good label. */
void hydro_landmark_directory_hint(struct hydro_landmark *node, uint16_t source,
                                   uint16_t destination);
enum hydro_verdict hydro_landmark_directory_merge(struct hydro_landmark *node,
                                                  const struct hydro_packet *packet, uint32_t now);
void hydro_landmark_directory_round(struct hydro_landmark *node, bool moved, uint32_t now);
enum hydro_verdict hydro_landmark_directory_poll(struct hydro_landmark *node,
                                                 struct hydro_packet *packet, uint32_t now);

#endif
