/* Our own frame counter on a CC2538, in the two pages of flash before the last. */
#include "contiki.h"

#include "cpu.h"
#include "dev/cc2538-dev.h"
#include "dev/flash.h"
#include "dev/rom-util.h"
#include "lowpan/records.h"

#define PAGE(place)                                                                                \
    (CC2538_DEV_FLASH_ADDR + CC2538_DEV_FLASH_SIZE - (3 - (place)) * FLASH_PAGE_SIZE)

static bool read_page(uint32_t place, struct lowpan_record *record)
{
    *record = *(const volatile struct lowpan_record *)PAGE(place);
    return true;
}

static bool write_page(uint32_t place, const struct lowpan_record *record)
{
    INTERRUPTS_DISABLE();
    const bool written =
        rom_util_page_erase(PAGE(place), FLASH_PAGE_SIZE) == 0 &&
        rom_util_program_flash((uint32_t *)record, PAGE(place), sizeof *record) == 0;
    INTERRUPTS_ENABLE();
    return written;
}

static struct lowpan_records pages = {read_page, write_page};

const struct lowpan_storage hydro_storage = {&pages, lowpan_records_load, lowpan_records_store,
                                             false};
