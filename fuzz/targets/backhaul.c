/*
 * The backhaul's envelope. The input is opened as it is, and again with a good tag. Then it is a
 * script for two ends whose envelopes are delayed, repeated and damaged, and which restart.
 */
#include "router/peers.h"
#include "support/packets.h"

#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define RECORDINGS 16U
#define MAX_STEPS 200U

static const uint8_t key[ENVELOPE_KEY_SIZE] = {1, 2, 3};

static void try_envelope(const uint8_t *data, size_t size)
{
    uint8_t out[ENVELOPE_MAX_SIZE];
    struct envelope envelope;
    (void)envelope_open(&envelope, key, data, size);
    uint8_t *const tagged = fuzz_copy(data, size, ENVELOPE_TAG_SIZE);
    (void)crypto_auth_hmacsha256(tagged + size, tagged, size, key);
    size += ENVELOPE_TAG_SIZE;
    if (envelope_open(&envelope, key, tagged, size) == ENVELOPE_OK) {
        FUZZ_CHECK(hydro_is_node(envelope.sender));
        FUZZ_CHECK(envelope_seal(&envelope, key, out) == size && memcmp(out, tagged, size) == 0);
    }
    free(tagged);
}

struct recording {
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    size_t size;
    bool accepted[2];
};

struct backhaul {
    struct peers ends[2];
    struct recording recordings[RECORDINGS];
    size_t recorded;
    uint64_t now;
};

static struct recording *record(struct backhaul *backhaul)
{
    struct recording *const recording = &backhaul->recordings[backhaul->recorded++ % RECORDINGS];
    memset(recording->accepted, 0, sizeof recording->accepted);
    return recording;
}

static void deliver(struct backhaul *backhaul, struct recording *recording, size_t end)
{
    struct peers_result result;
    if (peers_open(&backhaul->ends[end], recording->bytes, recording->size, backhaul->now,
                   &result) == ENVELOPE_OK) {
        FUZZ_CHECK(!recording->accepted[end]);
        FUZZ_CHECK(result.index == peers_index(&backhaul->ends[end], result.envelope.sender));
        recording->accepted[end] = true;
    }
    for (size_t i = 0; i < result.reply_count; i++) {
        struct recording *const reply = record(backhaul);
        reply->size = sizeof result.replies[i];
        memcpy(reply->bytes, result.replies[i], reply->size);
    }
}

static void deliver_damaged(struct backhaul *backhaul, struct recording damaged, size_t end,
                            size_t bit)
{
    struct peers earlier;
    struct peers_result result;
    memcpy(&earlier, &backhaul->ends[end], sizeof earlier);
    if (damaged.size != 0U) {
        damaged.bytes[bit / 8U % damaged.size] ^= (uint8_t)(1U << bit % 8U);
    }
    const enum envelope_status status =
        peers_open(&backhaul->ends[end], damaged.bytes, damaged.size, backhaul->now, &result);
    FUZZ_CHECK(status == ENVELOPE_FORGED || status == ENVELOPE_MALFORMED);
    FUZZ_CHECK(result.reply_count == 0U);
    FUZZ_CHECK(memcmp((const uint8_t *)&earlier, (const uint8_t *)&backhaul->ends[end],
                      sizeof earlier) == 0);
}

static void send_package(struct backhaul *backhaul, struct peers *sender)
{
    struct recording *const recording = record(backhaul);
    recording->size =
        peers_seal(sender, ENVELOPE_PACKAGE, HYDRO_BROADCAST, key, 1, recording->bytes);
}

/* Recordings of retired border routers, enough to fill the table. */
static void hear_strangers(struct backhaul *backhaul, size_t end, unsigned int count)
{
    struct envelope envelope = {
        .payload = key, .length = 1, .type = ENVELOPE_PACKAGE, .receiver = HYDRO_BROADCAST};
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    struct peers_result result;
    memcpy(envelope.prefix, fuzz_prefix, sizeof envelope.prefix);
    for (envelope.sender = 2; envelope.sender < 2U + count; envelope.sender++) {
        FUZZ_CHECK(peers_open(&backhaul->ends[end], bytes, envelope_seal(&envelope, key, bytes),
                              backhaul->now, &result) == ENVELOPE_UNCONFIRMED);
    }
}

static void play_step(struct backhaul *backhaul, struct fuzz_input *input)
{
    const unsigned int step = fuzz_take8(input);
    const uint16_t end = step % 2U;
    const unsigned int age = step < 0x80U ? 0U : step / 16U % 8U;
    struct recording *const recent =
        &backhaul->recordings[(backhaul->recorded - 1U - age) % RECORDINGS];
    switch (step / 2U % 8U) {
    case 0:
        send_package(backhaul, &backhaul->ends[end]);
        break;
    case 1:
        backhaul->now += 50U * (uint64_t)fuzz_take8(input);
        break;
    case 2:
        deliver_damaged(backhaul, *recent, end, fuzz_take16(input));
        break;
    case 3:
        if (age == 0U) {
            peers_init(&backhaul->ends[end], key, fuzz_prefix, end);
        } else {
            hear_strangers(backhaul, end, age == 7U ? PEERS_CAPACITY : age);
        }
        break;
    default:
        deliver(backhaul, recent, end);
        break;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct backhaul backhaul;
    struct fuzz_input input = {data, size};
    FUZZ_CHECK(sodium_init() >= 0);
    try_envelope(data, size);

    memset(&backhaul, 0, sizeof backhaul);
    peers_init(&backhaul.ends[0], key, fuzz_prefix, 0);
    peers_init(&backhaul.ends[1], key, fuzz_prefix, 1);
    for (unsigned int i = 0; i < MAX_STEPS && input.size > 0U; i++) {
        play_step(&backhaul, &input);
    }
    return 0;
}
