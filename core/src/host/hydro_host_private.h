/* What the host's files share. */
#ifndef HYDRO_HOST_PRIVATE_H
#define HYDRO_HOST_PRIVATE_H

#include "../common/hydro_private.h"
#include "hydro/hydro.h"

/* Beside the verdicts in a slot: it waits until its next hop, a sleeping leaf, asks. */
#define HYDRO_HELD 8U

static inline uint32_t hydro_paced(const struct hydro_host *host, uint32_t duration_ms)
{
    return duration_ms << host->pace_log2;
}

/* hydro_icmp.c */

/* Both are at least HYDRO_CONTROL_SIZE. */
struct hydro_icmp_room {
    uint16_t free;    /* Octets that the error may take. */
    uint16_t longest; /* The longest datagram that this router passes on, with Hydro's headers. */
};

/* hydro_icmp_error(), within a pool. */
bool hydro_icmp_answer(struct hydro_icmp_limit *limit, struct hydro_packet *error,
                       struct hydro_packet *dropped, enum hydro_verdict cause,
                       const uint8_t *source, struct hydro_icmp_room room, uint32_t now);

/* hydro_pool.c */

/* Whether `slots` more packets, of `octets` in all, would fit. */
static inline bool hydro_pool_fits(const struct hydro_host *host, unsigned int slots, size_t octets)
{
    return host->slots_used + slots <= host->slot_count &&
           octets <= (size_t)(host->gap_end - host->gap);
}

/* Whether so many packets wait that any more delay would lose some. */
static inline bool hydro_pool_is_crowded(const struct hydro_host *host)
{
    return host->slots_used >= 4U && 5U * host->slots_used >= 3U * host->slot_count;
}

/*
 * Gives a packet room to grow; with `slot` NULL, gives an empty one, which must fit. Until
 * hydro_pool_close(), nothing else may change the pool. @return The slot.
 */
struct hydro_host_slot *hydro_pool_open(struct hydro_host *host, struct hydro_host_slot *slot);
/* Keeps the open packet with this verdict, or frees it for HYDRO_OK. */
void hydro_pool_close(struct hydro_host *host, struct hydro_host_slot *slot,
                      enum hydro_verdict verdict);
/* Frees queued packets that matter less than `packet`, until it fits beside the reserve. */
void hydro_pool_make_room(struct hydro_host *host, const struct hydro_packet *packet);
/* Makes the packet `on_air` or `lent`, by its verdict, and puts it where it need not move. */
void hydro_pool_hand_out(struct hydro_host *host, struct hydro_host_slot *slot);
/* Ends the loan, and opens its packet. */
struct hydro_host_slot *hydro_pool_take_back(struct hydro_host *host);

/* hydro_burst.c */

/* Notes that a packet has joined the queue, and if need be asks the neighbours to hold off. */
void hydro_burst_note(struct hydro_host *host, const struct hydro_packet *packet, uint32_t now);
/* Acts on such a plea. */
void hydro_burst_hear(struct hydro_host *host, uint32_t now);

/* hydro_children.c */

static inline bool hydro_children_exist(const struct hydro_host *host)
{
    return HYDRO_PARENT && host->children != 0U;
}

/* The record of a sleeping leaf whose parent we are, or NULL. */
uint8_t *hydro_children_find(const struct hydro_host *host, uint16_t address);

static inline bool hydro_children_have(const struct hydro_host *host, uint16_t address)
{
    return hydro_children_exist(host) && hydro_children_find(host, address) != NULL;
}

/* Acts on an ask. */
void hydro_children_hear(struct hydro_host *host, uint16_t address, uint32_t interval_ms,
                         uint32_t now);
/* Holds packets for those that sleep, answers those that have had all, and forgets the silent. */
void hydro_children_tend(struct hydro_host *host, uint32_t now);
/* Takes the result of a transmission. @return Whether the engine is not to hear of it. */
bool hydro_children_sent(struct hydro_host *host, struct hydro_host_slot *slot,
                         enum hydro_outcome outcome);
/* The earlier of `due_ms` and the time at which a child is overdue. */
uint32_t hydro_children_deadline(const struct hydro_host *host, uint32_t due_ms);

/* hydro_rest.c */

/* Rests the whole radio until `until_ms`. */
void hydro_rest_radio(struct hydro_host *host, uint32_t until_ms);

/* Notes how the transmission of `packet` ended. @return What its next hop's failures in a row
 * count for, this one included. */
uint8_t hydro_rest_note(struct hydro_host *host, const struct hydro_packet *packet,
                        enum hydro_outcome outcome, uint8_t attempts, uint32_t now);
/* Whether one neighbour after another has failed to answer. */
bool hydro_rest_is_jammed(const struct hydro_host *host);
/* The rest that `neighbour` is taking, or NULL. */
const struct hydro_host_rest *hydro_rest_of(const struct hydro_host *host, uint16_t neighbour,
                                            uint32_t now);
/* A rest that keeps `packet` from being sent, or NULL. */
const struct hydro_host_rest *hydro_rest_before(const struct hydro_host *host,
                                                const struct hydro_packet *packet, uint32_t now);
void hydro_rest_expire(struct hydro_host *host, uint32_t now);

#endif
