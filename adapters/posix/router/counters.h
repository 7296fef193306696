/* The frame counters under one key, ours and the neighbours', in a file of the state folder. */
#ifndef ROUTER_COUNTERS_H
#define ROUTER_COUNTERS_H

#include "lowpan/security.h"
#include "router/config.h"
#include "router/state.h"

#define ROUTER_COUNTERS_SENDERS 4096U /**< All that are ever heard under one key. */
#define ROUTER_KEY_MARK_SIZE 8U

/** The file's content, up to the last sender in use. Numbers are big-endian. */
struct router_counters_record {
    uint8_t key_mark[ROUTER_KEY_MARK_SIZE]; /**< A hash that names the key. */
    uint8_t owner[HYDRO_EUI64_SIZE];        /**< The router's own EUI-64. */
    uint8_t sender[LOWPAN_SENDER_SIZE];     /**< The random one in its nonces. */
    uint8_t own[4];
    struct router_counters_sender {
        uint8_t name[LOWPAN_SENDER_SIZE];
        uint8_t counter[4];
    } senders[ROUTER_COUNTERS_SENDERS];
};

/** It must not move once open. Only `storage` and `record.sender` are public. */
struct router_counters {
    struct lowpan_storage storage;

    const struct router_config *config;
    const struct router_state *state;
    struct router_counters_record record;
    size_t sender_count;
    bool is_failing;
    char name[sizeof "counters-" + 2U * (size_t)ROUTER_KEY_MARK_SIZE];
};

/**
 * Reads the file of `config`'s link key, or makes it. Keeps `config` and `state`.
 * @return False if it is damaged, another key's or not writable. It is then left as it was.
 */
bool router_counters_open(struct router_counters *counters, const struct router_config *config,
                          const struct router_state *state, struct input_error *error);

#endif
