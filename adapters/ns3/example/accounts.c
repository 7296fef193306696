#include "accounts.h"

#include "sim/datagram.h"
#include "sim/protocol.h"

#include <stdlib.h>

enum {
    PROTOCOL_UDP = 17,
    ECHO_REQUEST = 128,
    ECHO_REPLY = 129
};

bool example_accounts_init(struct example_accounts *accounts, const struct sim_plan *plan,
                           const struct topology *grid)
{
    struct sim_router_view *views = calloc(grid->node_count, sizeof *views);
    *accounts = (struct example_accounts){
        .plan = plan,
        .grid = grid,
        .views = views,
        .killed_relay = TOPOLOGY_NONE,
        .ledger = {.plan = plan,
                   .now = &accounts->now,
                   .log = &accounts->log,
                   .results = &accounts->results,
                   .views = views},
        .oracle = {.plan = plan, .network = grid, .failure = &accounts->failure},
        .replies = calloc(plan->max_packets + 1U, sizeof *accounts->replies),
    };
    if (views == NULL || accounts->replies == NULL || !sim_ledger_init(&accounts->ledger) ||
        !sim_oracle_init(&accounts->oracle)) {
        return false;
    }
    for (uint32_t router = 0; router < grid->node_count; router++) {
        example_accounts_set_live(accounts, router, true);
    }
    return true;
}

void example_accounts_free(struct example_accounts *accounts)
{
    sim_oracle_free(&accounts->oracle);
    sim_ledger_free(&accounts->ledger);
    free(accounts->views);
    free(accounts->replies);
}

void example_accounts_set_live(struct example_accounts *accounts, uint32_t router, bool live)
{
    accounts->views[router].live = live;
    sim_oracle_set_present(&accounts->oracle, router, live);
}

static uint32_t index_of(const struct example_accounts *accounts, const struct sim_packet *row)
{
    return (uint32_t)(row - accounts->ledger.packets);
}

static uint8_t payload_octet(size_t position, uint32_t index)
{
    return (uint8_t)(position < EXAMPLE_SERIAL_SIZE ? index >> (24U - 8U * position)
                                                    : index + position);
}

static void launch(struct example_accounts *accounts, struct sim_packet *row, uint8_t *payload)
{
    sim_oracle_assess(&accounts->oracle, row);
    for (size_t i = 0; i < accounts->plan->payload; i++) {
        payload[i] = payload_octet(i, index_of(accounts, row));
    }
}

void example_accounts_send_udp(struct example_accounts *accounts, enum sim_kind kind, uint32_t node,
                               uint8_t *payload)
{
    const uint32_t source = kind == SIM_UP ? node : TOPOLOGY_NONE;
    const uint32_t destination = kind == SIM_UP ? TOPOLOGY_NONE : node;
    launch(accounts, sim_ledger_add(&accounts->ledger, kind, source, destination), payload);
}

void example_accounts_send_ping(struct example_accounts *accounts, uint32_t flow, uint8_t *payload)
{
    const struct sim_flow *ends = &accounts->plan->flows[flow];
    struct sim_packet *row = sim_ledger_add(&accounts->ledger, SIM_P2P, ends->from, ends->to);
    row->serial = flow << SIM_SERIAL_FLOW_SHIFT;
    launch(accounts, row, payload);
}

/* NULL unless every octet is as it was sent. */
static struct sim_packet *find_row(const struct example_accounts *accounts, const uint8_t *payload,
                                   size_t size)
{
    if (size != accounts->plan->payload) {
        return NULL;
    }
    uint32_t index = 0;
    for (size_t i = 0; i < size; i++) {
        if (i < EXAMPLE_SERIAL_SIZE) {
            index = index << 8U | payload[i];
        } else if (payload[i] != payload_octet(i, index)) {
            return NULL;
        }
    }
    return index < accounts->ledger.count ? &accounts->ledger.packets[index] : NULL;
}

static struct sim_packet *find_echo(const struct example_accounts *accounts, const uint8_t *message,
                                    size_t size)
{
    if (size < SIM_UPPER_HEADER || (message[0] != ECHO_REQUEST && message[0] != ECHO_REPLY)) {
        return NULL;
    }
    struct sim_packet *request =
        find_row(accounts, message + SIM_UPPER_HEADER, size - SIM_UPPER_HEADER);
    if (request == NULL || message[0] == ECHO_REQUEST) {
        return request;
    }
    return sim_ledger_find(&accounts->ledger, accounts->replies[index_of(accounts, request)]);
}

/* Whether this is the first copy to reach the right place. */
static bool deliver(struct example_accounts *accounts, struct sim_packet *row, uint32_t place)
{
    return row != NULL && row->destination == place &&
           sim_ledger_deliver(&accounts->ledger, row, sim_ledger_tag(&accounts->ledger, row));
}

void example_accounts_receive_udp(struct example_accounts *accounts, uint32_t place,
                                  const uint8_t *payload, size_t size)
{
    (void)deliver(accounts, find_row(accounts, payload, size), place);
}

void example_accounts_receive_icmp(struct example_accounts *accounts, uint32_t place,
                                   const uint8_t *message, size_t size)
{
    struct sim_packet *row = find_echo(accounts, message, size);
    if (deliver(accounts, row, place) && message[0] == ECHO_REQUEST) {
        struct sim_packet *reply = sim_ledger_add_reply(&accounts->ledger, row);
        sim_oracle_assess(&accounts->oracle, reply);
        accounts->replies[index_of(accounts, row)] = sim_ledger_tag(&accounts->ledger, reply);
    }
}

static const struct sim_packet *find_datagram(const struct example_accounts *accounts,
                                              struct hydro_packet *datagram)
{
    if (hydro_packet_parse(datagram) != HYDRO_OK) {
        return NULL;
    }
    const uint8_t *message = datagram->data + datagram->layout.payload;
    const size_t size = (size_t)datagram->length - datagram->layout.payload;
    if (datagram->layout.protocol == PROTOCOL_UDP && size >= SIM_UPPER_HEADER) {
        return find_row(accounts, message + SIM_UPPER_HEADER, size - SIM_UPPER_HEADER);
    }
    return datagram->layout.protocol == HYDRO_PROTOCOL_ICMP ? find_echo(accounts, message, size)
                                                            : NULL;
}

void example_accounts_frames(struct example_accounts *accounts, uint32_t router,
                             struct hydro_packet *datagram, uint32_t frames)
{
    const struct sim_packet *row = find_datagram(accounts, datagram);
    const uint32_t tag = row == NULL ? 0U : sim_ledger_tag(&accounts->ledger, row);
    const enum sim_control type =
        row == NULL ? accounts->plan->protocol->classify(datagram) : SIM_OTHER_CONTROL;
    for (uint32_t i = 0; i < frames; i++) {
        sim_ledger_frame(&accounts->ledger, router, tag, type);
    }
}
