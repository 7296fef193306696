#include "medium/roster.h"

#include "zep/zep.h"

#include <stdlib.h>

bool medium_roster_init(struct medium_roster *roster, const struct topology *topology)
{
    *roster = (struct medium_roster){
        .topology = topology,
        .seats = calloc(topology->node_count, sizeof *roster->seats),
        .listed = calloc(topology->node_count, sizeof *roster->listed),
    };
    return roster->seats != NULL && roster->listed != NULL;
}

void medium_roster_free(struct medium_roster *roster)
{
    free(roster->seats);
    free(roster->listed);
    *roster = (struct medium_roster){0};
}

void medium_roster_reserve(struct medium_roster *roster, uint32_t node, struct medium_stick *stick)
{
    roster->seats[node] = (struct medium_seat){.stick = stick, .taken = true};
}

static uint32_t find_peer(const struct medium_roster *roster, const struct medium_peer *peer)
{
    for (uint32_t i = 0; i < roster->listed_count; i++) {
        const struct medium_seat *seat = &roster->seats[roster->listed[i]];
        if (seat->taken && zep_endpoint_equal(&seat->peer.endpoint, &peer->endpoint)) {
            return roster->listed[i];
        }
    }
    return TOPOLOGY_NONE;
}

static uint32_t find_holder(const struct medium_roster *roster, struct lowpan_address address)
{
    for (uint32_t i = 0; i < roster->listed_count; i++) {
        const struct medium_seat *seat = &roster->seats[roster->listed[i]];
        if (seat->taken && lowpan_same_address(seat->long_address, address)) {
            return roster->listed[i];
        }
    }
    return TOPOLOGY_NONE;
}

static uint32_t find_vacancy(const struct medium_roster *roster)
{
    for (uint32_t node = 0; node < roster->topology->node_count; node++) {
        if (!roster->seats[node].taken) {
            return node;
        }
    }
    return TOPOLOGY_NONE;
}

static uint32_t choose_by_eui64(const struct medium_roster *roster, struct lowpan_address address,
                                uint32_t present)
{
    const struct topology *topology = roster->topology;
    const uint16_t ending = (uint16_t)address.value;
    uint32_t node = topology_find_node(topology, ending);
    if (address.value == zep_node_eui64(ending)) {
        return node;
    }
    const uint32_t holder = find_holder(roster, address);
    if (holder != TOPOLOGY_NONE) {
        return holder;
    }
    for (uint32_t i = 0; topology->eui64s != NULL && i < topology->node_count; i++) {
        node = topology->eui64s[i] == address.value ? i : node;
    }
    if (node != TOPOLOGY_NONE) {
        return node;
    }
    return present != TOPOLOGY_NONE ? present : find_vacancy(roster);
}

static void take_seat(struct medium_roster *roster, uint32_t node, uint32_t present)
{
    struct medium_seat *seat = &roster->seats[node];
    if (!seat->listed) {
        roster->listed[roster->listed_count++] = node;
    }
    *seat = (struct medium_seat){
        .short_address = lowpan_short_address(roster->topology->ids[node]),
        .taken = true,
        .listed = true,
    };
    if (present != TOPOLOGY_NONE) {
        seat->long_address = roster->seats[present].long_address;
        roster->seats[present].taken = false;
    }
    roster->joins++;
}

uint32_t medium_roster_identify(struct medium_roster *roster, const struct medium_peer *peer,
                                struct lowpan_address address)
{
    const uint32_t present = find_peer(roster, peer);
    uint32_t node = present;
    if (address.mode == LOWPAN_ADDRESS_LONG) {
        node = choose_by_eui64(roster, address, present);
    } else if (address.mode == LOWPAN_ADDRESS_SHORT) {
        const uint32_t named = topology_find_node(roster->topology, (uint16_t)address.value);
        node = named != TOPOLOGY_NONE ? named : present;
    }
    if (node != TOPOLOGY_NONE && roster->seats[node].stick != NULL) {
        node = present;
    }
    if (node == TOPOLOGY_NONE) {
        return node;
    }
    if (node != present) {
        take_seat(roster, node, present);
    }
    struct medium_seat *seat = &roster->seats[node];
    seat->peer = *peer;
    if (address.mode == LOWPAN_ADDRESS_LONG) {
        seat->long_address = address;
    } else if (address.mode == LOWPAN_ADDRESS_SHORT) {
        seat->short_address = address;
    }
    return node;
}
