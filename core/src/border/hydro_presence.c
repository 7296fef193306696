#include "hydro_presence.h"

#include "hydro_event_private.h"
#include "hydro_linkdb_private.h"

/* The slot may be free by now, so only `announced` says whose it was. */
static void announce(const struct hydro_border *border, uint16_t index, enum hydro_event_kind kind,
                     uint32_t now)
{
    struct hydro_event event = {.kind = kind, .address = border->links.slots[index].announced};
    const uint8_t *const eui64 =
        border->eui64_at != NULL ? border->eui64_at(border, index, event.address) : NULL;
    if (eui64 != NULL) {
        memcpy(event.eui64, eui64, sizeof event.eui64);
    }
    hydro_event_raise(border, &event, now);
}

void hydro_presence_heard(struct hydro_border *border, uint16_t address, uint32_t now)
{
    const uint16_t index = hydro_linkdb_slot_of(&border->links, address);
    if (index == HYDRO_NO_SLOT) {
        return;
    }
    struct hydro_linkdb_slot *const slot = &border->links.slots[index];
    hydro_linkdb_heard(&border->links, address);
    slot->heard_ms = now;
    slot->has_been_heard = true;
    if (slot->announced != address && (slot->flags & HYDRO_SLOT_BORDER) == 0U) {
        slot->announced = address;
        announce(border, index, HYDRO_EVENT_JOINED, now);
    }
}

void hydro_presence_review(struct hydro_border *border, uint32_t now)
{
    for (uint16_t index = 0; index < border->links.used; index++) {
        struct hydro_linkdb_slot *const slot = &border->links.slots[index];
        const uint16_t address = slot->announced;
        if (address != HYDRO_NO_NODE &&
            (slot->address != address || (slot->flags & HYDRO_SLOT_LOST) != 0U)) {
            announce(border, index, HYDRO_EVENT_LOST, now);
            slot->announced = HYDRO_NO_NODE;
        }
    }
}
