/* What a border router keeps across a restart. */
#include "engines.h"
#include "hydro/hydro.h"

#define MINUTE_MS 60000U
#define HEAD "01 0001 20010db800000001 0005 0003 "
#define SELF "0001 06 80 00 0000 00 "
#define NODE_2 "0002 01 80 00 0007 01  0001 10 a0 04 "
#define NODE_3 "0003 01 40 02 0000 01  0002 18 83 24 "

static struct hydro_border_config config;
static uint8_t saved[HYDRO_SAVED_SIZE(ROUTERS)];
static size_t saved_size;

static void save(void)
{
    saved_size = hydro_border_save(&border, saved, sizeof saved, now);
}

static enum hydro_restored restore(const uint8_t *octets, size_t size, uint32_t age_ms)
{
    uint8_t *const copy = exact_copy(octets, size);
    const enum hydro_restored result = hydro_border_restore(&border, copy, size, age_ms, now);
    free(copy);
    return result;
}

static void restart_after(uint32_t age_ms)
{
    save();
    start_border(&config);
    assert_int_equal(restore(saved, saved_size, age_ms), HYDRO_RESTORED);
}

static void assert_not_restored(const uint8_t *octets, size_t size, uint32_t age_ms,
                                enum hydro_restored expected)
{
    start_border(&config);
    assert_int_equal(restore(octets, size, age_ms), expected);
    assert_int_equal(border.links.count, 1);
    assert_int_equal(border.version, 0);
    assert_int_equal(originate(udp(OUTSIDE, 2)), HYDRO_DROP_UNKNOWN_NODE);
    tell_border(2, 9, "10 20 0001");
    assert_int_equal(originate(udp(OUTSIDE, 2)), HYDRO_SEND);
}

static void assert_first_hop(uint16_t destination, uint16_t hop)
{
    struct hydro_packet *const packet = udp(OUTSIDE, destination);
    assert_sent_to(originate(packet), packet, hop);
}

static int set_up(__attribute__((unused)) void **state)
{
    config = border_config();
    start_informed_border(&config);
    return 0;
}

TEST(it_routes_down_at_once_and_still_asks_for_reports)
{
    (void)count_messages(ADVERT, 10000);
    const uint16_t version = border.version;
    restart_after(500);
    struct hydro_packet *const packet = udp(OUTSIDE, 4);
    assert_sent_to(originate(packet), packet, 2);
    assert_route(packet, "0002 0003 0004", 2);
    assert_int_equal(advert_in(expect(ADVERT, 1000)).version, version);
    (void)count_messages(ADVERT, 10000);
    assert_true(hydro_advert_is_newer(border.version, version));
}

TEST(the_octets_are_those_of_the_format)
{
    const struct octets *const octets = hex(HEAD SELF NODE_2 NODE_3);
    start_border(&config);
    assert_int_equal(restore(octets->data, octets->size, 0), HYDRO_RESTORED);
    assert_first_hop(3, 2);
    save();
    assert_octets(saved, saved_size, HEAD SELF NODE_2 NODE_3);
    for (size_t size = 0; size < saved_size; size++) {
        uint8_t *const small = exact_copy(saved, size);
        assert_int_equal(hydro_border_save(&border, small, size, now), 0);
        free(small);
    }
}

TEST(the_first_report_counts_whatever_its_number)
{
    tell_border(4, 40, "10 20 0003");
    restart_after(500);
    tell_border(4, 30, "10 20 0006");
    assert_first_hop(4, 6);
}

TEST(side_links_outlast_only_a_short_stop)
{
    tell_border(4, 40, "10 20 0003  10 a0 0001");
    restart_after(3U * MINUTE_MS);
    assert_first_hop(4, 4);
    restart_after(5U * MINUTE_MS);
    assert_first_hop(4, 2);
}

TEST(after_a_long_stop_those_that_report_are_preferred_and_the_rest_forgotten)
{
    tell_border(4, 39, "10 20 0003  28 20 0006");
    assert_first_hop(4, 2);
    restart_after(HYDRO_SAVED_AGE_UNKNOWN);
    tell_border(6, 40, "10 20 0001");
    tell_border(4, 40, "10 20 0003  28 20 0006");
    assert_first_hop(4, 6);
    (void)count_messages(ADVERT, 5U * MINUTE_MS);
    assert_int_equal(originate(udp(OUTSIDE, 2)), HYDRO_DROP_UNKNOWN_NODE);
    assert_first_hop(4, 6);
}

static void count_event(void *counts, const struct hydro_event *event)
{
    ((unsigned int *)counts)[event->kind]++;
}

TEST(nobody_joins_twice_and_those_that_went_meanwhile_are_lost)
{
    static unsigned int counts[HYDRO_EVENT_KINDS];
    config.on_event = count_event;
    config.event_context = counts;
    restart_after(5U * MINUTE_MS);
    tell_border(6, 40, "10 20 0001");
    (void)count_messages(ADVERT, 5U * MINUTE_MS);
    assert_int_equal(counts[HYDRO_EVENT_JOINED], 0);
    assert_int_equal(counts[HYDRO_EVENT_LOST], 3);
}

TEST(a_peer_is_kept_until_it_proves_silent)
{
    const struct octets *const package = hex("1e02 0010 0009  1e06 000a 10 20 0009 0008");
    config.backhaul = true;
    start_border(&config);
    assert_int_equal(hydro_border_merge(&border, package->data, package->size, now), HYDRO_OK);
    restart_after(500);
    assert_int_equal(originate(udp(OUTSIDE, 8)), HYDRO_BACKHAUL);
    save();
    (void)count_messages(PACKAGE, 6000);
    assert_int_equal(originate(udp(OUTSIDE, 8)), HYDRO_DROP_UNKNOWN_NODE);

    config.backhaul = false;
    start_border(&config);
    assert_int_equal(restore(saved, saved_size, 0), HYDRO_RESTORED);
    assert_int_equal(originate(udp(OUTSIDE, 8)), HYDRO_DROP_UNKNOWN_NODE);
}

TEST(a_register_keeps_who_holds_each_address)
{
    static HYDRO_NAMED_BORDER_STATE(4) named;
    struct hydro_config settings = {.engine = &hydro_engine_named_border,
                                    .address = BORDER,
                                    .state = &named,
                                    .state_size = sizeof named};
    const char *const text =
        HEAD SELF "0002 81 80 00 0007 01  0001 10 a0 04  01 0200000000000002" NODE_3;
    const struct octets *const octets = hex(text);
    memcpy(settings.prefix, mesh_prefix, sizeof settings.prefix);
    settings.engine->start(&settings, &params, now);
    assert_int_equal(
        hydro_named_border_restore(&named.border, octets->data, octets->size - 1U, 0, now),
        HYDRO_SAVED_DAMAGED);
    assert_int_equal(hydro_linkdb_set_border(&named.border.border.links, 2, false), HYDRO_OK);
    assert_null(hydro_name_holder(&named.border, 2));

    settings.engine->start(&settings, &params, now);
    assert_int_equal(hydro_named_border_restore(&named.border, octets->data, octets->size, 0, now),
                     HYDRO_RESTORED);
    assert_octets(hydro_name_holder(&named.border, 2), HYDRO_EUI64_SIZE, "0200000000000002");
    assert_null(hydro_name_holder(&named.border, 3));
    assert_octets(saved, hydro_named_border_save(&named.border, saved, sizeof saved, now), text);
    for (size_t size = 0; size < octets->size; size++) {
        uint8_t *const small = exact_copy(saved, size);
        assert_int_equal(hydro_named_border_save(&named.border, small, size, now), 0);
        free(small);
    }

    start_border(&config);
    assert_int_equal(restore(octets->data, octets->size, 0), HYDRO_RESTORED);
    assert_first_hop(3, 2);
}

TEST(damage_leaves_nothing_behind)
{
    static const char *const damaged[] = {
        HEAD SELF NODE_2 NODE_3 "00",
        HEAD SELF NODE_2 NODE_2,
        HEAD SELF NODE_2 "0003 81 40 02 0000 00  03 0200000000000003",
        HEAD SELF NODE_2 "ffff 01 40 02 0000 00",
        HEAD SELF NODE_2 "0003 41 40 02 0000 00",
        HEAD SELF NODE_2 "0003 01 40 02 0000 01  0003 18 83 24",
        HEAD SELF NODE_2 "0003 01 40 02 0000 01  0002 00 83 24",
        HEAD SELF NODE_2 "0003 01 40 02 0000 01  ffff 18 83 24",
        HEAD SELF NODE_2 "0003 01 40 02 0000 01  0009 18 83 24",
    };
    save();
    for (size_t size = 0; size < saved_size; size++) {
        assert_not_restored(saved, size, 0, HYDRO_SAVED_DAMAGED);
    }
    for (size_t i = 0; i < COUNT(damaged); i++) {
        assert_not_restored(hex(damaged[i])->data, hex(damaged[i])->size, 0, HYDRO_SAVED_DAMAGED);
    }
}

TEST(each_other_refusal_has_its_name)
{
    save();
    assert_int_equal(restore(saved, saved_size, 0), HYDRO_SAVED_OUT_OF_TURN);
    assert_not_restored(saved, saved_size, 61U * MINUTE_MS, HYDRO_SAVED_STALE);
    config.memory_size = HYDRO_BORDER_MEMORY(4);
    assert_not_restored(saved, saved_size, 0, HYDRO_SAVED_NO_ROOM);
    for (size_t at = 1; at <= 2U + HYDRO_PREFIX_SIZE; at++) {
        saved[at] ^= 1U;
        assert_not_restored(saved, saved_size, 0, HYDRO_SAVED_FOREIGN);
        saved[at] ^= 1U;
    }
    saved[0]++;
    assert_not_restored(saved, saved_size, 0, HYDRO_SAVED_UNKNOWN);
}

TEST(a_link_that_was_down_stays_a_last_resort)
{
    const struct octets *const octets =
        hex(HEAD SELF NODE_2 "0003 01 80 00 0000 02  0001 ff 83 04  0002 80 83 04");
    start_border(&config);
    assert_int_equal(restore(octets->data, octets->size, 0), HYDRO_RESTORED);
    assert_first_hop(3, 2);
}

TEST(a_border_router_that_is_not_started_has_nothing_to_do_with_state)
{
    save();
    memset(&border, 0, sizeof border);
    assert_int_equal(restore(saved, saved_size, 0), HYDRO_SAVED_OUT_OF_TURN);
    assert_int_equal(hydro_border_save(&border, saved, sizeof saved, now), 0);
}

TEST(a_router_without_links_may_come_last_and_a_long_silence_is_counted_to_the_end)
{
    const struct octets *const octets = hex(HEAD NODE_2 NODE_3 SELF);
    start_border(&config);
    assert_int_equal(restore(octets->data, octets->size, 0), HYDRO_RESTORED);
    now += (UINT16_MAX - 1U - 7U) * UINT32_C(1000);
    save();
    assert_octets(saved + 23, 7, "0002 01 80 00 fffe");
    now += 2000U;
    save();
    assert_octets(saved + 23, 7, "0002 01 80 00 ffff");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(it_routes_down_at_once_and_still_asks_for_reports, set_up),
        cmocka_unit_test_setup(the_octets_are_those_of_the_format, set_up),
        cmocka_unit_test_setup(the_first_report_counts_whatever_its_number, set_up),
        cmocka_unit_test_setup(side_links_outlast_only_a_short_stop, set_up),
        cmocka_unit_test_setup(
            after_a_long_stop_those_that_report_are_preferred_and_the_rest_forgotten, set_up),
        cmocka_unit_test_setup(nobody_joins_twice_and_those_that_went_meanwhile_are_lost, set_up),
        cmocka_unit_test_setup(a_peer_is_kept_until_it_proves_silent, set_up),
        cmocka_unit_test_setup(a_register_keeps_who_holds_each_address, set_up),
        cmocka_unit_test_setup(damage_leaves_nothing_behind, set_up),
        cmocka_unit_test_setup(each_other_refusal_has_its_name, set_up),
        cmocka_unit_test(a_link_that_was_down_stays_a_last_resort),
        cmocka_unit_test(a_border_router_that_is_not_started_has_nothing_to_do_with_state),
        cmocka_unit_test_setup(
            a_router_without_links_may_come_last_and_a_long_silence_is_counted_to_the_end, set_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
