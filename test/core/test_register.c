/* The border router's register of who holds which address. */
#include "engines.h"
#include "hydro/hydro.h"
#include "hydro/names.h"

#include <stdio.h>

#define ROOM 8U
#define WANTED 7U
#define BORROWED 0xFC01U
#define HELLO "1e02 0010 0009"
#define NEW HYDRO_TENURE_NEW
#define GRANTED HYDRO_TENURE_GRANTED
#define FIXED HYDRO_TENURE_FIXED

/* The second octet of an EUI-64. */
enum board {
    NOBODY,
    OURS = 0x11,
    FIRST = 0xAA,
    SECOND = 0xBB,
    THIRD = 0xCC
};

static HYDRO_NAMED_BORDER_STATE(ROOM) memory;
static struct hydro_host host;
static struct hydro_config config;
static struct hydro_packet *answer;
static struct hydro_event clash;
static unsigned int clashes;

static void take(__attribute__((unused)) void *context, const struct hydro_event *event)
{
    if (event->kind == HYDRO_EVENT_CLASH) {
        clash = *event;
        clashes++;
    }
}

/* With the links 1-2, 2-3 and 1-6. */
static int set_up(__attribute__((unused)) void **state)
{
    static const uint8_t eui64[HYDRO_EUI64_SIZE] = {2, OURS};
    static struct hydro_host_slot slots[2];
    static uint8_t pool[2U * HYDRO_BUFFER_SIZE];
    config = (struct hydro_config){.engine = &hydro_engine_named_border,
                                   .address = BORDER,
                                   .state = &memory,
                                   .state_size = sizeof memory,
                                   .slots = slots,
                                   .slot_count = COUNT(slots),
                                   .pool = pool,
                                   .pool_size = sizeof pool,
                                   .params = &params,
                                   .backhaul = true,
                                   .on_event = take,
                                   .eui64 = eui64};
    memcpy(config.prefix, mesh_prefix, sizeof config.prefix);
    reset_params();
    now = BEFORE_WRAP;
    clashes = 0;
    assert_int_equal(hydro_host_start(&host, &config, now), HYDRO_OK);
    drive(&hydro_engine_named_border, &memory);
    tell_border(2, 10, "10 20 0001");
    tell_border(3, 10, "10 20 0002");
    tell_border(6, 10, "10 20 0001");
    (void)count_messages(ADVERT, 5000);
    return 0;
}

/* Returns the address granted, or HYDRO_NO_NODE if there is no answer. */
static uint16_t ask(enum board board, enum hydro_tenure tenure, uint16_t address, uint16_t parent)
{
    struct hydro_claim claim = {.eui64 = {2, (uint8_t)board, 0, 0, 0, 0, 0, WANTED},
                                .address = address,
                                .sender = tenure == NEW ? (uint16_t)BORROWED : address,
                                .parent = parent,
                                .tenure = (uint8_t)tenure,
                                .metric = 16};
    answer = empty_packet();
    hydro_claim_encode(answer, &claim, mesh_prefix, claim.sender, HYDRO_ANY_BORDER);
    const enum hydro_verdict verdict = receive(answer, 2);
    if (verdict == HYDRO_OK) {
        return HYDRO_NO_NODE;
    }
    assert_int_equal(verdict, HYDRO_SEND);
    assert_true(hydro_claim_decode(&claim, answer));
    assert_true(claim.is_answer);
    assert_int_equal(claim.eui64[1], board);
    return claim.address;
}

static unsigned int holder(uint16_t address)
{
    const uint8_t *const eui64 = hydro_name_holder(&memory.border, address);
    return eui64 != NULL ? eui64[1] : 0U;
}

static void assert_one_clash(uint16_t address, enum board first, enum board newcomer)
{
    assert_int_equal(clashes, 1);
    assert_int_equal(clash.address, address);
    assert_int_equal(clash.eui64[1], first);
    assert_int_equal(clash.other_eui64[1], newcomer);
    clashes = 0;
}

static bool version_rises(void)
{
    const uint16_t version = memory.border.border.version;
    (void)count_messages(ADVERT, 1000);
    return memory.border.border.version != version;
}

static enum hydro_verdict merge(const char *text)
{
    struct hydro_packet *const packet = empty_packet();
    const struct octets *const package = hex(text);
    memcpy(packet->data, package->data, package->size);
    packet->length = (uint16_t)package->size;
    return hydro_engine_named_border.backhaul(&memory, HYDRO_SHARE, packet, now);
}

TEST(a_border_router_needs_no_eui64_and_cannot_choose)
{
    assert_int_equal(holder(BORDER), OURS);
    config.eui64 = NULL;
    assert_int_equal(hydro_host_start(&host, &config, now), HYDRO_OK);
    assert_null(hydro_name_holder(&memory.border, BORDER));
    config.chooses_address = true;
    assert_string_equal(hydro_config_fault(&config), "chooses_address");
}

TEST(it_routes_like_any_border_router)
{
    struct hydro_status status;
    struct hydro_packet *const packet = udp(OUTSIDE, 3);
    hydro_host_status(&host, &status);
    assert_int_equal(status.address, BORDER);
    assert_sent_to(originate(packet), packet, 2);
    assert_sent_to(lose(packet), packet, 2);
    assert_ptr_equal(hydro_engine_named_border.counters(&memory), &memory.border.border.counters);
}

TEST(a_free_address_is_granted_by_way_of_the_parent_and_shared)
{
    assert_int_equal(ask(FIRST, NEW, WANTED, 3), WANTED);
    assert_int_equal(answer->next_hop, 2);
    assert_route(answer, "0002 0003 fc01", 2);
    assert_int_equal(holder(WANTED), FIRST);
    const struct hydro_packet *const package = expect(PACKAGE, 0);
    assert_octets(package->data + 6, 14, "1e0a 3000 02aa000000000007 0007");
    assert_int_equal(ask(SECOND, NEW, 8, WANTED), 8);
    assert_int_equal(ask(THIRD, FIXED, 9, BORDER), 9);
    assert_int_equal(answer->next_hop, 9);
    assert_int_equal(clashes, 0);
    assert_false(version_rises());
}

TEST(a_newcomer_is_given_another_address_and_the_same_after_a_restart)
{
    assert_int_equal(ask(FIRST, NEW, WANTED, 3), WANTED);
    const uint16_t other = ask(SECOND, NEW, WANTED, 6);
    assert_one_clash(WANTED, FIRST, SECOND);
    assert_int_equal(holder(other), SECOND);
    assert_int_equal(ask(SECOND, NEW, WANTED, 6), other);
    assert_int_equal(ask(FIRST, NEW, WANTED, 3), WANTED);
    assert_int_equal(ask(FIRST, GRANTED, WANTED, 3), WANTED);
    assert_int_equal(ask(SECOND, GRANTED, WANTED, 6), other);
    assert_int_equal(clashes, 0);
}

TEST(a_node_that_only_reports_keeps_its_address_from_one_elsewhere)
{
    assert_int_not_equal(ask(FIRST, NEW, 3, 6), 3);
    assert_one_clash(3, NOBODY, FIRST);
    assert_int_equal(ask(SECOND, NEW, 3, 2), 3);
    assert_int_equal(clashes, 0);
}

TEST(the_border_routers_own_address_is_never_granted)
{
    assert_int_not_equal(ask(FIRST, NEW, BORDER, 3), BORDER);
    assert_one_clash(BORDER, OURS, FIRST);
    assert_int_equal(ask(SECOND, FIXED, BORDER, 3), BORDER);
    assert_one_clash(BORDER, OURS, SECOND);
    assert_int_equal(holder(BORDER), OURS);
}

TEST(a_firmer_claim_displaces_the_holder)
{
    assert_int_equal(ask(FIRST, NEW, WANTED, 3), WANTED);
    assert_int_equal(ask(SECOND, FIXED, WANTED, 6), WANTED);
    assert_true(version_rises());
    assert_int_equal(holder(ask(FIRST, GRANTED, WANTED, 3)), FIRST);
    assert_int_equal(holder(WANTED), SECOND);
    assert_one_clash(WANTED, SECOND, FIRST);
}

TEST(a_board_that_is_renumbered_frees_its_address)
{
    assert_int_equal(ask(FIRST, FIXED, WANTED, 3), WANTED);
    assert_int_equal(ask(FIRST, FIXED, 8, 3), 8);
    assert_int_equal(holder(WANTED), NOBODY);
    assert_int_equal(ask(FIRST, NEW, 9, 3), 9);
}

TEST(a_claim_without_room_or_a_way_back_is_unanswered)
{
    assert_int_equal(ask(FIRST, FIXED, WANTED, 20), HYDRO_NO_NODE);
    for (uint16_t address = 30; address < 30U + ROOM; address++) {
        (void)ask((enum board)address, FIXED, address, BORDER);
    }
    assert_int_equal(ask(SECOND, FIXED, 50, BORDER), HYDRO_NO_NODE);
    assert_int_equal(holder(50), NOBODY);
}

static void start_twins(void)
{
    assert_int_equal(ask(FIRST, FIXED, WANTED, 2), WANTED);
    assert_int_equal(ask(SECOND, FIXED, WANTED, 6), HYDRO_NO_NODE);
    assert_true(version_rises());
}

TEST(a_replaced_board_is_no_clash)
{
    start_twins();
    assert_int_equal(ask(SECOND, FIXED, WANTED, 6), HYDRO_NO_NODE);
    now += UINT32_C(2) << params.report_max_log2;
    assert_int_equal(ask(SECOND, FIXED, WANTED, 6), WANTED);
    assert_int_equal(clashes, 0);
}

TEST(fixed_twins_are_reported_once)
{
    start_twins();
    assert_int_equal(ask(FIRST, FIXED, WANTED, 2), HYDRO_NO_NODE);
    assert_one_clash(WANTED, FIRST, SECOND);
    assert_int_equal(ask(SECOND, FIXED, WANTED, 6), HYDRO_NO_NODE);
    assert_int_equal(clashes, 0);
    assert_false(version_rises());
}

static uint16_t way_to_child(void)
{
    struct hydro_packet *const packet = udp(OUTSIDE, 8);
    assert_int_equal(originate(packet), HYDRO_SEND);
    return packet->next_hop;
}

TEST(the_ways_into_fixed_twins_are_tried_by_turns)
{
    start_twins();
    tell_border(WANTED, 20, "10 20 0002");
    tell_border(WANTED, 15, "10 20 0006");
    tell_border(8, 10, "10 20 0007");
    unsigned int turns = 0;
    for (unsigned int i = 0; i < 4U * HYDRO_LINKDB_FAILURES; i++) {
        const uint16_t way = way_to_child();
        assert_int_equal(
            receive(with_option(udp(WANTED, OUTSIDE), HOP, "1e06 f000 0007 0008"), way),
            HYDRO_EGRESS);
        turns += way_to_child() != way;
    }
    assert_true(turns >= 4U);
}

TEST(a_peers_grants_are_entered_and_the_lower_eui64_wins_a_tie)
{
    assert_int_equal(merge(HELLO "1e0a 3001 02bb000000000007 0007"), HYDRO_OK);
    assert_int_equal(holder(WANTED), SECOND);
    (void)version_rises();
    assert_int_equal(merge(HELLO "1e0a 3001 02cc000000000007 0007"), HYDRO_OK);
    assert_true(version_rises());
    assert_int_equal(merge(HELLO "1e0a 3000 02aa000000000007 0007"), HYDRO_OK);
    assert_int_equal(holder(WANTED), SECOND);
    assert_int_equal(merge(HELLO "1e0a 3001 02aa000000000007 0007"), HYDRO_OK);
    assert_int_equal(holder(WANTED), FIRST);
}

TEST(unsound_grants_and_our_own_are_ignored)
{
    assert_int_equal(merge("1e02 0010 0001  1e0a 3001 02bb000000000007 0007"), HYDRO_OK);
    assert_int_equal(merge(HELLO "1e0a 3003 02bb000000000007 0007"), HYDRO_OK);
    assert_int_equal(merge(HELLO "1e04 3001 02bb 0007"), HYDRO_OK);
    assert_int_equal(merge(HELLO "1e0a 3001 02bb000000000007 0009"), HYDRO_OK);
    assert_true(hydro_is_drop(merge(HELLO "1e0a 3001 02bb000000000007 0007 1e")));
    assert_int_equal(holder(WANTED), NOBODY);
    assert_int_equal(holder(9), NOBODY);
}

TEST(an_answer_for_the_deepest_claimant_ends_at_its_parent)
{
    for (uint16_t depth = HYDRO_MAX_HOPS - 1U; depth <= HYDRO_MAX_HOPS; depth++) {
        static HYDRO_NAMED_BORDER_STATE(HYDRO_MAX_HOPS + 4U) roomy;
        config.state = &roomy;
        config.state_size = sizeof roomy;
        assert_int_equal(hydro_host_start(&host, &config, now), HYDRO_OK);
        drive(config.engine, &roomy);
        for (uint16_t i = 1; i <= depth; i++) {
            char link[16];
            snprintf(link, sizeof link, "10 20 %04x", i == 1U ? BORDER : 99U + i);
            tell_border((uint16_t)(100U + i), 10, link);
        }
        assert_int_equal(ask(FIRST, NEW, WANTED, (uint16_t)(100U + depth)), WANTED);
        assert_int_equal(answer->layout.route_count, HYDRO_MAX_HOPS);
        assert_int_equal(hydro_address_node(answer->data + HYDRO_IPV6_DESTINATION, mesh_prefix),
                         depth < HYDRO_MAX_HOPS ? BORROWED : 100U + depth);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_border_router_needs_no_eui64_and_cannot_choose, set_up),
        cmocka_unit_test_setup(it_routes_like_any_border_router, set_up),
        cmocka_unit_test_setup(a_free_address_is_granted_by_way_of_the_parent_and_shared, set_up),
        cmocka_unit_test_setup(a_newcomer_is_given_another_address_and_the_same_after_a_restart,
                               set_up),
        cmocka_unit_test_setup(a_node_that_only_reports_keeps_its_address_from_one_elsewhere,
                               set_up),
        cmocka_unit_test_setup(the_border_routers_own_address_is_never_granted, set_up),
        cmocka_unit_test_setup(a_firmer_claim_displaces_the_holder, set_up),
        cmocka_unit_test_setup(a_board_that_is_renumbered_frees_its_address, set_up),
        cmocka_unit_test_setup(a_claim_without_room_or_a_way_back_is_unanswered, set_up),
        cmocka_unit_test_setup(a_replaced_board_is_no_clash, set_up),
        cmocka_unit_test_setup(fixed_twins_are_reported_once, set_up),
        cmocka_unit_test_setup(the_ways_into_fixed_twins_are_tried_by_turns, set_up),
        cmocka_unit_test_setup(a_peers_grants_are_entered_and_the_lower_eui64_wins_a_tie, set_up),
        cmocka_unit_test_setup(unsound_grants_and_our_own_are_ignored, set_up),
        cmocka_unit_test_setup(an_answer_for_the_deepest_claimant_ends_at_its_parent, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
