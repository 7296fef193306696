/* Alice sends and Bob receives; whoever is on the link may record, drop and reorder. */
#include "checks.h"
#include "hydro/border.h"
#include "router/peers.h"

#include <sodium.h>

enum {
    ALICE = 1,
    BOB = 2
};

struct recording {
    size_t size;
    uint8_t bytes[ENVELOPE_MAX_SIZE];
};

static const uint8_t key[ENVELOPE_KEY_SIZE] = {1};
static const uint8_t prefix[HYDRO_PREFIX_SIZE] = {0xFD};
static struct peers alice;
static struct peers bob;
static struct peers_result result;
static uint64_t now;

static struct recording package_of(struct peers *sender)
{
    struct recording package;
    package.size = peers_seal(sender, ENVELOPE_PACKAGE, HYDRO_BROADCAST, prefix, 6, package.bytes);
    return package;
}

static enum envelope_status play(struct recording recording, struct peers *receiver)
{
    return peers_open(receiver, recording.bytes, recording.size, now, &result);
}

static struct recording reply_at(size_t index)
{
    struct recording reply = {.size = sizeof *result.replies};
    assert_true(index < result.reply_count);
    memcpy(reply.bytes, result.replies[index], reply.size);
    return reply;
}

/* Lets Bob challenge `sender`. @return The response, which Bob has not seen yet. */
static struct recording response_of(struct peers *sender)
{
    now += PEERS_CHALLENGE_GAP_MS;
    assert_int_equal(play(package_of(sender), &bob), ENVELOPE_UNCONFIRMED);
    assert_int_equal(play(reply_at(0), sender), ENVELOPE_NOTHING);
    return reply_at(0);
}

static void shake_hands(struct peers *sender)
{
    assert_int_equal(play(response_of(sender), &bob), ENVELOPE_NOTHING);
}

static int start_both(void **state)
{
    (void)state;
    now = 0;
    peers_init(&alice, key, prefix, ALICE);
    peers_init(&bob, key, prefix, BOB);
    return 0;
}

static void one_exchange_confirms_both_ends(void **state)
{
    (void)state;
    const struct recording response = response_of(&alice);
    const struct recording challenge = reply_at(1);
    assert_int_equal(play(response, &bob), ENVELOPE_NOTHING);
    assert_int_equal(play(challenge, &bob), ENVELOPE_NOTHING);
    assert_int_equal(play(reply_at(0), &alice), ENVELOPE_NOTHING);
    assert_int_equal(result.reply_count, 0);
    assert_int_equal(play(package_of(&bob), &alice), ENVELOPE_OK);
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OK);
    assert_int_equal(result.index, peers_index(&bob, ALICE));
}

static void each_envelope_counts_once_in_any_order(void **state)
{
    (void)state;
    shake_hands(&alice);
    const struct recording too_old = package_of(&alice);
    const struct recording oldest = package_of(&alice);
    struct recording newest = oldest;
    for (size_t i = 1; i < PEERS_WINDOW; i++) {
        newest = package_of(&alice);
    }
    assert_int_equal(play(newest, &bob), ENVELOPE_OK);
    assert_int_equal(play(newest, &bob), ENVELOPE_REPLAYED);
    assert_int_equal(play(oldest, &bob), ENVELOPE_OK);
    assert_int_equal(play(oldest, &bob), ENVELOPE_REPLAYED);
    assert_int_equal(play(too_old, &bob), ENVELOPE_REPLAYED);
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OK);
    assert_int_equal(play(newest, &bob), ENVELOPE_REPLAYED);
}

static void a_restarted_receiver_takes_no_recording(void **state)
{
    (void)state;
    const struct recording response = response_of(&alice);
    assert_int_equal(play(response, &bob), ENVELOPE_NOTHING);
    const struct recording package = package_of(&alice);
    assert_int_equal(play(package, &bob), ENVELOPE_OK);

    peers_init(&bob, key, prefix, BOB);
    assert_int_equal(play(package, &bob), ENVELOPE_UNCONFIRMED);
    assert_int_equal(play(response, &bob), ENVELOPE_UNCONFIRMED);
    assert_int_equal(play(package, &bob), ENVELOPE_UNCONFIRMED);
    shake_hands(&alice);
    assert_int_equal(play(package, &bob), ENVELOPE_REPLAYED);
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OK);
}

static void a_restarted_senders_past_stays_dead(void **state)
{
    (void)state;
    const struct recording response = response_of(&alice);
    assert_int_equal(play(response, &bob), ENVELOPE_NOTHING);
    const struct recording package = package_of(&alice);
    assert_int_equal(play(package, &bob), ENVELOPE_OK);

    peers_init(&alice, key, prefix, ALICE);
    shake_hands(&alice);
    const struct recording fresh = package_of(&alice);
    assert_int_equal(play(fresh, &bob), ENVELOPE_OK);
    assert_int_equal(play(response, &bob), ENVELOPE_UNCONFIRMED);
    assert_int_equal(play(package, &bob), ENVELOPE_UNCONFIRMED);

    /* The recording drew a challenge; its answer must not reopen the live session's past. */
    assert_int_equal(play(response, &bob), ENVELOPE_UNCONFIRMED);
    now += PEERS_CHALLENGE_GAP_MS;
    assert_int_equal(play(package, &bob), ENVELOPE_UNCONFIRMED);
    assert_int_equal(play(reply_at(0), &alice), ENVELOPE_NOTHING);
    assert_int_equal(play(reply_at(0), &bob), ENVELOPE_NOTHING);
    assert_int_equal(play(fresh, &bob), ENVELOPE_REPLAYED);
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OK);
}

static void recordings_neither_void_a_challenge_nor_draw_many(void **state)
{
    (void)state;
    const struct recording old = package_of(&alice);
    peers_init(&alice, key, prefix, ALICE);
    const struct recording response = response_of(&alice);
    size_t challenges = 0;
    for (size_t i = 0; i < 4U * PEERS_CHALLENGE_GAP_MS; i++) {
        now++;
        assert_int_equal(play(old, &bob), ENVELOPE_UNCONFIRMED);
        challenges += result.reply_count;
    }
    assert_int_equal(challenges, 4);
    assert_int_equal(play(response, &bob), ENVELOPE_NOTHING);
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OK);
}

static void a_response_that_was_held_back_expires(void **state)
{
    (void)state;
    const struct recording response = response_of(&alice);
    now += PEERS_NONCE_LIFETIME_MS;
    assert_int_equal(play(response, &bob), ENVELOPE_UNCONFIRMED);
    assert_int_equal(play(response, &bob), ENVELOPE_UNCONFIRMED);
}

static void retired_routers_do_not_displace_a_live_one(void **state)
{
    (void)state;
    struct peers retired;
    shake_hands(&alice);
    for (size_t i = 0; i < 2U * PEERS_CAPACITY; i++) {
        now++;
        peers_init(&retired, key, prefix, (uint16_t)(100U + i));
        assert_int_equal(play(package_of(&retired), &bob), ENVELOPE_UNCONFIRMED);
    }
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OK);
    shake_hands(&retired);
    assert_int_equal(play(package_of(&retired), &bob), ENVELOPE_OK);
}

static void envelopes_stay_with_their_mesh_and_receiver(void **state)
{
    (void)state;
    static const uint8_t data[HYDRO_IPV6_HEADER] = {0x20};
    struct recording datagram;
    shake_hands(&alice);
    datagram.size = peers_seal(&alice, ENVELOPE_DATAGRAM, 3, data, sizeof data, datagram.bytes);
    assert_int_equal(play(datagram, &bob), ENVELOPE_NOTHING);
    datagram.size = peers_seal(&alice, ENVELOPE_DATAGRAM, BOB, data, sizeof data, datagram.bytes);
    assert_int_equal(play(datagram, &bob), ENVELOPE_OK);
    assert_int_equal(play(package_of(&bob), &bob), ENVELOPE_OWN_ID);
    peers_init(&alice, key, data, ALICE);
    assert_int_equal(play(package_of(&alice), &bob), ENVELOPE_OTHER_MESH);
    assert_int_equal(result.reply_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(one_exchange_confirms_both_ends, start_both),
        cmocka_unit_test_setup(each_envelope_counts_once_in_any_order, start_both),
        cmocka_unit_test_setup(a_restarted_receiver_takes_no_recording, start_both),
        cmocka_unit_test_setup(a_restarted_senders_past_stays_dead, start_both),
        cmocka_unit_test_setup(recordings_neither_void_a_challenge_nor_draw_many, start_both),
        cmocka_unit_test_setup(a_response_that_was_held_back_expires, start_both),
        cmocka_unit_test_setup(retired_routers_do_not_displace_a_live_one, start_both),
        cmocka_unit_test_setup(envelopes_stay_with_their_mesh_and_receiver, start_both),
    };
    return sodium_init() < 0 ? 1 : cmocka_run_group_tests(tests, NULL, NULL);
}
