/* A node that claims its address. */
#include "engines.h"
#include "hydro/hydro.h"
#include "hydro/names.h"

#define PARENT 2U
#define GRANTED 77U
#define FIRST_BORROWED 0xFC00U
#define PATIENCE_MS 4096U
#define REFRESH_MS 33000U
#define HOUR_MS 3600000U

static const uint8_t eui64[HYDRO_EUI64_SIZE] = {2, 0xAA, 0, 0, 0, 0, 0, NODE};
static struct hydro_named_node named;
static struct hydro_host host;
static struct hydro_claim claim;

static struct hydro_config config_of(bool chooses_address)
{
    static struct hydro_host_slot slots[2];
    static uint8_t pool[2U * HYDRO_BUFFER_SIZE];
    return (struct hydro_config){.engine = &hydro_engine_named_node,
                                 .address = NODE,
                                 .state = &named,
                                 .state_size = sizeof named,
                                 .slots = slots,
                                 .slot_count = COUNT(slots),
                                 .pool = pool,
                                 .pool_size = sizeof pool,
                                 .params = &params,
                                 .eui64 = eui64,
                                 .chooses_address = chooses_address};
}

static void hear(uint16_t neighbour, uint16_t cost, uint16_t version)
{
    assert_int_equal(receive(advert_from(neighbour, cost, 1, version), neighbour), HYDRO_OK);
}

static void start(bool chooses_address)
{
    const struct hydro_config config = config_of(chooses_address);
    reset_params();
    now = BEFORE_WRAP;
    assert_int_equal(hydro_host_start(&host, &config, now), HYDRO_OK);
    drive(&hydro_engine_named_node, &named);
}

static struct hydro_status status(void)
{
    struct hydro_status result;
    hydro_host_status(&host, &result);
    return result;
}

/* Leaves the last one in `claim`. */
static unsigned int count_claims(uint32_t within_ms, unsigned int most)
{
    const uint32_t end_ms = now + within_ms;
    unsigned int count = 0;
    struct hydro_packet *packet = NULL;
    while (count < most && (packet = await(CONTROL, end_ms - now)) != NULL) {
        count += hydro_claim_decode(&claim, packet);
        (void)hydro_engine_named_node.sent(&named, packet, HYDRO_ACKED, 1, now);
    }
    return count;
}

static void join_and_claim(bool chooses_address)
{
    start(chooses_address);
    hear(PARENT, HYDRO_ETX, 1);
    assert_int_equal(count_claims(PATIENCE_MS, 1), 1);
}

static struct hydro_packet *encoded(const struct hydro_claim *message)
{
    struct hydro_packet *const packet = empty_packet();
    hydro_claim_encode(packet, message, mesh_prefix, BORDER,
                       message->is_answer ? status().address : HYDRO_ANY_BORDER);
    return packet;
}

static void grant(uint16_t address)
{
    claim.is_answer = true;
    claim.address = address;
    assert_int_equal(receive(encoded(&claim), PARENT), HYDRO_OK);
}

TEST(it_needs_an_eui64)
{
    struct hydro_config config = config_of(false);
    reset_params();
    config.eui64 = NULL;
    assert_string_equal(hydro_config_fault(&config), "eui64");
}

TEST(a_fixed_node_claims_with_back_off_until_it_is_answered)
{
    join_and_claim(false);
    assert_memory_equal(claim.eui64, eui64, sizeof eui64);
    assert_int_equal(claim.address, NODE);
    assert_int_equal(claim.sender, NODE);
    assert_int_equal(claim.parent, PARENT);
    assert_int_equal(claim.tenure, HYDRO_TENURE_FIXED);
    assert_true(status().has_address);
    assert_int_equal(receive(encoded(&claim), PARENT), HYDRO_OK);
    assert_in_range(count_claims(HOUR_MS, 100), 8, 15);
    grant(GRANTED);
    assert_int_equal(count_claims(HOUR_MS, 1), 0);
    assert_int_equal(status().address, NODE);
}

TEST(a_newcomer_borrows_an_address_quietly_until_it_is_granted_one)
{
    join_and_claim(true);
    assert_in_range(status().address, FIRST_BORROWED, HYDRO_ANY_BORDER - 1U);
    assert_false(status().has_address);
    assert_int_equal(claim.sender, status().address);
    assert_int_equal(claim.address, NODE);
    assert_int_equal(claim.tenure, HYDRO_TENURE_NEW);
    assert_null(await(ADVERT, PATIENCE_MS / 2U));
    grant(GRANTED);
    grant(GRANTED + 1U);
    assert_int_equal(status().address, GRANTED);
    assert_true(status().has_address);
    assert_non_null(await(ADVERT, 1000));
    assert_int_equal(count_claims(HOUR_MS, 1), 0);
}

TEST(a_damaged_answer_is_not_taken)
{
    join_and_claim(true);
    claim.is_answer = true;
    struct hydro_packet *const packet = encoded(&claim);
    packet->data[packet->layout.payload + 2U] ^= 1U;
    assert_true(hydro_is_drop(receive(packet, PARENT)));
    assert_false(status().has_address);
}

TEST(unanswered_it_takes_its_address_and_goes_on_claiming)
{
    start(true);
    hear(PARENT, HYDRO_ETX, 1);
    (void)count_claims(PATIENCE_MS - 1U, 100);
    assert_false(status().has_address);
    (void)count_claims(1, 100);
    assert_true(status().has_address);
    assert_int_equal(status().address, NODE);
    assert_int_equal(count_claims(REFRESH_MS, 1), 1);
    assert_int_equal(claim.tenure, HYDRO_TENURE_NEW);
}

TEST(unanswered_it_does_not_take_its_parents_address)
{
    start(true);
    hear(NODE, HYDRO_ETX, 1);
    (void)count_claims(PATIENCE_MS, 100);
    assert_int_equal(status().address, hydro_name_next(eui64, NODE));
}

TEST(a_displaced_node_withdraws_its_route_before_it_moves)
{
    join_and_claim(true);
    grant(NODE);
    assert_int_equal(count_claims(HOUR_MS, 1), 0);
    hear(PARENT, HYDRO_ETX, 2);
    assert_int_equal(count_claims(REFRESH_MS, 1), 1);
    assert_int_equal(claim.tenure, HYDRO_TENURE_GRANTED);
    grant(NODE);
    hear(PARENT, HYDRO_ETX, 3);
    assert_int_equal(count_claims(REFRESH_MS, 1), 1);
    grant(GRANTED);
    assert_non_null(await(SOLICIT, 0));
    assert_int_equal(status().address, NODE);
    assert_int_equal(count_claims(PATIENCE_MS, 1), 1);
    assert_int_equal(claim.sender, GRANTED);
    assert_int_equal(claim.address, GRANTED);
}

TEST(without_a_parent_it_claims_nothing_until_it_joins_again)
{
    join_and_claim(false);
    assert_int_equal(receive(solicit_from(PARENT), PARENT), HYDRO_OK);
    assert_int_equal(count_claims(REFRESH_MS, 1), 0);
    hear(3, HYDRO_ETX, 1);
    assert_int_equal(count_claims(PATIENCE_MS, 1), 1);
    assert_int_equal(claim.parent, 3);
}

TEST(it_serves_a_child_that_is_its_parents_twin)
{
    struct hydro_claim child = {
        .eui64 = {2, 0xBB}, .address = PARENT, .sender = PARENT, .parent = NODE, .metric = 16};
    join_and_claim(false);
    struct hydro_packet *packet = encoded(&child);
    assert_sent_to(receive(packet, PARENT), packet, PARENT);
    assert_int_equal(status().parent, PARENT);
    child.is_answer = true;
    packet = encoded(&child);
    assert_sent_to(receive(packet, PARENT), packet, PARENT);
    assert_octets(packet->data + HYDRO_IPV6_DESTINATION, 2, "fe80");
    assert_true(hydro_claim_decode(&claim, packet));
    assert_memory_equal(claim.eui64, child.eui64, HYDRO_EUI64_SIZE);
}

TEST(other_claims_and_data_go_up_as_usual)
{
    struct hydro_claim child = {
        .eui64 = {2, 0xBB}, .address = 8, .sender = 8, .parent = NODE, .metric = 16};
    join_and_claim(false);
    struct hydro_packet *packet = encoded(&child);
    assert_sent_to(receive(packet, 8), packet, PARENT);
    child.parent = 9;
    packet = encoded(&child);
    assert_sent_to(receive(packet, 9), packet, PARENT);
    packet = udp(NODE, OUTSIDE);
    assert_sent_to(originate(packet), packet, PARENT);
    assert_sent_to(lose(packet), packet, PARENT);
    assert_ptr_equal(hydro_engine_named_node.counters(&named), &named.node.counters);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_needs_an_eui64),
        cmocka_unit_test(a_fixed_node_claims_with_back_off_until_it_is_answered),
        cmocka_unit_test(a_newcomer_borrows_an_address_quietly_until_it_is_granted_one),
        cmocka_unit_test(a_damaged_answer_is_not_taken),
        cmocka_unit_test(unanswered_it_takes_its_address_and_goes_on_claiming),
        cmocka_unit_test(unanswered_it_does_not_take_its_parents_address),
        cmocka_unit_test(a_displaced_node_withdraws_its_route_before_it_moves),
        cmocka_unit_test(without_a_parent_it_claims_nothing_until_it_joins_again),
        cmocka_unit_test(it_serves_a_child_that_is_its_parents_twin),
        cmocka_unit_test(other_claims_and_data_go_up_as_usual),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
