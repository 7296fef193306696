#include "lowpan/link.h"

#include "lowpan_memory.h"

void lowpan_link_init(struct lowpan_link *link, const struct lowpan_listener_config *config,
                      uint32_t random)
{
    memset(link, 0, sizeof *link);
    lowpan_listen_init(&link->listener, config);
    lowpan_transmit_init(&link->transmitter, random);
}

void lowpan_link_follow(struct lowpan_link *link, const struct hydro_status *status)
{
    link->listener.address = status->address;
    if (status->has_address || status->parent != HYDRO_NO_NODE) {
        memcpy(link->prefix, status->ipv6, sizeof link->prefix);
        link->has_prefix = true;
    }
}

static const uint8_t *link_context(const struct lowpan_link *link)
{
    return link->has_prefix ? link->prefix : NULL;
}

static enum lowpan_status count_drop(struct lowpan_link *link, enum lowpan_status status)
{
    link->counts.drops[status] += lowpan_is_error(status) ? 1U : 0U;
    return status;
}

enum lowpan_step lowpan_link_send(struct lowpan_link *link, const struct hydro_packet *packet)
{
    const struct lowpan_hop hop = {link->listener.pan, link->listener.address, packet->next_hop};
    const uint8_t *const context = link->spells_out_prefix ? NULL : link_context(link);
    if (count_drop(link, lowpan_transmit_begin(&link->transmitter, &hop, context, packet->data,
                                               packet->length)) != LOWPAN_OK) {
        return LOWPAN_FINISHED;
    }
    link->counts.sent++;
    return LOWPAN_NEXT_FRAME;
}

enum lowpan_step lowpan_link_attempted(struct lowpan_link *link, enum hydro_outcome outcome)
{
    if (outcome != HYDRO_NOT_SENT) {
        link->counts.frames_sent++;
        link->counts.retries += link->transmitter.transmissions > 0U ? 1U : 0U;
    }
    const enum lowpan_step step = lowpan_transmit_attempted(&link->transmitter, outcome);
    if (step == LOWPAN_FINISHED) {
        link->counts.unacknowledged += link->transmitter.result.outcome == HYDRO_NO_ACK ? 1U : 0U;
        (void)count_drop(link, link->transmitter.status);
    }
    return step;
}

static void widen_counts(struct lowpan_link *link)
{
    const struct lowpan_receiver *const receiver = &link->listener.receiver;
    link->counts.timed_out += receiver->timed_out - (uint32_t)link->counts.timed_out;
    link->counts.superseded += receiver->superseded - (uint32_t)link->counts.superseded;
}

enum lowpan_status lowpan_link_receive(struct lowpan_link *link, const uint8_t *bytes,
                                       size_t length, uint32_t now, struct hydro_packet *packet)
{
    const enum lowpan_status status =
        lowpan_listen(&link->listener, bytes, length, link_context(link), now, packet);
    widen_counts(link);
    link->counts.received += status == LOWPAN_OK ? 1U : 0U;
    return count_drop(link, status);
}

void lowpan_link_expire(struct lowpan_link *link, uint32_t now)
{
    (void)lowpan_receiver_expire(&link->listener.receiver, now);
    widen_counts(link);
}
