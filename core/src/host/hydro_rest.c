/*
 * A failure is as often a jam as a broken link, and retrying at once would feed the jam. So there
 * are rests, each longer than the last until a frame is acknowledged:
 *
 * - a neighbour that has not answered rests;
 * - all retries rest when two in a row have not, or when a retry would take several frames;
 * - the whole radio rests when the channel is busy: access to it failed, or a failure comes while
 *   even the neighbours that do answer need retries. So it does when a neighbour asks.
 */
#include "hydro_host_private.h"

#define FIRST_REST_LOG2 8U
#define DOUBLINGS 3U
/* So long after a rest, a further failure is taken for a first. */
#define MEMORY_MS 8000U

/* `strain` is the recent mean of acknowledged frames' retries, in these parts of one. */
#define STRAIN_UNIT 16U
#define STRAINED (STRAIN_UNIT / 4U)
#define MAX_STRAIN_RETRIES 15U
#define LONG_DATAGRAM 200U
#define JAMMED 3U
/* About as long as a burst takes to pass. */
#define DRAIN_MS 3500U

enum {
    RADIO,
    RETRIES, /* Its `neighbour` is the last one that failed. */
    FIRST_NEIGHBOUR
};

/* The neighbour's entry; failing that an unused one, or else the one whose rest ends first. */
static size_t find(const struct hydro_host *host, uint16_t neighbour)
{
    size_t spare = FIRST_NEIGHBOUR;
    for (size_t i = FIRST_NEIGHBOUR; i < HYDRO_HOST_RESTS; i++) {
        const struct hydro_host_rest *const rest = &host->rests[i];
        if (rest->neighbour == neighbour && rest->failures != 0U) {
            return i;
        }
        if (host->rests[spare].failures != 0U &&
            (rest->failures == 0U ||
             hydro_timer_is_due(rest->until_ms, host->rests[spare].until_ms))) {
            spare = i;
        }
    }
    return spare;
}

static void prolong(struct hydro_host *host, struct hydro_host_rest *rest, uint32_t now)
{
    if (rest->failures <= DOUBLINGS) {
        rest->failures++;
    }
    rest->until_ms = hydro_timer_pick(
        &host->random, (uint8_t)(FIRST_REST_LOG2 - 1U + host->pace_log2 + rest->failures), now);
}

static void note_answer(struct hydro_host *host, uint8_t attempts)
{
    const unsigned int retries = attempts > 1U ? attempts - 1U : 0U;
    const unsigned int sample = retries < MAX_STRAIN_RETRIES ? retries : MAX_STRAIN_RETRIES;
    host->strain = (uint8_t)((3U * host->strain + STRAIN_UNIT * sample + 2U) / 4U);
    if (retries == 0U) {
        host->rests[RADIO].failures = 0;
        host->rests[RETRIES].failures = 0;
    }
}

static void note_silence(struct hydro_host *host, const struct hydro_packet *packet, uint32_t now)
{
    struct hydro_host_rest *const retries = &host->rests[RETRIES];
    if (host->strain > STRAINED) {
        prolong(host, &host->rests[RADIO], now);
    }
    if (retries->failures == 0U) {
        retries->failures = 1;
        retries->until_ms = now;
        retries->neighbour = packet->next_hop;
    }
    if (retries->neighbour != packet->next_hop || packet->length > LONG_DATAGRAM) {
        prolong(host, retries, now);
    }
    retries->neighbour = packet->next_hop;
}

uint8_t hydro_rest_note(struct hydro_host *host, const struct hydro_packet *packet,
                        enum hydro_outcome outcome, uint8_t attempts, uint32_t now)
{
    const uint16_t neighbour = packet->next_hop;
    struct hydro_host_rest *const rest = &host->rests[find(host, neighbour)];
    if (outcome == HYDRO_ACKED) {
        if (rest->neighbour == neighbour) {
            rest->failures = 0;
        }
        if (neighbour != HYDRO_BROADCAST) {
            note_answer(host, attempts);
        }
        return 0;
    }
    /* Hosts that fail together hold different packets, and so rest for different times. */
    host->random ^= hydro_packet_checksum(packet);
    if (outcome != HYDRO_NO_ACK || neighbour == HYDRO_BROADCAST) {
        prolong(host, &host->rests[RADIO], now);
        return 0;
    }
    note_silence(host, packet, now);
    if (rest->neighbour != neighbour) {
        rest->neighbour = neighbour;
        rest->failures = 0;
    }
    prolong(host, rest, now);
    /* On a quiet channel all those attempts were no accident, and to repeat them would be vain. */
    const bool is_telling = host->strain <= STRAINED && packet->length <= LONG_DATAGRAM;
    return (uint8_t)(rest->failures + (is_telling ? 1U : 0U));
}

bool hydro_rest_is_jammed(const struct hydro_host *host)
{
    return host->rests[RETRIES].failures >= JAMMED;
}

void hydro_rest_radio(struct hydro_host *host, uint32_t until_ms)
{
    if (host->rests[RADIO].failures == 0U) {
        host->rests[RADIO].failures = 1;
    }
    host->rests[RADIO].until_ms = until_ms;
}

static bool is_under_way(const struct hydro_host_rest *rest, uint32_t now)
{
    return rest->failures != 0U && !hydro_timer_is_due(rest->until_ms, now);
}

const struct hydro_host_rest *hydro_rest_of(const struct hydro_host *host, uint16_t neighbour,
                                            uint32_t now)
{
    const struct hydro_host_rest *const rest = &host->rests[find(host, neighbour)];
    return rest->neighbour == neighbour && is_under_way(rest, now) ? rest : NULL;
}

const struct hydro_host_rest *hydro_rest_before(const struct hydro_host *host,
                                                const struct hydro_packet *packet, uint32_t now)
{
    /* A broadcast is never retried, and may be the news that ends the failures. A child
     * that is awake is spending its battery. */
    if (packet->next_hop == HYDRO_BROADCAST || hydro_children_have(host, packet->next_hop)) {
        return NULL;
    }
    /* A full queue is what the others must let drain, unless the jam has come to stay. */
    const bool may_drain =
        hydro_pool_is_crowded(host) &&
        (host->rests[RADIO].failures <= 1U || now - host->burst_ms < hydro_paced(host, DRAIN_MS));
    if (is_under_way(&host->rests[RADIO], now) && !may_drain) {
        return &host->rests[RADIO];
    }
    return packet->failures != 0U && is_under_way(&host->rests[RETRIES], now)
               ? &host->rests[RETRIES]
               : hydro_rest_of(host, packet->next_hop, now);
}

void hydro_rest_expire(struct hydro_host *host, uint32_t now)
{
    for (size_t i = 0; i < HYDRO_HOST_RESTS; i++) {
        if (hydro_timer_is_due(host->rests[i].until_ms + hydro_paced(host, MEMORY_MS), now)) {
            host->rests[i].failures = 0;
        }
    }
}
