#include "ledger.h"

#include "topology/paths.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PROTOCOL_UDP = 17,
    HEADER_SIZE = 8, /* Of UDP, and of an echo. */
    ECHO_REQUEST = 128,
    ECHO_REPLY = 129
};

bool example_ledger_init(struct example_ledger *ledger, const struct sim_plan *plan,
                         const struct topology *grid)
{
    const size_t nodes = grid->node_count;
    *ledger = (struct example_ledger){
        .plan = plan,
        .grid = grid,
        .rows = calloc(plan->max_packets + 1U, sizeof *ledger->rows),
        .routers = calloc(nodes, sizeof *ledger->routers),
        .killed_relay = TOPOLOGY_NONE,
        .usable = *grid,
        .to_border = calloc(nodes, sizeof *ledger->to_border),
        .cost = calloc(nodes, sizeof *ledger->cost),
        .hops = calloc(nodes, sizeof *ledger->hops),
        .joined = calloc(nodes, sizeof *ledger->joined),
    };
    ledger->usable.links = calloc(grid->link_count + 1U, sizeof *grid->links);
    for (uint32_t router = 0; ledger->routers != NULL && router < nodes; router++) {
        example_ledger_set_live(ledger, router, true);
    }
    return ledger->rows != NULL && ledger->routers != NULL && ledger->to_border != NULL &&
           ledger->cost != NULL && ledger->hops != NULL && ledger->joined != NULL &&
           ledger->usable.links != NULL;
}

void example_ledger_free(struct example_ledger *ledger)
{
    free(ledger->rows);
    free(ledger->routers);
    free(ledger->usable.links);
    free(ledger->to_border);
    free(ledger->cost);
    free(ledger->hops);
    free(ledger->joined);
}

void example_ledger_set_live(struct example_ledger *ledger, uint32_t router, bool live)
{
    ledger->routers[router].live = live;
    ledger->stale = true;
}

static void find_ways_out(struct example_ledger *ledger)
{
    struct topology *usable = &ledger->usable;
    ledger->stale = false;
    for (uint32_t i = 0; i < usable->link_count; i++) {
        usable->links[i] = ledger->grid->links[i];
        usable->links[i].ratio *= ledger->routers[usable->links[i].to].live ? 1 : 0;
    }
    uint32_t borders[HYDRO_BORDER_PEERS + 1];
    size_t count = 0;
    memset(ledger->joined, 0, usable->node_count * sizeof *ledger->joined);
    for (uint32_t i = 0; i < ledger->plan->border_count; i++) {
        if (ledger->routers[ledger->plan->borders[i]].live) {
            borders[count] = ledger->plan->borders[i];
            ledger->out_of_memory |= !topology_hops(usable, borders[count++], ledger->hops);
            for (uint32_t node = 0; node < usable->node_count; node++) {
                ledger->joined[node] |= ledger->hops[node] != TOPOLOGY_NONE;
            }
        }
    }
    ledger->out_of_memory |= !topology_limit(usable, borders, count, ledger->to_border);
}

static void assess(struct example_ledger *ledger, struct example_row *row)
{
    if (ledger->stale) {
        find_ways_out(ledger);
    }
    if (row->kind != SIM_P2P) {
        const uint32_t node = row->kind == SIM_UP ? row->source : row->destination;
        row->reachable = ledger->joined[node];
        row->limit = ledger->to_border[node];
        return;
    }
    ledger->out_of_memory |= !topology_hops(&ledger->usable, row->source, ledger->hops) ||
                             !topology_limit(&ledger->usable, &row->source, 1, ledger->cost);
    row->reachable = ledger->hops[row->destination] != TOPOLOGY_NONE ||
                     (ledger->joined[row->source] && ledger->joined[row->destination]);
    row->limit = fmin(ledger->cost[row->destination],
                      ledger->to_border[row->source] + ledger->to_border[row->destination]);
}

uint32_t example_ledger_add(struct example_ledger *ledger, enum sim_kind kind, uint32_t source,
                            uint32_t destination, uint64_t now)
{
    struct example_row *row = &ledger->rows[ledger->row_count];
    *row = (struct example_row){.source = source,
                                .destination = destination,
                                .reply = TOPOLOGY_NONE,
                                .kind = kind,
                                .counted = now >= ledger->plan->warmup};
    if (row->counted) {
        assess(ledger, row);
        ledger->kinds[kind].sent++;
        ledger->kinds[kind].reachable += row->reachable ? 1U : 0U;
    }
    return ledger->row_count++;
}

static uint8_t payload_octet(size_t position, uint32_t serial)
{
    return (uint8_t)(position < EXAMPLE_SERIAL_SIZE ? serial >> (24U - 8U * position)
                                                    : serial + position);
}

void example_ledger_fill(uint8_t *payload, size_t size, uint32_t serial)
{
    for (size_t i = 0; i < size; i++) {
        payload[i] = payload_octet(i, serial);
    }
}

/* NULL unless every octet is as it was sent. */
static struct example_row *find_row(const struct example_ledger *ledger, const uint8_t *payload,
                                    size_t size)
{
    if (size != ledger->plan->payload) {
        return NULL;
    }
    uint32_t serial = 0;
    for (size_t i = 0; i < size; i++) {
        if (i < EXAMPLE_SERIAL_SIZE) {
            serial = serial << 8U | payload[i];
        } else if (payload[i] != payload_octet(i, serial)) {
            return NULL;
        }
    }
    return serial < ledger->row_count ? &ledger->rows[serial] : NULL;
}

static struct example_row *find_echo(const struct example_ledger *ledger, const uint8_t *message,
                                     size_t size)
{
    if (size < HEADER_SIZE || (message[0] != ECHO_REQUEST && message[0] != ECHO_REPLY)) {
        return NULL;
    }
    struct example_row *request = find_row(ledger, message + HEADER_SIZE, size - HEADER_SIZE);
    if (request == NULL || message[0] == ECHO_REQUEST) {
        return request;
    }
    return request->reply == TOPOLOGY_NONE ? NULL : &ledger->rows[request->reply];
}

/* Whether this is the first copy to reach the right place. */
static bool deliver(struct example_ledger *ledger, struct example_row *row, uint32_t place)
{
    if (row == NULL || row->destination != place) {
        return false;
    }
    struct sim_tally *tally = &ledger->kinds[row->kind];
    const bool first = !row->delivered;
    row->delivered = true;
    if (row->counted && first) {
        tally->delivered++;
        tally->delivered_reachable += row->reachable ? 1U : 0U;
        tally->limit += isfinite(row->limit) ? row->limit : 0;
    } else if (row->counted) {
        tally->duplicates++;
    }
    return first;
}

void example_ledger_receive_udp(struct example_ledger *ledger, uint32_t place,
                                const uint8_t *payload, size_t size)
{
    (void)deliver(ledger, find_row(ledger, payload, size), place);
}

void example_ledger_receive_icmp(struct example_ledger *ledger, uint32_t place,
                                 const uint8_t *message, size_t size, uint64_t now)
{
    struct example_row *row = find_echo(ledger, message, size);
    if (deliver(ledger, row, place) && message[0] == ECHO_REQUEST) {
        row->reply = example_ledger_add(ledger, SIM_P2P, row->destination, row->source, now);
    }
}

void example_ledger_frames(struct example_ledger *ledger, struct hydro_packet *datagram,
                           uint32_t frames, uint64_t now)
{
    const struct example_row *row = NULL;
    if (hydro_packet_parse(datagram) == HYDRO_OK) {
        const uint8_t *message = datagram->data + datagram->layout.payload;
        const size_t size = (size_t)datagram->length - datagram->layout.payload;
        if (datagram->layout.protocol == HYDRO_PROTOCOL_ICMP) {
            row = find_echo(ledger, message, size);
        } else if (datagram->layout.protocol == PROTOCOL_UDP && size >= HEADER_SIZE) {
            row = find_row(ledger, message + HEADER_SIZE, size - HEADER_SIZE);
        }
    }
    if (row != NULL && row->counted) {
        ledger->kinds[row->kind].frames += frames;
    }
    if (now >= ledger->plan->warmup) {
        *(row != NULL ? &ledger->data_frames : &ledger->control_frames) += frames;
    }
}
