#include "lowpan/gate.h"
#include "lowpan/records.h"
#include "octets.h"

#include <stdio.h>

#define PAN 0x23U

/* Not a cipher: the text stays as it is, and the MIC is the counter. */
static bool mark(void *context, const struct lowpan_ccm *ccm)
{
    (void)context;
    memcpy(ccm->text + ccm->text_length, ccm->nonce + LOWPAN_SENDER_SIZE, LOWPAN_MIC_SIZE);
    return true;
}

static bool is_marked(void *context, const struct lowpan_ccm *ccm)
{
    (void)context;
    return memcmp(ccm->text + ccm->text_length, ccm->nonce + LOWPAN_SENDER_SIZE, LOWPAN_MIC_SIZE) ==
           0;
}

static void open_gate(struct lowpan_gate *gate, uint16_t address)
{
    static const struct lowpan_cipher cipher = {NULL, mark, is_marked};
    static struct lowpan_neighbour neighbour;
    static const uint8_t eui64s[][LOWPAN_SENDER_SIZE] = {{2, [7] = 1}, {2, [7] = 2}};
    const struct lowpan_security_config config = {&cipher, &lowpan_file_storage, &neighbour, 1,
                                                  eui64s[address - 1U]};
    lowpan_security_init(&gate->security, &config);
}

static struct octets plain_frame(uint16_t pan, uint16_t destination)
{
    struct octets frame = {0};
    const struct lowpan_hop hop = {pan, 1, destination};
    frame.length = lowpan_frame_write_header(frame.at, &hop, 7) + 10U;
    return frame;
}

static struct octets sealed_frame(uint16_t pan, uint16_t destination)
{
    struct lowpan_gate gate = {0}; /* As after a restart. */
    struct octets frame = plain_frame(pan, destination);
    open_gate(&gate, 1);
    assert_int_equal(lowpan_gate_out(&gate, frame.at, &frame.length), LOWPAN_OK);
    return frame;
}

static enum lowpan_status hear(struct lowpan_gate *gate, struct octets frame)
{
    return lowpan_gate_in(gate, PAN, 2, frame.at, &frame.length);
}

static void a_shut_gate_passes_nothing(void **state)
{
    (void)state;
    struct lowpan_gate gate = {0};
    struct octets frame = plain_frame(PAN, 2);
    assert_int_equal(hear(&gate, frame), LOWPAN_UNSECURED);
    assert_int_equal(hear(&gate, sealed_frame(PAN, 2)), LOWPAN_SECURED);
    assert_int_equal(lowpan_gate_out(&gate, frame.at, &frame.length), LOWPAN_CIPHER_FAILED);
    assert_int_equal(frame.length, 0);
    assert_int_equal(gate.drops[LOWPAN_SECURED], 1);
}

static void drops_are_counted_and_a_restart_lets_no_recording_in(void **state)
{
    (void)state;
    struct lowpan_gate gate = {0};
    const struct octets first = sealed_frame(PAN, 2);
    struct octets forged = sealed_frame(PAN, 2);
    forged.at[forged.length - 1U] ^= 1U;
    open_gate(&gate, 2);
    assert_int_equal(hear(&gate, plain_frame(PAN, 2)), LOWPAN_UNSECURED);
    assert_int_equal(hear(&gate, forged), LOWPAN_FORGED);
    assert_int_equal(hear(&gate, sealed_frame(PAN, 3)), LOWPAN_NOT_FOR_US);
    assert_int_equal(hear(&gate, sealed_frame(PAN + 1U, 2)), LOWPAN_NOT_FOR_US);
    assert_int_equal(hear(&gate, first), LOWPAN_OK);
    open_gate(&gate, 2);
    assert_int_equal(hear(&gate, first), LOWPAN_REPLAYED);
    assert_int_equal(hear(&gate, sealed_frame(PAN, LOWPAN_BROADCAST)), LOWPAN_OK);
    const uint32_t drops[LOWPAN_STATUS_COUNT] = {
        [LOWPAN_UNSECURED] = 1, [LOWPAN_FORGED] = 1, [LOWPAN_REPLAYED] = 1};
    assert_memory_equal(gate.drops, drops, sizeof drops);
}

static void a_key_is_32_digits(void **state)
{
    (void)state;
    static const char *const bad[] = {"",
                                      "000102030405060708090a0b0c0d0e0",
                                      "000102030405060708090a0b0c0d0e0f0",
                                      "000102030405060708090a0b0c0d0e0g",
                                      "000102030405060708090a0b0c0d0e0@",
                                      "0 00102030405060708090a0b0c0d0e0f",
                                      "00000000000000000000000000000000"};
    uint8_t key[LOWPAN_KEY_SIZE];
    assert_true(lowpan_key_parse(" 00010203 0405060708090A0b0c0d0eFf\r\n", key));
    assert_octets(key, sizeof key, "000102030405060708090a0b0c0d0eff");
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_false(lowpan_key_parse(bad[i], key));
    }
}

int main(void)
{
    const char *const path = getenv("HYDRO_STATE");
    if (path != NULL) {
        (void)remove(path);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shut_gate_passes_nothing),
        cmocka_unit_test(drops_are_counted_and_a_restart_lets_no_recording_in),
        cmocka_unit_test(a_key_is_32_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
