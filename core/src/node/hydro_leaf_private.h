/* What the leaf engine's files share. */
#ifndef HYDRO_LEAF_PRIVATE_H
#define HYDRO_LEAF_PRIVATE_H

#include "hydro_node_private.h"

/* hydro_sleep::state */
enum hydro_leaf_state {
    HYDRO_LEAF_IDLE,
    HYDRO_LEAF_ASKING, /* The ask is queued or on the air. */
    /* These two listen, until `listen_ms`. */
    HYDRO_LEAF_FETCHING,
    HYDRO_LEAF_SEARCHING
};

/* hydro_parents.c: a leaf's Default Route Table. The parent comes first; the rest have no order. */
void hydro_parents_heard(struct hydro_node *node, uint16_t neighbour,
                         const struct hydro_advert *advert, uint8_t quality);
/* @return Whether the parent is now another, or none. */
bool hydro_parents_choose(struct hydro_node *node);

/* hydro_asks.c. A leaf's `advert_timer` times its asks, and without a parent its solicitations. */
/* Acts on a change to the table. */
void hydro_asks_review(struct hydro_node *node, uint32_t now);
void hydro_asks_advertised(struct hydro_node *node, uint16_t neighbour, struct hydro_advert *advert,
                           uint8_t quality, uint32_t now);
/* The result of an ask or a solicitation. */
void hydro_asks_sent(struct hydro_node *node, enum hydro_outcome outcome, uint32_t now);
/* The parent has sent something, and may have more. */
void hydro_asks_listen(struct hydro_node *node, uint32_t now);
/* A reply may soon be waiting. */
void hydro_asks_hasten(struct hydro_node *node, uint32_t now);
enum hydro_verdict hydro_asks_poll(struct hydro_node *node, struct hydro_packet *packet,
                                   uint32_t now);

#endif
