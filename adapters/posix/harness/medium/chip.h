/* A pretend stick's settings, as spinel reads and writes them, and its address filter. */
#ifndef MEDIUM_CHIP_H
#define MEDIUM_CHIP_H

#include "spinel/spinel.h"

#define MEDIUM_CHIP_SENSITIVITY (-100) /**< dBm. */

struct medium_chip {
    uint64_t eui64;
    uint64_t long_address;
    uint16_t short_address;
    uint16_t pan;
    uint8_t channel;
    bool is_enabled;
    bool is_receiving;
    bool is_promiscuous;
};

enum medium_hearing {
    MEDIUM_UNHEARD,
    MEDIUM_HEARD,
    MEDIUM_ACKNOWLEDGED /**< Heard, and to be acknowledged at once. */
};

/** Forgets all but the EUI-64, which turns the radio off. `notice` tells the host. */
void medium_chip_reset(struct medium_chip *chip, struct spinel_writer *notice);

/** Carries out any request but a reset or a transmission. */
void medium_chip_answer(struct medium_chip *chip, struct spinel_message *request,
                        struct spinel_writer *reply);

/** What it makes of a frame on `channel`. Acknowledgements are never for the host. */
enum medium_hearing medium_chip_filter(const struct medium_chip *chip,
                                       const struct lowpan_frame *frame, uint8_t channel);

void medium_chip_write_status(struct spinel_writer *reply, uint8_t tid, enum spinel_status status);

#endif
