/*
 * A struct lowpan_storage on a medium whose writes a power cut can tear, such as flash. Each
 * counter is kept twice, with its complement, and one copy is whole at every moment.
 */
#ifndef LOWPAN_RECORDS_H
#define LOWPAN_RECORDS_H

#include "lowpan/security.h"

struct lowpan_record {
    uint32_t counter;
    uint32_t complement;
};

/**
 * Places 0 and 1 hold our own counter. Each neighbour, in the order of their coming, has four
 * more: two for its EUI-64, and two for its counter. Writing one place must not harm another, so in
 * flash each needs a page. A place that was never written must read as all zeros or all ones. Both
 * functions return false on failure.
 */
struct lowpan_records {
    bool (*read)(uint32_t place, struct lowpan_record *record);
    /** Returns once the record would outlast a power cut. */
    bool (*write)(uint32_t place, const struct lowpan_record *record);
};

/** For a struct lowpan_storage whose context is a struct lowpan_records. Two bad copies fail. */
bool lowpan_records_load(void *records, const uint8_t *sender, uint32_t *counter);
bool lowpan_records_store(void *records, const uint8_t *sender, uint32_t counter);

/** Of native/lowpan_file.c, for POSIX: all counters, in the file that $HYDRO_STATE names. */
extern const struct lowpan_storage lowpan_file_storage;

#endif
