#include "lowpan/receive.h"
#include "lowpan/send.h"
#include "octets.h"

#define MAX_FRAMES 16
#define EIGHT "0102030405060708 "

/* A datagram of 64 octets under tag 0x1234, in three fragments (RFC 4944 section 5.3). */
#define FIRST "c040 1234 7a77 3a" EIGHT
#define MIDDLE "e040 1234 06 1112131415161718"
#define LAST "e040 1234 07 2122232425262728"
#define WHOLE "6000 0000 0018 3a 40" MESH_1 MESH_2 EIGHT "1112131415161718 2122232425262728"

struct bench {
    struct lowpan_receiver receiver;
    struct lowpan_slot slots[2];
    struct octets received;
    uint32_t now;
    size_t frame_count;
    size_t lengths[MAX_FRAMES];
    uint8_t frames[MAX_FRAMES][LOWPAN_MAX_FRAME];
};

static const struct lowpan_hop one_to_two = {LOWPAN_DEFAULT_PAN, 1, 2};

static int set_up(void **state)
{
    static struct bench bench;
    memset(&bench, 0xA5, sizeof bench);
    bench.now = UINT32_MAX - 100; /* The clock wraps in each test that waits. */
    lowpan_receiver_init(&bench.receiver, bench.slots, COUNT(bench.slots));
    *state = &bench;
    return 0;
}

static enum lowpan_status take(struct bench *bench, const uint8_t *bytes, size_t length)
{
    uint8_t *exact = exact_copy(bytes, length);
    struct lowpan_frame frame;
    enum lowpan_status status = lowpan_frame_parse(exact, length, &frame);
    if (status == LOWPAN_OK) {
        status = lowpan_receive(&bench->receiver, &frame, mesh_prefix, bench->now,
                                bench->received.at, &bench->received.length);
    }
    free(exact);
    return status;
}

static enum lowpan_status hear(struct bench *bench, uint16_t source, const char *text)
{
    const struct octets payload = hex(text);
    uint8_t frame[LOWPAN_MAX_FRAME];
    const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, source, 2};
    const size_t header = lowpan_frame_write_header(frame, &hop, 0);
    memcpy(frame + header, payload.at, payload.length);
    return take(bench, frame, header + payload.length);
}

static size_t slots_in_use(struct bench *bench)
{
    return lowpan_receiver_expire(&bench->receiver, bench->now);
}

static void send_all(struct bench *bench, const struct octets *datagram)
{
    struct lowpan_sender sender;
    assert_int_equal(lowpan_send_begin(&sender, &one_to_two, mesh_prefix, 0x1234, datagram->at,
                                       datagram->length),
                     LOWPAN_OK);
    size_t count = 0;
    for (; count < MAX_FRAMES && !lowpan_send_done(&sender); count++) {
        bench->lengths[count] = lowpan_send_next(&sender, (uint8_t)count, bench->frames[count]);
    }
    uint8_t spare[LOWPAN_MAX_FRAME];
    assert_int_equal(lowpan_send_next(&sender, 0, spare), 0);
    bench->frame_count = count;
}

/* UDP of `length` octets in all, after a routing header of `route` octets if that is not 0. */
static struct octets udp_datagram(size_t length, size_t route)
{
    struct octets datagram = hex("6000 0000 0000 11 40" MESH_1 MESH_2);
    for (datagram.length = 40; datagram.length < length; datagram.length++) {
        datagram.at[datagram.length] = (uint8_t)(datagram.length % 251);
    }
    datagram.at[4] = (uint8_t)((length - 40) >> 8);
    datagram.at[5] = (uint8_t)(length - 40);
    if (route > 0) {
        datagram.at[6] = 43;
        memcpy(datagram.at + 40, (uint8_t[]){17, (uint8_t)(route / 8 - 1)}, 2);
    }
    const size_t udp = length - 40 - route;
    memcpy(datagram.at + 40 + route,
           (uint8_t[]){0xF0, 0xB1, 0xF0, 0xB2, (uint8_t)(udp >> 8), (uint8_t)udp}, 6);
    return datagram;
}

static void fragments_only_what_does_not_fit(void **state)
{
    struct bench *bench = *state;
    struct octets datagram = udp_datagram(158, 0);
    send_all(bench, &datagram);
    assert_int_equal(bench->frame_count, 1);
    assert_int_equal(bench->lengths[0], 125);
    assert_octets(bench->frames[0], 16, "6198 00 2300 0200 0100 7e77 f3 12 2e2f 30");

    datagram = udp_datagram(300, 0);
    send_all(bench, &datagram);
    assert_int_equal(bench->frame_count, 3);
    assert_octets(bench->frames[0], 20, "6198 00 2300 0200 0100 c12c 1234 7e77 f3 12 2e2f 30");
    assert_octets(bench->frames[1], 15, "6198 01 2300 0200 0100 e12c 1234 12 90");
    assert_octets(bench->frames[2], 15, "6198 02 2300 0200 0100 e12c 1234 1f f8");
    assert_int_equal(bench->lengths[2], 9 + 5 + 52);
}

static void headers_beyond_the_first_fragment_go_inline(void **state)
{
    struct bench *bench = *state;
    struct octets datagram = udp_datagram(400, 88);
    send_all(bench, &datagram);
    assert_octets(bench->frames[0] + 13, 4, "7e77 e3 56");
    datagram = udp_datagram(400, 96);
    send_all(bench, &datagram);
    assert_octets(bench->frames[0] + 13, 5, "7e77 e2 11 5e");
    datagram = udp_datagram(400, 104);
    send_all(bench, &datagram);
    assert_octets(bench->frames[0] + 13, 5, "7a77 2b 11 0c");
}

static void check_transfer(struct bench *bench, const struct octets *datagram, uint32_t *seed)
{
    send_all(bench, datagram);
    const size_t count = bench->frame_count;
    if (count > 1) { /* What Contiki-NG has room for. */
        assert_in_range(bench->frames[1][13] * 8, 48, 148);
        assert_in_range(bench->lengths[count - 1] - 14, 1, 110);
    }
    const size_t start = draw(seed, MAX_FRAMES);
    for (size_t i = 0; i < count; i++) {
        const size_t next = (start + count - i) % count;
        assert_int_equal(take(bench, bench->frames[next], bench->lengths[next]),
                         i + 1 < count ? LOWPAN_INCOMPLETE : LOWPAN_OK);
    }
    assert_int_equal(bench->received.length, datagram->length);
    assert_memory_equal(bench->received.at, datagram->at, datagram->length);
    assert_int_equal(slots_in_use(bench), 0);
}

static void every_size_arrives_out_of_order(void **state)
{
    static const size_t routes[] = {0, 8, 64, 72, 88, 96, 104, 112, 264};
    uint32_t seed = 1;
    for (size_t i = 0; i < COUNT(routes); i++) {
        for (size_t length = 48 + routes[i]; length <= LOWPAN_MAX_DATAGRAM; length++) {
            struct octets datagram = udp_datagram(length, routes[i]);
            check_transfer(*state, &datagram, &seed);
            datagram.at[1] = datagram.at[7] = datagram.at[8] = datagram.at[24] = 0x41;
            check_transfer(*state, &datagram, &seed); /* Now the IPv6 header hardly shrinks. */
        }
    }
}

static void sender_refuses_what_is_not_a_datagram(void **state)
{
    (void)state;
    static const struct {
        size_t length;
        uint8_t version;
        enum lowpan_status status;
    } cases[] = {{39, 0x60, LOWPAN_BAD_DATAGRAM},
                 {99, 0x60, LOWPAN_BAD_DATAGRAM},
                 {100, 0x45, LOWPAN_BAD_DATAGRAM},
                 {LOWPAN_MAX_DATAGRAM + 1, 0x60, LOWPAN_TOO_LONG}};
    struct octets datagram = udp_datagram(100, 0);
    for (size_t i = 0; i < COUNT(cases); i++) {
        struct lowpan_sender sender;
        datagram.at[0] = cases[i].version;
        assert_int_equal(
            lowpan_send_begin(&sender, &one_to_two, NULL, 0, datagram.at, cases[i].length),
            cases[i].status);
        assert_true(lowpan_send_done(&sender));
    }
}

static void uncompressed_dispatch(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(hear(bench, 1, "41" WHOLE), LOWPAN_OK);
    assert_octets(bench->received.at, bench->received.length, WHOLE);
    assert_int_equal(hear(bench, 1, "41" WHOLE "00"), LOWPAN_BAD_DATAGRAM);

    assert_int_equal(hear(bench, 1, "c040 1234 41 6000 0000 0018 3a 40" MESH_1 MESH_2 EIGHT),
                     LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, MIDDLE), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, LAST), LOWPAN_OK);
    assert_octets(bench->received.at, bench->received.length, WHOLE);

    const struct octets bare = hex("6000 0000 0000 3b 40" MESH_1 MESH_2);
    send_all(bench, &bare);
    assert_octets(bench->frames[0] + 9, bench->lengths[0] - 9,
                  "41 6000 0000 0000 3b 40" MESH_1 MESH_2);
}

static void elided_checksum_is_refused_without_a_mic(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(hear(bench, 1, "7e77 f7 12 aa"), LOWPAN_NO_CHECKSUM);
    assert_int_equal(hear(bench, 1, "c031 0001 7e77 f7 12"), LOWPAN_NO_CHECKSUM);
    assert_int_equal(slots_in_use(bench), 0);
}

static void repeats_and_other_senders_do_not_disturb(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_REPEAT);
    assert_int_equal(hear(bench, 3, "e040 1234 06" EIGHT), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, LAST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, LAST), LOWPAN_REPEAT);
    assert_int_equal(hear(bench, 1, MIDDLE), LOWPAN_OK);
    assert_octets(bench->received.at, bench->received.length, WHOLE);
    assert_int_equal(slots_in_use(bench), 1);
}

static void overlap_discards_the_datagram(void **state)
{
    struct bench *bench = *state;
    static const char *const overlaps[] = {
        "e040 1234 05" EIGHT EIGHT,
        "e040 1234 05" EIGHT,
        "c040 1234 7a77 3a",
        "c040 1234 7a77 3a" EIGHT EIGHT,
        "c040 1234 7a77 3a 0102030405060709",
    };
    for (size_t i = 0; i < COUNT(overlaps); i++) {
        assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
        assert_int_equal(hear(bench, 1, overlaps[i]), LOWPAN_OVERLAP);
        assert_int_equal(slots_in_use(bench), 0);
    }
}

static void slots_time_out(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(hear(bench, 3, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 4, FIRST), LOWPAN_INCOMPLETE);
    bench->now += LOWPAN_REASSEMBLY_MS - 1;
    assert_int_equal(hear(bench, 3, MIDDLE), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_NO_SLOT);
    assert_int_equal(hear(bench, 1, "c030 0001 7a77 3a" EIGHT), LOWPAN_OK); /* Needs none. */
    bench->now++;
    assert_int_equal(hear(bench, 3, LAST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(bench->receiver.timed_out, 2);
}

static void senders_next_datagram_supersedes_only_when_slots_are_short(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(hear(bench, 1, "c040 ffff 7a77 3a"), LOWPAN_INCOMPLETE);
    bench->now++;
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(bench->receiver.superseded, 0);
    bench->now++;
    assert_int_equal(hear(bench, 1, "e040 fffe 06" EIGHT), LOWPAN_NO_SLOT); /* A straggler. */
    assert_int_equal(hear(bench, 1, "e040 1235 06" EIGHT), LOWPAN_INCOMPLETE);
    assert_int_equal(bench->receiver.superseded, 1);
    assert_int_equal(hear(bench, 1, MIDDLE), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, LAST), LOWPAN_OK);
}

static void first_fragments_displace_strays_and_a_restarted_senders_own(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 3, LAST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 4, LAST), LOWPAN_NO_SLOT);
    assert_int_equal(hear(bench, 4, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 4, "c040 0000 7a77 3a"), LOWPAN_INCOMPLETE);
    assert_int_equal(bench->receiver.superseded, 2);
    assert_int_equal(hear(bench, 1, MIDDLE), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, LAST), LOWPAN_OK);
}

static void partial_broadcasts_give_way_to_first_fragments(void **state)
{
    struct bench *bench = *state;
    const struct octets payload = hex(FIRST);
    for (uint16_t source = 3; source < 6; source++) {
        uint8_t frame[LOWPAN_MAX_FRAME];
        const struct lowpan_hop hop = {LOWPAN_DEFAULT_PAN, source, LOWPAN_BROADCAST};
        const size_t header = lowpan_frame_write_header(frame, &hop, 0);
        memcpy(frame + header, payload.at, payload.length);
        assert_int_equal(take(bench, frame, header + payload.length), LOWPAN_INCOMPLETE);
    }
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, MIDDLE), LOWPAN_INCOMPLETE);
    assert_int_equal(hear(bench, 1, LAST), LOWPAN_OK);
}

static void malformed_frames_change_no_slot(void **state)
{
    struct bench *bench = *state;
    static const struct {
        const char *payload;
        enum lowpan_status status;
    } cases[] = {
        {"", LOWPAN_NOT_DATA},
        {"c040 12", LOWPAN_TRUNCATED},
        {"c040 1234", LOWPAN_TRUNCATED},
        {"e040 1234", LOWPAN_TRUNCATED},
        {"00" EIGHT, LOWPAN_BAD_DISPATCH},
        {"42" EIGHT, LOWPAN_BAD_DISPATCH},
        {"b1 0001 0002 7a77 3a", LOWPAN_BAD_DISPATCH},
        {"c040 1234" FIRST, LOWPAN_BAD_DISPATCH},
        {"41 6000", LOWPAN_BAD_DATAGRAM},
        {"c559 1234 7a77 3a", LOWPAN_TOO_LONG},
        {"c000 1234 7a77 3a", LOWPAN_BAD_FRAGMENT},
        {"c028 1234 7a77 3a" EIGHT, LOWPAN_BAD_FRAGMENT},
        {"c040 1234 7a77 3a 01", LOWPAN_BAD_FRAGMENT},
        {"c040 1234 41", LOWPAN_BAD_FRAGMENT},
        {"e040 1234 06", LOWPAN_BAD_FRAGMENT},
        {"e040 1234 00" EIGHT, LOWPAN_BAD_FRAGMENT},
        {"e040 1234 06 01", LOWPAN_BAD_FRAGMENT},
        {"e040 1234 07" EIGHT "09", LOWPAN_BAD_FRAGMENT},
        {"e040 1234 ff" EIGHT, LOWPAN_BAD_FRAGMENT},
    };
    assert_int_equal(hear(bench, 1, FIRST), LOWPAN_INCOMPLETE);
    uint8_t before[sizeof bench->slots];
    memcpy(before, bench->slots, sizeof before);
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(hear(bench, 1, cases[i].payload), cases[i].status);
        assert_memory_equal(bench->slots, before, sizeof before);
    }
    assert_int_equal(take(bench, (uint8_t[]){0x02, 0x00, 0x05}, 3), LOWPAN_NOT_DATA);
}

static void damaged_fragments_leak_no_slot(void **state)
{
    struct bench *bench = *state;
    const struct octets datagram = udp_datagram(300, 16);
    send_all(bench, &datagram);
    uint32_t seed = 1;
    for (int round = 0; round < 50000; round++) {
        const size_t which = draw(&seed, (uint32_t)bench->frame_count);
        uint8_t frame[LOWPAN_MAX_FRAME];
        memcpy(frame, bench->frames[which], sizeof frame);
        frame[draw(&seed, 48)] = (uint8_t)draw(&seed, 256);
        bench->now += draw(&seed, 500);
        if (take(bench, frame, bench->lengths[which]) == LOWPAN_OK) {
            assert_int_equal(bench->received.at[4] * 256 + bench->received.at[5] + 40,
                             bench->received.length);
        }
    }
    bench->now += LOWPAN_REASSEMBLY_MS;
    check_transfer(bench, &datagram, &seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(fragments_only_what_does_not_fit, set_up),
        cmocka_unit_test_setup(headers_beyond_the_first_fragment_go_inline, set_up),
        cmocka_unit_test_setup(every_size_arrives_out_of_order, set_up),
        cmocka_unit_test_setup(sender_refuses_what_is_not_a_datagram, set_up),
        cmocka_unit_test_setup(uncompressed_dispatch, set_up),
        cmocka_unit_test_setup(elided_checksum_is_refused_without_a_mic, set_up),
        cmocka_unit_test_setup(repeats_and_other_senders_do_not_disturb, set_up),
        cmocka_unit_test_setup(overlap_discards_the_datagram, set_up),
        cmocka_unit_test_setup(slots_time_out, set_up),
        cmocka_unit_test_setup(senders_next_datagram_supersedes_only_when_slots_are_short, set_up),
        cmocka_unit_test_setup(first_fragments_displace_strays_and_a_restarted_senders_own, set_up),
        cmocka_unit_test_setup(partial_broadcasts_give_way_to_first_fragments, set_up),
        cmocka_unit_test_setup(malformed_frames_change_no_slot, set_up),
        cmocka_unit_test_setup(damaged_fragments_leak_no_slot, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
