/* Our own frame counter, in the two pages of flash before the last. It needs periph_flashpage. */
#include "lowpan/records.h"
#include "periph/flashpage.h"

#include <string.h>

#define PAGE(place) (FLASHPAGE_NUMOF - 3 + (place))

static bool read_page(uint32_t place, struct lowpan_record *record)
{
    memcpy(record, flashpage_addr(PAGE(place)), sizeof *record);
    return true;
}

static bool write_page(uint32_t place, const struct lowpan_record *record)
{
    _Static_assert(sizeof *record % FLASHPAGE_WRITE_BLOCK_SIZE == 0, "pad the record");
    _Alignas(8) const struct lowpan_record aligned = *record;
    flashpage_erase(PAGE(place));
    flashpage_write(flashpage_addr(PAGE(place)), &aligned, sizeof aligned);
    return true;
}

static struct lowpan_records pages = {read_page, write_page};

const struct lowpan_storage hydro_storage = {&pages, lowpan_records_load, lowpan_records_store,
                                             false};
