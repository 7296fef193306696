/* What a stick is asked and told after each reset, one request at a time. No I/O here. */
#ifndef ROUTER_RADIO_SETUP_H
#define ROUTER_RADIO_SETUP_H

#include "router/radio/radio.h"
#include "spinel/spinel.h"

/** It starts as zeros, but for the two pointers and the address. */
struct radio_setup {
    const struct router_config *config;
    struct radio_stick *stick; /**< Gets what the answers tell. */

    uint16_t address; /**< The short address to set. */

    /* Private. */
    size_t step;
    bool has_api_version;
    bool has_oldest_host;
};

/** Writes the next request. @return False if there is none: the radio is on. */
bool radio_setup_ask(struct radio_setup *setup, uint8_t tid, struct spinel_writer *request);

/** Goes back to the step that sets the short address. */
void radio_setup_readdress(struct radio_setup *setup, uint16_t address);

/** Takes the reply to it. @return False, with the cause, if the stick will not do. */
bool radio_setup_take(struct radio_setup *setup, struct spinel_message *reply,
                      struct input_error *error);

#endif
