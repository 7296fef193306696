/* The data path (paper §3.2): towards the lowest head of the destination's label that we know. */
#include "hydro_landmark_private.h"

/* After this many attempts in vain, a neighbour gets no packet until it is heard again. */
#define MAX_LINK_FAILURES 24U
/* Hops that lead no nearer, which one packet may take before it is thought to be going round. */
#define MAX_DETOURS 4U
/* Pauses for a lookup's answer, after which the packet itself goes to the directory. */
#define LOOKUP_PAUSES 5U

struct step {
    uint16_t next_hop; /* Or HYDRO_NO_NODE. */
    uint8_t aim;
    bool is_detour;
};

static bool may_use(const struct hydro_landmark_neighbour *neighbour,
                    const struct hydro_packet *packet)
{
    return packet == NULL || (neighbour->link.failures < MAX_LINK_FAILURES &&
                              hydro_forward_may_try(packet, neighbour->link.address));
}

const struct hydro_landmark_choice *
hydro_landmark_forward_choice(const struct hydro_landmark *node,
                              const struct hydro_landmark_route *route,
                              const struct hydro_packet *packet)
{
    const struct hydro_landmark_choice *best = NULL;
    uint32_t least = (uint32_t)HYDRO_LANDMARK_FAR << 16U;
    for (size_t i = 0; route != NULL && i < HYDRO_NEXT_CHOICES; i++) {
        const struct hydro_landmark_choice *const choice = &route->choices[i];
        const struct hydro_landmark_neighbour *const neighbour =
            &node->table.neighbours[choice->neighbour];
        const uint32_t burden = (uint32_t)choice->hops << 16U | neighbour->link.cost;
        if (burden < least && may_use(neighbour, packet)) {
            least = burden;
            best = choice;
        }
    }
    return best;
}

static struct step step_along(const struct hydro_landmark *node,
                              const struct hydro_landmark_route *route,
                              const struct hydro_packet *packet)
{
    struct step step = {HYDRO_NO_NODE, 0, false};
    const struct hydro_landmark_choice *const choice =
        hydro_landmark_forward_choice(node, route, packet);
    if (choice != NULL) {
        step.next_hop = node->table.neighbours[choice->neighbour].link.address;
        step.is_detour = choice->hops != route->advert.hops;
    }
    return step;
}

static struct step choose(const struct hydro_landmark *node, const struct hydro_packet *packet,
                          const struct hydro_landmark_option *option)
{
    struct step step = {HYDRO_NO_NODE, 0, false};
    if ((option->flags & HYDRO_LANDMARK_TO_GATEWAY) != 0U) {
        return step_along(node, hydro_landmark_find_gateway(&node->table), packet);
    }
    for (uint8_t aim = 0; aim <= option->label.count && step.next_hop == HYDRO_NO_NODE; aim++) {
        const uint16_t target =
            aim == 0U ? hydro_address_node(hydro_packet_destination(packet), node->prefix)
                      : option->label.heads[aim - 1U];
        if (target == node->address) {
            break; /* Higher heads would only send it back here. */
        }
        const struct hydro_landmark_neighbour *const link =
            hydro_landmark_find_link(&node->table, target);
        if (link != NULL && may_use(link, packet)) {
            step.next_hop = target;
        } else {
            step = step_along(node, hydro_landmark_find_route(&node->table, target, false), packet);
        }
        step.aim = aim;
    }
    step.is_detour = step.is_detour || step.aim > option->aim;
    return step;
}

/* Rewrites the packet's option, which must keep its size. */
static void rewrite(const struct hydro_packet *packet, const struct hydro_landmark_option *option)
{
    (void)hydro_landmark_option_encode(option, hydro_packet_part(packet, HYDRO_PART_ENGINE),
                                       HYDRO_LANDMARK_MAX_OPTION);
}

static bool step_toward_label(const struct hydro_landmark *node, struct hydro_packet *packet,
                              struct hydro_landmark_option *option)
{
    const struct step step = choose(node, packet, option);
    if (step.next_hop == HYDRO_NO_NODE || (step.is_detour && option->detours >= MAX_DETOURS)) {
        return false;
    }
    option->aim = step.aim;
    option->detours = (uint8_t)(option->detours + (step.is_detour ? 1U : 0U));
    rewrite(packet, option);
    packet->next_hop = step.next_hop;
    return true;
}

/* Starts the packet afresh with `option`, in place of any that it has. */
static bool attach(struct hydro_packet *packet, struct hydro_landmark_option *option)
{
    uint8_t encoded[HYDRO_LANDMARK_MAX_OPTION];
    const bool retried = (packet->layout.notice & HYDRO_NOTICE_RETRIED) != 0U;
    option->aim = option->label.count;
    option->detours = 0;
    (void)hydro_landmark_option_encode(option, encoded, sizeof encoded);
    hydro_packet_strip(packet);
    hydro_forward_reset(packet);
    packet->previous_hop = HYDRO_NO_NODE;
    if (!hydro_packet_add_option(packet, HYDRO_PROTOCOL_HOP_OPTIONS, encoded)) {
        return false;
    }
    if (retried) {
        (void)hydro_notice_mark(packet, HYDRO_NOTICE_RETRIED);
    }
    return true;
}

enum hydro_verdict hydro_landmark_forward_binding(struct hydro_landmark *node,
                                                  struct hydro_packet *packet,
                                                  const struct hydro_landmark_binding *binding,
                                                  uint16_t destination,
                                                  const struct hydro_landmark_label *label)
{
    const size_t size = HYDRO_LANDMARK_HEADER + 2U * binding->label.count;
    struct hydro_landmark_option option;
    memset(&option, 0, sizeof option);
    if (label != NULL) {
        option.label = *label;
    } else {
        option.flags = HYDRO_LANDMARK_TO_GATEWAY;
    }
    (void)hydro_landmark_binding_encode(
        binding, hydro_packet_start_icmp(packet, node->prefix, node->address, destination, size),
        size);
    hydro_packet_seal_icmp(packet);
    /* HYDRO_CONTROL_SIZE has room for the option. */
    (void)attach(packet, &option);
    return step_toward_label(node, packet, &option) ? HYDRO_SEND : HYDRO_DROP_NO_ROUTE;
}

static enum hydro_verdict landmark_pause(struct hydro_landmark *node, struct hydro_packet *packet,
                                         uint32_t now)
{
    return hydro_forward_pause(packet, node->shared, &node->random, now);
}

static enum hydro_verdict pass_on(struct hydro_landmark *node, struct hydro_packet *packet,
                                  struct hydro_landmark_option *option, uint32_t now)
{
    if (step_toward_label(node, packet, option)) {
        return HYDRO_SEND;
    }
    if (packet->tries != 0U) {
        return landmark_pause(node, packet, now);
    }
    /* Control messages come again on their timers. */
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_DROP_NO_ROUTE;
    }
    /* The label leads nowhere, and is likely out of date. The directory may know better. */
    if (option->flags == 0U && node->gateway == NULL) {
        option->flags = HYDRO_LANDMARK_TO_GATEWAY;
        option->label.count = 0;
        if (attach(packet, option) && step_toward_label(node, packet, option)) {
            return HYDRO_SEND;
        }
    }
    /* After the pause, even the way that it came is better than none. */
    packet->previous_hop = HYDRO_NO_NODE;
    return landmark_pause(node, packet, now);
}

static enum hydro_verdict take_binding(struct hydro_landmark *node,
                                       const struct hydro_packet *packet, uint32_t now)
{
    struct hydro_landmark_binding binding;
    const uint16_t source = hydro_address_node(hydro_packet_source(packet), node->prefix);
    const enum hydro_verdict verdict =
        hydro_landmark_binding_decode(&binding, packet->data + packet->layout.payload,
                                      (size_t)packet->length - packet->layout.payload);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (!hydro_is_node(source) || source == node->address) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    return node->gateway != NULL ? hydro_landmark_directory_receive(node, &binding, source, now)
                                 : hydro_landmark_resolver_receive(node, &binding, source);
}

static bool is_duplicate(struct hydro_landmark *node, struct hydro_packet *packet, uint32_t now)
{
    return node->gateway != NULL
               ? hydro_recent_is_duplicate(node->gateway->recent, HYDRO_BORDER_RECENT, packet, now)
               : hydro_recent_is_duplicate(node->recent, HYDRO_RECENT_PACKETS, packet, now);
}

enum hydro_verdict hydro_landmark_forward_deliver(struct hydro_landmark *node,
                                                  struct hydro_packet *packet, uint32_t now)
{
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return take_binding(node, packet, now);
    }
    return is_duplicate(node, packet, now) ? HYDRO_DROP_DUPLICATE : HYDRO_DELIVER;
}

/* At a gateway: a packet that has no label yet, or whose label has failed. */
static enum hydro_verdict dispatch(struct hydro_landmark *node, struct hydro_packet *packet,
                                   uint16_t destination, uint32_t now)
{
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE) {
        return HYDRO_DROP_NO_ROUTE; /* It must not leave the mesh, and will come again. */
    }
    if (memcmp(hydro_packet_destination(packet), node->prefix, HYDRO_PREFIX_SIZE) != 0) {
        return is_duplicate(node, packet, now) ? HYDRO_DROP_DUPLICATE : HYDRO_EGRESS;
    }
    struct hydro_landmark_option option;
    const uint16_t home = hydro_landmark_directory_find(node, destination, &option.label);
    if (home == HYDRO_NO_NODE) {
        return HYDRO_DROP_UNKNOWN_NODE;
    }
    option.flags = HYDRO_LANDMARK_RELABELLED;
    if (!attach(packet, &option)) {
        return HYDRO_DROP_NO_ROOM;
    }
    /* No head of its label is known here, so it is in another gateway's part of the mesh. */
    if (home != node->address && choose(node, packet, &option).next_hop == HYDRO_NO_NODE) {
        packet->next_hop = home;
        return HYDRO_BACKHAUL;
    }
    hydro_landmark_directory_hint(
        node, hydro_address_node(hydro_packet_source(packet), node->prefix), destination);
    return pass_on(node, packet, &option, now);
}

/* At any other router: a packet of our own. */
static enum hydro_verdict originate(struct hydro_landmark *node, struct hydro_packet *packet,
                                    uint16_t destination, uint32_t now)
{
    struct hydro_landmark_option option;
    memset(&option, 0, sizeof option);
    if (!hydro_is_node(destination)) {
        option.flags = HYDRO_LANDMARK_TO_GATEWAY;
    } else {
        const enum hydro_verdict verdict =
            hydro_landmark_resolver_find(node, destination, &option.label, now);
        if (verdict != HYDRO_OK && choose(node, packet, &option).next_hop == HYDRO_NO_NODE) {
            if (verdict != HYDRO_HOLD) {
                return verdict;
            }
            if (packet->round < LOOKUP_PAUSES && landmark_pause(node, packet, now) == HYDRO_HOLD) {
                return HYDRO_HOLD;
            }
            option.flags = HYDRO_LANDMARK_TO_GATEWAY;
        }
    }
    return attach(packet, &option) ? pass_on(node, packet, &option, now) : HYDRO_DROP_NO_ROOM;
}

enum hydro_verdict hydro_landmark_forward(struct hydro_landmark *node, struct hydro_packet *packet,
                                          uint32_t now)
{
    const uint16_t destination = hydro_address_node(hydro_packet_destination(packet), node->prefix);
    const bool is_gateway = node->gateway != NULL;
    if (destination == node->address || (is_gateway && destination == HYDRO_ANY_BORDER)) {
        return hydro_landmark_forward_deliver(node, packet, now);
    }
    if (!hydro_packet_has(packet, HYDRO_PART_ENGINE)) {
        return is_gateway ? dispatch(node, packet, destination, now)
                          : originate(node, packet, destination, now);
    }
    struct hydro_landmark_option option;
    const uint8_t *const encoded = hydro_packet_part(packet, HYDRO_PART_ENGINE);
    (void)hydro_landmark_option_decode(&option, encoded, hydro_option_size(encoded));
    if (is_gateway && ((option.flags & HYDRO_LANDMARK_TO_GATEWAY) != 0U ||
                       (option.flags == 0U && packet->tries == 0U &&
                        choose(node, packet, &option).next_hop == HYDRO_NO_NODE))) {
        return dispatch(node, packet, destination, now);
    }
    return pass_on(node, packet, &option, now);
}
