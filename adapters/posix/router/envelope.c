#include "router/envelope.h"

#include <sodium.h>
#include <string.h>

_Static_assert(ENVELOPE_KEY_SIZE == crypto_auth_hmacsha256_KEYBYTES, "HMAC-SHA-256's key");
_Static_assert(ENVELOPE_TAG_SIZE == crypto_auth_hmacsha256_BYTES, "HMAC-SHA-256's tag");

enum offset {
    TYPE = 3,
    SENDER = 4,
    RECEIVER = 6,
    PREFIX = 8,
    SESSION = 16,
    COUNTER = 24
};

static const uint8_t magic_and_version[TYPE] = {'H', 'Y', 1};

static void put64(uint8_t *out, uint64_t value)
{
    for (size_t i = 0; i < sizeof value; i++) {
        out[i] = (uint8_t)(value >> (56U - 8U * i));
    }
}

static uint64_t get64(const uint8_t *in)
{
    uint64_t value = 0;
    for (size_t i = 0; i < sizeof value; i++) {
        value = value << 8U | in[i];
    }
    return value;
}

size_t envelope_seal(const struct envelope *envelope, const uint8_t key[ENVELOPE_KEY_SIZE],
                     uint8_t out[ENVELOPE_MAX_SIZE])
{
    if (envelope->length > HYDRO_BUFFER_SIZE) {
        return 0;
    }
    memcpy(out, magic_and_version, sizeof magic_and_version);
    out[TYPE] = (uint8_t)envelope->type;
    hydro_wire_put16(out + SENDER, envelope->sender);
    hydro_wire_put16(out + RECEIVER, envelope->receiver);
    memcpy(out + PREFIX, envelope->prefix, HYDRO_PREFIX_SIZE);
    put64(out + SESSION, envelope->session);
    put64(out + COUNTER, envelope->counter);
    memcpy(out + ENVELOPE_HEADER_SIZE, envelope->payload, envelope->length);
    const size_t covered = ENVELOPE_HEADER_SIZE + envelope->length;
    (void)crypto_auth_hmacsha256(out + covered, out, covered, key);
    return covered + ENVELOPE_TAG_SIZE;
}

static bool suits_type(uint8_t type, uint16_t receiver, size_t length)
{
    switch (type) {
    case ENVELOPE_PACKAGE:
        return receiver == HYDRO_BROADCAST && length > 0U && length <= HYDRO_PACKAGE_SIZE;
    case ENVELOPE_DATAGRAM:
        return hydro_is_node(receiver) && length >= HYDRO_IPV6_HEADER;
    case ENVELOPE_CHALLENGE:
    case ENVELOPE_RESPONSE:
        return hydro_is_node(receiver) && length == ENVELOPE_NONCE_SIZE;
    default:
        return false;
    }
}

enum envelope_status envelope_open(struct envelope *envelope, const uint8_t key[ENVELOPE_KEY_SIZE],
                                   const uint8_t *bytes, size_t size)
{
    if (size < ENVELOPE_OVERHEAD || size > ENVELOPE_MAX_SIZE ||
        memcmp(bytes, magic_and_version, sizeof magic_and_version) != 0) {
        return ENVELOPE_MALFORMED;
    }
    const size_t covered = size - ENVELOPE_TAG_SIZE;
    if (crypto_auth_hmacsha256_verify(bytes + covered, bytes, covered, key) != 0) {
        return ENVELOPE_FORGED;
    }
    const uint16_t sender = hydro_wire_get16(bytes + SENDER);
    const uint16_t receiver = hydro_wire_get16(bytes + RECEIVER);
    if (!hydro_is_node(sender) || !suits_type(bytes[TYPE], receiver, size - ENVELOPE_OVERHEAD)) {
        return ENVELOPE_MALFORMED;
    }
    *envelope = (struct envelope){
        .payload = bytes + ENVELOPE_HEADER_SIZE,
        .length = size - ENVELOPE_OVERHEAD,
        .session = get64(bytes + SESSION),
        .counter = get64(bytes + COUNTER),
        .type = (enum envelope_type)bytes[TYPE],
        .sender = sender,
        .receiver = receiver,
    };
    memcpy(envelope->prefix, bytes + PREFIX, HYDRO_PREFIX_SIZE);
    return ENVELOPE_OK;
}

const char *envelope_status_name(enum envelope_status status)
{
    static const char *const names[ENVELOPE_STATUS_COUNT] = {
        [ENVELOPE_OK] = "ok",
        [ENVELOPE_NOTHING] = "nothing",
        [ENVELOPE_MALFORMED] = "malformed",
        [ENVELOPE_FORGED] = "forged",
        [ENVELOPE_OTHER_MESH] = "other_mesh",
        [ENVELOPE_OWN_ID] = "own_id",
        [ENVELOPE_UNCONFIRMED] = "unconfirmed",
        [ENVELOPE_REPLAYED] = "replayed",
    };
    return (unsigned int)status < ENVELOPE_STATUS_COUNT ? names[status] : "unknown";
}
