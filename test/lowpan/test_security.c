#include "lowpan/listen.h"
#include "lowpan/transmit.h"
#include "station.h"

/* From OpenSSL's AES-CCM. The nonces are acde480000001234 01020304 05, the same with 01020307, and
 * acde480000000001 00000005 05. */
#define PLAIN_FRAME "6198 07 2300 0200 3412 61626364"
#define INTRODUCTION "6998 07 2300 0200 3412 1d 04030201 acde480000001234 01 7fd1f11f 18bfea1e"
#define SHORT_FRAME "6998 07 2300 0200 3412 05 07030201 7830299b 7dc2eae1"
#define LONG_FRAME "69dc 84 2143 020000000048deac 010000000048deac 05 05000000 3566bd72 1b0c6e27"

static struct station sender;
static struct station receiver;
static struct lowpan_transmitter transmitter;
static struct lowpan_listener listener;
static struct lowpan_slot slot;
static uint8_t received[LOWPAN_MAX_DATAGRAM];
static struct hydro_packet packet;
static const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, 1, 2};

static int set_up(void **state)
{
    (void)state;
    station_init(&sender, hop.source);
    station_init(&receiver, hop.destination);
    lowpan_transmit_init(&transmitter, 0);
    lowpan_transmit_secure(&transmitter, &sender.security);
    lowpan_listen_init(&listener, &(struct lowpan_listener_config){hop.pan, 2, &slot, 1, NULL, 0});
    lowpan_listen_secure(&listener, &receiver.security);
    packet = (struct hydro_packet){.data = received, .capacity = sizeof received};
    return 0;
}

static enum lowpan_status hear(const uint8_t *frame, size_t length)
{
    return lowpan_listen(&listener, frame, length, mesh_prefix, 0, &packet);
}

static struct octets datagram_of(const char *headers, size_t length)
{
    struct octets datagram = hex(headers);
    for (; datagram.length < length; datagram.length++) {
        datagram.at[datagram.length] = (uint8_t)datagram.length;
    }
    datagram.at[4] = (uint8_t)((length - HYDRO_IPV6_HEADER) >> 8U);
    datagram.at[5] = (uint8_t)(length - HYDRO_IPV6_HEADER);
    return datagram;
}

static enum lowpan_status begin(const struct octets *datagram)
{
    return lowpan_transmit_begin(&transmitter, &hop, mesh_prefix, datagram->at, datagram->length);
}

/* The sender has never heard the receiver, so one goes ahead of each long datagram. */
static void pass_empty_frame(void)
{
    assert_int_equal(transmitter.length,
                     LOWPAN_HEADER_SIZE + LOWPAN_SECURITY_SIZE + LOWPAN_INTRODUCTION_SIZE);
    assert_int_equal(hear(transmitter.frame, transmitter.length), LOWPAN_INCOMPLETE);
    assert_int_equal(lowpan_transmit_attempted(&transmitter, HYDRO_ACKED), LOWPAN_NEXT_FRAME);
}

/* Every acknowledgement is lost once. */
static void finish(const struct octets *datagram)
{
    enum lowpan_status status = LOWPAN_INCOMPLETE;
    do {
        uint8_t first[LOWPAN_MAX_FRAME];
        memcpy(first, transmitter.frame, sizeof first);
        assert_int_equal(status, LOWPAN_INCOMPLETE);
        status = hear(transmitter.frame, transmitter.length);
        assert_int_equal(lowpan_transmit_attempted(&transmitter, HYDRO_NO_ACK), LOWPAN_RETRY);
        assert_memory_equal(first, transmitter.frame, sizeof first);
        assert_int_equal(hear(transmitter.frame, transmitter.length), LOWPAN_REPEAT);
    } while (lowpan_transmit_attempted(&transmitter, HYDRO_ACKED) == LOWPAN_NEXT_FRAME);
    assert_int_equal(status, LOWPAN_OK);
    assert_int_equal(packet.length, datagram->length);
    assert_memory_equal(received, datagram->at, datagram->length);
}

static void assert_opens_as(const char *sealed, const char *plain)
{
    struct octets bytes = hex(sealed);
    struct lowpan_frame frame;
    assert_int_equal(lowpan_unseal(&receiver.security, bytes.at, &bytes.length, &frame), LOWPAN_OK);
    assert_octets(bytes.at, bytes.length, plain);
    assert_octets(frame.payload, frame.payload_length, "61626364");
}

static void known_answers_hold_both_ways(void **state)
{
    (void)state;
    static const char *const answers[] = {INTRODUCTION, NULL, NULL, SHORT_FRAME};
    station_init(&sender, 0x1234);
    sender.own = 0x01020304;
    assert_int_equal(station_hear(&sender, station_say(&receiver)), LOWPAN_OK);
    for (size_t i = 0; i < COUNT(answers); i++) {
        struct octets bytes = hex(PLAIN_FRAME);
        assert_int_equal(lowpan_seal(&sender.security, bytes.at, &bytes.length), LOWPAN_OK);
        if (answers[i] != NULL) {
            assert_octets(bytes.at, bytes.length, answers[i]);
            assert_opens_as(answers[i], PLAIN_FRAME);
        }
    }
    assert_opens_as(LONG_FRAME, "61dc 84 2143 020000000048deac 010000000048deac 61626364");
}

static void any_changed_bit_or_length_is_refused(void **state)
{
    (void)state;
    const struct octets frames[] = {hex(INTRODUCTION), hex(SHORT_FRAME)};
    for (const struct octets *good = frames; good < frames + COUNT(frames); good++) {
        for (size_t bit = 0; bit < 8U * good->length; bit++) {
            struct octets bad = *good;
            const size_t at = bit / 8U;
            bad.at[at] ^= (uint8_t)(1U << bit % 8U);
            const enum lowpan_status status = station_hear(&receiver, bad);
            const bool is_stranger = good != frames && (at == 7U || at == 8U);
            assert_true(at < 2U || at == LOWPAN_HEADER_SIZE
                            ? lowpan_is_error(status)
                            : status == (is_stranger ? LOWPAN_UNKNOWN_SENDER : LOWPAN_FORGED));
        }
        for (struct octets bad = *good; bad.length-- > 0U;) {
            assert_int_equal(station_hear(&receiver, bad),
                             bad.length < good->length - 4U ? LOWPAN_TRUNCATED : LOWPAN_FORGED);
        }
        assert_int_equal(station_hear(&receiver, *good), LOWPAN_OK);
    }
}

static void other_kinds_of_security_are_named(void **state)
{
    (void)state;
    static const char *const frames[] = {
        "6998 07 2300 0200 3412 04 04030201 2f37639f2e5b75be",    /* No MIC. */
        "6998 07 2300 0200 3412 0d 04030201 01 2f37639f2e5b75be", /* A key index. */
        "6988 07 2300 0200 3412 05 04030201 2f37639f2e5b75be",    /* Of 2003. */
        "2918 07 2300 0200 05 04030201 2f37639f2e5b75be",         /* No source. */
    };
    for (size_t i = 0; i < COUNT(frames); i++) {
        assert_int_equal(station_hear(&receiver, hex(frames[i])), LOWPAN_SECURED);
    }
}

static bool refuse(void *context, const struct lowpan_ccm *ccm)
{
    (void)context;
    (void)ccm;
    return false;
}

static enum lowpan_status seal(struct octets frame)
{
    const enum lowpan_status status = lowpan_seal(&sender.security, frame.at, &frame.length);
    assert_int_equal(frame.length == 0U, status != LOWPAN_OK);
    return status == LOWPAN_OK ? station_hear(&receiver, frame) : status;
}

static void what_cannot_be_sealed_has_no_length(void **state)
{
    (void)state;
    static const struct lowpan_cipher broken = {NULL, refuse, refuse};
    struct octets frame = hex("6188 07 2300 0200 0100");
    assert_int_equal(seal(frame), LOWPAN_OK);
    frame.length += LOWPAN_SECURED_PAYLOAD;
    assert_int_equal(seal(frame), LOWPAN_OK);
    frame.length++;
    assert_int_equal(seal(frame), LOWPAN_TOO_LONG);
    assert_int_equal(seal(hex(SHORT_FRAME)), LOWPAN_SECURED);
    assert_int_equal(seal(hex("0200 07")), LOWPAN_BAD_FRAME);
    assert_int_equal(seal(hex("61aa 07 2300 0200 0100 803f aa")), LOWPAN_BAD_FRAME);
    assert_int_equal(seal(hex("61d8 07 2300 0200 0000000000000100 aa")), LOWPAN_BAD_FRAME);
    sender.security.config.cipher = &broken;
    assert_int_equal(seal(hex("6198 07 2300 0200 0100 aa")), LOWPAN_CIPHER_FAILED);
}

static void datagrams_of_every_size_arrive_once(void **state)
{
    (void)state;
    assert_int_equal(station_hear(&sender, station_say(&receiver)), LOWPAN_OK);
    for (size_t length = HYDRO_IPV6_HEADER; length <= LOWPAN_MAX_DATAGRAM; length++) {
        const struct octets datagram = datagram_of("6000 0000 0000 3b 40" MESH_1 MESH_2, length);
        assert_int_equal(begin(&datagram), LOWPAN_OK);
        finish(&datagram);
    }
}

/* 88 octets in three headers, with no padding to leave out. */
#define SIXTEEN "0102030405060708 090a0b0c0d0e0f10"
#define CHAIN                                                                                      \
    "2b02 1e14" SIXTEEN "11121314 3c04 fd01 0000 0000" SIXTEEN SIXTEEN "3a02 3e14" SIXTEEN         \
    "11121314"

static void the_longest_chain_fits_a_secured_first_fragment(void **state)
{
    (void)state;
    assert_int_equal(hex(CHAIN).length, HYDRO_MAX_HEADERS);
    const struct octets datagram =
        datagram_of("6000 0000 0000 00 3d fd00000000000000 000000fffe000007"
                    "fd00000000000000 000000fffe000009" CHAIN,
                    LOWPAN_MAX_DATAGRAM);
    assert_int_equal(begin(&datagram), LOWPAN_OK);
    pass_empty_frame();
    assert_int_equal(hear(transmitter.frame, transmitter.length), LOWPAN_INCOMPLETE);
    assert_memory_equal(slot.datagram, datagram.at, HYDRO_IPV6_HEADER + HYDRO_MAX_HEADERS);
}

static void beside_whole_addresses_the_longest_chain_runs_on_into_the_next(void **state)
{
    (void)state;
    const struct octets datagram =
        datagram_of("6123 4567 0000 00 3d" SIXTEEN SIXTEEN CHAIN, LOWPAN_MAX_DATAGRAM);
    assert_int_equal(begin(&datagram), LOWPAN_OK);
    finish(&datagram);
}

static void intruders_do_not_disturb_a_reassembly(void **state)
{
    (void)state;
    const struct octets datagram = datagram_of("6000 0000 0000 3b 40" MESH_1 MESH_2, 200);
    struct lowpan_transmitter plain;
    lowpan_transmit_init(&plain, 0);
    assert_int_equal(lowpan_transmit_begin(&plain, &hop, NULL, datagram.at, datagram.length),
                     LOWPAN_OK);
    assert_int_equal(begin(&datagram), LOWPAN_OK);
    const struct lowpan_transmitter recorded = transmitter;
    finish(&datagram);

    assert_int_equal(begin(&datagram), LOWPAN_OK);
    pass_empty_frame();
    struct lowpan_transmitter forged = transmitter;
    forged.frame[LOWPAN_HEADER_SIZE + 4U] = 0x7F; /* A counter far ahead. */
    assert_int_equal(hear(transmitter.frame, transmitter.length), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(plain.frame, plain.length), LOWPAN_UNSECURED);
    assert_int_equal(hear(forged.frame, forged.length), LOWPAN_FORGED);
    assert_int_equal(hear(recorded.frame, recorded.length), LOWPAN_REPLAYED);
    assert_int_equal(lowpan_transmit_attempted(&transmitter, HYDRO_ACKED), LOWPAN_NEXT_FRAME);
    finish(&datagram);
    assert_int_equal(listener.receiver.superseded, 0);
}

static void a_datagram_ends_where_the_storage_fails(void **state)
{
    (void)state;
    const struct octets datagram = datagram_of("6000 0000 0000 3b 40" MESH_1 MESH_2, 200);
    sender.own = LOWPAN_COUNTER_BLOCK - 1U;
    assert_int_equal(begin(&datagram), LOWPAN_OK);
    sender.cannot_store = true;
    assert_int_equal(lowpan_transmit_attempted(&transmitter, HYDRO_ACKED), LOWPAN_FINISHED);
    assert_int_equal(transmitter.status, LOWPAN_NOT_STORED);
    assert_int_equal(transmitter.result.outcome, HYDRO_NOT_SENT);
    assert_int_equal(transmitter.length, 0);
    assert_int_equal(begin(&datagram), LOWPAN_NOT_STORED);
    assert_int_equal(transmitter.length, 0);
}

static enum lowpan_status hear_sealed(const char *text)
{
    struct octets frame = hex(text);
    assert_int_equal(lowpan_seal(&sender.security, frame.at, &frame.length), LOWPAN_OK);
    return hear(frame.at, frame.length);
}

static void an_elided_checksum_is_restored_over_all_fragments(void **state)
{
    (void)state;
    assert_int_equal(hear_sealed("6198 00 2300 0200 0100 c031 0001 7e77 f7 12"), LOWPAN_INCOMPLETE);
    assert_int_equal(hear_sealed("6198 01 2300 0200 0100 e031 0001 06 aa"), LOWPAN_OK);
    assert_octets(received + 40, 9, "f0b1 f0b2 0009 7c72 aa");
}

static void a_frame_for_another_takes_no_room(void **state)
{
    (void)state;
    assert_int_equal(hear_sealed("6198 00 2300 0300 0100 aa"), LOWPAN_NOT_FOR_US);
    assert_int_equal(receiver.writes, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(known_answers_hold_both_ways, set_up),
        cmocka_unit_test_setup(any_changed_bit_or_length_is_refused, set_up),
        cmocka_unit_test_setup(other_kinds_of_security_are_named, set_up),
        cmocka_unit_test_setup(what_cannot_be_sealed_has_no_length, set_up),
        cmocka_unit_test_setup(datagrams_of_every_size_arrive_once, set_up),
        cmocka_unit_test_setup(the_longest_chain_fits_a_secured_first_fragment, set_up),
        cmocka_unit_test_setup(beside_whole_addresses_the_longest_chain_runs_on_into_the_next,
                               set_up),
        cmocka_unit_test_setup(intruders_do_not_disturb_a_reassembly, set_up),
        cmocka_unit_test_setup(a_datagram_ends_where_the_storage_fails, set_up),
        cmocka_unit_test_setup(an_elided_checksum_is_restored_over_all_fragments, set_up),
        cmocka_unit_test_setup(a_frame_for_another_takes_no_room, set_up),
    };
    return cmocka_run_group_tests(tests, station_open_cipher, station_close_cipher);
}
