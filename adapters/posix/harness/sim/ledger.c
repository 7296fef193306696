#include "sim/ledger.h"

#include <stdlib.h>

/* No queue keeps a packet this long. */
#define LONGEST_HOLD (600U * SIM_SECOND)
/* Nothing tells when a multicast has missed a receiver for good, so that is left to time. */
#define LONGEST_FLOOD (30U * SIM_SECOND)
/* Second copies may still be about until data has been silent for this long. */
#define QUIET (2U * SIM_SECOND)

enum {
    TAG_HOP_BITS = 7,
    TAG_MAX_HOPS = (1 << TAG_HOP_BITS) - 1
};

_Static_assert(SIM_MAX_PACKETS < UINT32_MAX >> TAG_HOP_BITS, "A tag must hold every row");

bool sim_ledger_init(struct sim_ledger *ledger)
{
    ledger->packets = calloc(ledger->plan->max_packets + 1U, sizeof *ledger->packets);
    ledger->delays = calloc(ledger->plan->max_packets + 1U, sizeof *ledger->delays);
    return ledger->packets != NULL && ledger->delays != NULL;
}

void sim_ledger_free(struct sim_ledger *ledger)
{
    free(ledger->packets);
    free(ledger->delays);
}

static bool is_alive(const struct sim_ledger *ledger, uint32_t end)
{
    return end == TOPOLOGY_NONE || ledger->views[end].live;
}

struct sim_packet *sim_ledger_add(struct sim_ledger *ledger, enum sim_kind kind, uint32_t source,
                                  uint32_t destination)
{
    struct sim_packet *row = &ledger->packets[ledger->count++];
    *row = (struct sim_packet){
        .time = *ledger->now,
        .source = source,
        .destination = destination,
        .serial = (uint32_t)ledger->count,
        .holder = source,
        .receivers = 1,
        .kind = (uint8_t)kind,
        .counted = sim_is_counted(ledger->plan, *ledger->now),
        .alive = is_alive(ledger, source) && is_alive(ledger, destination),
    };
    return row;
}

struct sim_packet *sim_ledger_add_reply(struct sim_ledger *ledger, const struct sim_packet *request)
{
    const enum sim_kind kind = request->kind == SIM_UP ? SIM_DOWN : request->kind;
    struct sim_packet *reply = sim_ledger_add(ledger, kind, request->destination, request->source);
    reply->serial = request->serial;
    reply->is_reply = true;
    return reply;
}

uint32_t sim_ledger_tag(const struct sim_ledger *ledger, const struct sim_packet *packet)
{
    return (uint32_t)(packet - ledger->packets + 1) << TAG_HOP_BITS;
}

struct sim_packet *sim_ledger_find(const struct sim_ledger *ledger, uint32_t tag)
{
    return tag == 0U ? NULL : &ledger->packets[(tag >> TAG_HOP_BITS) - 1U];
}

static uint8_t hops_of(uint32_t tag)
{
    return (uint8_t)(tag & TAG_MAX_HOPS);
}

uint32_t sim_tag_after_hop(uint32_t tag)
{
    return tag != 0U && hops_of(tag) < TAG_MAX_HOPS ? tag + 1U : tag;
}

static bool is_under_way(const struct sim_packet *row)
{
    return !row->delivered && row->cause == SIM_NO_CAUSE;
}

const char *sim_ledger_label(const struct sim_ledger *ledger, uint32_t tag,
                             char label[SIM_LABEL_SIZE])
{
    const struct sim_packet *row = sim_ledger_find(ledger, tag);
    if (row == NULL) {
        snprintf(label, SIM_LABEL_SIZE, "control");
        return label;
    }
    char ends[2][8] = {"out", "out"};
    const uint32_t routers[2] = {row->source, row->destination};
    for (size_t i = 0; i < 2U; i++) {
        if (routers[i] != TOPOLOGY_NONE) {
            snprintf(ends[i], sizeof ends[i], "%u", ledger->log->ids[routers[i]]);
        }
    }
    snprintf(label, SIM_LABEL_SIZE, "%s #%u %s>%s", sim_kind_name(row->kind), tag >> TAG_HOP_BITS,
             ends[0], row->kind == SIM_MULTICAST ? "all" : ends[1]);
    return label;
}

void sim_ledger_held(struct sim_ledger *ledger, uint32_t router, uint32_t tag)
{
    struct sim_packet *row = sim_ledger_find(ledger, tag);
    if (row != NULL && row->kind != SIM_MULTICAST && !row->delivered) {
        row->holder = router;
        row->cause = SIM_NO_CAUSE; /* Another copy may have been dropped, but this one lives. */
        row->hops = hops_of(tag) > row->hops ? hops_of(tag) : row->hops;
    }
}

bool sim_ledger_deliver(struct sim_ledger *ledger, struct sim_packet *packet, uint32_t tag)
{
    if (packet->delivered) {
        ledger->results->kinds[packet->kind].duplicates += packet->counted ? 1U : 0U;
        return false;
    }
    const uint64_t delay = *ledger->now - packet->time;
    packet->delay = delay < UINT32_MAX ? (uint32_t)delay : UINT32_MAX;
    packet->delivered = true;
    packet->cause = SIM_NO_CAUSE;
    packet->hops = hops_of(tag);
    return true;
}

void sim_ledger_drop(struct sim_ledger *ledger, uint32_t router, uint32_t tag, unsigned int cause)
{
    if (sim_is_counted(ledger->plan, *ledger->now)) {
        ledger->results->drops[cause]++;
    }
    if (ledger->log->out != NULL) {
        char label[SIM_LABEL_SIZE];
        sim_log_line(ledger->log, router, "drop %s: %s", sim_cause_name(cause),
                     sim_ledger_label(ledger, tag, label));
    }
    struct sim_packet *row = sim_ledger_find(ledger, tag);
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

void sim_ledger_refused(struct sim_ledger *ledger, uint32_t tag)
{
    struct sim_packet *row = sim_ledger_find(ledger, tag);
    for (uint16_t i = 0; i < row->receivers; i++) {
        row[i].refused = true;
    }
}

void sim_ledger_error(struct sim_ledger *ledger, uint32_t router, struct sim_packet *packet,
                      enum sim_error error)
{
    if (sim_is_counted(ledger->plan, *ledger->now)) {
        ledger->results->errors[error]++;
    }
    if (packet == NULL) {
        sim_log_line(ledger->log, router, "error %s", sim_error_name(error));
        return;
    }
    packet->got_error = true;
    if (ledger->log->out != NULL) {
        char label[SIM_LABEL_SIZE];
        sim_log_line(ledger->log, router, "error %s: %s sent at %.6f", sim_error_name(error),
                     sim_ledger_label(ledger, sim_ledger_tag(ledger, packet), label),
                     (double)packet->time / SIM_SECOND);
    }
}

void sim_ledger_frame(struct sim_ledger *ledger, uint32_t router, uint32_t tag,
                      enum sim_control control_type)
{
    struct sim_results *results = ledger->results;
    struct sim_packet *row = sim_ledger_find(ledger, tag);
    const uint64_t counted = sim_is_counted(ledger->plan, *ledger->now) ? 1U : 0U;
    results->frames_with_warmup++;
    if (row != NULL) {
        row->frames++;
        ledger->last_data_frame = *ledger->now;
        results->data_frames += counted;
        ledger->views[router].data_frames += counted;
        return;
    }
    results->control_frames += counted;
    results->control_by_type[control_type] += counted;
    ledger->views[router].control_frames += counted;
    if (*ledger->now < ledger->plan->end) {
        results->control_by_time[sim_time_bin(ledger->plan, *ledger->now)]++;
    }
}

size_t sim_ledger_first_recent(const struct sim_ledger *ledger)
{
    size_t first = ledger->count;
    while (first > 0U && ledger->packets[first - 1U].time + LONGEST_HOLD > *ledger->now) {
        first--;
    }
    return first;
}

void sim_ledger_killed(struct sim_ledger *ledger, uint32_t router)
{
    for (size_t i = sim_ledger_first_recent(ledger); i < ledger->count; i++) {
        const struct sim_packet *row = &ledger->packets[i];
        if (row->holder == router && row->kind != SIM_MULTICAST && is_under_way(row)) {
            sim_ledger_drop(ledger, router, sim_ledger_tag(ledger, row), SIM_NODE_KILLED);
        }
    }
}

bool sim_ledger_is_settled(const struct sim_ledger *ledger)
{
    for (size_t i = sim_ledger_first_recent(ledger); i < ledger->count; i++) {
        const struct sim_packet *row = &ledger->packets[i];
        if (is_under_way(row) &&
            (row->kind != SIM_MULTICAST || row->time + LONGEST_FLOOD > *ledger->now)) {
            return false;
        }
    }
    return ledger->last_data_frame == 0U || ledger->last_data_frame + QUIET <= *ledger->now;
}

void sim_ledger_give_up(struct sim_ledger *ledger)
{
    for (size_t i = 0; i < ledger->count; i++) {
        struct sim_packet *row = &ledger->packets[i];
        if (row->counted && is_under_way(row)) {
            row->cause = row->kind == SIM_MULTICAST ? SIM_FLOOD_MISSED : SIM_UNFINISHED;
            ledger->results->drops[row->cause]++;
        }
    }
}

static void tally(struct sim_results *results, const struct sim_packet *row)
{
    struct sim_tally *kind = &results->kinds[row->kind];
    kind->sent++;
    kind->frames += row->frames;
    kind->alive += row->alive ? 1U : 0U;
    kind->frames_to_dead += row->alive ? 0U : row->frames;
    kind->refused += row->refused ? 1U : 0U;
    kind->errors += row->got_error ? 1U : 0U;
    kind->reachable += row->reachable ? 1U : 0U;
    if (row->delivered) {
        kind->delivered++;
        kind->delivered_alive += row->alive ? 1U : 0U;
        kind->delivered_reachable += row->reachable ? 1U : 0U;
        kind->limit += (double)row->limit;
    } else {
        results->losses[row->cause]++;
    }
}

static int compare_delays(const void *first, const void *second)
{
    const uint32_t a = *(const uint32_t *)first;
    const uint32_t b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}

static struct sim_delays rank_delays(struct sim_ledger *ledger, enum sim_kind kind)
{
    uint32_t *delays = ledger->delays;
    size_t count = 0;
    for (size_t i = 0; i < ledger->count; i++) {
        const struct sim_packet *row = &ledger->packets[i];
        if (row->kind == kind && row->counted && row->delivered) {
            delays[count++] = row->delay;
        }
    }
    if (count == 0U) {
        return (struct sim_delays){0};
    }
    qsort(delays, count, sizeof *delays, compare_delays);
    return (struct sim_delays){delays[(count - 1U) / 2U], delays[count - 1U - count / 100U],
                               delays[count - 1U]};
}

void sim_ledger_tally(struct sim_ledger *ledger)
{
    for (enum sim_kind kind = SIM_UP; kind < SIM_KINDS; kind++) {
        ledger->results->kinds[kind].delay = rank_delays(ledger, kind);
    }
    for (size_t i = 0; i < ledger->count; i += ledger->packets[i].receivers) {
        struct sim_packet *first = &ledger->packets[i];
        const uint32_t frames = first->frames;
        for (uint32_t j = 0; first->counted && j < first->receivers; j++) {
            first[j].frames = (frames + j) / first->receivers;
            tally(ledger->results, &first[j]);
        }
    }
}
