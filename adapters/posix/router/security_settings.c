#include "router/security_settings.h"

#include "crypto/key.h"

#define FIELD(member) offsetof(struct router_security_settings, member)

/* clang-format off */
#define SHARED_OPTIONS \
    {"link-key", "FILE", "The mesh's key, which secures every frame; needs --state", \
     INPUT_OPTION_PATH, FIELD(link_key), 0, 0}, \
    {"state", "DIR", "This router's own folder, for what must outlast a restart", \
     INPUT_OPTION_PATH, FIELD(state), 0, 0}
/* clang-format on */

const struct input_option router_node_security_options[] = {SHARED_OPTIONS, {0}};

const struct input_option router_border_security_options[] = {
    SHARED_OPTIONS,
    {"generate-link-key", "FILE", "Write a new link key, and exit", INPUT_OPTION_PATH,
     FIELD(generate_link_key), 0, 0},
    {0},
};

bool router_security_config_make(struct router_security_config *config,
                                 const struct router_security_settings *settings,
                                 struct input_error *error)
{
    *config = (struct router_security_config){.state = settings->state,
                                              .has_key = settings->link_key != NULL};
    if (config->has_key && config->state == NULL) {
        return input_fail(error, INPUT_MISSING, NULL, 0,
                          "--link-key needs --state DIR: without stored frame counters, a restart "
                          "would use nonces again");
    }
    return !config->has_key ||
           crypto_key_load(&crypto_link_key, config->key, settings->link_key, error);
}
