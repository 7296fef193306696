#include "lowpan/records.h"
#include "octets.h"

#define STEPS 6U /* Of one store: each of two pages is erased, half written, and written. */

static struct lowpan_record pages[14];
static unsigned steps_left; /* Until the power is cut. */
static bool is_locked;

static bool read_page(uint32_t place, struct lowpan_record *record)
{
    assert_true(place < COUNT(pages));
    *record = pages[place];
    return true;
}

static bool write_page(uint32_t place, const struct lowpan_record *record)
{
    const struct lowpan_record steps[] = {
        {UINT32_MAX, UINT32_MAX}, {record->counter, UINT32_MAX}, *record};
    for (size_t i = 0; i < COUNT(steps) && !is_locked; i++, steps_left--) {
        if (steps_left == 0) {
            return false;
        }
        pages[place] = steps[i];
    }
    return true;
}

static struct lowpan_records flash = {read_page, write_page};

static uint32_t load(const uint8_t *sender)
{
    uint32_t counter = 1;
    assert_true(lowpan_records_load(&flash, sender, &counter));
    return counter;
}

static int erase(void **state)
{
    (void)state;
    memset(pages, 0xFF, sizeof pages);
    steps_left = 100;
    is_locked = false;
    return 0;
}

static void any_four_cuts_leave_the_old_value_or_the_new(void **state)
{
    const unsigned ways = STEPS + 1U;
    for (unsigned cuts = 0; cuts < ways * ways * ways * ways; cuts++) {
        (void)erase(state);
        for (unsigned i = 0, rest = cuts; i < 4U; i++, rest /= ways) {
            const uint32_t old = load(NULL);
            steps_left = rest % ways;
            const bool stored = lowpan_records_store(&flash, NULL, old + 100U);
            assert_int_equal(stored, rest % ways == STEPS);
            assert_true(load(NULL) == old + 100U || (!stored && load(NULL) == old));
        }
    }
}

static void one_bad_copy_loses_nothing_and_two_are_an_error(void **state)
{
    (void)state;
    uint32_t counter = 0;
    for (uint32_t place = 0; place < 2U; place++) {
        assert_true(lowpan_records_store(&flash, NULL, 500U + place));
        pages[place].counter ^= 4U;
        assert_int_equal(load(NULL), 500U + place);
    }
    pages[0].counter ^= 4U;
    assert_false(lowpan_records_load(&flash, NULL, &counter));
    assert_false(lowpan_records_store(&flash, NULL, 600));
}

static void a_write_that_changes_nothing_fails(void **state)
{
    (void)state;
    assert_true(lowpan_records_store(&flash, NULL, 5));
    is_locked = true;
    assert_false(lowpan_records_store(&flash, NULL, 6));
}

static const uint8_t senders[][LOWPAN_SENDER_SIZE] = {{2, [7] = 1}, {3, [7] = 1}, {2, [7] = 2}};

static void each_eui64_has_places_of_its_own(void **state)
{
    (void)state;
    assert_true(lowpan_records_store(&flash, senders[0], 10));
    assert_true(lowpan_records_store(&flash, senders[1], 20));
    assert_true(lowpan_records_store(&flash, senders[1], 15));
    assert_int_equal(load(NULL), 0);
    assert_int_equal(load(senders[0]), 10);
    assert_int_equal(load(senders[1]), 15);
    assert_int_equal(load(senders[2]), 0);
}

static void a_cut_in_a_newcomers_first_store_harms_nobody(void **state)
{
    for (unsigned cut = 0; cut < 2U * STEPS; cut++) {
        (void)erase(state);
        steps_left = cut;
        assert_false(lowpan_records_store(&flash, senders[0], 10));
        steps_left = 100;
        assert_int_equal(load(senders[1]), 0);
        assert_true(lowpan_records_store(&flash, senders[1], 20));
        assert_true(load(senders[0]) == 0U || load(senders[0]) == 10U);
        assert_int_equal(load(senders[1]), 20);
    }
}

static void a_damaged_name_makes_no_sender_new(void **state)
{
    (void)state;
    uint32_t counter = 0;
    assert_true(lowpan_records_store(&flash, senders[0], 10));
    assert_true(lowpan_records_store(&flash, senders[1], 20));
    pages[2].counter ^= 4U;
    assert_false(lowpan_records_load(&flash, senders[0], &counter));
    assert_int_equal(load(senders[1]), 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_four_cuts_leave_the_old_value_or_the_new),
        cmocka_unit_test_setup(one_bad_copy_loses_nothing_and_two_are_an_error, erase),
        cmocka_unit_test_setup(a_write_that_changes_nothing_fails, erase),
        cmocka_unit_test_setup(each_eui64_has_places_of_its_own, erase),
        cmocka_unit_test(a_cut_in_a_newcomers_first_store_harms_nobody),
        cmocka_unit_test_setup(a_damaged_name_makes_no_sender_new, erase),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
