#include "sim/apps.h"

#include "sim/datagram.h"
#include "sim/protocol.h"

#include <stdlib.h>
#include <string.h>

static const uint8_t outside_host[HYDRO_ADDRESS_SIZE] = {0x20, 0x01, 0x0D, 0xB8, [15] = 1};

/* ff03::1, all nodes of the realm (RFC 7346). */
static const uint8_t whole_mesh[HYDRO_ADDRESS_SIZE] = {0xFF, 0x03, [15] = 1};

/* Builds the datagram of `row` at `router`. A NULL address is one that is not known yet. */
static bool prepare(const struct sim_apps *apps, const struct sim_router *router,
                    struct sim_packet *row, const uint8_t *source, const uint8_t *destination,
                    struct hydro_packet *packet)
{
    for (uint16_t i = 0; i < row->receivers; i++) {
        sim_oracle_assess(apps->oracle, &row[i]);
    }
    packet->tag = sim_ledger_tag(apps->ledger, row);
    if (router == NULL) {
        sim_ledger_drop(apps->ledger, TOPOLOGY_NONE, packet->tag, SIM_NO_BORDER);
        return false;
    }
    if (source == NULL || destination == NULL) {
        sim_ledger_drop(apps->ledger, router->index, packet->tag, SIM_NO_ADDRESS);
        return false;
    }
    sim_datagram_build(packet, row, source, destination, apps->plan->payload);
    return true;
}

static const uint8_t *source_of(const struct sim_apps *apps, const struct sim_packet *row)
{
    if (row->source == TOPOLOGY_NONE) {
        return outside_host;
    }
    const struct hydro_status *status = &apps->mesh->views[row->source].status;
    return status->has_address ? status->ipv6 : NULL;
}

/* @return false if the receiver has no address yet. */
static bool look_up(const struct sim_apps *apps, const struct sim_packet *row, uint8_t *destination)
{
    if (row->kind == SIM_UP || row->kind == SIM_MULTICAST) {
        memcpy(destination, row->kind == SIM_UP ? outside_host : whole_mesh, HYDRO_ADDRESS_SIZE);
        return true;
    }
    return sim_fixed_address(&apps->mesh->routers[row->destination], destination);
}

void sim_apps_send(const struct sim_apps *apps, struct sim_router *router, struct sim_packet *row)
{
    uint8_t buffer[HYDRO_BUFFER_SIZE];
    struct hydro_packet packet = {.data = buffer, .capacity = sizeof buffer};
    uint8_t destination[HYDRO_ADDRESS_SIZE];
    const bool known = look_up(apps, row, destination);
    if (prepare(apps, router, row, source_of(apps, row), known ? destination : NULL, &packet)) {
        sim_router_send(router, &packet);
    }
}

static int compare_receiver(const void *key, const void *element)
{
    const uint32_t router = *(const uint32_t *)key;
    const struct sim_packet *row = element;
    return (router > row->destination) - (router < row->destination);
}

/* As an application would, it goes by the quote alone; of equal datagrams it picks the latest. */
static struct sim_packet *find_quoted(const struct sim_apps *apps, uint32_t sender,
                                      const struct sim_quote *quote)
{
    const size_t first = sim_ledger_first_recent(apps->ledger);
    for (size_t i = apps->ledger->count; quote->size > 0U && i > first; i--) {
        struct sim_packet *row = &apps->ledger->packets[i - 1U];
        uint8_t destination[HYDRO_ADDRESS_SIZE];
        if (row->source == sender && row->kind != SIM_MULTICAST && !row->got_error &&
            look_up(apps, row, destination) &&
            sim_datagram_is_quoted(quote, row, destination, apps->plan->payload)) {
            return row;
        }
    }
    return NULL;
}

static void note_error(const struct sim_apps *apps, const struct sim_router *router, uint32_t place,
                       const struct hydro_packet *packet)
{
    struct sim_quote quote;
    const enum sim_error error = sim_datagram_read_error(packet, &quote);
    if (error != SIM_NO_ERROR) {
        sim_ledger_error(apps->ledger, router->index, find_quoted(apps, place, &quote), error);
    }
}

bool sim_apps_arrive(const struct sim_apps *apps, const struct sim_router *router,
                     enum hydro_verdict verdict, const struct hydro_packet *packet,
                     struct hydro_packet *reply)
{
    const uint32_t place = verdict == HYDRO_EGRESS ? TOPOLOGY_NONE : router->index;
    struct sim_packet *first = sim_ledger_find(apps->ledger, packet->tag);
    if (first == NULL) {
        note_error(apps, router, place, packet);
        return false;
    }
    struct sim_packet *row =
        bsearch(&place, first, first->receivers, sizeof *row, compare_receiver);
    if (row == NULL) {
        /* A router that booted after a multicast set out may still hear it. */
        if (first->kind != SIM_MULTICAST) {
            sim_ledger_drop(apps->ledger, router->index, packet->tag, SIM_MISDELIVERED);
        }
        return false;
    }
    if (!sim_datagram_is_intact(packet, first, apps->plan->payload)) {
        sim_ledger_drop(apps->ledger, router->index, packet->tag, SIM_CORRUPTED);
        return false;
    }
    if (!sim_ledger_deliver(apps->ledger, row, packet->tag) || !row->wants_reply) {
        return false;
    }
    struct sim_packet *answer = sim_ledger_add_reply(apps->ledger, row);
    return prepare(apps, router, answer, packet->data + HYDRO_IPV6_DESTINATION,
                   packet->data + HYDRO_IPV6_SOURCE, reply);
}
