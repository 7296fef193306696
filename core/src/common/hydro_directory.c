#include "hydro_directory_private.h"
#include "hydro_private.h"

/* Where the record of `node` is, or would be. */
static size_t record_index(const struct hydro_record *records, size_t count, uint16_t node)
{
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2U;
        if (records[middle].node < node) {
            low = middle + 1U;
        } else {
            high = middle;
        }
    }
    return low;
}

struct hydro_record *hydro_directory_find(struct hydro_record *records, uint16_t count,
                                          uint16_t node)
{
    const size_t index = record_index(records, count, node);
    return index < count && records[index].node == node ? &records[index] : NULL;
}

struct hydro_record *hydro_directory_store(struct hydro_record *records, uint16_t *count,
                                           uint16_t capacity, uint16_t node, uint16_t place)
{
    HYDRO_ASSERT(*count <= capacity);
    const size_t index = record_index(records, *count, node);
    struct hydro_record *const record = &records[index];
    if (index == *count || record->node != node) {
        if (*count == capacity) {
            return NULL;
        }
        memmove(record + 1, record, ((*count)++ - index) * sizeof *record);
    }
    memset(record, 0, sizeof *record);
    record->node = node;
    HYDRO_ASSERT(index == 0U || records[index - 1U].node < node);
    record->place = place;
    return record;
}

void hydro_directory_age(struct hydro_record *records, uint16_t *count, unsigned int lifetime)
{
    uint16_t kept = 0;
    for (size_t i = 0; i < *count; i++) {
        if (records[i].age++ < lifetime) {
            records[kept++] = records[i];
        }
    }
    *count = kept;
}
