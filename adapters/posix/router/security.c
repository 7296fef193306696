#include "router/security.h"

#include "crypto/cipher.h"

bool router_security_open(struct router_security *security, const struct router_config *config,
                          const struct router_state *state, struct input_error *error)
{
    const struct lowpan_security_config frames = {.cipher = &security->cipher,
                                                  .storage = &security->counters.storage,
                                                  .neighbours = security->neighbours,
                                                  .neighbour_count = ROUTER_SECURITY_NEIGHBOURS,
                                                  .eui64 = security->counters.record.sender};
    lowpan_security_init(&security->frames, &frames);
    return router_counters_open(&security->counters, config, state, error) &&
           crypto_cipher_open(&security->cipher, config->security.key, error);
}

void router_security_close(struct router_security *security)
{
    crypto_cipher_close(&security->cipher);
}
