/* Tells the operator of other meshes, whether we hear them ourselves or a node does. */
#include "../common/hydro_foreign_private.h"
#include "hydro_border_private.h"
#include "hydro_event_private.h"

#define REMINDER_MS UINT32_C(3600000)

void hydro_foreign_note(struct hydro_border *border, const uint8_t *prefix, uint16_t router,
                        uint32_t now)
{
    const size_t count = sizeof border->foreign / sizeof *border->foreign;
    for (size_t i = 0; i < count; i++) {
        if (!hydro_prefix_is_foreign(prefix, border->foreign[i].prefix) &&
            now - border->foreign[i].told_ms < REMINDER_MS) {
            return;
        }
    }
    memmove(border->foreign + 1, border->foreign, (count - 1U) * sizeof *border->foreign);
    memcpy(border->foreign[0].prefix, prefix, HYDRO_PREFIX_SIZE);
    border->foreign[0].told_ms = now;

    struct hydro_event event = {.kind = HYDRO_EVENT_FOREIGN_PREFIX, .address = router};
    memcpy(event.prefix, prefix, HYDRO_PREFIX_SIZE);
    hydro_event_raise(border, &event, now);
}

void hydro_foreign_read(struct hydro_border *border, const struct hydro_packet *packet,
                        uint32_t now)
{
    const uint8_t *const message = packet->data + packet->layout.payload;
    if (hydro_packet_icmp_type(packet) == HYDRO_ICMP_TYPE &&
        (size_t)packet->length - packet->layout.payload >= HYDRO_SIGHTING_SIZE &&
        message[1] == HYDRO_CODE_SIGHTING &&
        hydro_address_scope(message + HYDRO_SIGHTING_PREFIX) == HYDRO_SCOPE_GLOBAL &&
        hydro_prefix_is_foreign(message + HYDRO_SIGHTING_PREFIX, border->config.prefix)) {
        hydro_foreign_note(border, message + HYDRO_SIGHTING_PREFIX,
                           hydro_wire_get16(message + HYDRO_SIGHTING_ROUTER), now);
    }
}
