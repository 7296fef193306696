/* Claims and answers on the wire, and the addresses that an EUI-64 tries. */
#include "hydro/names.h"
#include "packets.h"

static const struct hydro_claim sound = {.eui64 = {2, 0xAA, 0, 0, 0, 0, 0, 7},
                                         .address = 7,
                                         .sender = 0xFC01,
                                         .parent = 3,
                                         .tenure = HYDRO_TENURE_GRANTED,
                                         .metric = 16};

static struct hydro_packet *encoded(const struct hydro_claim *claim, uint16_t from, uint16_t to)
{
    struct hydro_packet *const packet = empty_packet();
    hydro_claim_encode(packet, claim, mesh_prefix, from, to);
    assert_int_equal(hydro_packet_parse(packet), HYDRO_OK);
    assert_int_equal(hydro_packet_checksum(packet), 0);
    return packet;
}

TEST(a_claim_comes_from_the_modified_eui64)
{
    const struct hydro_packet *const packet = encoded(&sound, sound.sender, HYDRO_ANY_BORDER);
    const uint8_t *const message = packet->data + packet->layout.payload;
    assert_octets(packet->data + HYDRO_IPV6_SOURCE + HYDRO_PREFIX_SIZE, 8, "00aa 0000 0000 0007");
    assert_octets(message, 2, "c8 02");
    assert_octets(message + 4, (size_t)packet->length - packet->layout.payload - 4U,
                  "01 10 0007 fc01 0003 02aa000000000007");
}

TEST(an_answer_comes_from_its_router_and_reads_back)
{
    struct hydro_claim answer = sound;
    struct hydro_claim read;
    answer.is_answer = true;
    const struct hydro_packet *const packet = encoded(&answer, 1, 3);
    assert_int_equal(hydro_address_node(packet->data + HYDRO_IPV6_SOURCE, mesh_prefix), 1);
    assert_octets(packet->data + packet->layout.payload, 2, "c8 03");
    assert_true(hydro_claim_decode(&read, packet));
    assert_true(read.is_answer);
    assert_same_datagram(encoded(&read, 1, 3), packet);
}

TEST(unsound_claims_are_not_read)
{
    struct hydro_claim claims[] = {sound, sound, sound, sound, sound, sound};
    struct hydro_claim read;
    claims[0].tenure = HYDRO_TENURE_FIXED + 1;
    claims[1].metric = 0;
    claims[2].address = HYDRO_ANY_BORDER;
    claims[3].parent = HYDRO_NO_NODE;
    claims[4].sender = HYDRO_NO_NODE;
    claims[5].parent = sound.sender;
    for (size_t i = 0; i < COUNT(claims); i++) {
        assert_false(hydro_claim_decode(&read, encoded(&claims[i], 7, HYDRO_ANY_BORDER)));
    }
    struct hydro_packet *const packet = encoded(&sound, 7, HYDRO_ANY_BORDER);
    packet->length--;
    assert_false(hydro_claim_decode(&read, packet));
    packet->length++;
    assert_true(hydro_claim_decode(&read, packet));
    packet->data[packet->layout.payload + 1U] = 4;
    assert_false(hydro_claim_decode(&read, packet));
    assert_false(hydro_claim_decode(&read, udp(7, OUTSIDE)));
}

TEST(the_first_address_is_the_ending_unless_that_is_reserved)
{
    static const char *const reserved[] = {"02aa000000000000", "02aa00000000fffe",
                                           "02aa00000000ffff"};
    assert_int_equal(hydro_name_first(hex("02aa000000001234")->data), 0x1234);
    for (size_t i = 0; i < COUNT(reserved); i++) {
        assert_in_range(hydro_name_first(hex(reserved[i])->data), 1, HYDRO_ANY_BORDER - 1U);
    }
}

TEST(the_next_addresses_are_all_that_there_are)
{
    static bool is_tried[HYDRO_ANY_BORDER];
    uint16_t address = 7;
    for (unsigned int i = 1; i < HYDRO_ANY_BORDER; i++) {
        address = hydro_name_next(sound.eui64, address);
        assert_in_range(address, 1, HYDRO_ANY_BORDER - 1U);
        assert_false(is_tried[address]);
        is_tried[address] = true;
    }
    assert_int_not_equal(hydro_name_next(hex("02bb000000000007")->data, 7),
                         hydro_name_next(sound.eui64, 7));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_claim_comes_from_the_modified_eui64),
        cmocka_unit_test(an_answer_comes_from_its_router_and_reads_back),
        cmocka_unit_test(unsound_claims_are_not_read),
        cmocka_unit_test(the_first_address_is_the_ending_unless_that_is_reserved),
        cmocka_unit_test(the_next_addresses_are_all_that_there_are),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
