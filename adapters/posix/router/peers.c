#include "router/peers.h"

#include <sodium.h>
#include <string.h>

void peers_init(struct peers *peers, const uint8_t key[ENVELOPE_KEY_SIZE],
                const uint8_t prefix[HYDRO_PREFIX_SIZE], uint16_t self)
{
    *peers = (struct peers){.self = self};
    memcpy(peers->key, key, sizeof peers->key);
    memcpy(peers->prefix, prefix, sizeof peers->prefix);
    randombytes_buf(&peers->session, sizeof peers->session);
    for (size_t i = 0; i < PEERS_CAPACITY; i++) {
        peers->table[i].id = HYDRO_NO_NODE;
    }
}

size_t peers_seal(struct peers *peers, enum envelope_type type, uint16_t receiver,
                  const uint8_t *payload, size_t length, uint8_t out[ENVELOPE_MAX_SIZE])
{
    struct envelope envelope = {
        .payload = payload,
        .length = length,
        .session = peers->session,
        .counter = ++peers->counter,
        .type = type,
        .sender = peers->self,
        .receiver = receiver,
    };
    memcpy(envelope.prefix, peers->prefix, sizeof envelope.prefix);
    return envelope_seal(&envelope, peers->key, out);
}

size_t peers_index(const struct peers *peers, uint16_t id)
{
    size_t index = 0;
    while (index < PEERS_CAPACITY && peers->table[index].id != id) {
        index++;
    }
    return index;
}

static bool is_less_use(const struct peer *peer, const struct peer *other)
{
    return peer->confirmed != other->confirmed ? other->confirmed
                                               : peer->heard_ms < other->heard_ms;
}

/* Forgetting a sender is safe: it only has to answer a new challenge. */
static struct peer *claim(struct peers *peers, uint16_t id, uint64_t now)
{
    size_t index = peers_index(peers, id);
    if (index < PEERS_CAPACITY) {
        return &peers->table[index];
    }
    index = peers_index(peers, HYDRO_NO_NODE);
    if (index == PEERS_CAPACITY) {
        index = 0;
        for (size_t i = 1; i < PEERS_CAPACITY; i++) {
            index = is_less_use(&peers->table[i], &peers->table[index]) ? i : index;
        }
    }
    peers->table[index] = (struct peer){.id = id, .heard_ms = now};
    return &peers->table[index];
}

static bool take_counter(struct peer *peer, uint64_t counter)
{
    if (counter > peer->highest) {
        const uint64_t step = counter - peer->highest;
        peer->seen = (step < PEERS_WINDOW ? peer->seen << step : 0U) | 1U;
        peer->highest = counter;
        return true;
    }
    const uint64_t age = peer->highest - counter;
    if (age >= PEERS_WINDOW || (peer->seen >> age & 1U) != 0U) {
        return false;
    }
    peer->seen |= UINT64_C(1) << age;
    return true;
}

static void reply(struct peers *peers, enum envelope_type type, uint16_t receiver,
                  const uint8_t *nonce, struct peers_result *result)
{
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    (void)peers_seal(peers, type, receiver, nonce, ENVELOPE_NONCE_SIZE, bytes);
    memcpy(result->replies[result->reply_count++], bytes, sizeof *result->replies);
}

/* The nonce outlives each challenge, so that a stream of recordings cannot void its answer. */
static void challenge(struct peers *peers, struct peer *peer, uint64_t now,
                      struct peers_result *result)
{
    if (now < peer->next_challenge_ms) {
        return;
    }
    if (now >= peer->nonce_expires_ms) {
        randombytes_buf(peer->nonce, sizeof peer->nonce);
        peer->nonce_expires_ms = now + PEERS_NONCE_LIFETIME_MS;
    }
    peer->next_challenge_ms = now + PEERS_CHALLENGE_GAP_MS;
    reply(peers, ENVELOPE_CHALLENGE, peer->id, peer->nonce, result);
}

static bool confirm(struct peer *peer, const struct envelope *response, uint64_t now)
{
    if (now >= peer->nonce_expires_ms ||
        sodium_memcmp(response->payload, peer->nonce, sizeof peer->nonce) != 0) {
        return false;
    }
    /* An earlier run of ours may have taken anything that came before the response. */
    *peer = (struct peer){
        .id = peer->id,
        .session = response->session,
        .highest = response->counter,
        .seen = UINT64_MAX,
        .heard_ms = now,
        .confirmed = true,
    };
    return true;
}

enum envelope_status peers_open(struct peers *peers, const uint8_t *bytes, size_t size,
                                uint64_t now, struct peers_result *result)
{
    const struct envelope *envelope = &result->envelope;
    result->reply_count = 0;
    result->has_met = false;
    const enum envelope_status status = envelope_open(&result->envelope, peers->key, bytes, size);
    if (status != ENVELOPE_OK) {
        return status;
    }
    if (memcmp(envelope->prefix, peers->prefix, sizeof peers->prefix) != 0) {
        return ENVELOPE_OTHER_MESH;
    }
    if (envelope->sender == peers->self) {
        return ENVELOPE_OWN_ID;
    }
    if (envelope->receiver != HYDRO_BROADCAST && envelope->receiver != peers->self) {
        return ENVELOPE_NOTHING;
    }
    struct peer *peer = claim(peers, envelope->sender, now);
    const bool confirmed = peer->confirmed && peer->session == envelope->session;
    if (confirmed && !take_counter(peer, envelope->counter)) {
        return ENVELOPE_REPLAYED;
    }
    if (!confirmed && envelope->type == ENVELOPE_RESPONSE && confirm(peer, envelope, now)) {
        result->has_met = true;
        return ENVELOPE_NOTHING;
    }
    /* Even a stranger's challenge is answered, or two ends that start together would both wait. */
    if (envelope->type == ENVELOPE_CHALLENGE) {
        reply(peers, ENVELOPE_RESPONSE, peer->id, envelope->payload, result);
    }
    if (!confirmed) {
        challenge(peers, peer, now, result);
        return envelope->type == ENVELOPE_CHALLENGE ? ENVELOPE_NOTHING : ENVELOPE_UNCONFIRMED;
    }
    peer->heard_ms = now;
    result->index = (size_t)(peer - peers->table);
    const bool has_content =
        envelope->type == ENVELOPE_PACKAGE || envelope->type == ENVELOPE_DATAGRAM;
    return has_content ? ENVELOPE_OK : ENVELOPE_NOTHING;
}
