/* What the Matrix engine's files share. */
#ifndef HYDRO_MATRIX_PRIVATE_H
#define HYDRO_MATRIX_PRIVATE_H

#include "../node/hydro_node_private.h"
#include "hydro/matrix.h"

/* Leases and reverse entries last 2^this of the intervals at which they are renewed. */
#define HYDRO_MATRIX_LIFETIME_LOG2 2U
/* When a timer with nothing to do looks again, which keeps it clear of the clock's wrap. */
#define HYDRO_MATRIX_IDLE_LOG2 24U
/* A router that this many have refused in a row has little hope, and says so to its children. */
#define HYDRO_MATRIX_MANY_REFUSALS 4U

static inline uint32_t hydro_matrix_after(unsigned int exponent, uint32_t now)
{
    return now + (UINT32_C(1) << exponent);
}

static inline bool hydro_matrix_has_range(const struct hydro_matrix *node)
{
    return node->range.size != 0U;
}

/* The Matrix address in an IPv6 address, or HYDRO_NO_NODE. */
static inline uint16_t hydro_matrix_address_in(const struct hydro_matrix *node,
                                               const uint8_t *address)
{
    return hydro_address_node(address, node->tree.prefix);
}

static inline bool hydro_matrix_is_ours(const struct hydro_matrix *node, const uint8_t *address)
{
    const uint16_t number = hydro_matrix_address_in(node, address);
    return (hydro_matrix_has_range(node) && number == node->range.first) ||
           (node->root != NULL && number == HYDRO_ANY_BORDER);
}

/* Whether the host's applications use fixed addresses. */
static inline bool hydro_matrix_is_fixed(const struct hydro_matrix *node)
{
    return node->directory.records != NULL;
}

/* Our address as they see it. */
static inline uint16_t hydro_matrix_host_address(const struct hydro_matrix *node)
{
    return hydro_matrix_is_fixed(node) ? node->tree.address : node->range.first;
}

static inline bool hydro_matrix_is_hosts(const struct hydro_matrix *node, const uint8_t *address)
{
    const uint16_t number = hydro_matrix_address_in(node, address);
    return number == hydro_matrix_host_address(node) ||
           (node->root != NULL && number == HYDRO_ANY_BORDER);
}

static inline bool hydro_matrix_is_binding(const struct hydro_matrix *node,
                                           const struct hydro_packet *packet)
{
    return hydro_matrix_is_fixed(node) &&
           hydro_packet_icmp_type(packet) == HYDRO_MATRIX_ICMP_TYPE &&
           hydro_address_scope(hydro_packet_destination(packet)) == HYDRO_SCOPE_GLOBAL;
}

/* hydro_matrix_outbox.c */
/* Leaves a message with our range for the next poll, in place of any that is still there. */
void hydro_matrix_post(struct hydro_matrix *node, uint16_t neighbour, enum hydro_matrix_code code,
                       uint16_t value);
/* Sets when an entry is next looked at. */
void hydro_matrix_schedule(struct hydro_matrix *node, struct hydro_matrix_entry *entry,
                           uint32_t due_ms);

/* hydro_matrix_lease.c: a router as a child. */
void hydro_matrix_lease_settle(struct hydro_matrix *node, uint32_t now);
void hydro_matrix_lease_new_parent(struct hydro_matrix *node, uint32_t now);
void hydro_matrix_lease_new_count(struct hydro_matrix *node, uint32_t now);
void hydro_matrix_lease_confirm_soon(struct hydro_matrix *node, unsigned int exponent,
                                     uint32_t now);
void hydro_matrix_lease_granted(struct hydro_matrix *node, uint16_t sender,
                                const struct hydro_matrix_message *grant, uint32_t now);
enum hydro_verdict hydro_matrix_lease_refused(struct hydro_matrix *node, uint16_t sender,
                                              uint16_t reason, uint32_t now);
/* The result of a request or confirmation. */
void hydro_matrix_lease_sent(struct hydro_matrix *node, uint16_t neighbour, bool acked,
                             uint8_t attempts, uint32_t now);
void hydro_matrix_lease_poll(struct hydro_matrix *node, uint32_t now);

/* hydro_matrix_children.c: a router as a parent. */
enum hydro_verdict hydro_matrix_children_report(struct hydro_matrix *node, uint16_t sender,
                                                const struct hydro_matrix_message *message,
                                                uint32_t now);
/* Gives the children parts of a new range or, if we have none, takes theirs back. */
void hydro_matrix_children_renumber(struct hydro_matrix *node, uint32_t now);
void hydro_matrix_children_offer(struct hydro_matrix *node, struct hydro_matrix_entry *child,
                                 uint32_t now);
void hydro_matrix_children_forget(struct hydro_matrix *node, struct hydro_matrix_entry *entry,
                                  uint32_t now);
/* Expires entries, and posts the next offer that is due. */
void hydro_matrix_children_poll(struct hydro_matrix *node, uint32_t now);

/* hydro_matrix_forward.c */
enum hydro_verdict hydro_matrix_forward_deliver(struct hydro_matrix *node,
                                                struct hydro_packet *packet,
                                                enum hydro_verdict verdict, uint32_t now);
enum hydro_verdict hydro_matrix_forward_receive(struct hydro_matrix *node,
                                                struct hydro_packet *packet, uint32_t now);
/* Picks the next hop of a global unicast, or delivers, pauses or drops it. */
enum hydro_verdict hydro_matrix_forward_route(struct hydro_matrix *node,
                                              struct hydro_packet *packet, uint32_t now);
enum hydro_verdict hydro_matrix_forward_sent(struct hydro_matrix *node, struct hydro_packet *packet,
                                             enum hydro_outcome outcome, uint32_t now);
/* Whether the packet has a sound option, which is then in `option`. */
bool hydro_matrix_forward_option(const struct hydro_packet *packet,
                                 struct hydro_matrix_option *option);
/* Replaces the packet's option; NULL only removes it. Returns whether it fitted. */
bool hydro_matrix_forward_mark(struct hydro_packet *packet,
                               const struct hydro_matrix_option *option);

/* hydro_matrix_fallback.c: reverse entries and the local broadcast. */
enum hydro_verdict hydro_matrix_fallback_beacon(struct hydro_matrix *node, uint16_t sender,
                                                struct hydro_matrix_range range, uint32_t now);
void hydro_matrix_fallback_claim(struct hydro_matrix *node, const struct hydro_packet *packet,
                                 const struct hydro_matrix_message *claim, uint32_t now);
/* Broadcasts a packet for a child of `span` addresses; HYDRO_DROP_LINK_FAILED if it may not. */
enum hydro_verdict hydro_matrix_fallback_search(struct hydro_matrix *node,
                                                struct hydro_packet *packet, uint16_t span,
                                                uint32_t now);
/* Whether a packet whose searches have all failed is to be kept for the child's return. */
bool hydro_matrix_fallback_may_wait(const struct hydro_matrix *node, struct hydro_packet *packet);
enum hydro_verdict hydro_matrix_fallback_hear(struct hydro_matrix *node,
                                              struct hydro_packet *packet,
                                              struct hydro_matrix_option option, uint32_t now);
/* Continues a search whose hold is over or, with `sent`, whose broadcast is. */
enum hydro_verdict hydro_matrix_fallback_resume(struct hydro_matrix *node,
                                                struct hydro_packet *packet,
                                                const struct hydro_matrix_option *option, bool sent,
                                                uint32_t now);
void hydro_matrix_fallback_poll(struct hydro_matrix *node, uint32_t now);

/* hydro_matrix_ends.c */
/* The option with the packet's fixed addresses, or NULL. */
uint8_t *hydro_matrix_ends_find(const struct hydro_packet *packet);
/* Without that option, neither end is named. Returns false if it is malformed. */
bool hydro_matrix_ends_read(const struct hydro_packet *packet, struct hydro_matrix_ends *ends);
/* Adds it, if an end is named. Returns whether it fitted. */
bool hydro_matrix_ends_attach(struct hydro_packet *packet, const struct hydro_matrix_ends *ends);
/* Sets the last 16 bits of an IPv6 address and mends the checksum. HYDRO_NO_NODE does nothing. */
void hydro_matrix_ends_rewrite(const struct hydro_packet *packet, enum hydro_ipv6_field end,
                               uint16_t address);

/* hydro_matrix_fixed.c. The first three return HYDRO_OK if the packet is to go on. */
/* A global unicast from the host. */
enum hydro_verdict hydro_matrix_fixed_enter(struct hydro_matrix *node, struct hydro_packet *packet);
/* One from the radio; HYDRO_DELIVER if it is for us, whatever its Matrix address. */
enum hydro_verdict hydro_matrix_fixed_pass(struct hydro_matrix *node, struct hydro_packet *packet);
/* One for the host or for outside. */
enum hydro_verdict hydro_matrix_fixed_leave(struct hydro_matrix *node,
                                            const struct hydro_packet *packet, bool is_for_us);
/* Sends one that its Matrix address has failed to the root, if it has not been there. */
enum hydro_verdict hydro_matrix_fixed_mend(struct hydro_matrix *node, struct hydro_packet *packet,
                                           enum hydro_verdict cause, uint32_t now);
/* As `restore` in struct hydro_engine. */
bool hydro_matrix_fixed_restore(const struct hydro_matrix *node, struct hydro_packet *packet);

/* hydro_matrix_directory.c */
void hydro_matrix_directory_start(struct hydro_matrix *node, struct hydro_record *records,
                                  uint16_t capacity, uint32_t now);
/* The Matrix address of a short address, or HYDRO_NO_NODE. */
uint16_t hydro_matrix_directory_find(const struct hydro_matrix *node, uint16_t router);
/* Returns false if the root has no room. */
bool hydro_matrix_directory_learn(struct hydro_matrix *node, uint16_t router, uint16_t address);
/* The routers in the mesh, as its root last said; 0 if that is not known to have a directory. */
uint16_t hydro_matrix_directory_routers(const struct hydro_matrix *node);
/* The root turns a registration into its answer. */
enum hydro_verdict hydro_matrix_directory_receive(struct hydro_matrix *node,
                                                  struct hydro_packet *packet, uint32_t now);
/* Plans a registration if our address has changed, or the root has restarted. */
void hydro_matrix_directory_review(struct hydro_matrix *node, uint32_t now);
enum hydro_verdict hydro_matrix_directory_poll(struct hydro_matrix *node,
                                               struct hydro_packet *packet, uint32_t now);
uint32_t hydro_matrix_directory_deadline(const struct hydro_matrix *node, uint32_t now);

/* hydro_matrix_root.c */
enum hydro_verdict hydro_matrix_root_discovery(struct hydro_matrix *node,
                                               const struct hydro_packet *packet, uint32_t now);
enum hydro_verdict hydro_matrix_root_poll(struct hydro_matrix *node, struct hydro_packet *packet,
                                          uint32_t now);
/* The checks on a datagram that the root's host passes in from outside. */
enum hydro_verdict hydro_matrix_root_ingress(const struct hydro_matrix *node,
                                             struct hydro_packet *packet);
enum hydro_verdict hydro_matrix_root_egress(struct hydro_matrix *node, struct hydro_packet *packet,
                                            uint32_t now);

#endif
