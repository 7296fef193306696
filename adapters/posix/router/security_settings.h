/* The flags for frame security, and what they come to. */
#ifndef ROUTER_SECURITY_SETTINGS_H
#define ROUTER_SECURITY_SETTINGS_H

#include "input/options.h"
#include "lowpan/security.h"

struct router_security_settings {
    const char *link_key;
    const char *state;
    const char *generate_link_key;
};

extern const struct input_option router_node_security_options[];
extern const struct input_option router_border_security_options[];

struct router_security_config {
    const char *state; /**< The folder, or NULL. Never NULL with a key. */
    bool has_key;
    uint8_t key[LOWPAN_KEY_SIZE];
};

/** Checks the settings, and reads the key file. */
bool router_security_config_make(struct router_security_config *config,
                                 const struct router_security_settings *settings,
                                 struct input_error *error);

#endif
