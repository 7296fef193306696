#include "lowpan/records.h"

#define NAME_PLACES 2U
#define OWN_PLACES 2U
#define NEIGHBOUR_PLACES (NAME_PLACES + 2U)

struct pair {
    uint32_t counter;
    uint32_t spare; /* The place that `counter` does not depend on. */
    bool is_unused; /* Both copies are blank, and `spare` is the first. */
};

static bool is_whole(const struct lowpan_record *record)
{
    return record->counter == (uint32_t)~record->complement;
}

static bool is_blank(const struct lowpan_record *record)
{
    return record->counter == record->complement &&
           (record->counter == 0U || record->counter == UINT32_MAX);
}

static uint32_t half_of(const uint8_t *sender, size_t half)
{
    const uint8_t *const at = sender + 4U * half;
    return (uint32_t)at[0] << 24U | (uint32_t)at[1] << 16U | (uint32_t)at[2] << 8U | at[3];
}

/* Gives the first of a neighbour's places, or of those that it would get. A name is written before
 * its counter, so places without a counter are free. */
static bool find(const struct lowpan_records *records, const uint8_t *sender, uint32_t *place)
{
    bool is_sure = true; /* That no damaged name is this sender's. */
    for (*place = OWN_PLACES;; *place += NEIGHBOUR_PLACES) {
        struct lowpan_record read[NEIGHBOUR_PLACES];
        for (uint32_t i = 0; i < NEIGHBOUR_PLACES; i++) {
            if (!records->read(*place + i, &read[i])) {
                return false;
            }
        }
        if (is_blank(&read[NAME_PLACES]) && is_blank(&read[NAME_PLACES + 1U])) {
            return is_sure;
        }
        if (read[0].counter == half_of(sender, 0) && read[1].counter == half_of(sender, 1)) {
            return true;
        }
        is_sure = is_sure && is_whole(&read[0]) && is_whole(&read[1]);
    }
}

static bool read_pair(const struct lowpan_records *records, const uint8_t *sender,
                      struct pair *pair)
{
    uint32_t place = 0;
    if (sender != NULL && !find(records, sender, &place)) {
        return false;
    }
    place += sender != NULL ? NAME_PLACES : 0U;
    struct lowpan_record first;
    struct lowpan_record second;
    if (!records->read(place, &first) || !records->read(place + 1U, &second)) {
        return false;
    }
    if (is_whole(&first) && (!is_whole(&second) || first.counter >= second.counter)) {
        *pair = (struct pair){first.counter, place + 1U, false};
        return true;
    }
    /* A blank second copy means that no store has ever finished. */
    *pair = (struct pair){is_whole(&second) ? second.counter : 0U, place,
                          is_blank(&first) && is_blank(&second)};
    return is_whole(&second) || is_blank(&second);
}

bool lowpan_records_load(void *records, const uint8_t *sender, uint32_t *counter)
{
    struct pair pair = {0};
    const bool known = read_pair(records, sender, &pair);
    *counter = pair.counter;
    return known;
}

/* Flash that is worn or locked may take a write without a word. */
static bool write_checked(const struct lowpan_records *records, uint32_t place, uint32_t counter)
{
    struct lowpan_record record = {counter, ~counter};
    return records->write(place, &record) && records->read(place, &record) && is_whole(&record) &&
           record.counter == counter;
}

bool lowpan_records_store(void *records, const uint8_t *sender, uint32_t counter)
{
    struct pair pair;
    if (!read_pair(records, sender, &pair)) {
        return false;
    }
    for (uint32_t half = 0; sender != NULL && pair.is_unused && half < NAME_PLACES; half++) {
        if (!write_checked(records, pair.spare - NAME_PLACES + half, half_of(sender, half))) {
            return false;
        }
    }
    return write_checked(records, pair.spare, counter) &&
           write_checked(records, pair.spare ^ 1U, counter);
}
