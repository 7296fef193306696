/*
 * Accepts each envelope at most once, across restarts of either end, with no clock and no stored
 * state: a session counts only from its answer to a fresh nonce on. Needs sodium_init().
 */
#ifndef ROUTER_PEERS_H
#define ROUTER_PEERS_H

#include "router/envelope.h"

/** Twice the engine's, so that recordings of retired border routers displace no live one. */
#define PEERS_CAPACITY (2U * (HYDRO_BORDER_PEERS + 1U))
#define PEERS_WINDOW 64U            /**< How far an envelope may be overtaken. */
#define PEERS_CHALLENGE_GAP_MS 250U /**< Between challenges to one sender. */
#define PEERS_NONCE_LIFETIME_MS 5000U

/** Another border router. The members are private. */
struct peer {
    uint64_t session;
    uint64_t highest;
    uint64_t seen; /* Bit n: counter `highest` - n. */
    uint64_t heard_ms;
    uint64_t next_challenge_ms;
    uint64_t nonce_expires_ms;
    uint8_t nonce[ENVELOPE_NONCE_SIZE];
    uint16_t id;
    bool confirmed;
};

/** One end of the backhaul. The members are private. */
struct peers {
    struct peer table[PEERS_CAPACITY];
    uint64_t session;
    uint64_t counter;
    uint8_t key[ENVELOPE_KEY_SIZE];
    uint8_t prefix[HYDRO_PREFIX_SIZE];
    uint16_t self;
};

/** The outcome of one envelope. */
struct peers_result {
    struct envelope envelope; /**< After ENVELOPE_OK: a package, or a datagram for us. */
    size_t index;             /**< After ENVELOPE_OK: the sender's peers_index(). */
    bool has_met;             /**< It has confirmed a session, whatever the status. */
    size_t reply_count;       /**< Handshake envelopes to send to the group, whatever the status. */
    uint8_t replies[2][ENVELOPE_OVERHEAD + ENVELOPE_NONCE_SIZE];
};

/** Starts a new session. */
void peers_init(struct peers *peers, const uint8_t key[ENVELOPE_KEY_SIZE],
                const uint8_t prefix[HYDRO_PREFIX_SIZE], uint16_t self);

/** envelope_seal() with this session's next counter. */
size_t peers_seal(struct peers *peers, enum envelope_type type, uint16_t receiver,
                  const uint8_t *payload, size_t length, uint8_t out[ENVELOPE_MAX_SIZE]);

/** Judges received bytes. `now` is in milliseconds, and never falls. */
enum envelope_status peers_open(struct peers *peers, const uint8_t *bytes, size_t size,
                                uint64_t now, struct peers_result *result);

/** Where `id` is in the table; PEERS_CAPACITY if it is not. */
size_t peers_index(const struct peers *peers, uint16_t id);

#endif
