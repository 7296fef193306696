#include "octets.h"

#define EUI "0807060504030201 "
#define EUI_VALUE 0x0102030405060708U

static enum lowpan_status parse(const char *text)
{
    const struct octets bytes = hex(text);
    struct lowpan_frame frame;
    return lowpan_frame_parse(bytes.at, bytes.length, &frame);
}

static void only_unicast_asks_for_an_acknowledgement(void **state)
{
    (void)state;
    uint8_t bytes[LOWPAN_MAX_FRAME];
    struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, 0x0102, 0x0304};
    assert_octets(bytes, lowpan_frame_write_header(bytes, &hop, 0x7B), "6198 7b 2300 0403 0201");
    hop.destination = LOWPAN_BROADCAST;
    assert_octets(bytes, lowpan_frame_write_header(bytes, &hop, 0x7C), "4198 7c 2300 ffff 0201");
}

/* The worked example in IEEE 802.15.4's section on the FCS field. */
static void acknowledgement_matches_the_standard(void **state)
{
    (void)state;
    uint8_t bytes[LOWPAN_MAX_FRAME];
    const size_t length = lowpan_fcs_append(bytes, lowpan_frame_write_ack(bytes, 0x6A));
    assert_octets(bytes, length, "0200 6a e479");

    struct lowpan_frame frame;
    assert_int_equal(lowpan_frame_parse(bytes, LOWPAN_ACK_SIZE, &frame), LOWPAN_OK);
    assert_int_equal(frame.type, LOWPAN_FRAME_ACK);
    assert_int_equal(frame.sequence, 0x6A);
}

static void fcs_is_kermit_and_catches_each_flipped_bit(void **state)
{
    (void)state;
    uint8_t bytes[LOWPAN_MAX_FRAME + 1] = "123456789";
    const size_t length = lowpan_fcs_append(bytes, 9);
    assert_octets(bytes + 9, 2, "8921");
    assert_int_equal(lowpan_fcs_check(bytes, length), LOWPAN_OK);
    for (size_t bit = 0; bit < length * 8; bit++) {
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_int_equal(lowpan_fcs_check(bytes, length), LOWPAN_BAD_FCS);
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
    assert_int_equal(lowpan_fcs_check(bytes, 1), LOWPAN_TRUNCATED);
    assert_int_equal(lowpan_fcs_check(bytes, sizeof bytes), LOWPAN_TOO_LONG);
}

static void reads_each_version_and_addressing(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        uint16_t pan;
        uint64_t destination;
        uint64_t source;
    } cases[] = {
        /* 2003 and 2006 */
        {"6188 05 2300 0200 0100 aa", 0x23, 2, 1},
        {"2198 05 2300 0200 2400 0100 aa", 0x23, 2, 1},
        {"41d8 05 cdab ffff" EUI "aa", 0xABCD, 0xFFFF, EUI_VALUE},
        {"61dc 05 2300" EUI EUI "aa", 0x23, EUI_VALUE, EUI_VALUE},
        {"21dc 05 2300" EUI "2400" EUI "aa", 0x23, EUI_VALUE, EUI_VALUE},
        {"0190 05 2400 0100 aa", 0x24, 0, 1},
        {"0118 05 2300 0200 aa", 0x23, 2, 0},
        /* 2015, table 7-2 */
        {"0120 05 aa", 0xFFFF, 0, 0},
        {"4120 05 2300 aa", 0x23, 0, 0},
        {"0128 05 2300 0200 aa", 0x23, 2, 0},
        {"4128 05 0200 aa", 0xFFFF, 2, 0},
        {"01a0 05 2400 0100 aa", 0x24, 0, 1},
        {"41a0 05 0100 aa", 0xFFFF, 0, 1},
        {"01ec 05 2300" EUI EUI "aa", 0x23, EUI_VALUE, EUI_VALUE},
        {"41ec 05" EUI EUI "aa", 0xFFFF, EUI_VALUE, EUI_VALUE},
        {"01e8 05 2300 0200 2400" EUI "aa", 0x23, 2, EUI_VALUE},
        {"41a8 05 2300 0200 0100 aa", 0x23, 2, 1},
        /* A header element; then payload elements too. */
        {"41aa 05 2300 0200 0100 020f 1122 803f aa", 0x23, 2, 1},
        {"41aa 05 2300 0200 0100 003f 0188 33 00f8 aa", 0x23, 2, 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const struct octets bytes = hex(cases[i].bytes);
        struct lowpan_frame frame;
        assert_int_equal(lowpan_frame_parse(bytes.at, bytes.length, &frame), LOWPAN_OK);
        assert_int_equal(frame.type, LOWPAN_FRAME_DATA);
        assert_int_equal(frame.sequence, 5);
        assert_int_equal(frame.ack_request, (bytes.at[0] & 0x20) != 0);
        assert_int_equal(frame.pan, cases[i].pan);
        assert_int_equal(frame.destination.value, cases[i].destination);
        assert_int_equal(frame.source.value, cases[i].source);
        assert_octets(frame.payload, frame.payload_length, "aa");
    }
}

static void only_2015_can_leave_out_the_sequence_number(void **state)
{
    (void)state;
    struct lowpan_frame frame;
    struct octets bytes = hex("41a9 2300 0200 0100 aa");
    assert_int_equal(lowpan_frame_parse(bytes.at, bytes.length, &frame), LOWPAN_OK);
    assert_false(frame.has_sequence);
    assert_octets(frame.payload, frame.payload_length, "aa");

    bytes = hex("4199 05 2300 0200 0100 aa");
    assert_int_equal(lowpan_frame_parse(bytes.at, bytes.length, &frame), LOWPAN_OK);
    assert_true(frame.has_sequence);
    assert_octets(frame.payload, frame.payload_length, "aa");
}

static void refuses_bad_headers(void **state)
{
    (void)state;
    assert_int_equal(parse("0080 05 2300 0100"), LOWPAN_NOT_DATA);
    assert_int_equal(parse("4398 05 2300 0200 0100 04"), LOWPAN_NOT_DATA);
    assert_int_equal(parse("4998 05 2300 0200 0100 aa"), LOWPAN_SECURED);
    assert_int_equal(parse("41b8 05 2300 0200 0100"), LOWPAN_BAD_FRAME); /* Version 3. */
    assert_int_equal(parse("4194 05 2300 0200 0100"), LOWPAN_BAD_FRAME); /* Address mode 1. */
    assert_int_equal(parse("4158 05 2300 0200 0100"), LOWPAN_BAD_FRAME);
    assert_int_equal(parse("0110 05 aa"), LOWPAN_BAD_FRAME);        /* No address. */
    assert_int_equal(parse("4118 05 2300 0200"), LOWPAN_BAD_FRAME); /* No PAN to compress. */
    assert_int_equal(parse("0200 05 aa"), LOWPAN_BAD_FRAME);
    assert_int_equal(parse("41aa 05 2300 0200 0100 0188 33"), LOWPAN_BAD_FRAME);
    assert_int_equal(parse("41aa 05 2300 0200 0100 7f0f 1122"), LOWPAN_TRUNCATED);

    struct lowpan_frame frame;
    const struct octets bytes = hex("21dc 05 2300" EUI "2400" EUI);
    assert_int_equal(lowpan_frame_parse(bytes.at, 125, &frame), LOWPAN_OK);
    assert_int_equal(lowpan_frame_parse(bytes.at, 126, &frame), LOWPAN_TOO_LONG);
    for (size_t length = 0; length < bytes.length; length++) {
        uint8_t *cut = exact_copy(bytes.at, length);
        assert_int_equal(lowpan_frame_parse(cut, length, &frame), LOWPAN_TRUNCATED);
        free(cut);
    }
}

static void each_status_has_its_own_name(void **state)
{
    (void)state;
    for (int a = 0; a <= LOWPAN_STATUS_COUNT; a++) {
        for (int b = 0; b < a; b++) {
            assert_string_not_equal(lowpan_status_name((enum lowpan_status)a),
                                    lowpan_status_name((enum lowpan_status)b));
        }
    }
    assert_string_equal(lowpan_status_name(LOWPAN_BAD_FCS), "bad_fcs");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_unicast_asks_for_an_acknowledgement),
        cmocka_unit_test(acknowledgement_matches_the_standard),
        cmocka_unit_test(fcs_is_kermit_and_catches_each_flipped_bit),
        cmocka_unit_test(reads_each_version_and_addressing),
        cmocka_unit_test(only_2015_can_leave_out_the_sequence_number),
        cmocka_unit_test(refuses_bad_headers),
        cmocka_unit_test(each_status_has_its_own_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
