#include "lowpan/records.h"

#include "lowpan_memory.h"

struct pair {
    uint32_t counter;
    uint32_t spare; /* The place that `counter` does not depend on. */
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

static bool read_pair(const struct lowpan_records *records, const uint8_t *sender,
                      struct pair *pair)
{
    static const uint8_t after_short[LOWPAN_SENDER_SIZE - 2U] = {0};
    if (sender != NULL && memcmp(sender + 2, after_short, sizeof after_short) != 0) {
        return false;
    }
    const uint32_t place = sender == NULL ? 0U : 2U * ((uint32_t)sender[0] << 8U | sender[1]) + 2U;
    struct lowpan_record first;
    struct lowpan_record second;
    if (!records->read(place, &first) || !records->read(place + 1U, &second)) {
        return false;
    }
    if (is_whole(&first) && (!is_whole(&second) || first.counter >= second.counter)) {
        *pair = (struct pair){first.counter, place + 1U};
        return true;
    }
    /* A blank second copy means that no store has ever finished. */
    *pair = (struct pair){is_whole(&second) ? second.counter : 0U, place};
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
    return read_pair(records, sender, &pair) && write_checked(records, pair.spare, counter) &&
           write_checked(records, pair.spare ^ 1U, counter);
}
