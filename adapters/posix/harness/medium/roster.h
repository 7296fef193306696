/* Which UDP endpoint is which node. docs/tools.md states the rules. Nodes here are indices. */
#ifndef MEDIUM_ROSTER_H
#define MEDIUM_ROSTER_H

#include "lowpan/frame.h"
#include "topology/topology.h"
#include "zep/endpoint.h"

/** Where a radio's datagrams come from. */
struct medium_peer {
    union zep_endpoint endpoint;
    size_t listener; /**< Which of our sockets it talks to. */
};

struct medium_seat {
    struct medium_stick *stick; /**< If there is one, no endpoint can take the seat. */
    struct medium_peer peer;
    struct lowpan_address long_address;  /**< As last announced or used. */
    struct lowpan_address short_address; /**< The node's id, unless the radio uses its own. */
    bool taken;
    bool listed;
};

struct medium_roster {
    const struct topology *topology;
    struct medium_seat *seats; /**< By node. */
    uint32_t *listed;          /**< The nodes that were ever taken: all that a search looks at. */
    uint32_t listed_count;
    uint64_t joins; /**< Endpoints given a node. */
};

/** @return false if memory ran out. Call medium_roster_free() whatever the result. */
bool medium_roster_init(struct medium_roster *roster, const struct topology *topology);

void medium_roster_free(struct medium_roster *roster);

/** Gives `node`, which must be vacant, to a stick for good. */
void medium_roster_reserve(struct medium_roster *roster, uint32_t node, struct medium_stick *stick);

/**
 * The node that `peer` is, now that it has called itself `address`, which may be none.
 * @return TOPOLOGY_NONE if the network has no place for it.
 */
uint32_t medium_roster_identify(struct medium_roster *roster, const struct medium_peer *peer,
                                struct lowpan_address address);

#endif
