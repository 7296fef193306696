/* Every vector is worked out from RFC 6282, for a frame from short address 1 to 2. */
#include "octets.h"

#define ICMP_LOCAL "6000 0000 0001 3a 40 " LOCAL_1
#define UDP_MESH "6000 0000 0009 11 40 " MESH_1 MESH_2
#define OUTSIDE "20010db800000000 0000000000000001 "

struct vector {
    const char *compressed;
    const char *datagram;
};

static const struct lowpan_shared one_to_two = {
    {1, LOWPAN_ADDRESS_SHORT}, {2, LOWPAN_ADDRESS_SHORT}, mesh_prefix};

static const struct vector written[] = {
    /* Hop limits. */
    {"7933 3a 80", "6000 0000 0001 3a 01" LOCAL_1 LOCAL_2 "80"},
    {"7a33 3a 80", ICMP_LOCAL LOCAL_2 "80"},
    {"7b33 3a 80", "6000 0000 0001 3a ff" LOCAL_1 LOCAL_2 "80"},
    {"7833 3a 3f 80", "6000 0000 0001 3a 3f" LOCAL_1 LOCAL_2 "80"},
    /* DSCP 0x2e, ECN 1 and flow label 0x12345. */
    {"6233 6e012345 3a 80", "6b91 2345 0001 3a 40" LOCAL_1 LOCAL_2 "80"},
    {"6a33 412345 3a 80", "6011 2345 0001 3a 40" LOCAL_1 LOCAL_2 "80"},
    {"7233 6e 3a 80", "6b90 0000 0001 3a 40" LOCAL_1 LOCAL_2 "80"},
    /* Unicast addresses. */
    {"7a22 3a 0002 0001 80", "6000 0000 0001 3a 40" LOCAL_2 LOCAL_1 "80"},
    {"7a66 3a 0002 0001 80", "6000 0000 0001 3a 40" MESH_2 MESH_1 "80"},
    {"7a31 3a 1122334455667788 80", ICMP_LOCAL "fe80000000000000 1122334455667788 80"},
    {"7a35 3a 1122334455667788 80", ICMP_LOCAL "fd00000000000000 1122334455667788 80"},
    {"7a07 3a" OUTSIDE "80", "6000 0000 0001 3a 40" OUTSIDE MESH_2 "80"},
    {"7a30 3a fe80000000000001 000000fffe000002 80",
     ICMP_LOCAL "fe80000000000001 000000fffe000002 80"},
    {"7a43 3a 80", "6000 0000 0001 3a 40 0000000000000000 0000000000000000" LOCAL_2 "80"},
    /* Multicast addresses. */
    {"7a3b 3a 02 80", ICMP_LOCAL "ff02000000000000 0000000000000002 80"},
    {"7a3a 3a 03 000001 80", ICMP_LOCAL "ff03000000000000 0000000000000001 80"},
    {"7a39 3a 02 01ff000002 80", ICMP_LOCAL "ff02000000000000 00000001ff000002 80"},
    {"7a38 3a ff02000000000000 0000010000000002 80",
     ICMP_LOCAL "ff02000000000000 0000010000000002 80"},
    /* UDP ports; a wrong UDP length keeps its header inline. */
    {"7e77 f3 12 beef aa", UDP_MESH "f0b1 f0b2 0009 beef aa"},
    {"7e77 f2 12 1633 beef aa", UDP_MESH "f012 1633 0009 beef aa"},
    {"7e77 f1 f0b1 c2 beef aa", UDP_MESH "f0b1 f0c2 0009 beef aa"},
    {"7e77 f0 1633 1634 beef aa", UDP_MESH "1633 1634 0009 beef aa"},
    {"7a77 11 f0b1 f0b2 0008 beef aa", UDP_MESH "f0b1 f0b2 0008 beef aa"},
    /* Extension headers, which keep their padding. */
    {"7e77 e0 3a 06 1e01aa010100 80", "6000 0000 0009 00 40" MESH_1 MESH_2 "3a00 1e01aa010100 80"},
    {"7e77 e1 06 1e0401020304 e3 06 fd0200030004 e7 06 3e0405060708 f3 00 beef",
     "6000 0000 0020 00 40" MESH_1 MESH_2
     "2b00 1e0401020304 3c00 fd0200030004 1100 3e0405060708 f0b0 f0b0 0008 beef"},
    /* One that ends the datagram, or overruns it, stays inline. */
    {"7a77 00 3b00 1e0401020304", "6000 0000 0008 00 40" MESH_1 MESH_2 "3b00 1e0401020304"},
    {"7a77 00 3a01 1e0401020304 80", "6000 0000 0009 00 40" MESH_1 MESH_2 "3a01 1e0401020304 80"},
};

static const struct vector only_read[] = {
    /* Context identifiers: both 0 as from Contiki-NG; others, but not used. */
    {"7af7 00 3a 80", "6000 0000 0001 3a 40" MESH_1 MESH_2 "80"},
    {"7ab3 57 3a 80", ICMP_LOCAL LOCAL_2 "80"},
    {"7a3c 3a 3e00 11223344 80", ICMP_LOCAL "ff3e0040 fd00000000000000 11223344 80"},
    /* Padding that was left out. */
    {"7e77 e0 3a 05 1e03aabbcc 80", "6000 0000 0009 00 40" MESH_1 MESH_2 "3a00 1e03aabbcc 00 80"},
    {"7e77 e6 3a 04 1e02aabb 80", "6000 0000 0009 3c 40" MESH_1 MESH_2 "3a00 1e02aabb 0100 80"},
    {"7e77 e0 3a 07 1e050102030405 80",
     "6000 0000 0011 00 40" MESH_1 MESH_2 "3a01 1e050102030405 01050000000000 80"},
    /* Fragment and Mobility headers. */
    {"7e77 e4 3a 06 0001 11223344 80",
     "6000 0000 0009 2c 40" MESH_1 MESH_2 "3a00 0001 11223344 80"},
    {"7e77 e4 3a 00 0001 11223344 80",
     "6000 0000 0009 2c 40" MESH_1 MESH_2 "3a00 0001 11223344 80"},
    {"7e77 e8 3b 06 0000beef0000", "6000 0000 0008 87 40" MESH_1 MESH_2 "3b00 0000beef0000"},
    /* A tunnel: the inner addresses come from the outer header, not from the frame. */
    {"7e66 0002 0001 ee 7e33 f3 12 beef aa",
     "6000 0000 0031 29 40" MESH_2 MESH_1 "6000 0000 0009 11 40" LOCAL_2 LOCAL_1
     "f0b1 f0b2 0009 beef aa"},
    /* Checksums that were left out, which cover the final destination. */
    {"7e77 f7 12 aa", UDP_MESH "f0b1 f0b2 0009 7c72 aa"},
    {"7e77 f7 12 2671", "6000 0000 000a 11 40" MESH_1 MESH_2 "f0b1 f0b2 000a ffff 2671"},
    {"7e77 e3 06 fd0100030004 f7 12 aa",
     "6000 0000 0011 2b 40" MESH_1 MESH_2 "1100 fd0100030004 f0b1 f0b2 0009 7c72 aa"},
    {"7e77 e3 0e 0302ee400000 0004 0005 00000000 f7 12 aa",
     "6000 0000 0019 2b 40" MESH_1 MESH_2
     "1101 0302ee400000 0004 0005 00000000 f0b1 f0b2 0009 7c6f aa"},
    {"7e77 e3 16 020100000000" MESH_1 "f7 12 aa",
     "6000 0000 0021 2b 40" MESH_1 MESH_2 "1102 020100000000" MESH_1 "f0b1 f0b2 0009 7c73 aa"},
};

static enum lowpan_status expand(const struct lowpan_shared *shared, const uint8_t *bytes,
                                 size_t length, struct octets *out)
{
    struct lowpan_headers headers;
    uint8_t *exact = exact_copy(bytes, length);
    const enum lowpan_status status =
        lowpan_iphc_expand(shared, exact, length, 0, out->at, LOWPAN_MAX_DATAGRAM, &headers);
    free(exact);
    out->length = 0;
    if (status == LOWPAN_OK) {
        out->length = headers.expanded + length - headers.compressed;
        lowpan_iphc_restore_checksum(out->at, out->length, headers.elided_checksum);
    }
    return status;
}

static struct octets compress(const struct lowpan_shared *shared, const struct octets *datagram,
                              size_t room)
{
    struct octets out = {0};
    struct lowpan_headers headers;
    uint8_t *exact = exact_copy(datagram->at, datagram->length);
    assert_int_equal(lowpan_iphc_compress(shared, exact, datagram->length, out.at, room, &headers),
                     LOWPAN_OK);
    free(exact);
    assert_in_range(headers.compressed, 2, room);
    const size_t rest = datagram->length - headers.expanded;
    memcpy(out.at + headers.compressed, datagram->at + headers.expanded, rest);
    out.length = headers.compressed + rest;
    return out;
}

static void check_expansion(const struct lowpan_shared *shared, const struct vector *vector)
{
    const struct octets bytes = hex(vector->compressed);
    struct octets out;
    assert_int_equal(expand(shared, bytes.at, bytes.length, &out), LOWPAN_OK);
    assert_octets(out.at, out.length, vector->datagram);

    struct lowpan_headers headers;
    assert_int_equal(
        lowpan_iphc_expand(shared, bytes.at, bytes.length, 0, out.at, out.length, &headers),
        LOWPAN_OK);
    for (size_t capacity = 0; capacity < out.length; capacity++) {
        uint8_t *small = exact_copy(out.at, capacity);
        struct lowpan_headers unused;
        assert_int_equal(
            lowpan_iphc_expand(shared, bytes.at, bytes.length, 0, small, capacity, &unused),
            LOWPAN_TOO_LONG);
        free(small);
    }
    for (size_t cut = 0; cut < headers.compressed; cut++) {
        assert_int_equal(expand(shared, bytes.at, cut, &out), LOWPAN_TRUNCATED);
    }
}

static void check_both_ways(const struct lowpan_shared *shared, const struct vector *vector)
{
    const struct octets datagram = hex(vector->datagram);
    const struct octets bytes = compress(shared, &datagram, LOWPAN_MAX_PAYLOAD);
    assert_octets(bytes.at, bytes.length, vector->compressed);
    check_expansion(shared, vector);
}

static void writes_and_reads_the_common_forms(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(written); i++) {
        check_both_ways(&one_to_two, &written[i]);
    }
}

static void reads_the_other_forms(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(only_read); i++) {
        check_expansion(&one_to_two, &only_read[i]);
    }
}

static void long_addresses_flip_the_universal_bit(void **state)
{
    (void)state;
    struct lowpan_shared shared = one_to_two;
    shared.destination = (struct lowpan_address){0x00124B0001020304U, LOWPAN_ADDRESS_LONG};
    check_both_ways(
        &shared, &(struct vector){"7a33 3a 80", ICMP_LOCAL "fe80000000000000 02124b0001020304 80"});
}

static enum lowpan_status status_of(const struct lowpan_shared *shared, const char *text)
{
    const struct octets bytes = hex(text);
    struct octets out;
    return expand(shared, bytes.at, bytes.length, &out);
}

static void uses_only_what_both_ends_know(void **state)
{
    (void)state;
    const struct lowpan_shared nothing = {0};
    check_both_ways(&nothing, &(struct vector){"7a20 3a 0001" MESH_2 "80", ICMP_LOCAL MESH_2 "80"});
    assert_int_equal(status_of(&nothing, "7a32 3a 0002 80"), LOWPAN_BAD_COMPRESSION);
    assert_int_equal(status_of(&nothing, "7a62 3a 0001 0002 80"), LOWPAN_UNKNOWN_CONTEXT);
    assert_int_equal(status_of(&one_to_two, "7af7 10 3a 80"), LOWPAN_UNKNOWN_CONTEXT);
    assert_int_equal(status_of(&one_to_two, "7af7 01 3a 80"), LOWPAN_UNKNOWN_CONTEXT);
    assert_int_equal(status_of(&one_to_two, "7abc 01 3a 3e0011223344"), LOWPAN_UNKNOWN_CONTEXT);
}

static void refuses_reserved_forms(void **state)
{
    (void)state;
    static const char *const reserved[] = {
        "7a34 3a 80",    "7a3d 3a 80",   "7a3e 3a 80", "7a3f 3a 80",         "7e77 ea 3a 00",
        "7e77 ec 3a 00", "7e77 f8 0000", "7e77 3a 80", "7e77 e2 3a 02 fd00", /* Only options can be
                                                                                padded. */
    };
    for (size_t i = 0; i < COUNT(reserved); i++) {
        assert_int_equal(status_of(&one_to_two, reserved[i]), LOWPAN_BAD_COMPRESSION);
    }
    assert_int_equal(status_of(&one_to_two, "7e77 ee 4160"), LOWPAN_BAD_DISPATCH);
}

static void nested_tunnels_stop_at_the_largest_datagram(void **state)
{
    (void)state;
    struct octets bytes = {0};
    for (; bytes.length < 120; bytes.length += 3) {
        memcpy(bytes.at + bytes.length, (uint8_t[]){0x7E, 0x33, 0xEE}, 3);
    }
    struct octets out;
    assert_int_equal(expand(&one_to_two, bytes.at, bytes.length, &out), LOWPAN_TOO_LONG);
}

static void damaged_vectors_are_refused_or_survive_a_round_trip(void **state)
{
    (void)state;
    uint32_t seed = 1;
    unsigned accepted = 0;
    for (size_t i = 0; i < COUNT(written) + COUNT(only_read); i++) {
        const struct octets sound =
            hex((i < COUNT(written) ? written[i] : only_read[i - COUNT(written)]).compressed);
        for (int round = 0; round < 500; round++) {
            struct octets bytes = sound;
            bytes.length += draw(&seed, 64);
            bytes.at[draw(&seed, (uint32_t)sound.length)] = (uint8_t)draw(&seed, 256);
            struct octets first;
            if (expand(&one_to_two, bytes.at, bytes.length, &first) != LOWPAN_OK) {
                continue;
            }
            accepted++;
            bytes = compress(&one_to_two, &first, LOWPAN_MAX_IPHC + draw(&seed, 40));
            struct octets second;
            assert_int_equal(expand(&one_to_two, bytes.at, bytes.length, &second), LOWPAN_OK);
            assert_int_equal(second.length, first.length);
            assert_memory_equal(second.at, first.at, first.length);
        }
    }
    assert_true(accepted > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_and_reads_the_common_forms),
        cmocka_unit_test(reads_the_other_forms),
        cmocka_unit_test(long_addresses_flip_the_universal_bit),
        cmocka_unit_test(uses_only_what_both_ends_know),
        cmocka_unit_test(refuses_reserved_forms),
        cmocka_unit_test(nested_tunnels_stop_at_the_largest_datagram),
        cmocka_unit_test(damaged_vectors_are_refused_or_survive_a_round_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
