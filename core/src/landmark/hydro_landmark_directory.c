/*
 * A gateway's directory (paper §7.2), in order of address. It keeps each router's parent and no
 * more, so a cluster that moves costs one registration, however many members it has.
 */
#include "../common/hydro_directory_private.h"
#include "hydro_landmark_private.h"

#define SHARE_DELAY_MS 250U
#define MAX_SHARED                                                                                 \
    ((HYDRO_LANDMARK_MAX_MESSAGE - HYDRO_LANDMARK_HEADER) / HYDRO_LANDMARK_SHARED_SIZE)

static struct hydro_record *find_record(const struct hydro_landmark_gateway *gateway,
                                        uint16_t address)
{
    return hydro_directory_find(gateway->records, gateway->count, address);
}

static void share_soon(struct hydro_landmark_gateway *gateway, uint32_t now)
{
    if (gateway->backhaul && !gateway->must_share) {
        gateway->must_share = true;
        gateway->share_ms = now + SHARE_DELAY_MS;
    }
}

static void share_all(struct hydro_landmark *node, uint32_t now)
{
    struct hydro_landmark_gateway *const gateway = node->gateway;
    for (size_t i = 0; i < gateway->count; i++) {
        gateway->records[i].must_share = gateway->records[i].gateway == node->address;
    }
    share_soon(gateway, now);
}

void hydro_landmark_meet(struct hydro_landmark *node, uint32_t now)
{
    node->gateway->wants_all = true;
    share_all(node, now);
}

static bool store(struct hydro_landmark *node, uint16_t address, uint16_t parent, uint16_t home,
                  uint32_t now)
{
    struct hydro_landmark_gateway *const gateway = node->gateway;
    struct hydro_record *const record = hydro_directory_store(gateway->records, &gateway->count,
                                                              gateway->capacity, address, parent);
    if (record == NULL) {
        return false;
    }
    record->gateway = home;
    record->must_share = home == node->address;
    if (record->must_share) {
        share_soon(gateway, now);
    }
    return true;
}

enum hydro_verdict hydro_landmark_serve(struct hydro_landmark *node,
                                        struct hydro_landmark_gateway *gateway, uint32_t now)
{
    if (node->params == NULL) {
        return HYDRO_DROP_NO_ROUTE;
    }
    if (hydro_address_scope(gateway->prefix) != HYDRO_SCOPE_GLOBAL) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    if (gateway->capacity == 0U) {
        return HYDRO_DROP_TABLE_FULL;
    }
    node->gateway = gateway;
    node->has_prefix = true;
    memcpy(node->prefix, gateway->prefix, HYDRO_PREFIX_SIZE);
    memset(gateway->recent, 0, sizeof gateway->recent);
    gateway->must_share = false;
    gateway->wants_all = true;
    gateway->sequence = 0;
    gateway->count = 0;
    gateway->reply_count = 0;
    /* A new epoch tells every router that its record is gone. */
    gateway->epoch = hydro_timer_draw(&node->random);
    (void)store(node, node->address, node->parent, node->address, now);
    return HYDRO_OK;
}

uint16_t hydro_landmark_directory_find(const struct hydro_landmark *node, uint16_t address,
                                       struct hydro_landmark_label *label)
{
    const struct hydro_record *const first = find_record(node->gateway, address);
    memset(label, 0, sizeof *label);
    /* Records of different ages can form a cycle. */
    for (const struct hydro_record *record = first;
         record != NULL && record->place != HYDRO_NO_NODE && record->place != address &&
         label->count < HYDRO_LANDMARK_TOP && !hydro_landmark_label_has(label, record->place);
         record = find_record(node->gateway, record->place)) {
        label->heads[label->count++] = record->place;
    }
    return first != NULL ? first->gateway : (uint16_t)HYDRO_NO_NODE;
}

static bool owe(struct hydro_landmark_gateway *gateway, const struct hydro_landmark_reply *reply)
{
    HYDRO_ASSERT(gateway->reply_count <= HYDRO_LANDMARK_REPLIES);
    if (gateway->reply_count == HYDRO_LANDMARK_REPLIES) {
        return false;
    }
    gateway->replies[gateway->reply_count++] = *reply;
    return true;
}

void hydro_landmark_directory_hint(struct hydro_landmark *node, uint16_t source,
                                   uint16_t destination)
{
    struct hydro_landmark_reply reply;
    reply.asker = source;
    reply.node = destination;
    reply.code = HYDRO_LANDMARK_ANSWER;
    if (source != node->address &&
        hydro_landmark_directory_find(node, source, &reply.label) != HYDRO_NO_NODE) {
        (void)owe(node->gateway, &reply);
    }
}

enum hydro_verdict hydro_landmark_directory_receive(struct hydro_landmark *node,
                                                    const struct hydro_landmark_binding *binding,
                                                    uint16_t source, uint32_t now)
{
    struct hydro_landmark_reply reply = {binding->label, source, binding->node,
                                         HYDRO_LANDMARK_ANSWER};
    if (binding->code != HYDRO_LANDMARK_LOOKUP) {
        if (binding->code != HYDRO_LANDMARK_REGISTER || binding->node != source) {
            return HYDRO_DROP_BAD_MESSAGE;
        }
        if (!store(node, source, hydro_landmark_label_parent(&binding->label), node->address,
                   now)) {
            return HYDRO_DROP_TABLE_FULL;
        }
        reply.code = HYDRO_LANDMARK_CONFIRM;
    }
    return owe(node->gateway, &reply) ? HYDRO_OK : HYDRO_DROP_QUEUE_FULL;
}

enum hydro_verdict hydro_landmark_directory_merge(struct hydro_landmark *node,
                                                  const struct hydro_packet *packet, uint32_t now)
{
    struct hydro_landmark_share share;
    const uint16_t peer = hydro_address_node(hydro_packet_source(packet), NULL);
    enum hydro_verdict verdict =
        hydro_landmark_share_decode(&share, packet->data + packet->layout.payload,
                                    (size_t)packet->length - packet->layout.payload);
    if (verdict != HYDRO_OK) {
        return verdict;
    }
    if (!hydro_is_node(peer) || peer == node->address) {
        return HYDRO_DROP_BAD_ADDRESS;
    }
    for (size_t i = 0; i < share.count; i++) {
        const uint16_t address = hydro_path_at(share.records, 2U * i);
        if (address != node->address &&
            !store(node, address, hydro_path_at(share.records, 2U * i + 1U), peer, now)) {
            verdict = HYDRO_DROP_TABLE_FULL;
        }
    }
    if (share.wants_all) {
        share_all(node, now);
    }
    return verdict;
}

void hydro_landmark_directory_round(struct hydro_landmark *node, bool moved, uint32_t now)
{
    struct hydro_landmark_gateway *const gateway = node->gateway;
    gateway->sequence++;
    if (moved || node->rounds % node->params->refresh_rounds == 0U) {
        (void)store(node, node->address, node->parent, node->address, now);
    }
    hydro_directory_age(gateway->records, &gateway->count,
                        HYDRO_DIRECTORY_REFRESHES * node->params->refresh_rounds);
}

static enum hydro_verdict share_records(struct hydro_landmark *node, struct hydro_packet *packet)
{
    struct hydro_landmark_gateway *const gateway = node->gateway;
    uint8_t records[MAX_SHARED * HYDRO_LANDMARK_SHARED_SIZE];
    struct hydro_landmark_share share = {records, 0, gateway->wants_all};
    for (size_t i = 0; i < gateway->count && share.count < MAX_SHARED; i++) {
        struct hydro_record *const record = &gateway->records[i];
        if (record->must_share) {
            uint8_t *const out = records + HYDRO_LANDMARK_SHARED_SIZE * share.count++;
            hydro_wire_put16(out, record->node);
            hydro_wire_put16(out + 2, record->place);
            record->must_share = false;
        }
    }
    gateway->must_share = share.count == MAX_SHARED;
    gateway->wants_all = false;
    const size_t size = HYDRO_LANDMARK_HEADER + HYDRO_LANDMARK_SHARED_SIZE * share.count;
    (void)hydro_landmark_share_encode(
        &share, hydro_packet_start_icmp(packet, NULL, node->address, HYDRO_BROADCAST, size), size);
    hydro_packet_seal_icmp(packet);
    return HYDRO_SHARE;
}

enum hydro_verdict hydro_landmark_directory_poll(struct hydro_landmark *node,
                                                 struct hydro_packet *packet, uint32_t now)
{
    struct hydro_landmark_gateway *const gateway = node->gateway;
    if (gateway->reply_count != 0U) {
        const struct hydro_landmark_reply reply = gateway->replies[0];
        struct hydro_landmark_binding binding = {reply.label, reply.node, reply.code, false};
        memmove(gateway->replies, gateway->replies + 1, --gateway->reply_count * sizeof reply);
        if (reply.code == HYDRO_LANDMARK_ANSWER) {
            binding.is_unknown =
                hydro_landmark_directory_find(node, reply.node, &binding.label) == HYDRO_NO_NODE;
        }
        return hydro_landmark_forward_binding(node, packet, &binding, reply.asker, &reply.label);
    }
    return gateway->must_share && hydro_timer_is_due(gateway->share_ms, now)
               ? share_records(node, packet)
               : HYDRO_OK;
}
