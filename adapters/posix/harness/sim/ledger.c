#include "sim/world.h"

/* No queue keeps a packet this long. */
#define LONGEST_HOLD (600U * SIM_SECOND)
/* Nothing tells when a multicast has missed a receiver for good, so that is left to time. */
#define LONGEST_FLOOD (30U * SIM_SECOND)
/* Second copies may still be about until data has been silent for this long. */
#define QUIET (2U * SIM_SECOND)

_Static_assert(SIM_MAX_PACKETS < UINT32_MAX >> SIM_TAG_HOP_BITS, "A tag must hold every row");

struct sim_packet *sim_ledger_add(struct sim *sim, enum sim_kind kind, uint32_t source,
                                  uint32_t destination)
{
    struct sim_packet *row = &sim->ledger.packets[sim->ledger.count++];
    *row = (struct sim_packet){
        .time = sim->agenda.now,
        .source = source,
        .destination = destination,
        .serial = (uint32_t)sim->ledger.count,
        .holder = source,
        .receivers = 1,
        .kind = (uint8_t)kind,
        .counted = sim_is_counting(sim),
    };
    return row;
}

uint32_t sim_ledger_tag(const struct sim *sim, const struct sim_packet *packet)
{
    return (uint32_t)(packet - sim->ledger.packets + 1) << SIM_TAG_HOP_BITS;
}

struct sim_packet *sim_ledger_find(const struct sim *sim, uint32_t tag)
{
    return tag == 0U ? NULL : &sim->ledger.packets[(tag >> SIM_TAG_HOP_BITS) - 1U];
}

static uint8_t hops_of(uint32_t tag)
{
    return (uint8_t)(tag & SIM_TAG_MAX_HOPS);
}

static bool is_under_way(const struct sim_packet *row)
{
    return !row->delivered && row->cause == SIM_NO_CAUSE;
}

void sim_ledger_held(struct sim *sim, const struct sim_router *router, uint32_t tag)
{
    struct sim_packet *row = sim_ledger_find(sim, tag);
    if (row != NULL && row->kind != SIM_MULTICAST && !row->delivered) {
        row->holder = router->index;
        row->cause = SIM_NO_CAUSE; /* Another copy may have been dropped, but this one lives. */
        row->hops = hops_of(tag) > row->hops ? hops_of(tag) : row->hops;
    }
}

bool sim_ledger_deliver(struct sim *sim, struct sim_packet *packet, uint32_t tag)
{
    if (packet->delivered) {
        sim->results.kinds[packet->kind].duplicates += packet->counted ? 1U : 0U;
        return false;
    }
    packet->delivered = true;
    packet->cause = SIM_NO_CAUSE;
    packet->hops = hops_of(tag);
    return true;
}

void sim_ledger_drop(struct sim *sim, const struct sim_router *router, uint32_t tag,
                     unsigned int cause)
{
    if (sim_is_counting(sim)) {
        sim->results.drops[cause]++;
    }
    if (sim->log != NULL) {
        char label[SIM_LABEL_SIZE];
        sim_log(sim, router, "drop %s: %s", sim_cause_name(cause), sim_log_label(sim, tag, label));
    }
    struct sim_packet *row = sim_ledger_find(sim, tag);
    /* A multicast survives a drop anywhere but at its origin. */
    if (row == NULL || (row->kind == SIM_MULTICAST && (row->frames > 0U || hops_of(tag) > 0U))) {
        return;
    }
    for (uint16_t i = 0; i < row->receivers; i++) {
        if (!row[i].delivered) {
            row[i].cause = (uint8_t)cause;
        }
    }
}

void sim_ledger_frame(struct sim *sim, struct sim_router *router, uint32_t tag,
                      enum sim_control control_type)
{
    struct sim_results *results = &sim->results;
    struct sim_packet *row = sim_ledger_find(sim, tag);
    const uint64_t counted = sim_is_counting(sim) ? 1U : 0U;
    results->frames_with_warmup++;
    if (row != NULL) {
        row->frames++;
        sim->ledger.last_data_frame = sim->agenda.now;
        results->data_frames += counted;
        router->view.data_frames += counted;
        return;
    }
    results->control_frames += counted;
    results->control_by_type[control_type] += counted;
    router->view.control_frames += counted;
    if (sim->agenda.now < sim->plan.end) {
        results->control_by_time[sim_time_bin(&sim->plan, sim->agenda.now)]++;
    }
}

static size_t first_younger_than(const struct sim *sim, uint64_t age)
{
    size_t first = sim->ledger.count;
    while (first > 0U && sim->ledger.packets[first - 1U].time + age > sim->agenda.now) {
        first--;
    }
    return first;
}

void sim_ledger_killed(struct sim *sim, const struct sim_router *router)
{
    for (size_t i = first_younger_than(sim, LONGEST_HOLD); i < sim->ledger.count; i++) {
        const struct sim_packet *row = &sim->ledger.packets[i];
        if (row->holder == router->index && row->kind != SIM_MULTICAST && is_under_way(row)) {
            sim_ledger_drop(sim, router, sim_ledger_tag(sim, row), SIM_NODE_KILLED);
        }
    }
}

bool sim_ledger_is_settled(const struct sim *sim)
{
    for (size_t i = first_younger_than(sim, LONGEST_HOLD); i < sim->ledger.count; i++) {
        const struct sim_packet *row = &sim->ledger.packets[i];
        if (is_under_way(row) &&
            (row->kind != SIM_MULTICAST || row->time + LONGEST_FLOOD > sim->agenda.now)) {
            return false;
        }
    }
    return sim->ledger.last_data_frame == 0U ||
           sim->ledger.last_data_frame + QUIET <= sim->agenda.now;
}

static void tally(struct sim_results *results, struct sim_packet *row)
{
    struct sim_tally *kind = &results->kinds[row->kind];
    if (is_under_way(row)) {
        row->cause = row->kind == SIM_MULTICAST ? SIM_FLOOD_MISSED : SIM_UNFINISHED;
        results->drops[row->cause]++;
    }
    kind->sent++;
    kind->frames += row->frames;
    kind->reachable += row->reachable ? 1U : 0U;
    if (row->delivered) {
        kind->delivered++;
        kind->delivered_reachable += row->reachable ? 1U : 0U;
        kind->limit += (double)row->limit;
    } else {
        results->losses[row->cause]++;
    }
}

void sim_ledger_close(struct sim *sim)
{
    for (size_t i = 0; i < sim->ledger.count; i += sim->ledger.packets[i].receivers) {
        struct sim_packet *first = &sim->ledger.packets[i];
        const uint32_t frames = first->frames;
        for (uint32_t j = 0; first->counted && j < first->receivers; j++) {
            first[j].frames = (frames + j) / first->receivers;
            tally(&sim->results, &first[j]);
        }
    }
}
