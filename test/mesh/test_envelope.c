#include "checks.h"
#include "hydro/border.h"
#include "router/envelope.h"

#include <sodium.h>
#include <stdlib.h>

static const uint8_t key[ENVELOPE_KEY_SIZE] = {1};
static const uint8_t zeros[HYDRO_BUFFER_SIZE + 1U];
static const struct envelope sample = {
    .payload = (const uint8_t *)"abc",
    .length = 3,
    .session = UINT64_C(0x1122334455667788),
    .counter = UINT64_C(0x1000000FF),
    .type = ENVELOPE_PACKAGE,
    .sender = 0x0102,
    .receiver = HYDRO_BROADCAST,
    .prefix = {0xFD, [7] = 7},
};

/* From the heap, so that ASan sees a read past the end. */
static enum envelope_status open_copy(const uint8_t *bytes, size_t size)
{
    struct envelope envelope;
    uint8_t *copy = malloc(size > 0U ? size : 1U);
    assert_non_null(copy);
    memcpy(copy, bytes, size);
    const enum envelope_status status = envelope_open(&envelope, key, copy, size);
    free(copy);
    return status;
}

/* The tag is from Python's hmac module. */
static void the_layout_is_the_documented_one(void **state)
{
    (void)state;
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    char digits[2U * ENVELOPE_MAX_SIZE + 1U];
    const size_t size = envelope_seal(&sample, key, bytes);
    assert_string_equal(sodium_bin2hex(digits, sizeof digits, bytes, size),
                        "485901010102fffffd00000000000007112233445566778800000001000000ff616263"
                        "a85ba115cbad48b37cd44ca7ed8c984bf828a196a5617c9b1d271f4dfc04e9f3");

    struct envelope opened;
    assert_int_equal(envelope_open(&opened, key, bytes, size), ENVELOPE_OK);
    assert_int_equal(opened.type, sample.type);
    assert_int_equal(opened.sender, sample.sender);
    assert_int_equal(opened.receiver, sample.receiver);
    assert_int_equal(opened.session, sample.session);
    assert_int_equal(opened.counter, sample.counter);
    assert_memory_equal(opened.prefix, sample.prefix, sizeof sample.prefix);
    assert_int_equal(opened.length, 3);
    assert_memory_equal(opened.payload, "abc", 3);
}

static void no_bit_can_change(void **state)
{
    (void)state;
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    const size_t size = envelope_seal(&sample, key, bytes);
    for (size_t bit = 0; bit < 8U * size; bit++) {
        bytes[bit / 8U] ^= (uint8_t)(1U << bit % 8U);
        assert_int_equal(open_copy(bytes, size), bit < 24U ? ENVELOPE_MALFORMED : ENVELOPE_FORGED);
        bytes[bit / 8U] ^= (uint8_t)(1U << bit % 8U);
    }
    assert_int_equal(open_copy(bytes, envelope_seal(&sample, zeros, bytes)), ENVELOPE_FORGED);
}

static void no_other_length_passes(void **state)
{
    (void)state;
    uint8_t bytes[ENVELOPE_MAX_SIZE + 1U] = {0};
    const size_t sealed = envelope_seal(&sample, key, bytes);
    for (size_t size = 0; size <= sizeof bytes; size++) {
        const bool possible = size >= ENVELOPE_OVERHEAD && size <= ENVELOPE_MAX_SIZE;
        const enum envelope_status refusal = possible ? ENVELOPE_FORGED : ENVELOPE_MALFORMED;
        assert_int_equal(open_copy(bytes, size), size == sealed ? ENVELOPE_OK : refusal);
    }
}

static void a_good_tag_does_not_excuse_bad_fields(void **state)
{
    (void)state;
    static const struct {
        unsigned int type;
        uint16_t sender, receiver;
        size_t length;
        enum envelope_status status;
    } cases[] = {
        {ENVELOPE_PACKAGE, 1, HYDRO_BROADCAST, HYDRO_PACKAGE_SIZE, ENVELOPE_OK},
        {ENVELOPE_PACKAGE, 1, HYDRO_BROADCAST, HYDRO_PACKAGE_SIZE + 1U, ENVELOPE_MALFORMED},
        {ENVELOPE_PACKAGE, 1, HYDRO_BROADCAST, 0, ENVELOPE_MALFORMED},
        {ENVELOPE_PACKAGE, 1, 2, 6, ENVELOPE_MALFORMED},
        {ENVELOPE_PACKAGE, HYDRO_NO_NODE, HYDRO_BROADCAST, 6, ENVELOPE_MALFORMED},
        {ENVELOPE_DATAGRAM, 1, 2, HYDRO_BUFFER_SIZE, ENVELOPE_OK},
        {ENVELOPE_DATAGRAM, 1, 2, HYDRO_IPV6_HEADER - 1U, ENVELOPE_MALFORMED},
        {ENVELOPE_DATAGRAM, 1, HYDRO_BROADCAST, 100, ENVELOPE_MALFORMED},
        {ENVELOPE_CHALLENGE, 1, 2, ENVELOPE_NONCE_SIZE, ENVELOPE_OK},
        {ENVELOPE_CHALLENGE, 1, 2, ENVELOPE_NONCE_SIZE + 1U, ENVELOPE_MALFORMED},
        {ENVELOPE_RESPONSE, 1, 2, ENVELOPE_NONCE_SIZE - 1U, ENVELOPE_MALFORMED},
        {0, 1, 2, ENVELOPE_NONCE_SIZE, ENVELOPE_MALFORMED},
        {5, 1, 2, ENVELOPE_NONCE_SIZE, ENVELOPE_MALFORMED},
    };
    uint8_t bytes[ENVELOPE_MAX_SIZE];
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct envelope envelope = {.payload = zeros,
                                          .length = cases[i].length,
                                          .type = (enum envelope_type)cases[i].type,
                                          .sender = cases[i].sender,
                                          .receiver = cases[i].receiver};
        assert_int_equal(open_copy(bytes, envelope_seal(&envelope, key, bytes)), cases[i].status);
    }
    const struct envelope too_long = {.payload = zeros, .length = sizeof zeros};
    assert_int_equal(envelope_seal(&too_long, key, bytes), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_layout_is_the_documented_one),
        cmocka_unit_test(no_bit_can_change),
        cmocka_unit_test(no_other_length_passes),
        cmocka_unit_test(a_good_tag_does_not_excuse_bad_fields),
    };
    return sodium_init() < 0 ? 1 : cmocka_run_group_tests(tests, NULL, NULL);
}
