/* Report packages between border routers (draft §6.6, §7.9). */
#include "hydro_border_private.h"
#include "hydro_event_private.h"

#define HELLO_MS 1000U
#define PEER_TIMEOUT_MS 4500U
/* The sender's own empty report, with its address. A willingness in it offers the uplink. */
#define MAX_HELLO_SIZE 7U

static size_t peer_index(const struct hydro_border *border, uint16_t address)
{
    size_t index = 0;
    while (index < HYDRO_BORDER_PEERS && border->peers[index].address != address) {
        index++;
    }
    return index;
}

bool hydro_backhaul_is_peer(const struct hydro_border *border, uint16_t address)
{
    return hydro_is_node(address) && peer_index(border, address) < HYDRO_BORDER_PEERS;
}

void hydro_backhaul_share(struct hydro_border *border, const uint8_t *option, uint16_t originator,
                          uint32_t now)
{
    if (!border->config.backhaul) {
        return;
    }
    const struct hydro_package_record record = {option, (uint16_t)hydro_option_size(option),
                                                originator};
    const size_t written =
        hydro_package_encode(&record, border->package + border->package_length,
                             HYDRO_PACKAGE_SIZE - MAX_HELLO_SIZE - (size_t)border->package_length);
    if (written == 0U) {
        (void)hydro_verdict_count(&border->counters, HYDRO_DROP_QUEUE_FULL);
    }
    border->package_length = (uint16_t)(border->package_length + written);
    border->hello_ms = now;
}

static void expire_peers(struct hydro_border *border, uint32_t now)
{
    for (size_t i = 0; i < HYDRO_BORDER_PEERS; i++) {
        struct hydro_border_peer *const peer = &border->peers[i];
        if (peer->address != HYDRO_NO_NODE && now - peer->heard_ms >= PEER_TIMEOUT_MS) {
            (void)hydro_linkdb_set_border(&border->links, peer->address, false);
            HYDRO_RAISE(border, now, .kind = HYDRO_EVENT_PEER_LOST, .address = peer->address);
            peer->address = HYDRO_NO_NODE;
            /* Sending a report is how a quiet node finds out that its way out has gone. */
            hydro_beacon_want_reports(border, true, now);
        }
    }
}

enum hydro_verdict hydro_backhaul_poll(struct hydro_border *border, struct hydro_packet *packet,
                                       uint32_t now)
{
    if (!border->config.backhaul || !hydro_timer_is_due(border->hello_ms, now)) {
        return HYDRO_OK;
    }
    const struct hydro_report hello = {NULL, border->package_sequence, 0, UINT8_MAX,
                                       border->has_uplink};
    const size_t hello_size = hydro_report_encode(&hello, packet->data, MAX_HELLO_SIZE) + 2U;
    expire_peers(border, now);
    hydro_wire_put16(packet->data + hello_size - 2U, border->config.address);
    memcpy(packet->data + hello_size, border->package, border->package_length);
    packet->length = (uint16_t)(hello_size + border->package_length);
    border->package_length = 0;
    border->package_sequence = hydro_report_next_sequence(border->package_sequence);
    border->hello_ms = now + HELLO_MS;
    return HYDRO_SHARE;
}

static enum hydro_verdict greet(struct hydro_border *border, uint16_t address,
                                const struct hydro_report *hello, uint32_t now)
{
    const uint16_t sequence = hello->sequence;
    size_t index = peer_index(border, address);
    const bool known = index < HYDRO_BORDER_PEERS;
    if (!known) {
        index = peer_index(border, HYDRO_NO_NODE);
        if (index == HYDRO_BORDER_PEERS ||
            hydro_linkdb_set_border(&border->links, address, true) != HYDRO_OK) {
            return HYDRO_DROP_TABLE_FULL;
        }
        HYDRO_RAISE(border, now, .kind = HYDRO_EVENT_PEER_FOUND, .address = address);
    }
    struct hydro_border_peer *const peer = &border->peers[index];
    if (!known || (sequence < HYDRO_SEQUENCE_RESTART && sequence < peer->sequence)) {
        /* It knows nothing of our part of the mesh yet. */
        hydro_beacon_want_reports(border, true, now);
    }
    peer->address = address;
    peer->sequence = sequence;
    peer->has_uplink = hello->willingness != 0U;
    peer->heard_ms = now;
    return HYDRO_OK;
}

/* Checks every record and, with `apply`, acts on it. */
static enum hydro_verdict walk(struct hydro_border *border, const uint8_t *records, size_t size,
                               bool apply, uint32_t now)
{
    while (size > 0U) {
        struct hydro_package_record record;
        struct hydro_report report;
        struct hydro_notice notice;
        const enum hydro_verdict verdict = hydro_package_decode(&record, records, size);
        if (verdict != HYDRO_OK) {
            return verdict;
        }
        if (hydro_report_decode(&report, record.option, record.size) == HYDRO_OK) {
            if (!hydro_linkdb_report_is_sound(&border->links, record.originator, &report)) {
                return HYDRO_DROP_BAD_OPTION;
            }
            if (apply &&
                hydro_linkdb_report(&border->links, record.originator, &report, now) == HYDRO_OK) {
                hydro_presence_heard(border, record.originator, now);
            }
        } else if (apply && hydro_notice_decode(&notice, record.option, record.size) == HYDRO_OK) {
            (void)hydro_downward_broken(border, &notice, now);
        }
        records += record.size + 2U;
        size -= record.size + 2U;
    }
    return HYDRO_OK;
}

static enum hydro_verdict merge(struct hydro_border *border, const uint8_t *package, size_t size,
                                uint32_t now)
{
    struct hydro_package_record first;
    struct hydro_report hello;
    enum hydro_verdict verdict = hydro_package_decode(&first, package, size);
    if (verdict != HYDRO_OK || first.originator == border->config.address) {
        return verdict;
    }
    if (hydro_report_decode(&hello, first.option, first.size) != HYDRO_OK || hello.count != 0U) {
        return HYDRO_DROP_BAD_MESSAGE;
    }
    package += first.size + 2U;
    size -= first.size + 2U;
    verdict = walk(border, package, size, false, now);
    if (verdict == HYDRO_OK) {
        verdict = greet(border, first.originator, &hello, now);
    }
    return verdict == HYDRO_OK ? walk(border, package, size, true, now) : verdict;
}

enum hydro_verdict hydro_border_merge(struct hydro_border *border, const uint8_t *package,
                                      size_t size, uint32_t now)
{
    return hydro_verdict_count(&border->counters, border->config.backhaul
                                                      ? merge(border, package, size, now)
                                                      : HYDRO_DROP_NO_ROUTE);
}
