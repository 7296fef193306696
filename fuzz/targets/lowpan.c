/*
 * 802.15.4 frames, 6LoWPAN and reassembly. The input is a byte of settings, then frames, each
 * after a byte of delay and one of length. Every datagram that comes out is sent and received
 * again. Each frame also goes to a listener with a key: as it is, sealed, changed, and once more.
 */
#include "crypto/cipher.h"
#include "hydro/wire.h"
#include "lowpan/listen.h"
#include "lowpan/send.h"
#include "support/packets.h"

#include <stdlib.h>
#include <string.h>

#define MAX_FRAMES (LOWPAN_MAX_DATAGRAM / 64U)

static void round_trip(const uint8_t *datagram, size_t length, const uint8_t *context,
                       const struct lowpan_hop *hop, bool backwards)
{
    static uint8_t frames[MAX_FRAMES][LOWPAN_MAX_FRAME];
    static uint8_t received[LOWPAN_MAX_DATAGRAM];
    static struct lowpan_slot slot;
    size_t lengths[MAX_FRAMES];
    size_t count = 0;
    struct lowpan_sender sender;
    FUZZ_CHECK(lowpan_send_begin(&sender, hop, context, 7, datagram, length) == LOWPAN_OK);
    for (; !lowpan_send_done(&sender); count++) {
        FUZZ_CHECK(count < MAX_FRAMES);
        lengths[count] = lowpan_send_next(&sender, (uint8_t)count, frames[count]);
        FUZZ_CHECK(lowpan_fcs_check(frames[count],
                                    lowpan_fcs_append(frames[count], lengths[count])) == LOWPAN_OK);
    }

    struct lowpan_receiver receiver;
    size_t received_length = 0;
    lowpan_receiver_init(&receiver, &slot, 1);
    for (size_t i = 0; i < count; i++) {
        const size_t index = backwards ? count - 1U - i : i;
        struct lowpan_frame frame;
        FUZZ_CHECK(lowpan_frame_parse(frames[index], lengths[index], &frame) == LOWPAN_OK);
        FUZZ_CHECK(lowpan_receive(&receiver, &frame, context, 0, received, &received_length) ==
                   (i + 1U == count ? LOWPAN_OK : LOWPAN_INCOMPLETE));
    }
    FUZZ_CHECK(received_length == length && memcmp(received, datagram, length) == 0);
}

struct station {
    struct lowpan_receiver receiver;
    struct lowpan_repeats repeats;
    const uint8_t *context;
    uint32_t now;
};

static void hear(struct station *station, const uint8_t *bytes, size_t size)
{
    static uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    struct lowpan_frame frame;
    size_t length = 0;
    (void)lowpan_fcs_check(bytes, size);
    if (lowpan_frame_parse(bytes, size, &frame) != LOWPAN_OK || frame.type != LOWPAN_FRAME_DATA) {
        return;
    }
    FUZZ_CHECK(frame.payload >= bytes && frame.payload + frame.payload_length == bytes + size);
    (void)lowpan_is_repeat(&station->repeats, &frame, station->now);
    const enum lowpan_status status = lowpan_receive(&station->receiver, &frame, station->context,
                                                     station->now, datagram, &length);
    FUZZ_CHECK(strcmp(lowpan_status_name(status), "unknown") != 0);
    if (status == LOWPAN_OK) {
        FUZZ_CHECK(length >= HYDRO_IPV6_HEADER && length <= LOWPAN_MAX_DATAGRAM);
        FUZZ_CHECK(hydro_wire_get16(datagram + HYDRO_IPV6_PAYLOAD_LENGTH) ==
                   length - HYDRO_IPV6_HEADER);
        const struct lowpan_hop hop = {frame.pan, (uint16_t)(frame.source.value % 0xFFFEU),
                                       (uint16_t)frame.destination.value};
        uint8_t *const exact = fuzz_copy(datagram, length, 0);
        round_trip(exact, length, station->context, &hop, frame.sequence % 2U != 0U);
        free(exact);
    }
}

#define SENDERS 8U
#define DEVICES 4U /* They send from any address. The last has the listener's own EUI-64. */

/* All that a refused frame must leave alone. */
struct keyed {
    struct lowpan_listener listener;
    struct lowpan_slot slot;
    struct lowpan_security security;
    struct lowpan_neighbour table[2];
    struct lowpan_neighbour stored[SENDERS];
    size_t stored_count;
};

static size_t find_stored(const struct keyed *keyed, const uint8_t *sender)
{
    size_t at = 0;
    while (at < keyed->stored_count &&
           memcmp(keyed->stored[at].sender, sender, LOWPAN_SENDER_SIZE) != 0) {
        at++;
    }
    return at;
}

static bool load(void *context, const uint8_t *sender, uint32_t *counter)
{
    const struct keyed *keyed = context;
    const size_t at = sender != NULL ? find_stored(keyed, sender) : SENDERS;
    *counter = at < keyed->stored_count ? keyed->stored[at].next : 0U;
    return true;
}

static bool store(void *context, const uint8_t *sender, uint32_t counter)
{
    struct keyed *keyed = context;
    const size_t at = sender != NULL ? find_stored(keyed, sender) : SENDERS;
    if (at < SENDERS) {
        memcpy(keyed->stored[at].sender, sender, LOWPAN_SENDER_SIZE);
        keyed->stored[at].next = counter;
        keyed->stored_count += at == keyed->stored_count ? 1U : 0U;
    }
    return sender == NULL || at < SENDERS;
}

static enum lowpan_status offer(struct keyed *keyed, const uint8_t *bytes, size_t size)
{
    static uint8_t datagram[LOWPAN_MAX_DATAGRAM];
    struct hydro_packet packet = {.data = datagram, .capacity = sizeof datagram};
    uint8_t *const exact = fuzz_copy(bytes, size, 0);
    const enum lowpan_status status =
        lowpan_listen(&keyed->listener, exact, size, fuzz_prefix, 0, &packet);
    free(exact);
    return status;
}

static void expect_refusal(struct keyed *keyed, const uint8_t *bytes, size_t size)
{
    static uint8_t before[sizeof *keyed];
    memcpy(before, keyed, sizeof before);
    FUZZ_CHECK(lowpan_is_error(offer(keyed, bytes, size)));
    FUZZ_CHECK(memcmp(before, (const uint8_t *)keyed, sizeof before) == 0);
}

static bool opens(const struct lowpan_security *security, const uint8_t *bytes, size_t size,
                  uint8_t *opened, struct lowpan_frame *frame)
{
    memcpy(opened, bytes, size);
    struct lowpan_neighbour sender;
    struct lowpan_ccm ccm;
    if (!lowpan_has_header(lowpan_frame_parse(bytes, size, frame))) {
        return false;
    }
    memcpy(sender.sender, security->config.eui64, LOWPAN_SENDER_SIZE);
    sender.address = (uint16_t)frame->source.value;
    return lowpan_decrypt(security->config.cipher, (struct lowpan_acquaintances){&sender, 1},
                          opened, &size, frame, &ccm) == LOWPAN_OK;
}

static bool is_sealed(const struct keyed *keyed, const uint8_t *bytes, size_t size)
{
    const struct lowpan_acquaintances known = {keyed->table, keyed->security.known};
    uint8_t opened[LOWPAN_MAX_FRAME];
    struct lowpan_frame frame;
    struct lowpan_ccm ccm;
    memcpy(opened, bytes, size);
    return lowpan_decrypt(keyed->security.config.cipher, known, opened, &size, &frame, &ccm) ==
           LOWPAN_OK;
}

/* A MIC of 32 bits is guessed once in 4 billion tries, which a long campaign might report. */
static void hear_keyed(struct keyed *keyed, struct lowpan_security *sender, struct fuzz_input frame,
                       uint32_t noise)
{
    uint8_t sealed[LOWPAN_MAX_FRAME];
    uint8_t opened[LOWPAN_MAX_FRAME];
    struct lowpan_frame parsed;
    size_t size = frame.size < sizeof sealed ? frame.size : sizeof sealed;
    memcpy(sealed, frame.data, size);
    if (!is_sealed(keyed, sealed, size)) { /* The fuzzer may learn a sealed frame. */
        expect_refusal(keyed, frame.data, frame.size);
    }
    if (lowpan_seal(sender, sealed, &size) != LOWPAN_OK) {
        FUZZ_CHECK(size == 0U);
        return;
    }
    FUZZ_CHECK(opens(sender, sealed, size, opened, &parsed));
    FUZZ_CHECK(memcmp(opened + 2, frame.data + 2, frame.size - 2U) == 0);
    keyed->listener.pan = parsed.pan;
    keyed->listener.address = (uint16_t)parsed.destination.value;

    const uint8_t bit = (uint8_t)(1U << noise % 8U);
    sealed[noise % size] ^= bit;
    expect_refusal(keyed, sealed, size);
    sealed[noise % size] ^= bit;
    const enum lowpan_status status = offer(keyed, sealed, size);
    const bool introduces = size != frame.size + LOWPAN_SECURITY_SIZE;
    FUZZ_CHECK(status != LOWPAN_SECURED && status != LOWPAN_UNSECURED);
    FUZZ_CHECK(!introduces || (status != LOWPAN_FORGED && status != LOWPAN_UNKNOWN_SENDER));
    if (noise % 3U == 0U && keyed->security.config.storage->keeps_neighbours) {
        const struct lowpan_security_config config = keyed->security.config;
        lowpan_security_init(&keyed->security, &config); /* A restart. */
    }
    expect_refusal(keyed, sealed, size);
}

static void run_keyed(struct fuzz_input input, bool keeps_neighbours)
{
    static struct lowpan_cipher cipher;
    static struct keyed keyed;
    struct input_error error;
    FUZZ_CHECK(cipher.context != NULL ||
               crypto_cipher_open(&cipher, (const uint8_t[LOWPAN_KEY_SIZE]){1}, &error));
    const struct lowpan_storage storage = {&keyed, load, store, keeps_neighbours};
    static const uint8_t eui64s[DEVICES][LOWPAN_SENDER_SIZE] = {{2}, {2, 1}, {2, 2}, {2, 3}};
    const struct lowpan_security_config config = {&cipher, &storage, keyed.table, 2,
                                                  eui64s[DEVICES - 1U]};
    struct lowpan_security senders[DEVICES];
    keyed.stored_count = 0;
    for (size_t i = 0; i < DEVICES; i++) {
        lowpan_security_init(
            &senders[i], &(struct lowpan_security_config){&cipher, &storage, NULL, 0, eui64s[i]});
    }
    lowpan_security_init(&keyed.security, &config);
    lowpan_listen_init(&keyed.listener, &(struct lowpan_listener_config){.pan = LOWPAN_DEFAULT_PAN,
                                                                         .slots = &keyed.slot,
                                                                         .slot_count = 1});
    lowpan_listen_secure(&keyed.listener, &keyed.security);
    while (input.size > 0U) {
        const uint32_t noise = fuzz_take8(&input);
        hear_keyed(&keyed, &senders[noise / 64U], fuzz_take_bytes(&input, fuzz_take8(&input)),
                   noise);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct fuzz_input input = {data, size};
    const unsigned int settings = fuzz_take8(&input);
    const size_t slot_count = 3U - settings % 4U;
    struct lowpan_slot *const slots = fuzz_allocate(slot_count * sizeof *slots);
    struct lowpan_heard heard[2];
    struct station station = {.context = settings < 0x80U ? fuzz_prefix : NULL, .now = 0xFFFFFF00U};
    run_keyed(input, (settings & 4U) == 0U);
    lowpan_receiver_init(&station.receiver, slots, slot_count);
    lowpan_repeats_init(&station.repeats, heard, 2);
    while (input.size > 0U) {
        const uint32_t delay = fuzz_take8(&input);
        station.now += delay * delay / 8U;
        const struct fuzz_input frame = fuzz_take_bytes(&input, fuzz_take8(&input));
        uint8_t *const bytes = fuzz_copy(frame.data, frame.size, 0);
        hear(&station, bytes, frame.size);
        free(bytes);
    }
    /* No fragment, good or bad, keeps a slot for ever. */
    FUZZ_CHECK(lowpan_receiver_expire(&station.receiver, station.now + LOWPAN_REASSEMBLY_MS + 1U) ==
               0U);
    free(slots);
    return 0;
}
