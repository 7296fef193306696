#include "support/watch.h"

#include "support/output.h"
#include "support/packets.h"

#include <sanitizer/asan_interface.h>
#include <string.h>

#define LONGEST_INTERVAL_MS (UINT32_C(1) << 30U)

static bool is_bad_input(enum hydro_verdict verdict)
{
    return verdict >= HYDRO_DROP_TRUNCATED && verdict <= HYDRO_DROP_FOREIGN_HEADER;
}

static bool is_kept(enum hydro_verdict verdict)
{
    return verdict == HYDRO_SEND || verdict == HYDRO_HOLD || verdict == HYDRO_FLOOD;
}

void fuzz_check_deadline(uint32_t due_ms, uint32_t now)
{
    FUZZ_CHECK(due_ms - now <= LONGEST_INTERVAL_MS);
}

void fuzz_watch_begin(struct fuzz_watch *watch)
{
    memcpy(watch->earlier, watch->state, watch->size);
}

void fuzz_watch_end(struct fuzz_watch *watch, enum hydro_verdict verdict, uint32_t now)
{
    const struct hydro_counters *const counters = watch->engine->counters(watch->state);
    struct hydro_counters *const expected = watch->engine->counters(watch->earlier);
    if (hydro_is_drop(verdict)) {
        expected->drops[verdict - HYDRO_DROP_FIRST]++;
    }
    if (is_bad_input(verdict) && !(watch->is_foreign && verdict == HYDRO_DROP_BAD_ADDRESS)) {
        FUZZ_CHECK(memcmp(watch->earlier, watch->state, watch->size) == 0);
        return;
    }
    for (unsigned int i = 0; i < HYDRO_DROP_CAUSES; i++) {
        /* A report can be lost for want of room while the data that it rode on goes ahead. */
        const unsigned int cause = HYDRO_DROP_FIRST + i;
        const bool may_be_report =
            cause != (unsigned int)verdict &&
            (cause == HYDRO_DROP_TABLE_FULL || cause == HYDRO_DROP_QUEUE_FULL);
        /* Matrix counts each child that a new range leaves without addresses. */
        FUZZ_CHECK(counters->drops[i] == expected->drops[i] || may_be_report ||
                   cause == HYDRO_DROP_ADDRESS_SPACE);
    }
    fuzz_check_deadline(watch->engine->deadline(watch->state, now), now);
    watch->check_tables(watch->state, now);
}

/*
 * ASan sees no border between the buffers of a queue, so each call gets a copy that ends where an
 * array does. That also gives it every alignment.
 */
static struct hydro_packet begin_call(struct fuzz_watch *watch, const struct hydro_packet *packet)
{
    static uint8_t buffer[HYDRO_BUFFER_SIZE + HYDRO_MAX_HEADERS];
    struct hydro_packet moved = *packet;
    FUZZ_CHECK(packet->length <= packet->capacity && packet->capacity <= sizeof buffer);
    ASAN_UNPOISON_MEMORY_REGION(buffer, sizeof buffer);
    ASAN_POISON_MEMORY_REGION(buffer, sizeof buffer - packet->capacity);
    moved.data = memcpy(buffer + sizeof buffer - packet->capacity, packet->data, packet->length);
    fuzz_remember(packet->data, packet->length);
    fuzz_watch_begin(watch);
    return moved;
}

/* A node turns another mesh's advertisement into a message for its border router. */
static bool is_sighting(const struct hydro_packet *before, const struct hydro_packet *after)
{
    return hydro_packet_icmp_type(before) == HYDRO_ICMP_ADVERT &&
           hydro_packet_icmp_type(after) == HYDRO_ICMP_TYPE;
}

static enum hydro_verdict end_call(struct fuzz_watch *watch, struct hydro_packet *packet,
                                   struct hydro_packet *moved, enum hydro_verdict verdict,
                                   uint32_t now)
{
    uint8_t *const data = packet->data;
    FUZZ_CHECK(moved->tag == packet->tag && moved->capacity == packet->capacity);
    FUZZ_CHECK(moved->length <= moved->capacity);
    fuzz_check_output(moved, verdict, FUZZ_SELF);
    if (verdict == HYDRO_HOLD || verdict == HYDRO_FLOOD) {
        fuzz_check_deadline(moved->wake_ms, now);
    }
    if (packet->length != 0U && verdict != HYDRO_OK && !hydro_is_drop(verdict)) {
        FUZZ_CHECK(hydro_packet_parse(packet) == HYDRO_OK);
        if (!is_sighting(packet, moved)) {
            fuzz_check_same_payload(packet, moved);
        }
    }
    fuzz_watch_end(watch, verdict, now);
    if (packet->tag == watch->awaited && !is_kept(verdict)) {
        watch->awaited = 0;
    }
    memcpy(data, moved->data, moved->length);
    *packet = *moved;
    packet->data = data;
    return verdict;
}

enum hydro_verdict fuzz_watch_input(struct fuzz_watch *watch, fuzz_event event,
                                    struct hydro_packet *packet, uint32_t now)
{
    struct hydro_packet parsed = *packet;
    const bool parses = hydro_packet_parse(&parsed) == HYDRO_OK;
    struct hydro_packet moved = begin_call(watch, packet);
    const enum hydro_verdict verdict = event(watch->state, &moved, now);
    FUZZ_CHECK(parses || hydro_is_drop(verdict));
    return end_call(watch, packet, &moved, verdict, now);
}

/* RFC 4861 §6.1, and the same care for our own control messages. */
static bool must_refuse(struct hydro_packet packet)
{
    if (hydro_packet_parse(&packet) != HYDRO_OK) {
        return true;
    }
    const uint8_t type = hydro_packet_icmp_type(&packet);
    const bool is_discovery = type == HYDRO_ICMP_ADVERT || type == HYDRO_ICMP_SOLICIT;
    return ((is_discovery || type == HYDRO_ICMP_TYPE) && hydro_packet_checksum(&packet) != 0U) ||
           (is_discovery && packet.data[HYDRO_IPV6_HOP_LIMIT] != UINT8_MAX) ||
           (type == HYDRO_ICMP_ADVERT &&
            hydro_address_scope(packet.data + HYDRO_IPV6_SOURCE) != HYDRO_SCOPE_LINK);
}

/* A border router refuses a report with a self-link, and the data that it rides on. */
static void check_own_report(const struct hydro_packet *packet)
{
    const size_t offset = packet->layout.part[HYDRO_PART_REPORT];
    struct hydro_report report;
    if (offset != 0U &&
        hydro_report_decode(&report, packet->data + offset, packet->length - offset) == HYDRO_OK) {
        for (size_t i = 0; i < report.count; i++) {
            FUZZ_CHECK(hydro_report_link_at(&report, i).address != FUZZ_SELF);
        }
    }
}

static enum hydro_verdict watch_receive(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct fuzz_watch *const watch = state;
    const bool bad = must_refuse(*packet);
    const uint8_t hop_limit = bad ? 0U : packet->data[HYDRO_IPV6_HOP_LIMIT];
    struct hydro_packet before = *packet;
    const bool is_advert = !bad && hydro_packet_parse(&before) == HYDRO_OK &&
                           hydro_packet_icmp_type(&before) == HYDRO_ICMP_ADVERT;
    struct hydro_status status;
    watch->engine->status(watch->state, &status);
    watch->is_foreign =
        !bad && memcmp(packet->data + HYDRO_IPV6_SOURCE, status.ipv6, HYDRO_PREFIX_SIZE) != 0 &&
        !is_advert;
    const enum hydro_verdict verdict = fuzz_watch_input(watch, watch->engine->receive, packet, now);
    watch->is_foreign = false;
    FUZZ_CHECK(!bad || hydro_is_drop(verdict));
    if (!is_advert && (is_kept(verdict) || verdict == HYDRO_EGRESS || verdict == HYDRO_BACKHAUL)) {
        FUZZ_CHECK(hop_limit > 1U && packet->data[HYDRO_IPV6_HOP_LIMIT] == hop_limit - 1U);
        FUZZ_CHECK(hydro_address_scope(packet->data + HYDRO_IPV6_SOURCE) == HYDRO_SCOPE_GLOBAL);
    }
    return verdict;
}

static enum hydro_verdict watch_send(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct fuzz_watch *const watch = state;
    struct hydro_packet parsed = *packet;
    bool steers = false;
    if (hydro_packet_parse(&parsed) == HYDRO_OK) {
        for (size_t part = 0; part < HYDRO_PARTS; part++) {
            steers = steers || parsed.layout.part[part] != 0U;
        }
    }
    const enum hydro_verdict verdict = fuzz_watch_input(watch, watch->engine->send, packet, now);
    FUZZ_CHECK(!steers || hydro_is_drop(verdict));
    return verdict;
}

static enum hydro_verdict watch_sent(void *state, struct hydro_packet *packet,
                                     enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    struct fuzz_watch *const watch = state;
    struct hydro_packet moved = begin_call(watch, packet);
    return end_call(watch, packet, &moved,
                    watch->engine->sent(watch->state, &moved, outcome, attempts, now), now);
}

static enum hydro_verdict watch_resume(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct fuzz_watch *const watch = state;
    return fuzz_watch_input(watch, watch->engine->resume, packet, now);
}

static enum hydro_verdict watch_poll(void *state, struct hydro_packet *packet, uint32_t now)
{
    struct fuzz_watch *const watch = state;
    struct hydro_packet moved = begin_call(watch, packet);
    const enum hydro_verdict verdict =
        end_call(watch, packet, &moved, watch->engine->poll(watch->state, &moved, now), now);
    if (is_kept(verdict) || verdict == HYDRO_BACKHAUL) {
        FUZZ_CHECK(!must_refuse(*packet));
        check_own_report(packet);
    }
    return verdict;
}

static uint32_t watch_deadline(const void *state, uint32_t now)
{
    const struct fuzz_watch *const watch = state;
    const uint32_t due_ms = watch->engine->deadline(watch->state, now);
    fuzz_check_deadline(due_ms, now);
    return due_ms;
}

static void watch_status(const void *state, struct hydro_status *status)
{
    const struct fuzz_watch *const watch = state;
    watch->engine->status(watch->state, status);
    FUZZ_CHECK(!status->has_address || hydro_address_scope(status->ipv6) == HYDRO_SCOPE_GLOBAL);
    FUZZ_CHECK(status->parent == HYDRO_NO_NODE ||
               (hydro_is_node(status->parent) && status->parent != FUZZ_SELF &&
                status->cost != HYDRO_MAX_COST));
    FUZZ_CHECK(status->parent == HYDRO_NO_NODE || status->hops <= HYDRO_MAX_HOPS ||
               watch->engine != &hydro_engine_node);
}

static struct hydro_counters *watch_counters(void *state)
{
    struct fuzz_watch *const watch = state;
    return watch->engine->counters(watch->state);
}

const struct hydro_engine fuzz_watch_engine = {
    .receive = watch_receive,
    .send = watch_send,
    .sent = watch_sent,
    .resume = watch_resume,
    .poll = watch_poll,
    .deadline = watch_deadline,
    .status = watch_status,
    .counters = watch_counters,
};
